/*
 * job_step.h - what one execution of a program has from the outside world: DDs, streams, a code page and a clock.
 *
 * A step knows nothing of guest storage or of tasks. It also holds the outcome: whether the program has ended, and with
 * which return code.
 */
#ifndef SVC_STEP_JOB_STEP_H
#define SVC_STEP_JOB_STEP_H

#include "support/codepage.h"
#include "svc/host/alarm.h"
#include "svc/host/console.h"
#include "svc/host/stop_request.h"
#include "svc/step/options.h"

typedef enum StepState {
    STEP_READY,   /* The program can start, or go on from where it was stopped. */
    STEP_ENDED,   /* The program has returned, and `return_code` is set. */
    STEP_ABENDED, /* The program has abended, and no recovery routine has retried. */
} StepState;

typedef struct JobStep {
    const Host *host;
    StepOptions options;
    StepState state;
    uint32_t return_code;

    Codepage codepage;
    DataSets *data_sets;
    VEC(struct ClusterNote *) cluster_notes; /* There is one for each open ACB (cluster_notes.h). */
    Console console;
    Clock clock;

    AlarmThread alarms;
    StopRequest stop;
    uint64_t time_used;     /* The nanoseconds that count against a time limit, without the present stretch. */
    uint64_t stretch_began; /* The reading of stopwatch_now() at job_step_resume(). */
} JobStep;

/*
 * Opens the code page and defines the DDs. `usual_codepage` serves if the options name none. Returns null if an option
 * is wrong. The step has no alarms until job_step_attend_through() has been called.
 */
JobStep *job_step_create(const StepOptions *options, const char *usual_codepage, Error *error);
/* Discards the output to files, unless job_step_finish() came first. Accepts null. */
void job_step_destroy(JobStep *step);

/* Names the flag that the step's alarms set when they ring. The flag must outlive the step. */
void job_step_attend_through(JobStep *step, atomic_bool *attention);

/* These do the work of the next two for a step with a time limit. A stretch may be far shorter than they take. */
void job_step_start_timing(JobStep *step);
void job_step_stop_timing(JobStep *step);

/* Begins a stretch of work, which counts against the time limit. */
static inline void job_step_resume(JobStep *step)
{
    if (step->options.time_limit)
        job_step_start_timing(step);
}

/* Ends the stretch, and withdraws any request to stop. */
static inline void job_step_pause(JobStep *step)
{
    atomic_store_explicit(&step->stop.interrupted, false, memory_order_relaxed);
    atomic_store_explicit(&step->stop.paused, false, memory_order_relaxed);
    if (step->options.time_limit)
        job_step_stop_timing(step);
}

/* Closes the data sets and writes out the console. Returns false if any output is lost. */
bool job_step_finish(JobStep *step, Error *error);

#endif
