/*
 * hfp.h - sums and products of short and long hexadecimal floating-point numbers.
 *
 * A number is the 64 bits of a register: 1.0 is 41 10000000000000. Its sign and characteristic together are called its
 * head. A short number has zeros in its right half. A result whose characteristic is out of range, and one that needs
 * more work because an operand is not normalized, is DH_HFP_UNUSUAL, and is left to the interpreter's routine.
 */
#ifndef RUNTIME_USUAL_HFP_H
#define RUNTIME_USUAL_HFP_H

#include "inline.h"

/* No result is DH_HFP_UNUSUAL, since that is not normalized. */
enum { DH_HFP_UNUSUAL = 1, DH_HFP_FRACTION_BITS = 56, DH_HFP_BIAS = 64 };

/* These select the bits of a register that each format has. */
#define DH_HFP_SHORT UINT64_C(0xFFFFFFFF00000000)
#define DH_HFP_LONG UINT64_MAX

#define DH_HFP_SIGN (UINT64_C(1) << 63)
#define DH_HFP_FRACTION ((UINT64_C(1) << DH_HFP_FRACTION_BITS) - 1)

/* Returns the fraction between a digit for a carry and a guard digit: 41123456789ABCDE -> 0123456789ABCDE0. */
DH_INLINE uint64_t dh_hfp_guarded(uint64_t number)
{
    return number << 8 >> 4;
}

/*
 * Joins a fraction to a head that has been worked out with its sign in place. A characteristic that is out of range has
 * then carried into the sign or borrowed from it, as in 7F + 1 = 80, so the sign differs from that of `signed_value`.
 */
DH_INLINE uint64_t dh_hfp_assemble(uint64_t signed_value, uint64_t head, uint64_t fraction)
{
    return DH_UNLIKELY((head ^ signed_value) & DH_HFP_SIGN) ? DH_HFP_UNUSUAL : head | fraction;
}

/* Adds and normalizes. A zero sum is a true zero, for which the caller must consult the program mask. */
static inline uint64_t dh_hfp_sum(uint64_t a, uint64_t b, uint64_t format)
{
    /* Neither the order nor the signs of the operands can be predicted, so masks take the place of branches. */
    uint64_t b_is_larger = -(uint64_t)(a << 1 < b << 1);
    __asm__("" : "+r"(b_is_larger)); /* Clang would turn the mask back into a branch. */
    uint64_t exchange = (a ^ b) & b_is_larger, larger = a ^ exchange, smaller = b ^ exchange;
    uint64_t opposed = (uint64_t)((int64_t)(a ^ b) >> 63), saturated = larger | DH_HFP_FRACTION;
    /* The smaller number moves right by four bits for each step between the characteristics. */
    uint64_t distance = (saturated - smaller) >> (DH_HFP_FRACTION_BITS - 2) & (0x7F << 2);
    uint64_t aligned = dh_hfp_guarded(smaller) >> (distance < 63 ? distance : 63) & format;
    uint64_t digits = dh_hfp_guarded(larger) - opposed + (aligned ^ opposed);
    if (DH_UNLIKELY((int64_t)digits <= 0))
        return digits == 0 ? 0 : DH_HFP_UNUSUAL;
    /* The characteristic goes up by one for the digit of the carry, and down by one for each leading zero digit. */
    uint64_t zero_bits = (uint64_t)__builtin_clzll(digits) & 60;
    uint64_t head = saturated + 1 - (zero_bits << (DH_HFP_FRACTION_BITS - 2));
    return dh_hfp_assemble(larger, head, digits << zero_bits >> 8 & format);
}

/* The product is long, whatever the factors are. */
static inline uint64_t dh_hfp_product(uint64_t a, uint64_t b)
{
    /* The high half has the first 15 digits. Normalized factors give at most one leading zero among them. */
    uint64_t digits = (uint64_t)((unsigned __int128)(a << 8) * dh_hfp_guarded(b) >> 64);
    if (DH_UNLIKELY(digits <= DH_HFP_FRACTION >> 4))
        return a << 8 == 0 || b << 8 == 0 ? 0 : DH_HFP_UNUSUAL;
    uint64_t excess = digits > DH_HFP_FRACTION;
    uint64_t head = (a >> DH_HFP_FRACTION_BITS) + (b >> DH_HFP_FRACTION_BITS) - (DH_HFP_BIAS + 1) + excess;
    return dh_hfp_assemble(a ^ b, head << DH_HFP_FRACTION_BITS, digits >> 4 * excess);
}

/* Returns the condition code for a sum. */
DH_INLINE uint8_t dh_hfp_code(uint64_t sum)
{
    return (uint8_t)(sum == 0 ? 0 : 2 - (sum >> 63));
}

#endif
