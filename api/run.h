/*
 * run.h - one run of a program: the loader, the assembler, the supervisor, the JIT and the trace, wired together.
 *
 * A run reaches the process only through its Host. It installs no signal handler, never exits, and leaves no child or
 * thread behind once it is closed. Runs are independent of each other, so several may go on at once, each on one
 * thread.
 *
 *     Run run;
 *     if (run_link(&run, &options, &error) && run_start(&run, &error) && run_execute(&run, &error)) {
 *         StepState state = run_state(&run);
 *         ...
 *         run_finish(&run, &error);
 *     }
 *     run_close(&run);
 *
 * If a function fails with ERROR_OUT_OF_MEMORY or ERROR_INTERNAL, the run is good only for run_close().
 *
 * Writing to a broken pipe, or past the limit on a file's size, raises SIGPIPE or SIGXFSZ as it does in any library.
 * A host that ignores those signals, or has called write_signals_suppress(), gets the failure as lost output instead.
 */
#ifndef API_RUN_H
#define API_RUN_H

#include "api/options.h"
#include "debugger/report/trace.h"
#include "support/debug_info.h"
#include "support/file.h"
#include "svc/supervisor.h"

typedef struct Run {
    const RunOptions *options;

    /* run_link() makes these. */
    struct NativeLibraries *natives; /* This is null unless the options have native routines. */
    Library *library;
    DataSets *dds; /* The DDs for the linker's INCLUDE statements. They are only looked up, and never opened. */
    Module *module;
    LineTables line_tables; /* The tables of the sources that have been assembled for the run. */
    Trace *trace;           /* It is null unless the options ask for one. */

    /* run_start() makes these. */
    AddressSpace *space;
    Jit *jit; /* Every engine has one, since it also keeps the figures. */
    Zaps zaps;
    FileSet files_read; /* The program is made of these files, so a failed run must not write over them. */
} Run;

/* Links the files into a module. The Run must not move afterwards, and needs run_close() whatever the result. */
bool run_link(Run *run, const RunOptions *options, Error *error);

/* Returns whether the program that has been linked is one of deckhand's own utilities. */
bool run_is_native(const Run *run);

/* Loads the program and makes it ready at its entry point. A second call discards the first start and begins afresh. */
bool run_start(Run *run, Error *error);

/*
 * Runs the program until it ends, abends or is interrupted; run_state() then tells which. An abend is no failure here.
 * Returns false only if deckhand itself could not go on.
 */
bool run_execute(Run *run, Error *error);

/* Does the same for a call that host_call_begin() has made ready. If it returns, the state is STEP_READY again. */
bool run_execute_call(Run *run, struct HostCalls *calls, Error *error);

static inline StepState run_state(const Run *run)
{
    return run->space->step->state;
}

/* Makes run_execute() return soon. It is safe on another thread and in a signal handler, once the run has started. */
static inline void run_interrupt(Run *run)
{
    supervisor_interrupt(run->space);
}

/*
 * Completes the output of a program that has ended or abended, and puts its files in their places. Returns false if
 * any is lost. The error's kind is then ERROR_ALREADY_REPORTED if that very loss was the cause of the abend.
 */
bool run_finish(Run *run, Error *error);

/* Completes the trace, if there is one. Returns false if some of it is lost. */
bool run_end_trace(Run *run, Error *error);

/* Frees all that the run holds. Output to files is discarded unless run_finish() came first. */
void run_close(Run *run);

#endif
