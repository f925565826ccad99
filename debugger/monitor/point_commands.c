#include "debugger/monitor/point_commands.h"

#include <ctype.h>
#include <inttypes.h>
#include <strings.h>

#include "debugger/monitor/display_commands.h"
#include "runtime/storage.h"
#include "support/ascii.h"

static bool is_word_if(const char *start, const char *at)
{
    bool begins_word = at == start || isspace((unsigned char)at[-1]);
    return begins_word && strncasecmp(at, "if", 2) == 0 && !is_alphanumeric(at[2]);
}

/*
 * Takes all the text up to the word `if`, and returns a copy. The text may have names that are not in storage yet, so
 * its end cannot be found by parsing it.
 */
static char *take_until_if(DebugParser *parser)
{
    const char *start = parser->at;
    for (bool quoted = false; *parser->at; parser->at++) {
        if (*parser->at == '\'')
            quoted = !quoted;
        if (!quoted && is_word_if(start, parser->at))
            break;
    }
    const char *end = parser->at;
    while (end > start && isspace((unsigned char)end[-1]))
        end--;
    return alloc_format("%.*s", (int)(end - start), start);
}

static void print_caught_abend(const Printer *printer, int code)
{
    if (code == POINT_ANY_ABEND) {
        print_format(printer, "any program check or abend");
        return;
    }
    char name[ABEND_NAME_SIZE];
    abend_name(name, (uint32_t)code);
    print_format(printer, "abend %s", name);
}

/* Prints what a point is on, and its condition. */
static void print_subject(const Printer *printer, const Point *point)
{
    uint32_t length = point->type.length;
    if (point->kind == POINT_SVC && point->svc == POINT_ANY_SVC)
        print_format(printer, "any SVC");
    else if (point->kind == POINT_SVC)
        print_format(printer, "SVC %d", point->svc);
    else if (point->kind == POINT_ABEND)
        print_caught_abend(printer, point->abend);
    else if (!point->resolved)
        print_format(printer, "%s (pending)", point->text);
    else if (point->kind == POINT_BREAK)
        print_location(printer, point->address);
    else if (point->kind == POINT_STORAGE)
        print_format(printer, "%s (%u byte%s at %08X)", point->text, length, length == 1 ? "" : "s", point->address);
    else
        print_format(printer, "%s", point->text);
    if (point->condition)
        print_format(printer, " if %s", point->condition);
}

/* Warns of a new point that is valid, but may well be a mistake. */
static void print_doubts(const Printer *printer, const Point *point)
{
    if (!point->resolved) {
        print_format(printer, "  It waits for a module to be loaded: %s\n", point->pending_reason.message);
        return;
    }
    if (point->kind != POINT_BREAK && point->kind != POINT_STORAGE)
        return;
    CodeLocation at = debuggee_locate(printer->debuggee, point->address);
    if (!storage_read(printer->debuggee->task->m, point->address, 1))
        print_format(printer, "  The program has no storage there at present.\n");
    else if (point->kind == POINT_BREAK && at.line && !code_location_starts_instruction(at))
        print_format(printer, "  The source has no instruction that starts there.\n");
}

/* Gives the typed command the caution that a text of a point deserves. The point's own parser gives none. */
static void check_offsets(const DebugParser *typed, const char *text, FieldReading reading)
{
    if (!text)
        return;
    Error ignored = {0};
    DebugParser parser = *typed;
    parser.at = text;
    parser.error = &ignored;
    parser.checking = true;
    DebugValue value;
    /* The star of `break *PLACE` does not belong to the expression. */
    debug_parse_token(&parser, "*");
    debug_parse_value(&parser, reading, &value);
    error_clear(&ignored);
}

/* Reads the condition that may end the command, adds the point, and confirms it. */
static bool add_point(Monitor *monitor, DebugParser *parser, PointRequest request)
{
    if (debug_parse_token(parser, "if"))
        request.condition = parser->at;
    else if (!debug_parse_end(parser))
        return false;
    check_offsets(parser, request.text, FIELDS_AS_ADDRESSES);
    check_offsets(parser, request.condition, FIELDS_AS_CONTENTS);
    const Point *point = points_add(debug_session_points(monitor->session), &request, parser->error);
    if (!point)
        return false;
    const Printer *printer = &monitor->printer;
    print_format(printer, "%s %u%s ", point_title(point->kind, point->temporary), point->number,
                 point->kind == POINT_BREAK ? " at" : ":");
    print_subject(printer, point);
    print_format(printer, "\n");
    print_doubts(printer, point);
    return true;
}

