/*
 * executable.h - joins the runtime and a payload into one ELF file, with no linker, and finds the payload again.
 *
 * The payload is the last loadable segment. So the system maps it with the rest, and the executable need not open its
 * own file, which would take /proc.
 */
#ifndef STANDALONE_EXECUTABLE_H
#define STANDALONE_EXECUTABLE_H

#include "loader/span.h"
#include "support/error.h"

/* Reads deckhand-runtime, which lies beside the compiler. Fails unless it is from the same build as this program. */
bool executable_read_runtime(Bytes *runtime, Error *error);

/* Turns the bytes of the runtime into those of the executable. Symbols and debugging information are left out. */
void executable_add_payload(Bytes *runtime, ByteSpan payload);

/* Returns the last loadable segment of a file, or nothing if it is no whole ELF file. */
ByteSpan executable_payload_of(const Bytes *file);

/* Returns the last loadable segment of the running executable. */
ByteSpan executable_own_payload(void);

#endif
