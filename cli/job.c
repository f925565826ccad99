/* `deckhand job`: runs the jobs of a file in turn, or only checks them, and writes their log. */
#include "cli/commands.h"
#include "cli/job_log.h"
#include "cli/job_program.h"
#include "cli/result_file.h"
#include "cli/signals.h"
#include "cli/status.h"
#include "jobs/runner/check.h"
#include "support/file.h"

typedef struct JobCommand {
    const Options *options;
    JobOptions job_options;
    const char *step_to_debug; /* Like the step of a restart, this concerns only the first job that is run. */
    JobRun job;
    Forecast forecast;
    size_t diagnostics_printed;
    int signal; /* deckhand is to die of this signal once the job is put away, unless it is 0. */
} JobCommand;

static bool must_stop(void *context)
{
    JobCommand *command = context;
    if (!command->signal)
        command->signal = signals_take();
    const Executor *executor = command->options->executor;
    return command->signal != 0 || (executor && executor->must_stop(executor->context));
}

/* A restart that has not come as far as its first step is still to be made. */
static bool write_result(const JobCommand *command)
{
    const JobRun *job = &command->job;
    const JobStepResult *unfinished = job_unfinished_step(job);
    char *step = unfinished ? job_name_of_step(job, unfinished) : NULL;
    JobResult result = job->result;
    if (result.ending != ENDING_ENDED && !result.only_checked)
        result.restart = step ? step : command->job_options.restart;
    bool written = result_file_update(command->options, &result);
    free(step);
    return written;
}

static ProgramOutcome run_program(JobCommand *command, const RunOptions *program)
{
    if (!write_result(command))
        return (ProgramOutcome){.ending = ENDING_STOPPED};
    Execution execution = job_program_run(command->options, &command->job, program);
    if (execution.signal)
        command->signal = execution.signal;
    return execution.outcome;
}

static void run_steps(JobCommand *command)
{
    JobRun *job = &command->job;
    while (job_has_steps_left(job)) {
        const JobStepResult *step = &job->result.steps.items[job->next_step];
        /* An editor watches every step unless one has been chosen. */
        if (command->options->executor && !command->options->step_to_debug)
            job->watched_step = job->next_step;
        const RunOptions *program = job_begin_step(job);
        if (program)
            job_end_step(job, run_program(command, program));
        job_log_diagnostics(job, &command->diagnostics_printed);
        job_log_step(step);
    }
}

static bool choose_watched_step(JobCommand *command, Error *error)
{
    return !command->step_to_debug ||
           job_find_step(&command->job, command->step_to_debug, &command->job.watched_step, error) ||
           FAIL_AGAIN(error, "--debug: %s", error->message);
}

/* Returns false if the job did not come to an end of its own. */
static bool carry_out(JobCommand *command, Error *error)
{
    JobRun *job = &command->job;
    if (command->options->check || job->jcl.scan_only) {
        job_check(job, &command->forecast);
        return true;
    }
    if (!job_is_sound(job))
        return true;
    job_log_diagnostics(job, &command->diagnostics_printed);
    if (!choose_watched_step(command, error))
        return false;
    signals_catch();
    if (!job_begin(job, error))
        return false;
    run_steps(command);
    return job_end(job, error);
}

/* Runs or checks the job that has been opened. Returns false if the jobs behind it are to be left alone. */
static bool finish_job(JobCommand *command, bool is_open, Error *error)
{
    JobRun *job = &command->job;
    command->diagnostics_printed = 0;
    bool ended = is_open && carry_out(command, error);
    job_log_diagnostics(job, &command->diagnostics_printed);
    if (ended)
        job_log_end(job);
    else
        cannot_run(error);
    Ending ending = job->result.ending;
    return ended && !must_stop(command) &&
           (ending == ENDING_ENDED || ending == ENDING_CHECKED || command->options->check);
}

