/*
 * profile.h - learns from runs of a program what analysis cannot: where its branches by a register go, and which of its
 * instructions it changes.
 */
#ifndef DECOMPILER_PROFILE_H
#define DECOMPILER_PROFILE_H

#include "api/run.h"
#include "decompiler/recover/recovery_state.h"

/* Watches one run of the interpreter. It must not move while the run goes on. */
typedef struct ProfileRecorder {
    RunProfile *profile;
    Machine *m;
    uint32_t origin, size;
    uint8_t *loaded; /* The module had these bytes when it was loaded. */
    Map seen;
} ProfileRecorder;

/* The run has been started with ENGINE_INTERP, and has not run. */
void profile_begin_recording(ProfileRecorder *recorder, RunProfile *profile, const Run *run);
void profile_end_recording(ProfileRecorder *recorder);

/* Adds what the translations of earlier runs show. Returns false if the cache has none. */
bool profile_read_cache(RunProfile *profile, const Run *run);

void profile_free(RunProfile *profile);

#endif
