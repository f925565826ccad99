/* deckhand debug */
#include <signal.h>

#include "cli/commands.h"
#include "cli/job.h"
#include "cli/signals.h"
#include "debugger/monitor/monitor.h"
#include "support/file.h"
#include "support/text.h"

typedef struct Session {
    Job job;
    bool interrupted; /* by SIGINT, which the monitor has not heard of yet */
    int signal;       /* any other, of which deckhand is to die */
} Session;

static System *start(void *context, ProgramHooks hooks, Error *error)
{
    Session *session = context;
    return job_start(&session->job, hooks, error) ? session->job.system : NULL;
}

static int finish(void *context)
{
    Session *session = context;
    int status = job_finish(&session->job);
    if (session->job.options->stats)
        jit_report(session->job.jit, stderr);
    return status;
}

static void direct_signals(void *context, bool running)
{
    Session *session = context;
    signals_direct_to(running ? session->job.system : NULL);
}

static void take_signal(Session *session)
{
    int signal = signals_take();
    if (signal == SIGINT)
        session->interrupted = true;
    else if (signal)
        session->signal = signal;
}

static bool interrupted(void *context)
{
    Session *session = context;
    take_signal(session);
    bool was = session->interrupted;
    session->interrupted = false;
    return was;
}

static bool has_failed(const Session *session)
{
    return !session->job.jit || jit_has_failed(session->job.jit);
}

static bool terminated(void *context)
{
    Session *session = context;
    take_signal(session);
    return session->signal || has_failed(session);
}

static void report_jit(void *context, FILE *out)
{
    const Session *session = context;
    jit_report(session->job.jit, out);
}

static bool read_script(const char *path, Bytes *text, Error *error)
{
    Bytes raw = {0};
    bool read = file_read(path, &raw, error) &&
                (text_decode_all(raw.items, raw.count, text, error) || FAIL(error, "%s: %s", path, error->message));
    VEC_FREE(&raw);
    return read;
}

static int converse(Session *session, const Bytes *scripts, Error *error)
{
    const Job *job = &session->job;
    const MonitorHost host = {session,
                              start,
                              finish,
                              direct_signals,
                              interrupted,
                              terminated,
                              report_jit,
                              &job->line_tables,
                              trace_hooks(job->trace),
                              job->trace,
                              stdout};
    Monitor *monitor = monitor_open(&host, error);
    if (!monitor)
        return cannot_run(error);
    for (size_t i = 0; i < job->options->command_files.count; i++)
        monitor_run_script(monitor, job->options->command_files.items[i], &scripts[i]);
    monitor_converse(monitor);
    int status = monitor_close(monitor);
    if (terminated(session))
        return EXIT_CANNOT_RUN;
    return job_end_trace(&session->job, after_printing() ? EXIT_CANNOT_RUN : status);
}

int command_debug(const Options *options)
{
    const Strings *paths = &options->command_files;
    Session session = {0};
    Error error = {0};
    Bytes *scripts = alloc_zeroed(paths->count + 1, sizeof *scripts);
    bool ready = job_open(&session.job, options, &error);
    for (size_t i = 0; ready && i < paths->count; i++)
        ready = read_script(paths->items[i], &scripts[i], &error);
    int status = ready ? converse(&session, scripts, &error) : cannot_run(&error);
    for (size_t i = 0; i < paths->count; i++)
        VEC_FREE(&scripts[i]);
    free(scripts);
    job_close(&session.job);
    if (session.signal)
        signals_die_of(session.signal);
    return status;
}
