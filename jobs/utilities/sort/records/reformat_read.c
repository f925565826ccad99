/* See z/OS DFSORT Application Programming Guide (SC23-6878), "INREC control statement". */
#include "jobs/utilities/sort/records/clause.h"
#include "support/word_list.h"

static SortClause *add_clause(SortReader *reader, SortReformat *reformat, SortPlace place)
{
    SortClause *clause = SORT_NEW(reader, SortClause);
    clause->place = place;
    *(reformat->last ? &reformat->last->next : &reformat->first) = clause;
    reformat->last = clause;
    return clause;
}

static bool has_action(const SortClause *clause)
{
    return clause->build || clause->overlay || clause->findrep;
}

static void read_action(SortReader *reader, const SortReformat *reformat, SortClause *clause,
                        const SortOperand *keyword)
{
    if (strcmp(keyword->text, "PARSE") == 0) {
        if (clause->parse || has_action(clause))
            sort_fail(reader, keyword->place, "PARSE comes once, and before BUILD or OVERLAY");
        clause->parse = sort_parse_read(reader, keyword->value);
        return;
    }
    if (has_action(clause))
        sort_fail(reader, keyword->place, "only one of BUILD, OVERLAY, FINDREP and PUSH can be given");
    bool may_split = strcmp(reformat->statement, "OUTFIL") == 0 && (!reformat->has_ifthen || clause->when > WHEN_GROUP);
    if (word_is_exactly(keyword->text, "OVERLAY PUSH"))
        clause->overlay = sort_items_read(reader, keyword->value, *keyword->text == 'P' ? FOR_PUSH : FOR_OVERLAY);
    else if (strcmp(keyword->text, "FINDREP") == 0)
        clause->findrep = sort_findrep_read(reader, keyword->value);
    else
        clause->build = sort_items_read(reader, keyword->value, may_split ? FOR_OUTFIL_BUILD : FOR_BUILD);
    const SortItems *items = clause->build ? clause->build : clause->overlay;
    clause->reach = MAX(clause->reach, items ? items->reach : 0);
}

static const SortCondition *read_condition(SortReader *reader, SortClause *clause, const SortOperand *list)
{
    const SortCondition *condition = sort_condition_read(reader, list, DATA_UNSPECIFIED);
    clause->reach = MAX(clause->reach, condition->reach);
    return condition;
}

static bool take_group_operand(SortCursor *cursor, SortClause *clause)
{
    SortReader *reader = cursor->reader;
    RecordGroups *groups = &clause->groups;
    const SortOperand *value;
    if ((value = sort_take_value(cursor, "BEGIN"))) {
        groups->begin = read_condition(reader, clause, value);
    } else if ((value = sort_take_value(cursor, "END"))) {
        groups->end = read_condition(reader, clause, value);
    } else if ((value = sort_take_value(cursor, "RECORDS"))) {
        groups->size = sort_as_number(reader, value, 1, 2000000000);
    } else if ((value = sort_take_value(cursor, "KEYBEGIN"))) {
        SortCursor field = sort_cursor(reader, value);
        groups->key = sort_require_field(&field, DATA_CH);
        sort_require_end(&field);
        clause->reach = MAX(clause->reach, sort_field_reach(&groups->key));
    }
    return value != NULL;
}

static void read_when(SortCursor *cursor, SortClause *clause)
{
    static const char *const words[] = {
        [WHEN_INIT] = "INIT", [WHEN_GROUP] = "GROUP", [WHEN_CONDITION] = "", [WHEN_ANY] = "ANY", [WHEN_NONE] = "NONE"};
    const SortOperand *when = sort_take_value(cursor, "WHEN");
    if (!when)
        sort_expected(cursor, "WHEN");
    for (clause->when = WHEN_INIT; clause->when < COUNT_OF(words); clause->when++)
        if (word_is_exactly(when->text, words[clause->when]))
            return;
    clause->when = WHEN_CONDITION;
    clause->condition = read_condition(cursor->reader, clause, when);
}

