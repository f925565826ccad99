/*
 * execution.h - runs one program to its end, for `run`, `debug` and each step of `job`. It prints its own messages.
 */
#ifndef CLI_EXECUTION_H
#define CLI_EXECUTION_H

#include "api/run.h"
#include "cli/options.h"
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

/* Reports why a run could not be linked or started, and clears the error. A step's missing program is abend S806. */
ProgramOutcome outcome_of_failure(const Run *run, Error *error);
/* Completes the output of a program that has ended or abended. */
ProgramOutcome outcome_after_finishing(Run *run);
/* Completes the run's trace, if it has one. Returns false, after a message, if some of it is lost. */
bool end_trace(Run *run);

#endif
