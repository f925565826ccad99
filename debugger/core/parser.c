#include "debugger/core/parser.h"

#include <ctype.h>
#include <strings.h>

#include "support/ascii.h"
#include "support/suggest.h"

/* A number of so many digits fits in an Int128 even if they are hexadecimal. */
enum { MOST_DIGITS = 31 };

void debug_parse_blanks(DebugParser *parser)
{
    while (isspace((unsigned char)*parser->at))
        parser->at++;
}

bool debug_parse_token(DebugParser *parser, const char *token)
{
    size_t length = strlen(token);
    debug_parse_blanks(parser);
    if (strncasecmp(parser->at, token, length) != 0)
        return false;
    if (is_alphanumeric(*token) && is_alphanumeric(parser->at[length]))
        return false;
    parser->at += length;
    debug_parse_blanks(parser);
    return true;
}

bool debug_parse_end(DebugParser *parser)
{
    debug_parse_blanks(parser);
    if (*parser->at)
        return FAIL(parser->error, "'%s' is not expected here", parser->at);
    return true;
}

size_t debug_peek_word(const DebugParser *parser, char word[DEBUG_WORD_SIZE])
{
    size_t length = 0;
    for (; length < DEBUG_WORD_SIZE - 1 && is_alphanumeric(parser->at[length]); length++)
        word[length] = upper(parser->at[length]);
    if (is_alphanumeric(parser->at[length]))
        length = 0;
    word[length] = 0;
    return length;
}

static bool read_digits(const char *word, unsigned radix, DebugValue *value)
{
    *value = (DebugValue){0};
    if (!*word || strlen(word) > MOST_DIGITS)
        return false;
    for (; *word; word++) {
        int digit = digit_value(*word, radix);
        if (digit < 0)
            return false;
        value->number = value->number * radix + digit;
    }
    return true;
}

/* A number is hexadecimal if it starts with a zero or holds a letter, as an address copied from a display does. */
static bool read_number(const char *word, DebugValue *value)
{
    if (strncmp(word, "0X", 2) == 0)
        return read_digits(word + 2, 16, value);
    if (*word != '0' && read_digits(word, 10, value))
        return true;
    return read_digits(word, 16, value);
}

const char *debug_closing_quote(const char *opening)
{
    const char *quote = strchr(opening + 1, '\'');
    while (quote && quote[1] == '\'')
        quote = strchr(quote + 2, '\'');
    return quote;
}

/* Reads the quoted value of a constant, whose type has been taken. */
static bool parse_constant(DebugParser *parser, const char *type_name, DebugValue *value)
{
    FieldType type;
    if (!field_type_parse(type_name, &type))
        return FAIL(parser->error, "%s is not a type of constant", type_name);
    const char *opening = parser->at, *closing = debug_closing_quote(opening);
    if (!closing)
        return FAIL(parser->error, "a closing quote is missing");
    parser->at = closing + 1;

    char *text = alloc_format("%s%.*s", type_name, (int)(parser->at - opening), opening);
    const Codepage *codepage = &parser->debuggee->task->step->codepage;
    const Bytes *bytes = constant_cache_get(parser->constants, codepage, text, parser->error);
    free(text);
    if (!bytes)
        return false;
    *value = (DebugValue){.kind = VALUE_CONSTANT, .type = type, .bytes = bytes->items};
    value->length_from_digits = field_is_decimal(type) && type.length == 0;
    value->type.length = (uint32_t)bytes->count;
    return true;
}

static void consider_name(void *suggestion, const char *name)
{
    suggest_consider(suggestion, name);
}

static bool refuse_name(DebugParser *parser, const char *name)
{
    Suggestion suggestion = {.typed = name};
    debuggee_each_name(parser->debuggee, consider_name, &suggestion);
    if (suggestion.best)
        return FAIL_AS(parser->error, ERROR_NOT_FOUND, "nothing in storage is named %s; did you mean %s?", name,
                       suggestion.best);
    return FAIL_AS(parser->error, ERROR_NOT_FOUND, "nothing in storage is named %s", name);
}

/* The label of data stands for its storage, and any other for its address. */
static DebugValue labelled_place(const SourceLabel *label, uint32_t address)
{
    FieldType type = label ? field_type_of_label(label) : (FieldType){0};
    return type.letter ? debug_value_storage(address, type) : (DebugValue){.number = address, .is_address = true};
}

static DebugValue place_in_dsect(const Debuggee *debuggee, const SourceLabel *label, const char *qualifier)
{
    DsectPlacement placement = dsect_place(debuggee, label, qualifier);
    DebugValue value = labelled_place(label, (uint32_t)(placement.origin + label->value));
    value.dsect = placement;
    if (label->type == 'J' && strcmp(label->name, label->section) == 0)
        value.record = label;
    return value;
}

