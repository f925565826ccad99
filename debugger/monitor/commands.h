/*
 * commands.h - the tables of the monitor's commands, and what is made from them: look-up, help and completion.
 */
#ifndef DEBUGGER_MONITOR_COMMANDS_H
#define DEBUGGER_MONITOR_COMMANDS_H

#include "debugger/monitor/state.h"

/* Carries out the command that comes next in the parser, and notes what an empty line will stand for after it. */
bool monitor_run_command(Monitor *monitor, DebugParser *parser);

#endif
