/* SELECT keeps records by how many others have the same ON values, and by their place among those. */
#include "jobs/utilities/icetool/operators/operators.h"
#include "support/word_list.h"

typedef struct Select {
    CountTest test;   /* The size of a group must meet this. */
    uint64_t first;   /* Of such a group, so many records are kept from the first on. */
    bool keeps_last;  /* Only the last is kept. */
    uint64_t settled; /* So many records of the group have been kept or discarded. */
    uint64_t kept;
} Select;

static void read_select(ToolOperation *operation)
{
    ToolStatement *statement = &operation->statement;
    Select *select = operation->state;
    request_read_from(operation);
    request_read_to(operation, true);
    request_read_using(operation);
    request_read_fields(operation, USE_AS_KEY, USUAL_MOST_FIELDS);
    const SortOperand *rule = tool_take(statement, "ALLDUPS NODUPS HIGHER LOWER EQUAL FIRST LAST FIRSTDUP LASTDUP");
    tool_require(statement, rule, "ALLDUPS, NODUPS, HIGHER, LOWER, EQUAL, FIRST, LAST, FIRSTDUP or LASTDUP");
    select->first = UINT64_MAX;
    select->keeps_last = word_is_exactly(rule->text, "LAST LASTDUP");
    if (select->keeps_last) {
        tool_require_no_value(statement, rule);
    } else if (word_is_exactly(rule->text, "FIRST FIRSTDUP")) {
        select->first = rule->value ? sort_as_number(operation->reader, rule->value, 1, GREATEST_COUNT) : 1;
    } else {
        select->test = request_count_test(operation, rule);
        return;
    }
    select->test = (CountTest){.most = word_is_exactly(rule->text, "FIRSTDUP LASTDUP") ? 1 : 0, .inverted = true};
}

static bool settle(ToolOperation *operation, Record record, bool is_last)
{
    Select *select = operation->state;
    bool is_placed = ++select->settled <= select->first && (is_last || !select->keeps_last);
    if (!is_placed || !count_meets(select->test, operation->group_size))
        return operation_discard(operation, record);
    select->kept++;
    return operation_keep(operation, record);
}

/* Records wait until their group is so large that more would change nothing. The latest always waits. */
static bool take_for_select(ToolOperation *operation, Record record)
{
    const Select *select = operation->state;
    while (operation->group_size > select->test.most && operation->queue.count > 0)
        if (!settle(operation, record_queue_pop(&operation->queue), false))
            return false;
    record_queue_push(&operation->queue, record);
    return true;
}

static bool settle_group(ToolOperation *operation)
{
    Select *select = operation->state;
    while (operation->queue.count > 0) {
        Record record = record_queue_pop(&operation->queue);
        if (!settle(operation, record, operation->queue.count == 0))
            return false;
    }
    select->settled = 0;
    return true;
}

static void tell_select(ToolOperation *operation)
{
    const Select *select = operation->state;
    operation_tell_results(operation, select->kept);
}

const ToolOperator select_operator = {.name = "SELECT",
                                      .state_size = sizeof(Select),
                                      .groups = true,
                                      .read = read_select,
                                      .take = take_for_select,
                                      .end_group = settle_group,
                                      .tell = tell_select};
