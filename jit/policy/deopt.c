#include "jit/policy/deopt.h"

#include "jit/abi/helpers.h"
#include "support/fatal.h"

/* An exit in the middle of a block makes a new block there, which the interpreter is about to need in any case. */
static Block *block_at_exit(Machine *m)
{
    Block *block = block_find(m, m->cpu.pc, m->cpu.amode);
    return block ? block : block_decode(m, m->cpu.pc, m->cpu.amode);
}

/*
 * Samples the block whose guard has failed. A base that has moved there has moved for all nodes that had the same
 * value.
 */
static void note_moved_bases(Machine *m, const Translation *translation, Block *block)
{
    const BlockProfile before = *block_profile(block);
    block_sample_registers(m, block);
    Registers moved = block_profile(block)->varied & (Registers)~before.varied;
    VEC_EACH (node, &translation->nodes) {
        Block *other = block_find(m, node->address, block->amode);
        if (!other)
            continue;
        BlockProfile *profile = block_profile(other);
        EACH_BIT (r, moved)
            if (profile->registers[r] == before.registers[r])
                profile->varied |= register_bit(r);
    }
}

/* Where one operand has left its range others may, and each would cost a compilation to find; so all ranges go. */
static void give_up_ranges(Machine *m, const Translation *translation)
{
    VEC_EACH (node, &translation->nodes) {
        Block *block = block_find(m, node->address, translation->summary.amode);
        if (block)
            block_profile(block)->range_failed = true;
    }
}

/*
 * The instructions at which windows have failed are checked alone from now on. Each further one would cost a
 * compilation to find, so the blocks of a region that has been given up several times get no more windows at all.
 */
static void give_up_windows(Machine *m, const Translation *translation)
{
    enum { MOST_WINDOW_REJECTIONS = 3 };
    VEC_EACH (node, &translation->nodes) {
        Block *block = block_find(m, node->address, translation->summary.amode);
        if (!block)
            continue;
        BlockProfile *profile = block_profile(block);
        profile->window_rejections++;
        profile->windows_failed |= profile->window_rejections >= MOST_WINDOW_REJECTIONS;
    }
}

/* Counts an exit, corrects the profiles, and returns whether the translation has now failed too often. */
static bool count_failure(PolicyContext *context, CachedTranslation *cached, Block *block, ExitReason reason)
{
    const JitParameters *parameters = &context->parameters;
    BlockProfile *profile = block_profile(block);
    switch (reason) {
    case EXIT_GUARD:
        note_moved_bases(context->m, &cached->translation, block);
        cached->failed_guards++;
        return cached->failed_guards >= parameters->most_failed_guards;
    case EXIT_WINDOW:
        profile->window_failed_here = true;
        cached->failed_windows++;
        if (cached->failed_windows < parameters->most_failed_guards)
            return false;
        give_up_windows(context->m, &cached->translation);
        return true;
    case EXIT_OVERWRITTEN:
        profile->found_overwritten = true;
        cached->overwritten_exits++;
        return cached->overwritten_exits >= parameters->most_failed_guards;
    case EXIT_RANGE:
        cached->failed_ranges++;
        if (cached->failed_ranges < parameters->most_failed_guards)
            return false;
        give_up_ranges(context->m, &cached->translation);
        return true;
    case EXIT_FIELD:
        profile->upsets_fields = true;
        cached->failed_guards++;
        return cached->failed_guards >= parameters->most_failed_guards;
    case EXIT_UNUSUAL:
        if (profile->unusual_exits < UINT32_MAX)
            profile->unusual_exits++;
        cached->unusual_exits++;
        return cached->unusual_exits >= parameters->most_unusual_exits;
    case EXIT_DISPATCH:
    case EXIT_ACCESS:
        return false;
    }
    UNREACHABLE();
}

/* Returns whether a translation's exits have cost less than baseline code in its place would be likely to. */
static bool fails_seldom(const PolicyContext *context, const CachedTranslation *cached)
{
    enum { INSTRUCTIONS_PER_EXIT = 256 };
    uint64_t exits = (uint64_t)cached->failed_guards + cached->failed_ranges + cached->failed_windows +
                     cached->overwritten_exits + cached->unusual_exits;
    return exits < machine_instructions(context->m) / INSTRUCTIONS_PER_EXIT;
}

void deopt_note_exit(PolicyContext *context, NativeExit exit)
{
    CachedTranslation *cached = code_memory_owner(&context->cache.memory, exit.region);
    Block *block = block_at_exit(context->m);
    if (!block || !count_failure(context, cached, block, exit.reason))
        return;
    if (cached->tier == TIER_COMPILED) {
        /* Without a compiler to replace it, even code that often fails is better kept. */
        if (context->gave_up || (context->options.is_standalone && fails_seldom(context, cached)))
            return;
        context->disk_cache_outdated = true;
    }
    code_cache_reject(&context->cache, cached);
}
