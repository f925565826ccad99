#include "jobs/utilities/sort/records/parse.h"

#include "support/ebcdic.h"
#include "support/word_list.h"

enum { EBCDIC_APOSTROPHE = 0x7D, EBCDIC_QUOTE = 0x7F };

typedef enum MarkKind { MARK_STRING, MARK_BLANKS, MARK_NONBLANK } MarkKind;

/* A mark is what a field begins or ends at. */
typedef struct ParseMark {
    MarkKind kind;
    Record string;
    bool is_in_field; /* It is given by STARTAT or ENDAT. */
    const struct ParseMark *next;
} ParseMark;

struct SortParse {
    uint8_t *bytes; /* This is null for a field that is only passed over. */
    uint32_t length;
    uint32_t position; /* This is ABSPOS, or 0. */
    int32_t move;      /* This is ADDPOS, or minus SUBPOS. */
    const ParseMark *starts, *ends;
    uint8_t pair; /* No mark is sought between two of these. It may be 0. */
    const SortParse *next;
};

uint8_t sort_as_pair(SortReader *reader, const SortOperand *operand)
{
    SortCursor cursor = sort_cursor(reader, operand);
    if (!sort_take_word(&cursor, "APOST QUOTE"))
        sort_expected(&cursor, "APOST or QUOTE");
    return *cursor.at[-1].text == 'A' ? EBCDIC_APOSTROPHE : EBCDIC_QUOTE;
}

static void add_mark(SortReader *reader, const ParseMark **marks, const SortOperand *keyword)
{
    ParseMark *mark = SORT_NEW(reader, ParseMark);
    SortCursor cursor = sort_cursor(reader, keyword->value);
    if (sort_take_word(&cursor, "BLANKS"))
        mark->kind = MARK_BLANKS;
    else if (strcmp(keyword->text, "STARTAT") == 0 && sort_take_word(&cursor, "NONBLANK"))
        mark->kind = MARK_NONBLANK;
    else if ((mark->string = sort_as_string(reader, keyword->value)).length == 0)
        sort_fail(reader, keyword->place, "%s needs at least one character", keyword->text);
    mark->is_in_field = word_is_exactly(keyword->text, "STARTAT ENDAT");
    while (*marks)
        marks = (const ParseMark **)&(*marks)->next;
    *marks = mark;
}

/* Returns how often the definition is to be repeated. */
static unsigned read_definition(SortReader *reader, const SortOperand *list, SortParse *field)
{
    unsigned repeats = 1;
    for (SortCursor cursor = sort_cursor(reader, list); !sort_at_end(&cursor);) {
        const SortOperand *keyword = cursor.at, *value;
        if ((value = sort_take_value(&cursor, "FIXLEN")))
            field->length = (uint32_t)sort_as_number(reader, value, 1, SORT_LONGEST_RECORD);
        else if ((value = sort_take_value(&cursor, "ABSPOS")))
            field->position = (uint32_t)sort_as_number(reader, value, 1, SORT_LONGEST_RECORD);
        else if ((value = sort_take_value(&cursor, "ADDPOS SUBPOS")))
            field->move =
                (int32_t)sort_as_number(reader, value, 1, SORT_LONGEST_RECORD) * (*keyword->text == 'A' ? 1 : -1);
        else if (sort_take_value(&cursor, "STARTAFT STARTAT"))
            add_mark(reader, &field->starts, keyword);
        else if (sort_take_value(&cursor, "ENDBEFR ENDAT"))
            add_mark(reader, &field->ends, keyword);
        else if ((value = sort_take_value(&cursor, "PAIR")))
            field->pair = sort_as_pair(reader, value);
        else if ((value = sort_take_value(&cursor, "REPEAT")))
            repeats = (unsigned)sort_as_number(reader, value, 2, SORT_PARSED_FIELDS);
        else
            sort_unsupported(&cursor, "PARSE");
    }
    return repeats;
}

static void define(SortReader *reader, SortPlace place, unsigned number, SortParse *field)
{
    if (field->length == 0)
        sort_fail(reader, place, "a parsed field needs FIXLEN");
    if (number >= SORT_PARSED_FIELDS || reader->parsed[number].length > 0)
        sort_fail(reader, place, "%%%02u is defined twice, or is beyond %%999", number);
    field->bytes = sort_allocate(reader, field->length, 1);
    reader->parsed[number] = (SortField){.parsed = field->bytes, .length = field->length};
}

