/*
 * options.h - the command line, read by one table that also writes the help.
 */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <stdio.h>

#include "api/options.h"

/* Each command is a bit, so that an option can belong to several. */
typedef enum CommandId {
    COMMAND_RUN = 1,
    COMMAND_DEBUG = 2,
    COMMAND_INSPECT = 4,
    COMMAND_ASM = 8,
    COMMAND_LINK = 16,
    COMMAND_EXTRACT = 32,
    COMMAND_RECORDS = 64,
    COMMAND_JOB = 128,
    COMMAND_COMPILE = 256,
    COMMAND_WITHOUT_FILES =
        512,               /* This is added to a command that needs no file, as an executable that holds its program. */
    COMMAND_SERVER = 1024, /* The command serves an editor. */
    COMMAND_LSP = 2048,
    COMMAND_DECOMPILE = 4096,
} CommandId;

/* Each of the attributes that `link --reus` gives implies those before it. */
typedef enum Reusability {
    REUSABILITY_OF_PARTS,
    REUSABILITY_NONE,
    REUSABILITY_SERIAL,
    REUSABILITY_REENTERABLE,
    REUSABILITY_REFRESHABLE,
} Reusability;

/* Zero or null is what an option means when it is left out. The strings are the command line's own. */
typedef struct Options {
    bool help, list_jit_parameters; /* Either is printed in place of carrying out the command. */
    RunOptions run; /* The files and the options of linking and running, which `asm` and `inspect` take some of too. */
    const struct Executor *executor; /* Unless this is null, `run` and `job` leave it to run their programs. */

    bool no_background;    /* Nothing is compiled after the run. */
    bool confine;          /* The host is to confine the program to the files that options name. */
    bool stats;            /* `run` and `debug` print the JIT's figures at the end. */
    Strings command_files; /* `debug` runs these scripts first. */

    uint32_t max_rc;    /* `run` and `job` exit with 0 for a return code up to this. */
    const char *result; /* They write how they have ended to this file. */

    /* JobOptions explains the first five of these. */
    Strings procedure_libraries, settings, layouts;
    const char *spool, *restart;
    const char *step_to_debug; /* `job` runs this step under the monitor. */
    unsigned from_job;         /* `job` begins at the job of this number in its file. */
    bool check;                /* `job` runs nothing. */

    /* The form of what `inspect` prints, and the ranges to which it is limited. */
    bool disassemble, graph, json;
    Strings ranges_to_show;

    Reusability reusability; /* `link` gives the module this attribute. */
    bool map;                /* `link` prints a map of the module. */
    bool as_text;            /* `extract` writes text as lines of UTF-8. */

    bool train;         /* `compile` runs the program once for a profile. */
    bool exact;         /* `decompile`, which has that option and the next too, keeps all registers exact. */
    Strings members;    /* It includes these modules, beside those that the program is seen to fetch. */
    unsigned cpu_level; /* It compiles for processors from this level on. */
    bool shared;        /* It makes a module for GnuCOBOL. */
    Strings arguments;  /* These are the layouts of that module's arguments. */

    /* The files that `asm` writes. `link`, `compile` and `extract` have an output too. */
    const char *output, *listing;

    /* The form of what `records` prints. It uses `json` and `ranges_to_show` too. */
    const char *layout;
    bool csv, with_descriptors;
} Options;

/* Reads the arguments that follow the command's name, which end with a null. `options` starts as the defaults. */
bool options_parse(Options *options, CommandId command, char **arguments, Error *error);
void options_free(Options *options);

void options_print_help(CommandId command, FILE *out);

#endif
