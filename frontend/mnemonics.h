/*
 * mnemonics.h - the names that instructions go by: the table's own, older ones, and the extended mnemonics that stand
 * for an instruction with some of its operands filled in.
 */
#ifndef FRONTEND_MNEMONICS_H
#define FRONTEND_MNEMONICS_H

#include <stdbool.h>
#include <stdint.h>

#include "frontend/insn.h"

enum { MNEMONIC_SIZE = 16 }; /* A buffer of this size holds any mnemonic. */

/* Some extended mnemonics work out fields from the operands that are written. */
typedef enum Derivation {
    DERIVATION_NONE,
    DERIVATION_R3_IS_R2,
    /* The name has one more operand, a number of bits to shift by, from which I3, I4 and I5 follow. */
    DERIVATION_SHIFT_LEFT,
    DERIVATION_SHIFT_RIGHT,
} Derivation;

typedef struct Mnemonic {
    uint64_t bits;      /* This has the opcode and the fields that the name implies, left-aligned in 48 bits. */
    uint16_t id;        /* InsnId */
    uint8_t implied;    /* Bit n is on if operand n of the format, counting from 0, is not written. */
    uint8_t derivation; /* Derivation */
} Mnemonic;

/* Looks up a name in upper case. The search is linear, so a caller with many names should keep the answers. */
bool mnemonic_find(const char *name, Mnemonic *found);

/* Calls a function with every name that mnemonic_find() knows. A name may come twice. */
void mnemonics_visit(void (*visit)(void *context, const char *name), void *context);

static inline bool mnemonic_takes_shift(Mnemonic mnemonic)
{
    return mnemonic.derivation == DERIVATION_SHIFT_LEFT || mnemonic.derivation == DERIVATION_SHIFT_RIGHT;
}

/* Returns `bits` with the fields that the name derives from its last operand, which is R2 or a shift of 0 to 31. */
uint64_t mnemonic_with_derived(Mnemonic mnemonic, unsigned last_operand);

/* Writes the name that a programmer would use, such as BNE for BC 7, and returns what would be Mnemonic.implied. */
unsigned mnemonic_of(const Insn *insn, char name[MNEMONIC_SIZE]);

#endif
