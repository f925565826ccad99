/*
 * operands.h - kinds of operand that several routines share.
 *
 * Instructions with long operands go a page at a time and bring their registers up to date between pages, so that an
 * access exception finds the registers exact. They run to the end rather than stop with condition code 3.
 */
#ifndef RUNTIME_INSTRUCTIONS_OPERANDS_H
#define RUNTIME_INSTRUCTIONS_OPERANDS_H

#include "runtime/routines.h"

ALWAYS_INLINE void set_cc(Machine *m, unsigned cc)
{
    m->cpu.cc = (uint8_t)cc;
}

/* After signed arithmetic, whose condition code 3 is an overflow. */
ALWAYS_INLINE void set_signed_cc(Machine *m, unsigned cc)
{
    set_cc(m, cc);
    if (cc == 3 && m->cpu.program_mask & MASK_FIXED_OVERFLOW)
        interrupt(m, PGM_FIXED_OVERFLOW);
}

ALWAYS_INLINE unsigned cc_of_order(uint64_t first, uint64_t second)
{
    return cc_evaluate(CC_COMPARE_LOGICAL, 64, first, second);
}

/* A word or a doubleword at the right of a general register. */
ALWAYS_INLINE uint64_t gpr_sized(const Cpu *cpu, unsigned r, unsigned size)
{
    return cpu->gpr[r] & low_bits(8 * size);
}

ALWAYS_INLINE void set_gpr_sized(Cpu *cpu, unsigned r, unsigned size, uint64_t value)
{
    cpu->gpr[r] ^= (cpu->gpr[r] ^ value) & low_bits(8 * size);
}

/* The size of a length or a count in a register: it follows the addressing mode. */
ALWAYS_INLINE unsigned mode_size(const Cpu *cpu)
{
    return cpu->amode == 64 ? SIZE_DOUBLEWORD : SIZE_WORD;
}

/* As TRT and EDMK report an address: in AMODE 24 the byte to the left of it is kept. */
ALWAYS_INLINE void mark_address(Cpu *cpu, uint64_t address)
{
    set_gpr_sized(cpu, 1, (cpu->amode + 1U) / 8, address);
}

ALWAYS_INLINE void require_even(Machine *m, unsigned r)
{
    require(m, !(r & 1));
}

/* The address, after a specification exception unless it is on that boundary. */
ALWAYS_INLINE uint64_t aligned(Machine *m, uint64_t address, unsigned boundary)
{
    require(m, !(address & (boundary - 1)));
    return address;
}

ALWAYS_INLINE bool overlap(const uint8_t *a, size_t a_length, const uint8_t *b, size_t b_length)
{
    return a < b + b_length && b < a + a_length;
}

ALWAYS_INLINE uint64_t rest_of_page(uint64_t address)
{
    return PAGE_BYTES - (address & (PAGE_BYTES - 1));
}

/* An operand whose address is in an even register and whose length is in the next. */
typedef struct Span {
    uint64_t address, length;
    unsigned r;
    uint64_t length_mask; /* the bits of the odd register that hold the length */
} Span;

ALWAYS_INLINE Span span_with_mask(Machine *m, unsigned r, uint64_t length_mask)
{
    require_even(m, r);
    return (Span){gpr_address(&m->cpu, r), m->cpu.gpr[r + 1] & length_mask, r, length_mask};
}

ALWAYS_INLINE Span span_of(Machine *m, unsigned r)
{
    return span_with_mask(m, r, low_bits(8 * mode_size(&m->cpu)));
}

/* Moves past some bytes, in the registers too. */
ALWAYS_INLINE void span_advance(Machine *m, Span *span, uint64_t count)
{
    span->address = (span->address + count) & m->cpu.address_mask;
    span->length -= count;
    set_gpr_address(&m->cpu, span->r, span->address);
    m->cpu.gpr[span->r + 1] = (m->cpu.gpr[span->r + 1] & ~span->length_mask) | span->length;
}

/* The index of the first byte in which two fields differ, or their length. */
ALWAYS_INLINE size_t first_difference(const uint8_t *a, const uint8_t *b, size_t length)
{
    size_t at = 0;
    for (; at + 8 <= length; at += 8) {
        uint64_t difference = get_be(a + at, 8) ^ get_be(b + at, 8);
        if (difference)
            return at + (size_t)__builtin_clzll(difference) / 8;
    }
    while (at < length && a[at] == b[at])
        at++;
    return at;
}

/* As MVC moves: in effect a byte at a time from the left, so that an overlap repeats the first bytes. */
void move_left_to_right(uint8_t *to, const uint8_t *from, size_t length);

#endif
