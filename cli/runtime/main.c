/*
 * The entry point of deckhand-runtime. `deckhand compile` adds a payload to a copy of it, which then does what
 * `deckhand run` would do with that program.
 */
#include "cli/commands.h"
#include "cli/holder.h"
#include "standalone/executable.h"

static Payload payload;

static int run_payload(const Options *given)
{
    Error error = {0};
    Options options = *given;
    return holder_supply(&payload, &options.run, &error) ? command_run(&options) : cannot_run(&error);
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
    const char *summary = "run the mainframe program that deckhand " DECKHAND_VERSION " has compiled into this file";
    int status = payload_decode(&payload, bytes, &error)
                     ? holder_invoke(&payload, run_payload, summary, count, arguments)
                     : cannot_run(&error);
    payload_free(&payload);
    return status;
}
