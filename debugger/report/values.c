#include "debugger/report/values.h"

#include <inttypes.h>

#include "support/number/number.h"

enum {
    /* A number is written out, without an exponent, if that takes no more than so many zeros at either end. */
    MOST_PADDING_ZEROS = 6,
    /* A floating-point number with more digits than this keeps its exponent in any case. */
    MOST_PADDED_DIGITS = 15,
};

/* Prints magnitude * 10^exponent. The magnitude 125 gives 125, 1.25, 0.00125 or 1.25E9, by the exponent. */
static void print_decimal(const Printer *printer, Uint128 magnitude, int exponent)
{
    char digits[INTEGER_TEXT_SIZE];
    field_number_text((Int128)magnitude, digits);
    int whole_digits = (int)strlen(digits) + exponent;
    if (exponent == 0)
        print_format(printer, "%s", digits);
    else if (exponent < 0 && whole_digits > 0)
        print_format(printer, "%.*s.%s", whole_digits, digits, digits + whole_digits);
    else if (exponent < 0 && whole_digits > -MOST_PADDING_ZEROS)
        print_format(printer, "0.%.*d%s", -whole_digits, 0, digits);
    else
        print_format(printer, "%c%s%sE%d", digits[0], digits[1] ? "." : "", digits + 1, whole_digits - 1);
}

/* Returns the shortest decimal number that converts back to a binary or hexadecimal one, with 1E3 written as 1000. */
static Number as_decimal(const NumberFormat *format, Number number)
{
    Number decimal = number_shortest_decimal(format, number, 1);
    bool has_few_zeros = decimal.exponent > 0 && decimal.exponent <= MOST_PADDING_ZEROS;
    if (has_few_zeros && digit_count(10, decimal.coefficient) <= MOST_PADDED_DIGITS)
        return number_padded(10, decimal, 0);
    return decimal;
}

static unsigned float_size(FieldType type)
{
    if (type.letter == 'E')
        return SIZE_SHORT;
    return type.letter == 'D' ? SIZE_LONG : SIZE_QUADWORD;
}

static void print_float(const Printer *printer, FieldType type, const uint8_t *bytes)
{
    /* A length modifier may have cut the field short, which leaves out the last digits of the fraction. */
    unsigned size = float_size(type);
    uint8_t padded[SIZE_QUADWORD] = {0};
    memcpy(padded, bytes, MIN(size, type.length));
    const NumberFormat *format = number_format(field_radix(type), size);
    Number number = number_decode(format, get_be_wide(padded, size));

    if (number.negative)
        print_format(printer, "-");
    if (number.kind == NUMBER_INFINITE) {
        print_format(printer, "(INF)");
    } else if (number.kind != NUMBER_FINITE) {
        print_format(printer, number.kind == NUMBER_QUIET_NAN ? "(NAN)" : "(SNAN)");
    } else if (format->radix != 10 && number.coefficient == 0) {
        print_format(printer, "0");
    } else {
        Number decimal = format->radix == 10 ? number : as_decimal(format, number);
        print_decimal(printer, decimal.coefficient, decimal.exponent);
    }
}

/* Prints the PL3 of PL3'250'. An implicit length is left out, as in F'1'. */
static void print_type(const Printer *printer, FieldType type)
{
    char name[] = {type.letter, type.subtype, 0};
    FieldType implicit = {0};
    field_type_parse(name, &implicit);
    print_format(printer, "%s", name);
    if (type.length != implicit.length)
        print_format(printer, "L%u", type.length);
}

/* Prints what stands between the quotes of a constant. */
static void print_nominal_value(const Printer *printer, FieldType type, const uint8_t *bytes)
{
    Int128 number;
    if (type.letter == 'C') {
        print_ebcdic(printer, bytes, type.length);
    } else if (field_is_float(type)) {
        print_float(printer, type, bytes);
    } else if (field_integer(type, bytes, &number)) {
        if (number < 0)
            print_format(printer, "-");
        print_decimal(printer, (Uint128)(number < 0 ? -number : number), field_is_decimal(type) ? -type.scale : 0);
    }
}

void print_constant(const Printer *printer, FieldType type, const uint8_t *bytes)
{
    print_type(printer, type);
    print_format(printer, "'");
    print_nominal_value(printer, type, bytes);
    print_format(printer, "'");
}

static bool is_printable(const Codepage *codepage, const uint8_t *bytes, size_t length)
{
    for (size_t at = 0; at < length; at++)
        if (!codepage_is_printable(codepage, bytes[at]))
            return false;
    return true;
}

static void print_integer(const Printer *printer, Int128 number)
{
    char text[INTEGER_TEXT_SIZE];
    field_number_text(number, text);
    print_format(printer, " %s", text);
}

