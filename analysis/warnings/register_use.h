/*
 * register_use.h - which general registers an instruction needs and gives values to, as its programmer sees it.
 *
 * frontend/effects.h tells what the machine may touch. This module allows for idioms and conventions: SR 5,5 does not
 * need a value in R5, and an SVC changes only the registers that a service may change.
 */
#ifndef ANALYSIS_WARNINGS_REGISTER_USE_H
#define ANALYSIS_WARNINGS_REGISTER_USE_H

#include "frontend/effects.h"

typedef struct RegisterUse {
    Registers needed;  /* The instruction makes no sense unless these have values. */
    Registers set;     /* These may get a value that does not depend on what they held, unlike R5 in AR 5,6. */
    Registers written; /* These may change in any way. */
} RegisterUse;

/* For an EXECUTE, this leaves out what its target does. For a call, it leaves out what the routine does. */
RegisterUse register_use_of(const Insn *insn);

/* Returns whether the instruction is an SR, XR or their like of a register with itself. */
bool insn_clears_register(const Insn *insn);

/* A WordTransfer is a load or a store of whole registers, each in a field of its own. */
typedef struct WordTransfer {
    Registers registers; /* The set is empty for any other instruction. The first field is that of r1. */
    unsigned size;       /* Each field has so many bytes. */
    bool stores;
} WordTransfer;

WordTransfer word_transfer_of(const Insn *insn);

#endif
