/* See z/OS DFSORT Application Programming Guide (SC23-6878), "OUTFIL control statements". */
#include "jobs/utilities/sort/language/dates.h"
#include "jobs/utilities/sort/records/items.h"
#include "support/ascii.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

enum { GREATEST_FACTOR = 4095, MOST_LINES = 255, COUNT_DIGITS = 15, ZERO_SUPPRESSING_MASK = 10 };

typedef struct ItemReader {
    SortCursor cursor;
    ItemUse use;
    SortItems *items;
} ItemReader;

static bool is_for_report(const ItemReader *list)
{
    return list->use == FOR_HEADER || list->use == FOR_TRAILER;
}

static void note_field(ItemReader *list, const SortField *field)
{
    list->items->reach = MAX(list->items->reach, sort_field_reach(field));
}

/* Takes a word such as 5X or 2/, which is a character with a factor. Returns the factor, or 0. */
static uint32_t take_repeated(SortCursor *cursor, char character, uint32_t greatest)
{
    const SortOperand *next = cursor->at;
    size_t digits = strspn(next->text, "0123456789");
    if (next->kind != SYNTAX_WORD || next->value || next->text[digits] != character || next->text[digits + 1])
        return 0;
    SortOperand factor = {.kind = SYNTAX_WORD, .place = next->place, .text = "1"};
    if (digits > 0)
        factor.text = sort_copy(cursor->reader, next->text, digits);
    cursor->at++;
    return (uint32_t)sort_as_number(cursor->reader, &factor, 1, greatest);
}

/* Takes n/, or a word of several slashes, and returns their number. */
static uint32_t take_slashes(SortCursor *cursor)
{
    const char *text = cursor->at->text;
    if (cursor->at->kind != SYNTAX_WORD || *text != '/' || text[strspn(text, "/")])
        return take_repeated(cursor, '/', MOST_LINES);
    cursor->at++;
    return (uint32_t)strlen(text);
}

static bool take_constant(SortCursor *cursor, SortItem *item)
{
    SortReader *reader = cursor->reader;
    Record bytes = {0};
    DataFormat format;
    uint8_t fill = EBCDIC_BLANK;
    if (cursor->at->kind == SYNTAX_STRING) {
        bytes = sort_as_string(reader, cursor->at++);
    } else if (!sort_take_date(cursor, &bytes, &format) &&
               !(bytes.length = take_repeated(cursor, 'X', GREATEST_FACTOR))) {
        fill = 0;
        if (!(bytes.length = take_repeated(cursor, 'Z', GREATEST_FACTOR)))
            return false;
    }
    item->field = (SortField){.parsed = sort_allocate(reader, bytes.length, 1), .length = bytes.length};
    item->length = bytes.length;
    if (bytes.bytes)
        memcpy(item->field.parsed, bytes.bytes, bytes.length);
    else
        memset(item->field.parsed, fill, bytes.length);
    return true;
}

static void set_edit(SortReader *reader, SortItem *item, SortItemKind kind, SortEdit edit)
{
    SortEdit *kept = SORT_NEW(reader, SortEdit);
    *kept = edit;
    item->kind = kind;
    item->edit = kept;
    item->length = edit.length;
}

static void read_sequence(ItemReader *list, SortItem *item)
{
    SortCursor *cursor = &list->cursor;
    SortReader *reader = cursor->reader;
    uint32_t length = (uint32_t)sort_as_number(reader, sort_require_operand(cursor, "a length"), 1, 16);
    SortCursor at_format = *cursor;
    DataFormat format = sort_take_format(cursor);
    SortEdit edit = {.format = format, .plus = format == DATA_ZD ? 0xF : 0xC, .length = length};
    if (format == DATA_FS)
        edit = sort_edit_by_mask(ZERO_SUPPRESSING_MASK, length);
    else if (format != DATA_ZD && format != DATA_PD && format != DATA_BI)
        sort_expected(&at_format, "ZD, PD, BI or FS");
    set_edit(reader, item, ITEM_SEQUENCE, edit);
    item->start = item->step = 1;
    for (const SortOperand *value;;) {
        if ((value = sort_take_value(cursor, "START"))) {
            item->start = (int64_t)sort_as_number(reader, value, 0, 100000000000);
        } else if ((value = sort_take_value(cursor, "INCR"))) {
            item->step = (int64_t)sort_as_number(reader, value, 1, 10000000);
        } else if ((value = sort_take_value(cursor, "RESTART"))) {
            SortCursor field = sort_cursor(reader, value);
            item->field = sort_require_field(&field, DATA_CH);
            sort_require_end(&field);
            item->key = sort_allocate(reader, item->field.length, 1);
            note_field(list, &item->field);
        } else {
            return;
        }
    }
}

