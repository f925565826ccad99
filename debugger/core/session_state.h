/*
 * session_state.h - what lies behind a DebugSession, for the three files that make it up.
 *
 * session.c starts the program, session_runs.c lets it run, and session_observer.c decides meanwhile when it must stop.
 */
#ifndef DEBUGGER_CORE_SESSION_STATE_H
#define DEBUGGER_CORE_SESSION_STATE_H

#include "debugger/core/goal.h"
#include "debugger/core/session.h"

struct DebugSession {
    DebugOwner owner;
    Debuggee debuggee;
    ConstantCache constants;
    PointTable points;

    /* The session has replaced the observer and the hooks of a trace, if there is one, and passes all calls on. */
    Observer inner_observer;
    ProgramHooks inner_hooks;

    /* The remaining members describe the present run, or the latest one. */
    Cpu previous_cpu;
    unsigned first_task; /* The number of the task that had the CPU when the run began. */
    Task *stopped_task;  /* The task that had the CPU when the run stopped, whichever the user has selected since. */
    /* The user has left the task of this number where it stopped, so its next instruction hits no point. 0 is none. */
    unsigned task_left_at_stop;
    Goal goal;
    bool stopping;    /* There is a reason to stop. */
    bool interrupted; /* The user has asked for a stop. */
    bool arrived;     /* The program has stopped at the next instruction, whose points must not be hit twice. */
    bool store_noted; /* An instruction has stored into watched bytes, which have not been compared yet. */
    ChangeSource changed_by;
    StopEvent event;
};

static inline Machine *session_machine(const DebugSession *session)
{
    return session->debuggee.task->m;
}

static inline StepState session_step_state(const DebugSession *session)
{
    return session->debuggee.task->step->state;
}

/* Makes the debuggee the task that has the CPU, which any service may have changed. */
static inline void session_follow_task(DebugSession *session)
{
    session->debuggee.task = session->debuggee.task->space->running;
}

/* Tells the owner that the program is not running. */
void session_announce_stopped(const DebugSession *session);

/* Makes the session the observer of a program that has just been started, and gives that up again. */
void session_attach(DebugSession *session, Task *task);
void session_detach(DebugSession *session);
/* Has failures held for the session if a point needs that, and otherwise not. */
void session_set_failure_hook(DebugSession *session);

/* The machine does the next three for each instruction that is observed. A single step must do them itself. */

/* Stops the program if a point or the goal is on the instruction that is next. */
void session_arrive(DebugSession *session, const Insn *insn);
/* Announces an instruction that is now certain to run. */
void session_enter(DebugSession *session, const Insn *insn);
/* Announces that it has run, and stops the program if it has changed a watched register or reached the goal. */
void session_leave(DebugSession *session, const Insn *insn);

/* Stops the program if a watched register has changed. `just_run` is null if no instruction can have changed it. */
void session_compare_registers(DebugSession *session, const Insn *just_run);

#endif
