/*
 * decimal.h - the instructions on fields of decimal digits. They are named as those in operations.h are.
 *
 * The usual case, of short fields whose lengths the compiler knows, is inline. Every other goes to the library, as does
 * every exception, before anything has been changed.
 */
#ifndef DECKHAND_DECIMAL_H
#define DECKHAND_DECIMAL_H

#include "operations.h"
#include "runtime/usual/decimal.h"

enum { DH_ZONED_MOST_BYTES = 16 };

DH_INLINE bool dh_is_within_(size_t size, size_t most)
{
    return __builtin_constant_p(size) && size <= most;
}

DH_INLINE uint64_t dh_get_field_(const void *field, size_t size)
{
    return dh_get_number_(dh_bytes_(field), size);
}

/* Returns whether the compiler knows the sizes to be short enough, and the access needs no further check. */
DH_INLINE bool dh_are_usual_(const void *to, size_t to_size, size_t to_most, const void *from, size_t from_size,
                             size_t from_most)
{
    return dh_is_within_(to_size, to_most) && dh_is_within_(from_size, from_most) && dh_may_read_(from, from_size) &&
           dh_may_write_(to, to_size);
}

DH_INLINE uint8_t dh_calculate_(unsigned opcode, dh_packed_operation *operation, void *to, size_t to_size,
                                const void *from, size_t from_size, int line)
{
    if (dh_are_usual_(to, to_size, DH_PACKED_MOST_BYTES, from, from_size, DH_PACKED_MOST_BYTES)) {
        uint64_t result = operation(dh_get_field_(to, to_size), to_size, dh_get_field_(from, from_size), from_size);
        if (DH_LIKELY(result != DH_PACKED_UNUSUAL)) {
            dh_put_number_(dh_bytes_(to), to_size, result);
            return dh_packed_code(result);
        }
    }
    return dh_operate_(opcode, to, to_size, from, from_size, line);
}

DH_INLINE uint8_t dh_compare_decimal_(const void *first, size_t first_size, const void *second, size_t second_size,
                                      int line)
{
    if (dh_is_within_(first_size, DH_PACKED_MOST_BYTES) && dh_is_within_(second_size, DH_PACKED_MOST_BYTES) &&
        dh_may_read_(first, first_size) && dh_may_read_(second, second_size)) {
        uint64_t a = dh_get_field_(first, first_size), b = dh_get_field_(second, second_size);
        if (dh_packed_is_valid(a) && dh_packed_is_valid(b))
            return dh_signed_order_wide((uint64_t)dh_packed_rank(a), (uint64_t)dh_packed_rank(b));
    }
    return dh_operate_(0xF9, first, first_size, second, second_size, line);
}

DH_INLINE uint8_t dh_shift_and_round_(void *field, size_t size, uint32_t count, unsigned digit, int line)
{
    if (dh_is_within_(size, DH_PACKED_MOST_BYTES) && dh_may_write_(field, size)) {
        uint64_t result = dh_packed_shifted(dh_get_field_(field, size), size, (int)dh_sign_extend(count, 6), digit);
        if (DH_LIKELY(result != DH_PACKED_UNUSUAL)) {
            dh_put_number_(dh_bytes_(field), size, result);
            return dh_packed_code(result);
        }
    }
    return (uint8_t)deckhand_shift_and_round(dh_place_(field), size, count, digit, line);
}

DH_INLINE void dh_pack_(void *to, size_t to_size, const void *from, size_t from_size, int line)
{
    if (!dh_are_usual_(to, to_size, DH_PACKED_MOST_BYTES, from, from_size, DH_ZONED_MOST_BYTES) ||
        DH_UNLIKELY(dh_overlap_(to, to_size, from, from_size))) {
        dh_operate_(0xF2, to, to_size, from, from_size, line);
        return;
    }
    size_t left_size = from_size > 8 ? from_size - 8 : 0;
    uint64_t left = left_size ? dh_get_field_(from, left_size) : 0;
    uint64_t right = dh_get_number_(dh_bytes_(from) + left_size, from_size - left_size);
    dh_put_number_(dh_bytes_(to), to_size, dh_packed_from_zoned(left, right));
}

