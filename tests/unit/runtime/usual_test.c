/* The usual cases of decimal and floating-point arithmetic, against binary arithmetic and against the general code. */
#include "runtime/hfp/hfp.h"
#include "runtime/usual/decimal.h"
#include "runtime/usual/hfp.h"
#include "runtime/usual/tables.h"
#include "tests/unit/unit.h"

enum { CASES = 200000 };

static uint64_t random_bits(void)
{
    static uint64_t state = 1;
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return state;
}

static uint64_t ten_to(size_t power)
{
    return power == 0 ? 1 : 10 * ten_to(power - 1);
}

/* Returns a field, or DH_PACKED_UNUSUAL if it has no room for the magnitude. */
static uint64_t field_of(Uint128 magnitude, unsigned sign, size_t size)
{
    uint64_t field = sign;
    for (size_t digit = 1; digit < 2 * size; digit++, magnitude /= 10)
        field |= (uint64_t)(magnitude % 10) << 4 * digit;
    return magnitude == 0 ? field : DH_PACKED_UNUSUAL;
}

static uint64_t signed_field_of(int64_t value, size_t size)
{
    return field_of((uint64_t)llabs(value), value < 0 ? 0xD : 0xC, size);
}

typedef struct Operand {
    uint64_t field, magnitude;
    int64_t value;
    size_t size;
    bool is_minus;
} Operand;

/* A quarter of the numbers are all nines, or zero. */
static Operand random_operand(void)
{
    Operand o = {.size = random_bits() % DH_PACKED_MOST_BYTES + 1};
    uint64_t limit = ten_to(random_bits() % (2 * o.size));
    unsigned sign = 0xA + (unsigned)(random_bits() % 6);
    o.magnitude = random_bits() % 4 ? random_bits() % limit : limit - 1;
    o.is_minus = sign == 0xB || sign == 0xD;
    o.value = o.is_minus ? -(int64_t)o.magnitude : (int64_t)o.magnitude;
    o.field = field_of(o.magnitude, sign, o.size);
    return o;
}

static uint64_t apply(dh_packed_operation *operation, Operand a, Operand b)
{
    return operation(a.field, a.size, b.field, b.size);
}

TEST(decimal_sums_are_those_of_binary_arithmetic)
{
    unsigned wrong = 0;
    for (int i = 0; i < CASES; i++) {
        Operand a = random_operand(), b = random_operand();
        wrong += apply(dh_packed_sum, a, b) != signed_field_of(a.value + b.value, a.size);
        wrong += apply(dh_packed_difference, a, b) != signed_field_of(a.value - b.value, a.size);
        wrong += apply(dh_packed_copy, a, b) != signed_field_of(b.value, a.size);
        wrong += (dh_packed_rank(a.field) < dh_packed_rank(b.field)) != (a.value < b.value);
        wrong += dh_packed_to_binary(a.field) != a.value;
        wrong += dh_packed_from_binary((int32_t)a.value) != signed_field_of((int32_t)a.value, DH_PACKED_MOST_BYTES);
    }
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT_EQUAL(dh_packed_from_binary(INT32_MIN), 0x2147483648D);
}

TEST(decimal_products_and_quotients_are_those_of_binary_arithmetic)
{
    unsigned wrong = 0;
    for (int i = 0; i < CASES; i++) {
        Operand a = random_operand(), b = random_operand();
        size_t left_size = a.size > b.size ? a.size - b.size : 0;
        unsigned sign = a.is_minus != b.is_minus ? 0xD : 0xC;
        uint64_t product = DH_PACKED_UNUSUAL, quotient = DH_PACKED_UNUSUAL;
        if (left_size && a.magnitude < ten_to(2 * left_size - 1))
            product = field_of((Uint128)a.magnitude * b.magnitude, sign, a.size);
        if (left_size && b.magnitude && a.magnitude / b.magnitude < ten_to(2 * left_size - 1))
            quotient = field_of(a.magnitude / b.magnitude, sign, left_size) << 8 * b.size |
                       field_of(a.magnitude % b.magnitude, a.is_minus ? 0xD : 0xC, b.size);
        wrong += apply(dh_packed_product, a, b) != product;
        wrong += apply(dh_packed_quotient, a, b) != quotient;
    }
    CU_ASSERT_EQUAL(wrong, 0);
}

