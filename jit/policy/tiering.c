#include "jit/policy/tiering.h"

#include "jit/policy/deopt.h"
#include "jit/policy/promotion.h"
#include "support/fatal.h"

/* Each look at an interpreted block comes at this many times the runs of the look before: after 1, 8, 64... runs. */
enum { LOOK_GROWTH = 8 };

/* A look at the queues would cost a short call by the host a good part of its time, so few returns lead to one. */
enum { RETURNS_BETWEEN_LOOKS = 64 };

void tiering_init(Tiering *tiering, Machine *m, const JitOptions *options)
{
    *tiering = (Tiering){.interpreted_at_exit = UINT64_MAX};
    policy_context_init(&tiering->context, m, options);
    baseline_queue_init(&tiering->baseline_queue, &tiering->context);
    compile_queue_init(&tiering->compile_queue, &tiering->context);
    tiering->leftovers.hot = &tiering->compile_queue.hot;
}

void tiering_save(Tiering *tiering)
{
    PolicyContext *context = &tiering->context;
    compiler_client_kill(&context->compiler);
    if (tiering->disk_cache_read && context->disk_cache_outdated)
        disk_cache_save(&tiering->disk_cache, &context->cache);
    context->disk_cache_outdated = false;
}

void tiering_finish(Tiering *tiering)
{
    PolicyContext *context = &tiering->context;
    /* The compiler is killed first and reaped last, so that it dies while the rest is being done. */
    tiering_save(tiering);
    disk_cache_free(&tiering->disk_cache);
    carried_free(&tiering->carried);
    leftovers_free(&tiering->leftovers);
    code_cache_empty(&context->cache);
    baseline_queue_free(&tiering->baseline_queue);
    compile_queue_free(&tiering->compile_queue);
    compiler_client_close(&context->compiler);
}

static bool uses_disk_cache(const PolicyContext *context)
{
    const JitOptions *options = &context->options;
    /* Kept translations have no IR to show, and would make a deterministic run depend on the runs before it. */
    if (options->no_cache || options->ir_path || context->parameters.deterministic)
        return false;
    return options->engine != ENGINE_BASELINE && !options->is_standalone;
}

static void read_disk_cache_when_due(Tiering *tiering)
{
    PolicyContext *context = &tiering->context;
    if (tiering->disk_cache_read || !uses_disk_cache(context))
        return;
    if (!jit_is_eager(&context->options) && context->m->interpreted < context->parameters.cache_after)
        return;
    TranslationSettings settings = policy_settings(context);
    tiering->disk_cache_read = true;
    disk_cache_init(&tiering->disk_cache, &context->options, &settings, &context->parameters);
    size_t translations = context->cache.all.count;
    disk_cache_load(&tiering->disk_cache, &context->cache);
    if (context->cache.all.count > translations)
        baseline_queue_start_again(&tiering->baseline_queue);
}

/* Carried code is loaded when the disk cache would be read, and foreseen code comes in place of baseline code. */
static void offer_carried_code(Tiering *tiering, const Block *block)
{
    PolicyContext *context = &tiering->context;
    if (context->options.engine != ENGINE_AUTO || context->m->interpreted < context->parameters.cache_after)
        return;
    if (!tiering->carried.loaded) {
        carried_load(&tiering->carried, context);
        baseline_queue_start_again(&tiering->baseline_queue);
    }
    if (block->runs >= context->parameters.warm_runs)
        carried_offer(&tiering->carried, &context->cache, block->address);
}

/*
 * Until a program first enables the fixed-point-overflow interruption, its additions are translated without a test for
 * overflow. Returns whether that has just happened, in which case all translations have been uninstalled.
 */
static bool notice_overflow_mask(PolicyContext *context)
{
    NativeArea *area = native_area(context->m);
    if (!(context->m->cpu.program_mask & MASK_FIXED_OVERFLOW) || area->overflow_unmasked)
        return false;
    area->overflow_unmasked = true;
    code_cache_uninstall_all(&context->cache);
    return true;
}

/* Moves waiting blocks up a tier, where it is time for that. This may discard any block. */
static void promote(Tiering *tiering)
{
    PolicyContext *context = &tiering->context;
    /* The reply is taken in Translator.attend, where the machine may be stopped while it waits. */
    if (compile_queue_reply_is_due(&tiering->compile_queue))
        machine_request_attention(context->m);
    baseline_queue_translate(&tiering->baseline_queue);

    /*
     * Collecting the counts of baseline code takes time, so while there is any, the compiler's queue is seen to seldom.
     */
    uint64_t instructions = machine_instructions(context->m);
    if (context->cache.baseline.count > 0 && instructions < tiering->next_review)
        return;
    size_t blocks = hot_blocks_collect_profiles(&tiering->compile_queue.hot);
    tiering->next_review =
        instructions + context->parameters.review_interval + blocks * context->parameters.review_interval_per_block;
    if (context->options.is_standalone)
        carried_serve_hot_blocks(&tiering->carried, &tiering->compile_queue.hot);
    else
        compile_queue_keep_busy(&tiering->compile_queue);
}

