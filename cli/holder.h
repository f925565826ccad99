/*
 * holder.h - the command line of an executable that holds its program, as those of `compile` and `decompile` do.
 */
#ifndef CLI_HOLDER_H
#define CLI_HOLDER_H

#include "cli/invocation.h"
#include "standalone/payload.h"

/* Reads the payload's options and then the user's, as those of `run`, and returns the exit status of `run`. */
int holder_invoke(Payload *payload, int (*run)(const Options *options), const char *summary, int count,
                  char **arguments);

/* Makes the options those of a run of the payload's program. Fails if one of them cannot apply to that. */
bool holder_supply(const Payload *payload, RunOptions *options, Error *error);

#endif
