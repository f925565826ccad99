/*
 * skip_returns.h - finds the further places to which a call may come back, when its routine returns by B 4(,14).
 */
#ifndef DECOMPILER_RECOVER_SKIP_RETURNS_H
#define DECOMPILER_RECOVER_SKIP_RETURNS_H

#include "decompiler/recover/recovery_state.h"

/* Fills in ProcedureRecovery.skip_returns. */
void skip_returns_find(ProcedureRecovery *recovery);

/* Appends the likely ones for an instruction, without the place at which the flow graph has it go on. */
void skip_returns_of(const ProcedureRecovery *recovery, const FlowNode *node, AddressList *places);

#endif