/* INIT and GROUP come first, then conditions and ANY, then NONE. */
static unsigned rank_of(ClauseWhen when)
{
    return when <= WHEN_GROUP ? 0 : when <= WHEN_ANY ? 1 : 2;
}

static void read_ifthen(SortReader *reader, SortReformat *reformat, const SortOperand *list)
{
    const SortClause *previous = reformat->last;
    SortClause *clause = add_clause(reader, reformat, list->place);
    SortCursor cursor = sort_cursor(reader, list);
    read_when(&cursor, clause);
    if (previous && rank_of(previous->when) > rank_of(clause->when))
        sort_fail(reader, list->place, "WHEN=INIT and WHEN=GROUP come first, and WHEN=NONE comes last");
    bool is_group = clause->when == WHEN_GROUP;
    while (!sort_at_end(&cursor)) {
        const SortOperand *keyword = cursor.at;
        if (sort_take_value(&cursor, is_group ? "PUSH" : "PARSE BUILD OVERLAY FINDREP"))
            read_action(reader, reformat, clause, keyword);
        else if (!is_group && keyword->value && strcmp(keyword->value->text, "NEXT") == 0 &&
                 sort_take_value(&cursor, "HIT"))
            clause->hits_next = true;
        else if (!is_group || !take_group_operand(&cursor, clause))
            sort_unsupported(&cursor, "this IFTHEN clause");
    }
    const RecordGroups *groups = &clause->groups;
    if (is_group && (!clause->overlay || !(groups->begin || groups->end || groups->size || groups->key.length)))
        sort_fail(reader, list->place, "WHEN=GROUP needs PUSH, and one of BEGIN, KEYBEGIN, END and RECORDS");
    if (is_group)
        clause->groups.first = sort_allocate(reader, clause->reach, 1);
}

bool sort_reformat_take(SortCursor *cursor, const char *statement, SortReformat **reformat)
{
    SortReader *reader = cursor->reader;
    const SortOperand *keyword = cursor->at;
    bool is_outfil = strcmp(statement, "OUTFIL") == 0;
    if (!sort_take_value(cursor, "BUILD OVERLAY FINDREP PARSE IFTHEN IFOUTLEN") &&
        !sort_take_value(cursor, is_outfil ? "OUTREC" : "FIELDS"))
        return false;
    if (!*reformat)
        *reformat = SORT_NEW(reader, SortReformat);
    SortReformat *made = *reformat;
    bool is_ifthen = word_is_exactly(keyword->text, "IFTHEN IFOUTLEN");
    if (made->statement && made->has_ifthen != is_ifthen)
        sort_fail(reader, keyword->place,
                  "with IFTHEN, each PARSE, BUILD, OVERLAY and FINDREP must be within a clause");
    made->statement = statement;
    made->has_ifthen = is_ifthen;
    if (strcmp(keyword->text, "IFOUTLEN") == 0)
        made->forced_length = (uint32_t)sort_as_number(reader, keyword->value, 1, SORT_LONGEST_RECORD);
    else if (is_ifthen)
        read_ifthen(reader, made, keyword->value);
    else
        read_action(reader, made, made->first ? made->first : add_clause(reader, made, keyword->place), keyword);
    return true;
}

static void check_line(SortReader *reader, const SortItems *items, const SortLine *line, RecordShape input,
                       bool is_variable)
{
    const SortItem *first = line->items, *last = line->count > 0 ? &line->items[line->count - 1] : NULL;
    if (last && last->kind == ITEM_REST && !(input.is_variable && is_variable))
        sort_fail(reader, items->place, "a position without a length is for variable records only");
    if (!last || !is_variable)
        return;
    bool copies = (first->kind == ITEM_FIELD && first->length >= DESCRIPTOR_BYTES) || first->kind == ITEM_REST;
    if (!copies || first->conversion || first->field.parsed || first->field.offset > 0 || first->offset > 0)
        sort_fail(reader, items->place, "a variable record must begin with its descriptor, the item 1,4");
}

