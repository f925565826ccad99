#include "jit/policy/leftovers.h"

#include <xxhash.h>

#include "jit/policy/promotion.h"
#include "jit/region/plan.h"

enum {
    MOST_REQUEST_BYTES = 32 << 20, /* Planning stops when the requests take this much memory. */
    MOST_DOUBLINGS = 8,            /* `background-after` doubles with each round, up to this many times. */
    LARGEST_PLAIN_AREA = 16 << 20, /* A larger area is not made plain again, since its shadow would take as much. */
};

typedef VEC(Block *) BlockList;

/* A block that is in a region, and so is hidden from the planning of later regions. */
typedef struct TakenBlock {
    Block *block;
    Tier tier; /* The tier that the block really has. */
} TakenBlock;

/* The planning of regions that are to work together. */
typedef struct LeftoverBatch {
    Leftovers *leftovers;
    size_t first_request; /* The batch's requests are those from this index on. */
    VEC(TakenBlock) taken;
    Map entries; /* The keys are the addresses to which control may come from outside a region. */
} LeftoverBatch;

void leftovers_free(Leftovers *leftovers)
{
    compile_requests_free(&leftovers->requests);
    VEC_FREE(&leftovers->superseded);
    map_free(&leftovers->planned);
    map_free(&leftovers->code_pages);
}

static uint64_t digest_of(const Machine *m, const Block *block)
{
    return XXH3_64bits_withSeed(storage_bytes(m) + block->address, block->end - block->address, block->address);
}

/* Returns whether a block has run often since it was last compiled, and is not in a region for after the run. */
static bool is_left_over(const Leftovers *leftovers, Block *block)
{
    const PolicyContext *context = leftovers->hot->context;
    if (!block->attachment || block->observed || block_tier(block) == TIER_COMPILED)
        return false;
    if (block_profile(block)->heat < context->parameters.background_runs)
        return false;
    /* An overlay that comes back has new blocks for the same code. */
    uint64_t digest = digest_of(context->m, block);
    return !map_find_span(&leftovers->planned, (const char *)&digest, sizeof digest);
}

static uint64_t uncompiled_instructions(Block *block)
{
    return (uint64_t)block_profile(block)->heat * block->count;
}

/* Lists the blocks that start within an area. Neighbouring addresses have neighbouring buckets. */
static BlockList blocks_within(const Machine *m, uint32_t address, uint32_t length)
{
    BlockList blocks = {0};
    size_t buckets = MIN(length / 2, (uint32_t)BLOCK_BUCKETS);
    for (size_t i = 0; i < buckets; i++)
        for (Block *block = m->blocks->buckets[(address / 2 + i) % BLOCK_BUCKETS]; block; block = block->next)
            if (block->address - address < length)
                VEC_PUSH(&blocks, block);
    return blocks;
}

static void note_entry(LeftoverBatch *batch, uint32_t address)
{
    map_add_span(&batch->entries, (const char *)&address, sizeof address, NULL);
}

/* Notes where a block that is in none of the batch's regions has gone. */
static void note_successors(LeftoverBatch *batch, Block *block)
{
    if (block->jumps < block->runs)
        note_entry(batch, block->end);
    note_entry(batch, block->target);
    if (block->attachment)
        VEC_EACH (target, &block_profile(block)->other_targets)
            note_entry(batch, target->address);
}

static void take_blocks(LeftoverBatch *batch, const Region *region)
{
    Leftovers *leftovers = batch->leftovers;
    Machine *m = leftovers->hot->context->m;
    VEC_EACH (node, &region->nodes) {
        NODE_EDGES (edge, region, node)
            if (edge->node == NO_NODE)
                note_entry(batch, edge->address);
        /* A copy of a subroutine serves only the one call. */
        if (node->is_copy)
            continue;
        Block *block = block_find(m, node->address, region->amode);
        uint64_t digest = digest_of(m, block);
        map_add_span(&leftovers->planned, (const char *)&digest, sizeof digest, NULL);
        VEC_PUSH(&batch->taken, (TakenBlock){.block = block, .tier = block_tier(block)});
        block_profile(block)->tier = TIER_COMPILED;
    }
}

