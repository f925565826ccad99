#include "runtime/bfp/finite.h"

enum { WORKING_BITS = 126 }; /* which leaves room for a carry */

/* The coefficient is not zero, and not longer already. */
static Number with_length(Number n, int bits)
{
    unsigned shift = (unsigned)(bits - bit_length(n.coefficient)) % 128;
    n.coefficient <<= shift;
    n.exponent -= (int)shift;
    return n;
}

Number bfp_sum(Number a, Number b)
{
    if (!a.coefficient || !b.coefficient)
        return a.coefficient ? a : b;
    a = with_length(a, WORKING_BITS);
    b = with_length(b, WORKING_BITS);
    bool a_is_larger = a.exponent != b.exponent ? a.exponent > b.exponent : a.coefficient > b.coefficient;
    Number sum = a_is_larger ? a : b, lesser = a_is_larger ? b : a;

    /* Bits are lost only from far below, so a difference that is sticky has cancelled one bit at most. */
    int shift = sum.exponent - lesser.exponent < WORKING_BITS ? sum.exponent - lesser.exponent : WORKING_BITS;
    Uint128 aligned = lesser.coefficient >> shift;
    sum.sticky = aligned << shift != lesser.coefficient;
    sum.coefficient = a.negative == b.negative ? sum.coefficient + aligned : sum.coefficient - aligned - sum.sticky;
    return sum;
}

Number bfp_product(Number a, Number b)
{
    Uint128 a_low = (uint64_t)a.coefficient, a_high = a.coefficient >> 64;
    Uint128 b_low = (uint64_t)b.coefficient, b_high = b.coefficient >> 64;
    Uint128 middle = (a_low * b_low >> 64) + a_low * b_high + a_high * b_low;
    Uint128 high = a_high * b_high + (middle >> 64), low = a.coefficient * b.coefficient;

    Number product = {.coefficient = low, .exponent = a.exponent + b.exponent, .negative = a.negative != b.negative};
    int excess = (high ? 128 + bit_length(high) : bit_length(low)) - WORKING_BITS;
    if (excess > 0) {
        product.coefficient = high << (128 - excess) | low >> excess;
        product.sticky = low << (128 - excess) != 0;
        product.exponent += excess;
    }
    return product;
}

Number bfp_quotient(Number a, Number b, int digits)
{
    if (!a.coefficient)
        return (Number){.negative = a.negative != b.negative};
    a = with_length(a, digits);
    b = with_length(b, digits);
    if (!b.coefficient)
        __builtin_unreachable();
    Number quotient = {.exponent = a.exponent - b.exponent, .negative = a.negative != b.negative};
    Uint128 remainder = a.coefficient;
    for (int wanted = digits + 1, step; wanted; wanted -= step) {
        step = wanted < 128 - digits ? wanted : 128 - digits;
        remainder <<= step;
        Uint128 bits = remainder / b.coefficient;
        remainder -= bits * b.coefficient;
        quotient.coefficient = (quotient.coefficient << step) + bits;
        quotient.exponent -= step;
    }
    quotient.sticky = remainder != 0;
    return quotient;
}

/* The schoolbook method: two bits of the square give one bit of the root. */
Number bfp_root(Number a, int digits)
{
    a = with_length(a, (a.exponent + bit_length(a.coefficient)) & 1 ? 127 : 128);
    Number root = {.exponent = (a.exponent + 128) / 2 - (digits + 1)};
    Uint128 remainder = 0;
    for (int i = 0; i <= digits; i++, a.coefficient <<= 2) {
        Uint128 trial = root.coefficient << 2 | 1;
        remainder = remainder << 2 | a.coefficient >> 126;
        bool fits = remainder >= trial;
        remainder -= fits ? trial : 0;
        root.coefficient = root.coefficient << 1 | fits;
    }
    root.sticky = remainder != 0;
    return root;
}
