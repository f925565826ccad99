/*
 * execution.h - runs one program to its end, for `run`, `debug` and each step of `job`. It prints its own messages.
 */
#ifndef CLI_EXECUTION_H
#define CLI_EXECUTION_H

#include "api/run.h"
#include "cli/options.h"
#include "debugger/monitor/monitor.h"
#include "jobs/runner/result.h"

typedef struct Execution {
    ProgramOutcome outcome;
    char program[NAME_SIZE]; /* This is the name of the module. It is empty if none could be linked. */
    int signal;              /* deckhand is to die of this signal once it has tidied up, unless it is 0. */
} Execution;

/* After a signal no file is replaced. */
Execution execute_program(const Options *options, const RunOptions *program);
/* Does the same for a run that has been started, which stays open. The result has no name of a program. */
Execution execute_started(const Options *options, Run *run);
/* Runs the program under the monitor. `status` gets the exit status of `deckhand debug`, and may be null. */
Execution debug_program(const Options *options, const RunOptions *program, int *status);

/* A DebuggedRun is a linked program, with what a front end needs to open a session and a monitor on it. */
typedef struct DebuggedRun {
    const Run *run;
    DebugOwner owner;
    MonitorOptions monitor;
} DebuggedRun;

/* A front end fails only if it cannot begin. */
typedef bool DebugFrontEnd(void *context, const DebuggedRun *debugged, Error *error);

/* Runs the program under another front end than the monitor on the standard streams. */
Execution debug_program_by(DebugFrontEnd *front_end, void *context, const Options *options, const RunOptions *program);

/* An Executor runs programs in the place of `run` and `job`, as the debug adapter does. */
typedef struct Executor {
    /* A program is watched unless it is a step of a job, and the user has chosen another step to debug. */
    Execution (*execute)(void *context, const Options *options, const RunOptions *program, bool is_watched);
    /* Returns whether a job is to stop where it stands. */
    bool (*must_stop)(void *context);
    void *context;
} Executor;

/* Reports why a run could not be linked or started, and clears the error. A step's missing program is abend S806. */
ProgramOutcome outcome_of_failure(const Run *run, Error *error);
/* Completes the output of a program that has ended or abended. */
ProgramOutcome outcome_after_finishing(Run *run);
/* Completes the run's trace, if it has one. Returns false, after a message, if some of it is lost. */
bool end_trace(Run *run);

#endif
