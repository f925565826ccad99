/*
 * options.h - the command line, read by one table that also writes the help.
 */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <stdio.h>

#include "jit/jit.h"
#include "svc/system.h"

/* As bits, so that an option can belong to several. */
typedef enum CommandId { COMMAND_RUN = 1, COMMAND_DEBUG = 2, COMMAND_INSPECT = 4, COMMAND_ASM = 8 } CommandId;

typedef VEC(const char *) Strings;

/* Zero or null is what an option means when it is left out. The strings are the command line's own. */
typedef struct Options {
    Strings files;
    bool help;

    LinkOptions link;
    Strings libraries;
    SystemOptions system; /* without its module, library and hooks */
    Strings dds;

    JitOptions jit; /* without its program and names */
    bool stats;
    const char *trace; /* empty for standard error */
    Strings ranges_to_trace;
    Strings command_files;

    bool disassemble, graph, json;
    Strings ranges_to_show;

    Strings include_directories;
    const char *output, *listing, *sysparm;
} Options;

/* `arguments` follow the command's name, and end with a null. */
bool options_parse(Options *options, CommandId command, char **arguments, Error *error);
void options_free(Options *options);

void options_print_help(CommandId command, FILE *out);

#endif
