/*
 * display_commands.h - the commands for displays, which are expressions that the monitor shows at every stop.
 */
#ifndef DEBUGGER_MONITOR_DISPLAY_COMMANDS_H
#define DEBUGGER_MONITOR_DISPLAY_COMMANDS_H

#include "debugger/monitor/state.h"

MonitorAction monitor_display, monitor_undisplay, monitor_disable_display, monitor_enable_display;
MonitorAction monitor_info_display;

/* Shows each display that is enabled. One that cannot be evaluated shows the reason instead of its value. */
void monitor_show_displays(Monitor *monitor);
void monitor_free_displays(Monitor *monitor);

#endif
