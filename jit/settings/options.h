/*
 * options.h - what the caller of jit_attach() chooses: the engine, the parameters, and what is to be shown and kept.
 */
#ifndef JIT_SETTINGS_OPTIONS_H
#define JIT_SETTINGS_OPTIONS_H

#include <stddef.h>

#include "jit/settings/optimisations.h"
#include "jit/settings/parameters.h"
#include "support/host.h"

typedef enum Engine {
    ENGINE_AUTO,   /* Code is interpreted, gets baseline code when warm, and is compiled in the background when hot. */
    ENGINE_JIT,    /* Each block is compiled before it first runs, and the guest waits for that. */
    ENGINE_INTERP, /* Nothing is translated, and the JIT only keeps the figures. */
    ENGINE_BASELINE, /* Each block gets baseline code before it first runs, and nothing is compiled. */
} Engine;

/* The size of the buffer for the name of a guest address, with its terminating null. */
enum { CODE_NAME_SIZE = 96 };

/*
 * Only `host` is required; zero is the default of every other member. What the pointers point at must outlive the Jit.
 */
typedef struct JitOptions {
    const Host *host; /* The host takes the warnings, and gives the environment and the compiler's path. */
    Engine engine;
    uint32_t disabled;              /* The optimisations that are off, from jit_parse_optimisations(). */
    JitParameterChanges parameters; /* The parameters that are changed, from jit_parse_parameter(). */
    bool no_cache;                  /* The disk cache is neither read nor written. */
    bool background;                /* The caller will try jit_claim_background() when the run has ended. */
    bool samples;                   /* Samples are taken of where the time goes, for jit_report(). */
    bool perf_map;                  /* Native code is named for perf, in /tmp/perf-PID.map. */
    const char *ir_path;            /* Each region's LLVM IR is written to this file, and the disk cache is not used. */

    /* A stand-alone run has neither a compiler nor a disk cache, but only the code that ahead_compile() has made. */
    bool is_standalone;
    const uint8_t *carried_code;
    size_t carried_code_size;

    /* The bytes of the program, by which its translations are found in the disk cache. */
    const uint8_t *program;
    size_t program_size;

    /* Names a guest address for people, such as "MAIN+00001C". Without this, addresses are shown in hexadecimal. */
    void (*name)(void *context, uint32_t address, char text[CODE_NAME_SIZE]);
    void *context;
} JitOptions;

/* Returns whether the engine translates each block before its first run, and so has no profile to go by. */
static inline bool jit_is_eager(const JitOptions *options)
{
    return options->engine == ENGINE_JIT || options->engine == ENGINE_BASELINE;
}

static inline bool jit_makes_baseline(const JitOptions *options)
{
    return !(options->disabled >> OPT_BASELINE & 1);
}

/* Names a guest address for people. */
static inline void jit_name_address(const JitOptions *options, uint32_t address, char text[CODE_NAME_SIZE])
{
    if (options->name)
        options->name(options->context, address, text);
    else
        (void)snprintf(text, CODE_NAME_SIZE, "%08X", address);
}

#endif
