#include "jobs/utilities/ieb/statement.h"

#include "support/ascii.h"
#include "support/text.h"
#include "support/word_list.h"

enum { LAST_COLUMN = 71, CONTINUATION_COLUMN = 16 };

/* The operands of a statement, joined from all its cards, with the place of each byte. */
typedef struct OperandText {
    ControlReader *reader;
    VEC(char) bytes;
    VEC(ControlPlace) places;
    bool in_quotes;
    size_t at; /* The parser is at this byte. */
} OperandText;

/* The part of a card that can hold a statement. */
typedef struct CardText {
    const char *start, *at, *end;
    size_t number;
    bool is_continued; /* Column 72 is not blank. */
} CardText;

static CardText take_card(ControlReader *reader)
{
    const char *text = reader->cards->items[reader->next++];
    const char *end = text + utf8_prefix((const uint8_t *)text, strlen(text), LAST_COLUMN);
    size_t prefix = reader->prefix ? strlen(reader->prefix) : 0;
    bool has_prefix = prefix > 0 && strncmp(text, reader->prefix, prefix) == 0;
    return (CardText){.start = text,
                      .at = has_prefix ? text + prefix : text,
                      .end = end,
                      .number = reader->next,
                      .is_continued = *end && *end != ' '};
}

static ControlPlace place_of(const CardText *card)
{
    return (ControlPlace){card->number,
                          utf8_length((const uint8_t *)card->start, (size_t)(card->at - card->start)) + 1};
}

static void skip_blanks(CardText *card)
{
    while (card->at < card->end && *card->at == ' ')
        card->at++;
}

static char *copy_in_capitals(ControlReader *reader, const char *text, size_t length)
{
    char *copy = arena_copy(&reader->arena, text, length);
    for (char *at = copy; *at; at++)
        *at = upper(*at);
    return copy;
}

static const char *take_word(ControlReader *reader, CardText *card)
{
    const char *start = card->at;
    while (card->at < card->end && *card->at != ' ')
        card->at++;
    return copy_in_capitals(reader, start, (size_t)(card->at - start));
}

static void add_byte(OperandText *text, char byte, ControlPlace place)
{
    VEC_PUSH(&text->bytes, byte);
    VEC_PUSH(&text->places, place);
}

/* Tells whether the next card is blank up to the column in which a broken operand or comment goes on. */
static bool next_card_is_indented(const ControlReader *reader)
{
    if (reader->next == reader->cards->count)
        return false;
    const char *text = reader->cards->items[reader->next];
    size_t prefix = reader->prefix ? strlen(reader->prefix) : 0;
    if (prefix > 0 && strncmp(text, reader->prefix, prefix) != 0)
        return false;
    return prefix + strspn(text + prefix, " ") >= CONTINUATION_COLUMN - 1;
}

/* Operands go on in the next card after a comma, and if they fill a card that has a mark in column 72. */
static bool join_operands(OperandText *text, CardText card)
{
    ControlReader *reader = text->reader;
    for (;;) {
        for (; card.at < card.end && (text->in_quotes || *card.at != ' '); card.at++) {
            text->in_quotes ^= *card.at == '\'';
            add_byte(text, *card.at, place_of(&card));
        }
        bool after_comma = !text->in_quotes && text->bytes.count > 0 && VEC_LAST(&text->bytes) == ',';
        bool is_broken = !after_comma && card.is_continued && card.at == card.end && text->bytes.count > 0;
        if (!after_comma && !is_broken)
            break;
        if (is_broken && !next_card_is_indented(reader))
            return CONTROL_FAIL(reader, CONTROL_BAD_CONTINUATION, place_of(&card),
                                "the operands pass column 71, and do not go on in column 16 of the next card");
        if (reader->next == reader->cards->count)
            return CONTROL_FAIL(reader, CONTROL_BAD_CONTINUATION, place_of(&card), "no card continues this one");
        card = take_card(reader);
        if (card.at == card.end || *card.at != ' ' || (reader->prefix && card.at == card.start))
            return CONTROL_FAIL(reader, CONTROL_BAD_CONTINUATION, place_of(&card),
                                "this card should continue the one before it");
        if (text->in_quotes)
            card.at = card.start + CONTINUATION_COLUMN - 1;
        else
            skip_blanks(&card);
    }
    add_byte(text, '\0', place_of(&card));
    while (card.is_continued && next_card_is_indented(reader))
        card = take_card(reader);
    return true;
}

static char peek(const OperandText *text)
{
    return text->bytes.items[text->at];
}

static const char *parse_word(OperandText *text)
{
    const char *start = text->bytes.items + text->at;
    size_t length = strcspn(start, "=(),'");
    text->at += length;
    return copy_in_capitals(text->reader, start, length);
}

