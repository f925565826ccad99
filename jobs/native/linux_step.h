/*
 * linux_step.h - runs a Linux program as a step of a job, in a process of its own, while this one keeps the data sets.
 */
#ifndef JOBS_NATIVE_LINUX_STEP_H
#define JOBS_NATIVE_LINUX_STEP_H

#include "jobs/native/files/layout_rules.h"
#include "jobs/native/linux_program.h"

typedef enum LinuxEnding { LINUX_ENDED, LINUX_ABENDED, LINUX_FAILED, LINUX_STOPPED } LinuxEnding;

typedef struct LinuxOutcome {
    LinuxEnding ending;
    uint32_t code; /* This is the return code, or the completion code of an abend. */
    Error cause;   /* This explains an abend or a failure. The caller clears it. */
} LinuxOutcome;

/* The options are those that a guest would get for the step. The program is ended once `io` says that it must stop. */
LinuxOutcome linux_step_run(const LinuxProgram *program, const RunOptions *options, const IoHost *io,
                            const LayoutRules *rules);

#endif
