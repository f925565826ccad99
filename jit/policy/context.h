/*
 * context.h - what the parts of the policy share: the machine, the settings, the code cache, the compiler, the budget
 * and the counts. It also decides how a run goes on when translating has become impossible.
 */
#ifndef JIT_POLICY_CONTEXT_H
#define JIT_POLICY_CONTEXT_H

#include "jit/cache/background_job.h"
#include "jit/cache/code_cache.h"
#include "jit/policy/budget.h"
#include "jit/policy/compiler_client.h"
#include "jit/settings/options.h"

typedef struct PolicyCounts {
    uint64_t compilations;
    uint64_t compile_nanoseconds; /* The compiler's processor time. */
    uint64_t compiler_kilobytes;  /* The compiler's peak memory. */
    uint64_t
        baseline_instructions; /* The instructions that baseline code had run when its counts were last collected. */
    uint64_t exits[EXIT_REASONS];
} PolicyCounts;

/* Its members point at one another, so a context must stay where it was initialised. */
typedef struct PolicyContext {
    Machine *m;
    JitOptions options;
    JitParameters parameters;
    CodeCache cache;
    CompilerClient compiler;
    TimeBudget budget;
    PolicyCounts counts;
    uint32_t most_samples;          /* No region that may yet be promoted has more samples than this. */
    FILE *ir_file;                  /* The file for the compiler's IR, or null. It is not the context's to close. */
    CompileRequests *sent_requests; /* If this is not null, each request to the compiler is kept in it. */
    bool gave_up;                   /* Translating has failed, and the compiler is not asked again. */
    bool disk_cache_outdated;       /* A translation has been compiled or rejected, so there is something to save. */
} PolicyContext;

void policy_context_init(PolicyContext *context, Machine *m, const JitOptions *options);

/* Returns which branches native code is to enter in the machine's history. */
static inline Recording policy_recording(const PolicyContext *context)
{
    if (!context->m->observer.keeps_history)
        return RECORD_NO_BRANCHES;
    /* Only a profile tells which branches are rare. */
    return jit_is_eager(&context->options) ? RECORD_ALL_BRANCHES : RECORD_RARE_BRANCHES;
}

TranslationSettings policy_settings(const PolicyContext *context);

/* Returns the nanoseconds that may be spent on translating now. */
static inline int64_t policy_available_time(const PolicyContext *context)
{
    return budget_available(&context->budget, context->counts.exits[EXIT_DISPATCH]);
}

/* Tells the host why, once, and does without the compiler from now on. An eager engine stops the machine instead. */
void policy_give_up(PolicyContext *context, const char *reason);

/* Gives up if the host has refused memory for native code. Call it after installing a translation. */
void policy_check_code_memory(PolicyContext *context);

#endif
