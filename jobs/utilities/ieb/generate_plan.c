#include "jobs/utilities/ieb/generate_plan.h"

#include "support/ascii.h"
#include "support/word_list.h"

enum { MAX_IDENT = 8 };

typedef struct GenerateReading {
    ControlReader *reader;
    const Codepage *codepage;
    GeneratePlan *plan;
    bool has_record; /* The last group has had its RECORD statement. */
} GenerateReading;

uint32_t generate_field_width(const GenerateField *field)
{
    if (field->conversion == FIELD_TO_ZONED)
        return 2 * field->length - 1;
    return field->conversion == FIELD_TO_PACKED ? field->length / 2 + 1 : field->length;
}

static bool decode_hex(const char *digits, Bytes *bytes, Error *error)
{
    for (; *digits; digits += 2) {
        int high = digit_value(digits[0], 16), low = digit_value(digits[1], 16);
        if (high < 0 || low < 0)
            return FAIL(error, "pairs of hexadecimal digits are needed here");
        VEC_PUSH(bytes, (uint8_t)(high << 4 | low));
    }
    return true;
}

static bool read_literal(GenerateReading *reading, const ControlValue *value, GenerateField *field)
{
    Bytes bytes = {0};
    Error error = {0};
    bool is_read = value->kind == CONTROL_HEX
                       ? decode_hex(value->text, &bytes, &error)
                       : codepage_from_utf8(reading->codepage, value->text, strlen(value->text), &bytes, &error);
    if (is_read && bytes.count > GENERATE_MAX_LITERAL)
        is_read = FAIL(&error, "a literal may have %d bytes at most", GENERATE_MAX_LITERAL);
    if (is_read && bytes.count != field->length)
        is_read = FAIL(&error, "the literal has %zu bytes, but its length is given as %u", bytes.count, field->length);
    if (is_read)
        memcpy(field->literal, bytes.items, bytes.count);
    else
        (void)CONTROL_FAIL(reading->reader, CONTROL_BAD_LITERAL, value->place, "%s", error.message);
    field->is_literal = true;
    error_clear(&error);
    VEC_FREE(&bytes);
    return is_read;
}

static bool is_literal(const ControlValue *value)
{
    return value && (value->kind == CONTROL_QUOTED || value->kind == CONTROL_HEX);
}

static bool read_offset(ControlReader *reader, const ControlValue *value, uint32_t *offset)
{
    uint32_t position = 1;
    bool is_read = control_number(reader, value, 1, LONGEST_RECORD, &position);
    *offset = position - 1;
    return is_read;
}

/* FIELD=(length, position or 'literal', conversion, output position) */
static bool read_field(GenerateReading *reading, const ControlValue *value, GenerateGroup *group)
{
    ControlReader *reader = reading->reader;
    if (control_item_count(value) > 4)
        return CONTROL_FAIL(reader, CONTROL_BAD_VALUE, value->place, "FIELD has four parts at most");
    const ControlValue *source = control_item(value, 1), *conversion = control_item(value, 2);
    GenerateField field = {.length = CARD_BYTES};
    if (!control_number(reader, control_item(value, 0), 1, LONGEST_RECORD, &field.length) ||
        !(is_literal(source) ? read_literal(reading, source, &field) : read_offset(reader, source, &field.from)) ||
        !control_choice(reader, conversion, "PZ ZP HE") || !read_offset(reader, control_item(value, 3), &field.to))
        return false;
    if (conversion && word_is(conversion->text, "HE"))
        field.conversion = FIELD_FROM_H_SET;
    else if (conversion)
        field.conversion = word_is(conversion->text, "PZ") ? FIELD_TO_ZONED : FIELD_TO_PACKED;
    group->edited_length = MAX(group->edited_length, field.to + generate_field_width(&field));
    VEC_PUSH(&group->fields, field);
    return true;
}

/* IDENT=(length,'literal',position) */
static bool read_ident(GenerateReading *reading, const ControlValue *value, GenerateField *ident)
{
    ControlReader *reader = reading->reader;
    if (ident->length > 0)
        return CONTROL_FAIL(reader, CONTROL_BAD_KEYWORD, value->place, "RECORD may have one IDENT");
    if (control_item_count(value) != 3 || !control_item(value, 0) || !is_literal(control_item(value, 1)))
        return CONTROL_FAIL(reader, CONTROL_BAD_VALUE, value->place, "IDENT needs a length, a literal and a position");
    return control_number(reader, control_item(value, 0), 1, MAX_IDENT, &ident->length) &&
           read_literal(reading, control_item(value, 1), ident) &&
           read_offset(reader, control_item(value, 2), &ident->from);
}

