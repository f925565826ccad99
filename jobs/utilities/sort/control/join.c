/* See z/OS DFSORT Application Programming Guide (SC23-6878), "Using a JOINKEYS application for joining two files". */
#include "jobs/utilities/sort/control/join.h"

#include "support/ebcdic.h"
#include "support/word_list.h"

static SortJoin *join_of(SortReader *reader, SortControl *control, const SortStatement *statement)
{
    if (!control->join) {
        control->join = SORT_NEW(reader, SortJoin);
        *control->join = (SortJoin){.fill = EBCDIC_BLANK, .place = statement->place};
    }
    return control->join;
}

/* Returns the side that FILE=F1 or F1=ddname names. */
static JoinSide *side_of(SortCursor cursor, SortJoin *join, SortPlace place)
{
    static const char *const files[] = {"F1", "F2"}, *const usual_dds[] = {"SORTJNF1", "SORTJNF2"};
    const SortOperand *file = sort_find_value(cursor, "FILE FILES");
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const SortOperand *ddname = sort_find_value(cursor, files[i]);
        if (!ddname && !(file && strcmp(file->text, files[i]) == 0))
            continue;
        JoinSide *side = &join->sides[i];
        if (side->ddname)
            sort_fail(cursor.reader, place, "%s has a JOINKEYS statement already", files[i]);
        side->ddname = ddname ? sort_as_name(cursor.reader, ddname) : usual_dds[i];
        return side;
    }
    sort_fail(cursor.reader, place, "JOINKEYS needs FILE=F1 or FILE=F2, or F1= or F2= with the name of a DD");
}

void sort_joinkeys_read(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    SortReader *reader = cursor->reader;
    JoinSide *side = side_of(*cursor, join_of(reader, control, statement), statement->place);
    side->task = "JN";
    side->stop_after = UINT64_MAX;
    side->place = statement->place;
    for (const SortOperand *value; !sort_at_end(cursor);) {
        const SortOperand *keyword = cursor->at;
        if ((value = sort_take_value(cursor, "FIELDS"))) {
            side->keys = sort_keys_read(reader, value, DATA_BI);
        } else if ((value = sort_take_value(cursor, "INCLUDE OMIT"))) {
            side->filter = sort_condition_read(reader, value, DATA_UNSPECIFIED);
            side->omits = *keyword->text == 'O';
        } else if ((value = sort_take_value(cursor, "STOPAFT"))) {
            side->stop_after = sort_as_number(reader, value, 1, INT64_MAX);
        } else if ((value = sort_take_value(cursor, "TASKID"))) {
            side->task = sort_as_name(reader, value);
        } else if ((value = sort_take_value(cursor, "TYPE"))) {
            side->recfm = sort_as_record_type(reader, value);
        } else if (sort_take_word(cursor, "SORTED NOSEQCK")) {
            *(*keyword->text == 'S' ? &side->is_sorted : &side->skips_check) = true;
        } else if (!sort_take_value(cursor, "FILE FILES F1 F2")) {
            sort_unsupported(cursor, "JOINKEYS");
        }
    }
    if (side->keys.count == 0)
        sort_fail(reader, statement->place, "JOINKEYS needs FIELDS");
    /* The keys are compared as bytes, whatever formats their symbols have. */
    for (size_t i = 0; i < side->keys.count; i++)
        side->keys.items[i].format = DATA_BI;
}

void sort_join_read(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    SortJoin *join = join_of(cursor->reader, control, statement);
    if (!sort_take_word(cursor, "UNPAIRED"))
        sort_expected(cursor, "UNPAIRED");
    bool first = false, second = false;
    while (sort_take_word(cursor, "F1 F2 ONLY")) {
        const char *word = cursor->at[-1].text;
        *(*word == 'O' ? &join->drops_paired : word[1] == '1' ? &first : &second) = true;
    }
    sort_require_end(cursor);
    join->sides[0].keeps_unpaired = first || !second;
    join->sides[1].keeps_unpaired = second || !first;
}

static void read_fields(SortReader *reader, SortJoin *join, const SortOperand *list)
{
    SortCursor cursor = sort_cursor(reader, list);
    join->fields = sort_allocate(reader, sort_operands_left(&cursor), sizeof *join->fields);
    join->field_count = 0;
    for (const char *file = NULL; !sort_at_end(&cursor);) {
        JoinField *item = &join->fields[join->field_count++];
        file = cursor.at->prefix ? cursor.at->prefix : file;
        item->is_indicator = sort_take_word(&cursor, "?");
        if (item->is_indicator)
            continue;
        SortCursor start = cursor;
        if (!file || !word_is_exactly(file, "F1 F2") || !sort_take_span(&cursor, &item->field) || item->field.parsed)
            sort_expected(&start, "F1: or F2: with a position and a length");
        item->file = file[1] == '2';
    }
}

void sort_join_fields_read(SortCursor *cursor, SortControl *control, const SortStatement *statement)
{
    SortJoin *join = join_of(cursor->reader, control, statement);
    join->place = statement->place;
    for (const SortOperand *value; !sort_at_end(cursor);) {
        if ((value = sort_take_value(cursor, "FIELDS")))
            read_fields(cursor->reader, join, value);
        else if ((value = sort_take_value(cursor, "FILL")))
            join->fill = sort_as_byte(cursor->reader, value);
        else
            sort_unsupported(cursor, "REFORMAT");
    }
    if (!join->fields)
        sort_fail(cursor->reader, statement->place, "REFORMAT needs FIELDS");
}

void sort_join_finish(SortReader *reader, const SortControl *control)
{
    const SortJoin *join = control->join;
    const JoinSide *first = &join->sides[0], *second = &join->sides[1];
    if (!first->ddname || !second->ddname)
        sort_fail(reader, join->place, "a join needs a JOINKEYS statement for each of F1 and F2");
    if (control->verb == VERB_MERGE)
        sort_fail(reader, control->keys_place, "joined records can be sorted or copied, but not merged");
    if (!join->fields && !join->drops_paired)
        sort_fail(reader, join->place, "a join needs a REFORMAT statement, unless JOIN has ONLY");
    bool agree = first->keys.count == second->keys.count;
    for (size_t i = 0; agree && i < first->keys.count; i++)
        agree = first->keys.items[i].length == second->keys.items[i].length &&
                first->keys.items[i].descends == second->keys.items[i].descends;
    if (!agree)
        sort_fail(reader, second->place, "the keys of the two files must have the same lengths and orders");
}
