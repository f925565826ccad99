/*
 * cobol_step.h - the job step whose main program is the COBOL process, and the modules that it has called.
 *
 * All modules share one machine, as they would share an address space on the mainframe. So they have the same DDs, and
 * can pass each other addresses. A module is loaded as by LOAD at its first call, and deleted by CANCEL.
 */
#ifndef JACKET_COBOL_STEP_H
#define JACKET_COBOL_STEP_H

#include "cobol/libcob.h"
#include "libdeckhand/state.h"
#include "standalone/interface.h"
#include "standalone/payload.h"
#include "standalone/shared_object.h"

/* What is remembered of one argument of one routine. */
typedef struct ArgumentHistory {
    struct Mirror *latest; /* The argument last had this lasting mirror. */
    unsigned mirrors;      /* So many lasting mirrors have been made for it. */
    bool has_overrun;      /* The user has been told that the routine stores beyond it. */
} ArgumentHistory;

typedef struct CalledRoutine {
    struct CalledModule *module;
    const CallableName *callable;
    LibcobModule for_cancel; /* libcob knows the routine by this, if the next member is set. */
    bool is_known_to_libcob;
    ArgumentHistory *history; /* There is one for each argument that a call can have, or none before the first call. */
} CalledRoutine;

/* This is the `state` of a shared object's anchor. It lasts as long as the process. */
typedef struct CalledModule {
    Payload payload;
    CobolInterface interface;
    CalledRoutine *routines; /* There is one for each of the interface's names. */
    uint32_t size, entry;    /* These are the linked module's. */
    const Program *program;  /* This is the copy in guest storage, or null. */
    unsigned active_calls;
} CalledModule;

/* A zeroed CobolStep has not been started. It must not move afterwards. */
typedef struct CobolStep {
    deckhand_machine *machine;
    VEC(CalledModule *) modules; /* The first has settled the options and the dialect. */
    Dialect dialect;
} CobolStep;

/* Takes in the shared object that has this anchor, and sets its state. The first one starts the machine. */
bool cobol_step_add(CobolStep *step, ModuleAnchor *anchor, Error *error);

/* Brings a fresh copy of a module into guest storage. */
bool cobol_step_load(CobolStep *step, CalledModule *module, Error *error);
/* Deletes that copy, if there is one. */
void cobol_step_delete(CobolStep *step, CalledModule *module);

/* Completes the data sets and frees the machine. Returns false, after a message, if output is lost. */
bool cobol_step_end(CobolStep *step, bool has_failed);

#endif
