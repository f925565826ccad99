/*
 * liveness.h - finds which locations are live, and removes the statements whose values nothing wants.
 *
 * A use by a statement that is itself dead does not count. If `is_exact` is set, all shared registers are live wherever
 * an instruction can fail, and at the head of each loop.
 */
#ifndef DECOMPILER_REFINE_LIVENESS_H
#define DECOMPILER_REFINE_LIVENESS_H

#include "decompiler/ir/procedure.h"

/*
 * Works on all procedures together, whose closed ones stand each after those that it calls. It gives those their inputs
 * and outputs, and writes these into their calls and returns.
 */
void liveness_settle_interfaces(const IrProcedures *procedures, const IrBuilder *b, bool is_exact);

/* Works on one procedure again, once the interfaces are settled. */
void liveness_update(IrProcedure *procedure, bool is_exact);

#endif
