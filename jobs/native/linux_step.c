#include "jobs/native/linux_step.h"

#include <signal.h>
#include <sys/wait.h>

#include "dataset/catalog.h"
#include "dataset/clusters.h"
#include "jobs/native/files/file_server.h"
#include "jobs/native/invocation.h"
#include "jobs/native/process.h"
#include "jobs/native/step_streams.h"
#include "support/stopwatch.h"
#include "svc/host/alarm.h"
#include "svc/task/abend.h"

/* A stop is noticed within so many milliseconds, and a program then has so many seconds to end by itself. */
enum { POLL_MILLISECONDS = 50, SECONDS_OF_GRACE = 2 };
enum { POLLED_PROCESS, POLLED_PIPE, POLLED_SERVER };

typedef struct LinuxStep {
    const LinuxProgram *program;
    const RunOptions *options;
    DataSets *sets;
    FileServer server;
    StepStreams streams;
    DdFiles files;
    StepProcess process;
    PollList polled;
    LinuxOutcome outcome; /* It stays LINUX_ENDED for as long as all is well. */
} LinuxStep;

/* Ends the step for a cause, which is cleared. Only the first counts, and any later one is a warning. */
static void end_step(LinuxStep *step, LinuxEnding ending, uint32_t code, Error *cause)
{
    if (step->outcome.ending == LINUX_ENDED) {
        step->outcome = (LinuxOutcome){.ending = ending, .code = code, .cause = *cause};
        *cause = (Error){0};
    } else if (cause->message && step->outcome.ending != LINUX_STOPPED) {
        host_warn(step->options->host, "%s", cause->message);
    }
    error_clear(cause);
}

static void take_fault_of_server(LinuxStep *step)
{
    FileServer *server = &step->server;
    if (server->fault.cause.message)
        end_step(step, server->has_abended ? LINUX_ABENDED : LINUX_FAILED, server->fault.abend_code,
                 &server->fault.cause);
}

/* The DD of standard output has no file if it is a data set, which would then be written twice. */
static bool give_dds(LinuxStep *step, Error *error)
{
    const DataSetOptions *sets = &step->options->step.data_sets;
    bool is_cobol = step->program->kind != LINUX_EXECUTABLE;
    step->files.output_ddname = step->streams.output_dd->name;
    for (size_t i = 0; i < sets->allocated_count; i++) {
        const Dd *dd = &sets->allocated[i];
        const DataSet *set = &dd->parts.items[0];
        bool is_output = strcmp(dd->name, step->streams.output_dd->name) == 0;
        if (!dd_files_add(&step->files, dd, !is_cobol && !is_output, error))
            return false;
        /* Nothing tells whether a program will change the file of a cluster by itself. */
        if (!is_cobol && data_set_is_cluster(set) && !catalog_will_update(sets->job_catalog, set->path, error))
            return false;
    }
    return true;
}

static bool start(LinuxStep *step, Error *error)
{
    LinuxInvocation invocation = {0};
    const int standard[] = {step->streams.input, step->streams.output, step->options->host->error};
    bool started = give_dds(step, error) &&
                   linux_invocation_prepare(&invocation, step->program, step->options, &step->files,
                                            step->server.socket_name, error) &&
                   step_process_start(&step->process, &invocation.arguments, &invocation.environment, standard, error);
    linux_invocation_free(&invocation);
    step_streams_hand_over(&step->streams);
    step->server.program = step->process.id;
    return started;
}

/* Waits a moment for the program, and does what it asks for. Returns false once it has ended. */
static bool attend(LinuxStep *step)
{
    PollList *polled = &step->polled;
    polled->count = 0;
    VEC_PUSH(polled, (struct pollfd){.fd = step->process.watcher, .events = POLLIN});
    VEC_PUSH(polled, (struct pollfd){.fd = step->streams.pipe, .events = POLLIN});
    file_server_watch(&step->server, polled);
    if (poll(polled->items, polled->count, POLL_MILLISECONDS) < 0)
        return true;
    Error error = {0};
    if (polled->items[POLLED_PIPE].revents && !step_streams_forward(&step->streams, &error))
        end_step(step, LINUX_ABENDED, SYSTEM_CODE(0x001), &error);
    file_server_serve(&step->server, &polled->items[POLLED_SERVER]);
    bool may_have_ended = step->process.watcher < 0 || polled->items[POLLED_PROCESS].revents;
    return !(may_have_ended && step_process_has_ended(&step->process));
}

