/*
 * state.h - what the monitor's commands share: the session, the printer, and what earlier commands have left behind.
 */
#ifndef DEBUGGER_MONITOR_STATE_H
#define DEBUGGER_MONITOR_STATE_H

#include "debugger/monitor/command_lists.h"
#include "debugger/monitor/monitor.h"
#include "debugger/report/printer.h"
#include "support/ascii.h"

/* An `x` without arguments goes on from here. */
typedef struct DataCursor {
    uint32_t address;
    char format;    /* This is the letter of x/p and the like, or 0 before the first `x`. */
    uint64_t count; /* The command shows so many items. */
    FieldType item;
} DataCursor;

/* A `list` without arguments goes on from here. */
typedef struct SourceCursor {
    const LineTable *table;
    const char *path;
    uint32_t line; /* The line is 0 if the listing is to begin around the present instruction. */
} SourceCursor;

/* A MonitorDisplay is shown at every stop. */
typedef struct MonitorDisplay {
    unsigned number; /* Displays are numbered from 1, and no number is used twice. */
    char *text;      /* The text is what follows `print`, or what follows `x` if it has a format. */
    bool disabled;
} MonitorDisplay;

struct Monitor {
    MonitorOptions options;
    DebugSession *session;
    const Debuggee *debuggee; /* This is the session's. */
    Printer printer;

    VEC(MonitorDisplay) displays;
    unsigned last_display;
    CommandLists lists;
    Map cautioned; /* The keys are the lines of those lists that have given their caution. */

    DataCursor data_cursor;
    SourceCursor source_cursor;
    uint32_t code_cursor; /* A `disassemble` without arguments goes on here, or near the present instruction if 0. */
    char *repetition;     /* An empty line on a terminal stands for this one. It may be null. */
    int status;           /* This is the exit status of a program that has ended, and otherwise 0. */
    bool quitting;
};

/* An action carries out a command. It reads the arguments from the parser, and sets the parser's error if it fails. */
typedef bool MonitorAction(Monitor *monitor, DebugParser *parser);

/* Reads the count that may be a command's only argument. Without one, `count` stays as it is. */
static inline bool monitor_parse_optional_count(DebugParser *parser, uint64_t most, uint64_t *count)
{
    if (*parser->at && !debug_parse_count(parser, "a count", most, count))
        return false;
    return debug_parse_end(parser);
}

/* Takes the number of a point or a display, and any comma behind it. Returns false if no number comes next. */
static inline bool monitor_take_number(DebugParser *parser, unsigned long *number)
{
    if (!is_digit(*parser->at))
        return false;
    char *end;
    *number = strtoul(parser->at, &end, 10);
    parser->at = end;
    debug_parse_token(parser, ",");
    return true;
}

/* Returns whether an argument is the number of a line, as gdb takes it. An address is written with a leading zero. */
static inline bool monitor_is_line_number(const char *text)
{
    return *text && *text != '0' && !text[strspn(text, "0123456789")];
}

#endif
