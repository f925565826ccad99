/* The outline of a document, and the ranges that can be folded. */
#include "editor/lsp/descriptions.h"
#include "editor/lsp/requests.h"
#include "editor/protocol/json_text.h"

/* These are the protocol's numbers for the icons of an outline. */
typedef enum OutlineIcon {
    OUTLINE_MODULE = 2,
    OUTLINE_METHOD = 6,
    OUTLINE_FIELD = 8,
    OUTLINE_FUNCTION = 12,
    OUTLINE_CONSTANT = 14,
    OUTLINE_KEY = 20,
    OUTLINE_STRUCT = 23,
} OutlineIcon;

/* Macro definitions that are nested more deeply than this are left out of the outline. */
enum { DEEPEST_OUTLINE = 32 };

static bool has_operation(const IndexedLine *line, const char *operations)
{
    return line->operation && !line->is_prototype && span_is_among(span_from_string(line->operation->text), operations);
}

static bool begins_section(const IndexedLine *line)
{
    return !line->scope && has_operation(line, "START CSECT RSECT DSECT COM");
}

static uint32_t last_card(const IndexedLine *line)
{
    return line->card + line->card_count - 1;
}

static const IndexedLine *end_of_lines(const IndexedFile *file)
{
    return file->lines.items + file->lines.count;
}

/* Returns the last statement before the next section or END. */
static const IndexedLine *last_line_of_section(const IndexedFile *file, const IndexedLine *first)
{
    const IndexedLine *last = first;
    for (const IndexedLine *line = first + 1; line < end_of_lines(file); line++) {
        if (begins_section(line) || (!line->scope && has_operation(line, "END")))
            break;
        if (line->field_ends)
            last = line;
    }
    return last;
}

/* Returns the MEND that belongs to a prototype, or the file's last line if there is none. */
static const IndexedLine *last_line_of_macro(const IndexedFile *file, const IndexedLine *prototype)
{
    const IndexedLine *line = prototype;
    for (unsigned depth = 1; depth && line + 1 < end_of_lines(file);) {
        line++;
        if (line->is_prototype)
            depth++;
        else if (has_operation(line, "MEND"))
            depth--;
    }
    return line;
}

/* Returns the word in a statement's name field that defines an ordinary symbol or a sequence symbol, or null. */
static const IndexedWord *label_of(const IndexedFile *file, const IndexedLine *line)
{
    size_t first = indexed_word_from(file, (CardPosition){.card = line->card});
    const IndexedWord *word = first < file->words.count ? &file->words.items[first] : NULL;
    bool is_label = word && word->start.card == line->card && word->role == WORD_DEFINES &&
                    (word->kind == WORD_SYMBOL || word->kind == WORD_SEQUENCE_SYMBOL);
    return is_label ? word : NULL;
}

static OutlineIcon icon_of(const IndexedLine *line, const IndexedWord *word)
{
    if (line->is_prototype)
        return OUTLINE_FUNCTION;
    if (word->kind == WORD_SEQUENCE_SYMBOL)
        return OUTLINE_KEY;
    if (begins_section(line))
        return has_operation(line, "DSECT") ? OUTLINE_STRUCT : OUTLINE_MODULE;
    if (word->name->value.is_absolute)
        return OUTLINE_CONSTANT;
    bool is_code = has_operation(line, "EQU") || (line->operation && line->operation->kind != WORD_DIRECTIVE);
    return is_code ? OUTLINE_METHOD : OUTLINE_FIELD;
}

