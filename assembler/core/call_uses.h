/*
 * call_uses.h - which ordinary symbols the expansion of each macro call has used or defined, for the index.
 *
 * Only the macro knows whether a word among its operands is a symbol: in GETMAIN R,LV=SIZE, the R is none, even if the
 * program has a symbol R. Nothing is noted unless the options ask for an index.
 */
#ifndef ASSEMBLER_CORE_CALL_USES_H
#define ASSEMBLER_CORE_CALL_USES_H

#include "assembler/core/state.h"

/* Notes that a statement has used a symbol, for each of the calls that have generated it. */
void call_uses_note(Assembler *as, const StatementOrigin *origin, const AsmName *symbol);
/* Does the same for a definition, unless a call's label accounts for it, as in SYSIN DCB DDNAME=SYSIN. */
void call_uses_note_definition(Assembler *as, const StatementOrigin *origin, const AsmName *symbol);
/* Does the same for each name in a text that a macro keeps for later, as DO keeps its condition for ENDDO. */
void call_uses_note_kept_text(Assembler *as, const StatementOrigin *origin, TextSpan text);
/* Notes that a macro call is being expanded. */
void call_uses_note_expansion(Assembler *as, const StatementOrigin *call);

typedef enum CallUseVerdict { CALL_NOT_EXPANDED, CALL_HAS_USED, CALL_HAS_NOT_USED } CallUseVerdict;

/* Tells what the call on a line has had to do with a symbol. */
CallUseVerdict call_uses_look_up(const Assembler *as, const LogicalLine *call, const AsmName *symbol);

#endif