/* Plans a region, adds the request for it, and returns the region. */
static Region *add_request(Leftovers *leftovers, const PlanRequest *plan)
{
    PolicyContext *context = leftovers->hot->context;
    CompileRequest request = {.settings = policy_settings(context),
                              .overflow_unmasked = native_area(context->m)->overflow_unmasked};
    plan_compile_request(context->m, plan, &request);
    leftovers->request_bytes += request.pages.count * sizeof(PageCopy);
    VEC_PUSH(&leftovers->requests, request);
    return &VEC_LAST(&leftovers->requests).region;
}

/* There is no hurry after the run, so a region takes in every path that has been taken, as far as it has room. */
static void plan_from(LeftoverBatch *batch, Block *const *heads, size_t head_count)
{
    Leftovers *leftovers = batch->leftovers;
    PolicyContext *context = leftovers->hot->context;
    PlanRequest plan = {.heads = heads,
                        .head_count = head_count,
                        .tier = TIER_COMPILED,
                        .by_profile = true,
                        .size = (int)context->parameters.region_size,
                        .whole_routines = true,
                        .parameters = &context->parameters};
    take_blocks(batch, add_request(leftovers, &plan));
}

/* No block is in two of the regions, so each needs an entry wherever another, or any other code, may come into it. */
static void add_entries(LeftoverBatch *batch, const BlockList *blocks)
{
    VEC_EACH (block, blocks) {
        uint64_t digest = digest_of(batch->leftovers->hot->context->m, *block);
        if (!map_find_span(&batch->leftovers->planned, (const char *)&digest, sizeof digest))
            note_successors(batch, *block);
    }
    const CompileRequests *requests = &batch->leftovers->requests;
    for (size_t i = batch->first_request; i < requests->count; i++)
        VEC_EACH (node, &requests->items[i].region.nodes)
            if (!node->is_copy && map_find_span(&batch->entries, (const char *)&node->address, sizeof node->address))
                node->entry = true;
}

/* Orders blocks by their heat, and equally hot ones by address, so that a routine is begun at its start. */
static int hottest_first(const void *first, const void *second)
{
    Block *a = *(Block *const *)first, *b = *(Block *const *)second;
    if (block_profile(a)->heat != block_profile(b)->heat)
        return block_profile(a)->heat > block_profile(b)->heat ? -1 : 1;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return 0;
}

/* Plans regions for those of the blocks that are left over, hottest first, until budget_now() reaches the deadline. */
static void plan_blocks(Leftovers *leftovers, const BlockList *blocks, uint64_t deadline)
{
    PolicyContext *context = leftovers->hot->context;
    BlockList waiting = {0};
    VEC_EACH (block, blocks) {
        if (is_left_over(leftovers, *block)) {
            VEC_PUSH(&waiting, *block);
            leftovers->instructions += uncompiled_instructions(*block);
        }
    }
    if (waiting.count == 0)
        return;
    qsort(waiting.items, waiting.count, sizeof(Block *), hottest_first);

    LeftoverBatch batch = {.leftovers = leftovers, .first_request = leftovers->requests.count};
    for (size_t next = 0; next < waiting.count && leftovers->request_bytes < MOST_REQUEST_BYTES; next++) {
        if (block_tier(waiting.items[next]) == TIER_COMPILED)
            continue;
        if (budget_now(&context->budget) >= deadline)
            break;
        plan_from(&batch, waiting.items + next, MIN(waiting.count - next, context->parameters.most_heads));
    }
    add_entries(&batch, blocks);
    for (size_t i = batch.taken.count; i--;)
        block_profile(batch.taken.items[i].block)->tier = batch.taken.items[i].tier;
    VEC_FREE(&batch.taken);
    map_free(&batch.entries);
    VEC_FREE(&waiting);
}

/* Remembers the pages of an area that code keeps out of the heap. Returns whether the area may hold any code. */
static bool note_code_pages(Leftovers *leftovers, uint32_t address, uint32_t length)
{
    const Machine *m = leftovers->hot->context->m;
    bool found = false;
    for (uint32_t page = address - address % PAGE_BYTES; page < address + length; page += PAGE_BYTES) {
        if (!codemap_knows_page(m, page >> PAGE_BITS))
            continue;
        found = true;
        /* The code map also knows pages of variables that code relies on. Those stay in the heap. */
        if (!storage_is_heap(m, page))
            map_add_span(&leftovers->code_pages, (const char *)&page, sizeof page, NULL);
    }
    return found;
}

