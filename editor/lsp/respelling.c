#include "editor/lsp/respelling.h"

#include "editor/protocol/json_text.h"
#include "support/file.h"

/* A row has one piece of UTF-8 for each column. A tab has become blanks. */
typedef VEC(TextSpan) ColumnRow;

static const TextSpan blank = {" ", 1};

/*
 * A run is some cards of one statement, whose fields go on from each into the next without a gap. A remark can stand
 * only on its last card.
 */
typedef struct CardRun {
    const Respelling *respelling;
    CardColumns columns;
    uint32_t first, last;
    bool begins_statement;
    uint32_t field_end; /* The fields end in this column of the last card. */
    ColumnRow *cards;   /* This array has a row for each card, as it is now. */
} CardRun;

static ColumnRow row_of_card(const EditorText *text, uint32_t card)
{
    ColumnRow row = {0};
    for (TextSpan rest = editor_text_line(text, card); rest.length;) {
        const char *start = rest.text;
        uint32_t width = editor_text_take_character(text, &rest, (uint32_t)row.count);
        for (uint32_t i = 0; i < width; i++)
            VEC_PUSH(&row, *start == '\t' ? blank : span_between(start, rest.text));
    }
    return row;
}

static TextSpan column_of(const ColumnRow *row, size_t column)
{
    return column < row->count ? row->items[column] : blank;
}

static bool is_blank(TextSpan column)
{
    return column.text[0] == ' ';
}

static void append_columns(ColumnRow *row, const ColumnRow *from, size_t start, size_t end)
{
    for (size_t column = start; column < end; column++)
        VEC_PUSH(row, column_of(from, column));
}

static void pad_row(ColumnRow *row, size_t width)
{
    while (row->count < width)
        VEC_PUSH(row, blank);
}

/* Returns the column in which the fields begin on a card, which is counted from the run's first. */
static uint32_t first_column(const CardRun *run, size_t card)
{
    return card == 0 && run->begins_statement ? run->columns.begin : run->columns.resume;
}

/* Returns how many columns of the run's fields lie before a position. */
static size_t offset_in_run(const CardRun *run, CardPosition position)
{
    size_t card = position.card - run->first, end = run->columns.end;
    size_t on_earlier_cards = card ? end - first_column(run, 0) + (card - 1) * (end - run->columns.resume) : 0;
    return on_earlier_cards + position.column - first_column(run, card);
}

/* Returns the run's fields with the new name in place of `count` words. */
static ColumnRow respell_fields(const CardRun *run, const IndexedWord *words, size_t count)
{
    ColumnRow old = {0}, fields = {0};
    for (uint32_t card = 0; card <= run->last - run->first; card++)
        append_columns(&old, &run->cards[card], first_column(run, card),
                       run->first + card == run->last ? run->field_end : run->columns.end);
    /* The blanks before the operation and before the operands take up any change in length. */
    unsigned gaps_left = run->begins_statement ? 2 : 0;
    for (size_t at = 0; at < old.count;) {
        if (count && at + run->respelling->old_length == offset_in_run(run, words->end)) {
            for (const char *letter = run->respelling->new_name; *letter; letter++)
                VEC_PUSH(&fields, (TextSpan){letter, 1});
            at += run->respelling->old_length;
            words++;
            count--;
        } else if (gaps_left && is_blank(old.items[at])) {
            while (at < old.count && is_blank(old.items[at]))
                at++;
            pad_row(&fields, MAX(at, fields.count + 1));
            gaps_left--;
        } else {
            VEC_PUSH(&fields, old.items[at++]);
        }
    }
    VEC_FREE(&old);
    return fields;
}

typedef VEC(ColumnRow) ColumnRows;

/* Adds a card that has only what the run's card of that number has before its fields. */
static ColumnRow *begin_card(const CardRun *run, ColumnRows *cards)
{
    ColumnRow row = {0};
    if (cards->count <= run->last - run->first)
        append_columns(&row, &run->cards[cards->count], 0, first_column(run, cards->count));
    pad_row(&row, first_column(run, cards->count));
    VEC_PUSH(cards, row);
    return &VEC_LAST(cards);
}

/* Puts the remark behind the fields: in its own column, or as near to it as can be. Returns false if it has no room. */
static bool place_remark(const CardRun *run, ColumnRows *cards)
{
    const ColumnRow *old = &run->cards[run->last - run->first];
    size_t start = run->field_end, end = MIN(old->count, (size_t)run->columns.end);
    while (start < end && is_blank(old->items[start]))
        start++;
    while (end > start && is_blank(old->items[end - 1]))
        end--;
    if (start >= end)
        return true;
    ColumnRow *card = &VEC_LAST(cards);
    if (card->count + 1 + (end - start) > run->columns.end) {
        /* Behind a comma, the next card would be taken for more operands. */
        if (column_of(card, card->count - 1).text[0] == ',' ||
            run->columns.resume + 1U + (end - start) > run->columns.end)
            return false;
        card = begin_card(run, cards);
    }
    pad_row(card, MAX(start, card->count + 1));
    append_columns(card, old, start, end);
    return true;
}

/* Gives a card its continuation mark, and what the card of that number had behind the mark. */
static void finish_card(const CardRun *run, ColumnRow *card, size_t number, bool is_last)
{
    size_t old_last = run->last - run->first, end = run->columns.end;
    const ColumnRow none = {0}, *old = number <= old_last ? &run->cards[number] : &none;
    TextSpan mark = number < old_last ? column_of(old, end) : SPAN("X");
    if (is_last)
        mark = column_of(&run->cards[old_last], end);
    if (!is_blank(mark) || old->count > end + 1) {
        pad_row(card, end);
        VEC_PUSH(card, mark);
        append_columns(card, old, end + 1, old->count);
    }
}

