#include "layout/numeral.h"

#include <stdio.h>

#include "frontend/decimal_codes.h"
#include "support/ascii.h"
#include "support/ebcdic.h"
#include "support/text.h"

enum { DIGIT_ZONE = 0xF, EBCDIC_CURRENCY = 0x5B };

/* A floating-point number is written with an exponent if it would otherwise need more zeros than this. */
enum { MOST_FLOAT_ZEROS = 15 };

static bool add_digit(Numeral *number, unsigned digit)
{
    number->digits[number->count++] = (char)('0' + digit);
    return digit <= 9;
}

static bool take_sign_code(Numeral *number, unsigned code)
{
    number->negative = sign_is_minus(code);
    return sign_is_valid(code);
}

/* Each half of a byte is a digit, but the last is the sign: 123D -> -123. */
static bool read_packed(Numeral *number, const uint8_t *bytes, uint32_t length)
{
    for (uint32_t at = 0; at + 1 < length; at++)
        if (!add_digit(number, bytes[at] >> 4) || !add_digit(number, bytes[at] & 0xFU))
            return false;
    return add_digit(number, bytes[length - 1] >> 4) && take_sign_code(number, bytes[length - 1] & 0xFU);
}

/* Each byte has a zone on the left and a digit on the right, and one zone may be the sign: F1F2D3 -> -123. */
static bool read_zoned(Numeral *number, const LayoutItem *item, const uint8_t *bytes)
{
    bool leads = zoned_sign_leads(item->sign), is_separate = zoned_sign_is_separate(item->sign);
    uint32_t sign_at = leads ? 0 : item->length - 1;
    for (uint32_t at = 0; at < item->length; at++) {
        if (at == sign_at && is_separate)
            continue;
        if (!add_digit(number, bytes[at] & 0xFU) || (at != sign_at && bytes[at] >> 4 != DIGIT_ZONE))
            return false;
    }
    if (!is_separate)
        return take_sign_code(number, bytes[sign_at] >> 4);
    number->negative = bytes[sign_at] == EBCDIC_MINUS;
    return number->negative || bytes[sign_at] == EBCDIC_PLUS;
}

/* The factor is a single digit. */
static void multiply(Numeral *number, unsigned factor)
{
    unsigned carry = 0;
    for (unsigned at = number->count; at-- > 0;) {
        carry += (unsigned)(number->digits[at] - '0') * factor;
        number->digits[at] = (char)('0' + carry % 10);
        carry /= 10;
    }
    if (carry) {
        memmove(number->digits + 1, number->digits, number->count++);
        number->digits[0] = (char)('0' + carry);
    }
}

static void read_binary(Numeral *number, const LayoutItem *item, const uint8_t *bytes)
{
    uint64_t magnitude = get_be(bytes, item->length);
    int64_t signed_value = sign_extend(magnitude, 8 * item->length);
    number->negative = item->is_signed && signed_value < 0;
    if (number->negative)
        magnitude = -(uint64_t)signed_value;
    number->count = (unsigned)decimal_text(number->digits, magnitude);
    for (int32_t bit = item->binary_scale; bit < 0; bit++)
        multiply(number, 2);
    /* To halve is to multiply by 5 and move the point: 3 with two bits behind its point -> 75 * 10^-2. */
    for (int32_t bit = 0; magnitude && bit < item->binary_scale; bit++) {
        multiply(number, 5);
        if (number->digits[number->count - 1] == '0')
            number->count--;
        else
            number->exponent--;
    }
}

/* A binary or hexadecimal number becomes the shortest decimal one that converts back to it. */
static void read_float(Numeral *number, const LayoutItem *item, const uint8_t *bytes)
{
    uint8_t padded[sizeof(Uint128)] = {0};
    memcpy(padded, bytes, MIN(item->float_size, item->length));
    const NumberFormat *format = number_format(item->radix, item->float_size);
    Number decoded = number_decode(format, get_be_wide(padded, item->float_size));
    number->kind = decoded.kind;
    number->negative = decoded.negative;
    number->is_float = true;
    if (decoded.kind != NUMBER_FINITE || number_is_zero(decoded))
        return;
    if (item->radix != 10)
        decoded = number_shortest_decimal(format, decoded, 1);
    number->count = (unsigned)decimal_text(number->digits, decoded.coefficient);
    number->exponent = decoded.exponent;
}

/* Returns a character of an edited number in ASCII, or 0. X'5B' is the currency sign in every national code page. */
static char edited_character(const LayoutItem *item, const uint8_t *bytes, size_t index, const Codepage *page)
{
    int32_t character = 0;
    if (item->encoding == ENCODING_UTF16)
        character = (int32_t)get_be(bytes + 2 * index, 2);
    else
        character = bytes[index] == EBCDIC_CURRENCY ? '$' : page->to_unicode[bytes[index]];
    return (char)(character > 0 && character < ASCII_END ? character : 0);
}