/* Returns how many more times an interpreted block is to run before it is looked at again. */
static uint64_t next_interval(const PolicyContext *context, const Block *block)
{
    if (jit_is_eager(&context->options))
        return 1;
    return MIN((LOOK_GROWTH - 1) * block->runs, context->parameters.longest_interval);
}

/* Under ENGINE_AUTO, credits an interpreted block with its latest runs, and lets it join the queues. */
static void profile_and_promote(Tiering *tiering, Block *block)
{
    PolicyContext *context = &tiering->context;
    /* The last look is not recorded, but follows from the schedule: at 64 runs it was at 8, so 56 runs are new. */
    uint64_t new_runs = MIN(block->runs - block->runs / LOOK_GROWTH, context->parameters.longest_interval);
    hot_blocks_add_heat(&tiering->compile_queue.hot, block, new_runs);
    baseline_queue_consider(&tiering->baseline_queue, block);
    if (context->cache.all.count == 0)
        budget_measure_interpreter(&context->budget);
    promote(tiering);
}

void tiering_block_due(Tiering *tiering, Block *block)
{
    PolicyContext *context = &tiering->context;
    Machine *m = context->m;
    block->due = block->runs + next_interval(context, block);
    block_sample_registers(m, block);
    notice_overflow_mask(context);
    read_disk_cache_when_due(tiering);
    if (context->options.is_standalone)
        offer_carried_code(tiering, block);
    if (code_cache_install_at(&context->cache, block_key(block)))
        return;
    /* Trying the code cache may have discarded the block. */
    block = block_find(m, m->cpu.pc, m->cpu.amode);
    if (!block || (context->gave_up && jit_is_eager(&context->options)))
        return;
    switch (context->options.engine) {
    case ENGINE_AUTO:
        profile_and_promote(tiering, block);
        break;
    case ENGINE_JIT:
        compile_queue_compile_now(&tiering->compile_queue, block);
        break;
    case ENGINE_BASELINE:
        baseline_queue_translate_now(&tiering->baseline_queue, block);
        break;
    case ENGINE_INTERP:
        UNREACHABLE();
    }
}

void tiering_attend(Tiering *tiering)
{
    compile_queue_attend(&tiering->compile_queue);
}

/* Runs native code and sees to its exit. Returns true to have the next block interpreted. */
ALWAYS_INLINE bool run_slot(Tiering *tiering, Machine *m, const DispatchSlot *slot)
{
    PolicyContext *context = &tiering->context;
    NativeExit exit = native_run(m, slot->code, slot->entry);
    context->counts.exits[exit.reason]++;
    tiering->interpreted_at_exit = m->interpreted;
    /* The count rises to zero during a time slice. */
    if (exit.reason == EXIT_DISPATCH && (int64_t)native_area(m)->count >= 0)
        promotion_note_sample(context, exit.region);
    if (exit.reason == EXIT_DISPATCH && machine_is_at_return(m) && ++tiering->returns % RETURNS_BETWEEN_LOOKS != 0)
        return false;
    if (exit.reason != EXIT_DISPATCH && exit.reason != EXIT_ACCESS)
        deopt_note_exit(context, exit);
    if (!jit_is_eager(&context->options) && !m->stopped)
        promote(tiering);
    /* After any other exit, native code would only refuse the same instruction again. */
    return exit.reason != EXIT_DISPATCH;
}

bool tiering_run(Tiering *tiering, Block *block)
{
    PolicyContext *context = &tiering->context;
    Machine *m = context->m;
    /* The block has just lost its native code, and the dispatcher will find that out when it comes round again. */
    if (notice_overflow_mask(context))
        return false;
    /* The dispatcher has counted this run as one of the interpreter's. */
    if (block->runs > 0)
        block_add_runs(block, -1);
    CodeEntry *entry = block->native;
    if (policy_recording(context) == RECORD_RARE_BRANCHES && entry->owner->tier == TIER_COMPILED)
        m->history[(uint8_t)(m->history_next - 1)].from |= BRANCH_GAP_FOLLOWS;
    code_cache_link(&context->cache, entry, block->amode);
    return run_slot(tiering, m, &entry->slot);
}

bool tiering_enter(Tiering *tiering)
{
    Machine *m = tiering->context.m;
    const DispatchSlot *slot = &native_area(m)->slots[slot_index((uint32_t)m->cpu.pc, m->cpu.amode)];
    /* Only the block tells whether the history will have a gap. */
    if (UNLIKELY(slot->tag != m->cpu.pc + 1 || m->observer.keeps_history || notice_overflow_mask(&tiering->context)))
        return false;
    return run_slot(tiering, m, slot);
}
