/*
 * scan.h - finds where a block of instructions ends.
 */
#ifndef FRONTEND_SCAN_H
#define FRONTEND_SCAN_H

#include "frontend/insn.h"

enum { LONGEST_BLOCK = 64 }; /* instructions */

/*
 * Decodes from the first of `size` bytes through the first instruction that may jump, and returns how many
 * instructions that is. It stops early at LONGEST_BLOCK, and before an instruction that the bytes do not hold whole.
 */
unsigned scan_block(Insn insns[LONGEST_BLOCK], const uint8_t *bytes, size_t size, uint32_t address);

#endif
