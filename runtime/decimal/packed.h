/*
 * packed.h - packed decimal numbers of up to 31 digits, worked on many digits at a time in binary integers.
 *
 * "Digits" are binary-coded decimal, four bits each. Nothing here knows of a machine.
 */
#ifndef RUNTIME_DECIMAL_PACKED_H
#define RUNTIME_DECIMAL_PACKED_H

#include <stdbool.h>

#include "support/bits.h"

enum { PACKED_MOST_BYTES = 16, PACKED_MOST_DIGITS = 31, SIGN_PLUS = 0xC, SIGN_MINUS = 0xD };

#define EACH_DIGIT(value) (UINT64_C(0x1111111111111111) * (value))
#define TEN_TO_8 UINT64_C(100000000)
#define TEN_TO_16 (TEN_TO_8 * TEN_TO_8)

typedef struct Packed {
    Uint128 digits;
    bool negative;
} Packed;

ALWAYS_INLINE bool sign_is_valid(unsigned code)
{
    return code > 9;
}

ALWAYS_INLINE bool sign_is_minus(unsigned code)
{
    return (1U << SIGN_MINUS | 1U << 0xB) >> code & 1;
}

ALWAYS_INLINE bool digits_are_valid(Uint128 digits)
{
    uint64_t low = (uint64_t)digits, high = high_half(digits);
    return !(((low & (low << 1 | low << 2)) | (high & (high << 1 | high << 2))) & EACH_DIGIT(8));
}

/* These two return whether the digits and the sign are valid. */
ALWAYS_INLINE bool packed_from_field(Packed *number, Uint128 field)
{
    unsigned sign = (unsigned)field & 15;
    *number = (Packed){field >> 4, sign_is_minus(sign)};
    return sign_is_valid(sign) && digits_are_valid(number->digits);
}

ALWAYS_INLINE bool packed_read(Packed *number, const uint8_t *bytes, unsigned length)
{
    return packed_from_field(number, get_be_wide(bytes, length));
}

/* With a preferred sign. Digits that do not fit are lost. */
ALWAYS_INLINE void packed_write(Packed number, uint8_t *bytes, unsigned length)
{
    put_be_wide(bytes, length, number.digits << 4 | (number.negative ? SIGN_MINUS : SIGN_PLUS));
}

/* Whether a field of that many bytes holds the digits. */
ALWAYS_INLINE bool digits_fit(Uint128 digits, unsigned length)
{
    return !(digits >> (8 * length - 4));
}

/* Six in each digit that `carries` shows to have carried or borrowed into its left neighbour. */
ALWAYS_INLINE Uint128 six_where_carried(Uint128 carries)
{
    uint64_t low = ((uint64_t)(carries >> 4) & EACH_DIGIT(1)) * 6, high = (high_half(carries) >> 4 & EACH_DIGIT(1)) * 6;
    return join_halves(high, low);
}

/* The sum may have 32 digits. */
ALWAYS_INLINE Uint128 digits_add(Uint128 a, Uint128 b)
{
    Uint128 biased = a + join_halves(EACH_DIGIT(6) >> 4, EACH_DIGIT(6)), sum = biased + b;
    return sum - six_where_carried(~(sum ^ biased ^ b));
}

ALWAYS_INLINE Uint128 digits_subtract(Uint128 larger, Uint128 smaller)
{
    Uint128 difference = larger - smaller;
    return difference - six_where_carried(difference ^ larger ^ smaller);
}

/* A sum of zero may have either sign. */
ALWAYS_INLINE Packed packed_add(Packed a, Packed b)
{
    if (a.negative == b.negative)
        return (Packed){digits_add(a.digits, b.digits), a.negative};
    if (a.digits >= b.digits)
        return (Packed){digits_subtract(a.digits, b.digits), a.negative};
    return (Packed){digits_subtract(b.digits, a.digits), b.negative};
}

/* Neighbouring groups of digits are joined, four times over. */
ALWAYS_INLINE uint64_t sixteen_digits_to_binary(uint64_t value)
{
    value -= (value >> 4 & UINT64_C(0x0F0F0F0F0F0F0F0F)) * (0x10 - 10);
    value -= (value >> 8 & UINT64_C(0x00FF00FF00FF00FF)) * (0x100 - 100);
    value -= (value >> 16 & UINT64_C(0x0000FFFF0000FFFF)) * (0x10000 - 10000);
    return value - (value >> 32) * (UINT64_C(0x100000000) - TEN_TO_8);
}

ALWAYS_INLINE Uint128 digits_to_binary(Uint128 digits)
{
    Uint128 low = sixteen_digits_to_binary((uint64_t)digits);
    return high_half(digits) ? (Uint128)sixteen_digits_to_binary(high_half(digits)) * TEN_TO_16 + low : low;
}

/* The groups are divided side by side, by multiplying with reciprocals that are exact in their range. */
ALWAYS_INLINE uint64_t eight_digits_from_binary(uint32_t value)
{
    uint64_t fours = (uint64_t)(value / 10000) << 32 | value % 10000;
    uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x0000007F0000007F);
    uint64_t twos = fours + hundreds * (0x10000 - 100);
    uint64_t tens = twos * 103 >> 10 & UINT64_C(0x000F000F000F000F);
    uint64_t bytes = twos + tens * (0x10 - 10);
    bytes = (bytes | bytes >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint32_t)(bytes | bytes >> 16);
}

ALWAYS_INLINE uint64_t sixteen_digits_from_binary(uint64_t value)
{
    if (value < TEN_TO_8)
        return eight_digits_from_binary((uint32_t)value);
    return eight_digits_from_binary((uint32_t)(value / TEN_TO_8)) << 32 |
           eight_digits_from_binary((uint32_t)(value % TEN_TO_8));
}

/* Of a number below 10 to the power 32. */
ALWAYS_INLINE Uint128 digits_from_binary(Uint128 value)
{
    if (value < TEN_TO_16)
        return sixteen_digits_from_binary((uint64_t)value);
    uint64_t high = high_half(value) ? (uint64_t)(value / TEN_TO_16) : (uint64_t)value / TEN_TO_16;
    return join_halves(sixteen_digits_from_binary(high),
                       sixteen_digits_from_binary((uint64_t)value - high * TEN_TO_16));
}

/* The right halves of eight bytes, as eight digits. */
ALWAYS_INLINE uint64_t digits_from_zoned(uint64_t bytes)
{
    bytes &= UINT64_C(0x0F0F0F0F0F0F0F0F);
    bytes = (bytes | bytes >> 4) & UINT64_C(0x00FF00FF00FF00FF);
    bytes = (bytes | bytes >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint32_t)(bytes | bytes >> 16);
}

/* Eight digits as eight bytes with the zone F. */
ALWAYS_INLINE uint64_t digits_to_zoned(uint32_t digits)
{
    uint64_t bytes = ((uint64_t)digits << 16 | digits) & UINT64_C(0x0000FFFF0000FFFF);
    bytes = (bytes << 8 | bytes) & UINT64_C(0x00FF00FF00FF00FF);
    return bytes << 4 | bytes | UINT64_C(0xF0F0F0F0F0F0F0F0);
}

#endif
