#include "debugger/core/assignment.h"

#include "runtime/storage.h"
#include "support/ebcdic.h"

/* An Encoder turns one value into the bytes for one field. */
typedef struct Encoder {
    const Debuggee *debuggee;
    ConstantCache *constants; /* Only a decimal or a floating-point field needs the cache. */
    FieldType type;
    bool length_assumed; /* Nothing has told the field's length, so storage and constants keep their own. */
    Bytes *bytes;
    Error *error;
} Encoder;

static bool encode_binary(const Encoder *encoder, Int128 number)
{
    uint32_t length = encoder->type.length;
    uint8_t buffer[SIZE_QUADWORD];
    if (length > sizeof buffer)
        return FAIL(encoder->error, "a field of %u bytes needs a constant, such as XL%u'0'", length, length);
    if (!field_number_fits(number, length))
        return FAIL(encoder->error, "the value does not fit in %u byte%s", length, length == 1 ? "" : "s");
    put_be_wide(buffer, length, (Uint128)number);
    bytes_append(encoder->bytes, buffer, length);
    return true;
}

/* The assembler makes decimal and floating-point numbers, from a constant such as PL4'-250'. */
static bool encode_by_assembling(const Encoder *encoder, Int128 number)
{
    FieldType type = encoder->type;
    char digits[INTEGER_TEXT_SIZE];
    field_number_text(number, digits);
    /* DC would drop the leading digits of a decimal number that is too long. */
    size_t digit_count = strlen(number < 0 ? digits + 1 : digits);
    size_t room = type.letter == 'P' ? 2 * type.length - 1 : type.length;
    if (field_is_decimal(type) && digit_count > room)
        return FAIL(encoder->error, "%s has more than the field's %zu digits", digits, room);

    char *text = alloc_format("%c%.1sL%u'%s'", type.letter, &type.subtype, type.length, digits);
    const Codepage *codepage = &encoder->debuggee->task->step->codepage;
    const Bytes *constant = constant_cache_get(encoder->constants, codepage, text, encoder->error);
    free(text);
    if (!constant)
        return false;
    bytes_append(encoder->bytes, constant->items, constant->count);
    return true;
}

static bool encode_number(const Encoder *encoder, const DebugValue *value)
{
    Int128 number;
    if (!debug_value_integer(encoder->debuggee, value, &number, encoder->error))
        return false;
    if (encoder->type.letter == 'C')
        return FAIL(encoder->error, "a field of characters needs a constant, such as C'12' or X'F1F2'");
    if (field_is_decimal(encoder->type) || field_is_float(encoder->type))
        return encode_by_assembling(encoder, number);
    return encode_binary(encoder, number);
}

/*
 * Returns whether the value is a constant of just the field's length, which means those bytes whatever the field's type
 * is. The length of P'250' is an accident of its digits, and does not count.
 */
static bool fills_field(const Encoder *encoder, const DebugValue *value)
{
    return value->kind == VALUE_CONSTANT && !value->length_from_digits && value->type.length == encoder->type.length;
}

/* Copies the bytes of storage or of a constant. */
static bool encode_copy(const Encoder *encoder, const DebugValue *value)
{
    FieldType from = value->type, to = encoder->type;
    const uint8_t *source = debug_value_bytes(encoder->debuggee, value, encoder->error);
    if (!source)
        return false;
    bytes_append(encoder->bytes, source, from.length);
    if (encoder->length_assumed)
        return true;
    if (from.length > to.length)
        return FAIL(encoder->error, "the value has %u bytes and the field %u; A(FIELD) is its place without a length",
                    from.length, to.length);
    if (field_is_float(to) && field_is_float(from) && !fills_field(encoder, value) &&
        (to.length != from.length || field_radix(to) != field_radix(from)))
        return FAIL(encoder->error, "the field's type is %c%.1s", to.letter, &to.subtype);
    while (from.letter == 'C' && encoder->bytes->count < to.length)
        VEC_PUSH(encoder->bytes, EBCDIC_BLANK);
    return true;
}

/* Returns whether data of one type go into a field of another as a number, and not byte for byte. */
static bool converts(FieldType from, FieldType to)
{
    if (field_is_one_of(from, "PZFHAY"))
        return field_is_one_of(to, "PZFHAYVEDL");
    return field_is_one_of(from, "XB") && field_is_one_of(to, "FHAYV");
}

