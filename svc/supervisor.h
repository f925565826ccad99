/*
 * supervisor.h - sets a job step up, runs it, and hands each of the program's calls to the service that it is for.
 *
 * Nothing is torn down when a run stops, so a monitor can look at all of it and then go on. To start a program again,
 * destroy its address space and make another.
 */
#ifndef SVC_SUPERVISOR_H
#define SVC_SUPERVISOR_H

#include "svc/task/task.h"

/* Returns the services that programs of a dialect expect. */
const DialectOps *supervisor_dialect(Dialect dialect);

/* Returns the assembler source of a module that the system supplies to be linked or loaded, or null. */
const char *supervisor_system_source(const char *name);

/*
 * Makes a job step and its address space, loads the program, and puts a task at its entry point. Returns null if any of
 * that cannot be done.
 */
AddressSpace *supervisor_start(const StepOptions *options, Error *error);
/* Frees the address space and its step. Output to files is discarded unless supervisor_finish() came first. */
void supervisor_destroy(AddressSpace *space);

/* Runs the program until it ends, abends or is stopped, and returns the step's state. That must be STEP_READY first. */
StepState supervisor_run(AddressSpace *space);
/* Does the same with another function in the place of machine_run(). */
StepState supervisor_run_by(AddressSpace *space, void (*run)(Machine *m));
/* Runs a call that host_call_begin() has made ready, until it returns or the program ends, abends or is stopped. */
void supervisor_run_call(struct HostCalls *calls);
/* Runs one instruction, with the service that it calls, and returns the step's state. */
StepState supervisor_step(AddressSpace *space);
/* Gives a held failure to the exit or routine that catches it (see failures.h). No instruction runs. */
StepState supervisor_release_failure(AddressSpace *space);

/* Makes supervisor_run() return soon, even from a read or a WAIT. It is safe on any thread and in a signal handler. */
void supervisor_interrupt(AddressSpace *space);
/*
 * Does the same in a way that the program cannot notice when it goes on. An interrupt makes a utility or a dump give
 * up, whereas a pause waits for the end of any service that cannot be taken up again, as a wait or a read can.
 */
void supervisor_pause(AddressSpace *space);
/* Withdraws an interrupt or a pause that came too late to stop anything, and that would otherwise stop the next run. */
void supervisor_withdraw_interrupt(AddressSpace *space);
/* Makes an abended program ready again, at the instruction or the call that failed. */
void supervisor_undo_abend(AddressSpace *space);

/* Completes all output, as the end of a job step does. Returns false if some of it is lost. */
bool supervisor_finish(AddressSpace *space, Error *error);

#endif
