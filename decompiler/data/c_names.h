/*
 * c_names.h - turns the names of a deck or a source into identifiers that are valid and unique in C.
 */
#ifndef DECOMPILER_DATA_C_NAMES_H
#define DECOMPILER_DATA_C_NAMES_H

#include "support/arena.h"
#include "support/map.h"

/* A zeroed scope is empty. */
typedef struct NameScope {
    Map taken; /* Each name has the number that was last put behind it to make another. */
} NameScope;

/* Returns the identifier that is most like the wanted name, and that neither the scope nor C nor its headers have. */
const char *name_take(NameScope *scope, Arena *arena, const char *wanted);

const char *name_format(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
const char *name_in_lower_case(Arena *arena, const char *name);

#endif
