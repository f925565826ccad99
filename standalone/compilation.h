/*
 * compilation.h - makes the payload of a stand-alone executable from a program that has been linked.
 *
 *     compilation_begin_training(), a run, and compilation_end_training(), if there is to be a training run
 *     run_start(), and compilation_analyse()
 *     compilation_compile()
 *     compilation_make_payload()
 */
#ifndef STANDALONE_COMPILATION_H
#define STANDALONE_COMPILATION_H

#include "api/run.h"
#include "debugger/inspect/findings.h"
#include "jit/ahead/ahead.h"

typedef enum ProfileSource { PROFILE_FROM_NOWHERE, PROFILE_FROM_TRAINING, PROFILE_FROM_CACHE } ProfileSource;

/* Set the first three members, and leave the others zero. A compilation must not move. */
typedef struct Compilation {
    Run *run;
    unsigned cpu_level;     /* This is the level of the oldest processor that is to have compiled code. */
    const Strings *members; /* These are to be carried, whether or not the program is seen to fetch them. */

    ByteSpan interface; /* For a shared module, set this before the payload is made. */
    ProfileSource profile;
    Map fetched; /* The keys are the names of the modules that the training run has fetched. */
    AheadPlan plan;
    Debuggee debuggee;
    Findings findings;
    AheadCode code;
    VEC(const char *) carried; /* The names of the members in the payload. They last until the run is closed. */
} Compilation;

/* The run has been started with the options of ahead_prepare_training(). */
void compilation_begin_training(Compilation *compilation);
void compilation_end_training(Compilation *compilation);

/* Notes the modules that a training run has fetched. compilation_end_training() does this too. */
void compilation_note_fetched(Compilation *compilation);

/* Makes the findings, with all members. The run has been started afresh. Fails if one of `members` cannot be had. */
bool compilation_find_members(Compilation *compilation, Error *error);
/* Does that, and plans the code. */
bool compilation_analyse(Compilation *compilation, Error *error);

/* ahead_compile() explains `is_cancelled`. */
bool compilation_compile(Compilation *compilation, bool (*is_cancelled)(void), Error *error);

/* Appends the payload to the bytes. `sources` may be null, and `options` are the words for Payload.options. */
void compilation_make_payload(Compilation *compilation, Module *program, LineTables *sources, const Strings *options,
                              Bytes *bytes);

/* Call this before the run is closed. */
void compilation_free(Compilation *compilation);

#endif
