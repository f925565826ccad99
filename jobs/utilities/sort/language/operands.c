#include "jobs/utilities/sort/language/operands.h"

#include <stdio.h>

#include "jobs/utilities/sort/language/dates.h"
#include "support/ascii.h"
#include "support/word_list.h"

enum { DEEPEST_LIST = 50, GREATEST_FACTOR = 4095 };

/* The values of these keywords are names or fixed words, even if a symbol is spelt the same. */
static const char keywords_without_symbols[] =
    "EDIT F1 F2 FILE FNAMES FORMAT HIT MERGEIN MSGDDN PAIR SHIFT SKIP SORTDD SORTIN SORTOUT TASKID TO TRAN TYPE";

typedef struct OperandParser {
    SortReader *reader;
    const SortText *source;
    size_t at;
    unsigned depth;
    bool ignores_symbols;
} OperandParser;

size_t sort_operand_field_length(const char *text, size_t length, bool *in_string)
{
    size_t at = 0;
    for (; at < length && (*in_string || text[at] != ' '); at++)
        *in_string ^= text[at] == '\'';
    return at;
}

static char peek(const OperandParser *parser)
{
    return (char)(parser->at < parser->source->length ? parser->source->text[parser->at] : '\0');
}

static bool skip(OperandParser *parser, char character)
{
    bool is_there = peek(parser) == character;
    parser->at += is_there;
    return is_there;
}

static SortPlace here(const OperandParser *parser)
{
    const SortText *source = parser->source;
    return source->places && source->length > 0 ? source->places[MIN(parser->at, source->length - 1)] : source->start;
}

static const char *take_word(OperandParser *parser)
{
    size_t start = parser->at;
    while (peek(parser) && !is_one_of(peek(parser), ",;()=:'"))
        parser->at++;
    return sort_copy(parser->reader, parser->source->text + start, parser->at - start);
}

/* Returns the text up to the closing apostrophe. Two apostrophes stand for one. */
static const char *take_quoted(OperandParser *parser, SortPlace place)
{
    Bytes *text = &parser->reader->scratch;
    text->count = 0;
    while (!skip(parser, '\'') || peek(parser) == '\'') {
        if (!peek(parser))
            sort_fail(parser->reader, place, "this constant has no closing apostrophe");
        VEC_PUSH(text, (uint8_t)parser->source->text[parser->at++]);
    }
    return sort_copy(parser->reader, text->items, text->count);
}

static Record hexadecimal_bytes(SortReader *reader, SortPlace place, const char *digits)
{
    size_t length = strlen(digits) / 2;
    uint8_t *bytes = sort_allocate(reader, length, 1);
    if (strlen(digits) % 2 || digits[strspn(digits, "0123456789ABCDEFabcdef")])
        sort_fail(reader, place, "a hexadecimal constant needs pairs of hexadecimal digits");
    for (size_t i = 0; i < length; i++)
        bytes[i] = (uint8_t)(digit_value(digits[2 * i], 16) * 16 + digit_value(digits[2 * i + 1], 16));
    return (Record){.bytes = bytes, .length = (uint32_t)length};
}

/* Completes a string, of which the factor and the type have been read. Its text becomes the type alone. */
static void take_string(OperandParser *parser, SortOperand *operand)
{
    SortReader *reader = parser->reader;
    const char *quoted = take_quoted(parser, operand->place), *type = operand->text;
    unsigned factor = is_digit(*type) ? 0 : 1;
    for (; is_digit(*type) && factor <= GREATEST_FACTOR; type++)
        factor = factor * 10 + (unsigned)(*type - '0');
    if (factor == 0 || factor > GREATEST_FACTOR)
        sort_fail(reader, operand->place, "a constant is repeated from 1 to %d times", GREATEST_FACTOR);

    if (strcmp(type, "S") == 0 || strcmp(type, "s") == 0) {
        quoted = sort_with_system_symbols(reader, operand->place, quoted);
        type = "C";
    }
    const char letter[] = {upper((char)(*type ? *type : 'C')), '\0'};
    const char *more_types = parser->source->more_types;
    bool has_characters = *letter == 'C' || (more_types && is_one_of(*letter, more_types));
    if (strlen(type) > 1 || (!has_characters && !is_one_of(*letter, "XBY")))
        sort_fail(reader, operand->place, "deckhand does not support constants of the type %s'...'", type);
    Record once = {.bytes = (const uint8_t *)quoted, .length = (uint32_t)strlen(quoted)};
    if (has_characters)
        once = sort_encode(reader, operand->place, quoted, once.length);
    else if (*letter == 'X')
        once = hexadecimal_bytes(reader, operand->place, quoted);
    if ((uint64_t)once.length * factor > SORT_LONGEST_RECORD)
        sort_fail(reader, operand->place, "a constant has at most %d bytes", SORT_LONGEST_RECORD);

    /* A zero follows the bytes, since those of B'..' are read as text. */
    uint8_t *bytes = sort_allocate(reader, (size_t)factor * once.length + 1, 1);
    for (size_t i = 0; i < factor; i++)
        memcpy(bytes + i * once.length, once.bytes, once.length);
    if (*letter == 'Y' && is_one_of(peek(parser), "+-"))
        operand->suffix = take_word(parser);
    operand->kind = SYNTAX_STRING;
    operand->text = sort_copy(reader, letter, 1);
    operand->string = (Record){.bytes = bytes, .length = factor * once.length};
}

