/*
 * run_commands.h - the commands that let the program run.
 */
#ifndef DEBUGGER_MONITOR_RUN_COMMANDS_H
#define DEBUGGER_MONITOR_RUN_COMMANDS_H

#include "debugger/monitor/state.h"

MonitorAction monitor_continue, monitor_step, monitor_next, monitor_finish, monitor_until, monitor_jump;
MonitorAction monitor_run, monitor_start;

/* Queues the commands of the points hit, and shows the displays. If it `explains`, it shows the stop first. */
void monitor_show_stop(Monitor *monitor, const StopEvent *event, bool explains);

#endif
