/*
 * state.h - the Jit object, for the files of this folder.
 */
#ifndef JIT_STATE_H
#define JIT_STATE_H

#include "jit/cache.h"
#include "jit/jit.h"
#include "jit/sampler.h"
#include "jit/worker.h"

/* When things happen. Runs are those of one block; instructions are all that have been interpreted. */
enum {
    /* A block is looked at after 1, 4, 16... runs, and then at this interval. */
    LONGEST_INTERVAL = 1024,
    HOT_RUNS = 200,
    /* A region takes in blocks that run once for this many runs of its head; fewer if many blocks are waiting. */
    RAREST = 2000,
    RAREST_IN_HASTE = 8,
    LONG_QUEUE = 64,
    MOST_HEADS = 64,
    /* Before these, reading the cache or starting the compiler would cost a program more than it could gain. */
    INSTRUCTIONS_FOR_CACHE = 100000,
    INSTRUCTIONS_FOR_COMPILER = 300000,
    INSTRUCTIONS_WHEN_WARM = 1500000,
    NANOSECONDS_FOR_COMPILER = 3000000,
    /* A region is made again, with less assumed, after these many exits of the kind. */
    MOST_FAILED_GUARDS = 64,
    MOST_REFUSALS = 20000,
    DEFAULT_CODE_LIMIT = 64 << 20,
};

typedef struct Candidate {
    uint32_t address;
    uint8_t amode;
} Candidate;

struct Jit {
    Machine *m;
    JitOptions options;
    Stock stock;
    Worker worker;
    Sampler sampler;
    VEC(Candidate) candidates;
    bool cache_read, cache_outdated;
    CacheKey key;
    bool long_running;            /* enough to be worth starting the compiler */
    bool broken;                  /* the compiler has failed and is not asked again */
    uint64_t interpreted_at_exit; /* Machine.interpreted when translated code last made an exit */
    FILE *ir, *perf_map;

    uint64_t started, compilations, compile_nanoseconds, compiler_kilobytes;
    uint64_t exits[EXIT_REASONS];
};

static inline void jit_name(const Jit *jit, uint32_t address, char text[PLACE_NAME_SIZE])
{
    if (jit->options.name)
        jit->options.name(jit->options.context, address, text);
    else
        (void)snprintf(text, PLACE_NAME_SIZE, "%08X", address);
}

/* tiering.c: the Translator's callbacks. */
void jit_warm(void *context, Block *block);
bool jit_run(void *context, Block *block);
void jit_attend(void *context);

#endif
