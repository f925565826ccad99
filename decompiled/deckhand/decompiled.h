/*
 * decompiled.h - all that the output of `deckhand decompile` includes. The manual's page on decompiling explains it.
 *
 * The includer first defines DH_AMODE, which is 24 or 31, and DH_MODULE_SIZE, the size of the module in bytes. A
 * program is one C file, since these headers keep their state in static variables.
 */
#ifndef DECKHAND_DECOMPILED_H
#define DECKHAND_DECOMPILED_H

#include "runtime/usual/inline.h"

/* GCC can optimise the headers' functions alone, which makes an unoptimised program four times as fast. */
#if !defined __OPTIMIZE__ && !defined __clang__
#define DH_OPTIMISES_HEADERS_
#pragma GCC push_options
#pragma GCC optimize("O2,inline")
#endif

#include "conditions.h"
#include "control.h"
#include "decimal.h"
#include "floating.h"
#include "operations.h"
#include "services.h"

#ifdef DH_OPTIMISES_HEADERS_
#pragma GCC pop_options
#endif

/* A program may test what it has just tested, and its C then does so too. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wtautological-overlap-compare"
#endif

/* These say to which bytes an initial value belongs. */
#define DH_FIELD(name) .offset = offsetof(struct storage, name), .size = sizeof(((struct storage *)0)->name)
#define DH_PART(name, start, length) .offset = offsetof(struct storage, name) + (start), .size = (length)
/* This is the value of an address constant that points at a field. */
#define DH_OFFSET(name) ((uint32_t)offsetof(struct storage, name))

static inline void dh_attach(const deckhand_view *view)
{
    struct dh_view_ *place;
    __asm__("" : "=r"(place) : "0"(&dh_view_));
    *place = (struct dh_view_){.given = *view, .module = view->memory + view->origin};
}

static inline int64_t dh_budget_left(void)
{
    return dh_budget;
}

/* Runs the program as `deckhand run` would, and gives the exit status. Each of the three tables ends with zeros. */
#define dh_main(count, arguments, values, procedures, deck)                                                            \
    deckhand_main(count, arguments,                                                                                    \
                  &(const deckhand_program){.version = DECKHAND_PROGRAM_VERSION,                                       \
                                            .file = __FILE__,                                                          \
                                            .line = __LINE__,                                                          \
                                            .storage_size = sizeof(struct storage),                                    \
                                            .attach = dh_attach,                                                       \
                                            .budget_left = dh_budget_left,                                             \
                                            .initial_values = (values),                                                \
                                            .entries = (procedures),                                                   \
                                            .original = (deck)})

#endif
