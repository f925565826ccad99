#include "assembler/source/cards.h"

#include "support/alloc.h"

/* So many columns of a line are kept, to be shown. No statement has columns beyond 80. */
enum { WIDEST_CARD = 255 };

/* Returns the columns from `from` up to but not including `to`, as far as the card has them. */
static TextSpan columns_of(TextSpan card, size_t from, size_t to)
{
    from = MIN(from, card.length);
    return (TextSpan){card.text + from, MIN(to, card.length) - from};
}

/* Tells whether a card has a continuation mark. ICTL may have ruled continuation out. */
static bool is_marked(const SourceFile *file, uint32_t card)
{
    return span_trim_end(columns_of(file->cards[card], file->columns.end, file->columns.end + 1U)).length &&
           file->columns.resume != NO_CONTINUATION;
}

/* Tells whether a card exists and is blank up to the column in which a continuation goes on. */
static bool can_continue(const SourceFile *file, uint32_t card)
{
    return card < file->card_count &&
           !span_trim_end(columns_of(file->cards[card], file->columns.begin, file->columns.resume)).length;
}

static TextSpan join_cards(Arena *arena, const LogicalLine *line)
{
    CardColumns columns = line->file->columns;
    const TextSpan *cards = line->file->cards + line->card;
    if (line->card_count == 1)
        return columns_of(cards[0], columns.begin, columns.end);
    char *text = arena_take(arena, (size_t)line->card_count * CARD_COLUMNS);
    size_t length = 0;
    for (uint32_t i = 0; i < line->card_count; i++) {
        TextSpan piece = columns_of(cards[i], i ? columns.resume : columns.begin, columns.end);
        memcpy(text + length, piece.text, piece.length);
        length += piece.length;
    }
    return (TextSpan){text, length};
}

static const char *skip_blanks(const char *at, const char *end)
{
    while (at < end && *at == ' ')
        at++;
    return at;
}

static TextSpan word_at(const char *at, const char *end)
{
    const char *blank = memchr(at, ' ', (size_t)(end - at));
    return span_between(at, blank ? blank : end);
}

/* Tells whether the operation is one whose expressions may have blanks within parentheses. */
static bool takes_expressions(TextSpan operation)
{
    static const char *const operations[] = {"AIF",  "SETA",    "SETB",   "SETC",   "AGO",   "ACTR",   "AIFB",
                                             "AGOB", "AELSEIF", "AWHILE", "AUNTIL", "ACASE", "ASELECT"};
    if (!operation.length || !is_one_of(upper(operation.text[0]), "AS"))
        return false;
    for (size_t i = 0; i < COUNT_OF(operations); i++)
        if (span_is(operation, operations[i]))
            return true;
    return false;
}

const char *line_operands_end(TextSpan text)
{
    const char *end = span_end(text);
    for (const char *at = text.text; at < end; at++) {
        at = span_skip_string(text, at);
        if (at == end || *at == ' ')
            return at;
    }
    return end;
}

/* Returns the blank that ends the piece of the operands that begins at `start`, or the end of the line. */
static const char *piece_end(const LogicalLine *line, const char *start)
{
    TextSpan rest = span_between(start, span_end(line->text));
    return takes_expressions(line->fields.operation) ? span_find_outside(rest, " ") : line_operands_end(rest);
}

static CardPosition position_in_text(const LogicalLine *line, size_t offset)
{
    CardColumns columns = line->file->columns;
    size_t first_width = (size_t)columns.end - columns.begin;
    if (offset < first_width || line->card_count == 1)
        return (CardPosition){.card = line->card, .column = (uint32_t)(columns.begin + offset)};

    /* The very end of the text counts as a column of the last card, and not as the start of one more. */
    size_t later_width = (size_t)columns.end - columns.resume, beyond_first = offset - first_width;
    size_t cards_between = MIN(beyond_first / later_width, line->card_count - 2U);
    return (CardPosition){
        .card = (uint32_t)(line->card + 1 + cards_between),
        .column = (uint32_t)(columns.resume + beyond_first - cards_between * later_width),
    };
}

/* Returns where the next card's part of the text begins, or NULL if `at` is on the last card. */
static const char *next_card(const LogicalLine *line, const char *at)
{
    CardPosition position = position_in_text(line, (size_t)(at - line->text.text));
    return position.card + 1 < line->card + line->card_count ? at + (line->file->columns.end - position.column) : NULL;
}

/*
 * Gathers the operands of a continued statement, and returns where they end. After a comma and a blank, the rest of a
 * card is a remark, and the operands go on with the next card.
 */
static const char *join_operands(Arena *arena, LogicalLine *line, const char *at)
{
    char *operands = arena_take(arena, line->text.length);
    uint32_t *operand_offsets = arena_take(arena, (line->text.length + 1) * sizeof *operand_offsets);
    const char *end = span_end(line->text);
    size_t length = 0;
    for (;;) {
        for (const char *stop = piece_end(line, at); at < stop; at++) {
            operand_offsets[length] = (uint32_t)(at - line->text.text);
            operands[length++] = *at;
        }
        const char *next = length && operands[length - 1] == ',' && at < end ? next_card(line, at - 1) : NULL;
        if (!next || next == end || *next == ' ') {
            /* A lone comma stands for no operands, so whatever follows it is meant as a remark. */
            if (next && length > 1 && skip_blanks(next, end) < end)
                line->fault = LINE_FAULT_LATE_RESUME;
            break;
        }
        at = next;
    }
    operand_offsets[length] = (uint32_t)(at - line->text.text);
    line->fields.operands = (TextSpan){operands, length};
    line->operand_offsets = operand_offsets;
    return at;
}