TEST(decimal_shifts_multiply_and_divide_by_powers_of_ten)
{
    unsigned wrong = 0;
    for (int i = 0; i < CASES; i++) {
        Operand a = random_operand();
        size_t digits = random_bits() % (2 * a.size - 1) + 1;
        unsigned rounding = (unsigned)(random_bits() % 10), sign = a.value < 0 ? 0xD : 0xC;
        int64_t rounded = (int64_t)((a.magnitude / ten_to(digits - 1) + rounding) / 10);
        wrong += dh_packed_shifted(a.field, a.size, (int)digits, rounding) !=
                 field_of((Uint128)a.magnitude * ten_to(digits), sign, a.size);
        wrong += dh_packed_shifted(a.field, a.size, -(int)digits, rounding) !=
                 signed_field_of(a.is_minus ? -rounded : rounded, a.size);
    }
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT_EQUAL(dh_packed_shifted(0x125C, 2, -1, 10), DH_PACKED_UNUSUAL);
}

TEST(a_valid_field_has_digits_and_then_a_sign)
{
    for (unsigned place = 0; place < 16; place++) {
        for (uint64_t code = 0; code < 16; code++) {
            uint64_t field = code << 4 * place | (place == 0 ? 0 : 0xC);
            CU_ASSERT_EQUAL(dh_packed_is_valid(field), (code > 9) == (place == 0));
        }
    }
}

/* Half of the numbers are near to 1, so that their digits meet in a sum. Most are normalized. */
static uint64_t random_hfp(void)
{
    uint64_t characteristic = random_bits() % 2 ? random_bits() % HFP_CHARACTERISTICS : HFP_BIAS + random_bits() % 3;
    uint64_t fraction = (random_bits() % 8 ? random_bits() : UINT64_MAX) & DH_HFP_FRACTION;
    if (random_bits() % 4 == 0)
        fraction >>= random_bits() % 60;
    return (random_bits() & DH_HFP_SIGN) | characteristic << DH_HFP_FRACTION_BITS | fraction;
}

static bool agrees(uint64_t usual, Hfp general, int digits)
{
    if (usual == 0 || !general.fraction)
        return usual == 0 && !general.fraction;
    return (unsigned)general.characteristic < HFP_CHARACTERISTICS && usual == hfp_to_bits(general, digits);
}

TEST(floating_point_agrees_with_the_general_code)
{
    unsigned wrong = 0, unusual = 0;
    for (int i = 0; i < CASES; i++) {
        int digits = i % 2 ? HFP_LONG : HFP_SHORT;
        uint64_t format = i % 2 ? DH_HFP_LONG : DH_HFP_SHORT, a = random_hfp() & format;
        uint64_t b = (i % 5 ? random_hfp() : a ^ DH_HFP_SIGN ^ random_bits() >> (8 + random_bits() % 56)) & format;
        Hfp x = hfp_from_bits(a, digits), y = hfp_from_bits(b, digits);
        uint64_t sum = dh_hfp_sum(a, b, format), product = dh_hfp_product(a, b);
        wrong += sum != DH_HFP_UNUSUAL && !agrees(sum, hfp_add(x, y, digits, HFP_NORMALIZED), digits);
        wrong += product != DH_HFP_UNUSUAL && !agrees(product, hfp_multiply(x, y, digits, HFP_LONG), HFP_LONG);
        unusual += sum == DH_HFP_UNUSUAL && product == DH_HFP_UNUSUAL;
    }
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT(unusual < CASES / 10);
}

TEST(a_scan_stops_at_the_first_entry_that_is_not_zero)
{
    const unsigned char table[DH_TABLE_BYTES] = {[0xFF] = 0x80};
    for (size_t size = 1; size < 20; size++) {
        for (size_t stop = 0; stop <= size; stop++) {
            unsigned char bytes[32] = {0};
            bytes[stop] = bytes[stop + 2] = 0xFF;
            CU_ASSERT_EQUAL(dh_count_skipped(bytes, size, table), stop);
        }
    }
}
