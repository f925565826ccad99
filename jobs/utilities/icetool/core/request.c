#include "jobs/utilities/icetool/core/request.h"

#include <stdio.h>

#include "jobs/utilities/sort/language/statements.h"
#include "support/word_list.h"

enum { PREFIX_LENGTH = 4, MOST_DDS = 100, LONGEST_KEYS = 4092 };

void request_read_names(ToolOperation *operation, const char *keyword, DdNames *names)
{
    names->items = sort_allocate(operation->reader, MOST_DDS, sizeof *names->items);
    for (const SortOperand *operand; (operand = tool_take_next(&operation->statement, keyword));) {
        const SortOperand *list = tool_value_of(&operation->statement, operand);
        if (names->count + list->count > MOST_DDS)
            sort_fail(operation->reader, operand->place, "%s names more than %d DDs", keyword, MOST_DDS);
        for (size_t i = 0; i < list->count; i++)
            names->items[names->count++] = sort_as_name(operation->reader, &list->items[i]);
    }
}

static void read_one_name(ToolOperation *operation, const char *keyword, DdNames *names)
{
    request_read_names(operation, keyword, names);
    if (names->count > 1)
        sort_fail(operation->reader, operation->statement.place, "%s takes one DD in %s", operation->statement.name,
                  keyword);
}

void request_read_from(ToolOperation *operation)
{
    read_one_name(operation, "FROM", &operation->from);
    tool_require(&operation->statement, operation->from.count > 0, "FROM");
}

void request_read_to(ToolOperation *operation, bool allows_discard)
{
    ToolStatement *statement = &operation->statement;
    read_one_name(operation, "TO", &operation->to);
    operation->discard = allows_discard ? tool_take_name(statement, "DISCARD") : NULL;
    tool_require(statement, operation->to.count > 0 || operation->discard, allows_discard ? "TO or DISCARD" : "TO");
    if (operation->to.count > 0 && operation->discard && strcmp(operation->to.items[0], operation->discard) == 0)
        sort_fail(operation->reader, statement->place, "TO and DISCARD name the same DD");
}

void request_read_using(ToolOperation *operation)
{
    const SortOperand *value = tool_take_value(&operation->statement, "USING");
    if (operation->type->needed_verb)
        tool_require(&operation->statement, value, "USING");
    if (!value)
        return;
    operation->prefix = sort_as_name(operation->reader, value);
    if (strlen(operation->prefix) != PREFIX_LENGTH)
        sort_fail(operation->reader, value->place, "USING takes the first %d characters of a DD such as CTL1CNTL",
                  PREFIX_LENGTH);
    char *ddname = sort_allocate(operation->reader, NAME_SIZE, 1);
    (void)snprintf(ddname, NAME_SIZE, "%.4sCNTL", operation->prefix);
    operation->control_dd = ddname;
}

void request_read_fields(ToolOperation *operation, ToolFieldUse use, size_t most)
{
    ToolStatement *statement = &operation->statement;
    SortReader *reader = operation->reader;
    operation->fields = sort_allocate(reader, most + 1, sizeof *operation->fields);
    uint32_t length = 0;
    for (const SortOperand *operand; (operand = tool_take_next(statement, "ON"));) {
        if (operation->field_count == most) {
            statement->fault_id = "ICE623A";
            sort_fail(reader, operand->place, "%s takes no more than %zu ON", statement->name, most);
        }
        ToolField *field = &operation->fields[operation->field_count++];
        tool_field_read(field, reader, tool_value_of(statement, operand), use);
        length += field->span.length;
    }
    tool_require(statement, operation->type->groups ? length > 0 : operation->field_count > 0, "ON with a field");
    if (operation->type->groups && length > LONGEST_KEYS)
        sort_fail(reader, statement->place, "the ON fields have at most %d bytes together", LONGEST_KEYS);
}

CountTest request_count_test(ToolOperation *operation, const SortOperand *operand)
{
    const char *keyword = operand->text;
    if (word_is_exactly(keyword, "ALLDUPS NODUPS EMPTY NOTEMPTY")) {
        tool_require_no_value(&operation->statement, operand);
        return (CountTest){.most = strstr(keyword, "DUPS") ? 1 : 0,
                           .inverted = word_is_exactly(keyword, "ALLDUPS NOTEMPTY")};
    }
    uint64_t count =
        sort_as_number(operation->reader, tool_value_of(&operation->statement, operand), 0, GREATEST_COUNT);
    if (word_is_exactly(keyword, "HIGHER"))
        return (CountTest){.most = count, .inverted = true};
    if (word_is_exactly(keyword, "LOWER"))
        return count > 0 ? (CountTest){.most = count - 1} : (CountTest){.least = 1};
    return (CountTest){.least = count, .most = count, .inverted = word_is_exactly(keyword, "NOTEQUAL")};
}