static bool encode(const Encoder *encoder, const DebugValue *value)
{
    bool has_bytes = value->kind == VALUE_STORAGE || value->kind == VALUE_CONSTANT;
    if (!has_bytes)
        return encode_number(encoder, value);
    if (encoder->length_assumed || fills_field(encoder, value) || !converts(value->type, encoder->type))
        return encode_copy(encoder, value);
    /* DS D is the usual work area for CVB and CVD, so a decimal constant is hardly meant as floating point. */
    if (value->kind == VALUE_CONSTANT && field_is_decimal(value->type) && field_is_float(encoder->type))
        return FAIL(encoder->error, "write %cL%u'...' for decimal bytes, or a plain number for floating point",
                    value->type.letter, encoder->type.length);
    return encode_number(encoder, value);
}

static Encoder untyped_encoder(const Debuggee *debuggee, Bytes *bytes, Error *error)
{
    return (Encoder){
        .debuggee = debuggee, .type.length = SIZE_WORD, .length_assumed = true, .bytes = bytes, .error = error};
}

bool debug_value_encode(const Debuggee *debuggee, const DebugValue *value, Bytes *bytes, Error *error)
{
    Encoder encoder = untyped_encoder(debuggee, bytes, error);
    return encode(&encoder, value);
}

/* A number becomes long HFP. Shorter data go into the left of the register: E'1' -> 41100000 00000000. */
static bool assign_float_register(Encoder *encoder, NamedRegister reg, const DebugValue *value)
{
    uint8_t padded[SIZE_LONG] = {0};
    const Bytes *bytes = encoder->bytes;
    encoder->type = (FieldType){.letter = 'D', .length = sizeof padded};
    if (!encode(encoder, value))
        return false;
    if (bytes->count > sizeof padded)
        return FAIL(encoder->error, "the value does not fit in the register");
    if (bytes->items)
        memcpy(padded, bytes->items, bytes->count);
    return named_register_write(&encoder->debuggee->task->m->cpu, reg, get_be(padded, sizeof padded), encoder->error);
}

static bool assign_register(Encoder *encoder, NamedRegister reg, const DebugValue *value)
{
    if (reg.kind == REGISTER_F && value->kind != VALUE_REGISTER)
        return assign_float_register(encoder, reg, value);
    Int128 number;
    if (!debug_value_integer(encoder->debuggee, value, &number, encoder->error))
        return false;
    return named_register_write(&encoder->debuggee->task->m->cpu, reg, number, encoder->error);
}

static bool assign_storage(Encoder *encoder, const DebugValue *target, const DebugValue *value)
{
    if (target->kind == VALUE_STORAGE) {
        encoder->type = target->type;
        encoder->length_assumed = target->length_assumed;
    }
    uint32_t address;
    if (!debug_value_address(encoder->debuggee, target, &address, encoder->error) || !encode(encoder, value))
        return false;
    const Bytes *bytes = encoder->bytes;
    uint8_t *destination = storage_write_privileged(encoder->debuggee->task->m, address, bytes->count);
    if (!destination)
        return FAIL(encoder->error, "the program does not have all %zu bytes at %08X", bytes->count, address);
    if (bytes->items)
        memcpy(destination, bytes->items, bytes->count);
    return true;
}

bool debug_value_assign(const Debuggee *debuggee, ConstantCache *constants, const DebugValue *target,
                        const DebugValue *value, Error *error)
{
    Bytes bytes = {0};
    Encoder encoder = untyped_encoder(debuggee, &bytes, error);
    encoder.constants = constants;
    bool assigned;
    if (target->kind == VALUE_REGISTER)
        assigned = assign_register(&encoder, target->reg, value);
    else
        assigned = assign_storage(&encoder, target, value);
    VEC_FREE(&bytes);
    return assigned;
}

bool debug_parse_and_assign(DebugParser *parser, const DebugValue *target)
{
    DebugValue value;
    return debug_parse_value(parser, debug_value_is_pc(target) ? FIELDS_AS_ADDRESSES : FIELDS_AS_CONTENTS, &value) &&
           debug_parse_end(parser) &&
           debug_value_assign(parser->debuggee, parser->constants, target, &value, parser->error);
}
