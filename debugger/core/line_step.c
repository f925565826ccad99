#include "debugger/core/line_step.h"

const StopEvent *debug_session_step_line(DebugSession *session, InstructionStep *step, Error *error)
{
    const Debuggee *debuggee = debug_session_debuggee(session);
    const SourceLine *start = debuggee_locate(debuggee, debuggee_cpu(debuggee)->pc).line;
    for (;;) {
        const StopEvent *event = step(session, 1, error);
        if (!event || event->reason != STOPPED_AS_ASKED || event->task_changed)
            return event;
        if (!source_lines_are_one(start, debuggee_locate(debuggee, event->address).line))
            return event;
    }
}
