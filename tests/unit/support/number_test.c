#include <stdio.h>
#include <stdlib.h>

#include "support/alloc.h"
#include "support/number/number.h"
#include "tests/unit/unit.h"

static Uint128 parsed(const char *text, unsigned radix, unsigned size, RoundingMode mode)
{
    Number n = {0};
    Rounding rounding = {.mode = mode};
    const NumberFormat *format = number_format(radix, size);
    CU_ASSERT_PTR_EQUAL(number_parse(text, radix, &n), text + strlen(text));
    return number_encode(format, number_round(&rounding, format, n));
}

static void check_against_the_c_library(const char *text)
{
    union {
        float number;
        uint32_t bits;
    } single = {strtof(text, NULL)};
    union {
        double number;
        uint64_t bits;
    } twice = {strtod(text, NULL)};
    CU_ASSERT(parsed(text, 2, 4, ROUND_HALF_EVEN) == single.bits);
    CU_ASSERT(parsed(text, 2, 8, ROUND_HALF_EVEN) == twice.bits);
}

TEST(binary_text_is_rounded_as_the_c_library_does)
{
    static const char *const digits[] = {"1",
                                         "-0.0",
                                         ".5",
                                         "9007199254740993",
                                         "2.4703282292062327",
                                         "16777217.",
                                         "1.7976931348623158",
                                         "340282356779733661637539395458142568448"};
    for (size_t i = 0; i < COUNT_OF(digits); i++)
        for (int exponent = -370; exponent <= 320; exponent++) {
            char text[80];
            snprintf(text, sizeof text, "%sE%d", digits[i], exponent);
            check_against_the_c_library(text);
        }
    check_against_the_c_library("1E99999999999999999999");
    check_against_the_c_library("-1E-99999999999999999999");
}

TEST(a_digit_far_to_the_right_breaks_a_tie)
{
    static char text[30000];
    snprintf(text, sizeof text, "9007199254740993.%020000d", 0);
    CU_ASSERT(parsed(text, 2, 8, ROUND_HALF_EVEN) == 0x4340000000000000);
    snprintf(text, sizeof text, "9007199254740993.%020000d", 1);
    CU_ASSERT(parsed(text, 2, 8, ROUND_HALF_EVEN) == 0x4340000000000001);
    snprintf(text, sizeof text, "9.%020000dE-7000", 1);
    CU_ASSERT(parsed(text, 2, 16, ROUND_AWAY) == 1);
    CU_ASSERT(parsed(text, 10, 16, ROUND_AWAY) == 1);
}

TEST(well_known_encodings)
{
    CU_ASSERT(parsed("0.1", 2, 16, ROUND_HALF_EVEN) == join_halves(0x3FFB999999999999, 0x999999999999999A));
    CU_ASSERT(parsed("-7.50", 10, 4, ROUND_HALF_EVEN) == 0xA23003D0);
    CU_ASSERT(parsed("-7.50", 10, 8, ROUND_HALF_EVEN) == 0xA2300000000003D0);
    CU_ASSERT(parsed("-7.50", 10, 16, ROUND_HALF_EVEN) == join_halves(0xA207800000000000, 0x3D0));
    CU_ASSERT(parsed("9.999999999999999E384", 10, 8, ROUND_HALF_EVEN) == 0x77FCFF3FCFF3FCFF);
    CU_ASSERT(parsed("1E384", 10, 8, ROUND_HALF_EVEN) == 0x47FC000000000000);
    CU_ASSERT(parsed("0.1", 16, 4, ROUND_HALF_AWAY) == 0x4019999A);
    CU_ASSERT(parsed("-118.625", 16, 8, ROUND_HALF_AWAY) == 0xC276A00000000000);
    CU_ASSERT(parsed("1", 16, 16, ROUND_HALF_AWAY) == join_halves(0x4110000000000000, 0x3300000000000000));
}

TEST(text_ends_where_the_number_does)
{
    Number n;
    CU_ASSERT_STRING_EQUAL(number_parse("1.5.2", 10, &n), ".2");
    CU_ASSERT_STRING_EQUAL(number_parse("15E+", 10, &n), "E+");
    CU_ASSERT_PTR_NULL(number_parse("", 10, &n));
    CU_ASSERT_PTR_NULL(number_parse("-.", 10, &n));
    CU_ASSERT_PTR_NULL(number_parse("E5", 10, &n));
}

TEST(digits_are_counted_at_every_power_of_ten)
{
    Uint128 power = 1;
    for (int count = 0; count <= MOST_DECIMAL_DIGITS; count++, power *= 10) {
        CU_ASSERT_EQUAL(digit_count(10, power - 1), count);
        CU_ASSERT_EQUAL(digit_count(10, power), count + 1);
    }
}