/* Two quotes within quotes stand for one. */
static bool parse_quoted(OperandText *text, ControlValue *value)
{
    const char *start = text->bytes.items + text->at + 1, *end = start;
    while (*end && (*end != '\'' || end[1] == '\''))
        end += *end == '\'' ? 2 : 1;
    if (!*end)
        return CONTROL_FAIL(text->reader, CONTROL_BAD_VALUE, value->place, "the closing quote is missing");
    char *copy = arena_take(&text->reader->arena, (size_t)(end - start) + 1);
    value->text = copy;
    for (const char *at = start; at < end; at += *at == '\'' ? 2 : 1)
        *copy++ = *at;
    text->at = (size_t)(end + 1 - text->bytes.items);
    return true;
}

static bool parse_values(OperandText *text, ControlValue **first, unsigned depth);

static bool parse_value(OperandText *text, ControlValue *value, unsigned depth)
{
    *value = (ControlValue){.keyword = "", .place = text->places.items[text->at]};
    value->text = parse_word(text);
    if (peek(text) == '=' && *value->text && depth == 0) {
        text->at++;
        value->keyword = value->text;
        value->text = parse_word(text);
    }
    if (peek(text) == '\'' && (!*value->text || word_is(value->text, "C X"))) {
        value->kind = *value->text == 'X' ? CONTROL_HEX : CONTROL_QUOTED;
        return parse_quoted(text, value);
    }
    if (peek(text) != '(' || *value->text)
        return true;
    if (depth == CONTROL_MAX_DEPTH)
        return CONTROL_FAIL(text->reader, CONTROL_BAD_PARENTHESES, value->place, "the lists are nested too deeply");
    text->at++;
    value->kind = CONTROL_LIST;
    return parse_values(text, &value->items, depth + 1);
}

/* Reads values and the commas between them, and then the parenthesis that closes a list. */
static bool parse_values(OperandText *text, ControlValue **first, unsigned depth)
{
    for (ControlValue **link = first;; link = &(*link)->next) {
        *link = ARENA_NEW(&text->reader->arena, ControlValue);
        if (!parse_value(text, *link, depth))
            return false;
        if (peek(text) != ',')
            break;
        text->at++;
    }
    ControlPlace place = text->places.items[text->at];
    char found = peek(text);
    if (found && found != ')')
        return CONTROL_FAIL(text->reader, CONTROL_BAD_VALUE, place, "a comma is missing here");
    if (found != (depth > 0 ? ')' : '\0'))
        return CONTROL_FAIL(text->reader, CONTROL_BAD_PARENTHESES, place, "the parentheses do not match");
    text->at += depth > 0;
    return true;
}

bool control_read(ControlReader *reader, ControlStatement *statement)
{
    CardText card;
    const char *label;
    do {
        if (control_failed(reader) || reader->next == reader->cards->count)
            return false;
        card = take_card(reader);
        label = take_word(reader, &card);
        skip_blanks(&card);
    } while (*card.start == '*' || (!reader->prefix && !*label && card.at == card.end));

    *statement = (ControlStatement){.place = place_of(&card)};
    CardText before_verb = card;
    statement->verb = take_word(reader, &card);
    if (!*statement->verb || (*label && strchr(statement->verb, '=')))
        return CONTROL_FAIL(reader, CONTROL_BAD_VERB, statement->place,
                            "the card has no statement; a blank must come before its verb");
    if (strchr(statement->verb, '=')) {
        statement->verb = "";
        card = before_verb;
    }
    skip_blanks(&card);
    OperandText text = {.reader = reader};
    ControlValue *operands = NULL;
    bool is_read = join_operands(&text, card) && (!peek(&text) || parse_values(&text, &operands, 0));
    statement->operands = operands;
    VEC_FREE(&text.bytes);
    VEC_FREE(&text.places);
    return is_read;
}

void control_reader_free(ControlReader *reader)
{
    arena_free(&reader->arena);
    error_clear(&reader->error);
}

const ControlValue *control_item(const ControlValue *value, size_t index)
{
    if (value->kind != CONTROL_LIST)
        return index == 0 ? value : NULL;
    const ControlValue *item = value->items;
    for (; item && index > 0; index--)
        item = item->next;
    return item && (item->kind != CONTROL_WORD || *item->text) ? item : NULL;
}

size_t control_item_count(const ControlValue *value)
{
    size_t count = value->kind == CONTROL_LIST ? 0 : 1;
    for (const ControlValue *item = value->items; item; item = item->next)
        count++;
    return count;
}

