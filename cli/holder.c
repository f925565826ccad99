#include "cli/holder.h"

#include <strings.h>

static size_t kept_natives; /* So many of the payload's options are --native. */

int holder_invoke(Payload *payload, int (*run)(const Options *options), const char *summary, int count,
                  char **arguments)
{
    const Subcommand command = {.id = COMMAND_RUN | COMMAND_WITHOUT_FILES,
                                .run = run,
                                .summary = summary,
                                .example = "--parm JUNE --dd MASTER=staff.txt --dd REPORT=june.txt"};
    VEC_EACH (word, &payload->options)
        if (strncmp(*word, "--native=", strlen("--native=")) == 0)
            kept_natives++;
    for (int i = 1; i < count; i++)
        VEC_PUSH(&payload->options, arguments[i]);
    VEC_PUSH(&payload->options, NULL);
    return invoke_command(&command, count > 0 ? arguments[0] : "", (char **)payload->options.items);
}

bool holder_supply(const Payload *payload, RunOptions *options, Error *error)
{
    const char *entry = options->link.entry;
    if (options->files.count > 0)
        return FAIL(error, "%s: this executable holds its program, and takes only options", options->files.items[0]);
    if (entry && (!payload->entry || strcasecmp(entry, payload->entry) != 0))
        return FAIL(error, "--entry: the program is linked already; give the option to deckhand compile or decompile");
    if (options->jit.engine == ENGINE_JIT || options->jit.ir_path)
        return FAIL(error, "--engine jit and --dump-ir need the compiler, which this executable does not start");
    /* The executable's own --native options take the place of those that it has kept, which stand first. */
    Strings *natives = &options->natives.libraries;
    if (natives->count > kept_natives)
        *natives = (Strings){.items = natives->items + kept_natives, .count = natives->count - kept_natives};
    payload_supply(payload, options);
    return true;
}
