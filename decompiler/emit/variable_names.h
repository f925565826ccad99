/*
 * variable_names.h - names the variables of a procedure for their use.
 */
#ifndef DECOMPILER_EMIT_VARIABLE_NAMES_H
#define DECOMPILER_EMIT_VARIABLE_NAMES_H

#include "decompiler/emit/c_writer.h"

/* The writer's procedure must be this one. */
void variables_name(CWriter *w, IrProcedure *procedure);

#endif
