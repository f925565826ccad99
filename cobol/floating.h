/*
 * floating.h - converts between IEEE 754 binary and hexadecimal floating point of the same size, to the nearest.
 *
 * support/number/number.h can do the same, but takes longer than a whole call from COBOL does.
 */
#ifndef COBOL_FLOATING_H
#define COBOL_FLOATING_H

#include <stdbool.h>
#include <stdint.h>

/* Each changes the bits of a number of 4 or 8 bytes. It returns false if the other format has no such value. */
bool floating_to_hexadecimal(uint64_t *bits, unsigned size);
bool floating_to_binary(uint64_t *bits, unsigned size);

#endif
