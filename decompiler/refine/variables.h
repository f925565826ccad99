/*
 * variables.h - gives each live range of a location a variable of its own.
 *
 * A range that the library may read or set at any point is the shared register itself, so that nothing has to be copied
 * to and fro.
 */
#ifndef DECOMPILER_REFINE_VARIABLES_H
#define DECOMPILER_REFINE_VARIABLES_H

#include "decompiler/ir/procedure.h"

/* Replaces every location in the procedure with a variable. Its liveness must be up to date. */
void variables_make(IrProcedure *procedure, const IrBuilder *b, bool is_exact);

/* Counts the reads and the writes of each variable anew. */
void variables_count(IrProcedure *procedure);

/* Makes each variable that serves as the base of one DSECT a pointer to that record. */
void variables_find_pointers(IrProcedure *procedure, const IrBuilder *b);

#endif
