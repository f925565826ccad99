#include "layout/numeral_write.h"

#include "frontend/decimal_codes.h"
#include "support/ebcdic.h"

/* Finds the number without its point, as the item holds it: 12.5 with a scale of 2 -> 1250. Fails unless that is whole.
 */
static bool scaled_magnitude(Number number, int scale, Uint128 *magnitude)
{
    *magnitude = 0;
    if (number_is_zero(number))
        return true;
    number.exponent += scale;
    number = number_trimmed(10, number, 0);
    if (number.kind != NUMBER_FINITE || number.sticky || number.exponent < 0 ||
        digit_count(10, number.coefficient) + number.exponent > MOST_DECIMAL_DIGITS)
        return false;
    *magnitude = number_padded(10, number, 0).coefficient;
    return true;
}

static unsigned sign_code(const LayoutItem *item, bool negative)
{
    if (!item->is_signed)
        return SIGN_UNSIGNED;
    return negative ? SIGN_MINUS : SIGN_PLUS;
}

/* Writes the magnitude as so many digits. Returns false if it has more. */
static bool take_digits(Uint128 magnitude, uint8_t *digits, unsigned count)
{
    decimal_digits(magnitude, digits, count);
    return magnitude < powers_of_ten[count];
}

static bool write_packed(Uint128 magnitude, bool negative, const LayoutItem *item, uint8_t *bytes)
{
    uint8_t halves[MOST_DECIMAL_DIGITS];
    unsigned count = 2 * item->length - 1;
    if (!take_digits(magnitude, halves, count))
        return false;
    halves[count] = (uint8_t)sign_code(item, negative);
    for (size_t at = 0; at < item->length; at++)
        bytes[at] = (uint8_t)(halves[2 * at] << 4 | halves[2 * at + 1]);
    return true;
}

static bool write_zoned(Uint128 magnitude, bool negative, const LayoutItem *item, uint8_t *bytes)
{
    uint8_t digits[MOST_DECIMAL_DIGITS];
    bool leads = zoned_sign_leads(item->sign), is_separate = zoned_sign_is_separate(item->sign);
    unsigned count = is_separate ? item->length - 1 : item->length;
    if (!take_digits(magnitude, digits, count))
        return false;
    uint8_t *first_digit = leads && is_separate ? bytes + 1 : bytes;
    for (unsigned at = 0; at < count; at++)
        first_digit[at] = ZONE_EBCDIC | digits[at];
    uint8_t *sign = leads ? bytes : bytes + item->length - 1;
    if (is_separate)
        *sign = negative ? EBCDIC_MINUS : EBCDIC_PLUS;
    else
        *sign = (uint8_t)(sign_code(item, negative) << 4 | (*sign & 0xFU));
    return true;
}

static bool write_binary(Uint128 magnitude, bool negative, const LayoutItem *item, uint8_t *bytes)
{
    /* A signed halfword holds magnitudes below 32768, and that one too if it is negative. */
    Uint128 limit = (Uint128)1 << (8 * item->length - (item->is_signed ? 1 : 0));
    if (negative ? magnitude > limit : magnitude >= limit)
        return false;
    put_be(bytes, item->length, negative ? -(uint64_t)magnitude : (uint64_t)magnitude);
    return true;
}

static bool write_float(Number number, const LayoutItem *item, uint8_t *bytes)
{
    const NumberFormat *format = number_format(item->radix, item->float_size);
    Rounding rounding = {.mode = ROUND_HALF_EVEN};
    if (number.kind == NUMBER_FINITE)
        number = number_round(&rounding, format, number);
    if (rounding.raised & IEEE_OVERFLOW || (item->radix == 16 && number.kind != NUMBER_FINITE))
        return false;
    put_be_wide(bytes, item->float_size, number_encode(format, number));
    return true;
}

bool numeral_write(Number number, const LayoutItem *item, uint8_t *bytes)
{
    if (item->kind == ITEM_FLOAT)
        return write_float(number, item, bytes);
    Uint128 magnitude;
    if (!scaled_magnitude(number, item->scale, &magnitude))
        return false;
    bool negative = number.negative && magnitude != 0;
    if (negative && !item->is_signed)
        return false;
    if (item->kind == ITEM_PACKED)
        return write_packed(magnitude, negative, item, bytes);
    if (item->kind == ITEM_ZONED)
        return write_zoned(magnitude, negative, item, bytes);
    return write_binary(magnitude, negative, item, bytes);
}
