/*
 * options.h - all that describes one run of a program, whoever asks for it.
 */
#ifndef API_OPTIONS_H
#define API_OPTIONS_H

#include "jit/jit.h"
#include "loader/linker/link.h"
#include "svc/step/options.h"

typedef VEC(const char *) Strings;

struct Run;

/* A program that has been linked earlier. `supply` sets the run's module, and may add to its library and line tables.
 */
typedef struct LinkedProgram {
    const void *context;
    bool (*supply)(const void *context, struct Run *run, Error *error);
    /* A program that has its own way of being run sets these three, which take the place of the usual ones. */
    bool (*execute)(struct Run *run, Error *error);
    void (*report_abend)(const struct Run *run, FILE *out);
    void (*report_figures)(const struct Run *run, FILE *out);
} LinkedProgram;

/* A C function that the host has defined as a native routine. */
typedef struct NativeDefinition {
    char name[NAME_SIZE];
    bool replaces;
    void *function, *context;
} NativeDefinition;

typedef struct NativeOptions {
    Strings libraries; /* The shared libraries and directories, each as PATH[,ATTR...]. */
    VEC(NativeDefinition) definitions;
    const struct NativeBinding *binding; /* This must be given if either of those is. */
    struct deckhand_machine *machine;    /* The machine whose run this is, or null. */
} NativeOptions;

/*
 * Zero or null is the default for each member but `host`, and one of `files`, `inputs` and `program`. The options, and
 * all that they point at, must outlive the run.
 */
typedef struct RunOptions {
    const Host *host;

    Strings files;           /* The decks, modules, containers and sources that make up the program. */
    const LinkInput *inputs; /* These follow the files, and may be in memory. */
    size_t input_count;
    const char *program; /* Without files, the program is the member or the utility of this name. */
    Strings libraries;   /* The directories and containers in which members are sought. */
    Strings zaps;        /* The files of patches, in the statements of AMASPZAP. */
    NativeOptions natives;
    LinkOptions link;
    LinkedProgram linked; /* If this is given, it takes the place of the files. */

    Strings include_directories; /* The directories in which the assembler seeks macros and COPY members. */
    const char *sysparm;         /* The value of &SYSPARM in source. */
    const char *zvsam;           /* The value of &SYSZVSAM, or null for 1. */
    bool writes_punched_files;   /* What source punches to files is written. Otherwise there is only a warning. */

    Strings dds;      /* The data sets, each as NAME=PATH[,ATTR...]. */
    StepOptions step; /* The run fills in its host, module, libraries and DDs. */
    JitOptions jit;   /* The run fills in its host, program and names. */

    const char *trace;       /* The file to trace into; "" for the host's error stream, or null for no trace. */
    Strings ranges_to_trace; /* The ranges to which the trace is limited. Giving one asks for a trace too. */
} RunOptions;

/* Frees the lists of options that have been gathered one by one, but not the strings in them. */
static inline void run_options_free(RunOptions *options)
{
    VEC_FREE(&options->files);
    VEC_FREE(&options->libraries);
    VEC_FREE(&options->zaps);
    VEC_FREE(&options->natives.libraries);
    VEC_FREE(&options->natives.definitions);
    VEC_FREE(&options->include_directories);
    VEC_FREE(&options->dds);
    VEC_FREE(&options->ranges_to_trace);
}

#endif
