/*
 * values.h - prints fields, registers and the values of expressions, in the notation of DC where they have a type.
 */
#ifndef DEBUGGER_REPORT_VALUES_H
#define DEBUGGER_REPORT_VALUES_H

#include "debugger/core/value.h"
#include "debugger/report/printer.h"

/* Prints characters or a valid number as a constant, such as PL3'250'. */
void print_constant(const Printer *printer, FieldType type, const uint8_t *bytes);

/* Prints any bytes in hexadecimal, and with what they mean if they are valid for the type: PL3'250' X'00250C'. */
void print_field(const Printer *printer, FieldType type, const uint8_t *bytes);

/* Prints a value of a register, and the location that it points at if that is in a module. */
void print_register(const Printer *printer, NamedRegister reg, uint64_t bits);

/* Prints any value. Returns false, having printed nothing, if it is storage that the guest does not have. */
bool print_value(const Printer *printer, const DebugValue *value, Error *error);

/* Does the same with only one reading, as for the middle of a sentence: 250, and not PL3'250' X'00250C'. */
bool print_bare_value(const Printer *printer, const DebugValue *value, Error *error);

#endif
