/*
 * numeral_write.h - puts a number into a field. numeral.h reads it back.
 */
#ifndef LAYOUT_NUMERAL_WRITE_H
#define LAYOUT_NUMERAL_WRITE_H

#include "layout/record_layout.h"
#include "support/number/number.h"

/* Returns the radix in which numeral_write() takes a number for the item. */
static inline unsigned item_radix(const LayoutItem *item)
{
    return item->kind == ITEM_FLOAT ? item->radix : 10;
}

/*
 * Writes a packed, zoned, binary or floating-point item of at most 31 digits and without a binary scale. A decimal
 * item gets the sign C or D if `is_signed` is set, and otherwise F. Floating point is rounded to the nearest. Returns
 * false, with nothing written, if the number is too large, or if any other kind would lose a digit or the sign.
 */
bool numeral_write(Number number, const LayoutItem *item, uint8_t *bytes);

#endif
