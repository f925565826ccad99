/*
 * session.h - a program under a debugger's control: starting it, letting it run, and learning why it has stopped.
 *
 * A session takes no commands and prints nothing, so that any front end can be built on it. It is used on one thread,
 * on which the program runs too. Between two runs, all of the program can be examined and changed through its Debuggee.
 */
#ifndef DEBUGGER_CORE_SESSION_H
#define DEBUGGER_CORE_SESSION_H

#include "debugger/core/stop_event.h"

typedef struct DebugSession DebugSession;

/* A session needs these of whoever owns the program. Only `start` and `sources` must be given. */
typedef struct DebugOwner {
    /*
     * Discards the previous start of the program, if there is one, and returns the task of a new one at its entry
     * point, or null. If the machine has an observer, or the programs have hooks, the session passes all calls on.
     */
    Task *(*start)(void *context, Error *error);
    /*
     * Tells when the program starts and stops running. In between, the owner may call supervisor_interrupt() or
     * supervisor_pause(), to have `take_interrupt` called soon.
     */
    void (*set_running)(void *context, bool running);
    /* Returns whether the user has asked for a stop since the previous call. It may change the points. */
    bool (*take_interrupt)(void *context);
    /* Returns whether the session must end at once. */
    bool (*terminated)(void *context);
    /* Tells that the program has brought a module into storage. It may change the points. */
    void (*module_loaded)(void *context, const Program *program);
    void *context;

    const LineTables *sources;
} DebugOwner;

/* Starts the program, and leaves it at its entry point. Returns null if it cannot be started. */
DebugSession *debug_session_open(const DebugOwner *owner, Error *error);
/* Frees the session. The program stays as it is, for its owner to finish or discard. */
void debug_session_close(DebugSession *session);

/* Starts the program again at its entry point, with the same points. After a failure the session is over. */
bool debug_session_restart(DebugSession *session, Error *error);
/* Returns whether the owner has terminated the session or a restart has failed. It can then only be closed. */
bool debug_session_is_over(const DebugSession *session);
/* Returns whether the user has asked for a stop, and forgets that. A front end asks during a long display. */
bool debug_session_take_interrupt(DebugSession *session);

/* The Debuggee lasts as long as the session, though its task changes at a restart, and is null after a failed one. */
const Debuggee *debug_session_debuggee(const DebugSession *session);
PointTable *debug_session_points(DebugSession *session);
/* Returns a parser that evaluates a text in the program. The constants that it makes last as long as the session. */
DebugParser debug_session_parser(DebugSession *session, const char *text, Error *error);
/* Returns the registers as they were when the program was last resumed or started. */
const Cpu *debug_session_previous_cpu(const DebugSession *session);
/* Returns the event of the latest run. A program that has just been started counts as STOPPED_AS_ASKED. */
const StopEvent *debug_session_latest_stop(const DebugSession *session);

/*
 * The remaining functions let the program run, and return why it has stopped. The event lasts until the next run or
 * restart. They return null, with an error, only if the program had ended before. A point, an abend or an interrupt
 * cuts any of them short. After an abend they go on at the present address, as if the abend had not happened.
 *
 * A failure that a catchpoint holds goes to the program's exit or routine, which counts as one step. It is dropped
 * instead by debug_session_run(), and if the address of the next instruction has been changed.
 */

/* Runs from the present instruction. A breakpoint on that very instruction is hit. */
const StopEvent *debug_session_run(DebugSession *session, Error *error);
/* Runs on after a stop, past any breakpoint on the present instruction. */
const StopEvent *debug_session_continue(DebugSession *session, Error *error);
/* Runs `count` instructions. A call of a service counts as one with all that the service does. */
const StopEvent *debug_session_step_in(DebugSession *session, uint64_t count, Error *error);
/* Runs `count` instructions. Any call counts as one with the routine or the program that it calls. */
const StopEvent *debug_session_step_over(DebugSession *session, uint64_t count, Error *error);
/* Runs until the present routine has returned. */
const StopEvent *debug_session_step_out(DebugSession *session, Error *error);
/* Runs until the program comes to an address, or until the present routine has returned. */
const StopEvent *debug_session_run_to(DebugSession *session, uint32_t address, Error *error);
/* Steps over one instruction. If that is the branch back at the end of a loop, runs to the instruction behind it. */
const StopEvent *debug_session_step_past_loop(DebugSession *session, Error *error);
/*
 * Makes the task of that number the debuggee's, with its registers in the CPU. It is also the next to run, unless it is
 * held by STATUS STOP or another task's abend is to be tried again. Fails if there is no such task, or it has ended.
 */
bool debug_session_select_task(DebugSession *session, unsigned number, Error *error);

#endif
