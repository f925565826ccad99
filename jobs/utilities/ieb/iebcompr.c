/*
 * IEBCOMPR compares SYSUT1 with SYSUT2, record by record: two sequential data sets, or the members of two libraries.
 */
#include <inttypes.h>

#include "jobs/utilities/ieb/programs.h"
#include "jobs/utilities/ieb/statement.h"
#include "support/word_list.h"

enum { MOST_SUCCESSIVE_DIFFERENCES = 10, BYTES_PER_LINE = 32 };

static const char *const fault_numbers[CONTROL_FAULT_KINDS] = {
    [CONTROL_BAD_VERB] = "IEB265I",      [CONTROL_BAD_KEYWORD] = "IEB259I",      [CONTROL_BAD_VALUE] = "IEB261I",
    [CONTROL_LACKS_KEYWORD] = "IEB262I", [CONTROL_BAD_CONTINUATION] = "IEB266I", [CONTROL_BAD_PARENTHESES] = "IEB201I",
    [CONTROL_BAD_ORDER] = "IEB264I",
};

/* The two sides of a comparison. */
enum { SIDES = 2 };
static const char *const standard_dds[SIDES] = {"SYSUT1", "SYSUT2"};

static bool read_compare(ControlReader *reader, const ControlStatement *statement, bool *is_partitioned)
{
    for (const ControlValue *operand = statement->operands; operand; operand = operand->next) {
        if (!word_is(operand->keyword, "TYPORG"))
            return control_bad_keyword(reader, statement, operand);
        if (!control_choice(reader, operand, "PS PO"))
            return false;
        *is_partitioned = word_is(operand->text, "PO");
    }
    return true;
}

static bool read_statements(ControlReader *reader, bool *is_partitioned)
{
    ControlStatement statement;
    for (bool is_first = true; control_read(reader, &statement); is_first = false) {
        bool is_compare = word_is(statement.verb, "COMPARE");
        bool is_read =
            is_compare ? read_compare(reader, &statement, is_partitioned) : control_exits_or_labels(reader, &statement);
        if (is_read && is_first != is_compare)
            return CONTROL_FAIL(reader, CONTROL_BAD_ORDER, statement.place, "COMPARE must come first, and only once");
    }
    return !control_failed(reader);
}

static void print_record(Utility *utility, const char *ddname, Record record)
{
    static const char digits[] = "0123456789ABCDEF";
    for (uint32_t at = 0; at < record.length; at += BYTES_PER_LINE) {
        uint32_t count = MIN(record.length - at, (uint32_t)BYTES_PER_LINE);
        char hex[2 * BYTES_PER_LINE + 1] = "";
        for (size_t i = 0; i < count; i++) {
            hex[2 * i] = digits[record.bytes[at + i] >> 4];
            hex[2 * i + 1] = digits[record.bytes[at + i] & 0x0F];
        }
        Bytes text = {0};
        codepage_to_utf8(utility->codepage, record.bytes + at, count, &text);
        utility_print(utility, "  %-8s %-64s *%.*s*", at == 0 ? ddname : "", hex, (int)text.count, text.items);
        VEC_FREE(&text);
    }
}

static bool formats_agree(Utility *utility, const DdInput inputs[SIDES])
{
    const RecordFormat *one = &inputs[0].format, *other = &inputs[1].format;
    if (format_kind(one) != format_kind(other))
        utility_report(utility, UTILITY_SEVERE, "IEB215I RECORD FORMATS DIFFERENT");
    else if (format_kind(one) == RECFM_F && one->lrecl != other->lrecl)
        utility_report(utility, UTILITY_SEVERE, "IEB214I FIXED RECORD LENGTHS UNEQUAL");
    return utility->return_code < UTILITY_SEVERE;
}

/* `subject` goes before a record's number in messages. */
static void compare_records(Utility *utility, DdInput inputs[SIDES], const char *subject, Error *error)
{
    unsigned successive = 0;
    for (uint64_t number = 1; successive < MOST_SUCCESSIVE_DIFFERENCES; number++) {
        Record records[SIDES];
        IoStatus status[SIDES];
        for (size_t side = 0; side < SIDES; side++) {
            status[side] = dd_input_next(&inputs[side], &records[side], error);
            if (status[side] != IO_OK && status[side] != IO_END) {
                utility_report(utility, UTILITY_SEVERE, "IEB267I I/O ERROR: %s", error->message);
                return;
            }
        }
        if (status[0] != status[1])
            utility_report(utility, UTILITY_ERROR, "%s: %sRECORD %" PRIu64,
                           status[0] == IO_END ? "IEB223I EXTRA RECORD ON SYSUT2" : "IEB224I EXTRA RECORD ON SYSUT1",
                           subject, number);
        if (status[0] == IO_END || status[1] == IO_END)
            return;
        bool is_equal = records[0].length == records[1].length &&
                        (records[0].length == 0 || memcmp(records[0].bytes, records[1].bytes, records[0].length) == 0);
        successive = is_equal ? 0 : successive + 1;
        if (is_equal)
            continue;
        utility_print(utility, "IEB221I RECORDS ARE NOT EQUAL: %sRECORD %" PRIu64, subject, number);
        utility->return_code = MAX(utility->return_code, (unsigned)UTILITY_ERROR);
        for (size_t side = 0; side < SIDES; side++)
            print_record(utility, standard_dds[side], records[side]);
    }
    utility_report(utility, UTILITY_ERROR, "IEB227I TEN CONSECUTIVE ERRORS");
}

