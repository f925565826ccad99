#include "cobol/floating.h"

#include "support/alloc.h"
#include "support/bits.h"

enum { HEXADECIMAL_BIAS = 64, HIGHEST_CHARACTERISTIC = 127 };

typedef struct FloatWidths {
    unsigned sign_position;
    unsigned binary_bits, hexadecimal_bits; /* The fractions have so many bits. */
    int lowest_exponent;                    /* The last bit of a subnormal binary number is worth this power of 2. */
} FloatWidths;

static FloatWidths widths_of(unsigned size)
{
    return size == sizeof(float) ? (FloatWidths){31, 23, 24, -149} : (FloatWidths){63, 52, 56, -1074};
}

static uint64_t infinity_of(FloatWidths widths)
{
    return low_bits(widths.sign_position) - low_bits(widths.binary_bits);
}

/* Returns value * 2^power, rounded half to even. The value has at most 56 bits. */
static uint64_t scaled(uint64_t value, int power)
{
    if (power >= 0)
        return value << power;
    unsigned dropped = (unsigned)MIN(-power, 63);
    return (value + low_bits(dropped - 1) + (value >> dropped & 1)) >> dropped;
}

/* Returns the least power of 2 that is above significand * 2^exponent, which is not zero. */
static int power_above(uint64_t significand, int exponent)
{
    return exponent + 64 - __builtin_clzll(significand);
}

bool floating_to_hexadecimal(uint64_t *bits, unsigned size)
{
    FloatWidths widths = widths_of(size);
    uint64_t magnitude = *bits & low_bits(widths.sign_position), sign = *bits - magnitude;
    if (magnitude == 0 || magnitude >= infinity_of(widths))
        return magnitude == 0;
    /* A normal number has a leading 1 that is not stored. Taking 1 less from its biased exponent leaves that bit on. */
    int steps = MAX((int)(magnitude >> widths.binary_bits) - 1, 0), exponent = widths.lowest_exponent + steps;
    uint64_t significand = magnitude - ((uint64_t)steps << widths.binary_bits);

    int characteristic = MAX((power_above(significand, exponent) + 4 * HEXADECIMAL_BIAS + 3) / 4, 0);
    if (characteristic > HIGHEST_CHARACTERISTIC)
        return false;
    int last_bit = 4 * (characteristic - HEXADECIMAL_BIAS) - (int)widths.hexadecimal_bits;
    *bits = sign | (uint64_t)characteristic << widths.hexadecimal_bits | scaled(significand, exponent - last_bit);
    return true;
}

bool floating_to_binary(uint64_t *bits, unsigned size)
{
    FloatWidths widths = widths_of(size);
    uint64_t magnitude = *bits & low_bits(widths.sign_position), sign = *bits - magnitude;
    uint64_t fraction = magnitude & low_bits(widths.hexadecimal_bits), result = 0;
    if (fraction) {
        int characteristic = (int)(magnitude >> widths.hexadecimal_bits);
        int exponent = 4 * (characteristic - HEXADECIMAL_BIAS) - (int)widths.hexadecimal_bits;
        int last_bit = MAX(power_above(fraction, exponent) - 1 - (int)widths.binary_bits, widths.lowest_exponent);
        /* The leading 1 carries into the biased exponent, and so adds the 1 that it lacks. */
        result = ((uint64_t)(last_bit - widths.lowest_exponent) << widths.binary_bits) +
                 scaled(fraction, exponent - last_bit);
    }
    if (result >= infinity_of(widths))
        return false;
    *bits = sign | result;
    return true;
}
