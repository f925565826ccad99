/*
 * packed.h - arithmetic on packed decimal numbers of up to 31 digits, and their conversions.
 *
 * "Digits" here are binary-coded decimal, four bits each, and are worked on many at a time in a binary integer. Nothing
 * here knows of a machine. The formats are those of chapter 8, "Decimal Instructions", of z/Architecture Principles of
 * Operation (SA22-7832).
 */
#ifndef RUNTIME_DECIMAL_PACKED_H
#define RUNTIME_DECIMAL_PACKED_H

#include <stdbool.h>

#include "frontend/decimal_codes.h"
#include "runtime/usual/decimal.h"
#include "support/bits.h"

enum { PACKED_MOST_BYTES = 16, PACKED_MOST_DIGITS = 31 };

#define TEN_TO_16 (DH_TEN_TO_8 * DH_TEN_TO_8)

typedef struct Packed {
    Uint128 digits;
    bool negative;
} Packed;

ALWAYS_INLINE bool digits_are_valid(Uint128 digits)
{
    return !(dh_codes_above_nine((uint64_t)digits) | dh_codes_above_nine(high_half(digits)));
}

/* Takes apart a field that is held as a number. Returns whether its digits and its sign are valid. */
ALWAYS_INLINE bool packed_from_field(Packed *number, Uint128 field)
{
    unsigned sign = (unsigned)field & 15;
    *number = (Packed){.digits = field >> 4, .negative = sign_is_minus(sign)};
    return sign_is_valid(sign) && digits_are_valid(number->digits);
}

/* Reads a field of `length` bytes. Returns whether its digits and its sign are valid. */
ALWAYS_INLINE bool packed_read(Packed *number, const uint8_t *bytes, unsigned length)
{
    return packed_from_field(number, get_be_wide(bytes, length));
}

/* Writes a field of `length` bytes, with a preferred sign. Digits that do not fit are lost. */
ALWAYS_INLINE void packed_write(Packed number, uint8_t *bytes, unsigned length)
{
    put_be_wide(bytes, length, number.digits << 4 | (number.negative ? SIGN_MINUS : SIGN_PLUS));
}

/* Returns whether a field of `length` bytes has room for the digits. */
ALWAYS_INLINE bool digits_fit(Uint128 digits, unsigned length)
{
    return !(digits >> (8 * length - 4));
}

ALWAYS_INLINE Uint128 six_where_carried(Uint128 carries)
{
    uint64_t low = ((uint64_t)(carries >> 4) & DH_EACH_DIGIT(1)) * 6;
    return join_halves(dh_six_where_carried(high_half(carries)), low);
}

/* These two work as dh_digits_add() and dh_digits_subtract() do, on 31 digits. A sum may have 32. */
ALWAYS_INLINE Uint128 digits_add(Uint128 a, Uint128 b)
{
    Uint128 biased = a + join_halves(DH_EACH_DIGIT(6) >> 4, DH_EACH_DIGIT(6)), sum = biased + b;
    return sum - six_where_carried(~(sum ^ biased ^ b));
}

ALWAYS_INLINE Uint128 digits_subtract(Uint128 larger, Uint128 smaller)
{
    Uint128 difference = larger - smaller;
    return difference - six_where_carried(difference ^ larger ^ smaller);
}

/* Adds signed numbers. A sum of zero may have either sign. */
ALWAYS_INLINE Packed packed_add(Packed a, Packed b)
{
    if (a.negative == b.negative)
        return (Packed){.digits = digits_add(a.digits, b.digits), .negative = a.negative};
    if (a.digits >= b.digits)
        return (Packed){.digits = digits_subtract(a.digits, b.digits), .negative = a.negative};
    return (Packed){.digits = digits_subtract(b.digits, a.digits), .negative = b.negative};
}

ALWAYS_INLINE Uint128 digits_to_binary(Uint128 digits)
{
    Uint128 low = dh_digits_to_binary((uint64_t)digits, 16);
    return high_half(digits) ? (Uint128)dh_digits_to_binary(high_half(digits), 16) * TEN_TO_16 + low : low;
}

/* Converts a number below 10 to the power 32 to digits. */
ALWAYS_INLINE Uint128 digits_from_binary(Uint128 value)
{
    if (value < TEN_TO_16)
        return dh_digits_from_binary((uint64_t)value);
    uint64_t high = high_half(value) ? (uint64_t)(value / TEN_TO_16) : (uint64_t)value / TEN_TO_16;
    return join_halves(dh_digits_from_binary(high), dh_digits_from_binary((uint64_t)value - high * TEN_TO_16));
}

#endif
