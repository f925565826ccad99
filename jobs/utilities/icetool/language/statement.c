/* See z/OS DFSORT Application Programming Guide (SC23-6878), "ICETOOL statements". */
#include "jobs/utilities/icetool/language/statement.h"

#include "jobs/utilities/sort/language/operands.h"
#include "support/text.h"
#include "support/word_list.h"

enum { LAST_COLUMN = 72 };

/* This walks the words of one card. The latest word is from `start` up to `at`. */
typedef struct CardWords {
    const char *text;
    size_t length, start, at;
} CardWords;

static CardWords words_of(const char *card)
{
    return (CardWords){.text = card, .length = utf8_prefix((const uint8_t *)card, strlen(card), LAST_COLUMN)};
}

/* A hyphen outside parentheses continues the statement, and makes the rest of its card a remark. */
static bool is_at_hyphen(const CardWords *words)
{
    return words->at < words->length && words->text[words->at] == '-';
}

static bool next_word(CardWords *words)
{
    while (words->at < words->length && words->text[words->at] == ' ')
        words->at++;
    words->start = words->at;
    bool in_string = false;
    for (int depth = 0; words->at < words->length; words->at++) {
        char character = words->text[words->at];
        in_string ^= character == '\'';
        if (in_string)
            continue;
        if (character == ' ' || (character == '-' && depth <= 0))
            break;
        depth += (character == '(') - (character == ')');
    }
    return words->at > words->start;
}

size_t tool_statement_start(const UtilityCards *cards, size_t start)
{
    for (; start < cards->count; start++) {
        CardWords words = words_of(cards->items[start]);
        if (*words.text != '*' && strspn(words.text, " ") < words.length)
            break;
    }
    return start;
}

static bool is_continued(const char *card)
{
    CardWords words = words_of(card);
    while (next_word(&words))
        continue;
    return is_at_hyphen(&words);
}

size_t tool_statement_end(const UtilityCards *cards, size_t start)
{
    while (start < cards->count && is_continued(cards->items[start]))
        start = tool_statement_start(cards, start + 1);
    return MIN(start + 1, cards->count);
}

static SortPlace place_of(const CardWords *words, size_t card)
{
    size_t column = utf8_length((const uint8_t *)words->text, words->start) + 1;
    return (SortPlace){.source = "TOOLIN", .card = (uint32_t)card + 1, .column = (uint32_t)column};
}

/* The keyword is kept from the parser, which would replace one such as FIRST by a symbol of that name. */
static SortOperand read_operand(SortReader *reader, const CardWords *words, SortPlace place)
{
    const char *word = sort_copy(reader, words->text + words->start, words->at - words->start);
    size_t length = strcspn(word, "(");
    SortOperand operand = {.kind = SYNTAX_WORD, .place = place, .text = sort_copy(reader, word, length), .suffix = ""};
    if (!word[length])
        return operand;
    SortText text = {.text = word + length, .length = strlen(word + length), .start = place, .more_types = "EFLT"};
    SortOperand list = sort_parse_operands(reader, &text);
    if (list.count > 1 || *list.items->suffix)
        sort_fail(reader, place, "a blank must follow the closing parenthesis of %s", operand.text);
    operand.value = list.items;
    return operand;
}

void tool_statement_read(ToolStatement *statement, SortReader *reader, const UtilityCards *cards, size_t start)
{
    *statement = (ToolStatement){.reader = reader, .fault_id = "ICE604A"};
    size_t end = tool_statement_end(cards, start), most = 0;
    for (size_t card = start; card < end; card++)
        for (CardWords words = words_of(cards->items[card]); next_word(&words);)
            most++;
    statement->operands = sort_allocate(reader, most, sizeof *statement->operands);
    statement->is_taken = sort_allocate(reader, most, sizeof *statement->is_taken);
    for (size_t card = start; card < end; card = tool_statement_start(cards, card + 1)) {
        CardWords words = words_of(cards->items[card]);
        while (next_word(&words)) {
            if (statement->name) {
                statement->operands[statement->count++] = read_operand(reader, &words, place_of(&words, card));
            } else {
                statement->name = sort_copy(reader, words.text + words.start, words.at - words.start);
                statement->place = place_of(&words, card);
            }
        }
        if (!statement->name)
            sort_fail(reader, place_of(&words, card), "a statement begins with an operator, such as COPY");
        if (is_at_hyphen(&words) && tool_statement_start(cards, card + 1) == cards->count) {
            statement->fault_id = "ICE625A";
            sort_fail(reader, place_of(&words, card), "the statement is continued, but no card follows");
        }
    }
}

