#include "debugger/monitor/display_commands.h"

#include "debugger/monitor/data_commands.h"
#include "debugger/monitor/examine_command.h"

enum { MOST_DISPLAYS = 1000 };

/* A display with a format other than those of `print` is an `x` command, as in display/2i PC. */
static bool examines(const char *text)
{
    DebugParser parser = {.at = text};
    monitor_skip_print_format(&parser);
    return *parser.at == '/';
}

/* Carries out `x` without moving the places from which the user's own `x` and `disassemble` go on. */
static bool examine_in_passing(Monitor *monitor, DebugParser *parser)
{
    DataCursor data_cursor = monitor->data_cursor;
    uint32_t code_cursor = monitor->code_cursor;
    bool shown = monitor_examine(monitor, parser);
    monitor->data_cursor = data_cursor;
    monitor->code_cursor = code_cursor;
    return shown;
}

static void show(Monitor *monitor, const MonitorDisplay *display)
{
    const Printer *printer = &monitor->printer;
    Error error = {0};
    DebugParser parser = debug_session_parser(monitor->session, display->text, &error);
    print_format(printer, "%u: ", display->number);
    if (examines(display->text)) {
        print_format(printer, "x%s\n", display->text);
        if (!examine_in_passing(monitor, &parser))
            print_format(printer, "<%s>\n", error.message);
    } else if (!monitor_print(monitor, &parser)) {
        print_format(printer, "%s = <%s>\n", display->text, error.message);
    }
    error_clear(&error);
}

void monitor_show_displays(Monitor *monitor)
{
    VEC_EACH (display, &monitor->displays)
        if (!display->disabled)
            show(monitor, display);
}

/* Checks only the form and the names, since a field may have its USING and its storage at a later stop. */
static bool check_form(const DebugParser *typed)
{
    DebugParser parser = *typed;
    parser.checking = true;
    if (examines(parser.at))
        return monitor_check_examine(&parser);
    DebugValue value;
    monitor_skip_print_format(&parser);
    return debug_parse_value(&parser, FIELDS_AS_CONTENTS, &value) && debug_parse_end(&parser);
}

bool monitor_display(Monitor *monitor, DebugParser *parser)
{
    if (!*parser->at) {
        monitor_show_displays(monitor);
        return true;
    }
    if (!check_form(parser))
        return false;
    if (monitor->displays.count == MOST_DISPLAYS)
        return FAIL(parser->error, "there are %d displays already", MOST_DISPLAYS);
    VEC_PUSH(&monitor->displays, (MonitorDisplay){.number = ++monitor->last_display, .text = alloc_string(parser->at)});
    show(monitor, &VEC_LAST(&monitor->displays));
    return true;
}

/* Takes a number, and any comma behind it. Returns the display of that number, or null. */
static MonitorDisplay *take_display(Monitor *monitor, DebugParser *parser)
{
    unsigned long number;
    if (!monitor_take_number(parser, &number)) {
        error_format(parser->error, "a display's number is needed; 'info display' lists them");
        return NULL;
    }
    VEC_EACH (display, &monitor->displays)
        if (display->number == number)
            return display;
    error_format(parser->error, "there is no display %lu", number);
    return NULL;
}

/* Changes the displays whose numbers follow, or all if none does. Nothing changes unless every number is right. */
static bool change_displays(Monitor *monitor, DebugParser *parser, void (*change)(MonitorDisplay *))
{
    if (!*parser->at)
        VEC_EACH (display, &monitor->displays)
            change(display);
    for (DebugParser check = *parser; *check.at;)
        if (!take_display(monitor, &check))
            return false;
    while (*parser->at)
        change(take_display(monitor, parser));
    return true;
}

static void disable(MonitorDisplay *display)
{
    display->disabled = true;
}

static void enable(MonitorDisplay *display)
{
    display->disabled = false;
}

static void free_text(MonitorDisplay *display)
{
    free(display->text);
    display->text = NULL;
}

bool monitor_undisplay(Monitor *monitor, DebugParser *parser)
{
    if (!change_displays(monitor, parser, free_text))
        return false;
    size_t kept = 0;
    VEC_EACH (display, &monitor->displays)
        if (display->text)
            monitor->displays.items[kept++] = *display;
    monitor->displays.count = kept;
    return true;
}

bool monitor_disable_display(Monitor *monitor, DebugParser *parser)
{
    return change_displays(monitor, parser, disable);
}

bool monitor_enable_display(Monitor *monitor, DebugParser *parser)
{
    return change_displays(monitor, parser, enable);
}

bool monitor_info_display(Monitor *monitor, DebugParser *parser)
{
    const Printer *printer = &monitor->printer;
    (void)parser;
    print_format(printer, monitor->displays.count ? "Num Enabled What\n" : "There are no displays.\n");
    VEC_EACH (display, &monitor->displays)
        print_format(printer, "%-3u %-7s %s\n", display->number, display->disabled ? "no" : "yes", display->text);
    return true;
}

void monitor_free_displays(Monitor *monitor)
{
    VEC_EACH (display, &monitor->displays)
        free_text(display);
    VEC_FREE(&monitor->displays);
}
