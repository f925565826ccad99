/* COPY, SORT and MERGE, which leave all to the sort, and MODE. */
#include "jobs/utilities/icetool/operators/operators.h"
#include "support/word_list.h"

static void read_outputs(ToolOperation *operation)
{
    request_read_names(operation, "TO", &operation->to);
    request_read_using(operation);
    tool_require(&operation->statement, operation->to.count > 0 || operation->prefix, "TO or USING");
    /* SERIAL asks for one pass for each DD of TO, which gives the same records. */
    tool_take_flag(&operation->statement, "SERIAL");
}

static void read_copy_or_sort(ToolOperation *operation)
{
    bool joins = tool_take_flag(&operation->statement, "JKFROM");
    if (!joins)
        request_read_from(operation);
    read_outputs(operation);
    tool_require(&operation->statement, !joins || operation->prefix, "USING with JKFROM");
}

static void read_merge(ToolOperation *operation)
{
    request_read_names(operation, "FROM", &operation->from);
    tool_require(&operation->statement, operation->from.count > 0, "FROM");
    read_outputs(operation);
}

static void read_mode(ToolOperation *operation)
{
    const char *mode = tool_take_flag(&operation->statement, "STOP CONTINUE SCAN");
    tool_require(&operation->statement, mode, "STOP, CONTINUE or SCAN");
    operation->mode = word_is_exactly(mode, "STOP")   ? MODE_STOP
                      : word_is_exactly(mode, "SCAN") ? MODE_SCAN
                                                      : MODE_CONTINUE;
}

const ToolOperator copy_operator = {.name = "COPY", .read = read_copy_or_sort};
const ToolOperator sort_operator = {.name = "SORT", .needed_verb = VERB_SORT, .read = read_copy_or_sort};
const ToolOperator merge_operator = {.name = "MERGE", .needed_verb = VERB_MERGE, .read = read_merge};
const ToolOperator mode_operator = {.name = "MODE", .read = read_mode};