/* Returns what, other than a digit, editing can leave in the place of a symbol of the PICTURE. */
static const char *characters_for(char symbol)
{
    static const char *const characters[ASCII_END] = {
        ['Z'] = " ",  ['*'] = "*",   ['$'] = " $",  ['+'] = " +-", ['-'] = " -+", [','] = ", *$+-", ['.'] = ". ",
        ['B'] = " *", ['C'] = "C *", ['R'] = "R *", ['D'] = "D *", ['b'] = "B *", ['9'] = ""};
    return characters[(uint8_t)symbol];
}

/* Only zeros on the left are ever suppressed, so the digits that remain are the number: "$ 1,234.50CR" -> -123450. */
static bool read_edited(Numeral *number, const LayoutItem *item, const uint8_t *bytes, const Codepage *page)
{
    for (size_t at = 0; item->mask[at]; at++) {
        char symbol = item->mask[at], character = edited_character(item, bytes, at, page);
        bool takes_digit = is_one_of(symbol, "9Z*$+-");
        if (takes_digit && is_digit(character)) {
            add_digit(number, (unsigned)(character - '0'));
            continue;
        }
        bool is_last = !item->mask[at + 1];
        bool interrupts_digits = number->count && takes_digit && !(is_last && is_one_of(symbol, "+-"));
        if (interrupts_digits || !is_one_of(character, characters_for(symbol)))
            return false;
        if (is_one_of(character, "-CD"))
            number->negative = true;
    }
    return true;
}

static bool is_blank(const LayoutItem *item, const uint8_t *bytes)
{
    bool is_national = item->encoding == ENCODING_UTF16;
    unsigned width = is_national ? 2 : 1;
    for (uint32_t at = 0; at < item->length; at += width)
        if (get_be(bytes + at, width) != (is_national ? ' ' : EBCDIC_BLANK))
            return false;
    return true;
}

bool numeral_read(Numeral *number, const LayoutItem *item, const uint8_t *bytes, const Codepage *page)
{
    /* The members are set one by one, since clearing all the digits would cost more than most numbers do. */
    number->kind = NUMBER_FINITE;
    number->negative = false;
    number->is_float = false;
    number->exponent = -item->scale;
    number->count = 0;
    if (item->blank_when_zero && is_blank(item, bytes))
        return true;
    switch (item->kind) {
    case ITEM_PACKED:
        return read_packed(number, bytes, item->length);
    case ITEM_ZONED:
        return read_zoned(number, item, bytes);
    case ITEM_BINARY:
        read_binary(number, item, bytes);
        return true;
    case ITEM_FLOAT:
        read_float(number, item, bytes);
        return true;
    case ITEM_EDITED:
        return read_edited(number, item, bytes, page);
    case ITEM_GROUP:
    case ITEM_TEXT:
    case ITEM_BYTES:
        break;
    }
    return false;
}

Int128 numeral_coefficient(const Numeral *number)
{
    Int128 magnitude = 0;
    for (unsigned at = 0; at < number->count; at++)
        magnitude = magnitude * 10 + (number->digits[at] - '0');
    return number->negative ? -magnitude : magnitude;
}

static char *put_zeros(char *out, int count)
{
    for (; count > 0; count--)
        *out++ = '0';
    return out;
}

static char *put_digits(char *out, const char *digits, int count)
{
    return mempcpy(out, digits, (size_t)count);
}

/* The digits begin with no zero, so zero itself has none. */
static char *put_fixed_point(char *out, const char *digits, int count, int exponent)
{
    if (exponent >= 0)
        return count ? put_zeros(put_digits(out, digits, count), exponent) : put_zeros(out, 1);
    int whole = MAX(count + exponent, 0);
    out = whole ? put_digits(out, digits, whole) : put_zeros(out, 1);
    *out++ = '.';
    return put_digits(put_zeros(out, -exponent - count), digits + whole, count - whole);
}

size_t numeral_text(const Numeral *number, char text[NUMERAL_TEXT_SIZE])
{
    if (number->kind == NUMBER_INFINITE)
        return (size_t)sprintf(text, "%sInfinity", number->negative ? "-" : "");
    if (number->kind != NUMBER_FINITE)
        return (size_t)sprintf(text, "NaN");
    const char *digits = number->digits;
    int count = (int)number->count, exponent = number->exponent;
    for (; count && *digits == '0'; count--)
        digits++;
    char *out = text;
    if (number->negative && count)
        *out++ = '-';
    if (number->is_float && (exponent > MOST_FLOAT_ZEROS || -exponent - count > MOST_FLOAT_ZEROS)) {
        out = put_fixed_point(out, digits, count, 1 - count);
        out += sprintf(out, "E%d", exponent + count - 1);
    } else {
        out = put_fixed_point(out, digits, count, exponent);
    }
    return (size_t)(out - text);
}
