/*
 * address_space.h - what all the tasks of a job step share: the machine, its storage, and the modules in that.
 */
#ifndef SVC_TASK_ADDRESS_SPACE_H
#define SVC_TASK_ADDRESS_SPACE_H

#include "runtime/machine.h"
#include "svc/step/job_step.h"
#include "svc/storage/heap.h"
#include "svc/task/dialect.h"
#include "svc/task/failures.h"
#include "svc/task/programs.h"
#include "svc/task/scheduler.h"
#include "svc/task/traps.h"

struct AddressSpace {
    JobStep *step;
    Machine *m;
    Task *running; /* The task whose registers are in the machine's CPU. */
    Scheduler scheduler;

    Heap *heap;
    Programs programs;
    Traps traps;
    struct NativeCalls *native_calls; /* This is null until a native routine has been called. */

    const DialectOps *dialect;
    void *dialect_state;   /* It belongs to the dialect, which frees it. */
    struct Assist *assist; /* The state of the ASSIST instructions, or null until one has run. */

    Failures failures;
};

#endif
