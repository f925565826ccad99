/* See z/OS DFSORT Application Programming Guide (SC23-6878), "Using symbols for fields and constants". */
#include "jobs/utilities/sort/language/symbols.h"

#include "jobs/utilities/sort/language/cursor.h"
#include "jobs/utilities/sort/language/operands.h"
#include "support/ascii.h"
#include "support/text.h"
#include "support/word_list.h"

enum { LONGEST_SYMBOL = 50, CARD_COLUMNS = 80 };

/* An equals sign repeats a value of the previous field, and an asterisk is the offset that comes next. */
typedef struct SymbolLayout {
    SortField previous;
    uint32_t next;
} SymbolLayout;

static void define(SortReader *reader, SortPlace place, const char *name, SortOperand value)
{
    static const char reserved[] = "A ADD ALL AND COPY COUNT COUNT15 D DATE DATE1 DATE2 DATE3 DATE4 DIV E EQ F GE GT H "
                                   "HEX LE LT MAX MIN MOD MUL NE NONE NUM OR PAGE SEQNUM SUB TIME X Z";
    size_t length = 0;
    while (is_alphanumeric(name[length]) || name[length] == '-')
        length++;
    if (!is_letter(*name) || name[length] || length > LONGEST_SYMBOL)
        sort_fail(reader, place, "a symbol is a letter and up to 49 letters, digits, hyphens and underscores");
    if (word_is_exactly(name, reserved) || sort_format_named(name))
        sort_fail(reader, place, "%s is a reserved word", name);
    if (map_find(&reader->symbols, name))
        sort_fail(reader, place, "%s is defined twice", name);
    SortOperand *symbol = SORT_NEW(reader, SortOperand);
    *symbol = value;
    map_add(&reader->symbols, name, NULL)->pointer = symbol;
}

/* The operand parser reads a lone equals sign as an empty word with a value. */
static bool take_equals_sign(SortCursor *cursor)
{
    bool is_there = !sort_at_end(cursor) && !*cursor->at->text && cursor->at->value;
    cursor->at += is_there;
    return is_there;
}

static SortField read_field(SortCursor *cursor, SymbolLayout *layout)
{
    SortReader *reader = cursor->reader;
    SortField field = {.offset = layout->next};
    if (take_equals_sign(cursor))
        field.offset = layout->previous.offset;
    else if (!sort_take_word(cursor, "*"))
        field.offset = (uint32_t)sort_as_number(reader, cursor->at++, 1, SORT_LONGEST_RECORD) - 1;
    if (take_equals_sign(cursor))
        field.length = layout->previous.length;
    else if (!sort_at_end(cursor))
        field.length = (uint32_t)sort_as_number(reader, cursor->at++, 1, SORT_LONGEST_RECORD);
    if (take_equals_sign(cursor)) {
        field.format = layout->previous.format;
    } else if (!sort_at_end(cursor)) {
        SortOperand format = *cursor->at++;
        char *capitals = sort_copy(reader, format.text, strlen(format.text));
        for (char *at = capitals; *at; at++)
            *at = upper(*at);
        format.text = capitals;
        field.format = sort_as_format(reader, &format);
    }
    if (field.offset + MAX(field.length, 1U) > SORT_LONGEST_RECORD)
        sort_fail(reader, cursor->place, "this field ends beyond byte %d", SORT_LONGEST_RECORD);
    layout->previous = field;
    layout->next = field.offset + MAX(field.length, 1U);
    return field;
}

static void read_symbol(SortCursor *cursor, const char *name, SymbolLayout *layout)
{
    SortReader *reader = cursor->reader;
    const SortOperand *first = cursor->at;
    SortCursor probe = *cursor;
    FieldNumber number;
    bool is_decimal = sort_operands_left(cursor) == 1 && sort_take_decimal(&probe, false, &number);
    bool is_position = is_decimal && sort_is_number(first) && number.magnitude - 1 < SORT_LONGEST_RECORD;
    if (first->kind == SYNTAX_STRING || sort_parsed_number(first->text) >= 0 || (is_decimal && !is_position)) {
        define(reader, cursor->place, name, *cursor->at++);
        return;
    }
    SortOperand symbol = {.kind = SYNTAX_FIELD, .text = name, .suffix = "", .field = read_field(cursor, layout)};
    define(reader, cursor->place, name, symbol);
}

