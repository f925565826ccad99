/* The reference is support/number, which the oracles check against exact arithmetic. */
#include "cobol/floating.h"
#include "support/number/number.h"
#include "tests/unit/unit.h"

static bool convert_slowly(uint64_t *bits, unsigned size, unsigned from_radix, unsigned to_radix)
{
    Number number = number_decode(number_format(from_radix, size), *bits);
    if (number.kind != NUMBER_FINITE)
        return false;
    const NumberFormat *format = number_format(to_radix, size);
    Rounding rounding = {.mode = ROUND_HALF_EVEN};
    number = number_round(&rounding, format, number_convert(number, from_radix, to_radix));
    if (rounding.raised & IEEE_OVERFLOW)
        return false;
    *bits = (uint64_t)number_encode(format, number);
    return true;
}

static bool agrees(uint64_t bits, unsigned size)
{
    uint64_t hexadecimal = bits, binary = bits, expected_hexadecimal = bits, expected_binary = bits;
    return floating_to_hexadecimal(&hexadecimal, size) == convert_slowly(&expected_hexadecimal, size, 2, 16) &&
           floating_to_binary(&binary, size) == convert_slowly(&expected_binary, size, 16, 2) &&
           hexadecimal == expected_hexadecimal && binary == expected_binary;
}

TEST(every_exponent_rounds_as_exact_arithmetic_does)
{
    enum { TOP_BITS = 12, LOW_PATTERNS = 16 };
    unsigned wrong = 0;
    for (unsigned size = 4; size <= 8; size += 4) {
        unsigned rest = 8 * size - TOP_BITS;
        for (uint64_t top = 0; top < 1U << TOP_BITS; top++) {
            for (uint64_t low = 0; low < LOW_PATTERNS; low++) {
                uint64_t scattered = (top * LOW_PATTERNS + low) * UINT64_C(0x9E3779B97F4A7C15) >> (64 - rest);
                wrong += !agrees(top << rest | low, size);
                wrong += !agrees(top << rest | (low_bits(rest) - low), size);
                wrong += !agrees(top << rest | scattered, size);
            }
        }
    }
    CU_ASSERT_EQUAL(wrong, 0);
}
