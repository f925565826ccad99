#include "debugger/monitor/data_commands.h"

#include "debugger/core/assignment.h"
#include "debugger/core/record.h"
#include "debugger/core/storage_search.h"
#include "debugger/monitor/stop_display.h"
#include "debugger/report/values.h"
#include "runtime/storage.h"

enum { MOST_MATCHES = 100, MOST_ELEMENTS = 32 };

/* Prints a line for each element of a field. Only the first has the name, which is padded to `width`. */
static void print_record_field(const Printer *printer, const DebugRecordField *field, int width)
{
    Error error = {0};
    for (uint32_t index = 0; index < MIN(field->count, MOST_ELEMENTS) && !error.message; index++) {
        DebugValue element = debug_record_element(field, index);
        print_format(printer, "  +%04X %-*s = ", field->offset + index * element.type.length, width,
                     index == 0 ? field->name : "");
        if (!print_value(printer, &element, &error))
            print_format(printer, "<%s>", error.message);
        print_format(printer, "\n");
    }
    if (field->count > MOST_ELEMENTS && !error.message)
        print_format(printer, "        %s has %u elements in all.\n", field->name, field->count);
    error_clear(&error);
}

static void print_record(const Printer *printer, const DebugValue *record)
{
    DebugRecordFields fields = debug_record_fields(printer->debuggee, record);
    size_t width = 0;
    VEC_EACH (field, &fields)
        width = MAX(width, strlen(field->name));
    VEC_EACH (field, &fields)
        print_record_field(printer, field, (int)width);
    VEC_FREE(&fields);
}

void monitor_skip_print_format(DebugParser *parser)
{
    if (!debug_parse_token(parser, "/x "))
        debug_parse_token(parser, "/d ");
}

bool monitor_print(Monitor *monitor, DebugParser *parser)
{
    monitor_skip_print_format(parser);
    const char *text = parser->at;
    DebugValue value;
    if (!debug_parse_value(parser, FIELDS_AS_CONTENTS, &value) || !debug_parse_end(parser))
        return false;
    /* Missing storage must be found before half a line has been printed. */
    if (value.kind == VALUE_STORAGE && !debug_value_bytes(monitor->debuggee, &value, parser->error))
        return false;
    print_format(&monitor->printer, "%s = ", text);
    bool printed = print_value(&monitor->printer, &value, parser->error);
    print_format(&monitor->printer, "\n");
    if (value.record)
        print_record(&monitor->printer, &value);
    return printed;
}

/* Skips the second word of gdb's `set var X = 1`, unless it is itself the target, as in `set VAR = 1`. */
static void skip_gdb_keyword(DebugParser *parser)
{
    DebugParser ahead = *parser;
    bool has_keyword = debug_parse_token(&ahead, "var") || debug_parse_token(&ahead, "variable");
    if (has_keyword && *ahead.at != '=')
        *parser = ahead;
}

bool monitor_set(Monitor *monitor, DebugParser *parser)
{
    DebugValue target;
    skip_gdb_keyword(parser);
    if (!debug_parse_value(parser, FIELDS_AS_ADDRESSES, &target))
        return false;
    if (!debug_parse_token(parser, "="))
        return FAIL(parser->error, "an '=' is missing: set TARGET = VALUE");
    if (!debug_parse_and_assign(parser, &target))
        return false;
    if (debug_value_is_pc(&target))
        stop_display_position(&monitor->printer);
    return true;
}

static void print_matches(const Printer *printer, uint64_t start, uint64_t end, const Bytes *sought)
{
    unsigned count = 0;
    for (uint64_t at = start; storage_search(printer->debuggee->task->m, &at, end, sought); at++) {
        if (count == MOST_MATCHES) {
            print_format(printer, "There are more than %d matches.\n", MOST_MATCHES);
            return;
        }
        count++;
        print_format(printer, "  ");
        print_address(printer, at);
        print_format(printer, "\n");
    }
    print_format(printer, "%u match%s.\n", count, count == 1 ? "" : "es");
}

/* Reads the "START, END," of `find`, if it is there. Only the comma behind the first expression can tell. */
static bool parse_optional_range(DebugParser *parser, uint32_t *start, uint64_t *end)
{
    DebugParser ahead = *parser;
    ahead.checking = true;
    DebugValue first;
    if (!debug_parse_value(&ahead, FIELDS_AS_ADDRESSES, &first))
        return false;
    if (*ahead.at != ',')
        return true;
    if (!debug_parse_address(parser, start))
        return false;
    debug_parse_token(parser, ",");
    if (!debug_parse_range_end(parser, *start, end))
        return false;
    if (!debug_parse_token(parser, ","))
        return FAIL(parser->error, "the value is missing: find START, END, VALUE");
    return true;
}

bool monitor_find(Monitor *monitor, DebugParser *parser)
{
    uint32_t start = 0;
    uint64_t end = STORAGE_SIZE;
    if (!parse_optional_range(parser, &start, &end))
        return false;
    DebugValue value;
    if (!debug_parse_value(parser, FIELDS_AS_CONTENTS, &value) || !debug_parse_end(parser))
        return false;
    Bytes sought = {0};
    bool encoded = debug_value_encode(monitor->debuggee, &value, &sought, parser->error);
    if (encoded)
        print_matches(&monitor->printer, start, end, &sought);
    VEC_FREE(&sought);
    return encoded;
}
