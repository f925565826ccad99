/*
 * hfp.h - hexadecimal floating-point arithmetic on numbers that have been taken apart.
 *
 * A precision is a number of hexadecimal digits. A result is truncated to its precision, but its characteristic may be
 * out of range: overflow, underflow and significance are left to the caller. The inline functions, given a constant
 * precision of short or long, compile to 64-bit arithmetic.
 */
#ifndef RUNTIME_HFP_HFP_H
#define RUNTIME_HFP_HFP_H

#include <stdbool.h>

#include "support/bits.h"

enum { HFP_SHORT = 6, HFP_LONG = 14, HFP_EXTENDED = 28, HFP_BIAS = 64, HFP_CHARACTERISTICS = 128 };

typedef struct Hfp {
    Uint128 fraction; /* as an integer */
    int characteristic;
    bool negative;
} Hfp;

/* The values are those of an instruction's mask. */
typedef enum HfpRounding {
    HFP_TIES_AWAY = 1,
    HFP_TIES_TO_EVEN = 4,
    HFP_TOWARD_ZERO = 5,
    HFP_UPWARD = 6,
    HFP_DOWNWARD = 7,
} HfpRounding;

/* From the bits of a register, in which a short number is at the left. Of an extended number, the high part. */
ALWAYS_INLINE Hfp hfp_from_bits(uint64_t bits, int digits)
{
    return (Hfp){(bits & low_bits(4 * HFP_LONG)) >> 4 * (HFP_LONG - digits),
                 (int)(bits >> 4 * HFP_LONG) & (HFP_CHARACTERISTICS - 1), bits >> 63};
}

/* The characteristic wraps around. */
ALWAYS_INLINE uint64_t hfp_to_bits(Hfp x, int digits)
{
    return (uint64_t)x.negative << 63 | (uint64_t)(x.characteristic & (HFP_CHARACTERISTICS - 1)) << 4 * HFP_LONG |
           (uint64_t)x.fraction << 4 * (HFP_LONG - digits);
}

ALWAYS_INLINE Hfp hfp_high_part(Hfp x)
{
    return (Hfp){x.fraction >> 4 * HFP_LONG, x.characteristic, x.negative};
}

ALWAYS_INLINE Hfp hfp_low_part(Hfp x)
{
    return (Hfp){x.fraction & low_bits(4 * HFP_LONG), x.characteristic - HFP_LONG, x.negative};
}

/* For fractions of that many digits, with room for a carry. A shift may be of any number of places. */
ALWAYS_INLINE Uint128 hfp_shift_right(Uint128 fraction, int places, int digits)
{
    return places > digits ? 0 : digits < 16 ? (uint64_t)fraction >> 4 * places : fraction >> 4 * places;
}

ALWAYS_INLINE Hfp hfp_resize(Hfp x, int from, int to)
{
    x.fraction = to > from ? x.fraction << 4 * (to - from) : hfp_shift_right(x.fraction, from - to, from);
    return x;
}

/* A zero fraction is left as it is. */
ALWAYS_INLINE Hfp hfp_normalize(Hfp x, int digits)
{
    uint64_t high = digits < 16 ? 0 : high_half(x.fraction), low = (uint64_t)x.fraction;
    if (!(high | low))
        return x;
    int places = digits - (high ? 32 - (__builtin_clzll(high) >> 2) : 16 - (__builtin_clzll(low) >> 2));
    x.fraction = digits < 16 ? low << 4 * places : x.fraction << 4 * places;
    x.characteristic -= places;
    return x;
}

ALWAYS_INLINE Hfp hfp_absorb_carry(Hfp x, int digits)
{
    if (hfp_shift_right(x.fraction, digits, digits)) {
        x.fraction = hfp_shift_right(x.fraction, 1, digits);
        x.characteristic++;
    }
    return x;
}

