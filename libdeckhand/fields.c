/* Fields of text and of numbers in guest storage, as the caller's strings, integers and doubles. */
#include <inttypes.h>
#include <stdio.h>

#include "layout/numeral.h"
#include "layout/numeral_write.h"
#include "libdeckhand/state.h"
#include "support/ebcdic.h"
#include "support/text.h"

enum { MOST_FIELD_DIGITS = 31, LONGEST_NUMBER_BYTES = MOST_FIELD_DIGITS + 1, FARTHEST_SCALE = 64 };

static deckhand_status give_string(deckhand_machine *machine, const void *string, size_t length, char *text,
                                   size_t capacity)
{
    if (length >= capacity)
        return embedding_fail(machine, DECKHAND_DOES_NOT_FIT, "the text needs %zu bytes, and the buffer has %zu",
                              length + 1, capacity);
    memcpy(text, string, length);
    text[length] = '\0';
    return DECKHAND_OK;
}

typedef struct TextRequest {
    deckhand_address field;
    size_t size;
    const char *given;
    char *buffer;
    size_t capacity;
} TextRequest;

static const Codepage *codepage_of(const deckhand_machine *machine)
{
    return &machine->run.space->step->codepage;
}

/* Returns how many bytes were converted, which is all unless one stands for no character that a string can hold. */
static size_t convert_to_utf8(const Codepage *page, const uint8_t *bytes, size_t size, uint8_t **to)
{
    for (size_t at = 0; at < size;) {
        size_t run = bytes[at] == SHIFT_OUT ? codepage_run_to_utf8(page, bytes + at, size - at, to) : 0;
        if (!run && page->to_unicode[bytes[at]] <= 0)
            return at;
        if (!run)
            *to += utf8_encode((uint32_t)page->to_unicode[bytes[at]], *to);
        at += run ? run : 1;
    }
    return size;
}

