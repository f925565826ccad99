/*
 * expand.h - carries out open code and the macros that it calls, and hands the first pass each statement that results.
 *
 * Open code is whatever stands outside macro definitions. A model statement is one that is assembled, after its
 * variable symbols have been replaced.
 */
#ifndef ASSEMBLER_CONDITIONAL_EXPAND_H
#define ASSEMBLER_CONDITIONAL_EXPAND_H

#include "assembler/core/state.h"

/* Carries out the assembler's source up to its END statement, or until the assembly is given up. */
void expand_source(Assembler *as);
/* Frees the state that expand_source() has left, which has the bodies of the source and of its macros. */
void expand_end(Assembler *as);

#endif
