/*
 * compile_shared.h - the parts of `deckhand compile` that make a module for GnuCOBOL, instead of an executable.
 */
#ifndef CLI_COMPILE_SHARED_H
#define CLI_COMPILE_SHARED_H

#include "cli/options.h"
#include "standalone/compilation.h"
#include "standalone/interface.h"

/* A zeroed SharedModule is empty. */
typedef struct SharedModule {
    char *stem; /* This is the output's name without its directory and its suffix. */
    CobolInterface interface;
    Bytes encoded_interface;
} SharedModule;

/* Refuses options that go only with --shared, or only without it. */
bool shared_module_check_options(const Options *options, Error *error);

/* Finds the names and reads the layouts of a program that has been analysed, and gives the compilation both. */
bool shared_module_describe(SharedModule *shared, const Options *options, Compilation *compilation, Error *error);

/* Makes the shared object in the empty `file`. */
bool shared_module_make(const SharedModule *shared, ByteSpan payload, Bytes *file, Error *error);

void shared_module_free(SharedModule *shared);

#endif