void leftovers_rescue(Leftovers *leftovers, uint32_t address, uint32_t length)
{
    PolicyContext *context = leftovers->hot->context;
    Machine *m = context->m;
    leftovers->freed[leftovers->freed_count++ % FREED_AREAS_REMEMBERED] =
        (GuestSpan){.address = address, .end = address + length};
    if (machine_instructions(m) < context->parameters.background_after || !note_code_pages(leftovers, address, length))
        return;
    uint64_t started = budget_now(&context->budget);
    uint64_t allowance = (started - context->budget.started) / context->parameters.rescue_share;
    /* Half of the allowance must be unspent, or a program that often frees code would get only scraps planned. */
    if (leftovers->spent > allowance / 2)
        return;
    BlockList blocks = blocks_within(m, address, length);
    if (blocks.count > 0) {
        /* Collecting may retire the baseline code that has called the service, and that code must then be left. */
        m->leave_block = true;
        hot_blocks_collect_profiles(leftovers->hot);
        plan_blocks(leftovers, &blocks, started + allowance - leftovers->spent);
    }
    VEC_FREE(&blocks);
    leftovers->spent += budget_now(&context->budget) - started;
}

bool leftovers_are_worth_compiling(Leftovers *leftovers, const DiskCache *disk)
{
    PolicyContext *context = leftovers->hot->context;
    /* A program whose code is new in each run would otherwise be compiled after every one, to no purpose. */
    uint64_t needed = (uint64_t)context->parameters.background_after << MIN(disk->rounds, (uint64_t)MOST_DOUBLINGS);
    if (context->gave_up || machine_instructions(context->m) < needed)
        return false;
    hot_blocks_collect_profiles(leftovers->hot);
    promotion_abandon(context);
    if (promotion_is_due(context, context->parameters.background_promote_after))
        return true;
    if (context->m->interpreted + context->counts.baseline_instructions < needed)
        return false;
    uint64_t instructions = leftovers->instructions;
    BlockList blocks = blocks_within(context->m, 0, STORAGE_SIZE);
    for (size_t i = 0; i < blocks.count && instructions < needed; i++)
        if (is_left_over(leftovers, blocks.items[i]))
            instructions += uncompiled_instructions(blocks.items[i]);
    VEC_FREE(&blocks);
    return instructions >= needed;
}

/* Gives the program back the storage that it has freed, so that regions are planned as for the time when they ran. */
static void restore_freed_storage(const Leftovers *leftovers)
{
    Machine *m = leftovers->hot->context->m;
    for (size_t i = 0; i < MIN(leftovers->freed_count, (size_t)FREED_AREAS_REMEMBERED); i++) {
        GuestSpan area = leftovers->freed[i];
        for (uint32_t page = area.address - area.address % PAGE_BYTES; page < area.end; page += PAGE_BYTES) {
            if (storage_access(m, page) != PAGE_UNMAPPED)
                continue;
            storage_set_access(m, page, PAGE_BYTES, PAGE_WRITABLE);
            if (area.end - area.address <= LARGEST_PLAIN_AREA && storage_access(m, page) == PAGE_WRITABLE)
                storage_make_plain(m, page, PAGE_BYTES);
            /* The next run will have code in this page too, so stores into it will not pass as stores into the heap. */
            if (map_find_span(&leftovers->code_pages, (const char *)&page, sizeof page))
                storage_note_guarded(m, page);
        }
    }
}

static bool is_reopened(const CachedTranslation *cached)
{
    return cached->tier == TIER_COMPILED && cached->source == MADE_IN_THIS_RUN && cached->installed &&
           cached->translation.summary.effort == EFFORT_QUICK;
}

/* Returns the head of a thorough region of this run whose facts have been broken but whose code remains; or null. */
static Block *head_of_spoilt(const CachedTranslation *cached)
{
    const Translation *translation = &cached->translation;
    if (cached->tier != TIER_COMPILED || cached->source != MADE_IN_THIS_RUN || cached->installed || cached->rejected ||
        translation->summary.effort != EFFORT_THOROUGH)
        return NULL;
    Block *head = block_find(cached->cache->m, translation->entries.items[0], translation->summary.amode);
    return head && !head->observed && block_profile(head)->in_thorough_region ? head : NULL;
}