/* Returns the greatest length of a clause's result, for records of up to `length` bytes. */
static uint32_t bind_clause(SortReader *reader, const SortReformat *reformat, SortClause *clause, uint32_t length)
{
    bool is_variable = reformat->output.is_variable;
    if (clause->findrep)
        return clause->length = MAX(sort_findrep_length(clause->findrep, length), is_variable ? DESCRIPTOR_BYTES : 0U);
    if (clause->overlay) {
        const SortLine *line = clause->overlay->lines;
        for (size_t i = 0; i < line->count; i++)
            if (is_variable && line->items[i].offset < DESCRIPTOR_BYTES)
                sort_fail(reader, clause->overlay->place, "columns 1 to 4 of a variable record are its descriptor");
        return MAX(length, line->length);
    }
    if (!clause->build)
        return length;
    uint32_t longest = is_variable ? DESCRIPTOR_BYTES + 1 : 1;
    for (const SortLine *line = clause->build->lines; line; line = line->next) {
        check_line(reader, clause->build, line, reformat->settings.input, is_variable);
        longest = MAX(longest, sort_line_length(line, length));
    }
    if (longest > SORT_LONGEST_RECORD)
        sort_fail(reader, clause->place, "the records would have up to %u bytes, and the most is %d", longest,
                  SORT_LONGEST_RECORD);
    return longest;
}

RecordShape sort_reformat_bind(SortReader *reader, SortReformat *reformat, const ReformatSettings *settings)
{
    const SortClause *first = reformat->first;
    if (!first || (!reformat->has_ifthen && !has_action(first)))
        sort_fail(reader, first ? first->place : (SortPlace){0}, "%s needs BUILD, OVERLAY, FINDREP or IFTHEN",
                  reformat->statement);
    if (settings->makes_fixed && (reformat->has_ifthen || !first->build))
        sort_fail(reader, first->place, "VTOF needs a BUILD, without IFTHEN");
    if (!reformat->has_ifthen && first->build && !settings->fills)
        record_require_reach(reader, first->build->place, reformat->statement, first->reach, settings->input);
    reformat->settings = *settings;
    reformat->output.is_variable = settings->input.is_variable && !settings->makes_fixed;

    /* `passing` is the length of a record that goes on to the next clause, and `done` of one that does not. */
    uint32_t passing = settings->input.length, done = 0, hit = 0;
    for (SortClause *clause = reformat->first; clause; clause = clause->next) {
        uint32_t length =
            bind_clause(reader, reformat, clause, clause->when == WHEN_NONE ? passing : MAX(passing, hit));
        if (clause->when <= WHEN_GROUP || clause->when == WHEN_NONE)
            passing = length;
        else if (clause->hits_next)
            hit = MAX(hit, length);
        else
            done = MAX(done, length);
    }
    reformat->output.length = reformat->forced_length ? reformat->forced_length : MAX(MAX(passing, hit), done);
    if (reformat->output.is_variable && reformat->output.length <= DESCRIPTOR_BYTES)
        sort_fail(reader, first->place, "a variable record needs more than its descriptor");
    reformat->work = sort_allocate(reader, SORT_LONGEST_RECORD, 1);
    reformat->spare = sort_allocate(reader, SORT_LONGEST_RECORD, 1);
    reformat->scratch = sort_allocate(reader, SORT_LONGEST_RECORD, 1);
    return reformat->output;
}

unsigned sort_reformat_most_lines(const SortReformat *reformat)
{
    unsigned most = 1;
    for (const SortClause *clause = reformat->first; clause; clause = clause->next)
        most = MAX(most, clause->build ? clause->build->line_count : 1);
    return most;
}
