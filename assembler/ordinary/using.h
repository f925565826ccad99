/*
 * using.h - USING and DROP, and the base register and displacement that they give an address, in the second pass.
 */
#ifndef ASSEMBLER_ORDINARY_USING_H
#define ASSEMBLER_ORDINARY_USING_H

#include "assembler/ordinary/expression.h"

typedef struct Based {
    unsigned base;
    int32_t displacement;
} Based;

/* A long displacement has 20 bits and a sign; the other kind has 12 and none. */
Based using_resolve(Scan *scan, const Expression *address, bool is_long);
int32_t explicit_displacement(Scan *scan, const Expression *displacement, bool is_long);

/* An instruction holds the low 12 bits before the high 8. */
static inline uint64_t long_displacement_bits(int32_t displacement)
{
    return ((uint32_t)displacement & 0xFFF) << 8 | ((uint32_t)displacement >> 12 & 0xFF);
}

void directive_using(Scan *scan, Statement *statement);
void directive_drop(Scan *scan, Statement *statement);

/* For PUSH USING and POP USING. */
void usings_push(Scan *scan);
void usings_pop(Scan *scan);

#endif