static DebugValue symbol_value(const Debuggee *debuggee, const ProgramSymbol *symbol)
{
    if (symbol->is_address)
        return labelled_place(symbol->label, symbol->value);
    if (symbol->label->kind == LABEL_FIELD)
        return place_in_dsect(debuggee, symbol->label, NULL);
    return (DebugValue){.number = (int32_t)symbol->value};
}

/* Reads the ".AMOUNT" of IN.AMOUNT, where IN is the label of a USING. */
static bool parse_qualified_name(DebugParser *parser, const char *qualifier, DebugValue *value)
{
    char name[DEBUG_WORD_SIZE];
    parser->at++;
    parser->at += debug_peek_word(parser, name);
    ProgramSymbol symbol;
    if (!debuggee_find_symbol(parser->debuggee, name, &symbol))
        return refuse_name(parser, name);
    if (!symbol.label || symbol.label->kind != LABEL_FIELD)
        return FAIL(parser->error, "%s is not in a DSECT, so it takes no qualifier", name);
    *value = place_in_dsect(parser->debuggee, symbol.label, qualifier);
    if (!value->dsect.has_using && !parser->checking)
        return FAIL(parser->error, "no USING with the label %s is active here for %s", qualifier, name);
    return true;
}

static bool parse_name(DebugParser *parser, const char *name, DebugValue *value)
{
    NamedRegister reg;
    ProgramSymbol symbol;
    bool is_register = named_register_parse(*name == '$' ? name + 1 : name, &reg);
    /*
     * R0 to R15 are always registers. The label of an address hides any other register of its name, which $CC or $F1
     * still reaches. An equate such as F0 EQU 0 hides none.
     */
    bool is_always_register = is_register && reg.kind == REGISTER_R;
    bool is_symbol = !is_always_register && debuggee_find_symbol(parser->debuggee, name, &symbol);
    if (is_symbol && (!is_register || symbol.is_address))
        *value = symbol_value(parser->debuggee, &symbol);
    else if (is_register)
        *value = (DebugValue){.kind = VALUE_REGISTER, .reg = reg};
    else
        return refuse_name(parser, name);
    return true;
}

/* Returns the colon of payroll.asm:52 or of :52, or null if the text does not begin with a source line. */
static const char *source_line_colon(const char *text)
{
    const char *end = text + strcspn(text, ": \t()'*,=");
    return end[0] == ':' && is_digit(end[1]) ? end : NULL;
}

static bool parse_source_line(DebugParser *parser, const char *colon, DebugValue *value)
{
    char *file = colon > parser->at ? alloc_format("%.*s", (int)(colon - parser->at), parser->at) : NULL;
    char *end;
    unsigned long number = strtoul(colon + 1, &end, 10);
    parser->at = end;
    uint32_t address = 0;
    bool found = debuggee_find_line(parser->debuggee, file, (uint32_t)MIN(number, UINT32_MAX), &address, parser->error);
    free(file);
    *value = (DebugValue){.number = address, .is_address = true};
    return found;
}

bool debug_parse_operand(DebugParser *parser, DebugValue *value)
{
    if (!*parser->at)
        return FAIL(parser->error, "a place or a value is missing");
    const char *colon = source_line_colon(parser->at);
    if (colon)
        return parse_source_line(parser, colon, value);

    char word[DEBUG_WORD_SIZE];
    size_t length = debug_peek_word(parser, word);
    if (length == 0)
        return FAIL(parser->error, "'%s' is not a place or a value", parser->at);
    parser->at += length;
    if (is_digit(*word))
        return read_number(word, value) || FAIL(parser->error, "%s is not a number", word);
    if (*parser->at == '\'')
        return parse_constant(parser, word, value);
    if (parser->at[0] == '.' && is_alphanumeric(parser->at[1]))
        return parse_qualified_name(parser, word, value);
    return parse_name(parser, word, value);
}

bool debug_parse_offset(DebugParser *parser, char sign, DebugValue *offset)
{
    char word[DEBUG_WORD_SIZE];
    size_t length = debug_peek_word(parser, word);
    if (!read_digits(word, 16, offset))
        return false;
    /* The C of C'AB' and the A of A(TOTAL) are types, though they look like digits. */
    char follower = parser->at[length];
    if (follower == '\'' || (follower == '(' && !is_digit(*word)))
        return false;
    /* A symbol such as A4 wins wherever it makes sense, which is everywhere but in a sum of two addresses. */
    ProgramSymbol symbol;
    if (debuggee_find_symbol(parser->debuggee, word, &symbol) && (sign == '-' || !symbol.is_address))
        return false;
    parser->at += length;
    return true;
}
