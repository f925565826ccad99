/*
 * decimal.h - packed decimal arithmetic on fields of up to eight bytes.
 *
 * A field is held as a binary integer, with its sign: -123 is 0x123D. An operation returns the new first operand. For
 * an invalid operand, an overflow or any other exception it returns DH_PACKED_UNUSUAL, and leaves the instruction to
 * the general code in the interpreter's routine.
 */
#ifndef RUNTIME_USUAL_DECIMAL_H
#define RUNTIME_USUAL_DECIMAL_H

#include "digits.h"

/* No result is DH_PACKED_UNUSUAL, since that has no sign. */
enum { DH_PACKED_MOST_BYTES = 8, DH_PACKED_UNUSUAL = 0 };

typedef uint64_t dh_packed_operation(uint64_t a, size_t a_size, uint64_t b, size_t b_size);

/* The sign must be the only code above 9. */
DH_INLINE bool dh_packed_is_valid(uint64_t field)
{
    return DH_LIKELY(dh_codes_above_nine(field) == 8);
}

/* The minus signs are B and D, which is B + 2. */
DH_INLINE bool dh_packed_is_minus(uint64_t field)
{
    return ((field - 0xB) & (15 - 2)) == 0;
}

/* Joins digits and a preferred sign, which is C or D. */
DH_INLINE uint64_t dh_packed_of(uint64_t digits, bool is_minus)
{
    return digits << 4 | (0xCU + is_minus);
}

/* Returns whether a field of `size` bytes has room for the digits. */
DH_INLINE bool dh_packed_holds(size_t size, uint64_t digits)
{
    return DH_LIKELY(digits >> (8 * size - 4) == 0);
}

/* Makes the result of an instruction that sets the condition code, where a zero is always positive. */
DH_INLINE uint64_t dh_packed_result(uint64_t digits, bool is_minus, size_t size)
{
    if (!dh_packed_holds(size, digits))
        return DH_PACKED_UNUSUAL;
    if (DH_UNLIKELY(is_minus) && DH_LIKELY(digits != 0))
        return dh_packed_of(digits, true);
    return dh_packed_of(digits, false);
}

/* Returns the condition code for such a result. */
DH_INLINE uint8_t dh_packed_code(uint64_t result)
{
    return (uint8_t)(result >> 4 == 0 ? 0 : 2 - (result & 1));
}

/* Returns the digits as a signed binary number. That is not their value, but it keeps their order. */
DH_INLINE int64_t dh_packed_rank(uint64_t field)
{
    return dh_packed_is_minus(field) ? -(int64_t)(field >> 4) : (int64_t)(field >> 4);
}

DH_INLINE uint64_t dh_packed_magnitude(uint64_t field, size_t size)
{
    return dh_digits_to_binary(field >> 4, 2 * size - 1);
}

/* Returns a 6 in each digit whose left neighbour has its lowest bit on in `carries`: 0x1010 -> 0x0606. */
DH_INLINE uint64_t dh_six_where_carried(uint64_t carries)
{
    return (carries >> 4 & DH_EACH_DIGIT(1)) * 6;
}

/*
 * Adds up to 15 digits. With 6 added to each first, a digit carries in binary exactly when it does in decimal. The 6 is
 * then taken back from the digits that did not carry: 28 + 15 -> 8E + 15 = A3 -> 43.
 */
DH_INLINE uint64_t dh_digits_add(uint64_t a, uint64_t b)
{
    uint64_t biased = a + (DH_EACH_DIGIT(6) >> 4), sum = biased + b;
    return sum - dh_six_where_carried(~(sum ^ biased ^ b));
}

/* A digit that borrows gets 16 in binary where it should get 10, so 6 is taken from it: 43 - 15 -> 2E -> 28. */
DH_INLINE uint64_t dh_digits_subtract(uint64_t larger, uint64_t smaller)
{
    uint64_t difference = larger - smaller;
    return difference - dh_six_where_carried(difference ^ larger ^ smaller);
}

