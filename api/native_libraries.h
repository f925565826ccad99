/*
 * native_libraries.h - the native routines of one run: the functions that its host has defined, and those of the
 * libraries and directories that --native names. A name means the first function that has it, in that order.
 */
#ifndef API_NATIVE_LIBRARIES_H
#define API_NATIVE_LIBRARIES_H

#include "api/native_files.h"
#include "api/native_options.h"
#include "cobol/programs.h"
#include "support/debug_info.h"
#include "svc/task/native_calls.h"

typedef struct NativeFunction {
    NativeRoutine routine; /* This is first, so a pointer to it is one to the function. */
    void *address;
    void *context;              /* This is what the host has defined the function with, or null. */
    const NativeFile *file;     /* This is null if the host has defined the function. */
    const NativeOption *option; /* This one names the file or its directory. */

    /* A COBOL program gets these at its first call in a job step. */
    const NativeSignature *signature;
    CobolConversions conversions;
    bool has_joined_cobol; /* It counts as a user of cobol/programs.h. */
} NativeFunction;

typedef struct NativeLibraries NativeLibraries;

/* The part of libdeckhand that gives a C function its machine, and that deals with the process for any routine. */
struct NativeBinding {
    /* Calls the function, as NativeRoutines.run does. */
    void (*run)(NativeLibraries *libraries, const NativeFunction *function, NativeCall *call);
    /* Frees NativeLibraries.lent_machine. */
    void (*free_machine)(struct deckhand_machine *machine);
    const char *(*version)(void);
    void (*flush_output)(void); /* This is NativeRoutines.flush_output. */
    CobolStarter *start_cobol;
};

/* A NativeSource is what one --native names. */
typedef struct NativeSource {
    NativeOption option;
    NativeFile *file; /* This is null for a directory. */
} NativeSource;

struct NativeLibraries {
    const RunOptions *options;
    const LineTables *line_tables; /* A layout may be a DSECT of these. */
    NativeRoutines routines;       /* This is what the loader and the supervisor see. */
    VEC(NativeSource) sources;
    VEC(NativeFile *) files; /* These are all that have been loaded, from directories too. */
    Map functions;           /* A name that has been sought leads to its NativeFunction, or to null. */

    /* Unless the run is a machine's own, the binding makes this for the functions, and it lasts as long as the step. */
    struct deckhand_machine *lent_machine;
};

/* Loads the libraries. It gives null if the options have no native routines, and must be closed whatever the result. */
bool native_libraries_open(NativeLibraries **libraries, const RunOptions *options, const LineTables *line_tables,
                           Error *error);
/* The functions below do nothing with a null pointer. */
void native_libraries_close(NativeLibraries *libraries);

/* Reads the layouts of all arguments, so that a bad one is found before the program runs. */
bool native_libraries_read_layouts(const NativeLibraries *libraries, const Codepage *page, Error *error);

/* Forgets a job step that has been finished or destroyed, and cancels the COBOL programs that it has called. */
void native_libraries_end_step(NativeLibraries *libraries);

/* Warns of each routine that was to replace another, and whose name no module has had. */
void native_libraries_warn_of_unused(const NativeLibraries *libraries);

/* Finds a function by its name in capitals. */
Lookup native_libraries_find(NativeLibraries *libraries, const char *name, NativeFunction **function, Error *error);

#endif
