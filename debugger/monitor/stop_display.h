/*
 * stop_display.h - tells the user where the program stands, and why it has stopped there.
 */
#ifndef DEBUGGER_MONITOR_STOP_DISPLAY_H
#define DEBUGGER_MONITOR_STOP_DISPLAY_H

#include "debugger/core/stop_event.h"
#include "debugger/report/printer.h"

/* Prints the next instruction, behind its source line if it has one. */
void stop_display_position(const Printer *printer);

/* Prints a line that names the debuggee's task. */
void stop_display_task(const Printer *printer);

/* Prints that the user has asked for a stop. */
void stop_display_interrupt(const Printer *printer);

/* Prints what has cut a run short: the user's interrupt, and each point that was hit. */
void stop_display_causes(const Printer *printer, const StopEvent *event);

/* Prints how the run has left the program: ended, abended, or ready at an instruction. */
void stop_display_outcome(const Printer *printer, const StopEvent *event);

/* Returns whether the next instruction says all about a stop, as it does after a step or at a breakpoint. */
bool stop_is_plain(const StopEvent *event);

#endif