SortParse *sort_parse_read(SortReader *reader, const SortOperand *list)
{
    SortParse *first = NULL, *last = NULL;
    for (SortCursor cursor = sort_cursor(reader, list); !sort_at_end(&cursor); cursor.at++) {
        const SortOperand *name = cursor.at;
        int number = sort_parsed_number(name->text);
        if (!name->value || (number < 0 && strcmp(name->text, "%") != 0))
            sort_expected(&cursor, "%nn=(...) or %=(...)");
        SortParse definition = {0};
        unsigned repeats = read_definition(reader, name->value, &definition);
        for (unsigned i = 0; i < repeats; i++) {
            SortParse *field = SORT_NEW(reader, SortParse);
            *field = definition;
            if (number >= 0)
                define(reader, name->place, (unsigned)number + i, field);
            if (last)
                last->next = field;
            first = first ? first : field;
            last = field;
        }
    }
    return first;
}

/* Returns where a mark ends that begins at a byte, or 0 if it does not begin there. */
static uint32_t end_of_mark(const ParseMark *mark, Record record, uint32_t at)
{
    uint32_t end = at;
    if (mark->kind == MARK_NONBLANK)
        return record.bytes[at] != EBCDIC_BLANK ? at + 1 : 0;
    if (mark->kind == MARK_STRING) {
        end += mark->string.length;
        return end <= record.length && memcmp(record.bytes + at, mark->string.bytes, mark->string.length) == 0 ? end
                                                                                                               : 0;
    }
    while (end < record.length && record.bytes[end] == EBCDIC_BLANK)
        end++;
    return end > at ? end : 0;
}

/* Finds the first of the marks from `*at` on, and sets where it begins and ends. */
static const ParseMark *find_mark(const ParseMark *marks, uint8_t pair, Record record, uint32_t *at, uint32_t *end)
{
    for (bool is_paired = false; *at < record.length; ++*at) {
        for (const ParseMark *mark = marks; mark && !is_paired; mark = mark->next)
            if ((*end = end_of_mark(mark, record, *at)))
                return mark;
        is_paired ^= pair && record.bytes[*at] == pair;
    }
    return NULL;
}

/* Takes one field from `*pointer` on, and moves that behind it. Returns false if no later field can be found. */
static bool take_field(const SortParse *field, Record record, uint32_t *pointer)
{
    uint32_t start = *pointer, mark_end;
    if (field->starts) {
        const ParseMark *mark = find_mark(field->starts, field->pair, record, &start, &mark_end);
        if (!mark)
            return false;
        *pointer = mark->kind == MARK_NONBLANK ? start : mark_end;
        start = mark->is_in_field ? start : mark_end;
    }
    uint32_t end = start + field->length;
    bool goes_on = true;
    if (field->ends) {
        end = *pointer;
        const ParseMark *mark = find_mark(field->ends, field->pair, record, &end, pointer);
        end = mark && mark->is_in_field ? *pointer : end;
        goes_on = mark != NULL;
    } else {
        *pointer = field->length > 0 ? end : *pointer;
    }
    end = MIN(end, record.length);
    if (field->bytes && start < end)
        memcpy(field->bytes, record.bytes + start, MIN(end - start, field->length));
    return goes_on;
}

void sort_parse_clear(const SortParse *parse)
{
    for (const SortParse *field = parse; field; field = field->next)
        if (field->bytes)
            memset(field->bytes, EBCDIC_BLANK, field->length);
}

void sort_parse_apply(const SortParse *parse, Record record, uint32_t start)
{
    sort_parse_clear(parse);
    uint32_t pointer = start;
    for (const SortParse *field = parse; field; field = field->next) {
        int64_t moved = (field->position ? field->position - 1 : pointer) + (int64_t)field->move;
        pointer = (uint32_t)MIN(MAX(moved, (int64_t)start), (int64_t)2 * SORT_LONGEST_RECORD);
        if (!take_field(field, record, &pointer))
            return;
    }
}
