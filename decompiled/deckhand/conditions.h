/*
 * conditions.h - tests that also set the shared condition code, and the instructions on the bits of one byte.
 *
 * The C uses such a test in place of a plain comparison where the code may yet be seen: by an exit, by a routine that
 * is not known, or in the return address that BAL leaves in AMODE 24.
 */
#ifndef DECKHAND_CONDITIONS_H
#define DECKHAND_CONDITIONS_H

#include "operations.h"

/* Returns -1, 0 or 1, as strcmp() would. */
DH_INLINE int dh_keep_order_(uint8_t code)
{
    cc = code;
    return (code == DH_HIGH) - (code == DH_LOW);
}

/* `relation` is one of C's operators, as in dh_test_signed(r5, <=, 255). */
#define dh_test_signed(a, relation, b) (dh_keep_order_(dh_signed_order(a, b)) relation 0)
#define dh_test_unsigned(a, relation, b) (dh_keep_order_(dh_order(a, b)) relation 0)
#define dh_test_fields(a, relation, b) (dh_keep_order_(dh_compare(a, b)) relation 0)

/* Returns the bits that the mask selects. */
DH_INLINE uint32_t dh_test_mask(uint32_t value, uint32_t mask)
{
    cc = dh_test_bits(value, mask);
    return value & mask;
}

DH_INLINE uint8_t dh_change_bits_(void *field, uint32_t cleared, uint32_t flipped, int line)
{
    dh_byte *byte = dh_writable_(field, 1, line);
    *byte = (dh_byte)((*byte & ~cleared) ^ flipped);
    return *byte != 0;
}

DH_INLINE uint8_t dh_set_bits_(void *field, uint32_t bits, int line)
{
    return dh_change_bits_(field, bits, bits, line);
}

/* These give the condition code, which is 0 if the byte has become zero and otherwise 1. */
#define dh_set_bits(byte, bits) dh_set_bits_(DH_POINTER_(byte), bits, __LINE__)          /* OI */
#define dh_clear_bits(byte, bits) dh_change_bits_(DH_POINTER_(byte), bits, 0, __LINE__)  /* NI, with the other bits */
#define dh_invert_bits(byte, bits) dh_change_bits_(DH_POINTER_(byte), 0, bits, __LINE__) /* XI */

#endif
