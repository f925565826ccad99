#include "jobs/jcl/operands.h"

#include "assembler/core/format.h"
#include "support/suggest.h"

enum { MOST_OPERANDS = 255 };

/* Takes KEYWORD= or KEYWORD.QUALIFIER= off the front of an operand. */
static JclOperand operand_of(JclReader *reader, JclText text)
{
    size_t end = 0;
    while (jcl_is_name_character(jcl_code_at(text, end)) || jcl_code_at(text, end) == '.')
        end++;
    if (end == 0 || jcl_code_at(text, end) != '=')
        return (JclOperand){.keyword = "", .qualifier = "", .whole = text, .value = text, .call = reader->call};
    size_t dot = jcl_index_of(jcl_slice(text, 0, end), '.');
    return (JclOperand){.keyword = jcl_string(reader, jcl_slice(text, 0, dot)),
                        .qualifier = jcl_string(reader, jcl_slice(text, dot + 1, end)),
                        .whole = text,
                        .value = jcl_slice(text, end + 1, text.length),
                        .call = reader->call};
}

JclOperands jcl_keep_operands(JclReader *reader, JclOperandList *list)
{
    JclOperands operands = {.items = jcl_keep(reader, list->items, list->count * sizeof(JclOperand)),
                            .count = list->count};
    VEC_FREE(list);
    return operands;
}

bool jcl_split_operands(JclReader *reader, JclText text, JclOperands *operands)
{
    JclOperandList list = {0};
    size_t start = 0, depth = 0, opening = 0, end = 0;
    bool in_string = false, balanced = true;
    /* The value of a symbol may bring a blank, which ends the operands as it does on a card. */
    for (; balanced && end < text.length && (in_string || text.characters[end].code != ' '); end++) {
        uint32_t code = text.characters[end].code;
        if (code == '\'')
            in_string = !in_string;
        if (in_string)
            continue;
        if (code == '(' && depth++ == 0)
            opening = end;
        if (code == ')' && depth-- == 0)
            balanced = jcl_error(reader, jcl_position_at(text, end), "this parenthesis closes nothing");
        if (code == ',' && depth == 0) {
            VEC_PUSH(&list, operand_of(reader, jcl_slice(text, start, end)));
            start = end + 1;
        }
        if (list.count == MOST_OPERANDS)
            balanced = jcl_error(reader, text.start, "a list has at most %d operands", MOST_OPERANDS);
    }
    if (balanced && in_string)
        balanced = jcl_error(reader, text.start, "an apostrophe is not closed once the symbols are substituted");
    else if (balanced && depth > 0)
        balanced = jcl_error(reader, jcl_position_at(text, opening), "this parenthesis is not closed");
    if (end > 0)
        VEC_PUSH(&list, operand_of(reader, jcl_slice(text, start, end)));
    if (!balanced)
        list.count = 0;
    *operands = jcl_keep_operands(reader, &list);
    return balanced;
}

bool jcl_take_operands(JclReader *reader, JclText text, JclOperands *operands)
{
    if (!jcl_split_operands(reader, text, operands))
        return false;
    const JclOperand *items = operands->items;
    for (size_t i = 0; i < operands->count; i++)
        for (size_t earlier = 0; earlier < i && *items[i].keyword; earlier++)
            if (!strcmp(items[earlier].keyword, items[i].keyword) &&
                !strcmp(items[earlier].qualifier, items[i].qualifier))
                return jcl_error(reader, items[i].whole.start, "%s is given twice", items[i].keyword);
    return true;
}

/* Tells whether the parenthesis that opens the text is the one that its last character closes. */
static bool is_parenthesised(JclText text)
{
    size_t depth = 0;
    bool in_string = false;
    for (size_t i = 0; jcl_code_at(text, 0) == '(' && i < text.length; i++) {
        uint32_t code = text.characters[i].code;
        if (code == '\'')
            in_string = !in_string;
        else if (!in_string && code == '(')
            depth++;
        else if (!in_string && code == ')' && --depth == 0)
            return i + 1 == text.length;
    }
    return false;
}

JclOperands jcl_subparameters(JclReader *reader, JclText value)
{
    JclOperands operands;
    jcl_split_operands(reader, is_parenthesised(value) ? jcl_slice(value, 1, value.length - 1) : value, &operands);
    return operands;
}

const JclOperand *jcl_find_operand(JclOperands operands, const char *keyword)
{
    for (size_t i = 0; i < operands.count; i++)
        if (strcmp(operands.items[i].keyword, keyword) == 0 && !*operands.items[i].qualifier)
            return &operands.items[i];
    return NULL;
}

const JclOperand *jcl_given_operand(JclOperands operands, const char *keyword)
{
    const JclOperand *operand = jcl_find_operand(operands, keyword);
    return operand && operand->value.length > 0 ? operand : NULL;
}