/* Digits that alignment shifts out are lost. A sum of zero is positive. */
ALWAYS_INLINE Hfp hfp_aligned_sum(Hfp a, Hfp b, int digits)
{
    int characteristic = a.characteristic > b.characteristic ? a.characteristic : b.characteristic;
    Uint128 x = hfp_shift_right(a.fraction, characteristic - a.characteristic, digits);
    Uint128 y = hfp_shift_right(b.fraction, characteristic - b.characteristic, digits);
    if (digits < 16) {
        int64_t sum = (a.negative ? -(int64_t)x : (int64_t)x) + (b.negative ? -(int64_t)y : (int64_t)y);
        return hfp_absorb_carry((Hfp){(uint64_t)(sum < 0 ? -sum : sum), characteristic, sum < 0}, digits);
    }
    Int128 sum = (a.negative ? -(Int128)x : (Int128)x) + (b.negative ? -(Int128)y : (Int128)y);
    return hfp_absorb_carry((Hfp){(Uint128)(sum < 0 ? -sum : sum), characteristic, sum < 0}, digits);
}

/* The intermediate sum, which has one more digit: the guard digit. Its sign is also the result of a comparison. */
ALWAYS_INLINE Hfp hfp_guarded_sum(Hfp a, Hfp b, int digits)
{
    return hfp_aligned_sum(hfp_resize(a, digits, digits + 1), hfp_resize(b, digits, digits + 1), digits + 1);
}

ALWAYS_INLINE Hfp hfp_add(Hfp a, Hfp b, int digits, bool normalizes)
{
    Hfp sum = hfp_guarded_sum(a, b, digits);
    sum = hfp_resize(normalizes ? hfp_normalize(sum, digits + 1) : sum, digits + 1, digits);
    sum.negative &= sum.fraction != 0;
    return sum;
}

/* Of short or long numbers. It has twice their digits. */
ALWAYS_INLINE Hfp hfp_exact_product(Hfp a, Hfp b)
{
    return (Hfp){(Uint128)(uint64_t)a.fraction * (uint64_t)b.fraction, a.characteristic + b.characteristic - HFP_BIAS,
                 a.negative != b.negative};
}

/* These two take normalized operands. The product has a guard digit. */
Hfp hfp_extended_product(Hfp a, Hfp b);
Uint128 hfp_extended_quotient(Uint128 dividend, Uint128 divisor, int places);

ALWAYS_INLINE Hfp hfp_multiply(Hfp a, Hfp b, int digits, int result_digits)
{
    a = hfp_normalize(a, digits);
    b = hfp_normalize(b, digits);
    int kept = result_digits + 1;
    Hfp product =
        digits == HFP_EXTENDED ? hfp_extended_product(a, b) : hfp_resize(hfp_exact_product(a, b), 2 * digits, kept);
    return hfp_resize(hfp_normalize(product, kept), kept, result_digits);
}

/* Of normalized operands. The divisor's fraction is not zero. */
ALWAYS_INLINE Hfp hfp_divide(Hfp a, Hfp b, int digits)
{
    int whole = a.fraction >= b.fraction, places = digits - whole;
    Uint128 quotient = digits == HFP_SHORT  ? ((uint64_t)a.fraction << 4 * places) / (uint64_t)b.fraction
                       : digits == HFP_LONG ? (uint64_t)((a.fraction << 4 * places) / b.fraction)
                                            : hfp_extended_quotient(a.fraction, b.fraction, places);
    return (Hfp){quotient, a.characteristic - b.characteristic + HFP_BIAS + whole, a.negative != b.negative};
}

ALWAYS_INLINE Hfp hfp_halve(Hfp x, int digits)
{
    x.fraction <<= 3;
    return hfp_resize(hfp_normalize(x, digits + 1), digits + 1, digits);
}

/* To fewer digits, without normalizing. */
ALWAYS_INLINE Hfp hfp_round(Hfp x, int from, int to)
{
    x.fraction = (hfp_resize(x, from, to + 1).fraction + 8) >> 4;
    return hfp_absorb_carry(x, to);
}

/* a * b + addend, of short or long numbers, truncated only at the end. */
Hfp hfp_multiply_add(Hfp a, Hfp b, Hfp addend, int digits);

/* Adds a long number to an exact product, and keeps the digits of the sum that the product has places for. */
Hfp hfp_add_to_product(Hfp product, Hfp addend);

/* Of the magnitude, rounded. */
Hfp hfp_square_root(Hfp x, int digits);

Hfp hfp_integer_part(Hfp x, int digits);
Hfp hfp_from_integer(int64_t value, int digits);

/* A magnitude that needs more than 64 bits gives some other that does. */
Int128 hfp_to_integer(Hfp x, int digits, HfpRounding rounding);

#endif
