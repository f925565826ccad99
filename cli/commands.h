/*
 * commands.h - the subcommands, each in a file of its own. They print their own messages and return the exit status.
 */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/options.h"

enum { EXIT_HIGHEST_RETURN_CODE = 253, EXIT_ABEND = 254, EXIT_CANNOT_RUN = 255 };

int command_run(const Options *options);
int command_debug(const Options *options);
int command_inspect(const Options *given);
int command_asm(const Options *options);

/* Prints the message and clears it. Returns EXIT_CANNOT_RUN. */
int cannot_run(Error *error);
/* Flushes standard output. Returns 0, or EXIT_CANNOT_RUN after a message. */
int after_printing(void);

#endif