static bool add_breakpoint(Monitor *monitor, DebugParser *parser, PointRequest request)
{
    /* As in gdb, no argument means the present instruction, and a plain number means a line. */
    char *typed = take_until_if(parser);
    char *text = alloc_format("%s%s", monitor_is_line_number(typed) ? ":" : "", *typed ? typed : "PC");
    request.text = text;
    bool added = add_point(monitor, parser, request);
    free(text);
    free(typed);
    return added;
}

bool monitor_break(Monitor *monitor, DebugParser *parser)
{
    return add_breakpoint(monitor, parser, (PointRequest){.kind = POINT_BREAK});
}

bool monitor_tbreak(Monitor *monitor, DebugParser *parser)
{
    return add_breakpoint(monitor, parser, (PointRequest){.kind = POINT_BREAK, .temporary = true});
}

bool monitor_watch(Monitor *monitor, DebugParser *parser)
{
    char *text = take_until_if(parser);
    bool added = add_point(monitor, parser, (PointRequest){.kind = POINT_STORAGE, .text = text});
    free(text);
    return added;
}

/* Returns the completion code that a text such as S0C7 or U0240 names, or -1 if it names none. */
static int completion_code_named(const char *text)
{
    enum { GREATEST_CODE = 0xFFF };
    int letter = toupper((unsigned char)text[0]);
    if ((letter != 'S' && letter != 'U') || !isxdigit((unsigned char)text[1]))
        return -1;
    char *end;
    unsigned long number = strtoul(text + 1, &end, letter == 'S' ? 16 : 10);
    if (*end || number > GREATEST_CODE)
        return -1;
    return (int)(letter == 'S' ? SYSTEM_CODE(number) : number);
}

static bool catch_abend(Monitor *monitor, DebugParser *parser)
{
    char *text = take_until_if(parser);
    int code = *text ? completion_code_named(text) : POINT_ANY_ABEND;
    bool is_valid = !*text || code >= 0;
    free(text);
    if (!is_valid)
        return FAIL(parser->error, "a completion code is written as S0C7 or U0240");
    return add_point(monitor, parser, (PointRequest){.kind = POINT_ABEND, .abend = code});
}

bool monitor_catch(Monitor *monitor, DebugParser *parser)
{
    if (debug_parse_token(parser, "abend"))
        return catch_abend(monitor, parser);
    if (!debug_parse_token(parser, "svc"))
        return FAIL(parser->error, "say what to catch: catch svc [N], or catch abend [CODE]");
    Int128 number = POINT_ANY_SVC;
    DebugParser ahead = *parser;
    if (*parser->at && !debug_parse_token(&ahead, "if")) {
        if (!debug_parse_integer(parser, &number))
            return false;
        if (number < 0 || number >= SVC_COUNT)
            return FAIL(parser->error, "an SVC's number is from 0 to %d", SVC_COUNT - 1);
    }
    return add_point(monitor, parser, (PointRequest){.kind = POINT_SVC, .svc = (int)number});
}

/* Takes a number, and any comma behind it. Returns the point of that number, or null. */
static Point *take_point(PointTable *points, DebugParser *parser)
{
    unsigned long number;
    if (!monitor_take_number(parser, &number)) {
        error_format(parser->error, "a point's number is needed; 'info breakpoints' lists them");
        return NULL;
    }
    Point *point = points_find(points, number);
    if (!point)
        error_format(parser->error, "there is no point %lu", number);
    return point;
}

static void print_ignore_count(const Printer *printer, const Point *point)
{
    if (point->ignore_count == 0)
        print_format(printer, "will stop at its next hit.\n");
    else if (point->ignore_count == 1)
        print_format(printer, "will ignore its next hit.\n");
    else
        print_format(printer, "will ignore its next %" PRIu64 " hits.\n", point->ignore_count);
}

