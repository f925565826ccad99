/* The colours of a document's words, for the whole of it or for a range of lines. */
#include "editor/lsp/requests.h"

typedef enum TokenType {
    TOKEN_COMMENT,
    TOKEN_STRING,
    TOKEN_NUMBER,
    TOKEN_TYPE,
    TOKEN_OPERATOR,
    TOKEN_DIRECTIVE,
    TOKEN_INSTRUCTION,
    TOKEN_MACRO,
    TOKEN_MEMBER,
    TOKEN_VARIABLE,
    TOKEN_PARAMETER,
    TOKEN_SEQUENCE_SYMBOL,
    TOKEN_ADDRESS,
    TOKEN_CONSTANT,
} TokenType;

/* The names are the protocol's standard ones, for which every theme has a colour. */
static const char *const type_names[] = {
    [TOKEN_COMMENT] = "comment",      [TOKEN_STRING] = "string",
    [TOKEN_NUMBER] = "number",        [TOKEN_TYPE] = "type",
    [TOKEN_OPERATOR] = "operator",    [TOKEN_DIRECTIVE] = "keyword",
    [TOKEN_INSTRUCTION] = "function", [TOKEN_MACRO] = "macro",
    [TOKEN_MEMBER] = "namespace",     [TOKEN_VARIABLE] = "variable",
    [TOKEN_PARAMETER] = "parameter",  [TOKEN_SEQUENCE_SYMBOL] = "label",
    [TOKEN_ADDRESS] = "property",     [TOKEN_CONSTANT] = "enumMember",
};

enum { MODIFIER_DECLARATION = 1, MODIFIER_DEFAULT_LIBRARY = 2 };

json_t *semantic_tokens_legend(void)
{
    json_t *types = json_array();
    for (size_t i = 0; i < COUNT_OF(type_names); i++)
        json_array_append_new(types, json_string(type_names[i]));
    return json_pack("{sos[ss]}", "tokenTypes", types, "tokenModifiers", "declaration", "defaultLibrary");
}

typedef struct TokenWriter {
    const DocumentRequest *request;
    json_t *numbers;
    uint32_t line, start, end;   /* The latest token lies here, in UTF-16 code units. The next is relative to it. */
    json_t *small[CARD_COLUMNS]; /* Most numbers are small, and are shared, since there are five for each token. */
} TokenWriter;

static void put_number(TokenWriter *writer, uint32_t number)
{
    if (number >= COUNT_OF(writer->small)) {
        json_array_append_new(writer->numbers, json_integer(number));
        return;
    }
    if (!writer->small[number])
        writer->small[number] = json_integer(number);
    json_array_append(writer->numbers, writer->small[number]);
}

/* Adds a token for some columns of a card, unless they are empty or have one already. */
static void put_token(TokenWriter *writer, uint32_t card, uint32_t from, uint32_t to, TokenType type,
                      unsigned modifiers)
{
    uint32_t start = editor_text_units(writer->request->text, (CardPosition){card, from});
    uint32_t end = editor_text_units(writer->request->text, (CardPosition){card, to});
    if (start >= end || (card == writer->line && start < writer->end))
        return;
    const uint32_t numbers[] = {card - writer->line, card == writer->line ? start - writer->start : start, end - start,
                                type, modifiers};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        put_number(writer, numbers[i]);
    writer->line = card;
    writer->start = start;
    writer->end = end;
}

/* Adds a comment for some columns of a card, from the first that is not blank. */
static void put_comment(TokenWriter *writer, uint32_t card, uint32_t from, uint32_t to)
{
    const EditorText *text = writer->request->text;
    TextSpan rest = editor_text_line(text, card);
    uint32_t column = 0;
    while (rest.length && (column < from || is_one_of(rest.text[0], " \t")))
        column += editor_text_take_character(text, &rest, column);
    put_token(writer, card, column, to, TOKEN_COMMENT, 0);
}

static TokenType type_of(const IndexedWord *word)
{
    static const TokenType types[] = {
        [WORD_SYMBOL] = TOKEN_ADDRESS,
        [WORD_VARIABLE] = TOKEN_VARIABLE,
        [WORD_SEQUENCE_SYMBOL] = TOKEN_SEQUENCE_SYMBOL,
        [WORD_MACRO] = TOKEN_MACRO,
        [WORD_MEMBER] = TOKEN_MEMBER,
        [WORD_INSTRUCTION] = TOKEN_INSTRUCTION,
        [WORD_DIRECTIVE] = TOKEN_DIRECTIVE,
        [WORD_KEYWORD] = TOKEN_OPERATOR,
        [WORD_TYPE] = TOKEN_TYPE,
        [WORD_NUMBER] = TOKEN_NUMBER,
        [WORD_STRING] = TOKEN_STRING,
    };
    if (word->name && word->name->value.is_absolute)
        return TOKEN_CONSTANT;
    return word->name && word->name->is_parameter ? TOKEN_PARAMETER : types[word->kind];
}

static unsigned modifiers_of(const IndexedWord *word)
{
    const IndexedName *name = word->name;
    bool is_built_in = name && (name->is_system || (name->definition.file && name->definition.file->text));
    return (word->role == WORD_DEFINES ? MODIFIER_DECLARATION : 0U) | (is_built_in ? MODIFIER_DEFAULT_LIBRARY : 0U);
}

/* A word that is continued has a token on each of its cards. */
static void put_words(TokenWriter *writer, uint32_t card)
{
    const IndexedFile *file = writer->request->file;
    for (size_t i = indexed_word_from(file, (CardPosition){.card = card});
         i < file->words.count && file->words.items[i].start.card <= card; i++) {
        const IndexedWord *word = &file->words.items[i];
        put_token(writer, card, word->start.card == card ? word->start.column : file->columns.resume,
                  word->end.card == card ? word->end.column : file->columns.end, type_of(word), modifiers_of(word));
    }
}

static void put_card(TokenWriter *writer, const IndexedLine *line, uint32_t card)
{
    uint32_t end = writer->request->file->columns.end;
    if (!line->field_ends) {
        put_comment(writer, card, 0, UINT16_MAX);
        return;
    }
    put_words(writer, card);
    bool is_continued = card + 1 < line->card + line->card_count;
    put_comment(writer, card, line->field_ends[card - line->card], is_continued ? end : UINT16_MAX);
    if (is_continued) {
        put_token(writer, card, end, end + 1, TOKEN_OPERATOR, 0);
        put_comment(writer, card, end + 1, UINT16_MAX);
    }
}

json_t *request_semantic_tokens(DocumentRequest *request)
{
    const json_t *range = json_object_get(request->params, "range");
    uint32_t first = editor_text_card_position(request->text, json_object_get(range, "start")).card;
    uint32_t last = range ? editor_text_card_position(request->text, json_object_get(range, "end")).card : UINT32_MAX;
    TokenWriter writer = {.request = request, .numbers = json_array()};
    VEC_EACH (line, &request->file->lines)
        for (uint32_t card = MAX(line->card, first); card < line->card + line->card_count && card <= last; card++)
            put_card(&writer, line, card);
    for (size_t i = 0; i < COUNT_OF(writer.small); i++)
        json_decref(writer.small[i]);
    return json_pack("{so}", "data", writer.numbers);
}
