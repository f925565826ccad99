/* The names that may stand at a position. The field that the position is in decides which they are. */
#include "assembler/core/format.h"
#include "assembler/index/vocabulary.h"
#include "editor/lsp/descriptions.h"
#include "editor/lsp/requests.h"
#include "editor/protocol/json_text.h"

/* These are the protocol's numbers for the icons of items. */
typedef enum CompletionIcon {
    ICON_METHOD = 2,
    ICON_FUNCTION = 3,
    ICON_FIELD = 5,
    ICON_VARIABLE = 6,
    ICON_PROPERTY = 10,
    ICON_KEYWORD = 14,
    ICON_FILE = 17,
    ICON_REFERENCE = 18,
    ICON_CONSTANT = 21,
} CompletionIcon;

typedef enum CursorField { CURSOR_IN_NAME, CURSOR_IN_OPERATION, CURSOR_IN_OPERANDS, CURSOR_IN_REMARK } CursorField;

typedef struct Completing {
    const DocumentRequest *request;
    TextSpan typed;    /* This much of the name is there already, without an ampersand or a period. */
    const char *sigil; /* This is the ampersand or period in front, or is empty. */
    bool in_lower_case;
    json_t *range; /* An item replaces this range. */
    json_t *items;
    Map offered;
} Completing;

static bool is_wanted(const Completing *completing, const char *name)
{
    return !strncasecmp(name, completing->typed.text, completing->typed.length);
}

/* Adds an item for a name that is wanted, and frees the detail. The name is written in the letter case that was begun.
 */
static void offer(Completing *completing, const char *name, const char *suffix, CompletionIcon icon, Bytes detail)
{
    char *label = alloc_format("%s%s%s", completing->sigil, name, suffix);
    for (char *letter = label; completing->in_lower_case && *letter; letter++)
        if (*letter >= 'A' && *letter <= 'Z')
            *letter = (char)(*letter - 'A' + 'a');
    bool is_new;
    map_add(&completing->offered, label, &is_new);
    if (is_new)
        json_array_append_new(completing->items,
                              json_pack("{sosiso*s{sOso}}", "label", json_text(label), "kind", icon, "detail",
                                        detail.count ? json_text_sized((const char *)detail.items, detail.count) : NULL,
                                        "textEdit", "range", completing->range, "newText", json_text(label)));
    free(label);
    VEC_FREE(&detail);
}

static void offer_plain(Completing *completing, const char *name, CompletionIcon icon)
{
    if (is_wanted(completing, name))
        offer(completing, name, "", icon, (Bytes){0});
}

static void offer_name(Completing *completing, const IndexedName *name, const char *suffix, CompletionIcon icon)
{
    if (!is_wanted(completing, name->text))
        return;
    Bytes detail = {0};
    describe_name(name, &detail);
    offer(completing, name->text, suffix, icon, detail);
}

static void offer_instruction(void *context, const char *name)
{
    Mnemonic mnemonic;
    if (!is_wanted(context, name) || !mnemonic_find(name, &mnemonic))
        return;
    Bytes detail = {0};
    describe_operands(mnemonic, &detail);
    offer(context, name, "", ICON_METHOD, detail);
}

static void offer_directive(void *context, const char *name)
{
    offer_plain(context, name, ICON_KEYWORD);
}

static void offer_system_variable(void *context, const char *name)
{
    offer_name(context, &(IndexedName){.kind = WORD_VARIABLE, .text = name, .is_system = true}, "", ICON_VARIABLE);
}

static void offer_members(Completing *completing, CompletionIcon icon)
{
    VEC_EACH (member, &completing->request->index->library_members)
        offer_plain(completing, *member, icon);
}

static void offer_operations(Completing *completing)
{
    VEC_EACH (name, &completing->request->index->names)
        if ((*name)->kind == WORD_MACRO && (*name)->definition.file && span_is_symbol(span_from_string((*name)->text)))
            offer_name(completing, *name, "", ICON_FUNCTION);
    vocabulary_visit(WORD_DIRECTIVE, offer_directive, completing);
    vocabulary_visit(WORD_INSTRUCTION, offer_instruction, completing);
    offer_members(completing, ICON_FUNCTION);
}

static void offer_variables(Completing *completing, const IndexedName *scope)
{
    VEC_EACH (each, &completing->request->index->names) {
        const IndexedName *name = *each, *meaning = name->global ? name->global : name;
        if (name->kind == WORD_VARIABLE && name->scope == scope && !name->is_global && meaning->definition.file)
            offer_name(completing, meaning, "", ICON_VARIABLE);
    }
    vocabulary_visit(WORD_VARIABLE, offer_system_variable, completing);
}