static void read_definition(SortCursor *cursor, const char *name, SymbolLayout *layout)
{
    SortReader *reader = cursor->reader;
    if (sort_at_end(cursor))
        sort_expected(cursor, "a comma and a value");
    if (strcmp(name, "POSITION") == 0) {
        SortField field;
        if (!sort_take_span(cursor, &field))
            sort_expected(cursor, "a position or a symbol");
        layout->next = layout->previous.offset = field.offset;
    } else if (strcmp(name, "SKIP") == 0) {
        uint64_t skipped = sort_as_number(reader, cursor->at++, 1, SORT_LONGEST_RECORD);
        layout->next = (uint32_t)MIN(layout->next + skipped, (uint64_t)SORT_LONGEST_RECORD);
    } else if (strcmp(name, "ALIGN") == 0) {
        const char *letter = cursor->at->text;
        if (!sort_take_word(cursor, "H F D h f d"))
            sort_expected(cursor, "H, F or D");
        unsigned boundary = upper(*letter) == 'H' ? 2 : upper(*letter) == 'F' ? 4 : 8;
        layout->next = (uint32_t)round_up(layout->next, boundary);
    } else {
        read_symbol(cursor, name, layout);
    }
    sort_require_end(cursor);
}

void sort_define_symbols(SortReader *reader, const UtilityCards *cards)
{
    SymbolLayout layout = {0};
    for (size_t i = 0; i < cards->count; i++) {
        const char *card = cards->items[i];
        size_t length = utf8_prefix((const uint8_t *)card, strlen(card), CARD_COLUMNS), start = strspn(card, " ");
        if (*card == '*' || start >= length)
            continue;
        bool in_string = false;
        const char *text = card + start;
        length = sort_operand_field_length(text, length - start, &in_string);
        size_t name_length = MIN(strcspn(text, ",;"), length), skipped = MIN(name_length + 1, length);
        SortText value = {.text = text + skipped,
                          .length = length - skipped,
                          .start = {.source = "SYMNAMES", .card = (uint32_t)i + 1, .column = (uint32_t)start + 1}};
        SortOperand operands = sort_parse_operands(reader, &value);
        SortCursor cursor = sort_cursor(reader, &operands);
        read_definition(&cursor, sort_copy(reader, text, name_length), &layout);
    }
}

const char *sort_define_parm_symbols(SortReader *reader, const char *parm)
{
    enum { NAME_BYTES = 3 };
    const SortPlace place = {.source = "PARM"};
    char *rest = sort_allocate(reader, strlen(parm) + 1, 1);
    size_t kept = 0;
    for (const char *at = parm; *at;) {
        bool begins_operand = at == parm || at[-1] == ',';
        if (!begins_operand || strncmp(at, "JP", 2) != 0 || !is_digit(at[2]) || at[NAME_BYTES] != '"') {
            rest[kept++] = *at++;
            continue;
        }
        const char *text = at + NAME_BYTES + 1, *end = strchr(text, '"');
        if (!end)
            sort_fail(reader, place, "%.3s has no closing quotation mark", at);
        SortOperand constant = {.kind = SYNTAX_STRING, .text = "C", .suffix = ""};
        constant.string = sort_encode(reader, place, text, (size_t)(end - text));
        define(reader, place, sort_copy(reader, at, NAME_BYTES), constant);
        at = end + 1 + (end[1] == ',');
    }
    if (kept > 0 && rest[kept - 1] == ',')
        rest[kept - 1] = '\0';
    return rest;
}
