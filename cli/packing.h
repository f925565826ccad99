/*
 * packing.h - what `compile` and `decompile` share, since each packs a program into something that runs by itself.
 */
#ifndef CLI_PACKING_H
#define CLI_PACKING_H

#include "cli/options.h"
#include "standalone/compilation.h"

/* Refuses the options that only a training run could use, if there is to be none. */
bool packing_check_options(const Options *options, Error *error);
/* Refuses an output that is any of the files which the program has been made of so far. */
bool packing_check_output(const char *output, const Run *run, Error *error);
/* Refuses a patch for a module that is not packed, which would be lost without a word. */
bool packing_check_zaps(const Run *run, Error *error);

/* Lists the options that describe the program and not one run of it, as words for the executable to keep. */
Strings packing_kept_options(const RunOptions *options, bool is_shared);
void packing_free_options(Strings *words);

/* Runs a program that has been started for a profile. After a signal the process dies of it. */
bool packing_train(const Options *options, Run *run, Error *error);

#endif
