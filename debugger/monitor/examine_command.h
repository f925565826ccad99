/*
 * examine_command.h - the command `x`, which shows storage in a format of the user's choice.
 */
#ifndef DEBUGGER_MONITOR_EXAMINE_COMMAND_H
#define DEBUGGER_MONITOR_EXAMINE_COMMAND_H

#include "debugger/monitor/state.h"

MonitorAction monitor_examine;

/* Checks that a text has the form of the arguments of `x`, with a place. The parser must be one that only checks. */
bool monitor_check_examine(DebugParser *parser);

#endif
