/*
 * data_commands.h - the commands that show, change and search for values.
 */
#ifndef DEBUGGER_MONITOR_DATA_COMMANDS_H
#define DEBUGGER_MONITOR_DATA_COMMANDS_H

#include "debugger/monitor/state.h"

MonitorAction monitor_print, monitor_set, monitor_find;

/* Skips gdb's two usual formats, /x and /d, which change nothing since `print` shows hexadecimal and decimal anyway. */
void monitor_skip_print_format(DebugParser *parser);

#endif
