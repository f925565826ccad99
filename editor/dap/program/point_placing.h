/*
 * point_placing.h - the editor's breakpoints as points of the session.
 */
#ifndef EDITOR_DAP_PROGRAM_POINT_PLACING_H
#define EDITOR_DAP_PROGRAM_POINT_PLACING_H

#include "editor/dap/program/state.h"

/* Returns the operations for the adapter, and has the session's hits decided by the editor's hit counts. */
DapBreakpointOps program_breakpoint_ops(ProgramTarget *target);

/* This is the `module_loaded` of the session's owner. The context is the ProgramTarget. */
void program_place_in_module(void *context, const Program *program);

/* Withdraws from the editor each breakpoint whose points the user has deleted in the debug console. */
void program_withdraw_deleted_breakpoints(ProgramTarget *target);

#endif