/* Makes the result of a job stand for those before it too. */
static void accumulate(JobResult *result, JobResult *so_far)
{
    so_far->return_code = result->return_code = MAX(result->return_code, so_far->return_code);
    so_far->errors = result->errors += so_far->errors;
    so_far->missing = result->missing += so_far->missing;
    if (result->ending == ENDING_CHECKED && so_far->ending != ENDING_RUNNING)
        result->ending = so_far->ending;
    so_far->ending = result->ending;
}

/* A job's journal may go only when the result no longer calls for a restart of that job. */
static bool report_end(JobCommand *command, bool another_follows)
{
    const JobResult *result = &command->job.result;
    const JobResult next = {.number = result->number + 1, .ending = ENDING_RUNNING, .return_code = result->return_code};
    if (another_follows ? result_file_update(command->options, &next) : write_result(command))
        return true;
    job_allow_restart(&command->job);
    return false;
}

/* Returns the result of the whole file, without its steps. */
static JobResult run_jobs(JobCommand *command)
{
    const Options *options = command->options;
    JobRun *job = &command->job;
    JobResult total = {.ending = ENDING_RUNNING};
    for (unsigned number = 1;; number++) {
        Error error = {0};
        command->job_options.restart = number == MAX(options->from_job, 1U) ? options->restart : NULL;
        bool is_open = job_open(job, &command->job_options, &error), goes_on = true;
        uint32_t next_job = job->jcl.next_job;
        if (is_open && number < options->from_job && !next_job)
            is_open = FAIL(&error, "--from-job: the file has only %u", number);
        if (!is_open || number >= options->from_job) {
            job->result.number = next_job || number > 1 ? number : 0;
            goes_on = finish_job(command, is_open, &error) && next_job;
            command->step_to_debug = NULL;
            accumulate(&job->result, &total);
            if (!report_end(command, goes_on)) {
                total.ending = ENDING_FAILED;
                goes_on = false;
            }
        }
        job_close(job);
        if (!goes_on)
            return total;
        command->job_options.file.lines_before = next_job;
    }
}

static bool read_file(const Options *options, Bytes *jcl, Error *error)
{
    if (options->run.files.count > 1)
        return FAIL(error, "job takes one file of JCL, and %zu are named", options->run.files.count);
    if (options->command_files.count > 0 && options->executor)
        return FAIL(error, "-x is not supported in an editor; type the commands in its debug console");
    if (options->command_files.count > 0 && !options->step_to_debug)
        return FAIL(error, "-x needs --debug STEP");
    return file_read_input(options->run.host, options->run.files.items[0], jcl, error);
}

int command_job(const Options *options)
{
    Bytes jcl = {0};
    Error error = {0};
    bool is_read = read_file(options, &jcl, &error);
    if (!is_read)
        cannot_run(&error);
    /* The result of an earlier run must not outlive a kill of this one, as while it waits for a data set. */
    const JobResult first = {
        .number = options->from_job, .ending = is_read ? ENDING_RUNNING : ENDING_FAILED, .restart = options->restart};
    if (!result_file_update(options, &first) || !is_read) {
        VEC_FREE(&jcl);
        return EXIT_CANNOT_RUN;
    }

    JobCommand command = {.options = options, .step_to_debug = options->step_to_debug};
    command.job_options =
        (JobOptions){.file = {.path = options->run.files.items[0], .bytes = jcl.items, .size = jcl.count},
                     .run = &options->run,
                     .procedure_libraries = options->procedure_libraries,
                     .settings = options->settings,
                     .layouts = options->layouts,
                     .spool = options->spool,
                     .must_stop = must_stop,
                     .context = &command};
    JobResult total = run_jobs(&command);
    forecast_free(&command.forecast);
    VEC_FREE(&jcl);
    if (must_stop(&command) && command.signal)
        signals_die_of(command.signal);
    return status_of_outcome((ProgramOutcome){.ending = total.ending, .code = total.return_code}, options->max_rc);
}
