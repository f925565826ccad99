/*
 * tiering.h - moves blocks from the interpreter to baseline code to the compiler, as fast as the run can afford, and
 * runs their native code.
 *
 * This is the top of the policy. tiering_block_due(), tiering_run(), tiering_enter() and tiering_attend() are the
 * Translator's callbacks.
 */
#ifndef JIT_POLICY_TIERING_H
#define JIT_POLICY_TIERING_H

#include "jit/cache/disk_cache.h"
#include "jit/policy/baseline_queue.h"
#include "jit/policy/carried.h"
#include "jit/policy/compile_queue.h"
#include "jit/policy/leftovers.h"

/* Its members point at one another, so a Tiering must stay where it was initialised. */
typedef struct Tiering {
    PolicyContext context;
    BaselineQueue baseline_queue;
    CompileQueue compile_queue;
    Leftovers leftovers;
    uint64_t next_review;         /* The instruction count at which the counts of baseline code are next collected. */
    uint64_t interpreted_at_exit; /* The value of Machine.interpreted when native code last made an exit. */
    bool disk_cache_read;
    DiskCache disk_cache; /* This is set when the disk cache is read. */
    unsigned returns;     /* So many times has native code come to the return address of machine_call(). */
    CarriedCode carried;  /* This takes the disk cache's place in a stand-alone run. */
} Tiering;

void tiering_init(Tiering *tiering, Machine *m, const JitOptions *options);

/* Kills the compiler, and saves new translations in the disk cache. */
void tiering_save(Tiering *tiering);

/* Does what tiering_save() does, reaps the compiler, and uninstalls and frees everything. */
void tiering_finish(Tiering *tiering);

void tiering_block_due(Tiering *tiering, Block *block);
bool tiering_run(Tiering *tiering, Block *block);
bool tiering_enter(Tiering *tiering);
void tiering_attend(Tiering *tiering);

/* Returns whether the latest instruction to have run was in native code. */
static inline bool tiering_ran_natively(const Tiering *tiering)
{
    return tiering->interpreted_at_exit == tiering->context.m->interpreted;
}

#endif
