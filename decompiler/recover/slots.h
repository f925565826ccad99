/*
 * slots.h - decides whether the words in which registers are saved may leave storage and become variables.
 *
 * A word may if only closed procedures touch it, each stores into it before it loads it, none calls another of them,
 * and no address that the program keeps leads to it. Each check withdraws the words that fail it, and calls for a new
 * round.
 */
#ifndef DECOMPILER_RECOVER_SLOTS_H
#define DECOMPILER_RECOVER_SLOTS_H

#include "decompiler/recover/recovery_state.h"

/* Withdraws the standard save areas if the main procedure is open, since other code then follows their chain. */
void slots_prepare(ProcedureRecovery *recovery);
/* Call this when all has been lifted. */
void slots_check_accesses(ProcedureRecovery *recovery);
/* Call this when the dead statements have gone. */
void slots_check_privacy(ProcedureRecovery *recovery);

#endif
