#include "jobs/utilities/icetool/operators/operators.h"

#include "support/word_list.h"

static const ToolOperator *const operators[] = {
    &copy_operator,  &count_operator,  &datasort_operator, &display_operator, &merge_operator, &mode_operator,
    &occur_operator, &range_operator,  &resize_operator,   &select_operator,  &sort_operator,  &splice_operator,
    &stats_operator, &subset_operator, &unique_operator,   &verify_operator,
};

void operation_read(ToolOperation *operation, SortReader *reader, const UtilityCards *cards, size_t start)
{
    ToolStatement *statement = &operation->statement;
    operation->reader = reader;
    operation->most_invalid = 1;
    tool_statement_read(statement, reader, cards, start);
    for (size_t i = 0; i < COUNT_OF(operators); i++)
        if (word_is_exactly(statement->name, operators[i]->name))
            operation->type = operators[i];
    if (!operation->type) {
        statement->fault_id = "ICE614A";
        sort_fail(reader, statement->place, "%s is no operator that deckhand's ICETOOL knows", statement->name);
    }
    operation->state = sort_allocate(reader, 1, operation->type->state_size);
    operation->type->read(operation);
    const SortOperand *type = operation->mode ? NULL : tool_take_value(statement, "VSAMTYPE");
    if (type)
        operation->cluster_recfm = sort_as_record_type(reader, type);
    tool_require_all_taken(statement);
}
