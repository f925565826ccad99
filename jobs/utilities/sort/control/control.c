/* See z/OS DFSORT Application Programming Guide (SC23-6878), "Using DFSORT program control statements". */
#include "jobs/utilities/sort/control/control.h"

#include "dataset/sort/time_stamps.h"
#include "jobs/utilities/sort/control/join.h"
#include "support/word_list.h"

enum { LONGEST_KEYS = 4092, MOST_MERGED_FILES = 100 };

SortControl *sort_control_create(SortReader *reader)
{
    SortControl *control = SORT_NEW(reader, SortControl);
    sort_options_init(reader, &control->options);
    return control;
}

SortKeys sort_keys_read(SortReader *reader, const SortOperand *list, DataFormat usual)
{
    SortCursor cursor = sort_cursor(reader, list);
    SortKeys keys = {.items = sort_allocate(reader, sort_operands_left(&cursor), sizeof(SortKey)),
                     .minus_signs = DFSORT_MINUS_SIGNS};
    for (uint32_t total = 0; !sort_at_end(&cursor);) {
        SortPlace place = sort_place(&cursor);
        SortField field = sort_require_field(&cursor, usual);
        if (!field.format || field.format == DATA_SS || is_stamp_format(field.format) || field.parsed)
            sort_fail(reader, place, "a control field needs a position, a length and a format such as CH, ZD or PD");
        if (field.format == DATA_FS || field.format == DATA_UFF || field.format == DATA_SFF)
            sort_require_numeric(reader, place, &field);
        if (!sort_take_word(&cursor, "A D"))
            sort_expected(&cursor, "A or D");
        total += field.length;
        if (total > LONGEST_KEYS)
            sort_fail(reader, place, "the control fields have at most %d bytes together", LONGEST_KEYS);
        keys.items[keys.count++] = (SortKey){field.offset, field.length, field.format, *cursor.at[-1].text == 'D'};
    }
    return keys;
}

static DataFormat usual_format(SortCursor cursor)
{
    const SortOperand *format = sort_find_value(cursor, "FORMAT");
    return format ? sort_as_format(cursor.reader, format) : DATA_UNSPECIFIED;
}

/* Returns whether a value is one word, with parentheses or without. */
static bool is_word(const SortOperand *value, const char *word)
{
    return value->kind != SYNTAX_STRING && strcmp(value->text, word) == 0;
}

static void read_ordering(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    SortReader *reader = cursor->reader;
    DataFormat usual = usual_format(*cursor);
    control->verb = VERB_UNSPECIFIED;
    control->keys_place = statement->place;
    while (!sort_at_end(cursor)) {
        const SortOperand *value = sort_take_value(cursor, "FIELDS");
        if (value && is_word(value, "COPY")) {
            control->verb = VERB_COPY;
        } else if (value) {
            control->verb = *statement->operation == 'S' ? VERB_SORT : VERB_MERGE;
            control->keys = sort_keys_read(reader, value, usual);
        } else if ((value = sort_take_value(cursor, "FILES"))) {
            control->merge_files = (unsigned)sort_as_number(reader, value, 1, MOST_MERGED_FILES);
        } else if (!sort_take_value(cursor, "FORMAT") && !sort_option_take(cursor, &control->options)) {
            sort_unsupported(cursor, statement->operation);
        }
    }
    if (!control->verb)
        sort_fail(reader, statement->place, "%s needs FIELDS", statement->operation);
}

static void read_filter(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    DataFormat usual = usual_format(*cursor);
    control->filter = NULL;
    control->omits = *statement->operation == 'O';
    while (!sort_at_end(cursor)) {
        const SortOperand *value = control->filter ? NULL : sort_take_value(cursor, "COND");
        if (value)
            control->filter = sort_condition_read(cursor->reader, value, usual);
        else if (!sort_take_value(cursor, "FORMAT"))
            sort_unsupported(cursor, statement->operation);
    }
    if (!control->filter)
        sort_fail(cursor->reader, statement->place, "%s needs COND", statement->operation);
}

static void read_reformat(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    SortReformat **reformat = *statement->operation == 'I' ? &control->inrec : &control->outrec;
    *reformat = NULL;
    do {
        if (sort_at_end(cursor))
            sort_expected(cursor, "BUILD, OVERLAY, FINDREP or IFTHEN");
        if (!sort_reformat_take(cursor, statement->operation, reformat))
            sort_unsupported(cursor, statement->operation);
    } while (!sort_at_end(cursor));
}