DH_INLINE void dh_unpack_(void *to, size_t to_size, const void *from, size_t from_size, int line)
{
    if (!dh_are_usual_(to, to_size, DH_ZONED_MOST_BYTES, from, from_size, DH_PACKED_MOST_BYTES) ||
        DH_UNLIKELY(dh_overlap_(to, to_size, from, from_size))) {
        dh_operate_(0xF3, to, to_size, from, from_size, line);
        return;
    }
    uint64_t field = dh_get_field_(from, from_size);
    size_t left_size = to_size > 8 ? to_size - 8 : 0;
    if (left_size)
        dh_put_number_(dh_bytes_(to), left_size, dh_digits_to_zoned((uint32_t)(field >> 36)));
    dh_put_number_(dh_bytes_(to) + left_size, to_size - left_size, dh_zoned_from_packed(field));
}

DH_INLINE uint32_t dh_convert_to_binary_(const void *field, int line)
{
    if (dh_may_read_(field, 8)) {
        uint64_t packed = dh_get_field_(field, 8);
        int64_t value = dh_packed_to_binary(packed);
        if (dh_packed_is_valid(packed) && DH_LIKELY(value == (int32_t)value))
            return (uint32_t)value;
    }
    return deckhand_convert_to_binary(dh_place_(field), line);
}

#define DH_TWO_LENGTHS_(function, first, second) function(DH_SIZED_(first), DH_SIZED_(second), __LINE__)
#define DH_CALCULATE_(opcode, operation, to, from)                                                                     \
    dh_calculate_(opcode, operation, DH_SIZED_(to), DH_SIZED_(from), __LINE__)

#define dh_pack(to, from) DH_TWO_LENGTHS_(dh_pack_, to, from)                                     /* PACK */
#define dh_unpack(to, from) DH_TWO_LENGTHS_(dh_unpack_, to, from)                                 /* UNPK */
#define dh_compare_decimal(first, second) DH_TWO_LENGTHS_(dh_compare_decimal_, first, second)     /* CP */
#define dh_zero_and_add(to, from) DH_CALCULATE_(0xF8, dh_packed_copy, to, from)                   /* ZAP */
#define dh_add_decimal(to, from) DH_CALCULATE_(0xFA, dh_packed_sum, to, from)                     /* AP */
#define dh_subtract_decimal(to, from) DH_CALCULATE_(0xFB, dh_packed_difference, to, from)         /* SP */
#define dh_multiply_decimal(to, by) DH_CALCULATE_(0xFC, dh_packed_product, to, by)                /* MP */
#define dh_divide_decimal(to, by) DH_CALCULATE_(0xFD, dh_packed_quotient, to, by)                 /* DP */
#define dh_edit(pattern, number) DH_ONE_LENGTH_(0xDE, pattern, number)                            /* ED */
#define dh_edit_and_mark(pattern, number) DH_ONE_LENGTH_(0xDF, pattern, number)                   /* EDMK may set r1. */
#define dh_move_with_offset(to, from) dh_operate_(0xF1, DH_SIZED_(to), DH_SIZED_(from), __LINE__) /* MVO */

/* SRP shifts left by a positive number of digits, and right by a negative one. */
#define dh_shift_and_round(field, shift, digit)                                                                        \
    dh_shift_and_round_(DH_SIZED_(field), (uint32_t)(shift), digit, __LINE__)
#define dh_convert_to_binary(field) dh_convert_to_binary_(DH_POINTER_(field), __LINE__) /* CVB */
#define dh_convert_to_decimal(field, value)                                                                            \
    dh_store_(DH_POINTER_(field), 8, dh_packed_from_binary((int32_t)(value)), __LINE__) /* CVD */

#endif
