#include "cli/job_program.h"

#include "cli/commands.h"
#include "cli/status.h"
#include "jobs/native/linux_step.h"

static Execution failed_execution(Error *error)
{
    cannot_run(error);
    return (Execution){.outcome.ending = ENDING_FAILED};
}

static Execution run_guest(const Options *options, const JobRun *job, const RunOptions *program)
{
    const Executor *executor = options->executor;
    bool is_watched = job->next_step == job->watched_step;
    if (executor)
        return executor->execute(executor->context, options, program, is_watched);
    return is_watched ? debug_program(options, program, NULL) : execute_program(options, program);
}

/* The options that the executable has kept, such as its code page, describe the program and so come before the job's.
 */
static Execution run_compiled(const Options *options, const JobRun *job, const RunOptions *program,
                              LinuxProgram *compiled)
{
    Error error = {0};
    Options kept = {.run.step = program->step};
    VEC_PUSH(&compiled->payload.options, NULL);
    bool parsed =
        options_parse(&kept, COMMAND_RUN | COMMAND_WITHOUT_FILES, (char **)compiled->payload.options.items, &error);
    RunOptions chosen = *program;
    chosen.step = kept.run.step;
    options_free(&kept);
    if (!parsed)
        return failed_execution(&error);
    payload_supply(&compiled->payload, &chosen);
    return run_guest(options, job, &chosen);
}

static Execution run_process(const Options *options, const JobRun *job, const RunOptions *program,
                             const LinuxProgram *found)
{
    static const Ending endings[] = {[LINUX_ENDED] = ENDING_ENDED,
                                     [LINUX_ABENDED] = ENDING_ABENDED,
                                     [LINUX_FAILED] = ENDING_FAILED,
                                     [LINUX_STOPPED] = ENDING_STOPPED};
    if (options->step_to_debug && job->next_step == job->watched_step) {
        complain("--debug: the monitor cannot stop %s, which is a Linux program", found->path);
        return (Execution){.outcome.ending = ENDING_STOPPED};
    }
    LinuxOutcome outcome = linux_step_run(found, program, &job->io, &job->layout_rules);
    char code[ABEND_NAME_SIZE];
    abend_name(code, outcome.code);
    if (outcome.ending == LINUX_ABENDED)
        complain("abend %s: %s", code, outcome.cause.message);
    else if (outcome.ending == LINUX_FAILED)
        cannot_run(&outcome.cause);
    error_clear(&outcome.cause);
    return (Execution){.outcome = {.ending = endings[outcome.ending], .code = outcome.code}};
}

Execution job_program_run(const Options *options, const JobRun *job, const RunOptions *program)
{
    Error error = {0};
    LinuxProgram found;
    Execution execution;
    if (!linux_program_find(&found, program, &error))
        execution = failed_execution(&error);
    else if (found.kind == LINUX_NO_PROGRAM)
        execution = run_guest(options, job, program);
    else if (found.kind == LINUX_COMPILED)
        execution = run_compiled(options, job, program, &found);
    else
        execution = run_process(options, job, program, &found);
    linux_program_free(&found);
    return execution;
}
