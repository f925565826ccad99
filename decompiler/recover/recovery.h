/*
 * recovery.h - recovers the procedures of a module, as statements on registers with no dead ones among them.
 *
 * It begins by assuming the best: that procedures are closed, constants constant, and saved registers looked at by
 * nothing else. Each round follows the values under those assumptions, lifts the code, and withdraws the assumptions
 * that have proved wrong. The last round is one that withdraws none.
 */
#ifndef DECOMPILER_RECOVER_RECOVERY_H
#define DECOMPILER_RECOVER_RECOVERY_H

#include "decompiler/recover/recovery_state.h"

/* The recovery must not move afterwards. */
void recovery_run(ProcedureRecovery *recovery);
void recovery_free(ProcedureRecovery *recovery);

#endif
