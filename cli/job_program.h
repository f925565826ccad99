/*
 * job_program.h - runs the program of a job's active step: as a guest, under the monitor, or as a Linux process.
 */
#ifndef CLI_JOB_PROGRAM_H
#define CLI_JOB_PROGRAM_H

#include "cli/execution.h"
#include "jobs/runner/job.h"

/* `program` is what job_begin_step() has returned. Any abend or failure is reported. */
Execution job_program_run(const Options *options, const JobRun *job, const RunOptions *program);

#endif