static void find_fields(Arena *arena, LogicalLine *line)
{
    StatementFields *fields = &line->fields;
    const char *end = span_end(line->text);
    fields->name = word_at(line->text.text, end);
    fields->operation = word_at(skip_blanks(span_end(fields->name), end), end);
    /* z390 lets a name be indented, if a colon stands before it. */
    if (!fields->name.length && span_begins(fields->operation, ':')) {
        fields->name = span_drop_first(fields->operation, 1);
        fields->operation = word_at(skip_blanks(span_end(fields->name), end), end);
    }
    const char *at = skip_blanks(span_end(fields->operation), end);
    if (line->card_count > 1) {
        at = join_operands(arena, line, at);
    } else {
        fields->operands = span_between(at, piece_end(line, at));
        at = span_end(fields->operands);
    }
    line->remarks = (uint32_t)(at - line->text.text);
    line->has_variables = span_contains(fields->name, '&') || span_contains(fields->operation, '&') ||
                          span_contains(fields->operands, '&');
}

static LogicalLineKind kind_of(TextSpan text)
{
    if (span_begins(text, '*') || !span_trim_end(text).length)
        return LINE_COMMENT;
    return text.length > 1 && text.text[0] == '.' && text.text[1] == '*' ? LINE_MACRO_COMMENT : LINE_STATEMENT;
}

static void read_line(Arena *arena, const SourceFile *file, uint32_t card, LogicalLine *line)
{
    *line = (LogicalLine){.file = file, .card = card, .card_count = 1};
    line->fields = (StatementFields){.name = SPAN(""), .operation = SPAN(""), .operands = SPAN("")};
    line->kind = (uint8_t)kind_of(columns_of(file->cards[card], file->columns.begin, file->columns.end));
    /* A comment that is wider than a card was typed with no thought of continuation. */
    bool wide_comment = line->kind != LINE_STATEMENT && span_trim_end(file->cards[card]).length > CARD_COLUMNS;
    for (; !wide_comment && is_marked(file, card) && can_continue(file, card + 1); card++)
        line->card_count++;
    line->text = join_cards(arena, line);
    if (line->kind != LINE_STATEMENT)
        return;
    find_fields(arena, line);
    if (is_marked(file, card)) {
        /* The last card is marked too. That is harmless if the operands are complete without another card. */
        bool cut = line->remarks == line->text.length || span_ends(line->fields.operands, ',');
        line->fault = cut ? LINE_FAULT_NOT_CONTINUED : LINE_FAULT_STRAY_MARK;
    }
}

SourceFile *source_file_new(Arena *arena, const char *path, TextSpan text, CardColumns columns)
{
    SourceFile *file = ARENA_NEW(arena, SourceFile);
    *file = (SourceFile){.path = path, .columns = columns};
    file->card_count = (uint32_t)span_count(text, '\n');
    file->cards = arena_take(arena, file->card_count * sizeof(TextSpan));
    file->lines = arena_take(arena, file->card_count * sizeof(LogicalLine));
    const char *at = text.text;
    for (uint32_t card = 0; card < file->card_count; card++) {
        file->cards[card] = span_between(at, rawmemchr(at, '\n'));
        at += file->cards[card].length + 1;
        file->cards[card].length = MIN(file->cards[card].length, (size_t)WIDEST_CARD);
    }
    if (columns.from_ictl) {
        /* The line of the ICTL belongs to a file of its own, which has one card and the standard columns. */
        TextSpan first_card = span_between(text.text, (const char *)rawmemchr(text.text, '\n') + 1);
        file->lines[file->line_count++] = source_file_new(arena, path, first_card, STANDARD_COLUMNS)->lines[0];
    }
    for (uint32_t card = file->line_count; card < file->card_count;) {
        LogicalLine *line = &file->lines[file->line_count++];
        read_line(arena, file, card, line);
        card += line->card_count;
    }
    return file;
}

bool line_position(const LogicalLine *line, const char *at, CardPosition *position)
{
    /* A pointer before the start of a text wraps round to a large offset, so one comparison tests both ends. */
    size_t in_operands = (uintptr_t)at - (uintptr_t)line->fields.operands.text;
    size_t offset = line->operand_offsets && in_operands <= line->fields.operands.length
                        ? line->operand_offsets[in_operands]
                        : (uintptr_t)at - (uintptr_t)line->text.text;
    if (offset > line->text.length)
        return false;
    *position = position_in_text(line, offset);
    return true;
}

void line_field_ends(const LogicalLine *line, uint8_t *columns)
{
    CardColumns limits = line->file->columns;
    TextSpan operands = line->fields.operands;
    /* Without operands, the blanks behind the operation belong to no field. */
    size_t end = operands.length ? line->remarks : (size_t)(span_end(line->fields.operation) - line->text.text);
    CardPosition last = position_in_text(line, end);
    for (uint32_t i = 0; i < line->card_count; i++)
        columns[i] = line->card + i < last.card ? limits.end : limits.resume;
    columns[last.card - line->card] = (uint8_t)last.column;
    for (size_t i = 1; line->operand_offsets && i < operands.length; i++)
        if (line->operand_offsets[i] != line->operand_offsets[i - 1] + 1) {
            CardPosition comma = position_in_text(line, line->operand_offsets[i - 1]);
            columns[comma.card - line->card] = (uint8_t)(comma.column + 1);
        }
}
