/*
 * Plans regions for code that has never run. Flow analysis stands in for the profile: it tells where blocks begin, what
 * their base registers hold, and which instructions are stored into.
 */
#include "jit/ahead/ahead.h"
#include "jit/internal.h"
#include "jit/region/plan.h"
#include "jit/settings/cpu_level.h"

typedef struct Foresight {
    PolicyContext *context;
    const FlowGraph *flow;
    unsigned amode;
    CompileRequest model; /* Each request begins as a copy of this. */
    VEC(Block *) blocks;  /* The module's blocks, in the order of their addresses. */
    Map arrivals;         /* This maps an address to the number of the flow graph's edges that lead there. */
} Foresight;

static size_t *count_at(Map *counts, uint32_t address)
{
    return &map_add_span(counts, (const char *)&address, sizeof address, NULL)->number;
}

static void count_arrivals(Foresight *foresight)
{
    const FlowGraph *flow = foresight->flow;
    VEC_EACH (node, &flow->nodes) {
        for (uint32_t i = 0; i < node->target_count; i++)
            ++*count_at(&foresight->arrivals, flow->targets.items[node->first_target + i]);
        if (node->falls_through)
            ++*count_at(&foresight->arrivals, node->address + flow_insn_length(flow, node));
        if (node->resumes_at)
            ++*count_at(&foresight->arrivals, node->resumes_at);
        if (node->is_entry)
            ++*count_at(&foresight->arrivals, node->address);
    }
}

/* Gives a block the profile that it would have if its registers had been seen to hold what analysis expects. */
static void expect_registers(const Foresight *foresight, Block *block, const RegisterState *state)
{
    BlockProfile *profile = block_profile(block);
    profile->samples = (uint8_t)foresight->context->parameters.base_samples;
    for (unsigned r = 0; r < COUNT_OF(state->registers); r++) {
        if (state->registers[r].kind == HOLDS_ADDRESS)
            profile->registers[r] = state->registers[r].value;
        else
            profile->varied |= register_bit(r);
    }
}

static void decode_blocks(Foresight *foresight)
{
    Machine *m = foresight->context->m;
    uint32_t end = 0;
    FLOW_EACH_NODE (node, foresight->flow) {
        bool begins_block = node->address >= end || flow_has_flag(foresight->flow, node->address, FLOW_BYTE_LEADER);
        if (!begins_block || node->only_executed)
            continue;
        Block *block = block_find(m, node->address, foresight->amode);
        if (!block)
            block = block_decode(m, node->address, foresight->amode);
        if (!block)
            continue;
        expect_registers(foresight, block, &node->state);
        VEC_PUSH(&foresight->blocks, block);
        end = block->end;
    }
}

/* A node needs an entry if another region leaves for it, or if the flow graph has more ways to it than its region has.
 */
static void add_entries(Foresight *foresight, Region *region, Map *left_for)
{
    size_t *inner_edges = alloc_zeroed(region->nodes.count, sizeof *inner_edges);
    VEC_EACH (edge, &region->edges)
        if (edge->node != NO_NODE)
            inner_edges[edge->node]++;
    for (size_t i = 0; i < region->nodes.count; i++) {
        RegionNode *node = &region->nodes.items[i];
        bool is_reached_otherwise =
            *count_at(left_for, node->address) > 0 || *count_at(&foresight->arrivals, node->address) > inner_edges[i];
        node->entry |= is_reached_otherwise && !node->is_copy;
    }
    free(inner_edges);
}

/* Plans regions for all the blocks that do not count as compiled, which they then do. */
static void plan_remaining_blocks(Foresight *foresight, CompileRequests *requests)
{
    PolicyContext *context = foresight->context;
    size_t first_request = requests->count;
    Map left_for = {0};
    for (size_t next = 0; next < foresight->blocks.count; next++) {
        if (block_tier(foresight->blocks.items[next]) == TIER_COMPILED)
            continue;
        const PlanRequest plan = {.heads = foresight->blocks.items + next,
                                  .head_count = MIN(foresight->blocks.count - next, context->parameters.most_heads),
                                  .tier = TIER_COMPILED,
                                  .size = (int)context->parameters.region_size,
                                  .parameters = &context->parameters};
        CompileRequest request = foresight->model;
        plan_compile_request(context->m, &plan, &request);
        VEC_EACH (node, &request.region.nodes)
            if (!node->is_copy)
                block_profile(block_find(context->m, node->address, foresight->amode))->tier = TIER_COMPILED;
        VEC_EACH (edge, &request.region.edges)
            if (edge->node == NO_NODE)
                ++*count_at(&left_for, edge->address);
        VEC_PUSH(requests, request);
    }
    for (size_t i = first_request; i < requests->count; i++)
        add_entries(foresight, &requests->items[i].region, &left_for);
    map_free(&left_for);
}

static void set_tier_of_profiled(const Foresight *foresight, const AheadPlan *plan, Tier tier)
{
    VEC_EACH (block, &foresight->blocks)
        if (ahead_is_profiled(plan, (*block)->address))
            block_profile(*block)->tier = tier;
}

void ahead_foresee(AheadPlan *plan, Jit *jit, const FlowGraph *flow, const ModuleReport *report, unsigned amode,
                   unsigned level)
{
    PolicyContext *context = &jit->tiering.context;
    Foresight foresight = {
        .context = context,
        .flow = flow,
        .amode = amode,
        .model = {.settings = policy_settings(context), .overflow_unmasked = report->instructions[INSN_SPM].count > 0}};
    /*
     * Nothing has been stored into yet, so every variable would pass for a constant. And only a run can show which
     * decimal fields keep the signs and the sizes that holding them assumes.
     */
    foresight.model.settings.disabled |= 1U << OPT_CONSTANTS | 1U << OPT_FIELDS;
    VEC_EACH (store, &report->code_stores)
        codemap_force_patched(context->m, store->target);
    count_arrivals(&foresight);
    decode_blocks(&foresight);

    set_tier_of_profiled(&foresight, plan, TIER_COMPILED);
    plan_remaining_blocks(&foresight, &plan->foreseen);
    if (plan->cached.count > 0 && level < host_cpu_level()) {
        set_tier_of_profiled(&foresight, plan, TIER_INTERPRETED);
        plan_remaining_blocks(&foresight, &plan->substitute);
    }
    VEC_FREE(&foresight.blocks);
    map_free(&foresight.arrivals);
}
