/*
 * propagation.h - makes expressions of runs of instructions, by putting a value in the place where it is used.
 */
#ifndef DECOMPILER_REFINE_PROPAGATION_H
#define DECOMPILER_REFINE_PROPAGATION_H

#include "decompiler/ir/procedure.h"

/* The procedure's liveness must be up to date, and is so again afterwards. No statement gets two parts that can fail.
 */
void propagate_values(IrProcedure *procedure, const IrBuilder *b, bool is_exact);

#endif
