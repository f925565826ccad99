/*
 * spans.h - divides the instructions into spans, and the spans among procedures.
 *
 * A procedure begins at each entry, at each target of a call, and wherever the flow from two procedures meets. So each
 * span belongs to one procedure, which is entered only at its head, and no code is copied.
 */
#ifndef DECOMPILER_RECOVER_SPANS_H
#define DECOMPILER_RECOVER_SPANS_H

#include "decompiler/recover/recovery_state.h"

/* Makes the spans and the procedures. A procedure is taken to be closed unless its place among the others forbids it.
 */
void spans_make(ProcedureRecovery *recovery);
void spans_free(ProcedureRecovery *recovery);

/* Opens each procedure that calls an open one. */
void spans_open_callers(ProcedureRecovery *recovery);

/* Returns the address at which the program is likely to go on behind an instruction, or 0 if it does not. */
uint32_t continuation_of(const FlowGraph *flow, const FlowNode *node);

#endif
