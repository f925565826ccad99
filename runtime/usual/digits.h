/* digits.h - conversions of up to 16 decimal digits, which have four bits each in a binary integer. */
#ifndef RUNTIME_USUAL_DIGITS_H
#define RUNTIME_USUAL_DIGITS_H

#include "inline.h"

/* DH_EACH_DIGIT(6) is 0x6666666666666666. */
#define DH_EACH_DIGIT(value) (UINT64_C(0x1111111111111111) * (value))
#define DH_TEN_TO_8 UINT64_C(100000000)

/* Returns the 8 bit of each code above 9. Such a code has that bit on together with its 4 bit or its 2 bit. */
DH_INLINE uint64_t dh_codes_above_nine(uint64_t codes)
{
    return codes & (codes << 1 | codes << 2) & DH_EACH_DIGIT(8);
}

/*
 * Converts digits to binary by joining neighbouring groups. Each step takes away the amount by which the left group of
 * a pair is overvalued: 0x1234 -> 0x0C22, which is 12 and 34, -> 0x04D2, which is 1234. The groups of four digits are
 * then joined all at once. A number that is known to have at most `count` digits needs fewer steps.
 */
DH_INLINE uint64_t dh_digits_to_binary(uint64_t digits, size_t count)
{
    const uint64_t excess = 0x10000 - 10000;
    uint64_t twos = digits - (digits >> 4 & UINT64_C(0x0F0F0F0F0F0F0F0F)) * (0x10 - 10);
    uint64_t fours = count > 2 ? twos - (twos >> 8 & UINT64_C(0x00FF00FF00FF00FF)) * (0x100 - 100) : twos;
    uint64_t second = count > 4 ? fours >> 16 : 0, third = count > 8 ? fours >> 32 : 0;
    uint64_t fourth = count > 12 ? fours >> 48 : 0;
    return fours - second * excess - third * (excess * 10000) - fourth * (excess * DH_TEN_TO_8);
}

/* These list all hexadecimal numbers that have one, two, three or four decimal digits behind a prefix. */
#define DH_ONES_(p) p##0, p##1, p##2, p##3, p##4, p##5, p##6, p##7, p##8, p##9
#define DH_TENS_(p)                                                                                                    \
    DH_ONES_(p##0), DH_ONES_(p##1), DH_ONES_(p##2), DH_ONES_(p##3), DH_ONES_(p##4), DH_ONES_(p##5), DH_ONES_(p##6),    \
        DH_ONES_(p##7), DH_ONES_(p##8), DH_ONES_(p##9)
#define DH_HUNDREDS_(p)                                                                                                \
    DH_TENS_(p##0), DH_TENS_(p##1), DH_TENS_(p##2), DH_TENS_(p##3), DH_TENS_(p##4), DH_TENS_(p##5), DH_TENS_(p##6),    \
        DH_TENS_(p##7), DH_TENS_(p##8), DH_TENS_(p##9)
#define DH_THOUSANDS_(p)                                                                                               \
    DH_HUNDREDS_(p##0), DH_HUNDREDS_(p##1), DH_HUNDREDS_(p##2), DH_HUNDREDS_(p##3), DH_HUNDREDS_(p##4),                \
        DH_HUNDREDS_(p##5), DH_HUNDREDS_(p##6), DH_HUNDREDS_(p##7), DH_HUNDREDS_(p##8), DH_HUNDREDS_(p##9)

/* A look into this table takes a third of the time of the multiplications that would split a number below 10000. */
static const uint16_t dh_four_digits[] = {DH_THOUSANDS_(0x)};

/* Converts a number below 10 to the power 16 to digits. */
DH_INLINE uint64_t dh_digits_from_binary(uint64_t value)
{
    uint64_t above_4 = value / 10000, above_8 = value / DH_TEN_TO_8;
    uint64_t last_8 =
        (uint64_t)dh_four_digits[above_4 - above_8 * 10000] << 16 | dh_four_digits[value - above_4 * 10000];
    if (DH_LIKELY(above_8 < 10000))
        return (uint64_t)dh_four_digits[above_8] << 32 | last_8;
    return (uint64_t)dh_four_digits[above_8 / 10000] << 48 | (uint64_t)dh_four_digits[above_8 % 10000] << 32 | last_8;
}

/* Returns the right halves of eight bytes as eight digits: F1F2F3F4 -> 01020304 -> 00120034 -> 1234. */
DH_INLINE uint64_t dh_digits_from_zoned(uint64_t bytes)
{
    bytes &= UINT64_C(0x0F0F0F0F0F0F0F0F);
    bytes = (bytes | bytes >> 4) & UINT64_C(0x00FF00FF00FF00FF);
    bytes = (bytes | bytes >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint32_t)(bytes | bytes >> 16);
}

/* Returns eight digits as eight bytes with the zone F: 1234 -> 00120034 -> F1F2F3F4. */
DH_INLINE uint64_t dh_digits_to_zoned(uint32_t digits)
{
    uint64_t bytes = ((uint64_t)digits << 16 | digits) & UINT64_C(0x0000FFFF0000FFFF);
    bytes = (bytes << 8 | bytes) & UINT64_C(0x00FF00FF00FF00FF);
    return bytes << 4 | bytes | UINT64_C(0xF0F0F0F0F0F0F0F0);
}

/* Gives the last eight bytes of what PACK makes of the last sixteen of a field: F1F2C3 -> 123C. */
DH_INLINE uint64_t dh_packed_from_zoned(uint64_t left, uint64_t right)
{
    return dh_digits_from_zoned(left) << 36 | dh_digits_from_zoned(right) << 4 | (right >> 4 & 15);
}

/* Gives the last eight bytes of what UNPK makes of a field: 123C -> F1F2C3. */
DH_INLINE uint64_t dh_zoned_from_packed(uint64_t field)
{
    return (dh_digits_to_zoned((uint32_t)(field >> 4)) & ~UINT64_C(0xF0)) | (field & 15) << 4;
}

#endif