static void read_sum_fields(SortReader *reader, SortControl *control, const SortOperand *list, DataFormat usual)
{
    SortCursor cursor = sort_cursor(reader, list);
    control->sum_fields = sort_allocate(reader, sort_operands_left(&cursor), sizeof(SortField));
    while (!sort_at_end(&cursor)) {
        SortPlace place = sort_place(&cursor);
        SortField field = sort_require_field(&cursor, usual);
        DataFormat format = field.format;
        if (field.parsed || (format != DATA_ZD && format != DATA_PD && format != DATA_BI && format != DATA_FI))
            sort_fail(reader, place, "deckhand's SUM adds fields in the formats ZD, PD, BI and FI only");
        sort_require_numeric(reader, place, &field);
        control->sum_fields[control->sum_count++] = field;
    }
}

static void read_sum(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    DataFormat usual = usual_format(*cursor);
    control->sums = false;
    control->sum_count = 0;
    control->sum_place = statement->place;
    while (!sort_at_end(cursor)) {
        const SortOperand *value = control->sums ? NULL : sort_take_value(cursor, "FIELDS");
        control->sums |= value != NULL;
        if (value && !is_word(value, "NONE"))
            read_sum_fields(cursor->reader, control, value, usual);
        else if (!value && !sort_take_value(cursor, "FORMAT"))
            sort_unsupported(cursor, "SUM");
    }
    if (!control->sums)
        sort_fail(cursor->reader, statement->place, "SUM needs FIELDS");
}

uint8_t sort_as_record_type(SortReader *reader, const SortOperand *value)
{
    if (!word_is_exactly(value->text, "F FB V VB"))
        sort_fail(reader, value->place, "deckhand supports TYPE=F and TYPE=V only");
    return *value->text == 'F' ? RECFM_F : RECFM_V;
}

static void read_record(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    RecordStatement *record = &control->record;
    uint32_t *const lengths[] = {&record->input_length, &record->length_after_e15, &record->length_after_e35};
    *record = (RecordStatement){0};
    for (const SortOperand *value; !sort_at_end(cursor);) {
        if ((value = sort_take_value(cursor, "TYPE"))) {
            record->recfm = sort_as_record_type(cursor->reader, value);
        } else if ((value = sort_take_value(cursor, "LENGTH"))) {
            /* The later lengths only help DFSORT to plan its work. */
            SortCursor list = sort_cursor(cursor->reader, value);
            for (size_t i = 0; i < COUNT_OF(lengths) && !sort_at_end(&list); i++, list.at++)
                if (*list.at->text)
                    *lengths[i] = (uint32_t)sort_as_number(cursor->reader, list.at, 1, SORT_LONGEST_RECORD);
        } else {
            sort_unsupported(cursor, statement->operation);
        }
    }
}

static void read_mods(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    SortReader *reader = cursor->reader;
    while (!sort_at_end(cursor)) {
        if (sort_take_value(cursor, "HILEVEL"))
            sort_fail(reader, cursor->at[-1].place, "deckhand does not support exits that are written in COBOL");
        const SortOperand *keyword = cursor->at, *value = sort_take_value(cursor, "E15 E35");
        if (!value)
            sort_unsupported(cursor, statement->operation);
        SortExit *exit = keyword->text[1] == '1' ? &control->input_exit : &control->output_exit;
        SortCursor list = sort_cursor(reader, value);
        exit->name = sort_as_name(reader, list.at++);
        sort_require_operand(&list, "the routine's size");
        if (!sort_at_end(&list) && *list.at++->text)
            exit->library = sort_as_name(reader, list.at - 1);
        sort_take_word(&list, "N");
        if (!sort_at_end(&list))
            sort_unsupported(&list, "MODS, whose routines must be linked and in assembler's conventions");
    }
}

static void read_altseq(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    const SortOperand *codes = sort_take_value(cursor, "CODE");
    if (!codes)
        sort_fail(cursor->reader, statement->place, "ALTSEQ needs CODE");
    sort_require_end(cursor);
    for (SortCursor list = sort_cursor(cursor->reader, codes); !sort_at_end(&list); list.at++) {
        const char *digits = list.at->text;
        if (strlen(digits) != 4 || strspn(digits, "0123456789ABCDEF") != 4)
            sort_expected(&list, "a pair of bytes in hexadecimal, such as 5BEA,");
        unsigned long pair = strtoul(digits, NULL, 16);
        control->options.collation.table[pair >> 8] = (uint8_t)pair;
    }
}

