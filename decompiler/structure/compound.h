/*
 * compound.h - makes compound conditions: of a last statement and the branch that tests it, and of runs of branches.
 */
#ifndef DECOMPILER_STRUCTURE_COMPOUND_H
#define DECOMPILER_STRUCTURE_COMPOUND_H

#include "decompiler/ir/procedure.h"

/* The procedure must have its variables, with their reads counted. */
void conditions_compound(IrProcedure *procedure, const IrBuilder *b);

#endif
