/* `deckhand dap`: serves an editor, and carries out its launch as `run` or `job` with the editor in control. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/execution.h"
#include "cli/invocation.h"
#include "cli/signals.h"
#include "editor/dap/adapter.h"
#include "editor/dap/macro/macro_target.h"
#include "editor/dap/program/program_target.h"

typedef struct DapCommand {
    DapAdapter *adapter;
    const DapLaunch *launch;
    bool is_watched; /* The program that is running is one that the user wants to debug. */
} DapCommand;

static bool debug_in_editor(void *context, const DebuggedRun *debugged, Error *error)
{
    const DapCommand *command = context;
    const ProgramTargetOptions options = {.debugs = command->is_watched && !command->launch->no_debug,
                                          .stops_on_entry =
                                              command->launch->stops_on_entry && !run_is_native(debugged->run)};
    return dap_debug_program(command->adapter, &options, &debugged->owner, &debugged->monitor, error);
}

static Execution execute_for_editor(void *context, const Options *options, const RunOptions *program, bool is_watched)
{
    DapCommand *command = context;
    command->is_watched = is_watched;
    return debug_program_by(debug_in_editor, command, options, program);
}

/* An assembly ends with its highest severity, as if that were a program's return code. */
static Execution trace_for_editor(void *context, const Options *options, const RunOptions *program, bool is_watched)
{
    (void)options, (void)is_watched;
    const DapCommand *command = context;
    bool stops_on_entry = command->launch->stops_on_entry && !command->launch->no_debug;
    Severity severity;
    Error error = {0};
    if (dap_trace_macros(command->adapter, program, stops_on_entry, &severity, &error))
        return (Execution){.outcome = {.ending = ENDING_ENDED, .code = severity}};
    cannot_run(&error);
    return (Execution){.outcome.ending = ENDING_FAILED};
}

static bool has_quit(void *context)
{
    const DapCommand *command = context;
    dap_poll(command->adapter);
    return dap_is_quitting(command->adapter);
}

static bool redirect_input(const char *path, Error *error)
{
    /* Opening a named pipe must not block the adapter. */
    int input = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (input < 0)
        return FAIL(error, "\"stdin\": %s: %s", path, strerror(errno));
    fcntl(input, F_SETFL, 0);
    dup2(input, STDIN_FILENO);
    close(input);
    return true;
}

static bool prepare_process(const DapLaunch *launch, Error *error)
{
    if (launch->directory && chdir(launch->directory) != 0)
        return FAIL(error, "\"cwd\": %s: %s", launch->directory, strerror(errno));
    /* The editor knows the sources by this path, even if it leads through a link. */
    if (launch->directory)
        setenv("PWD", launch->directory, 1);
    const char *name = NULL;
    const json_t *value = NULL;
    json_object_foreach (launch->environment, name, value) {
        if (json_is_null(value))
            unsetenv(name);
        else
            setenv(name, json_string_value(value), 1);
    }
    return redirect_input(launch->input ? launch->input : "/dev/null", error);
}

/* Returns the command line that a launch stands for, which ends with a null. */
static Strings words_of(const DapLaunch *launch, const char *program)
{
    Strings words = {0};
    VEC_PUSH(&words, program);
    if (launch->step) {
        VEC_PUSH(&words, "--debug");
        VEC_PUSH(&words, launch->step);
    }
    for (size_t i = 0; i < json_array_size(launch->words); i++)
        VEC_PUSH(&words, json_string_value(json_array_get(launch->words, i)));
    VEC_PUSH(&words, NULL);
    return words;
}

static int carry_out(DapCommand *command)
{
    const DapLaunch *launch = command->launch;
    Error error = {0};
    if (launch->macro_trace && launch->is_job)
        error_format(&error, "\"macroTrace\" traces assembler source, and not a job");
    if (error.message || !prepare_process(launch, &error))
        return cannot_run(&error);
    const Executor executor = {.execute = launch->macro_trace ? trace_for_editor : execute_for_editor,
                               .must_stop = has_quit,
                               .context = command};
    Subcommand subcommand = {.id = launch->is_job ? COMMAND_JOB : COMMAND_RUN,
                             .run = launch->is_job ? command_job : command_run,
                             .summary = "as a launch in an editor, whose \"args\" may be these options",
                             .example = "--lib loadlib",
                             .executor = &executor};

    /* A file whose name begins with a hyphen must not be taken for an option. */
    char *program = alloc_format(*launch->program == '-' ? "./%s" : "%s", launch->program);
    Strings words = words_of(launch, program);
    int status = invoke_command(&subcommand, launch->is_job ? "deckhand job" : "deckhand run", (char **)words.items);
    (void)fflush(stdout);
    VEC_FREE(&words);
    free(program);
    return status;
}

/* Puts a pipe in the place of a standard stream, and gives its other end. */
static bool capture(int stream, int *reading_end)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    *reading_end = ends[0];
    return fcntl(ends[0], F_SETFL, O_NONBLOCK) == 0 && dup2(ends[1], stream) >= 0 && close(ends[1]) == 0;
}

/* Moves the protocol to descriptors of its own, so that nothing in the process can disturb it by a standard stream. */
static bool take_streams(DapStreams *streams, Error *error)
{
    streams->from_editor = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    streams->to_editor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    if (streams->from_editor < 0 || streams->to_editor < 0 || !capture(STDOUT_FILENO, &streams->output) ||
        !capture(STDERR_FILENO, &streams->error))
        return FAIL(error, "cannot set up the streams: %s", strerror(errno));
    return true;
}

int command_dap(const Options *options)
{
    Error error = {0};
    if (options->run.files.count > 0) {
        error_format(&error, "dap takes no file; the editor names the program in its launch request");
        return cannot_run(&error);
    }
    int own_error_stream = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    DapStreams streams;
    DapCommand command = {.adapter =
                              take_streams(&streams, &error) ? dap_open(&streams, signals_have_come, &error) : NULL};
    if (command.adapter) {
        while ((command.launch = dap_await_launch(command.adapter))) {
            int status = carry_out(&command);
            dap_end_launch(command.adapter, status, status == EXIT_CANNOT_RUN);
        }
        dap_close(command.adapter);
    }
    dup2(own_error_stream, STDERR_FILENO);
    return error.message ? cannot_run(&error) : 0;
}