static void read_options(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    while (!sort_at_end(cursor))
        if (!sort_option_take(cursor, &control->options))
            sort_unsupported(cursor, statement->operation);
}

static void read_outfil(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    SortOutfil **link = &control->outfils;
    while (*link)
        link = &(*link)->next;
    *link = sort_outfil_read(cursor, statement->place);
}

/* DEBUG asks for dumps and chooses among DFSORT's methods, none of which changes a result. */
static void read_debug(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    (void)statement;
    for (; !sort_at_end(cursor); cursor->at++)
        control->options.abends |= strcmp(cursor->at->text, "ABEND") == 0;
}

static const struct {
    const char *operations;
    void (*read)(SortCursor *cursor, SortControl *control, const SortStatement *statement);
    bool may_repeat;
} kinds[] = {
    {"SORT MERGE", read_ordering, false},
    {"INCLUDE OMIT", read_filter, false},
    {"INREC", read_reformat, false},
    {"OUTREC", read_reformat, false},
    {"SUM", read_sum, false},
    {"RECORD", read_record, false},
    {"MODS", read_mods, false},
    {"ALTSEQ", read_altseq, false},
    {"OPTION", read_options, true},
    {"OUTFIL", read_outfil, true},
    {"DEBUG", read_debug, true},
    {"JOINKEYS", sort_joinkeys_read, true},
    {"JOIN", sort_join_read, false},
    {"REFORMAT", sort_join_fields_read, false},
};

void sort_control_add(SortReader *reader, SortControl *control, const SortStatement *statements,
                      void (*ignored)(void *context, const SortStatement *statement), void *context)
{
    bool was_given[COUNT_OF(kinds)] = {0};
    for (const SortStatement *statement = statements; statement; statement = statement->next) {
        size_t kind = 0;
        while (kind < COUNT_OF(kinds) && !word_is_exactly(statement->operation, kinds[kind].operations))
            kind++;
        if (kind == COUNT_OF(kinds))
            sort_fail(reader, statement->place, "%s is no statement that deckhand's SORT knows", statement->operation);
        SortCursor cursor = sort_cursor(reader, &statement->operands);
        if (!was_given[kind] || kinds[kind].may_repeat)
            kinds[kind].read(&cursor, control, statement);
        else if (ignored)
            ignored(context, statement);
        was_given[kind] = true;
    }
}

static bool overlap(uint32_t offset, uint32_t length, const SortField *field)
{
    return offset < field->offset + field->length && field->offset < offset + length;
}

static void check_sum_fields(SortReader *reader, const SortControl *control)
{
    uint8_t *is_summed = sort_allocate(reader, SORT_LONGEST_RECORD, 1);
    for (const SortField *field = control->sum_fields; field < control->sum_fields + control->sum_count; field++) {
        for (size_t i = 0; i < control->keys.count; i++)
            if (overlap(control->keys.items[i].offset, control->keys.items[i].length, field))
                sort_fail(reader, control->sum_place, "the field at %u overlaps a control field", field->offset + 1);
        if (memchr(is_summed + field->offset, 1, field->length))
            sort_fail(reader, control->sum_place, "the field at %u overlaps another of SUM", field->offset + 1);
        memset(is_summed + field->offset, 1, field->length);
    }
}

void sort_control_finish(SortReader *reader, SortControl *control)
{
    const SortCollation *collation = &control->options.collation;
    if (control->options.copies)
        control->verb = VERB_COPY;
    if (!control->verb)
        sort_fail(reader, (SortPlace){0}, "there is no SORT or MERGE statement, and no OPTION COPY");
    if (control->verb == VERB_COPY) {
        control->keys.count = 0;
        control->sums = false;
    }
    control->keys.zeros_are_equal = collation->zeros_are_equal;
    control->keys.first_year = collation->first_year;
    control->keys.collation = collation->table;
    for (size_t i = 0; i < control->keys.count; i++)
        if (collation->characters_too && control->keys.items[i].format == DATA_CH)
            control->keys.items[i].format = DATA_AQ;
    if (control->sums && control->sum_count > 0)
        check_sum_fields(reader, control);
    if (control->join)
        sort_join_finish(reader, control);
}
