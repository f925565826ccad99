/* What the editor shows for the word under the pointer, in Markdown. */
#include "assembler/core/format.h"
#include "editor/lsp/descriptions.h"
#include "editor/lsp/requests.h"
#include "editor/protocol/json_text.h"

enum {
    MOST_CODE_BYTES = 8,     /* As in a listing, only the first bytes of a statement are shown. */
    CODE_WIDTH = 24,         /* The address and the object code take so many columns. */
    MOST_COMMENT_LINES = 20, /* So many lines of the comment on a macro or a member are shown. */
    MOST_OCCURRENCES = 10,   /* A statement in a macro is shown as so many calls have generated it. */
};

#define BEGIN_CODE "\n```hlasm\n"
#define BEGIN_TEXT "\n```text\n"
#define END_BLOCK "```\n"

/* Appends the cards of a statement or a comment, without their continuation marks and sequence numbers. */
static void append_line(const DocumentRequest *request, const IndexedFile *file, const IndexedLine *line, Bytes *text)
{
    const EditorText *source = workspace_text(request->workspace, request->index, file->path);
    for (uint32_t card = line->card; card < line->card + line->card_count; card++) {
        TextSpan whole = editor_text_line(source, card), rest = whole;
        for (uint32_t column = 0; rest.length && column < file->columns.end;)
            column += editor_text_take_character(source, &rest, column);
        format_append(text, "%.*s\n", SPAN_ARGUMENTS(span_trim_end(span_between(whole.text, rest.text))));
    }
}

/* Appends the comments that follow each other from a line on. */
static void append_comments(const DocumentRequest *request, const IndexedFile *file, const IndexedLine *line,
                            Bytes *text)
{
    const IndexedLine *end = file->lines.items + file->lines.count;
    for (unsigned shown = 0; line < end && !line->field_ends && shown < MOST_COMMENT_LINES; shown++)
        append_line(request, file, line++, text);
}

/* A macro comes with the comments behind its prototype, or else with those before its MACRO. */
static void append_macro_comments(const DocumentRequest *request, const IndexedFile *file, const IndexedLine *prototype,
                                  Bytes *text)
{
    size_t size = text->count;
    append_comments(request, file, prototype + 1, text);
    const IndexedLine *first = prototype > file->lines.items ? prototype - 1 : prototype;
    while (first > file->lines.items && !first[-1].field_ends)
        first--;
    if (text->count == size)
        append_comments(request, file, first, text);
}

static void append_definition(const DocumentRequest *request, const IndexedName *name, Bytes *text)
{
    const IndexedFile *file = name->definition.file;
    const IndexedLine *line = file ? indexed_line_at(file, name->definition.start.card) : NULL;
    if (!line || (name->kind == WORD_MEMBER && line->field_ends))
        return;
    format_append(text, BEGIN_CODE);
    if (name->kind == WORD_MEMBER)
        append_comments(request, file, line, text);
    else
        append_line(request, file, line, text);
    if (name->kind == WORD_MACRO)
        append_macro_comments(request, file, line, text);
    format_append(text, END_BLOCK);
}

/* Appends a statement as a line of a listing. */
static void append_statement(const SourceIndex *index, const IndexedStatement *statement, Bytes *text)
{
    size_t start = text->count;
    if (statement->has_address)
        format_append(text, "%06X ", statement->address);
    for (uint32_t i = 0; i < MIN(statement->code_size, (uint32_t)MOST_CODE_BYTES); i++)
        format_append(text, "%02X", index->object_code.items[statement->code + i]);
    if (statement->generated && *statement->generated)
        format_append(text, "%*s%s", (int)(start + CODE_WIDTH - text->count), "", statement->generated);
    if (text->count > start)
        VEC_PUSH(text, '\n');
    if (statement->omitted)
        format_append(text, "(%u more statements)\n", statement->omitted);
}

/* Appends what a line has come to: its own object code, or the statements that its macro has generated. */
static void append_results(const DocumentRequest *request, const IndexedLine *line, Bytes *text)
{
    enum { MOST_LINES_SHOWN = 200 };
    Bytes lines = {0};
    size_t shown = 0, most = line->scope ? MOST_OCCURRENCES : MOST_LINES_SHOWN;
    VEC_EACH (statement, &request->index->statements) {
        bool is_its_own = statement->file == request->file && statement->card == line->card;
        bool is_generated = statement->open_file == request->file && statement->open_card == line->card;
        if ((is_its_own || is_generated) && shown++ < most)
            append_statement(request->index, statement, &lines);
    }
    if (lines.count)
        format_append(text, BEGIN_TEXT "%.*s" END_BLOCK, (int)lines.count, (const char *)lines.items);
    VEC_FREE(&lines);
}

static void append_instruction(const IndexedName *name, Bytes *text)
{
    const Row *row = &table_rows[name->mnemonic.id];
    format_append(text, BEGIN_CODE "%s ", name->text);
    describe_operands(name->mnemonic, text);
    format_append(text, "\n" END_BLOCK "\n");
    if (strcmp(row->mnemonic, name->text) != 0)
        format_append(text, "a form of %s, ", row->mnemonic);
    format_append(text, "opcode X'%02X', %u bytes\n", row->opcode, table_formats[row->format].length);
}

static void append_summary(const IndexedName *name, Bytes *text)
{
    Bytes summary = {0};
    describe_name(name, &summary);
    if (name->kind == WORD_MEMBER && name->definition.file)
        format_append(&summary, "`%s`", name->definition.file->path);
    if (summary.count)
        format_append(text, "\n`%s%s`: %.*s\n", name->kind == WORD_VARIABLE ? "&" : "", name->text, (int)summary.count,
                      (const char *)summary.items);
    VEC_FREE(&summary);
}

json_t *request_hover(DocumentRequest *request)
{
    const IndexedWord *word = request_word(request);
    if (!word)
        return NULL;
    Bytes text = {0};
    append_summary(word->name, &text);
    if (word->kind == WORD_INSTRUCTION)
        append_instruction(word->name, &text);
    else
        append_definition(request, word->name, &text);
    const IndexedLine *line = indexed_line_at(request->file, word->start.card);
    if (line && line->operation == word->name && !line->is_prototype)
        append_results(request, line, &text);
    /* Each part has begun with a line end. */
    json_t *hover = !text.count ? NULL
                                : json_pack("{s{ssso}so}", "contents", "kind", "markdown", "value",
                                            json_text_sized((const char *)text.items + 1, text.count - 1), "range",
                                            editor_text_range(request->text, word->start, word->end));
    VEC_FREE(&text);
    return hover;
}
