/* STATS, RANGE, UNIQUE and VERIFY, which tell something of a field's values in TOOLMSG. */
#include <inttypes.h>

#include "jobs/utilities/icetool/operators/operators.h"
#include "jobs/utilities/icetool/report/statistics.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

typedef struct Stats {
    Statistics fields[USUAL_MOST_FIELDS];
    bool wants_long_messages;
} Stats;

static void read_stats(ToolOperation *operation)
{
    Stats *stats = operation->state;
    request_read_from(operation);
    request_read_fields(operation, USE_AS_NUMBER, USUAL_MOST_FIELDS);
    stats->wants_long_messages = tool_take_flag(&operation->statement, "LMSG");
    operation->most_invalid = USUAL_MOST_INVALID;
}

static bool take_for_stats(ToolOperation *operation, Record record)
{
    Stats *stats = operation->state;
    for (size_t i = 0; i < operation->field_count; i++) {
        FieldNumber number = tool_field_number(&operation->fields[i], record);
        if (number.invalid && !operation_note_invalid(operation, &operation->fields[i], record))
            return false;
        statistics_add(&stats->fields[i], number);
    }
    return true;
}

static void tell_statistics(Utility *tool, const ToolField *field, const Statistics *statistics, bool is_long)
{
    static const char *const names[STATISTIC_COUNT] = {"MINIMUM", "MAXIMUM", "AVERAGE", "TOTAL"};
    for (Statistic which = 0; which < STATISTIC_COUNT; which++)
        is_long |= statistics_value(statistics, which).magnitude >= power_of_ten(USUAL_DIGITS);
    Formatting formatting = {0};
    formatting_settle(&formatting, STYLE_ZEROS, is_long ? MOST_DIGITS : USUAL_DIGITS, false);
    char values[STATISTIC_COUNT][MOST_DIGITS + sizeof "+"];
    bool fits = true;
    for (Statistic which = 0; which < STATISTIC_COUNT; which++) {
        uint8_t edited[MOST_DIGITS + 1];
        fits &=
            formatting_write(&formatting, statistics_value(statistics, which), edited, formatting_width(&formatting));
        ebcdic_to_name(values[which], edited, formatting_width(&formatting));
    }
    utility_print(tool, "ICE607I 0 STATISTICS FOR %-14s:", field->name);
    for (Statistic which = 0; is_long && which < STATISTIC_COUNT; which++)
        utility_print(tool, "ICE648I 0   %-7s:  %s", names[which], values[which]);
    if (!is_long) {
        utility_print(tool, "ICE608I 0   MINIMUM:  %s, MAXIMUM:  %s", values[STATISTIC_MINIMUM],
                      values[STATISTIC_MAXIMUM]);
        utility_print(tool, "ICE609I 0   AVERAGE:  %s, TOTAL  :  %s", values[STATISTIC_AVERAGE],
                      values[STATISTIC_TOTAL]);
    }
    if (!fits)
        utility_report(tool, UTILITY_SEVERE, "ICE611A 0 TOTAL FOR %s OVERFLOWED %d DECIMAL DIGITS", field->name,
                       MOST_DIGITS);
}

static void tell_stats(ToolOperation *operation)
{
    const Stats *stats = operation->state;
    operation_tell_records(operation);
    for (size_t i = 0; i < operation->field_count; i++)
        tell_statistics(operation->tool, &operation->fields[i], &stats->fields[i], stats->wants_long_messages);
}

const ToolOperator stats_operator = {
    .name = "STATS", .state_size = sizeof(Stats), .read = read_stats, .take = take_for_stats, .tell = tell_stats};

/* A value counts if it lies strictly between the bounds, or if it does not and the range is `inverted`. */
typedef struct Range {
    Int128 below, above;
    bool inverted;
    uint64_t count;
} Range;

static Int128 bound_of(ToolOperation *operation, const SortOperand *operand)
{
    SortCursor cursor = sort_cursor(operation->reader, tool_value_of(&operation->statement, operand));
    FieldNumber number;
    if (!sort_take_decimal(&cursor, false, &number))
        sort_expected(&cursor, "a decimal number");
    sort_require_end(&cursor);
    return number_value(number);
}