static const SortOperand *symbol_named(const SortReader *reader, const char *name)
{
    const MapEntry *entry = map_find(&reader->symbols, name);
    return entry ? entry->pointer : NULL;
}

/* A symbol before a colon stands for its position. */
static const char *resolve_prefix(SortReader *reader, const char *prefix)
{
    const SortOperand *symbol = symbol_named(reader, prefix);
    if (!symbol || symbol->kind != SYNTAX_FIELD)
        return prefix;
    char position[16];
    int length = snprintf(position, sizeof position, "%u", symbol->field.offset + 1);
    return sort_copy(reader, position, (size_t)length);
}

static void take_list(OperandParser *parser, SortOperand *list);

static void take_operand(OperandParser *parser, SortOperand *operand)
{
    SortReader *reader = parser->reader;
    *operand = (SortOperand){.kind = SYNTAX_WORD, .place = here(parser), .suffix = ""};
    if (++parser->depth > DEEPEST_LIST)
        sort_fail(reader, operand->place, "operands are nested more than %d deep", DEEPEST_LIST);
    operand->text = take_word(parser);
    while (skip(parser, ':')) {
        operand->prefix = resolve_prefix(reader, operand->text);
        operand->text = take_word(parser);
    }
    const SortOperand *symbol = parser->ignores_symbols ? NULL : symbol_named(reader, operand->text);
    if (skip(parser, '\'')) {
        take_string(parser, operand);
    } else if (!*operand->text && skip(parser, '(')) {
        size_t start = parser->at;
        take_list(parser, operand);
        operand->text = sort_copy(reader, parser->source->text + start, parser->at - start);
        if (!skip(parser, ')'))
            sort_fail(reader, peek(parser) ? here(parser) : operand->place, "%s",
                      peek(parser) ? "a comma is missing here" : "this parenthesis is never closed");
        operand->suffix = take_word(parser);
    } else if (skip(parser, '=') || peek(parser) == '(') {
        SortOperand *value = SORT_NEW(reader, SortOperand);
        bool ignored_symbols = parser->ignores_symbols;
        parser->ignores_symbols |= word_is_exactly(operand->text, keywords_without_symbols);
        take_operand(parser, value);
        parser->ignores_symbols = ignored_symbols;
        operand->value = value;
        operand->suffix = value->suffix;
        value->suffix = "";
        if (symbol && symbol->kind == SYNTAX_WORD && *symbol->text == '%')
            operand->text = symbol->text;
    } else if (symbol) {
        SortOperand use = *symbol;
        use.place = operand->place;
        use.prefix = operand->prefix;
        *operand = use;
    }
    parser->depth--;
}

static void take_list(OperandParser *parser, SortOperand *list)
{
    SortOperand *items = NULL;
    size_t count = 0, room = 0;
    do {
        if (count == room) {
            room = 2 * room + 4;
            SortOperand *larger = sort_allocate(parser->reader, room, sizeof *larger);
            if (items)
                memcpy(larger, items, count * sizeof *items);
            items = larger;
        }
        take_operand(parser, &items[count++]);
    } while (skip(parser, ',') || skip(parser, ';'));
    list->kind = SYNTAX_LIST;
    list->items = items;
    list->count = count;
}

SortOperand sort_parse_operands(SortReader *reader, const SortText *text)
{
    OperandParser parser = {.reader = reader, .source = text};
    SortOperand list = {.kind = SYNTAX_LIST, .place = here(&parser), .text = "", .suffix = ""};
    if (text->length > 0)
        take_list(&parser, &list);
    if (parser.at < text->length)
        sort_fail(reader, here(&parser), "%s",
                  peek(&parser) == ')' ? "this parenthesis closes nothing" : "a comma is missing here");
    return list;
}
