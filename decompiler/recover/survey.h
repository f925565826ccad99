/*
 * survey.h - what the flow graph suggests of a module as a whole, before any value is followed.
 */
#ifndef DECOMPILER_RECOVER_SURVEY_H
#define DECOMPILER_RECOVER_SURVEY_H

#include "decompiler/recover/recovery_state.h"

enum { STANDARD_AREA_BYTES = 72 };

/* Finds the constants that may be written into the C, and the words that may only serve to save registers. */
void survey_storage(ProcedureRecovery *recovery);

/*
 * Finds the code whose address the program hands out, and so the entries, the likely targets of unresolved branches,
 * and whether a service may run any of the program's code.
 */
void survey_entries(ProcedureRecovery *recovery);

/* Appends the likely targets of a branch or a call, each once. */
void survey_targets(const ProcedureRecovery *recovery, const FlowNode *node, AddressList *targets);

#endif