const SortOperand *tool_take_next(ToolStatement *statement, const char *keywords)
{
    for (size_t i = 0; i < statement->count; i++) {
        if (!statement->is_taken[i] && word_is_exactly(statement->operands[i].text, keywords)) {
            statement->is_taken[i] = true;
            return &statement->operands[i];
        }
    }
    return NULL;
}

const SortOperand *tool_take(ToolStatement *statement, const char *keywords)
{
    const SortOperand *first = tool_take_next(statement, keywords), *second = tool_take_next(statement, keywords);
    if (!first || !second)
        return first;
    if (strcmp(first->text, second->text) == 0)
        sort_fail(statement->reader, second->place, "%s is given twice", first->text);
    sort_fail(statement->reader, second->place, "%s cannot be given with %s", second->text, first->text);
}

const SortOperand *tool_value_of(const ToolStatement *statement, const SortOperand *operand)
{
    if (!operand->value)
        sort_fail(statement->reader, operand->place, "%s needs a value in parentheses", operand->text);
    return operand->value;
}

void tool_require_no_value(const ToolStatement *statement, const SortOperand *operand)
{
    if (operand->value)
        sort_fail(statement->reader, operand->place, "%s takes no value", operand->text);
}

const char *tool_take_flag(ToolStatement *statement, const char *keywords)
{
    const SortOperand *operand = tool_take(statement, keywords);
    if (!operand)
        return NULL;
    tool_require_no_value(statement, operand);
    return operand->text;
}

const SortOperand *tool_take_value(ToolStatement *statement, const char *keywords)
{
    const SortOperand *operand = tool_take(statement, keywords);
    return operand ? tool_value_of(statement, operand) : NULL;
}

uint64_t tool_take_number(ToolStatement *statement, const char *keyword, uint64_t least, uint64_t most, uint64_t usual)
{
    const SortOperand *value = tool_take_value(statement, keyword);
    return value ? sort_as_number(statement->reader, value, least, most) : usual;
}

const char *tool_take_name(ToolStatement *statement, const char *keyword)
{
    const SortOperand *value = tool_take_value(statement, keyword);
    return value ? sort_as_name(statement->reader, value) : NULL;
}

Record tool_joined_strings(SortReader *reader, const SortOperand *list)
{
    size_t length = 0;
    for (size_t i = 0; i < list->count; i++)
        length += sort_as_string(reader, &list->items[i]).length;
    if (length > SORT_LONGEST_RECORD)
        sort_fail(reader, list->place, "these strings have more than %d bytes", SORT_LONGEST_RECORD);
    uint8_t *bytes = sort_allocate(reader, length, 1), *at = bytes;
    for (size_t i = 0; i < list->count; i++) {
        Record string = sort_as_string(reader, &list->items[i]);
        at = mempcpy(at, string.bytes, string.length);
    }
    return (Record){.bytes = bytes, .length = (uint32_t)length};
}

void tool_require(ToolStatement *statement, bool is_there, const char *what)
{
    if (is_there)
        return;
    statement->fault_id = "ICE613A";
    sort_fail(statement->reader, statement->place, "%s needs %s", statement->name, what);
}

void tool_require_all_taken(const ToolStatement *statement)
{
    for (size_t i = 0; i < statement->count; i++)
        if (!statement->is_taken[i])
            sort_fail(statement->reader, statement->operands[i].place, "deckhand does not support %s in this %s",
                      *statement->operands[i].text ? statement->operands[i].text : "a list", statement->name);
}