static bool begin_group(GenerateReading *reading, const ControlStatement *statement)
{
    if (VEC_LAST(reading->plan).ident.length == 0)
        return CONTROL_FAIL(reading->reader, CONTROL_BAD_ORDER, statement->place,
                            "the records before this %s need a RECORD with IDENT to end them", statement->verb);
    VEC_PUSH(reading->plan, (GenerateGroup){0});
    reading->has_record = false;
    return true;
}

static bool read_record(GenerateReading *reading, const ControlStatement *statement)
{
    if (reading->has_record && !begin_group(reading, statement))
        return false;
    reading->has_record = true;
    GenerateGroup *group = &VEC_LAST(reading->plan);
    for (const ControlValue *operand = statement->operands; operand; operand = operand->next) {
        if (word_is(operand->keyword, "LABELS IDENTG"))
            return control_unsupported(reading->reader, operand->place, operand->keyword);
        if (!word_is(operand->keyword, "FIELD IDENT"))
            return control_bad_keyword(reading->reader, statement, operand);
        if (!(word_is(operand->keyword, "FIELD") ? read_field(reading, operand, group)
                                                 : read_ident(reading, operand, &group->ident)))
            return false;
    }
    return true;
}

static bool read_member(GenerateReading *reading, const ControlStatement *statement)
{
    ControlReader *reader = reading->reader;
    bool is_first = reading->plan->items[0].names.count == 0;
    if (is_first && reading->has_record)
        return CONTROL_FAIL(reader, CONTROL_BAD_ORDER, statement->place, "the first MEMBER must precede any RECORD");
    if (!is_first && !begin_group(reading, statement))
        return false;
    const ControlValue *operand = statement->operands;
    if (!operand)
        return CONTROL_FAIL(reader, CONTROL_LACKS_KEYWORD, statement->place, "MEMBER needs NAME");
    if (!word_is(operand->keyword, "NAME") || operand->next)
        return control_bad_keyword(reader, statement, operand->next ? operand->next : operand);
    return control_names(reader, operand, &VEC_LAST(reading->plan).names);
}

/* The numbers size the tables of IBM's program, and limit nothing here. */
static bool read_generate(ControlReader *reader, const ControlStatement *statement)
{
    for (const ControlValue *operand = statement->operands; operand; operand = operand->next) {
        uint32_t unused = 0;
        if (word_is(operand->keyword, "DBCS") && !word_is(operand->text, "NO"))
            return control_unsupported(reader, operand->place, "DBCS");
        if (!word_is(operand->keyword, "MAXNAME MAXFLDS MAXGPS MAXLITS DBCS"))
            return control_bad_keyword(reader, statement, operand);
        if (!word_is(operand->keyword, "DBCS") && !control_number(reader, operand, 0, UINT32_MAX, &unused))
            return false;
    }
    return true;
}

static bool read_statement(GenerateReading *reading, const ControlStatement *statement)
{
    if (word_is(statement->verb, "RECORD"))
        return read_record(reading, statement);
    if (word_is(statement->verb, "MEMBER"))
        return read_member(reading, statement);
    if (word_is(statement->verb, "GENERATE"))
        return read_generate(reading->reader, statement);
    return control_exits_or_labels(reading->reader, statement);
}

bool generate_plan_read(ControlReader *reader, const Codepage *codepage, GeneratePlan *plan)
{
    GenerateReading reading = {.reader = reader, .codepage = codepage, .plan = plan};
    VEC_PUSH(plan, (GenerateGroup){0});
    ControlStatement statement;
    for (bool is_first = true; control_read(reader, &statement); is_first = false)
        if (read_statement(&reading, &statement) && is_first != word_is(statement.verb, "GENERATE"))
            return CONTROL_FAIL(reader, CONTROL_BAD_ORDER, statement.place, "GENERATE must come first, and only once");
    return !control_failed(reader);
}

void generate_plan_free(GeneratePlan *plan)
{
    VEC_EACH (group, plan) {
        VEC_FREE(&group->names);
        VEC_FREE(&group->fields);
    }
    VEC_FREE(plan);
}
