/* COUNT prints the number of records, writes it as a record, or tests it. */
#include <inttypes.h>

#include "jobs/utilities/icetool/operators/operators.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

enum { GREATEST_ADJUSTMENT = 999 };

typedef struct Count {
    bool has_test;
    CountTest test;
    unsigned code; /* A count that meets the test gives this return code. */
    uint64_t added, subtracted;

    const char *ddname; /* This is null without WRITE. */
    Record text;
    Formatting formatting;
    uint32_t length, lrecl;
    uint8_t *line;
} Count;

static void read_record_layout(ToolOperation *operation, Count *count)
{
    ToolStatement *statement = &operation->statement;
    SortReader *reader = operation->reader;
    const SortOperand *text = tool_take_value(statement, "TEXT"), *form = tool_take(statement, "DIGITS EDCOUNT");
    if (text)
        count->text = tool_joined_strings(reader, text);
    bool is_edited = form && word_is_exactly(form->text, "EDCOUNT");
    if (is_edited) {
        SortCursor items = sort_cursor(reader, tool_value_of(statement, form));
        formatting_read(&count->formatting, &items, true);
    } else if (form) {
        count->formatting.exact_digits =
            (unsigned)sort_as_number(reader, tool_value_of(statement, form), 1, USUAL_DIGITS);
    }
    formatting_settle(&count->formatting, is_edited ? STYLE_BLANK : STYLE_ZEROS, COUNT_DIGITS, false);
    count->length = count->text.length + formatting_width(&count->formatting);
    count->lrecl =
        (uint32_t)tool_take_number(statement, "WIDTH", 1, LONGEST_RECORD, MIN(count->length, (uint32_t)LONGEST_RECORD));
    if (count->length > count->lrecl) {
        statement->fault_id = "ICE637A";
        sort_fail(reader, statement->place, "the count record has %u bytes, and its width is %u", count->length,
                  count->lrecl);
    }
    count->line = sort_allocate(reader, count->length, 1);
}

static void read_count(ToolOperation *operation)
{
    ToolStatement *statement = &operation->statement;
    Count *count = operation->state;
    request_read_from(operation);
    request_read_using(operation);
    const SortOperand *test = tool_take(statement, "EMPTY NOTEMPTY HIGHER LOWER EQUAL NOTEQUAL");
    const char *code = tool_take_flag(statement, "RC4 RC8 RC12");
    tool_require(statement, test || !code, "a test, such as EMPTY, for its return code");
    count->has_test = test != NULL;
    if (test)
        count->test = request_count_test(operation, test);
    count->code = code ? (unsigned)strtoul(code + strlen("RC"), NULL, 10) : UTILITY_SEVERE;
    const SortOperand *adjustment = tool_take(statement, "ADD SUB");
    if (adjustment)
        *(word_is_exactly(adjustment->text, "ADD") ? &count->added : &count->subtracted) =
            sort_as_number(operation->reader, tool_value_of(statement, adjustment), 1, GREATEST_ADJUSTMENT);
    count->ddname = tool_take_name(statement, "WRITE");
    if (count->ddname)
        read_record_layout(operation, count);
}

static void begin_count(ToolOperation *operation)
{
    const Count *count = operation->state;
    if (!count->ddname)
        return;
    operation_open_listing(operation, count->ddname, count->lrecl, 0);
    if (operation->listing->file.length < count->length)
        sort_fail(operation->reader, operation->statement.place,
                  "the count record has %u bytes, but the LRECL of %s is %u", count->length, count->ddname,
                  operation->listing->file.length);
}

static uint64_t adjusted_count(const ToolOperation *operation)
{
    const Count *count = operation->state;
    return operation->records + count->added - MIN(count->subtracted, operation->records);
}

/* A test reads no further than it must. */
static bool take_for_count(ToolOperation *operation, Record record)
{
    (void)record;
    const Count *count = operation->state;
    operation->has_enough = count->has_test && !count->ddname && adjusted_count(operation) > count->test.most;
    return true;
}

static bool write_count(ToolOperation *operation)
{
    const Count *count = operation->state;
    if (!count->ddname)
        return true;
    memset(count->line, EBCDIC_BLANK, count->length);
    if (formatting_write(&count->formatting, number_of(adjusted_count(operation)), put_string(count->line, count->text),
                         formatting_width(&count->formatting)))
        return sort_sink_put(operation->listing, (Record){.bytes = count->line, .length = count->length});
    utility_report(operation->tool, UTILITY_SEVERE, "ICE617A 0 RECORD COUNT OVERFLOWED %u DECIMAL DIGITS",
                   count->formatting.digits);
    return false;
}

static void tell_count(ToolOperation *operation)
{
    const Count *count = operation->state;
    Utility *tool = operation->tool;
    if (!count->has_test || count->ddname) {
        operation_tell_records(operation);
        if (count->added || count->subtracted)
            utility_print(tool, "ICE654I 0 MODIFIED RECORD COUNT:  %015" PRIu64, adjusted_count(operation));
    }
    if (count->ddname)
        utility_print(tool, "ICE655I 0 COUNT RECORD WRITTEN IN %-8s DATA SET - LENGTH IS %05u BYTES", count->ddname,
                      count->lrecl);
    if (count->has_test && count_meets(count->test, adjusted_count(operation)))
        utility_report(tool, count->code, "ICE646A 0 RECORD COUNT MEETS CRITERIA - RC=%u SET", count->code);
    else if (count->has_test)
        utility_print(tool, "ICE647I 0 RECORD COUNT DOES NOT MEET CRITERIA - RC=0 SET");
}

const ToolOperator count_operator = {.name = "COUNT",
                                     .state_size = sizeof(Count),
                                     .read = read_count,
                                     .begin = begin_count,
                                     .take = take_for_count,
                                     .end = write_count,
                                     .tell = tell_count};
