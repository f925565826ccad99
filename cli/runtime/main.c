/*
 * The entry point of deckhand-runtime. `deckhand compile` adds a payload to a copy of it, which then does what
 * `deckhand run` would do with that program.
 */
#include <strings.h>

#include "cli/commands.h"
#include "cli/invocation.h"
#include "standalone/executable.h"
#include "standalone/payload.h"

static Payload payload;
static size_t kept_natives; /* So many of the payload's options are --native. */

static bool check_options(const RunOptions *options, Error *error)
{
    const char *entry = options->link.entry;
    if (options->files.count > 0)
        return FAIL(error, "%s: this executable holds its program, and takes only options", options->files.items[0]);
    if (entry && (!payload.entry || strcasecmp(entry, payload.entry) != 0))
        return FAIL(error, "--entry: the program is linked already; give the option to deckhand compile");
    if (options->jit.engine == ENGINE_JIT || options->jit.ir_path)
        return FAIL(error, "--engine jit and --dump-ir need the compiler, which this executable does not start");
    return true;
}

static int run_payload(const Options *given)
{
    Error error = {0};
    if (!check_options(&given->run, &error))
        return cannot_run(&error);
    Options options = *given;
    /* The executable's own --native options take the place of those that it has kept, which stand first. */
    Strings *natives = &options.run.natives.libraries;
    if (natives->count > kept_natives)
        *natives = (Strings){.items = natives->items + kept_natives, .count = natives->count - kept_natives};
    payload_supply(&payload, &options.run);
    return command_run(&options);
}

static int invoke(int count, char **arguments)
{
    static const Subcommand command = {.id = COMMAND_RUN | COMMAND_WITHOUT_FILES,
                                       .run = run_payload,
                                       .summary = "run the mainframe program that deckhand " DECKHAND_VERSION
                                                  " has compiled into this file",
                                       .example = "--parm JUNE --dd MASTER=staff.txt --dd REPORT=june.txt"};
    VEC_EACH (word, &payload.options)
        if (strncmp(*word, "--native=", strlen("--native=")) == 0)
            kept_natives++;
    for (int i = 1; i < count; i++)
        VEC_PUSH(&payload.options, arguments[i]);
    VEC_PUSH(&payload.options, NULL);
    return invoke_command(&command, count > 0 ? arguments[0] : "", (char **)payload.options.items);
}

int main(int count, char **arguments)
{
    plug_closed_streams();
    ByteSpan bytes = executable_own_payload();
    if (!payload_is_at(bytes)) {
        complain("this runtime holds no program; 'deckhand compile' makes executables of it");
        return EXIT_CANNOT_RUN;
    }
    Error error = {0};
    int status = payload_decode(&payload, bytes, &error) ? invoke(count, arguments) : cannot_run(&error);
    payload_free(&payload);
    return status;
}
