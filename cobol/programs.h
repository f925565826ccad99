/*
 * programs.h - calls GnuCOBOL programs from a process that may not be one itself.
 *
 * The first user starts libcob unless the process has, and the last user then ends it, which closes COBOL's files. One
 * thread at a time is in COBOL, and any other waits here until that call has ended.
 */
#ifndef COBOL_PROGRAMS_H
#define COBOL_PROGRAMS_H

#include <setjmp.h>

#include "cobol/libcob.h"

/* The process can have so many names for cobol_offer(). */
enum { MOST_OFFERED_NAMES = 64, COBOL_FAILURE_SIZE = 512 };

/* This calls cob_init() as the process needs it to be called. */
typedef void CobolStarter(void (*init)(int count, char **arguments));

/* Counts one more user, of the module that has been loaded from this path. It stays loaded until the last has left. */
bool cobol_join(const char *path, CobolStarter *start, Error *error);
void cobol_leave(void);

/* Makes a COBOL program's CALL of this name come to ProgramCall.call_back. */
bool cobol_offer(const char *name, Error *error);

/* Puts a program into its initial state and closes its files, as CANCEL does, unless a COBOL program is running. */
void cobol_cancel(const char *name);

/* A COBOL program's CALL of a name that has been offered. */
typedef struct OfferedCall {
    const char *name;
    size_t count;
    LibcobField *const *fields; /* One is null if libcob cannot describe it. */
    uint8_t *const *addresses;  /* These are what the program has passed. */
    int return_code;
} OfferedCall;

typedef struct ProgramCall ProgramCall;
struct ProgramCall {
    void *entry;
    size_t count;
    LibcobField *fields; /* Each has the address and the size of an argument. */

    /* If this returns false, the COBOL programs of the call are left where they stand. */
    bool (*call_back)(ProgramCall *call, OfferedCall *offered);
    /* Calls in progress must end in the opposite order. They do not if they come from several tasks of one machine. */
    const void *machine, *task;
    struct NativeCall *origin; /* This is the guest's side of the call. */
    bool refuses_stop_run;     /* STOP RUN is a failure. Otherwise it ends libcob, and calls exit(). */

    int return_code;
    char failure[COBOL_FAILURE_SIZE];

    /* These are for programs.c. */
    ProgramCall *outer;
    jmp_buf escape;
};

typedef enum ProgramEnding {
    COBOL_RETURNED, /* ProgramCall.return_code has its RETURN-CODE. */
    COBOL_FAILED,   /* ProgramCall.failure says why, as with one of libcob's runtime errors. */
    COBOL_LEFT,     /* A call back has returned false. */
} ProgramEnding;

/* The caller must be a user. */
ProgramEnding cobol_call(ProgramCall *call);

/* The rest is for code that a COBOL program has called. This returns the innermost call in progress, or null. */
const ProgramCall *cobol_innermost_call(void);
/* Ends that call with COBOL_LEFT. */
_Noreturn void cobol_abandon_call(void);
/* Tells whether cobol_call() has made the outermost call of all, in this copy of deckhand or in another. */
bool cobol_is_under_deckhand(const Libcob *found);

#endif
