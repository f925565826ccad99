/*
 * declarations.h - writes the structs, and the table of the module's initial values.
 */
#ifndef DECOMPILER_EMIT_DECLARATIONS_H
#define DECOMPILER_EMIT_DECLARATIONS_H

#include "decompiler/emit/c_writer.h"

/* Writes the members of a struct, with a union wherever they overlap. */
void write_members(CWriter *w, const RecordType *record);

/* Writes the values of all bytes but those of the members that hold instructions. */
void write_initial_values(CWriter *w);

#endif