/* A field with a symbol's format is copied as it is, unless something shows that it is meant as a number. */
static bool number_follows(SortCursor probe)
{
    SortField field;
    FieldNumber constant;
    if (probe.at->kind == SYNTAX_LIST || sort_take_decimal(&probe, true, &constant))
        return true;
    return sort_take_span(&probe, &field) && field.length > 0 &&
           (sort_take_format(&probe) || sort_operator_follows(&probe) || sort_edit_follows(&probe));
}

static void read_number(ItemReader *list, SortItem *item)
{
    SortCursor *cursor = &list->cursor;
    const SortExpression *expression = &item->expression;
    item->expression = sort_expression_read(cursor);
    list->items->reach = MAX(list->items->reach, expression->reach);
    unsigned mask = expression->is_time_stamp ? ALL_DIGITS_MASK : USUAL_MASK;
    set_edit(cursor->reader, item, ITEM_NUMBER, *sort_edit_read_with_mask(cursor, expression->digits, mask));
}

static void read_field(ItemReader *list, SortItem *item)
{
    SortCursor *cursor = &list->cursor;
    SortPlace place = sort_place(cursor);
    if (!sort_take_span(cursor, &item->field))
        sort_expected(cursor, "an item that deckhand supports, or a name from SYMNAMES,");
    if (list->use != FOR_PUSH && !is_for_report(list))
        item->conversion = sort_conversion_read(cursor, &item->field, &list->items->reach);
    if (item->field.length > 0) {
        note_field(list, &item->field);
        item->length = item->field.length;
        if (item->conversion)
            item->length = sort_conversion_length(item->conversion, item->length);
        return;
    }
    SortCursor probe = *cursor;
    bool ends_line = sort_at_end(cursor) || take_slashes(&probe) > 0;
    if (!ends_line || (list->use != FOR_BUILD && list->use != FOR_OUTFIL_BUILD))
        sort_fail(cursor->reader, place, "a position without a length can only end a BUILD");
    item->kind = ITEM_REST;
}

/* Reads PAGE or COUNT, which have so many digits unless they say how they are to be written. */
static void read_counter(SortReader *reader, const SortOperand *word, SortItem *item, SortItemKind kind,
                         unsigned digits)
{
    if (!word->value) {
        set_edit(reader, item, kind, sort_edit_by_mask(ZERO_SUPPRESSING_MASK, digits));
        return;
    }
    SortCursor cursor = sort_cursor(reader, word->value);
    set_edit(reader, item, kind, *sort_edit_read(&cursor, COUNT_DIGITS));
    sort_require_end(&cursor);
}

static bool take_count(SortCursor *cursor, const char *name, SortItem *item)
{
    const char *rest = name + strlen("COUNT");
    if (strncmp(name, "COUNT", strlen("COUNT")) != 0 || (*rest && strcmp(rest, "15") != 0 && !is_one_of(*rest, "+-")))
        return false;
    if (is_one_of(*rest, "+-"))
        item->start = (*rest == '-' ? -1 : 1) * (int64_t)sort_as_position(cursor->reader, cursor->at->place, rest + 1);
    read_counter(cursor->reader, cursor->at++, item, ITEM_COUNT, *rest == '1' ? COUNT_DIGITS : 8);
    return true;
}

static unsigned digits_of_total(const SortField *field)
{
    if (field->format == DATA_BI || field->format == DATA_FI)
        return field->length <= 4 ? 10 : 20;
    return field_digits(field->format, field->length) <= COUNT_DIGITS ? COUNT_DIGITS : MOST_DIGITS;
}

static bool take_statistic(ItemReader *list, SortItem *item)
{
    static const char *const names[] = {"TOTAL TOT", "MIN", "MAX", "AVG"};
    SortReader *reader = list->cursor.reader;
    const SortOperand *word = list->cursor.at;
    bool is_running = strncmp(word->text, "SUB", 3) == 0;
    const char *name = strcmp(word->text, "SUB") == 0 ? "TOTAL" : word->text + (is_running ? 3 : 0);
    item->is_running = is_running;
    if (word->kind != SYNTAX_WORD || take_count(&list->cursor, name, item))
        return word->kind == SYNTAX_WORD;
    for (unsigned i = 0; i < COUNT_OF(names) && word->value; i++) {
        if (!word_is_exactly(name, names[i]))
            continue;
        SortCursor cursor = sort_cursor(reader, list->cursor.at++->value);
        item->field = sort_require_field(&cursor, DATA_UNSPECIFIED);
        sort_require_numeric(reader, word->place, &item->field);
        note_field(list, &item->field);
        unsigned digits = i == 0 ? digits_of_total(&item->field) : field_digits(item->field.format, item->field.length);
        set_edit(reader, item, (SortItemKind)(ITEM_TOTAL + i), *sort_edit_read(&cursor, digits));
        sort_require_end(&cursor);
        return true;
    }
    return false;
}

