#include "debugger/core/field.h"

#include <stdlib.h>

#include "layout/numeral.h"
#include "runtime/decimal/packed.h"
#include "support/ascii.h"
#include "support/number/number.h"

enum { LONGEST_INTEGER = 8 };

/* Returns the letters that may follow a type's own: EB and DD are kinds of floating point, FD and AD doublewords. */
static const char *subtypes_of(FieldType type)
{
    if (field_is_float(type))
        return "HBD";
    return field_is_one_of(type, "FA") ? "D" : "";
}

/* Reads the L8 of PL8, which must be all of the text. */
static bool parse_length_modifier(const char *text, uint32_t *length)
{
    if (text[0] != 'L' || !is_digit(text[1]))
        return false;
    char *end;
    unsigned long number = strtoul(text + 1, &end, 10);
    *length = (uint32_t)number;
    return number >= 1 && number <= UINT16_MAX && !*end;
}

bool field_type_parse(const char *text, FieldType *type)
{
    static const uint8_t implicit_lengths['Z' + 1] = {
        ['H'] = 2, ['Y'] = 2, ['F'] = 4, ['A'] = 4, ['V'] = 4, ['E'] = 4, ['D'] = 8, ['L'] = 16};
    if (!is_one_of(*text, "CXBPZHYFAVEDL"))
        return false;
    *type = (FieldType){.letter = *text, .length = implicit_lengths[(uint8_t)*text]};
    text++;
    if (is_one_of(*text, subtypes_of(*type))) {
        type->subtype = *text++;
        if (!field_is_float(*type))
            type->length = LONGEST_INTEGER;
    }
    return !*text || parse_length_modifier(text, &type->length);
}

FieldType field_type_of_label(const SourceLabel *label)
{
    /* I marks an instruction, J a section and U the unknown. DS 0H is how code is labelled, too. */
    bool names_code = strchr("IJU", label->type) || (label->type == 'H' && label->size == 0);
    if (names_code)
        return (FieldType){0};
    return (FieldType){
        .letter = label->type, .subtype = label->subtype, .length = label->length, .scale = label->scale};
}

unsigned field_radix(FieldType type)
{
    if (type.subtype == 'B')
        return 2;
    return type.subtype == 'D' ? 10 : 16;
}

static bool decimal_integer(FieldType type, const uint8_t *bytes, Int128 *number)
{
    bool is_packed = type.letter == 'P';
    const LayoutItem item = {.kind = is_packed ? ITEM_PACKED : ITEM_ZONED, .length = type.length};
    Numeral numeral;
    if (type.length > (is_packed ? PACKED_MOST_BYTES : PACKED_MOST_DIGITS) ||
        !numeral_read(&numeral, &item, bytes, NULL))
        return false;
    *number = numeral_coefficient(&numeral);
    return true;
}

bool field_integer(FieldType type, const uint8_t *bytes, Int128 *number)
{
    if (!type.length || field_is_float(type))
        return false;
    if (field_is_decimal(type))
        return decimal_integer(type, bytes, number);
    if (type.length > LONGEST_INTEGER)
        return false;
    /* Untyped storage is read as the machine would load it: one byte without a sign, as by IC, and more with one. */
    uint64_t bits = get_be(bytes, type.length);
    bool is_signed = field_is_one_of(type, "FH") || (!type.letter && type.length > 1);
    *number = is_signed ? (Int128)sign_extend(bits, 8 * type.length) : (Int128)bits;
    return true;
}

bool field_number_fits(Int128 number, unsigned bytes)
{
    if (bytes > LONGEST_INTEGER)
        return true;
    /* One byte, for example, takes -128 to 255. */
    Int128 value_count = (Int128)1 << 8 * bytes;
    return number >= -value_count / 2 && number < value_count;
}

void field_number_text(Int128 number, char text[INTEGER_TEXT_SIZE])
{
    if (number < 0) {
        text[0] = '-';
        decimal_text(text + 1, -(Uint128)number);
    } else {
        decimal_text(text, (Uint128)number);
    }
}
