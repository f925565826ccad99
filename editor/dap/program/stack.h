/*
 * stack.h - tasks as threads, the chain of calls as their stacks, and the program as one of its frames sees it.
 */
#ifndef EDITOR_DAP_PROGRAM_STACK_H
#define EDITOR_DAP_PROGRAM_STACK_H

#include "editor/dap/program/state.h"

DapHandler program_threads, program_stack_trace;

/* While a view is open, its frame's task has the CPU. It must not move. */
typedef struct FrameView {
    ProgramTarget *target;
    json_int_t frame;
    Debuggee debuggee; /* This has the frame's registers, and so its USINGs. */
    Cpu outer_cpu;
    unsigned former_task;
} FrameView;

/* Frame 0 is the innermost one of the task that has the CPU. Only a view that could be opened needs closing. */
bool frame_view_open(FrameView *view, ProgramTarget *target, json_int_t frame, Error *error);
void frame_view_close(FrameView *view);

static inline bool frame_view_is_outer(const FrameView *view)
{
    return view->debuggee.cpu != NULL;
}

DebugParser frame_view_parser(const FrameView *view, const char *text, Error *error);
/* Evaluates a whole text. */
bool frame_view_evaluate(const FrameView *view, const char *text, FieldReading reading, DebugValue *value,
                         Error *error);

/* Returns the abend that the debuggee's task has stopped at, or null if there is none or the user has moved on. */
const Abend *program_present_abend(const ProgramTarget *target);

#endif
