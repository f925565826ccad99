/*
 * stops.h - a stop of the program as the editor hears of it, and moving to another instruction.
 */
#ifndef EDITOR_DAP_PROGRAM_STOPS_H
#define EDITOR_DAP_PROGRAM_STOPS_H

#include "editor/dap/program/state.h"

/* Reports the session's latest stop, and handles requests until the program is resumed. `reason` is for a plain one. */
DapResume program_report_stop(ProgramTarget *target, const char *reason);

DapHandler program_exception_info, program_goto_targets, program_goto;

#endif
