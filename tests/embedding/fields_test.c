/* Storage and fields. The bytes are those of the Principles of Operation's formats, of IEEE 754 and of the code pages.
 */
#include <math.h>

#include "tests/embedding/harness.h"

static const struct {
    deckhand_type type;
    int scale;
    const char *text, *bytes;
} numbers[] = {
    {DECKHAND_BINARY, 0, "-32768", "8000"},
    {DECKHAND_BINARY, 2, "327.67", "7FFF"},
    {DECKHAND_BINARY, 0, "-9223372036854775808", "8000000000000000"},
    {DECKHAND_BINARY_UNSIGNED, 0, "18446744073709551615", "FFFFFFFFFFFFFFFF"},
    {DECKHAND_BINARY_UNSIGNED, 0, "65536", "010000"},
    {DECKHAND_PACKED, 2, "-12.50", "01250D"},
    {DECKHAND_PACKED, 0, "0", "0C"},
    {DECKHAND_PACKED, -3, "123000", "123C"},
    {DECKHAND_PACKED, 0, "1234567890123456789012345678901", "1234567890123456789012345678901C"},
    {DECKHAND_PACKED_UNSIGNED, 0, "999", "999F"},
    {DECKHAND_ZONED, 0, "-123", "F0F1F2D3"},
    {DECKHAND_ZONED, 3, "0.012", "F0F1C2"},
    {DECKHAND_ZONED_UNSIGNED, 0, "2024", "F2F0F2F4"},
    {DECKHAND_ZONED_LEADING, 0, "-123", "D1F2F3"},
    {DECKHAND_ZONED_LEADING_SEPARATE, 0, "-12", "60F1F2"},
    {DECKHAND_ZONED_TRAILING_SEPARATE, 0, "12", "F1F24E"},
    {DECKHAND_HEX_FLOAT, 0, "-118.625", "C276A000"},
    {DECKHAND_HEX_FLOAT, 0, "0.1", "401999999999999A"},
    {DECKHAND_HEX_FLOAT, 0, "1", "41100000000000003300000000000000"},
    {DECKHAND_BINARY_FLOAT, 0, "0.1", "3DCCCCCD"},
    {DECKHAND_DECIMAL_FLOAT, 0, "-7.50", "A2300000000003D0"},
};

TEST(numbers_as_text_go_both_ways)
{
    deckhand_machine *machine = started("routines.asm");
    deckhand_address field = area(machine, 32);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        char text[48] = "";
        size_t size = strlen(numbers[i].bytes) / 2;
        OK(deckhand_set_decimal(machine, field, size, numbers[i].type, numbers[i].scale, numbers[i].text));
        CU_ASSERT_STRING_EQUAL(hex(machine, field, size), numbers[i].bytes);
        OK(deckhand_get_decimal(machine, field, size, numbers[i].type, numbers[i].scale, text, sizeof text));
        CU_ASSERT_STRING_EQUAL(text, numbers[i].text);
    }
    deckhand_free(machine);
}

static const struct {
    deckhand_type type;
    int scale;
    size_t size;
    const char *text;
} misfits[] = {
    {DECKHAND_BINARY, 0, 2, "32768"},        {DECKHAND_BINARY, 0, 2, "-32769"},
    {DECKHAND_BINARY_UNSIGNED, 0, 1, "256"}, {DECKHAND_BINARY_UNSIGNED, 0, 4, "-1"},
    {DECKHAND_PACKED, 0, 2, "1000"},         {DECKHAND_PACKED, 2, 8, "0.125"},
    {DECKHAND_PACKED, 0, 8, "1E400"},        {DECKHAND_PACKED, 0, 8, "1.0000000000000000000000000000000000000000001"},
    {DECKHAND_ZONED_UNSIGNED, 0, 3, "-1"},   {DECKHAND_ZONED_LEADING_SEPARATE, 0, 3, "100"},
    {DECKHAND_HEX_FLOAT, 0, 8, "1E76"},      {DECKHAND_BINARY_FLOAT, 0, 4, "1E39"},
};

