/*
 * leftovers.h - plans regions for the warm code that a run has not had compiled, to be compiled after the run.
 *
 * Most are planned when the run has ended, in a copy of its process, so that the run does not wait for them. Code that
 * the program frees or overlays would be gone by then, so it is planned just before, within a share of the run's time.
 */
#ifndef JIT_POLICY_LEFTOVERS_H
#define JIT_POLICY_LEFTOVERS_H

#include "jit/cache/background_job.h"
#include "jit/policy/hot_blocks.h"

/* A program's working storage is among the last that it frees, so only this many areas are remembered. */
enum { FREED_AREAS_REMEMBERED = 256 };

typedef struct Leftovers {
    HotBlocks *hot;
    CompileRequests requests;
    TranslationDigests superseded; /* The requests replace these compiled translations. */
    size_t request_bytes;          /* The memory that the requests' copies of pages take. */
    uint64_t instructions; /* The number of instructions that the requests' blocks have run without compiled code. */
    Map planned;           /* The keys are digests of the blocks in the requests, by their addresses and their bytes. */
    uint64_t spent;        /* The nanoseconds that planning has cost the guest's thread. */
    GuestSpan freed[FREED_AREAS_REMEMBERED]; /* A ring of the latest areas that the program has freed or overlaid. */
    size_t freed_count;
    Map code_pages; /* The keys are the addresses of pages that held code when they were freed. */
    /* Unless this is 0, a block that has run 1 in so many of all instructions gets a thorough region. */
    unsigned thorough_share;
} Leftovers;

void leftovers_free(Leftovers *leftovers);

/* Plans the warm code in an area that is about to be freed or overlaid, if the run can afford that. */
void leftovers_rescue(Leftovers *leftovers, uint32_t address, uint32_t length);

/* Returns whether so much of the run was without compiled code that a compilation after it would be worth its cost. */
bool leftovers_are_worth_compiling(Leftovers *leftovers, const DiskCache *disk);

/* Returns whether leftovers_plan_rest() would plan the code of a translation anew. */
bool leftovers_will_replace(const CachedTranslation *cached);

/* Plans all the warm code that remains. This changes the machine's storage and profiles, so it cannot run again. */
void leftovers_plan_rest(Leftovers *leftovers);

#endif
