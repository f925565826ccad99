/*
 * call_uses.h - which ordinary symbols the expansion of each macro call has used or defined, for the index.
 *
 * Only the macro knows whether a word among its operands is a symbol: in GETMAIN R,LV=SIZE, the R is none, even if the
 * program has a symbol R. Nothing is noted unless the options ask for an index.
 */
#ifndef ASSEMBLER_CORE_CALL_USES_H
#define ASSEMBLER_CORE_CALL_USES_H

#include "assembler/core/state.h"

/* Notes that a statement has used or defined a symbol, for each of the calls that have generated it. */
void call_uses_note(Assembler *as, const StatementOrigin *origin, const AsmName *symbol);
/* Notes that a macro call is being expanded. */
void call_uses_note_expansion(Assembler *as, const StatementOrigin *call);

/* Tells whether the call on a line has been expanded, and has had nothing to do with a symbol. */
bool call_uses_rule_out(const Assembler *as, const LogicalLine *call, const AsmName *symbol);

#endif
