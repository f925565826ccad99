/*
 * floating.h - hexadecimal floating point. A number is the 64 bits of a register, in which a short one is on the left.
 *
 * An operation has the name of its routine in deckhand's instruction table and the format of its second operand. It
 * leaves its result in the register that comes first, and gives the condition code if the instruction sets one.
 */
#ifndef DECKHAND_FLOATING_H
#define DECKHAND_FLOATING_H

#include "arithmetic.h"
#include "runtime/usual/hfp.h"

#define f0 (dh_cpu->floating[0])
#define f1 (dh_cpu->floating[1])
#define f2 (dh_cpu->floating[2])
#define f3 (dh_cpu->floating[3])
#define f4 (dh_cpu->floating[4])
#define f5 (dh_cpu->floating[5])
#define f6 (dh_cpu->floating[6])
#define f7 (dh_cpu->floating[7])
#define f8 (dh_cpu->floating[8])
#define f9 (dh_cpu->floating[9])
#define f10 (dh_cpu->floating[10])
#define f11 (dh_cpu->floating[11])
#define f12 (dh_cpu->floating[12])
#define f13 (dh_cpu->floating[13])
#define f14 (dh_cpu->floating[14])
#define f15 (dh_cpu->floating[15])

DH_INLINE uint8_t dh_hfp_(unsigned opcode, uint64_t *first, uint64_t second, int line)
{
    return (uint8_t)deckhand_operate_hfp(opcode, (unsigned)(first - dh_cpu->floating), second, line);
}

/* The library takes over for an unusual result, and for a zero if the program mask has its bit for significance. */
DH_INLINE uint8_t dh_hfp_add_(unsigned opcode, uint64_t *first, uint64_t second, int line)
{
    uint64_t format = opcode & 0x10 ? DH_HFP_SHORT : DH_HFP_LONG, inversion = opcode & 1 ? DH_HFP_SIGN : 0;
    uint64_t sum = dh_hfp_sum(*first & format, (second ^ inversion) & format, format);
    if (DH_UNLIKELY(sum <= DH_HFP_UNUSUAL) && (sum == DH_HFP_UNUSUAL || dh_cpu->program_mask & 1))
        return dh_hfp_(opcode, first, second, line);
    *first = sum | (*first & ~format);
    return dh_hfp_code(sum);
}

DH_INLINE void dh_hfp_multiply_(unsigned opcode, uint64_t *first, uint64_t second, int line)
{
    uint64_t format = opcode & 0x10 ? DH_HFP_SHORT : DH_HFP_LONG;
    uint64_t product = dh_hfp_product(*first & format, second & format);
    if (DH_UNLIKELY(product == DH_HFP_UNUSUAL))
        dh_hfp_(opcode, first, second, line);
    else
        *first = product;
}

#define dh_hfp_add_long(first, second) dh_hfp_add_(0x2A, &(first), second, __LINE__)
#define dh_hfp_subtract_long(first, second) dh_hfp_add_(0x2B, &(first), second, __LINE__)
#define dh_hfp_multiply_long(first, second) dh_hfp_multiply_(0x2C, &(first), second, __LINE__)
#define dh_hfp_divide_long(first, second) dh_hfp_(0x2D, &(first), second, __LINE__)
#define dh_hfp_add_unnormalized_long(first, second) dh_hfp_(0x2E, &(first), second, __LINE__)
#define dh_hfp_subtract_unnormalized_long(first, second) dh_hfp_(0x2F, &(first), second, __LINE__)
#define dh_hfp_compare_long(first, second) dh_hfp_(0x29, &(first), second, __LINE__)
#define dh_hfp_halve_long(first, second) dh_hfp_(0x24, &(first), second, __LINE__)
#define dh_hfp_load_positive_long(first, second) dh_hfp_(0x20, &(first), second, __LINE__)
#define dh_hfp_load_negative_long(first, second) dh_hfp_(0x21, &(first), second, __LINE__)
#define dh_hfp_load_and_test_long(first, second) dh_hfp_(0x22, &(first), second, __LINE__)
#define dh_hfp_load_complement_long(first, second) dh_hfp_(0x23, &(first), second, __LINE__)
#define dh_hfp_load_rounded_long(first, second) dh_hfp_(0x35, &(first), second, __LINE__)

/* The product of short numbers is long. */
#define dh_hfp_add_short(first, second) dh_hfp_add_(0x3A, &(first), second, __LINE__)
#define dh_hfp_subtract_short(first, second) dh_hfp_add_(0x3B, &(first), second, __LINE__)
#define dh_hfp_multiply_short(first, second) dh_hfp_multiply_(0x3C, &(first), second, __LINE__)
#define dh_hfp_divide_short(first, second) dh_hfp_(0x3D, &(first), second, __LINE__)
#define dh_hfp_add_unnormalized_short(first, second) dh_hfp_(0x3E, &(first), second, __LINE__)
#define dh_hfp_subtract_unnormalized_short(first, second) dh_hfp_(0x3F, &(first), second, __LINE__)
#define dh_hfp_compare_short(first, second) dh_hfp_(0x39, &(first), second, __LINE__)
#define dh_hfp_halve_short(first, second) dh_hfp_(0x34, &(first), second, __LINE__)
#define dh_hfp_load_positive_short(first, second) dh_hfp_(0x30, &(first), second, __LINE__)
#define dh_hfp_load_negative_short(first, second) dh_hfp_(0x31, &(first), second, __LINE__)
#define dh_hfp_load_and_test_short(first, second) dh_hfp_(0x32, &(first), second, __LINE__)
#define dh_hfp_load_complement_short(first, second) dh_hfp_(0x33, &(first), second, __LINE__)

#endif