bool control_number(ControlReader *reader, const ControlValue *value, uint32_t least, uint32_t most, uint32_t *number)
{
    if (!value)
        return true;
    bool is_number = value->kind == CONTROL_WORD && *value->text && !value->text[strspn(value->text, "0123456789")];
    unsigned long long found = is_number ? strtoull(value->text, NULL, 10) : 0;
    if (!is_number || found < least || found > most)
        return CONTROL_FAIL(reader, CONTROL_BAD_VALUE, value->place, "a number from %u to %u is needed here", least,
                            most);
    *number = (uint32_t)found;
    return true;
}

bool control_name(ControlReader *reader, const ControlValue *value, char name[NAME_SIZE])
{
    return !value || (value->kind == CONTROL_WORD && name_parse(name, value->text, strlen(value->text))) ||
           CONTROL_FAIL(reader, CONTROL_BAD_VALUE, value->place, "a name of 1 to 8 letters and digits is needed here");
}

bool control_names(ControlReader *reader, const ControlValue *value, NameList *names)
{
    for (const ControlValue *item = control_first(value); item; item = control_next(value, item)) {
        VEC_PUSH(names, (ListedName){0});
        if (!control_name(reader, item, VEC_LAST(names).text))
            return false;
    }
    return true;
}

bool control_choice(ControlReader *reader, const ControlValue *value, const char *words)
{
    return !value || (value->kind == CONTROL_WORD && word_is(value->text, words)) ||
           CONTROL_FAIL(reader, CONTROL_BAD_VALUE, value->place, "one of these is needed here: %s", words);
}

bool control_bad_verb(ControlReader *reader, const ControlStatement *statement)
{
    if (!*statement->verb)
        return CONTROL_FAIL(reader, CONTROL_BAD_VERB, statement->place, "these operands have no verb before them");
    return CONTROL_FAIL(reader, CONTROL_BAD_VERB, statement->place, "there is no statement %s", statement->verb);
}

bool control_bad_keyword(ControlReader *reader, const ControlStatement *statement, const ControlValue *operand)
{
    return CONTROL_FAIL(reader, CONTROL_BAD_KEYWORD, operand->place, "%s has no operand '%s'", statement->verb,
                        *operand->keyword ? operand->keyword : operand->text);
}

bool control_unsupported(ControlReader *reader, ControlPlace place, const char *what)
{
    return CONTROL_FAIL(reader, CONTROL_BAD_KEYWORD, place, "%s is not supported", what);
}

/* No data set has user labels here, so there are none to copy or to compare as data. */
bool control_exits_or_labels(ControlReader *reader, const ControlStatement *statement)
{
    if (word_is(statement->verb, "EXITS"))
        return control_unsupported(reader, statement->place, "EXITS");
    if (!word_is(statement->verb, "LABELS"))
        return control_bad_verb(reader, statement);
    for (const ControlValue *operand = statement->operands; operand; operand = operand->next) {
        if (!word_is(operand->keyword, "DATA"))
            return control_bad_keyword(reader, statement, operand);
        if (word_is(operand->text, "ONLY INPUT"))
            return control_unsupported(reader, operand->place, "LABELS with DATA=ONLY or DATA=INPUT");
        if (!control_choice(reader, operand, "YES NO ALL"))
            return false;
    }
    return true;
}

bool control_list_cards(Utility *utility, UtilityCards *cards, const char *number)
{
    Error error = {0};
    bool has_dd = data_sets_find(utility->sets, utility_ddname(utility, "SYSIN")) != NULL;
    bool is_read = !has_dd || utility_read_cards(utility, "SYSIN", cards, &error);
    VEC_EACH (card, cards)
        utility_print(utility, "%s", *card);
    if (!is_read)
        utility_report(utility, UTILITY_SEVERE, "%s DDNAME SYSIN CANNOT BE OPENED: %s", number, error.message);
    error_clear(&error);
    return is_read && !utility->messages_lost;
}

void control_describe_fault(const ControlReader *reader, const char *const numbers[CONTROL_FAULT_KINDS], Error *error)
{
    error_format(error, "%s card %zu, column %zu: %s", numbers[reader->fault], reader->fault_place.card,
                 reader->fault_place.column, reader->error.message);
}

void control_report(Utility *utility, unsigned code, const ControlReader *reader,
                    const char *const numbers[CONTROL_FAULT_KINDS])
{
    Error error = {0};
    control_describe_fault(reader, numbers, &error);
    utility_report(utility, code, "%s", error.message);
    error_clear(&error);
}

void control_check(const StatementCheck *check, void (*parse)(ControlReader *reader, const StatementCheck *check))
{
    UtilityCards cards = {0};
    ControlReader reader = {.cards = &cards};
    if (check->read_cards(check->context, "SYSIN", &cards) == CARDS_READ)
        parse(&reader, check);
    if (control_failed(&reader))
        check->report(check->context, "SYSIN", reader.fault_place.card, reader.fault_place.column,
                      reader.error.message);
    control_reader_free(&reader);
    utility_free_cards(&cards);
}