/* An operand wants the labels that there are. The name field wants those that branches still lack. */
static void offer_sequence_symbols(Completing *completing, const IndexedName *scope, CursorField field)
{
    const DocumentRequest *request = completing->request;
    VEC_EACH (name, &request->index->names)
        if ((*name)->kind == WORD_SEQUENCE_SYMBOL && (*name)->scope == scope &&
            ((*name)->definition.file != NULL) == (field == CURSOR_IN_OPERANDS))
            offer_name(completing, *name, "", ICON_REFERENCE);
}

static void offer_operands(Completing *completing, const IndexedName *operation)
{
    if (operation && !strcmp(operation->text, "COPY")) {
        offer_members(completing, ICON_FILE);
        return;
    }
    VEC_EACH (each, &completing->request->index->names) {
        const IndexedName *name = *each;
        if (name->is_keyword && name->scope == operation)
            offer_name(completing, name, "=", ICON_PROPERTY);
        /* A label within a macro is a symbol only once a call has generated it. */
        bool is_in_own_file = name->definition.file == completing->request->file;
        if (name->kind == WORD_SYMBOL && (name->value.is_known || is_in_own_file))
            offer_name(completing, name, "", name->value.is_absolute ? ICON_CONSTANT : ICON_FIELD);
    }
}

/* Returns the field in which a name begins at a position. `before` is the text of its card up to there. */
static CursorField field_of_cursor(const IndexedLine *line, CardPosition start, TextSpan before)
{
    if (line && !line->field_ends)
        return CURSOR_IN_REMARK;
    bool is_behind_fields = line && start.column > line->field_ends[start.card - line->card];
    if (line && start.card > line->card)
        return is_behind_fields ? CURSOR_IN_REMARK : CURSOR_IN_OPERANDS;
    unsigned gaps = 0;
    for (size_t i = 0; i < before.length; i++)
        if (is_one_of(before.text[i], " \t") && (i == 0 || !is_one_of(before.text[i - 1], " \t")))
            gaps++;
    if (gaps > CURSOR_IN_OPERANDS)
        return is_behind_fields ? CURSOR_IN_REMARK : CURSOR_IN_OPERANDS;
    return (CursorField)gaps;
}

static bool is_in_string(const DocumentRequest *request)
{
    size_t number = indexed_word_from(request->file, request->position);
    const IndexedWord *word = number < request->file->words.count ? &request->file->words.items[number] : NULL;
    return word && word->kind == WORD_STRING && card_position_order(word->start, request->position) < 0;
}

static void offer_for_field(Completing *completing, const IndexedLine *line, CursorField field)
{
    /* A remark is free text. So is a string, apart from its variable symbols. */
    if (field == CURSOR_IN_REMARK || (completing->sigil[0] != '&' && is_in_string(completing->request)))
        return;
    const IndexedName *scope = line ? line->scope : NULL;
    if (completing->sigil[0] == '&')
        offer_variables(completing, scope);
    else if (completing->sigil[0] == '.')
        offer_sequence_symbols(completing, scope, field);
    else if (field == CURSOR_IN_OPERATION)
        offer_operations(completing);
    else if (field == CURSOR_IN_OPERANDS)
        offer_operands(completing, line ? line->operation : NULL);
}

/* Returns the text of the position's card before it. */
static TextSpan text_before(const DocumentRequest *request)
{
    TextSpan line = editor_text_line(request->text, request->position.card), rest = line;
    for (uint32_t column = 0; rest.length && column < request->position.column;)
        column += editor_text_take_character(request->text, &rest, column);
    return span_between(line.text, rest.text);
}

json_t *request_completion(DocumentRequest *request)
{
    TextSpan before = text_before(request);
    Completing completing = {.request = request, .typed = {span_end(before), 0}, .sigil = "", .items = json_array()};
    for (; before.length && is_alphanumeric(span_end(before)[-1]); before.length--) {
        completing.typed = (TextSpan){completing.typed.text - 1, completing.typed.length + 1};
        completing.in_lower_case = upper(completing.typed.text[0]) != completing.typed.text[0];
    }
    /* Behind a name, a period ends a qualifier or a variable symbol, and begins no sequence symbol. */
    bool follows_name = before.length > 1 && is_alphanumeric(span_end(before)[-2]);
    if (span_ends(before, '&'))
        completing.sigil = "&";
    else if (span_ends(before, '.') && !follows_name)
        completing.sigil = ".";
    before.length -= strlen(completing.sigil);
    CardPosition start = request->position;
    start.column -= (uint32_t)(completing.typed.length + strlen(completing.sigil));
    completing.range = editor_text_range(request->text, start, request->position);

    const IndexedLine *line = indexed_line_at(request->file, start.card);
    offer_for_field(&completing, line, field_of_cursor(line, start, before));
    json_decref(completing.range);
    map_free(&completing.offered);
    /* The list is only for what has been typed, so the editor must ask again if some of that is deleted. */
    return json_pack("{sbso}", "isIncomplete", completing.typed.length > 0, "items", completing.items);
}
