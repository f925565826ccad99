#include "decompiler/profile.h"

#include "jit/ahead/ahead.h"
#include "runtime/blocks.h"

static bool is_news(ProfileRecorder *recorder, uint32_t from, uint32_t to)
{
    bool is_new;
    map_add_span(&recorder->seen, (const char *)(const uint32_t[]){from, to}, 2 * sizeof(uint32_t), &is_new);
    return is_new;
}

/* A store into an instruction has its block decoded again, so every change that matters is seen here. */
static void on_decoded(void *context, Block *block)
{
    ProfileRecorder *recorder = context;
    /* A branch to the next instruction does not count as a jump. */
    if (block->address - recorder->origin < recorder->size && is_news(recorder, 0, block->address))
        VEC_PUSH(&recorder->profile->branches, (ObservedBranch){.to = block->address});
    for (uint32_t at = block->address; at < block->end && at - recorder->origin < recorder->size; at++) {
        bool is_changed = storage_bytes(recorder->m)[at] != recorder->loaded[at - recorder->origin] ||
                          codemap_was_overwritten(recorder->m, at, 1);
        if (is_changed && is_news(recorder, at, 1))
            VEC_PUSH(&recorder->profile->patched, at);
    }
}

static void on_jump(void *context, Block *block, uint32_t address)
{
    ProfileRecorder *recorder = context;
    uint32_t from = block->code[block->count - 1].insn.address;
    block->target = address;
    if (address - recorder->origin < recorder->size && is_news(recorder, from, address))
        VEC_PUSH(&recorder->profile->branches, (ObservedBranch){.from = from, .to = address});
}

void profile_begin_recording(ProfileRecorder *recorder, RunProfile *profile, const Run *run)
{
    Machine *m = run->space->m;
    uint32_t origin = program_running(run->space->running)->origin;
    *recorder = (ProfileRecorder){.profile = profile,
                                  .m = m,
                                  .origin = origin,
                                  .size = run->module->size,
                                  .loaded = alloc_copy(storage_bytes(m) + origin, run->module->size)};
    m->translator = (Translator){.context = recorder, .block_due = on_decoded, .note_target = on_jump};
}

void profile_end_recording(ProfileRecorder *recorder)
{
    ObservedBranches *branches = &recorder->profile->branches;
    if (branches->count > 0)
        qsort(branches->items, branches->count, sizeof *branches->items, observed_branch_order);
    recorder->m->translator = (Translator){0};
    free(recorder->loaded);
    map_free(&recorder->seen);
}

bool profile_read_cache(RunProfile *profile, const Run *run)
{
    AheadPlan plan = {0};
    ahead_read_cache(&plan, run->jit);
    VEC_EACH (translation, &plan.cached) {
        VEC_EACH (node, &translation->nodes)
            VEC_PUSH(&profile->branches, (ObservedBranch){.to = node->address});
        VEC_EACH (fact, &translation->facts)
            for (uint32_t i = 0; fact->kind == FACT_PATCHED && i < fact->length; i++)
                VEC_PUSH(&profile->patched, fact->address + i);
    }
    bool has_any = plan.cached.count > 0;
    ahead_plan_free(&plan);
    return has_any;
}

void profile_free(RunProfile *profile)
{
    VEC_FREE(&profile->branches);
    VEC_FREE(&profile->patched);
}
