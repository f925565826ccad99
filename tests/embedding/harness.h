/*
 * harness.h - what the tests of libdeckhand share. The two macros expect a variable named `machine`.
 */
#ifndef TESTS_EMBEDDING_HARNESS_H
#define TESTS_EMBEDDING_HARNESS_H

#include <deckhand.h>
#include <string.h>

#include "tests/unit/unit.h"

/* Checks a function's status, and that the machine's message then holds the text. A failure shows the message. */
#define FAILS(call, status, text) check_status(machine, call, status, text, __FILE__, __LINE__)
#define OK(call) FAILS(call, DECKHAND_OK, "")

void check_status(deckhand_machine *machine, deckhand_status status, deckhand_status expected, const char *text,
                  const char *file, unsigned line);

/* Returns a machine with a file of this folder and an empty environment, so that it has no cache on disk. */
deckhand_machine *machine_of(const char *file);
/* Does the same, and starts it. */
deckhand_machine *started(const char *file);

deckhand_address routine(deckhand_machine *machine, const char *name);
/* Calls a routine that has no arguments and must return, and gives its return code. */
int32_t call(deckhand_machine *machine, const char *name);
/* Allocates an area below the line. */
deckhand_address area(deckhand_machine *machine, size_t size);
/* Returns up to 32 bytes in hexadecimal. The text lasts until the next call. */
const char *hex(deckhand_machine *machine, deckhand_address field, size_t size);

#endif
