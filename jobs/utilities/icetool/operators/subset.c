/* SUBSET and DATASORT, which tell records apart by their places: headers, trailers and relative record numbers. */
#include "jobs/utilities/icetool/operators/operators.h"
#include "support/word_list.h"

typedef struct NumberRange {
    uint64_t first, last;
} NumberRange;

typedef struct Subset {
    uint64_t headers, trailers;
    NumberRange *ranges;
    size_t range_count;
    bool keeps, looks_at_input;
    /* This gets the records that do not go on. */
    bool (*divert)(ToolOperation *operation, Record record);
    bool holds_trailers; /* The trailers are left in the operation's queue. */
    uint64_t seen, passed;
} Subset;

typedef struct SubsetStage {
    SortStage stage;
    ToolOperation *operation;
    bool has_ended;
} SubsetStage;

static bool is_named(const Subset *subset, uint64_t number)
{
    for (size_t i = 0; i < subset->range_count; i++)
        if (number >= subset->ranges[i].first && number <= subset->ranges[i].last)
            return true;
    return number <= subset->headers;
}

/* A record is no trailer if as many as there are trailers wait behind it. */
static SortFlow next_in_subset(SortStage *stage, Record *record)
{
    SubsetStage *self = (SubsetStage *)stage;
    Subset *subset = self->operation->state;
    RecordQueue *queue = &self->operation->queue;
    for (;;) {
        while (!self->has_ended && queue->count <= subset->trailers) {
            SortFlow flow = sort_stage_next(stage->source, record);
            if (flow == FLOW_FAILED)
                return flow;
            self->has_ended = flow == FLOW_END;
            if (!self->has_ended)
                record_queue_push(queue, *record);
        }
        bool is_trailer = queue->count <= subset->trailers;
        if (queue->count == 0 || (is_trailer && subset->holds_trailers))
            return FLOW_END;
        *record = record_queue_pop(queue);
        if ((is_named(subset, ++subset->seen) || is_trailer) == subset->keeps) {
            subset->passed++;
            return FLOW_RECORD;
        }
        if (!subset->divert(self->operation, *record))
            return FLOW_FAILED;
    }
}

static SortStage *subset_stage(ToolOperation *operation, SortStage *source)
{
    SubsetStage *self = SORT_STAGE(&operation->chain, source, SubsetStage, next_in_subset);
    self->operation = operation;
    return &self->stage;
}

static uint64_t read_count(ToolOperation *operation, const char *keywords)
{
    const SortOperand *operand = tool_take(&operation->statement, keywords);
    if (!operand)
        return 0;
    return operand->value ? sort_as_number(operation->reader, operand->value, 1, GREATEST_COUNT) : 1;
}

static void read_common(ToolOperation *operation, bool allows_discard)
{
    Subset *subset = operation->state;
    request_read_from(operation);
    request_read_to(operation, allows_discard);
    request_read_using(operation);
    subset->headers = read_count(operation, "HEADER FIRST");
    subset->trailers = read_count(operation, "TRAILER LAST");
}

/* Reads RRN(q), RRN(q,r) in either order, or RRN(q,*). */
static NumberRange read_range(SortReader *reader, const SortOperand *list)
{
    SortCursor cursor = sort_cursor(reader, list);
    uint64_t one = sort_as_number(reader, cursor.at++, 1, GREATEST_COUNT), other = one;
    if (sort_take_word(&cursor, "*"))
        other = UINT64_MAX;
    else if (!sort_at_end(&cursor))
        other = sort_as_number(reader, cursor.at++, 1, GREATEST_COUNT);
    sort_require_end(&cursor);
    return (NumberRange){.first = MIN(one, other), .last = MAX(one, other)};
}

static void read_subset(ToolOperation *operation)
{
    ToolStatement *statement = &operation->statement;
    Subset *subset = operation->state;
    read_common(operation, true);
    subset->ranges = sort_allocate(operation->reader, statement->count, sizeof *subset->ranges);
    for (const SortOperand *range; (range = tool_take_next(statement, "RRN"));)
        subset->ranges[subset->range_count++] = read_range(operation->reader, tool_value_of(statement, range));
    const char *action = tool_take_flag(statement, "KEEP REMOVE"), *side = tool_take_flag(statement, "INPUT OUTPUT");
    tool_require(statement, action, "KEEP or REMOVE");
    tool_require(statement, side, "INPUT or OUTPUT");
    tool_require(statement, subset->headers || subset->trailers || subset->range_count, "HEADER, RRN or TRAILER");
    subset->keeps = word_is_exactly(action, "KEEP");
    subset->looks_at_input = word_is_exactly(side, "INPUT");
    subset->divert = operation_discard;
}

static SortStage *intercept_subset(ToolOperation *operation, SortStage *input)
{
    const Subset *subset = operation->state;
    if (subset->looks_at_input && operation->discard && operation->control->inrec)
        sort_fail(operation->reader, operation->statement.place,
                  "SUBSET with INPUT and DISCARD cannot have an INREC statement");
    return subset->looks_at_input ? subset_stage(operation, input) : input;
}

static void begin_subset(ToolOperation *operation)
{
    const Subset *subset = operation->state;
    if (!subset->looks_at_input)
        operation->last = subset_stage(operation, operation->last);
}

static void tell_subset(ToolOperation *operation)
{
    const Subset *subset = operation->state;
    operation->records = subset->seen;
    operation_tell_results(operation, subset->passed);
}

const ToolOperator subset_operator = {.name = "SUBSET",
                                      .state_size = sizeof(Subset),
                                      .read = read_subset,
                                      .intercept = intercept_subset,
                                      .begin = begin_subset,
                                      .tell = tell_subset};

/* The headers are written as they come, since the sort gives nothing before it has read them. */
static void read_datasort(ToolOperation *operation)
{
    Subset *subset = operation->state;
    read_common(operation, false);
    tool_require(&operation->statement, subset->headers || subset->trailers, "HEADER or TRAILER");
    subset->divert = operation_keep;
    subset->holds_trailers = true;
}

static SortStage *intercept_datasort(ToolOperation *operation, SortStage *input)
{
    const SortControl *control = operation->control;
    if (control->inrec || control->options.stop_after != UINT64_MAX)
        sort_fail(operation->reader, operation->statement.place, "DATASORT cannot have INREC or STOPAFT; use OUTFIL");
    return subset_stage(operation, input);
}

static bool keep_trailers(ToolOperation *operation)
{
    while (operation->queue.count > 0)
        if (!operation_keep(operation, record_queue_pop(&operation->queue)))
            return false;
    operation->records = operation->kept.count;
    return true;
}

const ToolOperator datasort_operator = {.name = "DATASORT",
                                        .state_size = sizeof(Subset),
                                        .needed_verb = VERB_SORT,
                                        .read = read_datasort,
                                        .intercept = intercept_datasort,
                                        .end = keep_trailers,
                                        .tell = operation_tell_records};