/* Appends the new cards of a run, with line ends between them. Returns false if they have no room for it all. */
static bool lay_out(const CardRun *run, const ColumnRow *fields, Bytes *text)
{
    ColumnRows cards = {0};
    for (size_t at = 0; at < fields->count;) {
        ColumnRow *card = begin_card(run, &cards);
        size_t end = MIN(fields->count, at + run->columns.end - card->count);
        append_columns(card, fields, at, end);
        at = end;
    }
    bool fits =
        cards.count && place_remark(run, &cards) && (cards.count == 1 || run->columns.resume != NO_CONTINUATION);
    for (size_t i = 0; i < cards.count; i++) {
        finish_card(run, &cards.items[i], i, i + 1 == cards.count);
        if (i)
            VEC_PUSH(text, '\n');
        VEC_EACH (column, &cards.items[i])
            bytes_append(text, column->text, column->length);
        VEC_FREE(&cards.items[i]);
    }
    VEC_FREE(&cards);
    return fits;
}

/* Tells whether an edit that begins or ends at a byte would cut a character or a name in two. */
static bool is_within_word(const char *text, size_t offset, size_t size)
{
    if (offset == 0 || offset >= size)
        return false;
    bool continues_character = ((uint8_t)text[offset] & 0xC0) == 0x80;
    return continues_character || (is_alphanumeric(text[offset - 1]) && is_alphanumeric(text[offset]));
}

/* Returns the edit that turns the run's cards into a new text, without what the two have in common at either end. */
static json_t *edit_of(const CardRun *run, TextSpan new_text)
{
    const EditorText *text = run->respelling->text;
    TextSpan old = span_between(editor_text_line(text, run->first).text, span_end(editor_text_line(text, run->last)));
    size_t front = 0, back = 0, shorter = MIN(old.length, new_text.length);
    while (front < shorter && old.text[front] == new_text.text[front])
        front++;
    while (is_within_word(old.text, front, old.length) || is_within_word(new_text.text, front, new_text.length))
        front--;
    while (front + back < shorter && old.text[old.length - 1 - back] == new_text.text[new_text.length - 1 - back])
        back++;
    while (is_within_word(old.text, old.length - back, old.length) ||
           is_within_word(new_text.text, new_text.length - back, new_text.length))
        back--;
    Bytes inserted = {0};
    VEC_RESERVE(&inserted, new_text.length);
    for (size_t i = front; i < new_text.length - back; i++) {
        if (new_text.text[i] == '\n' && text->has_crlf)
            VEC_PUSH(&inserted, '\r');
        VEC_PUSH(&inserted, (uint8_t)new_text.text[i]);
    }
    size_t start = text->starts.items[run->first];
    json_t *edit =
        json_pack("{soso}", "range", editor_text_range_of_bytes(text, start + front, start + old.length - back),
                  "newText", json_text_sized((const char *)inserted.items, inserted.count));
    VEC_FREE(&inserted);
    return edit;
}

/* Returns the run that has a card of a statement. */
static CardRun run_around(const Respelling *respelling, uint32_t card)
{
    const IndexedLine *line = indexed_line_at(respelling->file, card);
    CardRun run = {.respelling = respelling, .columns = respelling->file->columns, .first = card, .last = card};
    uint32_t last_of_line = line->card + line->card_count - 1;
    while (run.first > line->card && line->field_ends[run.first - 1 - line->card] == run.columns.end)
        run.first--;
    while (run.last < last_of_line && line->field_ends[run.last - line->card] == run.columns.end)
        run.last++;
    run.begins_statement = run.first == line->card;
    run.field_end = line->field_ends[run.last - line->card];
    return run;
}

/* Returns the edit for a run with some words in it, or null if it has no room. */
static json_t *respell_run(CardRun *run, const IndexedWord *words, size_t count)
{
    size_t card_count = run->last - run->first + 1;
    run->cards = alloc_zeroed(card_count, sizeof *run->cards);
    for (uint32_t i = 0; i < card_count; i++)
        run->cards[i] = row_of_card(run->respelling->text, run->first + i);
    ColumnRow fields = respell_fields(run, words, count);
    Bytes text = {0};
    json_t *edit = lay_out(run, &fields, &text) ? edit_of(run, (TextSpan){(const char *)text.items, text.count}) : NULL;
    VEC_FREE(&text);
    VEC_FREE(&fields);
    for (size_t i = 0; i < card_count; i++)
        VEC_FREE(&run->cards[i]);
    free(run->cards);
    return edit;
}

json_t *respelling_edits(const Respelling *respelling, Error *error)
{
    json_t *edits = json_array();
    const IndexedWords *words = respelling->words;
    for (size_t first = 0, end = 0; first < words->count; first = end) {
        CardRun run = run_around(respelling, words->items[first].start.card);
        while (end < words->count && words->items[end].start.card <= run.last)
            end++;
        /* A file that is not open may have become shorter since it was assembled. */
        json_t *edit =
            run.last < respelling->text->starts.count ? respell_run(&run, words->items + first, end - first) : NULL;
        if (!edit) {
            error_format(error, "line %u of %s has no room for %s before column %u", run.last + 1,
                         path_base(respelling->file->path), respelling->new_name, run.columns.end + 1U);
            json_decref(edits);
            return NULL;
        }
        json_array_append_new(edits, edit);
    }
    return edits;
}
