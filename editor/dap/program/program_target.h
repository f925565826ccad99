/*
 * program_target.h - a program that runs, as the debug adapter's target. It is a front end of debugger/core/session.h.
 */
#ifndef EDITOR_DAP_PROGRAM_PROGRAM_TARGET_H
#define EDITOR_DAP_PROGRAM_PROGRAM_TARGET_H

#include "debugger/monitor/monitor.h"
#include "editor/dap/target.h"

typedef struct ProgramTargetOptions {
    bool debugs; /* Otherwise the program has no breakpoints, and an abend is reported and ends it. */
    bool stops_on_entry;
} ProgramTargetOptions;

/*
 * Starts the owner's program, and runs it under the editor's control until it has ended or the user has quit. The debug
 * console gets a monitor with the given options. Returns false if the program cannot be started.
 */
bool dap_debug_program(DapAdapter *adapter, const ProgramTargetOptions *options, const DebugOwner *owner,
                       const MonitorOptions *monitor_options, Error *error);

#endif