/* Adds the readings that may make sense: a number if there are 1, 2, 4 or 8 bytes, and text if all are printable. */
static void print_untyped(const Printer *printer, FieldType type, const uint8_t *bytes)
{
    Int128 number;
    print_hex(printer, bytes, type.length);
    if (__builtin_popcount(type.length) == 1 && field_integer(type, bytes, &number))
        print_integer(printer, number);
    if (is_printable(&printer->debuggee->task->step->codepage, bytes, type.length)) {
        print_format(printer, " C'");
        print_ebcdic(printer, bytes, type.length);
        print_format(printer, "'");
    }
}

static bool has_nominal_value(FieldType type, const uint8_t *bytes)
{
    Int128 number;
    bool is_valid_number = field_is_one_of(type, "PZFH") && field_integer(type, bytes, &number);
    return is_valid_number || type.letter == 'C' || field_is_float(type);
}

void print_field(const Printer *printer, FieldType type, const uint8_t *bytes)
{
    if (has_nominal_value(type, bytes)) {
        print_constant(printer, type, bytes);
        print_format(printer, " ");
        print_hex(printer, bytes, type.length);
    } else if (field_is_decimal(type)) {
        print_hex(printer, bytes, type.length);
        print_format(printer, ", not %s decimal", type.letter == 'P' ? "packed" : "zoned");
    } else {
        print_untyped(printer, type, bytes);
    }
}

static void print_pointee(const Printer *printer, uint64_t address)
{
    if (!program_at(printer->debuggee->task, address))
        return;
    print_format(printer, " -> ");
    print_location(printer, address);
}

void print_register(const Printer *printer, NamedRegister reg, uint64_t bits)
{
    unsigned size = named_register_size(reg);
    uint8_t bytes[sizeof bits] = {0};
    put_be(bytes, size, bits);
    if (reg.kind == REGISTER_F)
        print_field(printer, (FieldType){.letter = 'D', .length = size}, bytes);
    else if (size == 1)
        print_format(printer, "%" PRIu64, bits);
    else
        print_field(printer, (FieldType){.length = size}, bytes);
    if (reg.kind == REGISTER_R || reg.kind == REGISTER_G || reg.kind == REGISTER_PC)
        print_pointee(printer, bits & debuggee_cpu(printer->debuggee)->address_mask);
}

/* Prints a number in decimal, and in hexadecimal as a fullword, a doubleword or a quadword, whichever it fits first. */
static void print_number(const Printer *printer, Int128 number)
{
    unsigned size = SIZE_WORD;
    while (!field_number_fits(number, size))
        size *= 2;
    uint8_t bytes[sizeof number];
    put_be_wide(bytes, size, (Uint128)number);
    print_hex(printer, bytes, size);
    print_integer(printer, number);
}

static bool print_typed_bytes(const Printer *printer, const DebugValue *value, Error *error)
{
    const uint8_t *bytes = debug_value_bytes(printer->debuggee, value, error);
    if (!bytes)
        return false;
    FieldType type = value->type;
    print_field(printer, type, bytes);
    bool may_be_address = !type.letter || field_is_one_of(type, "AV");
    if (may_be_address && type.length <= SIZE_WORD)
        print_pointee(printer, get_be(bytes, type.length) & debuggee_cpu(printer->debuggee)->address_mask);
    return true;
}

bool print_value(const Printer *printer, const DebugValue *value, Error *error)
{
    switch (value->kind) {
    case VALUE_NUMBER:
        print_number(printer, value->number);
        if (value->is_address)
            print_pointee(printer, (uint64_t)value->number);
        break;
    case VALUE_REGISTER:
        print_register(printer, value->reg, named_register_read(debuggee_cpu(printer->debuggee), value->reg));
        break;
    case VALUE_STORAGE:
    case VALUE_CONSTANT:
        return print_typed_bytes(printer, value, error);
    }
    return true;
}

bool print_bare_value(const Printer *printer, const DebugValue *value, Error *error)
{
    if (value->kind == VALUE_STORAGE || value->kind == VALUE_CONSTANT) {
        const uint8_t *bytes = debug_value_bytes(printer->debuggee, value, error);
        if (bytes && has_nominal_value(value->type, bytes))
            print_nominal_value(printer, value->type, bytes);
        else if (bytes)
            print_hex(printer, bytes, value->type.length);
        return bytes != NULL;
    }
    bool is_register = value->kind == VALUE_REGISTER;
    if (value->is_address || (is_register && (value->reg.kind == REGISTER_F || value->reg.kind == REGISTER_PC)))
        return print_value(printer, value, error);
    Int128 number;
    char text[INTEGER_TEXT_SIZE];
    debug_value_integer(printer->debuggee, value, &number, error);
    field_number_text(number, text);
    print_format(printer, "%s", text);
    return true;
}
