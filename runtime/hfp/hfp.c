#include "runtime/hfp/hfp.h"

enum { INTEGER_DIGITS = 16 };

Hfp hfp_extended_product(Hfp a, Hfp b)
{
    Hfp a_high = hfp_high_part(a), a_low = hfp_low_part(a), b_high = hfp_high_part(b), b_low = hfp_low_part(b);
    Hfp product = hfp_exact_product(a_high, b_high);
    Uint128 middle = hfp_exact_product(a_high, b_low).fraction + hfp_exact_product(a_low, b_high).fraction +
                     (hfp_exact_product(a_low, b_low).fraction >> 4 * HFP_LONG);
    product.fraction = (product.fraction << 4) + (middle >> 4 * (HFP_LONG - 1));
    return product;
}

Uint128 hfp_extended_quotient(Uint128 dividend, Uint128 divisor, int places)
{
    enum { SPARE_DIGITS = 32 - HFP_EXTENDED };
    Uint128 quotient = dividend / divisor, remainder = dividend - quotient * divisor;
    for (; places > 0; places -= SPARE_DIGITS) {
        int bits = 4 * (places < SPARE_DIGITS ? places : SPARE_DIGITS);
        Uint128 part = (remainder << bits) / divisor;
        remainder = (remainder << bits) - part * divisor;
        quotient = quotient << bits | part;
    }
    return quotient;
}

/* Aligns with a larger characteristic. A last bit of one stands for all that was shifted out. */
static Hfp align_keeping_trace(Hfp x, int characteristic, int digits)
{
    int places = characteristic - x.characteristic;
    if (places <= 0)
        return x;
    Uint128 kept = hfp_shift_right(x.fraction, places, digits);
    bool lost = !kept || kept << 4 * places != x.fraction;
    return (Hfp){kept | lost, characteristic, x.negative};
}

Hfp hfp_multiply_add(Hfp a, Hfp b, Hfp addend, int digits)
{
    enum { WORKING = HFP_EXTENDED + 2 };
    Hfp sum = hfp_normalize(hfp_resize(hfp_exact_product(a, b), 2 * digits, WORKING), WORKING);
    addend = hfp_normalize(hfp_resize(addend, digits, WORKING), WORKING);
    if (!sum.fraction)
        sum = addend;
    else if (addend.fraction)
        sum = hfp_aligned_sum(align_keeping_trace(sum, addend.characteristic, WORKING),
                              align_keeping_trace(addend, sum.characteristic, WORKING), WORKING);
    return hfp_resize(hfp_normalize(sum, WORKING), WORKING, digits);
}

Hfp hfp_add_to_product(Hfp product, Hfp addend)
{
    enum { WORKING = HFP_EXTENDED + 1 };
    const Uint128 beyond = (Uint128)1 << 4 * WORKING;
    int places = addend.characteristic - product.characteristic;
    addend = hfp_resize(addend, HFP_LONG, WORKING);
    if (places > 0) {
        /* One bit stands for all the digits that are lost at the left: they decide only the sign. */
        bool lost = hfp_shift_right(addend.fraction, places < WORKING ? WORKING - places : 0, WORKING);
        addend.fraction = (places < WORKING ? (addend.fraction << 4 * places) % beyond : 0) | (lost ? beyond : 0);
    } else if (addend.fraction) {
        addend = align_keeping_trace(addend, product.characteristic, WORKING);
    }
    addend.characteristic = product.characteristic;
    Hfp sum = hfp_aligned_sum(hfp_resize(product, HFP_EXTENDED, WORKING), addend, WORKING + 1);
    sum.fraction %= beyond;
    return hfp_resize(sum, WORKING, HFP_EXTENDED);
}

Hfp hfp_square_root(Hfp x, int digits)
{
    x = hfp_normalize(x, digits);
    int odd = x.characteristic & 1;
    /* Two bits of the radicand give one of the root, which has one to spare for rounding. */
    Uint128 radicand = x.fraction << (128 - 4 * (digits + odd)), root = 0, remainder = 0;
    for (int bit = 0; bit <= 4 * digits; bit++, radicand <<= 2) {
        remainder = remainder << 2 | radicand >> 126;
        Uint128 trial = root << 2 | 1;
        root = root << 1 | (remainder >= trial);
        remainder -= remainder >= trial ? trial : 0;
    }
    return hfp_absorb_carry((Hfp){(root + 1) >> 1, (x.characteristic + odd + HFP_BIAS) / 2, false}, digits);
}

Hfp hfp_integer_part(Hfp x, int digits)
{
    int places = HFP_BIAS + digits - x.characteristic;
    if (places > 0) {
        x.fraction = hfp_shift_right(x.fraction, places, digits);
        x.characteristic += places;
    }
    return hfp_normalize(x, digits);
}

Hfp hfp_from_integer(int64_t value, int digits)
{
    Hfp x = {value < 0 ? -(uint64_t)value : (uint64_t)value, HFP_BIAS + INTEGER_DIGITS, value < 0};
    return hfp_resize(hfp_normalize(x, INTEGER_DIGITS), INTEGER_DIGITS, digits);
}

/* `rest` is the part after the point, left-aligned. */
static bool rounds_up(Uint128 whole, Uint128 rest, bool negative, HfpRounding rounding)
{
    const Uint128 half = (Uint128)1 << 127;
    switch (rounding) {
    case HFP_TIES_AWAY:
        return rest >= half;
    case HFP_TIES_TO_EVEN:
        return rest > half || (rest == half && whole & 1);
    case HFP_UPWARD:
        return rest && !negative;
    case HFP_DOWNWARD:
        return rest && negative;
    default:
        return false;
    }
}

Int128 hfp_to_integer(Hfp x, int digits, HfpRounding rounding)
{
    if (!x.fraction)
        return 0;
    x = hfp_resize(hfp_normalize(x, digits), digits, HFP_EXTENDED);
    int exponent = x.characteristic - HFP_BIAS;
    int places = HFP_EXTENDED - (exponent > INTEGER_DIGITS ? INTEGER_DIGITS + 1 : exponent);
    Uint128 whole = hfp_shift_right(x.fraction, places, HFP_EXTENDED);
    Uint128 rest = exponent < 0 ? 1 : x.fraction << (128 - 4 * places);
    whole += rounds_up(whole, rest, x.negative, rounding);
    return x.negative ? -(Int128)whole : (Int128)whole;
}
