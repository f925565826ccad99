#include "jobs/utilities/sort/language/cursor.h"

#include <inttypes.h>

#include "dataset/sort/date_fields.h"
#include "dataset/sort/time_stamps.h"
#include "support/ascii.h"
#include "support/word_list.h"

SortCursor sort_cursor(SortReader *reader, const SortOperand *operand)
{
    if (operand->kind != SYNTAX_LIST)
        return (SortCursor){.reader = reader, .at = operand, .end = operand + 1, .place = operand->place};
    if (*operand->suffix)
        sort_fail(reader, operand->place, "a comma is missing before %s", operand->suffix);
    for (size_t i = 0; i < operand->count; i++) {
        const SortOperand *item = &operand->items[i];
        if (*item->suffix && !is_one_of(*item->suffix, "+-"))
            sort_fail(reader, item->place, "a comma is missing before %s", item->suffix);
    }
    const SortOperand *items = operand->count > 0 ? operand->items : operand;
    return (SortCursor){.reader = reader, .at = items, .end = items + operand->count, .place = operand->place};
}

SortPlace sort_place(const SortCursor *cursor)
{
    return sort_at_end(cursor) ? cursor->place : cursor->at->place;
}

static const char *description(const SortOperand *operand)
{
    if (operand->kind == SYNTAX_STRING || operand->kind == SYNTAX_LIST)
        return operand->kind == SYNTAX_STRING ? "a constant" : "a list";
    return *operand->text ? operand->text : "an empty operand";
}

void sort_expected(const SortCursor *cursor, const char *what)
{
    if (sort_at_end(cursor))
        sort_fail(cursor->reader, cursor->place, "these operands end where %s is expected", what);
    sort_fail(cursor->reader, cursor->at->place, "%s is expected here, and not %s", what, description(cursor->at));
}

void sort_unsupported(const SortCursor *cursor, const char *where)
{
    sort_fail(cursor->reader, sort_place(cursor), "deckhand does not support %s in %s", description(cursor->at), where);
}

const SortOperand *sort_require_operand(SortCursor *cursor, const char *what)
{
    if (sort_at_end(cursor))
        sort_expected(cursor, what);
    return cursor->at++;
}

void sort_require_end(const SortCursor *cursor)
{
    if (!sort_at_end(cursor))
        sort_expected(cursor, "the end of the list");
}

static bool is_plain_word(const SortOperand *operand)
{
    return operand->kind == SYNTAX_WORD && !operand->value;
}

bool sort_take_word(SortCursor *cursor, const char *words)
{
    bool is_there = !sort_at_end(cursor) && is_plain_word(cursor->at) && word_is_exactly(cursor->at->text, words);
    cursor->at += is_there;
    return is_there;
}

const SortOperand *sort_take_value(SortCursor *cursor, const char *keywords)
{
    if (sort_at_end(cursor) || !cursor->at->value || !word_is_exactly(cursor->at->text, keywords))
        return NULL;
    return cursor->at++->value;
}

const SortOperand *sort_find_value(SortCursor cursor, const char *keywords)
{
    for (; !sort_at_end(&cursor); cursor.at++) {
        const SortOperand *value = sort_take_value(&cursor, keywords);
        if (value)
            return value;
    }
    return NULL;
}

