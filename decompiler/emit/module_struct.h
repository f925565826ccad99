/*
 * module_struct.h - divides the module into the members of `struct storage`.
 *
 * The source's labels come first. What they leave out is divided by the way in which the procedures use it.
 */
#ifndef DECOMPILER_EMIT_MODULE_STRUCT_H
#define DECOMPILER_EMIT_MODULE_STRUCT_H

#include "decompiler/recover/recovery_state.h"

void module_struct_make(RecordType *storage, const ProcedureRecovery *recovery);

/* Returns the printable ASCII character for which a byte stands in the program's code page, or else 0. */
char ascii_for(const Codepage *page, uint8_t byte);

/* Both dialects have the name of the DD here. */
enum { DCB_DDNAME_AT = 40, DCB_DDNAME_BYTES = 8 };

/* TR makes hexadecimal digits with a table of which only the last 16 bytes exist. Returns 0 for any other table. */
uint32_t distance_to_digits(const ModuleImage *image, uint64_t table);

#endif
