/*
 * invocation.h - carries out one command: reads its options, prints its help, and catches its fatal failures.
 */
#ifndef CLI_INVOCATION_H
#define CLI_INVOCATION_H

#include "cli/options.h"

typedef struct Subcommand {
    const char *name;
    CommandId id;
    int (*run)(const Options *options);
    const char *operands, *summary, *example; /* The help is made of these. */
    const struct Executor *executor;          /* The options get this. It may be null. */
} Subcommand;

/* Call this first. A file that was opened in the place of a closed standard stream would get what is meant for that. */
void plug_closed_streams(void);

/* Returns the exit status. `typed` is what stands before the arguments, such as "deckhand run". */
int invoke_command(const Subcommand *command, const char *typed, char **arguments);

#endif