bool monitor_condition(Monitor *monitor, DebugParser *parser)
{
    PointTable *points = debug_session_points(monitor->session);
    Point *point = take_point(points, parser);
    if (!point)
        return false;
    check_offsets(parser, parser->at, FIELDS_AS_CONTENTS);
    return points_set_condition(points, point, *parser->at ? parser->at : NULL, parser->error);
}

bool monitor_ignore(Monitor *monitor, DebugParser *parser)
{
    Point *point = take_point(debug_session_points(monitor->session), parser);
    if (!point)
        return false;
    if (!*parser->at)
        return FAIL(parser->error, "the count is missing: ignore N COUNT");
    Int128 count;
    if (!debug_parse_integer(parser, &count) || !debug_parse_end(parser))
        return false;
    if (count < 0 || count > INT64_MAX)
        return FAIL(parser->error, "a count is from 0 to %" PRId64, INT64_MAX);
    points_ignore(point, (uint64_t)count);
    print_format(&monitor->printer, "%s %u ", point_title(point->kind, point->temporary), point->number);
    print_ignore_count(&monitor->printer, point);
    return true;
}

/* Fails unless the rest of the line is numbers of points. */
static bool check_point_numbers(PointTable *points, const DebugParser *parser)
{
    for (DebugParser check = *parser; *check.at;)
        if (!take_point(points, &check))
            return false;
    return true;
}

bool monitor_commands(Monitor *monitor, DebugParser *parser)
{
    PointTable *points = debug_session_points(monitor->session);
    if (!check_point_numbers(points, parser))
        return false;
    if (!*parser->at) {
        if (!points_find(points, points->last_number))
            return FAIL(parser->error, "a point's number is needed; 'info breakpoints' lists them");
        command_lists_begin(&monitor->lists, points->last_number);
    }
    while (*parser->at)
        command_lists_begin(&monitor->lists, take_point(points, parser)->number);
    return true;
}

/* Changes the points whose numbers follow, or all if none does. Nothing changes unless every number is right. */
static bool change_points(Monitor *monitor, DebugParser *parser, void (*change)(PointTable *, Point *))
{
    PointTable *points = debug_session_points(monitor->session);
    if (!*parser->at) {
        /* The change may remove the point, so the list is walked from its end. */
        for (size_t left = points->list.count; left > 0; left--)
            change(points, &points->list.items[left - 1]);
        return true;
    }
    if (!check_point_numbers(points, parser))
        return false;
    while (*parser->at) {
        Point *point = take_point(points, parser);
        if (!point)
            return false;
        change(points, point);
    }
    return true;
}

bool monitor_delete(Monitor *monitor, DebugParser *parser)
{
    if (debug_parse_token(parser, "display"))
        return monitor_undisplay(monitor, parser);
    return change_points(monitor, parser, points_remove);
}

bool monitor_disable(Monitor *monitor, DebugParser *parser)
{
    if (debug_parse_token(parser, "display"))
        return monitor_disable_display(monitor, parser);
    return change_points(monitor, parser, points_disable);
}

bool monitor_enable(Monitor *monitor, DebugParser *parser)
{
    if (debug_parse_token(parser, "display"))
        return monitor_enable_display(monitor, parser);
    return change_points(monitor, parser, points_enable);
}

bool monitor_info_breakpoints(Monitor *monitor, DebugParser *parser)
{
    static const char *const commands[] = {[POINT_BREAK] = "break",
                                           [POINT_STORAGE] = "watch",
                                           [POINT_REGISTER] = "watch",
                                           [POINT_SVC] = "catch",
                                           [POINT_ABEND] = "catch"};
    const PointTable *points = debug_session_points(monitor->session);
    const Printer *printer = &monitor->printer;
    (void)parser;
    print_format(printer, points->list.count ? "Num Type   Enabled Hits What\n" : "There are no points.\n");
    VEC_EACH (point, &points->list) {
        const char *command = point->temporary ? "tbreak" : commands[point->kind];
        print_format(printer, "%-3u %-6s %-7s %-4" PRIu64 " ", point->number, command, point->disabled ? "no" : "yes",
                     point->hits);
        print_subject(printer, point);
        print_format(printer, "\n");
        if (point->ignore_count > 0) {
            print_format(printer, "    It ");
            print_ignore_count(printer, point);
        }
        command_lists_print(&monitor->lists, printer, point->number);
    }
    return true;
}