static void read_pushed_item(ItemReader *list, SortItem *item)
{
    SortReader *reader = list->cursor.reader;
    const SortOperand *keyword = list->cursor.at, *length = sort_take_value(&list->cursor, "ID SEQ");
    if (!length) {
        read_field(list, item);
        return;
    }
    SortEdit edit = {.format = DATA_ZD, .plus = 0xF, .length = (uint32_t)sort_as_number(reader, length, 1, 15)};
    set_edit(reader, item, *keyword->text == 'I' ? ITEM_GROUP_NUMBER : ITEM_PLACE_IN_GROUP, edit);
}

static void read_item(ItemReader *list, SortItem *item)
{
    SortCursor *cursor = &list->cursor;
    if (list->use == FOR_PUSH) {
        read_pushed_item(list, item);
    } else if (take_constant(cursor, item) || (list->use == FOR_TRAILER && take_statistic(list, item))) {
        return;
    } else if (is_for_report(list) && cursor->at->kind == SYNTAX_WORD &&
               word_is_exactly(cursor->at->text, "PAGE &PAGE")) {
        read_counter(cursor->reader, cursor->at++, item, ITEM_PAGE, 6);
        list->items->shows_page = true;
    } else if (!is_for_report(list) && sort_take_word(cursor, "SEQNUM")) {
        read_sequence(list, item);
    } else if (!is_for_report(list) && (item->date = sort_date_item_take(cursor))) {
        item->kind = ITEM_DATE;
        item->length = item->date->length;
        note_field(list, &item->date->field);
        note_field(list, &item->date->other);
    } else if (!is_for_report(list) && number_follows(*cursor)) {
        read_number(list, item);
    } else {
        read_field(list, item);
    }
}

/* Reads an item, which begins in its column or else at `offset`. Returns the offset behind it. */
static uint32_t add_item(ItemReader *list, SortLine *line, uint32_t offset)
{
    SortReader *reader = list->cursor.reader;
    const SortOperand *first = list->cursor.at;
    SortItem *item = &line->items[line->count++];
    item->offset = first->prefix ? sort_as_position(reader, first->place, first->prefix) - 1 : offset;
    if (item->offset < offset && list->use != FOR_OVERLAY && list->use != FOR_PUSH)
        sort_fail(reader, first->place, "column %u overlaps the item before, which ends in column %u", item->offset + 1,
                  offset);
    read_item(list, item);
    uint32_t end = item->offset + item->length;
    if (end > SORT_LONGEST_RECORD)
        sort_fail(reader, first->place, "this item ends beyond column %d", SORT_LONGEST_RECORD);
    line->length = MAX(line->length, end);
    return end;
}

SortItems *sort_items_read(SortReader *reader, const SortOperand *operand, ItemUse use)
{
    SortItems *items = SORT_NEW(reader, SortItems);
    ItemReader list = {.cursor = sort_cursor(reader, operand), .use = use, .items = items};
    SortLine *line = SORT_NEW(reader, SortLine);
    line->items = sort_allocate(reader, sort_operands_left(&list.cursor), sizeof(SortItem));
    *items = (SortItems){.lines = line, .line_count = 1, .place = operand->place};
    for (uint32_t offset = 0; !sort_at_end(&list.cursor);) {
        SortPlace place = sort_place(&list.cursor);
        uint32_t slashes = take_slashes(&list.cursor);
        if (slashes > 0 && use != FOR_OUTFIL_BUILD && !is_for_report(&list))
            sort_fail(reader, place, "only OUTFIL's BUILD, headers and trailers can begin a new line");
        offset = slashes > 0 ? 0 : add_item(&list, line, offset);
        for (; slashes > 0; slashes--, items->line_count++) {
            line->next = SORT_NEW(reader, SortLine);
            line->next->items = line->items + line->count;
            line = line->next;
        }
    }
    return items;
}