static inline uint64_t dh_packed_signed_sum(uint64_t a, size_t size, uint64_t b, bool subtracts)
{
    if (!dh_packed_is_valid(a) || !dh_packed_is_valid(b))
        return DH_PACKED_UNUSUAL;
    uint64_t x = a >> 4, y = b >> 4;
    bool is_minus = dh_packed_is_minus(a);
    if (is_minus == (dh_packed_is_minus(b) != subtracts))
        return dh_packed_result(dh_digits_add(x, y), is_minus, size);
    if (x >= y)
        return dh_packed_result(dh_digits_subtract(x, y), is_minus, size);
    return dh_packed_result(dh_digits_subtract(y, x), !is_minus, size);
}

/* AP */
DH_INLINE uint64_t dh_packed_sum(uint64_t a, size_t a_size, uint64_t b, size_t b_size)
{
    (void)b_size;
    return dh_packed_signed_sum(a, a_size, b, false);
}

/* SP */
DH_INLINE uint64_t dh_packed_difference(uint64_t a, size_t a_size, uint64_t b, size_t b_size)
{
    (void)b_size;
    return dh_packed_signed_sum(a, a_size, b, true);
}

/* ZAP */
static inline uint64_t dh_packed_copy(uint64_t a, size_t a_size, uint64_t b, size_t b_size)
{
    (void)a, (void)b_size;
    return dh_packed_is_valid(b) ? dh_packed_result(b >> 4, dh_packed_is_minus(b), a_size) : DH_PACKED_UNUSUAL;
}

/* MP needs as many bytes of leading zeros in its first operand as the second is long. */
static inline uint64_t dh_packed_product(uint64_t a, size_t a_size, uint64_t b, size_t b_size)
{
    if (b_size >= a_size || !dh_packed_is_valid(a) || !dh_packed_is_valid(b) ||
        !dh_packed_holds(a_size - b_size, a >> 4))
        return DH_PACKED_UNUSUAL;
    uint64_t product = dh_packed_magnitude(a, a_size - b_size) * dh_packed_magnitude(b, b_size);
    return dh_packed_of(dh_digits_from_binary(product), dh_packed_is_minus(a) != dh_packed_is_minus(b));
}

/* DP gives the quotient, and on its right the remainder, which is as long as the divisor. */
static inline uint64_t dh_packed_quotient(uint64_t a, size_t a_size, uint64_t b, size_t b_size)
{
    /* The quotient fits only if the dividend, less as many digits as the quotient has, is below the divisor. */
    if (b_size >= a_size || !dh_packed_is_valid(a) || !dh_packed_is_valid(b) || a >> 8 * (a_size - b_size) >= b >> 4)
        return DH_PACKED_UNUSUAL;
    uint64_t dividend = dh_packed_magnitude(a, a_size), divisor = dh_packed_magnitude(b, b_size);
    bool is_minus = dh_packed_is_minus(a);
    return dh_packed_of(dh_digits_from_binary(dividend / divisor), is_minus != dh_packed_is_minus(b)) << 8 * b_size |
           dh_packed_of(dh_digits_from_binary(dividend % divisor), is_minus);
}

/* SRP shifts left by a positive number of digits. To the right it adds `rounding` to the leftmost digit that is lost.
 */
static inline uint64_t dh_packed_shifted(uint64_t field, size_t size, int shift, unsigned rounding)
{
    int room = 2 * (int)size - 1;
    if (shift > room || shift < -room || rounding > 9 || !dh_packed_is_valid(field))
        return DH_PACKED_UNUSUAL;
    uint64_t digits = field >> 4;
    if (shift < 0)
        digits = dh_digits_add(digits >> 4 * (-shift - 1), rounding) >> 4;
    else if (DH_LIKELY(digits >> 4 * (room - shift) == 0))
        digits <<= 4 * shift;
    else
        return DH_PACKED_UNUSUAL;
    return dh_packed_result(digits, dh_packed_is_minus(field), size);
}

/* Gives the value of a valid field of eight bytes, as CVB needs it. */
static inline int64_t dh_packed_to_binary(uint64_t field)
{
    int64_t magnitude = (int64_t)dh_packed_magnitude(field, DH_PACKED_MOST_BYTES);
    return dh_packed_is_minus(field) ? -magnitude : magnitude;
}

/* CVD */
static inline uint64_t dh_packed_from_binary(int32_t value)
{
    return dh_packed_of(dh_digits_from_binary(value < 0 ? -(uint32_t)value : (uint32_t)value), value < 0);
}

#endif
