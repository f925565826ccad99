#include "cli/invocation.h"

#include <fcntl.h>
#include <unistd.h>

#include "cli/native_endings.h"
#include "cli/signals.h"
#include "cli/status.h"
#include "libdeckhand/routines.h"
#include "support/fatal.h"

void plug_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            _exit(EXIT_CANNOT_RUN);
}

typedef struct Invocation {
    const Subcommand *command;
    const char *typed;
    char **arguments;
    int status;
} Invocation;

static void print_help(const Subcommand *command, const char *typed)
{
    printf("Usage: %s [options]", typed);
    if (command->operands)
        printf(" %s", command->operands);
    printf("\n       %s\n\nOptions:\n", command->summary);
    options_print_help(command->id, stdout);
    printf("\nExample:\n  %s %s\n", typed, command->example);
}

static void run_command(void *context)
{
    Invocation *invocation = context;
    const Subcommand *command = invocation->command;
    Host host = host_of_process();
    host.break_blocked_call = signals_break_blocked_call;
    Options options = {.run.host = &host, .run.natives.binding = &embedding_binding, .executor = command->executor};
    Error error = {0};
    if (!options_parse(&options, command->id, invocation->arguments, &error)) {
        error_format(&error, "%s (see '%s --help')", error.message, invocation->typed);
        invocation->status = cannot_run(&error);
    } else if (options.help) {
        print_help(command, invocation->typed);
        invocation->status = after_printing();
    } else if (options.list_jit_parameters) {
        jit_list_parameters(stdout);
        invocation->status = after_printing();
    } else {
        host.confined = options.confine;
        options.run.writes_punched_files = (command->id & (COMMAND_ASM | COMMAND_RUN | COMMAND_DEBUG)) != 0;
        if (options.run.natives.libraries.count > 0)
            native_endings_catch();
        invocation->status = command->run(&options);
    }
    options_free(&options);
}

int invoke_command(const Subcommand *command, const char *typed, char **arguments)
{
    Invocation invocation = {.command = command, .typed = typed, .arguments = arguments};
    Error error = {0};
    return fatal_guard(run_command, &invocation, &error) ? invocation.status : cannot_run(&error);
}
