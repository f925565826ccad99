/*
 * nominal.h - the bytes and relocations of constants, in the second pass.
 */
#ifndef ASSEMBLER_ORDINARY_NOMINAL_H
#define ASSEMBLER_ORDINARY_NOMINAL_H

#include "assembler/ordinary/program.h"

/* One value of a constant, and where it goes. */
typedef struct Slot {
    uint8_t *bytes; /* zeroed */
    uint32_t size, bits;
    Location at;
} Slot;

/* Generates the statement's text from all the constants in the scan. */
void generate_constants(Scan *scan, Statement *statement);

/* Takes an expression from the scan, and stores and relocates it as an A-type constant. */
void generate_address(Scan *scan, const Slot *slot);

/* The target is NULL for CXD. */
void add_fixup(Scan *scan, const Slot *slot, RelocationType type, Section *target, bool negative);

#endif
