/*
 * assignment.h - converts a value to the type of a field or a register, and stores it there.
 *
 * A value that does not fit is refused, and nothing changes then.
 */
#ifndef DEBUGGER_CORE_ASSIGNMENT_H
#define DEBUGGER_CORE_ASSIGNMENT_H

#include "debugger/core/expression.h"

/*
 * Stores a value into a register, into storage, or at the address that any other target stands for. A number is
 * converted to the type of the field, and characters are padded with blanks. Read-only storage can be changed too.
 */
bool debug_value_assign(const Debuggee *debuggee, ConstantCache *constants, const DebugValue *target,
                        const DebugValue *value, Error *error);

/* Reads the rest of a text as one expression, and stores its value into the target. */
bool debug_parse_and_assign(DebugParser *parser, const DebugValue *target);

/* Appends the bytes that a value would leave in storage of no known type. A number or a register makes a fullword. */
bool debug_value_encode(const Debuggee *debuggee, const DebugValue *value, Bytes *bytes, Error *error);

#endif
