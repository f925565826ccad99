/*
 * operations.h - the instructions on fields of characters.
 *
 * An operation has the name of its routine in deckhand's instruction table, and gives the condition code if the
 * instruction sets one. Where the instruction has one length, that is the first field's.
 */
#ifndef DECKHAND_OPERATIONS_H
#define DECKHAND_OPERATIONS_H

#include "arithmetic.h"
#include "runtime/usual/tables.h"

DH_INLINE uint8_t dh_operate_(unsigned opcode, const void *first, size_t first_size, const void *second,
                              size_t second_size, int line)
{
    return (uint8_t)deckhand_operate(opcode, dh_place_(first), first_size, dh_place_(second), second_size, line);
}

#define DH_ONE_LENGTH_(opcode, first, second) dh_operate_(opcode, DH_SIZED_(first), DH_POINTER_(second), 1, __LINE__)

/* Moves from `piece` to twice as many bytes, as two pieces that may overlap. */
DH_INLINE void dh_move_ends_(dh_byte *to, const dh_byte *from, size_t size, size_t piece)
{
    uint64_t head, tail;
    __builtin_memcpy(&head, from, piece);
    __builtin_memcpy(&tail, from + size - piece, piece);
    __builtin_memcpy(to, &head, piece);
    __builtin_memcpy(to + size - piece, &tail, piece);
}

/* Moves up to 16 bytes with no branch on their number. The bytes behind the target are stored as they were. */
DH_INLINE void dh_move_blended_(dh_byte *to, const dh_byte *from, size_t size)
{
    static const uint64_t ones_then_zeros[] = {UINT64_MAX, UINT64_MAX, 0, 0};
    dh_vector_ taken = dh_get_vector_((const dh_byte *)ones_then_zeros + 16 - size);
    dh_vector_ bytes = (dh_get_vector_(from) & taken) | (dh_get_vector_(to) & ~taken);
    __builtin_memcpy(to, &bytes, sizeof bytes);
}

DH_INLINE void dh_move_(void *to, const void *from, size_t size, int line)
{
    /* MVC goes from left to right, so it spreads the first bytes if its target begins inside its source. */
    bool spreads = (uintptr_t)to - (uintptr_t)from - 1 < size - 1;
    if (spreads || !dh_may_read_(from, size) || !dh_may_write_(to, size))
        dh_operate_(0xD2, to, size, from, 1, line);
    else if (size > 16)
        __builtin_memmove(dh_bytes_(to), dh_bytes_(from), size);
    else if (!__builtin_constant_p(size))
        dh_move_blended_(dh_bytes_(to), dh_bytes_(from), size);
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

/* Puts the address of a field's byte into R1, whose first byte stays in AMODE 24. */
DH_INLINE void dh_mark_(const void *field, size_t offset)
{
    r1 = (DH_AMODE == 24 ? r1 & 0xFF000000 : 0) | (uint32_t)(dh_place_(field) + offset);
}

/* Returns whether two fields have a byte in common. */
DH_INLINE bool dh_overlap_(const void *a, size_t a_size, const void *b, size_t b_size)
{
    return (uintptr_t)a - (uintptr_t)b + a_size - 1 < a_size + b_size - 1;
}

/* Translates eight bytes at a time. Those that lie behind the field are stored as they were. */
static inline void dh_translate_bytes_(dh_byte *bytes, size_t size, const dh_byte *table)
{
    for (size_t at = 0; at < size; at += 8) {
        uint64_t piece, kept = size - at < 8 ? UINT64_MAX << 8 * (size - at) : 0;
        __builtin_memcpy(&piece, bytes + at, 8);
        piece = (piece & kept) | (dh_eight_entries(bytes + at, table) & ~kept);
        __builtin_memcpy(bytes + at, &piece, 8);
    }
}

DH_INLINE void dh_translate_(void *field, size_t size, const void *table, int line)
{
    if (dh_may_read_(table, DH_TABLE_BYTES) && dh_may_write_(field, size) &&
        !dh_overlap_(field, size, table, DH_TABLE_BYTES))
        dh_translate_bytes_(dh_bytes_(field), size, dh_bytes_(table));
    else
        dh_operate_(0xDC, field, size, table, 1, line);
}

DH_INLINE uint8_t dh_translate_and_test_(const void *field, size_t size, const void *table, int line)
{
    if (!dh_may_read_(table, DH_TABLE_BYTES) || !dh_may_read_(field, size))
        return dh_operate_(0xDD, field, size, table, 1, line);
    size_t skipped = dh_count_skipped(dh_bytes_(field), size, dh_bytes_(table));
    if (skipped == size)
        return 0;
    r2 = (r2 & 0xFFFFFF00) | dh_bytes_(table)[dh_bytes_(field)[skipped]];
    dh_mark_(field, skipped);
    return skipped + 1 < size ? 1 : 2;
}

#define dh_move(to, from) dh_move_(DH_POINTER_(to), DH_POINTER_(from), sizeof(to), __LINE__) /* MVC */
#define dh_fill(field, byte) dh_fill_(DH_SIZED_(field), byte, __LINE__)                      /* MVI and MVC */
#define dh_clear(field) dh_fill(field, 0)                                                    /* XC with itself */
#define dh_compare(first, second)                                                                                      \
    dh_compare_(DH_POINTER_(first), DH_POINTER_(second), sizeof(first), __LINE__) /* CLC */
#define dh_equal(first, second)                                                                                        \
    dh_equal_(DH_POINTER_(first), DH_POINTER_(second), sizeof(first), __LINE__)                  /* CLC and BE */
#define dh_move_numerics(to, from) DH_ONE_LENGTH_(0xD1, to, from)                                /* MVN */
#define dh_move_zones(to, from) DH_ONE_LENGTH_(0xD3, to, from)                                   /* MVZ */
#define dh_move_inverse(to, last) DH_ONE_LENGTH_(0xE8, to, last)                                 /* MVCIN */
#define dh_and_characters(to, from) DH_ONE_LENGTH_(0xD4, to, from)                               /* NC */
#define dh_or_characters(to, from) DH_ONE_LENGTH_(0xD6, to, from)                                /* OC */
#define dh_xor_characters(to, from) DH_ONE_LENGTH_(0xD7, to, from)                               /* XC */
#define dh_translate(field, table) dh_translate_(DH_SIZED_(field), DH_POINTER_(table), __LINE__) /* TR */
/* TRT may set r1 and r2. */
#define dh_translate_and_test(field, table) dh_translate_and_test_(DH_SIZED_(field), DH_POINTER_(table), __LINE__)

/* Carries out the instruction with these bytes on the shared registers, as in dh_execute(0xB2550024). */
#define dh_execute(instruction) deckhand_execute(instruction, __LINE__)

/* MVCL and CLCL take the numbers of two even shared registers, each with an address and with a length in the next. */
#define dh_move_long(to, from) dh_execute(0x0E00 | (to) << 4 | (from))
#define dh_compare_long(first, second) dh_execute(0x0F00 | (first) << 4 | (second))

#endif