TEST(a_number_that_does_not_fit_changes_nothing)
{
    deckhand_machine *machine = started("routines.asm");
    deckhand_address field = area(machine, 8);
    for (size_t i = 0; i < sizeof misfits / sizeof *misfits; i++)
        FAILS(deckhand_set_decimal(machine, field, misfits[i].size, misfits[i].type, misfits[i].scale, misfits[i].text),
              DECKHAND_DOES_NOT_FIT, "does not fit");
    FAILS(deckhand_set_decimal(machine, field, 8, DECKHAND_PACKED, 0, "1,5"), DECKHAND_BAD_DATA, "not a number");
    FAILS(deckhand_set_integer(machine, field, 17, DECKHAND_PACKED, 0), DECKHAND_MISUSE, "17 bytes");
    FAILS(deckhand_set_integer(machine, field, 8, DECKHAND_HEX_FLOAT, 0), DECKHAND_MISUSE, "an integer");
    FAILS(deckhand_set_double(machine, field, 6, DECKHAND_HEX_FLOAT, 0), DECKHAND_MISUSE, "6 bytes");
    FAILS(deckhand_set_double(machine, field, 8, (deckhand_type)0, 0), DECKHAND_MISUSE, "no type");
    CU_ASSERT_STRING_EQUAL(hex(machine, field, 8), "0000000000000000");
    deckhand_free(machine);
}

TEST(integers_are_exact_or_refused)
{
    deckhand_machine *machine = started("routines.asm");
    deckhand_address field = area(machine, 10);
    int64_t value = 0;
    OK(deckhand_set_integer(machine, field, 10, DECKHAND_PACKED, INT64_MIN));
    CU_ASSERT_STRING_EQUAL(hex(machine, field, 10), "9223372036854775808D");
    OK(deckhand_get_integer(machine, field, 10, DECKHAND_PACKED, &value));
    CU_ASSERT_EQUAL(value, INT64_MIN);
    OK(deckhand_set_bytes(machine, field + 9, 1, "\x8C"));
    FAILS(deckhand_get_integer(machine, field, 10, DECKHAND_PACKED, &value), DECKHAND_DOES_NOT_FIT, "64 bits");
    OK(deckhand_set_text(machine, field, 3, ""));
    FAILS(deckhand_get_integer(machine, field, 3, DECKHAND_PACKED, &value), DECKHAND_BAD_DATA, "X'404040', not packed");
    CU_ASSERT_EQUAL(value, INT64_MIN);
    deckhand_free(machine);
}

TEST(doubles_are_rounded_to_the_nearest)
{
    deckhand_machine *machine = started("routines.asm");
    deckhand_address field = area(machine, 16);
    double value = 0;
    OK(deckhand_set_double(machine, field, 4, DECKHAND_HEX_FLOAT, 0.1));
    CU_ASSERT_STRING_EQUAL(hex(machine, field, 4), "4019999A");
    OK(deckhand_get_double(machine, field, 4, DECKHAND_HEX_FLOAT, &value));
    CU_ASSERT(value == 0x0.19999Ap0);
    /* This has 56 bits, and a double has 53. */
    OK(deckhand_set_bytes(machine, field, 8, "\x40\xFF\xFF\xFF\xFF\xFF\xFF\xFF"));
    OK(deckhand_get_double(machine, field, 8, DECKHAND_HEX_FLOAT, &value));
    CU_ASSERT(value == 1.0);
    OK(deckhand_set_double(machine, field, 8, DECKHAND_HEX_FLOAT, 1E-300));
    CU_ASSERT_STRING_EQUAL(hex(machine, field, 8), "0000000000000000");
    FAILS(deckhand_set_double(machine, field, 8, DECKHAND_HEX_FLOAT, INFINITY), DECKHAND_DOES_NOT_FIT, "");
    OK(deckhand_set_double(machine, field, 4, DECKHAND_BINARY_FLOAT, -INFINITY));
    CU_ASSERT_STRING_EQUAL(hex(machine, field, 4), "FF800000");
    OK(deckhand_set_double(machine, field, 8, DECKHAND_DECIMAL_FLOAT, NAN));
    OK(deckhand_get_double(machine, field, 8, DECKHAND_DECIMAL_FLOAT, &value));
    CU_ASSERT(isnan(value));
    OK(deckhand_set_decimal(machine, field, 16, DECKHAND_DECIMAL_FLOAT, 0, "1E400"));
    FAILS(deckhand_get_double(machine, field, 16, DECKHAND_DECIMAL_FLOAT, &value), DECKHAND_DOES_NOT_FIT, "a double");
    deckhand_free(machine);
}