void jcl_remove_operand(JclOperandList *list, const char *keyword)
{
    size_t kept = 0;
    VEC_EACH (operand, list)
        if (strcmp(operand->keyword, keyword) != 0 || *operand->qualifier)
            list->items[kept++] = *operand;
    list->count = kept;
}

JclText jcl_operand_at(JclOperands operands, size_t index, JclPosition otherwise)
{
    return index < operands.count ? operands.items[index].whole : (JclText){.start = otherwise};
}

/* Returns the text with each two of a character made one. */
static JclText undoubled(JclReader *reader, JclText text, uint32_t code)
{
    JclCharacters characters = {0};
    for (size_t i = 0; i < text.length; i++) {
        VEC_PUSH(&characters, text.characters[i]);
        if (text.characters[i].code == code && jcl_code_at(text, i + 1) == code)
            i++;
    }
    return jcl_keep_text(reader, &characters, text.start);
}

JclText jcl_without_apostrophes(JclReader *reader, JclText text)
{
    if (text.length < 2 || jcl_code_at(text, 0) != '\'' || jcl_code_at(text, text.length - 1) != '\'')
        return text;
    return undoubled(reader, jcl_slice(text, 1, text.length - 1), '\'');
}

const char *jcl_unquoted(JclReader *reader, JclText text)
{
    return jcl_string(reader, undoubled(reader, jcl_without_apostrophes(reader, text), '&'));
}

void jcl_report_unknown_keyword(JclReader *reader, const JclOperand *operand, const char *statement, const char *known)
{
    const char *word = *operand->keyword ? operand->keyword : jcl_string(reader, operand->whole);
    Suggestion suggestion = {.typed = word};
    char *words = alloc_string(known), *rest = NULL;
    for (const char *each = strtok_r(words, " ", &rest); each; each = strtok_r(NULL, " ", &rest))
        suggest_consider(&suggestion, each);
    if (*word == '&')
        jcl_error(reader, operand->whole.start, "this symbol has no value; SET or --set gives it one");
    else if (suggestion.best && *operand->keyword)
        jcl_error(reader, operand->whole.start, "%s has no operand %s; did you mean %s?", statement, word,
                  suggestion.best);
    else
        jcl_error(reader, operand->whole.start, "%s has no operand %s", statement, word);
    free(words);
}

/* Reports that something else was expected, unless a symbol without a value is to blame. */
static bool expected(JclReader *reader, JclText text, const char *what)
{
    size_t ampersand = jcl_index_of(text, '&');
    if (ampersand < text.length)
        return jcl_error(reader, jcl_position_at(text, ampersand),
                         "this symbol has no value; SET or --set gives it one");
    return jcl_error(reader, text.start, "expected %s", what);
}

bool jcl_take_number(JclReader *reader, JclText text, uint32_t most, uint32_t *number)
{
    uint64_t value = 0;
    for (size_t i = 0; i < MAX(text.length, 1); i++) {
        uint32_t code = jcl_code_at(text, i);
        if (code < '0' || code > '9')
            return expected(reader, text, "a number");
        value = value * 10 + code - '0';
        if (value > most)
            return jcl_error(reader, text.start, "this number may be at most %u", most);
    }
    *number = (uint32_t)value;
    return true;
}

bool jcl_take_size(JclReader *reader, JclText text, uint64_t *bytes)
{
    uint32_t unit = jcl_code_at(text, text.length - 1), number = 0;
    unsigned shift = unit == 'K' ? 10 : unit == 'M' ? 20 : unit == 'G' ? 30 : 0;
    if (!jcl_take_number(reader, shift ? jcl_slice(text, 0, text.length - 1) : text, INT32_MAX, &number))
        return false;
    *bytes = (uint64_t)number << shift;
    return true;
}

bool jcl_take_choice(JclReader *reader, JclText text, const char *const *choices, unsigned *index)
{
    for (unsigned i = 0; choices[i]; i++)
        if (jcl_text_is(text, choices[i])) {
            *index = i;
            return true;
        }
    Bytes list = {0};
    for (unsigned i = 0; choices[i]; i++)
        if (*choices[i])
            format_append(&list, "%s%s", !list.count ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    VEC_PUSH(&list, 0);
    expected(reader, text, (const char *)list.items);
    VEC_FREE(&list);
    return false;
}

bool jcl_take_dsname(JclReader *reader, JclText text, char dsname[DSNAME_SIZE])
{
    text = jcl_without_apostrophes(reader, text);
    const char *name = jcl_string(reader, text);
    if (dsname_parse(dsname, name, strlen(name)))
        return true;
    *dsname = '\0';
    return expected(reader, text,
                    "a data set's name: up to 44 characters, in parts of up to 8 letters, digits, @, #, $ and -");
}