/* With no libraries, the DDs themselves are compared. Text with no format of its own takes that of SYSUT1. */
static void compare_pair(Utility *utility, DdLibrary *libraries, const char *member)
{
    DdInput inputs[SIDES] = {0};
    Error error = {0};
    bool is_open = true;
    for (size_t side = 0; is_open && side < SIDES; side++) {
        const RecordFormat *usual = side > 0 ? &inputs[0].format : NULL;
        is_open = libraries ? dd_library_read(&libraries[side], member, usual, &inputs[side], &error)
                            : dd_input_open(&inputs[side], utility->sets, utility_ddname(utility, standard_dds[side]),
                                            NULL, usual, &error);
    }
    char *subject = libraries ? alloc_format("MEMBER %s, ", member) : alloc_string("");
    if (!is_open)
        utility_report(utility, UTILITY_SEVERE, "IEB229I DDNAME CANNOT BE OPENED: %s", error.message);
    else if (formats_agree(utility, inputs))
        compare_records(utility, inputs, subject, &error);
    free(subject);
    for (size_t side = 0; side < SIDES; side++)
        dd_input_close(&inputs[side]);
    error_clear(&error);
}

/* One library must have all the names of the other. Members that only the larger has are passed over. */
static void compare_members(Utility *utility, DdLibrary libraries[SIDES])
{
    NameList names[SIDES] = {0};
    bool has_own_names[SIDES] = {false};
    for (size_t side = 0; side < SIDES; side++) {
        dd_library_list(&libraries[side], &names[side]);
        VEC_EACH (name, &names[side])
            if (!dd_library_has(&libraries[1 - side], name->text)) {
                has_own_names[side] = true;
                utility_print(utility, "MEMBER %s IS ONLY IN %s", name->text, standard_dds[side]);
            }
    }
    if (has_own_names[0] && has_own_names[1])
        utility_report(utility, UTILITY_SEVERE, "IEB210I TRUE NAMES MISSING FROM BOTH SETS");
    VEC_EACH (name, &names[0])
        if (utility->return_code < UTILITY_SEVERE && dd_library_has(&libraries[1], name->text))
            compare_pair(utility, libraries, name->text);
    for (size_t side = 0; side < SIDES; side++)
        VEC_FREE(&names[side]);
}

static void compare_libraries(Utility *utility)
{
    DdLibrary libraries[SIDES] = {0};
    Error error = {0};
    bool is_open = true;
    for (size_t side = 0; is_open && side < SIDES; side++)
        is_open =
            dd_library_open(&libraries[side], utility->sets, utility_ddname(utility, standard_dds[side]), 0, &error);
    if (is_open)
        compare_members(utility, libraries);
    else
        utility_report(utility, UTILITY_SEVERE, "IEB229I DDNAME CANNOT BE OPENED: %s", error.message);
    for (size_t side = 0; side < SIDES; side++)
        dd_library_close(&libraries[side]);
    error_clear(&error);
}

static void compare(Utility *utility)
{
    UtilityCards cards = {0};
    ControlReader reader = {.cards = &cards};
    bool is_partitioned = false;
    utility_print(utility, "COMPARE UTILITY");
    if (control_list_cards(utility, &cards, "IEB229I")) {
        if (!read_statements(&reader, &is_partitioned))
            control_report(utility, UTILITY_SEVERE, &reader, fault_numbers);
        else if (is_partitioned)
            compare_libraries(utility);
        else
            compare_pair(utility, NULL, NULL);
    }
    utility_print(utility, "END OF JOB - THE RETURN CODE IS %u", utility->return_code);
    control_reader_free(&reader);
    utility_free_cards(&cards);
}

void iebcompr_enter(Task *task)
{
    utility_run(task, "IEBCOMPR", compare);
}

static void check_statements(ControlReader *reader, const StatementCheck *check)
{
    (void)check;
    bool is_partitioned = false;
    read_statements(reader, &is_partitioned);
}

void iebcompr_check(const StatementCheck *check)
{
    control_check(check, check_statements);
}
