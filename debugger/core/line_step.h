/*
 * line_step.h - steps by lines of the source. All the instructions that a macro call has generated are one line.
 */
#ifndef DEBUGGER_CORE_LINE_STEP_H
#define DEBUGGER_CORE_LINE_STEP_H

#include "debugger/core/session.h"

/* This is debug_session_step_in() or debug_session_step_over(). */
typedef const StopEvent *InstructionStep(DebugSession *session, uint64_t count, Error *error);

/* Takes steps until the program has left the present line. Where there is no source, it takes one. */
const StopEvent *debug_session_step_line(DebugSession *session, InstructionStep *step, Error *error);

#endif