TEST(text_is_in_the_machines_code_page)
{
    deckhand_machine *machine = machine_of("routines.asm");
    OK(deckhand_set_option(machine, "--codepage", "273"));
    OK(deckhand_start(machine));
    deckhand_address field = area(machine, 8);
    char text[8] = "";
    OK(deckhand_set_text(machine, field, 6, "Ä 1ß"));
    CU_ASSERT_STRING_EQUAL(hex(machine, field, 8), "4A40F1A140400000");
    OK(deckhand_get_text(machine, field, 8, text, 7));
    CU_ASSERT_STRING_EQUAL(text, "Ä 1ß");
    FAILS(deckhand_get_text(machine, field, 8, text, 6), DECKHAND_DOES_NOT_FIT, "needs 7 bytes");
    FAILS(deckhand_set_text(machine, field, 2, "ABC"), DECKHAND_DOES_NOT_FIT, "needs 3 bytes");
    FAILS(deckhand_set_text(machine, field, 8, "€"), DECKHAND_BAD_DATA, "");
    OK(deckhand_set_bytes(machine, field + 1, 1, ""));
    FAILS(deckhand_get_text(machine, field, 8, text, sizeof text), DECKHAND_BAD_DATA, "byte 2 of the field is X'00'");
    deckhand_free(machine);
}

TEST(storage_is_checked_as_it_is_for_the_program)
{
    enum { CVT_POINTER = 16, MEGABYTE = 1 << 20 };
    deckhand_machine *machine = started("routines.asm");
    deckhand_address big = area(machine, MEGABYTE), none = 0;
    int64_t cvt = 0;
    char byte;
    OK(deckhand_get_integer(machine, CVT_POINTER, 4, DECKHAND_BINARY_UNSIGNED, &cvt));
    CU_ASSERT(cvt != 0);
    FAILS(deckhand_set_bytes(machine, CVT_POINTER, 1, ""), DECKHAND_BAD_ADDRESS, "may not change the 1 bytes at X'10'");
    FAILS(deckhand_get_bytes(machine, UINT64_MAX, 1, &byte), DECKHAND_BAD_ADDRESS, "may not read");
    FAILS(deckhand_get_text(machine, big, SIZE_MAX, &byte, 1), DECKHAND_BAD_ADDRESS, "may not read");
    OK(deckhand_get_bytes(machine, big | 0x80000000, 1, &byte));
    FAILS(deckhand_allocate(machine, (size_t)16 * MEGABYTE, 0, &none), DECKHAND_DOES_NOT_FIT, "below 16 MB");
    FAILS(deckhand_allocate(machine, 8, 2, &none), DECKHAND_MISUSE, "flags");
    OK(deckhand_release(machine, big));
    FAILS(deckhand_release(machine, big), DECKHAND_BAD_ADDRESS, "no area");
    FAILS(deckhand_get_bytes(machine, big + MEGABYTE / 2, 1, &byte), DECKHAND_BAD_ADDRESS, "may not read");
    deckhand_free(machine);
}
