/*
 * job.h - one run of a job: all that lies between its JCL and its programs.
 *
 * The caller runs each program, so it may do that under a debugger. Nothing here prints but SYSOUT: faults are added to
 * the diagnostics of the JCL, and all else to the result.
 *
 *     JobRun job;
 *     if (job_open(&job, &options, &error) && job_is_sound(&job) && job_begin(&job, &error)) {
 *         while (job_has_steps_left(&job)) {
 *             const RunOptions *program = job_begin_step(&job);
 *             if (program)
 *                 job_end_step(&job, outcome_of_running(program));
 *         }
 *         job_end(&job, &error);
 *     }
 *     job_close(&job);
 *
 *     procedures.h    where procedures and INCLUDE members are found
 *     lookup.h        from a DD statement to the data sets that it names
 *     allocation.h    a step's DDs
 *     spool.h         in-stream data and SYSOUT
 *     program.h       the options with which a step's program runs
 *     disposition.h   what becomes of the data sets
 *     check.h         what would go wrong, without running anything
 */
#ifndef JOBS_RUNNER_JOB_H
#define JOBS_RUNNER_JOB_H

#include "api/options.h"
#include "dataset/catalog.h"
#include "jobs/jcl/decide.h"
#include "jobs/jcl/jcl.h"
#include "jobs/native/files/layout_rules.h"
#include "jobs/runner/result.h"

/* The options, and all that they point at, must outlive the job. */
typedef struct JobOptions {
    JclFile file;
    /*
     * Every step's options start as these, which give the host, the catalog, the code page and the clock. `libraries`
     * are searched after the step's own, and each of `dds` has the form DATA.SET.NAME=PATH[,ATTR...].
     */
    const RunOptions *run;
    Strings procedure_libraries;
    Strings settings;    /* Each gives a symbol its value, as NAME=VALUE. */
    Strings layouts;     /* Each describes the records of a DD for a Linux program, as NAME=LAYOUT. */
    const char *spool;   /* SYSOUT data sets are left in this directory. With null they go to the host's output. */
    const char *restart; /* The job begins at this step, as job_find_step() takes it. It may be null. */
    /* This is as in JclOptions, for a file that is only to be checked. */
    bool may_be_procedure;

    /* Once this returns true, the job gives up waiting for a data set and begins no further step. It may be null. */
    bool (*must_stop)(void *context);
    void *context;
} JobOptions;

/* A data set that a step has, or has passed. */
typedef struct Allocation {
    const JclDataSet *statement;
    const char *ddname;
    char name[DSNAME_SIZE]; /* This is its name in the catalog. It is empty for the file of PATH. */
    bool is_new;            /* The step has created it. */
} Allocation;

typedef VEC(Allocation) Allocations;

/* The step that has been begun and has not ended. */
typedef struct ActiveStep {
    const JclStep *jcl;
    VEC(Dd) dds;
    Allocations allocations;
    VEC(char *) sysout_paths;
    VEC(char *) in_stream_paths;
    char *program_library; /* This is the path of the library that PGM=*.STEP.DD names, or null. */
    char *parm;            /* This is the text of PARMDD, or null. */
    RunOptions options;
} ActiveStep;

typedef struct JobRun {
    const JobOptions *options;
    JclJob jcl;
    JobResult result;
    /* The SYSOUT of the step at this index goes to the host's output as it is written, unless there is a spool. */
    size_t watched_step;

    Codepage codepage;
    IoHost io;
    LayoutRules layout_rules;
    Catalog *catalog;
    DataSets *defined; /* This knows the data sets that the options define by name. */
    char *scratch;     /* This directory holds in-stream data and SYSOUT. It is null until it is needed. */
    unsigned scratch_files;

    JclOutcome *outcomes; /* COND and IF go by these, of which each step has one. */
    size_t next_step;
    ActiveStep step;
    Allocations passed; /* No later step has received these. */
    uint64_t began;     /* This is the reading of stopwatch_now() at job_begin(). */
} JobRun;

/*
 * Reads the JCL. Returns false if the options are wrong; faults within the JCL are no failure.
 * The JobRun must not move afterwards, and needs job_close() whatever the result.
 */
bool job_open(JobRun *job, const JobOptions *options, Error *error);
/* Frees all that the job holds. One that was begun and has not ended is left as after a kill. */
void job_close(JobRun *job);

/* Finds a step by STEP, by STEP.PROCSTEP, or by its number from 1. The error lists the steps that there are. */
bool job_find_step(const JobRun *job, const char *name, size_t *index, Error *error);
/* Returns what job_find_step() takes for the step: its name if that serves, or else its number. The caller frees it. */
char *job_name_of_step(const JobRun *job, const JobStepResult *step);

/* Returns whether the job may be run. If not, the diagnostics say why. */
bool job_is_sound(JobRun *job);

/* Waits for the job's data sets, and takes back what a restart is to do again. */
bool job_begin(JobRun *job, Error *error);

static inline bool job_has_steps_left(const JobRun *job)
{
    return job->next_step < job->jcl.steps.count;
}

/*
 * Goes on to the next step, and allocates its data sets. Returns the options with which its program is to be run, which
 * last until job_end_step(). Returns null if the step is over already, and its result then says why.
 */
const RunOptions *job_begin_step(JobRun *job);
/* Disposes of the step's data sets, and delivers its SYSOUT. The run of its program must have been closed. */
void job_end_step(JobRun *job, ProgramOutcome outcome);

/* Disposes of what is still passed, and completes the result. */
bool job_end(JobRun *job, Error *error);
/* Lets a job be restarted although it has ended, since its end could not be reported. */
void job_allow_restart(JobRun *job);

/* Returns the step from which a restart would finish the job. It is null if the job has not begun, or has ended well.
 */
const JobStepResult *job_unfinished_step(const JobRun *job);

#endif
