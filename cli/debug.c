/* `deckhand debug`: links the files, and runs the program under the monitor, with Ctrl-C as its interrupt. */
#include <signal.h>

#include "cli/commands.h"
#include "cli/execution.h"
#include "cli/signals.h"
#include "debugger/monitor/monitor.h"
#include "support/file.h"
#include "support/text_file.h"

/* A DebugCommand owns the run, and is the context of all calls from the debugging session and from the monitor. */
typedef struct DebugCommand {
    const Options *options;
    Run run;
    ProgramOutcome outcome;
    bool has_status;  /* The program's end makes the exit status, as it does not in a job or under an editor. */
    bool interrupted; /* SIGINT has come, and the session has not heard of it yet. */
    int fatal_signal; /* Another signal has come, of which deckhand is to die. It is 0 if none has. */
} DebugCommand;

static Task *start(void *context, Error *error)
{
    DebugCommand *command = context;
    /* A signal must not reach the address space that is about to be destroyed. */
    signals_direct_to(NULL);
    command->outcome = (ProgramOutcome){.ending = ENDING_STOPPED};
    if (!run_start(&command->run, error))
        return NULL;
    signals_direct_to_debugged(command->run.space);
    return command->run.space->running;
}

static void set_running(void *context, bool running)
{
    DebugCommand *command = context;
    signals_direct_to_debugged(running ? command->run.space : NULL);
    /* The trace of a run belongs before what the monitor says of its stop. */
    if (!running && command->run.trace)
        trace_flush(command->run.trace);
}

static void note_signal(DebugCommand *command)
{
    int signal = signals_take();
    if (signal == SIGINT)
        command->interrupted = true;
    else if (signal)
        command->fatal_signal = signal;
}

static bool take_interrupt(void *context)
{
    DebugCommand *command = context;
    note_signal(command);
    bool interrupted = command->interrupted;
    command->interrupted = false;
    return interrupted;
}

static bool terminated(void *context)
{
    DebugCommand *command = context;
    note_signal(command);
    /* A run whose restart has failed has no JIT. */
    return command->fatal_signal || !command->run.jit || jit_has_failed(command->run.jit);
}

static int finish(void *context)
{
    DebugCommand *command = context;
    command->outcome = outcome_after_finishing(&command->run);
    int status = command->has_status ? status_of_outcome(command->outcome, 0) : 0;
    if (command->options->stats)
        jit_report(command->run.jit, stderr);
    return status;
}

static void report_jit(void *context, FILE *out)
{
    const DebugCommand *command = context;
    jit_report(command->run.jit, out);
}

/* A script in EBCDIC is read in the run's code page. */
static bool read_script(const RunOptions *options, const char *path, Bytes *text, Error *error)
{
    Codepage page;
    Bytes raw = {0};
    bool succeeded = codepage_open(&page, options->step.codepage ? options->step.codepage : "037", error) &&
                     file_read_input(options->host, path, &raw, error);
    if (succeeded && !text_file_to_utf8(&page, raw.items, raw.count, text, error))
        succeeded = FAIL_AGAIN(error, "%s: %s", path, error->message);
    VEC_FREE(&raw);
    return succeeded;
}

/* Links the program and hands it to a front end. Returns false if deckhand itself has failed in anything. */
static bool hand_over(DebugCommand *command, const RunOptions *program, DebugFrontEnd *front_end, void *context,
                      Execution *execution)
{
    const DebuggedRun debugged = {
        .run = &command->run,
        .owner = {.start = start,
                  .set_running = set_running,
                  .take_interrupt = take_interrupt,
                  .terminated = terminated,
                  .context = command,
                  .sources = &command->run.line_tables},
        .monitor = {
            .host = program->host, .out = stdout, .finish = finish, .report_jit = report_jit, .context = command}};
    Error error = {0};
    bool has_begun = run_link(&command->run, program, &error) && front_end(context, &debugged, &error);
    if (!has_begun)
        command->outcome = outcome_of_failure(&command->run, &error);
    bool is_sound = has_begun && !terminated(command) && end_trace(&command->run);

    *execution = (Execution){.outcome = command->outcome, .signal = command->fatal_signal};
    if (command->run.module)
        memcpy(execution->program, command->run.module->name, NAME_SIZE);
    signals_direct_to(NULL);
    run_close(&command->run);
    return is_sound;
}

Execution debug_program_by(DebugFrontEnd *front_end, void *context, const Options *options, const RunOptions *program)
{
    DebugCommand command = {.options = options};
    Execution execution;
    if (!hand_over(&command, program, front_end, context, &execution) && execution.outcome.ending == ENDING_ENDED)
        execution.outcome.ending = ENDING_FAILED;
    return execution;
}

typedef struct Conversation {
    const Options *options;
    int status;
} Conversation;

/* This front end carries out the scripts, and then the commands on standard input. */
static bool converse(void *context, const DebuggedRun *debugged, Error *error)
{
    Conversation *conversation = context;
    const Strings *paths = &conversation->options->command_files;
    /* All scripts are read first, so that a missing one is found before the program has done anything. */
    Bytes *scripts = alloc_zeroed(paths->count, sizeof *scripts);
    bool ready = true;
    for (size_t i = 0; ready && i < paths->count; i++)
        ready = read_script(&conversation->options->run, paths->items[i], &scripts[i], error);
    DebugSession *session = ready ? debug_session_open(&debugged->owner, error) : NULL;
    if (session) {
        Monitor *monitor = monitor_open(session, &debugged->monitor);
        for (size_t i = 0; i < paths->count; i++)
            monitor_run_script(monitor, paths->items[i], &scripts[i]);
        monitor_converse(monitor);
        conversation->status = monitor_close(monitor);
        if (!debug_session_is_over(session) && after_printing() != 0)
            conversation->status = EXIT_CANNOT_RUN;
        debug_session_close(session);
    }
    for (size_t i = 0; i < paths->count; i++)
        VEC_FREE(&scripts[i]);
    free(scripts);
    return session != NULL;
}

Execution debug_program(const Options *options, const RunOptions *program, int *status)
{
    DebugCommand command = {.options = options, .has_status = status != NULL};
    Conversation conversation = {.options = options};
    Execution execution;
    bool is_sound = hand_over(&command, program, converse, &conversation, &execution);
    if (status)
        *status = is_sound ? conversation.status : EXIT_CANNOT_RUN;
    return execution;
}

int command_debug(const Options *options)
{
    int status;
    Execution execution = debug_program(options, &options->run, &status);
    if (execution.signal)
        signals_die_of(execution.signal);
    return status;
}