void request_order_by_fields(const ToolOperation *operation, SortControl *control)
{
    SortKeys *keys = &control->keys;
    *keys = (SortKeys){.items = sort_allocate(operation->reader, operation->field_count, sizeof(SortKey)),
                       .minus_signs = DFSORT_MINUS_SIGNS};
    for (size_t i = 0; i < operation->field_count; i++) {
        const SortField *span = &operation->fields[i].span;
        if (span->length > 0)
            keys->items[keys->count++] =
                (SortKey){.offset = span->offset, .length = span->length, .format = span->format};
    }
    control->verb = VERB_SORT;
    control->keys_place = operation->statement.place;
}

SortControl *request_begin_control(ToolOperation *operation)
{
    /* The fields that one sort's PARSE has defined mean nothing to the next. */
    memset(operation->reader->parsed, 0, sizeof operation->reader->parsed);
    SortControl *control = operation->control = sort_control_create(operation->reader);
    control->record.recfm = operation->cluster_recfm;
    if (operation->type->groups)
        request_order_by_fields(operation, control);
    else if (!operation->type->needed_verb)
        control->verb = VERB_COPY;
    return control;
}

static bool outfil_names(const SortOutfil *outfil, const char *ddname)
{
    for (size_t i = 0; i < outfil->dd_count; i++)
        if (strcmp(outfil->ddnames[i], ddname) == 0)
            return true;
    return false;
}

/* Each of several DDs of TO gets an OUTFIL statement, unless USING has one for it. */
static void add_outfil(ToolOperation *operation, const char *ddname)
{
    SortReader *reader = operation->reader;
    for (const SortOutfil *outfil = operation->control->outfils; outfil; outfil = outfil->next)
        if (outfil_names(outfil, ddname))
            return;
    char text[sizeof "OUTFIL FNAMES=" + NAME_LENGTH];
    (void)snprintf(text, sizeof text, "OUTFIL FNAMES=%s", ddname);
    sort_control_add(reader, operation->control, sort_statements_in_text(reader, "TO", text), NULL, NULL);
}

/* Returns what is wrong with the statements of USING for this operator, or null. */
static const char *refusal_of(const ToolOperation *operation)
{
    const ToolOperator *type = operation->type;
    const SortControl *control = operation->control;
    if (control->input_exit.name || control->output_exit.name)
        return "cannot have MODS, since deckhand's ICETOOL calls no exits";
    if (operation->from.count == 0 && !control->join)
        return "with JKFROM needs JOINKEYS statements";
    if (type->needed_verb == VERB_MERGE && control->verb != VERB_MERGE)
        return "needs a MERGE statement";
    if (type->needed_verb != VERB_MERGE && control->verb == VERB_MERGE)
        return "cannot have a MERGE statement";
    if (type->tell && (operation->to.count > 0 || operation->discard) && control->outrec)
        return "cannot have an OUTREC statement; use OUTFIL";
    return NULL;
}

void request_finish_control(ToolOperation *operation)
{
    SortControl *control = operation->control;
    SortOptions *options = &control->options;
    options->prefix = operation->prefix;
    options->input_dd = operation->from.count > 0 ? operation->from.items[0] : NULL;
    options->merged_dds = operation->from.items;
    options->merged_count = operation->from.count;
    for (size_t i = 0; operation->to.count > 1 && i < operation->to.count; i++)
        add_outfil(operation, operation->to.items[i]);
    sort_control_finish(operation->reader, control);
    const char *refusal = refusal_of(operation);
    if (refusal)
        sort_fail(operation->reader, operation->statement.place, "%s %s", operation->statement.name, refusal);
}

SortControl *request_split_discards(ToolOperation *operation)
{
    SortControl *discards = SORT_NEW(operation->reader, SortControl);
    *discards = *operation->control;
    discards->outfils = NULL;
    for (SortOutfil **link = &operation->control->outfils, **end = &discards->outfils; *link;) {
        SortOutfil *outfil = *link;
        if (operation->to.count > 0 && !outfil_names(outfil, operation->discard)) {
            link = &outfil->next;
            continue;
        }
        if (operation->to.count > 0 && outfil->dd_count > 1)
            sort_fail(operation->reader, outfil->place, "the DD of DISCARD needs an OUTFIL statement of its own");
        *link = outfil->next;
        outfil->next = NULL;
        *end = outfil;
        end = &outfil->next;
    }
    return discards;
}
