/*
 * debug_console.h - the debug console, which takes the monitor's commands as well as expressions.
 */
#ifndef EDITOR_DAP_PROGRAM_DEBUG_CONSOLE_H
#define EDITOR_DAP_PROGRAM_DEBUG_CONSOLE_H

#include "editor/dap/program/state.h"

/* Gives the target its monitor, whose output goes to the editor. */
void debug_console_open(ProgramTarget *target, const MonitorOptions *options);
/* Closing the monitor completes the output of a program that stands at an abend. */
void debug_console_close(ProgramTarget *target);

/* Shows an error in the console, if there is one, and clears it. */
void debug_console_complain(const ProgramTarget *target, Error *error);

DapHandler program_evaluate, program_completions;

#endif
