/*
 * arithmetic.h - the binary arithmetic for which C has no operator, and the condition code.
 *
 * Every value is unsigned, so that an overflow wraps around as it does on the mainframe. A function whose name ends
 * with `_wide` is for 64 bits.
 */
#ifndef DECKHAND_ARITHMETIC_H
#define DECKHAND_ARITHMETIC_H

#include "storage.h"

/* The four condition codes, as they are called after a comparison and after arithmetic. */
enum { DH_EQUAL, DH_LOW, DH_HIGH };
enum { DH_ZERO, DH_MINUS, DH_PLUS, DH_OVERFLOW };

DH_INLINE bool dh_either(uint32_t code, uint32_t one, uint32_t other)
{
    return code == one || code == other;
}

/* Returns whether the mask of a branch selects a condition code. */
DH_INLINE bool dh_selects(uint32_t mask, uint32_t code)
{
    return mask >> (3 - code) & 1;
}

DH_INLINE uint64_t dh_join(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

DH_INLINE uint32_t dh_high_word(uint64_t value)
{
    return (uint32_t)(value >> 32);
}

/* Extends a word with its sign. */
DH_INLINE uint64_t dh_widen(uint32_t value)
{
    return (uint64_t)(int64_t)(int32_t)value;
}

DH_INLINE uint64_t dh_absolute_wide(uint64_t value)
{
    return (int64_t)value < 0 ? -value : value;
}

DH_INLINE uint32_t dh_absolute(uint32_t value)
{
    return (int32_t)value < 0 ? -value : value;
}

/* The shifts take the last six bits of their count. An arithmetic shift keeps the sign. */
DH_INLINE uint64_t dh_shift_left_wide(uint64_t value, uint32_t count)
{
    return value << (count & 63);
}

DH_INLINE uint64_t dh_shift_right_wide(uint64_t value, uint32_t count)
{
    return value >> (count & 63);
}

DH_INLINE uint64_t dh_shift_left_signed_wide(uint64_t value, uint32_t count)
{
    return (value & ~(uint64_t)INT64_MAX) | (value << (count & 63) & INT64_MAX);
}

DH_INLINE uint64_t dh_shift_right_signed_wide(uint64_t value, uint32_t count)
{
    return (uint64_t)((int64_t)value >> (count & 63));
}

DH_INLINE uint32_t dh_shift_left(uint32_t value, uint32_t count)
{
    return (uint32_t)dh_shift_left_wide(value, count);
}

DH_INLINE uint32_t dh_shift_right(uint32_t value, uint32_t count)
{
    return (uint32_t)dh_shift_right_wide(value, count);
}

DH_INLINE uint32_t dh_shift_left_signed(uint32_t value, uint32_t count)
{
    return (value & ~(uint32_t)INT32_MAX) | (dh_shift_left(value, count) & INT32_MAX);
}

DH_INLINE uint32_t dh_shift_right_signed(uint32_t value, uint32_t count)
{
    return (uint32_t)dh_shift_right_signed_wide(dh_widen(value), count);
}

DH_INLINE uint64_t dh_divide_(uint64_t dividend, uint32_t divisor, int line)
{
    int64_t a = (int64_t)dividend, b = (int32_t)divisor;
    if (b == 0 || a == INT64_MIN || a / b != (int32_t)(a / b))
        deckhand_refuse_division(line);
    return dh_join((uint32_t)(a % b), (uint32_t)(a / b));
}

/* Divides signed numbers. The result has the remainder in its high word and the quotient in its low word. */
#define dh_divide(dividend, divisor) dh_divide_(dividend, divisor, __LINE__)
#define dh_quotient(dividend, divisor) ((uint32_t)dh_divide(dividend, divisor))
#define dh_remainder(dividend, divisor) dh_high_word(dh_divide(dividend, divisor))

/* Each of the remaining functions returns the condition code of an operation. */
DH_INLINE uint8_t dh_order_wide(uint64_t a, uint64_t b)
{
    return (uint8_t)((a < b) | (a > b) << 1);
}

DH_INLINE uint8_t dh_signed_order_wide(uint64_t a, uint64_t b)
{
    return (uint8_t)(((int64_t)a < (int64_t)b) | ((int64_t)a > (int64_t)b) << 1);
}

DH_INLINE uint8_t dh_sign_wide(uint64_t value)
{
    return dh_signed_order_wide(value, 0);
}

DH_INLINE uint8_t dh_sign_of_absolute_wide(uint64_t result)
{
    return (int64_t)result < 0 ? DH_OVERFLOW : dh_sign_wide(result);
}

DH_INLINE uint8_t dh_sign_of_sum_wide(uint64_t a, uint64_t b)
{
    int64_t sum;
    return __builtin_add_overflow((int64_t)a, (int64_t)b, &sum) ? DH_OVERFLOW : dh_sign_wide(a + b);
}

DH_INLINE uint8_t dh_sign_of_difference_wide(uint64_t a, uint64_t b)
{
    int64_t difference;
    return __builtin_sub_overflow((int64_t)a, (int64_t)b, &difference) ? DH_OVERFLOW : dh_sign_wide(a - b);
}

DH_INLINE uint8_t dh_sign_of_shift_wide(uint64_t value, uint32_t count)
{
    uint64_t result = dh_shift_left_wide(value, count);
    return dh_shift_right_signed_wide(result, count) != value ? DH_OVERFLOW : dh_sign_wide(result);
}

/* A logical sum or difference has 2 for a carry, plus 1 if it is not zero. */
DH_INLINE uint8_t dh_carry_of_sum_wide(uint64_t a, uint64_t b)
{
    return (uint8_t)((a + b != 0) | (a + b < a) << 1);
}

DH_INLINE uint8_t dh_carry_of_difference_wide(uint64_t a, uint64_t b)
{
    return (uint8_t)((a != b) | (a >= b) << 1);
}

DH_INLINE uint8_t dh_nonzero_wide(uint64_t value)
{
    return value != 0;
}

/* TEST UNDER MASK gives 0 if the selected bits are all zeros, 3 if they are all ones, and otherwise 1. */
DH_INLINE uint8_t dh_test_bits(uint32_t value, uint32_t mask)
{
    if ((value & mask) == 0)
        return 0;
    return (value & mask) == mask ? 3 : 1;
}

/* TMLL and its kin give 2 for mixed bits whose leftmost is one. */
DH_INLINE uint8_t dh_test_leftmost(uint32_t value, uint32_t mask)
{
    uint8_t code = dh_test_bits(value, mask);
    return code == 1 && (value & mask) > (~value & mask) ? 2 : code;
}

/* At the left of 64 bits, words carry and overflow as they do by themselves. */
#define dh_order(a, b) dh_order_wide((uint32_t)(a), (uint32_t)(b))
#define dh_signed_order(a, b) dh_signed_order_wide(dh_widen(a), dh_widen(b))
#define dh_sign(value) dh_sign_wide(dh_widen(value))
#define dh_sign_of_absolute(result) dh_sign_of_absolute_wide(dh_widen(result))
#define dh_sign_of_sum(a, b) dh_sign_of_sum_wide(dh_join(a, 0), dh_join(b, 0))
#define dh_sign_of_difference(a, b) dh_sign_of_difference_wide(dh_join(a, 0), dh_join(b, 0))
#define dh_sign_of_shift(value, count) dh_sign_of_shift_wide(dh_join(value, 0), count)
#define dh_carry_of_sum(a, b) dh_carry_of_sum_wide(dh_join(a, 0), dh_join(b, 0))
#define dh_carry_of_difference(a, b) dh_carry_of_difference_wide(dh_join(a, 0), dh_join(b, 0))
#define dh_nonzero(value) dh_nonzero_wide((uint32_t)(value))

#endif
