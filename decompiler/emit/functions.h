/*
 * functions.h - writes a procedure as a C function.
 */
#ifndef DECOMPILER_EMIT_FUNCTIONS_H
#define DECOMPILER_EMIT_FUNCTIONS_H

#include "decompiler/emit/c_writer.h"

/* Writes the function's heading, without a semicolon. Its variables must have their names. */
void write_heading(CWriter *w, const IrProcedure *procedure);
void write_function(CWriter *w, IrProcedure *procedure);

#endif