static bool is_digits(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

bool sort_is_number(const SortOperand *operand)
{
    return is_plain_word(operand) && !operand->prefix && is_digits(operand->text);
}

/* Returns false if the text is not 1 to MOST_DIGITS digits. */
static bool read_digits(const char *text, Uint128 *value)
{
    if (!is_digits(text) || strlen(text + strspn(text, "0")) > MOST_DIGITS)
        return false;
    for (*value = 0; *text; text++)
        *value = *value * 10 + (unsigned)(*text - '0');
    return true;
}

/* A symbol that is defined as a number without a sign may mean a position or a constant. */
static bool is_position_symbol(const SortOperand *operand)
{
    return operand->kind == SYNTAX_FIELD && operand->field.length == 0;
}

uint64_t sort_as_number(SortReader *reader, const SortOperand *operand, uint64_t least, uint64_t greatest)
{
    if (operand->kind == SYNTAX_LIST && operand->count == 1)
        operand = operand->items;
    Uint128 value = operand->field.offset + 1;
    bool is_number = is_position_symbol(operand) ||
                     (is_plain_word(operand) && read_digits(operand->text + (*operand->text == '+'), &value));
    if (!is_number || value < least || value > greatest)
        sort_fail(reader, operand->place, "a number from %" PRIu64 " to %" PRIu64 " is expected here, and not %s",
                  least, greatest, description(operand));
    return (uint64_t)value;
}

uint32_t sort_as_position(SortReader *reader, SortPlace place, const char *digits)
{
    SortOperand word = {.kind = SYNTAX_WORD, .place = place, .text = digits};
    return (uint32_t)sort_as_number(reader, &word, 1, SORT_LONGEST_RECORD);
}

bool sort_take_decimal(SortCursor *cursor, bool needs_sign, FieldNumber *number)
{
    if (sort_at_end(cursor))
        return false;
    const SortOperand *operand = cursor->at;
    bool has_sign = is_one_of(*operand->text, "+-");
    *number = (FieldNumber){.negative = *operand->text == '-'};
    if (!needs_sign && is_position_symbol(operand))
        number->magnitude = operand->field.offset + 1;
    else if (!is_plain_word(operand) || (needs_sign && !has_sign) ||
             !read_digits(operand->text + has_sign, &number->magnitude))
        return false;
    cursor->at++;
    return true;
}

Record sort_as_string(SortReader *reader, const SortOperand *operand)
{
    if (operand->kind == SYNTAX_LIST && operand->count == 1)
        operand = operand->items;
    if (operand->kind != SYNTAX_STRING || !is_one_of(*operand->text, "CX"))
        sort_fail(reader, operand->place, "C'...' or X'...' is expected here, and not %s", description(operand));
    return operand->string;
}

uint8_t sort_as_byte(SortReader *reader, const SortOperand *operand)
{
    Record string = sort_as_string(reader, operand);
    if (string.length != 1)
        sort_fail(reader, operand->place, "this constant must have one byte");
    return string.bytes[0];
}

const char *sort_as_name(SortReader *reader, const SortOperand *operand)
{
    enum { LONGEST_NAME = 8 };
    if (operand->kind == SYNTAX_LIST && operand->count == 1)
        operand = operand->items;
    bool is_word = is_plain_word(operand) || operand->kind == SYNTAX_FIELD;
    if (!is_word || !*operand->text || strlen(operand->text) > LONGEST_NAME)
        sort_fail(reader, operand->place, "a name of up to %d characters is expected here", LONGEST_NAME);
    return operand->text;
}

DataFormat sort_format_named(const char *word)
{
    static const char *const names[] = {
        [DATA_CH] = "CH",      [DATA_AC] = "AC",        [DATA_AQ] = "AQ",      [DATA_SS] = "SS",
        [DATA_BI] = "BI",      [DATA_FI] = "FI",        [DATA_FL] = "FL",      [DATA_PD] = "PD",
        [DATA_PD0] = "PD0",    [DATA_ZD] = "ZD CTO OT", [DATA_CLO] = "CLO OL", [DATA_CSL] = "CSL LS",
        [DATA_CST] = "CST TS", [DATA_FS] = "FS CSF",    [DATA_UFF] = "UFF",    [DATA_SFF] = "SFF",
        [DATA_Y2B] = "Y2B",    [DATA_Y2C] = "Y2C Y2Z",  [DATA_Y2D] = "Y2D",    [DATA_Y2P] = "Y2P",
        [DATA_Y2T] = "Y2T",    [DATA_Y2U] = "Y2U",      [DATA_Y2V] = "Y2V",    [DATA_Y2W] = "Y2W",
        [DATA_Y2X] = "Y2X",    [DATA_Y2Y] = "Y2Y",      [DATA_Y4T] = "Y4T",    [DATA_Y4U] = "Y4U",
        [DATA_Y4V] = "Y4V",    [DATA_Y4W] = "Y4W",      [DATA_Y4X] = "Y4X",    [DATA_Y4Y] = "Y4Y",
        [DATA_DT1] = "DT1",    [DATA_DT2] = "DT2",      [DATA_DT3] = "DT3",    [DATA_TM1] = "TM1",
        [DATA_TM2] = "TM2",    [DATA_TM3] = "TM3",      [DATA_TM4] = "TM4",    [DATA_DC1] = "DC1",
        [DATA_DC2] = "DC2",    [DATA_DC3] = "DC3",      [DATA_TC1] = "TC1",    [DATA_TC2] = "TC2",
        [DATA_TC3] = "TC3",    [DATA_TC4] = "TC4",      [DATA_DE1] = "DE1",    [DATA_DE2] = "DE2",
        [DATA_DE3] = "DE3",    [DATA_TE1] = "TE1",      [DATA_TE2] = "TE2",    [DATA_TE3] = "TE3",
        [DATA_TE4] = "TE4",
    };
    for (size_t format = DATA_CH; format < COUNT_OF(names); format++)
        if (word_is_exactly(word, names[format]))
            return (DataFormat)format;
    return DATA_UNSPECIFIED;
}

DataFormat sort_take_format(SortCursor *cursor)
{
    static const char lacking[] = "ASL AST D1 D2 UTF8 UTF16 UTF32 Y2S Y2DP Y2PP Y2TP Y2UP Y2VP Y2WP Y2XP Y2YP";
    if (sort_at_end(cursor) || cursor->at->kind != SYNTAX_WORD || cursor->at->prefix)
        return DATA_UNSPECIFIED;
    const char *word = cursor->at->text;
    if (word_is_exactly(word, lacking))
        sort_fail(cursor->reader, cursor->at->place, "deckhand does not support the format %s", word);
    DataFormat format = cursor->at->value ? DATA_UNSPECIFIED : sort_format_named(word);
    cursor->at += format != DATA_UNSPECIFIED;
    return format;
}

DataFormat sort_as_format(SortReader *reader, const SortOperand *operand)
{
    SortCursor cursor = sort_cursor(reader, operand);
    DataFormat format = sort_take_format(&cursor);
    if (!format)
        sort_expected(&cursor, "a format");
    sort_require_end(&cursor);
    return format;
}

int sort_parsed_number(const char *word)
{
    Uint128 number;
    return word[0] == '%' && read_digits(word + 1, &number) && number < SORT_PARSED_FIELDS ? (int)number : -1;
}

bool sort_take_span(SortCursor *cursor, SortField *field)
{
    if (sort_at_end(cursor))
        return false;
    SortReader *reader = cursor->reader;
    const SortOperand *first = cursor->at;
    int parsed = is_plain_word(first) ? sort_parsed_number(first->text) : -1;
    if (parsed >= 0 && reader->parsed[parsed].length == 0)
        sort_fail(reader, first->place, "no PARSE defines %s", first->text);
    if (parsed >= 0)
        *field = reader->parsed[parsed];
    else if (first->kind == SYNTAX_FIELD)
        *field = first->field;
    else if (is_plain_word(first) && is_digits(first->text))
        *field = (SortField){.offset = sort_as_position(reader, first->place, first->text) - 1};
    else
        return false;
    cursor->at++;
    if (field->length == 0 && !sort_at_end(cursor) && sort_is_number(cursor->at))
        field->length = (uint32_t)sort_as_number(reader, cursor->at++, 1, SORT_LONGEST_RECORD - field->offset);
    return true;
}

void sort_check_length(SortReader *reader, SortPlace place, const SortField *field)
{
    if (is_stamp_format(field->format) && field->length != stamp_length(field->format))
        sort_fail(reader, place, "a field in this format has %u bytes", stamp_length(field->format));
    if (!is_date_format(field->format))
        return;
    const DateLayout *layout = date_layout(field->format);
    if (field->length < layout->shortest || field->length > layout->longest)
        sort_fail(reader, place, "a date in this format has at least %u bytes, and at most %u", layout->shortest,
                  layout->longest);
}

SortField sort_require_field(SortCursor *cursor, DataFormat usual)
{
    SortPlace place = sort_place(cursor);
    SortField field;
    if (!sort_take_span(cursor, &field))
        sort_expected(cursor, "a position, or a name from SYMNAMES,");
    if (field.length == 0)
        sort_expected(cursor, "the field's length");
    DataFormat format = sort_take_format(cursor);
    if (format || usual)
        field.format = format ? format : usual;
    sort_check_length(cursor->reader, place, &field);
    return field;
}

void sort_require_numeric(SortReader *reader, SortPlace place, const SortField *field)
{
    uint32_t longest = longest_number_field(field->format);
    if (longest == 0)
        sort_fail(reader, place, "this field needs a format for whole numbers, such as ZD, PD, BI or FI");
    if (field->length > longest)
        sort_fail(reader, place, "a number in this format has at most %u bytes", longest);
}
