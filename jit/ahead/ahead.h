/*
 * ahead.h - compiles a program's code ahead of time, for an executable that has no compiler.
 *
 * The caller first gathers a profile, from a training run or from the disk cache. It then has the code that analysis
 * has found planned too, and last of all has everything compiled.
 */
#ifndef JIT_AHEAD_AHEAD_H
#define JIT_AHEAD_AHEAD_H

#include "analysis/module_report.h"
#include "jit/jit.h"

/* What is to be compiled. A zeroed plan is empty. */
typedef struct AheadPlan {
    CompileRequests sent;    /* All that the training run has asked of the compiler. */
    CompileRequests trained; /* The regions that were planned from the training run's profile. */
    VEC(Translation) cached; /* The disk cache's translations, which are for this processor's level. */
    Map profiled;            /* The keys are the addresses of the halfwords of code in those two. */

    CompileRequests foreseen;   /* The regions for the rest of the code that analysis has found. */
    CompileRequests substitute; /* The regions that stand in for `cached` on older processors. */
} AheadPlan;

void ahead_plan_free(AheadPlan *plan);

/* Changes the options of a run so that it can be a training run. Such a run is deterministic, and uses no cache. */
void ahead_prepare_training(JitOptions *options);
/* Call this before the program runs. The plan must outlive the Jit. */
void ahead_begin_training(AheadPlan *plan, Jit *jit);
/* Call this when the program has ended. It spoils the machine. */
void ahead_end_training(AheadPlan *plan, Jit *jit);

/* Takes what earlier runs with the same options have left in the disk cache. */
void ahead_read_cache(AheadPlan *plan, Jit *jit);

/*
 * Plans regions for the code in a flow graph that the profile lacks. The module must be in the storage of the Jit's
 * machine, which has not run and cannot run afterwards. `level` is that of the oldest processor to compile for.
 */
void ahead_foresee(AheadPlan *plan, Jit *jit, const FlowGraph *flow, const ModuleReport *report, unsigned amode,
                   unsigned level);

/* Returns whether the profile has the instruction at an address. */
bool ahead_is_profiled(const AheadPlan *plan, uint32_t address);

typedef struct AheadCounts {
    size_t regions, instructions;
} AheadCounts;

typedef struct AheadCode {
    Bytes bytes; /* This is for JitOptions.carried_code. */
    /* A region that is compiled for two levels of processor counts once, and substitutes do not count. */
    AheadCounts profiled, foreseen;
    unsigned profiled_level; /* The profiled code is at its best on processors from this level on. */
    AddressList refused;     /* LLVM could not compile the regions with these heads. */
} AheadCode;

/*
 * Compiles the plan for processors from `level` on. Fails if the compiler cannot be used, or as soon as `is_cancelled`,
 * which may be null, returns true. The caller frees the code either way.
 */
bool ahead_compile(const AheadPlan *plan, const Host *host, unsigned level, bool (*is_cancelled)(void), AheadCode *code,
                   Error *error);
void ahead_code_free(AheadCode *code);

#endif
