/* The formats, and exact work on the digits of a number. */
#include "support/number/number.h"

enum { DIGITS_IN_64_BITS = 19 };

static const NumberFormat number_formats[][3] = {
    {{2, 4, 24, -149, 104}, {2, 8, 53, -1074, 971}, {2, 16, 113, -16494, 16271}},
    {{10, 4, 7, -101, 90}, {10, 8, 16, -398, 369}, {10, 16, 34, -6176, 6111}},
    {{16, 4, 6, -70, 57}, {16, 8, 14, -78, 49}, {16, 16, 28, -92, 35}},
};

#define THREE_POWERS(first) (first), (first)*10, (first)*100
#define NINE_POWERS(first) THREE_POWERS(first), THREE_POWERS((first)*1000), THREE_POWERS((first)*1000000)
#define BILLION ((Uint128)1000000000)
#define QUINTILLION (BILLION * BILLION)

const Uint128 powers_of_ten[MOST_DECIMAL_DIGITS + 1] = {
    NINE_POWERS((Uint128)1),
    NINE_POWERS(BILLION),
    NINE_POWERS(QUINTILLION),
    NINE_POWERS((QUINTILLION) * (BILLION)),
    THREE_POWERS((QUINTILLION) * (QUINTILLION)),
};

const NumberFormat *number_format(unsigned radix, unsigned size)
{
    return &number_formats[radix / 8][size / 8];
}

void decimal_digits(Uint128 value, uint8_t *digits, unsigned count)
{
    Uint128 high = value / powers_of_ten[DIGITS_IN_64_BITS];
    uint64_t part = (uint64_t)(value - high * powers_of_ten[DIGITS_IN_64_BITS]);
    for (unsigned i = 0; i < count; i++, part /= 10) {
        if (i == DIGITS_IN_64_BITS)
            part = (uint64_t)high;
        digits[count - 1 - i] = (uint8_t)(part % 10);
    }
}

Number number_largest(const NumberFormat *format, bool negative)
{
    return (Number){.coefficient = radix_power(format->radix, format->digits) - 1,
                    .exponent = format->max_exponent,
                    .negative = negative};
}

Number number_trimmed(unsigned radix, Number n, int exponent)
{
    if (n.sticky || !n.coefficient)
        return n;
    for (int step = 16; step; step /= 2) {
        Uint128 unit = radix_power(radix, step);
        for (; n.exponent + step <= exponent && n.coefficient % unit == 0; n.exponent += step)
            n.coefficient /= unit;
    }
    return n;
}

static int compare_magnitudes(unsigned radix, Number a, Number b)
{
    if (a.kind != NUMBER_FINITE || b.kind != NUMBER_FINITE)
        return a.kind - b.kind;
    int longer = a.exponent + digit_count(radix, a.coefficient) - b.exponent - digit_count(radix, b.coefficient);
    if (longer)
        return longer;
    int exponent = a.exponent < b.exponent ? a.exponent : b.exponent;
    Uint128 left = number_padded(radix, a, exponent).coefficient, right = number_padded(radix, b, exponent).coefficient;
    return (left > right) - (left < right);
}

static int signum(Number n)
{
    return number_is_zero(n) ? 0 : n.negative ? -1 : 1;
}

int number_compare(unsigned radix, Number a, Number b)
{
    int sign = signum(a);
    return sign && sign == signum(b) ? sign * compare_magnitudes(radix, a, b) : sign - signum(b);
}