static deckhand_status get_text(deckhand_machine *machine, void *request)
{
    const TextRequest *text = request;
    const Codepage *page = codepage_of(machine);
    uint8_t *bytes;
    deckhand_status status = embedding_reach(machine, text->field, text->size, PAGE_READ_ONLY, &bytes);
    if (status != DECKHAND_OK)
        return status;
    size_t size = text->size;
    while (size > 0 && (bytes[size - 1] == 0 || page->to_unicode[bytes[size - 1]] == ' '))
        size--;
    uint8_t *utf8 = alloc_resize(NULL, size, UTF8_MAX), *end = utf8;
    size_t converted = convert_to_utf8(page, bytes, size, &end);
    if (converted < size)
        status = embedding_fail(machine, DECKHAND_BAD_DATA, "byte %zu of the field is X'%02X', which is not text",
                                converted + 1, bytes[converted]);
    else
        status = give_string(machine, utf8, (size_t)(end - utf8), text->buffer, text->capacity);
    free(utf8);
    return status;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the text is written through the request. */
deckhand_status deckhand_get_text(deckhand_machine *machine, deckhand_address field, size_t size, char *text,
                                  size_t capacity)
{
    TextRequest request = {.field = field, .size = size, .buffer = text, .capacity = capacity};
    return embedding_guard(machine, EMBEDDING_HAS_STORAGE, get_text, &request);
}

static deckhand_status store_padded(deckhand_machine *machine, const TextRequest *text, const Bytes *encoded)
{
    if (encoded->count > text->size)
        return embedding_fail(machine, DECKHAND_DOES_NOT_FIT, "the text needs %zu bytes, and the field has %zu",
                              encoded->count, text->size);
    uint8_t *bytes;
    deckhand_status status = embedding_reach(machine, text->field, text->size, PAGE_WRITABLE, &bytes);
    if (status != DECKHAND_OK)
        return status;
    memset(bytes, codepage_encode(codepage_of(machine), ' '), text->size);
    if (encoded->count > 0)
        memcpy(bytes, encoded->items, encoded->count);
    return DECKHAND_OK;
}

static deckhand_status set_text(deckhand_machine *machine, void *request)
{
    const TextRequest *text = request;
    Bytes encoded = {0};
    Error error = {0};
    deckhand_status status =
        codepage_from_utf8(codepage_of(machine), text->given, strlen(text->given), &encoded, &error)
            ? store_padded(machine, text, &encoded)
            : embedding_fail_with(machine, DECKHAND_BAD_DATA, &error);
    VEC_FREE(&encoded);
    return status;
}

deckhand_status deckhand_set_text(deckhand_machine *machine, deckhand_address field, size_t size, const char *text)
{
    return embedding_guard(machine, EMBEDDING_HAS_STORAGE, set_text,
                           &(TextRequest){.field = field, .size = size, .given = text});
}

typedef struct NumberType {
    const char *name;
    size_t shortest, longest; /* These are sizes in bytes. */
    ItemKind kind;
    bool is_signed;
    ZonedSign sign;
    uint8_t radix;
} NumberType;

static const NumberType number_types[] = {
    [DECKHAND_BINARY] = {"binary", 1, 8, ITEM_BINARY, .is_signed = true},
    [DECKHAND_BINARY_UNSIGNED] = {"unsigned binary", 1, 8, ITEM_BINARY, .is_signed = false},
    [DECKHAND_PACKED] = {"packed decimal", 1, 16, ITEM_PACKED, .is_signed = true},
    [DECKHAND_PACKED_UNSIGNED] = {"unsigned packed decimal", 1, 16, ITEM_PACKED, .is_signed = false},
    [DECKHAND_ZONED] = {"zoned decimal", 1, 31, ITEM_ZONED, .is_signed = true},
    [DECKHAND_ZONED_UNSIGNED] = {"unsigned zoned decimal", 1, 31, ITEM_ZONED, .is_signed = false},
    [DECKHAND_ZONED_LEADING] = {"zoned decimal", 1, 31, ITEM_ZONED, .is_signed = true, .sign = ZONED_LEADING},
    [DECKHAND_ZONED_LEADING_SEPARATE] = {"zoned decimal with a separate sign", 2, 32, ITEM_ZONED, .is_signed = true,
                                         .sign = ZONED_LEADING_SEPARATE},
    [DECKHAND_ZONED_TRAILING_SEPARATE] = {"zoned decimal with a separate sign", 2, 32, ITEM_ZONED, .is_signed = true,
                                          .sign = ZONED_TRAILING_SEPARATE},
    [DECKHAND_HEX_FLOAT] = {"hexadecimal floating point", 4, 16, ITEM_FLOAT, .radix = 16},
    [DECKHAND_BINARY_FLOAT] = {"binary floating point", 4, 16, ITEM_FLOAT, .radix = 2},
    [DECKHAND_DECIMAL_FLOAT] = {"decimal floating point", 4, 16, ITEM_FLOAT, .radix = 10},
};

/* What a function gives or takes decides which types it accepts. */
typedef enum ValueForm { AS_INTEGER, AS_DOUBLE, AS_DECIMAL } ValueForm;

typedef struct NumberField {
    deckhand_address address;
    const char *type_name;
    LayoutItem item;
} NumberField;

static deckhand_status describe(deckhand_machine *machine, deckhand_address address, size_t size, deckhand_type type,
                                int scale, ValueForm form, NumberField *field)
{
    *field = (NumberField){.address = address};
    deckhand_status status = embedding_expect(machine, EMBEDDING_HAS_STORAGE);
    if (status != DECKHAND_OK)
        return status;
    if ((size_t)type >= COUNT_OF(number_types) || !number_types[type].name)
        return embedding_fail(machine, DECKHAND_MISUSE, "there is no type %d", type);
    const NumberType *row = &number_types[type];
    bool floats = row->kind == ITEM_FLOAT;
    if (size < row->shortest || size > row->longest || (floats && __builtin_popcountll(size) != 1))
        return embedding_fail(machine, DECKHAND_MISUSE, "a field of %s cannot have %zu bytes", row->name, size);
    if (form == (floats ? AS_INTEGER : AS_DOUBLE))
        return embedding_fail(machine, DECKHAND_MISUSE, "a field of %s is not taken as %s", row->name,
                              floats ? "an integer" : "a double");
    if (floats ? scale != 0 : scale < -FARTHEST_SCALE || scale > FARTHEST_SCALE)
        return embedding_fail(machine, DECKHAND_MISUSE, "a field of %s cannot have the scale %d", row->name, scale);
    field->type_name = row->name;
    field->item = (LayoutItem){.kind = row->kind,
                               .length = (uint32_t)size,
                               .scale = scale,
                               .is_signed = row->is_signed,
                               .sign = row->sign,
                               .radix = row->radix,
                               .float_size = (uint8_t)size};
    return DECKHAND_OK;
}

static deckhand_status read_numeral(deckhand_machine *machine, const NumberField *field, Numeral *numeral)
{
    uint8_t bytes[LONGEST_NUMBER_BYTES];
    deckhand_status status = deckhand_get_bytes(machine, field->address, field->item.length, bytes);
    if (status != DECKHAND_OK || numeral_read(numeral, &field->item, bytes, NULL))
        return status;
    char hexadecimal[2 * LONGEST_NUMBER_BYTES + 1];
    for (size_t at = 0; at < field->item.length; at++)
        (void)snprintf(hexadecimal + 2 * at, sizeof "FF", "%02X", bytes[at]);
    return embedding_fail(machine, DECKHAND_BAD_DATA, "the field is X'%s', not %s", hexadecimal, field->type_name);
}

static deckhand_status write_number(deckhand_machine *machine, const NumberField *field, Number number)
{
    uint8_t bytes[LONGEST_NUMBER_BYTES];
    if (!numeral_write(number, &field->item, bytes))
        return embedding_fail(machine, DECKHAND_DOES_NOT_FIT, "the value does not fit %u bytes of %s",
                              field->item.length, field->type_name);
    return deckhand_set_bytes(machine, field->address, field->item.length, bytes);
}

deckhand_status deckhand_get_integer(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                     int64_t *value)
{
    NumberField described;
    Numeral numeral;
    deckhand_status status = describe(machine, field, size, type, 0, AS_INTEGER, &described);
    if (status == DECKHAND_OK)
        status = read_numeral(machine, &described, &numeral);
    if (status != DECKHAND_OK)
        return status;
    Int128 whole = numeral_coefficient(&numeral);
    if (whole < INT64_MIN || whole > INT64_MAX)
        return embedding_fail(machine, DECKHAND_DOES_NOT_FIT,
                              "the value does not fit 64 bits; deckhand_get_decimal() gives it");
    *value = (int64_t)whole;
    return DECKHAND_OK;
}

deckhand_status deckhand_set_integer(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                     int64_t value)
{
    NumberField described;
    deckhand_status status = describe(machine, field, size, type, 0, AS_INTEGER, &described);
    Number number = {.coefficient = value < 0 ? -(uint64_t)value : (uint64_t)value, .negative = value < 0};
    return status == DECKHAND_OK ? write_number(machine, &described, number) : status;
}

/* An infinity stays as it is. A NaN's payload means nothing in another format, and is dropped. */
static Number converted(Number number, unsigned from_radix, unsigned to_radix)
{
    if (number.kind == NUMBER_FINITE)
        return number_convert(number, from_radix, to_radix);
    return (Number){.kind = number_is_nan(number) ? NUMBER_QUIET_NAN : NUMBER_INFINITE, .negative = number.negative};
}

/* The host's double is a field like any other, but for the order of its bytes. */
static const LayoutItem double_item = {.kind = ITEM_FLOAT, .length = 8, .radix = 2, .float_size = 8};

deckhand_status deckhand_get_double(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                    double *value)
{
    NumberField described;
    uint8_t bytes[sizeof(Uint128)];
    deckhand_status status = describe(machine, field, size, type, 0, AS_DOUBLE, &described);
    if (status == DECKHAND_OK)
        status = deckhand_get_bytes(machine, field, size, bytes);
    if (status != DECKHAND_OK)
        return status;
    const LayoutItem *item = &described.item;
    Number number = number_decode(number_format(item->radix, item->length), get_be_wide(bytes, item->length));
    if (!numeral_write(converted(number, item->radix, double_item.radix), &double_item, bytes))
        return embedding_fail(machine, DECKHAND_DOES_NOT_FIT,
                              "the value does not fit a double; deckhand_get_decimal() gives it");
    uint64_t bits = get_be(bytes, sizeof bits);
    memcpy(value, &bits, sizeof bits);
    return DECKHAND_OK;
}

deckhand_status deckhand_set_double(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                    double value)
{
    NumberField described;
    deckhand_status status = describe(machine, field, size, type, 0, AS_DOUBLE, &described);
    if (status != DECKHAND_OK)
        return status;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    Number number = number_decode(number_format(double_item.radix, double_item.length), bits);
    return write_number(machine, &described, converted(number, double_item.radix, described.item.radix));
}

deckhand_status deckhand_get_decimal(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                     int scale, char *text, size_t capacity)
{
    NumberField described;
    Numeral numeral;
    deckhand_status status = describe(machine, field, size, type, scale, AS_DECIMAL, &described);
    if (status == DECKHAND_OK)
        status = read_numeral(machine, &described, &numeral);
    if (status != DECKHAND_OK)
        return status;
    char digits[NUMERAL_TEXT_SIZE];
    return give_string(machine, digits, numeral_text(&numeral, digits), text, capacity);
}

deckhand_status deckhand_set_decimal(deckhand_machine *machine, deckhand_address field, size_t size, deckhand_type type,
                                     int scale, const char *text)
{
    NumberField described;
    deckhand_status status = describe(machine, field, size, type, scale, AS_DECIMAL, &described);
    if (status != DECKHAND_OK)
        return status;
    Number number;
    const char *end = number_parse(text, item_radix(&described.item), &number);
    if (!end || *end)
        return embedding_fail(machine, DECKHAND_BAD_DATA, "'%s' is not a number, such as -12.50 or 1E6", text);
    return write_number(machine, &described, number);
}
