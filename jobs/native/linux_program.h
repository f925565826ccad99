/*
 * linux_program.h - a step's program that is a file for Linux, in a library that the user has named with --native.
 *
 *     linux_step.h      runs one in a process of its own
 *     process.h         that process
 *     step_streams.h    SYSIN and SYSOUT as its standard input and output
 *     invocation.h      its arguments and its environment
 *     files/            its DDs: as plain files, and as the files of COBOL, which extfh/ asks for
 */
#ifndef JOBS_NATIVE_LINUX_PROGRAM_H
#define JOBS_NATIVE_LINUX_PROGRAM_H

#include "api/options.h"
#include "standalone/payload.h"

typedef enum LinuxProgramKind {
    LINUX_NO_PROGRAM, /* The step's program is for run_link() to find. */
    LINUX_EXECUTABLE,
    LINUX_COBOL_EXECUTABLE,
    LINUX_COBOL_MODULE,
    LINUX_COMPILED, /* `deckhand compile` has made the executable. Its payload is run as a guest, with no process. */
} LinuxProgramKind;

typedef struct LinuxProgram {
    LinuxProgramKind kind;
    char *path;
    Bytes contents;
    Payload payload; /* For LINUX_COMPILED, this points into the contents. */
} LinuxProgram;

/*
 * Seeks the options' `program`. A native library takes its turn among their `libraries` if it is one of them, and comes
 * after them otherwise, unless it is to replace the program. Fails for a program that cannot be run. The caller frees
 * the program either way.
 */
bool linux_program_find(LinuxProgram *program, const RunOptions *options, Error *error);
/* Fails if a module cannot be loaded, or lacks the program. A run finds that out in its own process. */
bool linux_program_check(const LinuxProgram *program, const RunOptions *options, Error *error);
void linux_program_free(LinuxProgram *program);

/* Returns the path in a value of --native, without its attributes. The caller frees it. */
char *linux_library_path(const char *value);

#endif