static void supervise(LinuxStep *step)
{
    uint64_t began = stopwatch_now(), limit = step->options->step.time_limit;
    Error cause = {0};
    while (step->outcome.ending == LINUX_ENDED) {
        bool goes_on = attend(step);
        if (io_host_must_stop(&step->sets->files.io)) {
            end_step(step, LINUX_STOPPED, 0, &cause);
        } else if (goes_on && limit && stopwatch_now() - began > limit) {
            error_format(&cause, "the time limit of %g s has passed", (double)limit / SECOND);
            end_step(step, LINUX_ABENDED, SYSTEM_CODE(0x322), &cause);
        }
        if (!goes_on || step->server.fault.cause.message)
            return;
    }
    step_process_terminate(&step->process);
    for (began = stopwatch_now(); stopwatch_now() - began < SECONDS_OF_GRACE * (uint64_t)SECOND && attend(step);)
        continue;
}

static void await_routines(LinuxStep *step)
{
    uint64_t began = stopwatch_now();
    file_server_end_routines(&step->server);
    while (file_server_has_routines(&step->server) && !io_host_must_stop(&step->sets->files.io) &&
           stopwatch_now() - began < CHANNEL_SECONDS_TO_COMPLETE * (uint64_t)SECOND)
        attend(step);
}

/* The codes are those that z/OS gives for the like. EC6 is its code for the death of a UNIX process by a signal. */
static uint32_t abend_code_of_signal(int number)
{
    switch (number) {
    case SIGILL:
        return SYSTEM_CODE(0x0C1);
    case SIGSEGV:
    case SIGBUS:
        return SYSTEM_CODE(0x0C4);
    case SIGFPE:
        return SYSTEM_CODE(0x0C9);
    case SIGKILL:
    case SIGTERM:
        return SYSTEM_CODE(0x222);
    case SIGXCPU:
        return SYSTEM_CODE(0x322);
    case SIGXFSZ:
        return SYSTEM_CODE(0xB37);
    default:
        return SYSTEM_CODE(0xEC6);
    }
}

static void take_status(LinuxStep *step, int status)
{
    const FileServer *server = &step->server;
    uint32_t code = (uint32_t)WEXITSTATUS(status);
    Error cause = {0};
    if (WIFSIGNALED(status)) {
        error_format(&cause, "%s has died of a signal: %s", step->program->path, strsignal(WTERMSIG(status)));
        end_step(step, LINUX_ABENDED, abend_code_of_signal(WTERMSIG(status)), &cause);
    } else if (server->has_return_code && (server->return_code & UINT8_MAX) == code) {
        step->outcome.code = server->return_code;
    } else if (step->program->kind != LINUX_EXECUTABLE && code == PROCESS_HAS_FAILED) {
        error_format(&cause, "%s has failed", step->program->path);
        end_step(step, LINUX_FAILED, 0, &cause);
    } else {
        step->outcome.code = code;
    }
}

/* As for a guest, what was written before an abend is kept. */
static void complete_output(LinuxStep *step)
{
    Error error = {0};
    step->sets->files.cut_short = step->outcome.ending != LINUX_ENDED;
    file_server_close_files(&step->server);
    take_fault_of_server(step);
    if (!step_streams_finish(&step->streams, &error))
        end_step(step, LINUX_ABENDED, SYSTEM_CODE(0x001), &error);
    if (!dd_files_collect(&step->files, NULL, &error))
        end_step(step, LINUX_FAILED, 0, &error);
    if (!data_sets_finish(step->sets, step->outcome.ending != LINUX_ENDED, &error))
        end_step(step, LINUX_FAILED, 0, &error);
}

static void run_process(LinuxStep *step)
{
    supervise(step);
    await_routines(step);
    int status = step_process_finish(&step->process);
    if (step->outcome.ending == LINUX_STOPPED)
        return;
    file_server_drain(&step->server);
    take_fault_of_server(step);
    if (step->outcome.ending == LINUX_ENDED)
        take_status(step, status);
    complete_output(step);
}

LinuxOutcome linux_step_run(const LinuxProgram *program, const RunOptions *options, const IoHost *io,
                            const LayoutRules *rules)
{
    Error error = {0};
    DataSets *sets = data_sets_create(io, &options->step.data_sets, &error);
    if (!sets)
        return (LinuxOutcome){.ending = LINUX_FAILED, .cause = error};
    LinuxStep step = {.program = program,
                      .options = options,
                      .sets = sets,
                      .server = {.listener = -1},
                      .files = {.sets = sets, .rules = rules}};
    if (step_streams_open(&step.streams, sets, program->kind != LINUX_EXECUTABLE, &error) &&
        file_server_open(&step.server, &step.files, &error) && start(&step, &error))
        run_process(&step);
    else
        end_step(&step, io_host_must_stop(io) ? LINUX_STOPPED : LINUX_FAILED, 0, &error);
    file_server_free(&step.server);
    step_streams_free(&step.streams);
    dd_files_free(&step.files);
    data_sets_destroy(sets);
    VEC_FREE(&step.polled);
    return step.outcome;
}