bool leftovers_will_replace(const CachedTranslation *cached)
{
    return is_reopened(cached) || head_of_spoilt(cached);
}

/*
 * A region that was compiled during the run has only the paths that were busy at the time, and ends wherever an earlier
 * one begins. Its blocks still have their profiles, so it is planned again together with the code around it.
 */
static void reopen_regions(Leftovers *leftovers)
{
    PolicyContext *context = leftovers->hot->context;
    VEC_EACH (each, &context->cache.all) {
        CachedTranslation *cached = *each;
        const Translation *translation = &cached->translation;
        if (!is_reopened(cached))
            continue;
        VEC_PUSH(&leftovers->superseded, disk_cache_digest(translation));
        code_cache_retire(&context->cache, cached);
        VEC_EACH (node, &translation->nodes) {
            Block *block = block_find(context->m, node->address, translation->summary.amode);
            if (block)
                block_profile(block)->heat = (uint32_t)MIN(block->runs, UINT32_MAX);
        }
    }
}

/* The other regions are planned afterwards, and end at the entries of the thorough ones. */
static void add_thorough_region(Leftovers *leftovers, const PlanRequest *plan)
{
    PolicyContext *context = leftovers->hot->context;
    Region *region = add_request(leftovers, plan);
    region_find_loops(region);
    VEC_EACH (node, &region->nodes) {
        promotion_note_block(context, (BlockKey){.address = node->address, .amode = region->amode});
        if (node->entry)
            block_profile(block_find(context->m, node->address, region->amode))->tier = TIER_COMPILED;
    }
}

static void promote_regions(Leftovers *leftovers)
{
    PolicyContext *context = leftovers->hot->context;
    Block *head;
    PlanRequest plan;
    while (leftovers->request_bytes < MOST_REQUEST_BYTES &&
           promotion_next(context, context->parameters.background_promote_after, &head, &plan))
        add_thorough_region(leftovers, &plan);
}

/*
 * A program's last deeds often break the facts of a thorough region, as when it frees its stack. Quick regions would
 * then take its code in, and take its place in the next run. Nor can it simply be kept, since their facts may
 * contradict its own. So it is planned again.
 */
static void renew_spoilt_regions(Leftovers *leftovers)
{
    PolicyContext *context = leftovers->hot->context;
    VEC_EACH (cached, &context->cache.all) {
        Block *block = head_of_spoilt(*cached), *head;
        if (!block)
            continue;
        VEC_PUSH(&leftovers->superseded, disk_cache_digest(&(*cached)->translation));
        if (block_tier(block) == TIER_COMPILED)
            continue;
        PlanRequest plan;
        promotion_plan_around(context, block, &head, &plan);
        add_thorough_region(leftovers, &plan);
    }
}

/* A run that has ended before its hottest code was compiled has no samples of that code, but has counted its runs. */
static void promote_blocks(Leftovers *leftovers, const BlockList *blocks)
{
    PolicyContext *context = leftovers->hot->context;
    uint64_t least_instructions = machine_instructions(context->m) / leftovers->thorough_share;
    BlockList hottest = {0};
    VEC_EACH (block, blocks)
        if (is_left_over(leftovers, *block) && uncompiled_instructions(*block) >= least_instructions)
            VEC_PUSH(&hottest, *block);
    if (hottest.count > 0)
        qsort(hottest.items, hottest.count, sizeof(Block *), hottest_first);
    VEC_EACH (block, &hottest) {
        if (block_profile(*block)->in_thorough_region)
            continue;
        Block *head;
        PlanRequest plan;
        promotion_plan_around(context, *block, &head, &plan);
        add_thorough_region(leftovers, &plan);
    }
    VEC_FREE(&hottest);
}

void leftovers_plan_rest(Leftovers *leftovers)
{
    PolicyContext *context = leftovers->hot->context;
    reopen_regions(leftovers);
    restore_freed_storage(leftovers);
    promote_regions(leftovers);
    renew_spoilt_regions(leftovers);
    BlockList blocks = blocks_within(context->m, 0, STORAGE_SIZE);
    TranslationSettings settings = policy_settings(context);
    if (leftovers->thorough_share && optimises(&settings, OPT_PROMOTION))
        promote_blocks(leftovers, &blocks);
    plan_blocks(leftovers, &blocks, UINT64_MAX);
    VEC_FREE(&blocks);
}