static void read_range(ToolOperation *operation)
{
    ToolStatement *statement = &operation->statement;
    Range *range = operation->state;
    request_read_from(operation);
    request_read_fields(operation, USE_AS_NUMBER, 1);
    const SortOperand *higher = tool_take(statement, "HIGHER"), *lower = tool_take(statement, "LOWER");
    const SortOperand *equal = tool_take(statement, "EQUAL NOTEQUAL");
    tool_require(statement, (higher || lower) != (equal != NULL), "HIGHER, LOWER or both, or else EQUAL or NOTEQUAL");
    Int128 beyond_all = (Int128)power_of_ten(MOST_DIGITS);
    range->below = equal ? bound_of(operation, equal) - 1 : higher ? bound_of(operation, higher) : -beyond_all;
    range->above = equal ? range->below + 2 : lower ? bound_of(operation, lower) : beyond_all;
    range->inverted = equal && word_is_exactly(equal->text, "NOTEQUAL");
    if (higher && lower && range->above - range->below < 2) {
        statement->fault_id = "ICE621A";
        sort_fail(operation->reader, lower->place, "no value lies between HIGHER and LOWER");
    }
}

static bool take_for_range(ToolOperation *operation, Record record)
{
    Range *range = operation->state;
    FieldNumber number = tool_field_number(operation->fields, record);
    if (number.invalid)
        return operation_note_invalid(operation, operation->fields, record);
    range->count += (number_value(number) > range->below && number_value(number) < range->above) != range->inverted;
    return true;
}

static void tell_range(ToolOperation *operation)
{
    const Range *range = operation->state;
    operation_tell_records(operation);
    utility_print(operation->tool, "ICE631I 0 NUMBER OF VALUES IN RANGE FOR %-14s:  %015" PRIu64,
                  operation->fields->name, range->count);
}

const ToolOperator range_operator = {
    .name = "RANGE", .state_size = sizeof(Range), .read = read_range, .take = take_for_range, .tell = tell_range};

typedef struct Unique {
    uint64_t count;
} Unique;

static void read_unique(ToolOperation *operation)
{
    request_read_from(operation);
    request_read_fields(operation, USE_AS_KEY, 1);
}

static bool drop_record(ToolOperation *operation, Record record)
{
    (void)operation;
    (void)record;
    return true;
}

static bool count_group(ToolOperation *operation)
{
    Unique *unique = operation->state;
    unique->count++;
    return true;
}

static void tell_unique(ToolOperation *operation)
{
    const Unique *unique = operation->state;
    operation_tell_records(operation);
    utility_print(operation->tool, "ICE610I 0 NUMBER OF UNIQUE VALUES FOR %-14s:  %015" PRIu64, operation->fields->name,
                  unique->count);
}

const ToolOperator unique_operator = {.name = "UNIQUE",
                                      .state_size = sizeof(Unique),
                                      .groups = true,
                                      .read = read_unique,
                                      .take = drop_record,
                                      .end_group = count_group,
                                      .tell = tell_unique};

typedef struct Verify {
    bool ignores_signs;
} Verify;

static void read_verify(ToolOperation *operation)
{
    Verify *verify = operation->state;
    request_read_from(operation);
    request_read_fields(operation, USE_AS_NUMBER, USUAL_MOST_FIELDS);
    for (size_t i = 0; i < operation->field_count; i++)
        if (!tool_field_is_decimal(&operation->fields[i]))
            sort_fail(operation->reader, operation->fields[i].place,
                      "VERIFY checks fields in the formats PD and ZD only");
    verify->ignores_signs = tool_take_flag(&operation->statement, "NOSIGN");
    operation->most_invalid = tool_take_number(&operation->statement, "LIMIT", 1, GREATEST_COUNT, USUAL_MOST_INVALID);
}

static bool take_for_verify(ToolOperation *operation, Record record)
{
    const Verify *verify = operation->state;
    for (const ToolField *field = operation->fields; field < operation->fields + operation->field_count; field++) {
        uint8_t last = record.bytes[sort_field_reach(&field->span) - 1];
        unsigned sign = field->span.format == DATA_PD ? last & 15 : last >> 4;
        bool is_invalid = tool_field_number(field, record).invalid || (sign <= 9 && !verify->ignores_signs);
        if (is_invalid && !operation_note_invalid(operation, field, record))
            return false;
    }
    return true;
}

const ToolOperator verify_operator = {.name = "VERIFY",
                                      .state_size = sizeof(Verify),
                                      .read = read_verify,
                                      .take = take_for_verify,
                                      .tell = operation_tell_records};
