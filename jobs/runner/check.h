/*
 * check.h - finds what would go wrong in a job, without running it or changing anything.
 */
#ifndef JOBS_RUNNER_CHECK_H
#define JOBS_RUNNER_CHECK_H

#include "jobs/runner/forecast.h"

/*
 * Follows the steps as if each ran and ended well. Adds a diagnostic for each data set or program that would be missing
 * by then, and for each fault that a utility finds in its control statements. Then completes the result. The
 * forecast is zeroed, or is the one that the check of the file's previous job has left.
 */
void job_check(JobRun *job, Forecast *forecast);
/* Adds only the faults in the control statements of utilities, and so looks for no program and no other data set. */
void job_check_control_statements(JobRun *job);

#endif
