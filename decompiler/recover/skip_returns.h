/*
 * skip_returns.h - finds the further places to which a call may come back, when its routine returns by B 4(,14).
 */
#ifndef DECOMPILER_RECOVER_SKIP_RETURNS_H
#define DECOMPILER_RECOVER_SKIP_RETURNS_H

#include "decompiler/recover/recovery_state.h"

/* Fills in ProcedureRecovery.link_uses, and notes the stores that routines make behind their calls. */
void skip_returns_find(ProcedureRecovery *recovery);

/* Returns where the program is likely to go on behind any instruction, or 0, and appends the other such places. */
uint32_t skip_returns_of(const ProcedureRecovery *recovery, const FlowNode *node, AddressList *others);

#endif