/* Returns the entry for a word that names the lines from its own up to `last`. */
static json_t *outline_entry(const DocumentRequest *request, const IndexedWord *word, const IndexedLine *line,
                             const IndexedLine *last)
{
    Bytes detail = {0};
    VEC_RESERVE(&detail, 1);
    describe_name(word->name, &detail);
    CardPosition start = {.card = line->card}, end = {.card = last_card(last), .column = UINT16_MAX};
    json_t *entry = json_pack("{sososisoso}", "name",
                              json_text_format("%s%s", word->kind == WORD_SEQUENCE_SYMBOL ? "." : "", word->name->text),
                              "detail", json_text_sized((const char *)detail.items, detail.count), "kind",
                              icon_of(line, word), "range", editor_text_range(request->text, start, end),
                              "selectionRange", editor_text_range(request->text, word->start, word->end));
    VEC_FREE(&detail);
    return entry;
}

/* Returns the entries for the lines from `line` up to but not including `end`. */
static json_t *outline_of(const DocumentRequest *request, const IndexedLine *line, const IndexedLine *end,
                          unsigned depth)
{
    const IndexedFile *file = request->file;
    json_t *entries = json_array();
    for (; line < end && depth < DEEPEST_OUTLINE; line++) {
        const IndexedWord *word = line->is_prototype && line->operation
                                      ? indexed_word_naming(file, line, line->operation)
                                      : label_of(file, line);
        if (!word)
            continue;
        const IndexedLine *last = line;
        if (line->is_prototype)
            last = last_line_of_macro(file, line);
        else if (begins_section(line))
            last = last_line_of_section(file, line);
        json_t *entry = outline_entry(request, word, line, last);
        if (last > line)
            json_object_set_new(entry, "children", outline_of(request, line + 1, last + 1, depth + 1));
        json_array_append_new(entries, entry);
        line = last;
    }
    return entries;
}

json_t *request_outline(DocumentRequest *request)
{
    const IndexedFile *file = request->file;
    return file->lines.count ? outline_of(request, file->lines.items, end_of_lines(file), 0) : json_array();
}

static void add_fold(json_t *folds, uint32_t first, uint32_t last, const char *kind)
{
    if (last > first)
        json_array_append_new(
            folds, json_pack("{sIsIss*}", "startLine", (json_int_t)first, "endLine", (json_int_t)last, "kind", kind));
}

/* The statements that open a block, and those that close it. Most are structured macros. */
static const struct {
    const char *openers, *closers;
} blocks[] = {
    {"MACRO", "MEND"},    {"IF", "ENDIF"},         {"DO", "ENDDO"},
    {"SELECT", "ENDSEL"}, {"CASENTRY", "ENDCASE"}, {"STRTSRCH", "ENDSRCH"},
};

/* Folds each block of a kind up to the line before its end, which stays in sight. */
static void fold_blocks(const IndexedFile *file, const char *openers, const char *closers, json_t *folds)
{
    VEC(const IndexedLine *) open = {0};
    VEC_EACH (line, &file->lines) {
        /* A macro's definition is folded behind its prototype, so that its name stays in sight. */
        if (has_operation(line, openers))
            VEC_PUSH(&open, line);
        else if (open.count && line->is_prototype && has_operation(VEC_LAST(&open), "MACRO"))
            VEC_LAST(&open) = line;
        else if (open.count && has_operation(line, closers))
            add_fold(folds, open.items[--open.count]->card, line->card - 1, NULL);
    }
    VEC_FREE(&open);
}

json_t *request_folding(DocumentRequest *request)
{
    const IndexedFile *file = request->file;
    json_t *folds = json_array();
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        fold_blocks(file, blocks[i].openers, blocks[i].closers, folds);
    VEC_EACH (line, &file->lines) {
        uint32_t first = line->card;
        if (!line->field_ends) {
            while (line + 1 < end_of_lines(file) && !line[1].field_ends && line[1].card == last_card(line) + 1)
                line++;
            add_fold(folds, first, last_card(line), "comment");
        } else if (begins_section(line)) {
            add_fold(folds, first, last_card(last_line_of_section(file, line)), "region");
        } else if (!line->is_prototype) {
            add_fold(folds, first, last_card(line), NULL);
        }
    }
    return folds;
}
