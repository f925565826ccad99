/*
 * operations.h - the instructions on fields of characters and of decimal digits.
 *
 * An operation has the name of its routine in deckhand's instruction table, and gives the condition code if the
 * instruction sets one. Where the instruction has one length, that is the first field's.
 */
#ifndef DECKHAND_OPERATIONS_H
#define DECKHAND_OPERATIONS_H

#include "arithmetic.h"

DH_INLINE uint8_t dh_operate_(unsigned opcode, const void *first, size_t first_size, const void *second,
                              size_t second_size, int line)
{
    return (uint8_t)deckhand_operate(opcode, dh_place_(first), first_size, dh_place_(second), second_size, line);
}

#define DH_ONE_LENGTH_(opcode, first, second) dh_operate_(opcode, first, sizeof(first), second, 1, __LINE__)
#define DH_TWO_LENGTHS_(opcode, first, second)                                                                         \
    dh_operate_(opcode, first, sizeof(first), second, sizeof(second), __LINE__)

/* Moves from `piece` to twice as many bytes, as two pieces that may overlap. */
DH_INLINE void dh_move_ends_(dh_byte *to, const dh_byte *from, size_t size, size_t piece)
{
    uint64_t head, tail;
    __builtin_memcpy(&head, from, piece);
    __builtin_memcpy(&tail, from + size - piece, piece);
    __builtin_memcpy(to, &head, piece);
    __builtin_memcpy(to + size - piece, &tail, piece);
}

DH_INLINE void dh_move_(void *to, const void *from, size_t size, int line)
{
    /* MVC goes from left to right, so it spreads the first bytes if its target begins inside its source. */
    bool spreads = (uintptr_t)to - (uintptr_t)from - 1 < size - 1;
    if (spreads || !dh_may_read_(from, size) || !dh_may_write_(to, size))
        dh_operate_(0xD2, to, size, from, 1, line);
    else if (size > 16)
        __builtin_memmove(dh_bytes_(to), dh_bytes_(from), size);
    else if (size >= 8)
        dh_move_ends_(dh_bytes_(to), dh_bytes_(from), size, 8);
    else if (size >= 4)
        dh_move_ends_(dh_bytes_(to), dh_bytes_(from), size, 4);
    else if (size >= 2)
        dh_move_ends_(dh_bytes_(to), dh_bytes_(from), size, 2);
    else
        *dh_bytes_(to) = *dh_bytes_(from);
}

DH_INLINE void dh_fill_(void *field, size_t size, uint32_t byte, int line)
{
    __builtin_memset(dh_writable_(field, size, line), (int)byte, size);
}

DH_INLINE uint8_t dh_compare_(const void *first, const void *second, size_t size, int line)
{
    if (!dh_may_read_(first, size) || !dh_may_read_(second, size))
        return dh_operate_(0xD5, first, size, second, 1, line);
    if (size <= 4)
        return dh_order(dh_get_word_(dh_bytes_(first), size), dh_get_word_(dh_bytes_(second), size));
    return dh_sign((uint32_t)__builtin_memcmp(dh_bytes_(first), dh_bytes_(second), size));
}

DH_INLINE bool dh_equal_(const void *first, const void *second, size_t size, int line)
{
    if (!dh_may_read_(first, size) || !dh_may_read_(second, size))
        return dh_operate_(0xD5, first, size, second, 1, line) == DH_EQUAL;
    return __builtin_memcmp(dh_bytes_(first), dh_bytes_(second), size) == 0;
}

#define dh_move(to, from) dh_move_(to, from, sizeof(to), __LINE__)                    /* MVC */
#define dh_fill(field, byte) dh_fill_(field, sizeof(field), byte, __LINE__)           /* MVI and MVC */
#define dh_clear(field) dh_fill(field, 0)                                             /* XC with itself */
#define dh_compare(first, second) dh_compare_(first, second, sizeof(first), __LINE__) /* CLC */
#define dh_equal(first, second) dh_equal_(first, second, sizeof(first), __LINE__)     /* CLC and BE */
#define dh_move_numerics(to, from) DH_ONE_LENGTH_(0xD1, to, from)                     /* MVN */
#define dh_move_zones(to, from) DH_ONE_LENGTH_(0xD3, to, from)                        /* MVZ */
#define dh_move_inverse(to, last) DH_ONE_LENGTH_(0xE8, to, last)                      /* MVCIN */
#define dh_and_characters(to, from) DH_ONE_LENGTH_(0xD4, to, from)                    /* NC */
#define dh_or_characters(to, from) DH_ONE_LENGTH_(0xD6, to, from)                     /* OC */
#define dh_xor_characters(to, from) DH_ONE_LENGTH_(0xD7, to, from)                    /* XC */
#define dh_translate(field, table) DH_ONE_LENGTH_(0xDC, field, table)                 /* TR */
#define dh_translate_and_test(field, table) DH_ONE_LENGTH_(0xDD, field, table)        /* TRT, which may set r1, r2 */
#define dh_edit(pattern, number) DH_ONE_LENGTH_(0xDE, pattern, number)                /* ED */
#define dh_edit_and_mark(pattern, number) DH_ONE_LENGTH_(0xDF, pattern, number)       /* EDMK, which may set r1 */
#define dh_move_with_offset(to, from) DH_TWO_LENGTHS_(0xF1, to, from)                 /* MVO */
#define dh_pack(to, from) DH_TWO_LENGTHS_(0xF2, to, from)                             /* PACK */
#define dh_unpack(to, from) DH_TWO_LENGTHS_(0xF3, to, from)                           /* UNPK */
#define dh_zero_and_add(to, from) DH_TWO_LENGTHS_(0xF8, to, from)                     /* ZAP */
#define dh_compare_decimal(first, second) DH_TWO_LENGTHS_(0xF9, first, second)        /* CP */
#define dh_add_decimal(to, from) DH_TWO_LENGTHS_(0xFA, to, from)                      /* AP */
#define dh_subtract_decimal(to, from) DH_TWO_LENGTHS_(0xFB, to, from)                 /* SP */
#define dh_multiply_decimal(to, by) DH_TWO_LENGTHS_(0xFC, to, by)                     /* MP */
#define dh_divide_decimal(to, by) DH_TWO_LENGTHS_(0xFD, to, by)                       /* DP */

DH_INLINE uint8_t dh_shift_and_round_(void *field, size_t size, int shift, unsigned digit, int line)
{
    return (uint8_t)deckhand_shift_and_round(dh_place_(field), size, (uint32_t)shift, digit, line);
}

/* SRP shifts left by a positive number of digits, and right by a negative one. */
#define dh_shift_and_round(field, shift, digit) dh_shift_and_round_(field, sizeof(field), (int)(shift), digit, __LINE__)
#define dh_convert_to_binary(field) deckhand_convert_to_binary(dh_place_(field), __LINE__)                 /* CVB */
#define dh_convert_to_decimal(field, value) deckhand_convert_to_decimal(dh_place_(field), value, __LINE__) /* CVD */

/* Carries out the instruction with these bytes on the shared registers, as in dh_execute(0xB2550024). */
#define dh_execute(instruction) deckhand_execute(instruction, __LINE__)

/* MVCL and CLCL take the numbers of two even shared registers, each with an address and with a length in the next. */
#define dh_move_long(to, from) dh_execute(0x0E00 | (to) << 4 | (from))
#define dh_compare_long(first, second) dh_execute(0x0F00 | (first) << 4 | (second))

#endif
