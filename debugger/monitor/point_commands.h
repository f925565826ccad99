/*
 * point_commands.h - the commands that make, list, change and remove breakpoints, watchpoints and catchpoints.
 */
#ifndef DEBUGGER_MONITOR_POINT_COMMANDS_H
#define DEBUGGER_MONITOR_POINT_COMMANDS_H

#include "debugger/monitor/state.h"

MonitorAction monitor_break, monitor_tbreak, monitor_watch, monitor_catch;
MonitorAction monitor_condition, monitor_ignore, monitor_commands;
MonitorAction monitor_delete, monitor_disable, monitor_enable, monitor_info_breakpoints;

#endif
