/*
 * mnemonics.h - the names that instructions go by: the table's own, older ones, and the extended mnemonics that stand
 * for an instruction with some of its operands filled in.
 */
#ifndef FRONTEND_MNEMONICS_H
#define FRONTEND_MNEMONICS_H

#include <stdbool.h>
#include <stdint.h>

#include "frontend/insn.h"

enum { MNEMONIC_SIZE = 16 }; /* of a buffer that holds any mnemonic */

typedef struct Mnemonic {
    uint64_t bits;   /* the opcode and whatever the name implies, left-aligned in 48 bits */
    uint16_t id;     /* InsnId */
    uint8_t implied; /* bit n is set if operand n of the format is not written */
} Mnemonic;

/* The name is in upper case. The search is linear: a caller with many names keeps the answers. */
bool mnemonic_find(const char *name, Mnemonic *found);

/* The name that a programmer would write: BNE for BC 7. Returns the operands that it implies, as in Mnemonic. */
unsigned mnemonic_of(const Insn *insn, char name[MNEMONIC_SIZE]);

#endif
