#include "jit/policy/promotion.h"

#include "jit/region/calls.h"

/* A region from the cache on disk has kept its blocks from being profiled, so there is nothing to plan from. */
static bool may_be_promoted(const CachedTranslation *cached)
{
    return cached->tier == TIER_COMPILED && cached->translation.summary.effort == EFFORT_QUICK &&
           cached->source == MADE_IN_THIS_RUN && !cached->rejected && cached->promotion == PROMOTION_NONE;
}

void promotion_note_sample(PolicyContext *context, const void *region)
{
    CachedTranslation *cached = code_memory_owner(&context->cache.memory, region);
    if (cached->samples < UINT32_MAX)
        cached->samples++;
    if (may_be_promoted(cached))
        context->most_samples = MAX(context->most_samples, cached->samples);
}

static CachedTranslation *most_sampled(const PolicyContext *context)
{
    CachedTranslation *best = NULL;
    VEC_EACH (cached, &context->cache.all)
        if (may_be_promoted(*cached) && (!best || (*cached)->samples > best->samples))
            best = *cached;
    return best;
}

/*
 * Goes from a block in a short subroutine up to its usual caller, and so on, to the code that all of them are best
 * copied into. It stops below a caller that is in a thorough region already, since the block is hot in spite of
 * that.
 */
static Block *outermost_caller(const PolicyContext *context, Block *block)
{
    const JitParameters *parameters = &context->parameters;
    for (unsigned depth = 0; depth < parameters->deepest_copy; depth++) {
        Subroutine found = calls_survey(context->m, block, NULL, (int)parameters->thorough_copy_size, parameters);
        if (!found.returns || found.recursive || found.work > parameters->longest_copy)
            break;
        Block *caller = block_find(context->m, found.usual_return, block->amode);
        if (!caller || caller->observed || block_profile(caller)->in_thorough_region)
            break;
        block = caller;
    }
    return block;
}

void promotion_note_block(PolicyContext *context, BlockKey key)
{
    Block *block = block_find(context->m, key.address, key.amode);
    if (block)
        block_profile(block)->in_thorough_region = true;
    VEC_EACH (each, &context->cache.all) {
        CachedTranslation *cached = *each;
        if (cached->promotion == PROMOTION_PLANNED)
            cached->promotion = PROMOTION_DONE;
        if (cached->samples > 0 && cached->translation.entries.items[0] == key.address)
            cached->samples = 0;
    }
}

void promotion_abandon(PolicyContext *context)
{
    VEC_EACH (cached, &context->cache.all) {
        if ((*cached)->promotion == PROMOTION_PLANNED) {
            (*cached)->promotion = PROMOTION_NONE;
            context->most_samples = MAX(context->most_samples, (*cached)->samples);
        }
    }
}

bool promotion_is_due(PolicyContext *context, uint32_t least_samples)
{
    TranslationSettings settings = policy_settings(context);
    if (context->most_samples < least_samples || !optimises(&settings, OPT_PROMOTION))
        return false;
    const CachedTranslation *cached = most_sampled(context);
    context->most_samples = cached ? cached->samples : 0;
    return context->most_samples >= least_samples;
}

void promotion_plan_around(const PolicyContext *context, Block *block, Block **head, PlanRequest *plan)
{
    const JitParameters *parameters = &context->parameters;
    *head = outermost_caller(context, block);
    *plan = (PlanRequest){.heads = head,
                          .head_count = 1,
                          .tier = TIER_COMPILED,
                          .effort = EFFORT_THOROUGH,
                          .by_profile = true,
                          .rarest_edge = parameters->rarest_edge,
                          .size = (int)parameters->thorough_region_size,
                          .parameters = parameters};
}

bool promotion_next(PolicyContext *context, uint32_t least_samples, Block **head, PlanRequest *plan)
{
    while (promotion_is_due(context, least_samples)) {
        CachedTranslation *cached = most_sampled(context);
        const Translation *translation = &cached->translation;
        Block *block = block_find(context->m, translation->entries.items[0], translation->summary.amode);
        /* The code may have been overlaid or freed since. */
        if (!block || block->runs == 0 || block->observed) {
            cached->promotion = PROMOTION_DONE;
            continue;
        }
        cached->promotion = PROMOTION_PLANNED;
        promotion_plan_around(context, block, head, plan);
        return true;
    }
    return false;
}
