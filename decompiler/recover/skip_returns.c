#include "decompiler/recover/skip_returns.h"

#include "decompiler/recover/spans.h"

/* The search through one routine passes at most so many instructions, which keeps the whole time linear. */
enum { LONGEST_ROUTINE = 2000, FARTHEST_SKIP = 62 };

/* The routine at an address, as it is called with a link register. */
typedef struct LinkedRoutine {
    uint32_t address, link;
} LinkedRoutine;

/* Returns how many bytes an instruction adds to the return address, as B 4(,14) and LA 14,4(,14) do; or else 0. */
static unsigned skip_of(const Insn *insn, unsigned link)
{
    bool adds =
        (insn_is_branch(insn) && !insn_is_call(insn) && insn->has_address) || (insn->id == INSN_LA && insn->r1 == link);
    bool is_from_link = (insn->b2 == link && !insn->x2) || (insn->x2 == link && !insn->b2);
    return adds && is_from_link && insn->d2 <= FARTHEST_SKIP && insn->d2 % 2 == 0 ? (unsigned)insn->d2 : 0;
}

/* Returns a set with bit n on if the routine skips n bytes. `seen_by` has for each node the last search to pass it. */
static uint64_t skips_of_routine(const FlowGraph *flow, LinkedRoutine routine, uint32_t *seen_by, uint32_t search)
{
    uint64_t skips = 0;
    AddressList work = {0};
    VEC_PUSH(&work, routine.address);
    for (size_t next = 0; next < MIN(work.count, (size_t)LONGEST_ROUTINE); next++) {
        const FlowNode *node = flow_node(flow, work.items[next]);
        if (!node || seen_by[node - flow->nodes.items] == search)
            continue;
        seen_by[node - flow->nodes.items] = search;
        Insn insn = flow_insn(flow, node);
        if (node->state.registers[routine.link].kind != HOLDS_ADDRESS)
            skips |= UINT64_C(1) << skip_of(&insn, routine.link);
        bool calls = insn_is_call(&insn) && node->kind != FLOW_BRANCH;
        for (uint32_t i = 0; !calls && i < node->target_count; i++)
            VEC_PUSH(&work, flow->targets.items[node->first_target + i]);
        uint32_t following = continuation_of(flow, node);
        VEC_PUSH(&work, following);
        /* The routine's own calls may have skip returns too. */
        for (unsigned at = SIZE_WORD; calls && at < FARTHEST_SKIP && flow_is_plain_jump(flow, following);
             at += SIZE_WORD)
            VEC_PUSH(&work, following += SIZE_WORD);
    }
    VEC_FREE(&work);
    return skips & ~UINT64_C(1);
}

static bool routine_called_by(const FlowGraph *flow, const FlowNode *node, LinkedRoutine *routine)
{
    if (node->kind != FLOW_CALL || node->target_count != 1)
        return false;
    Insn insn = flow_insn(flow, node);
    *routine = (LinkedRoutine){flow->targets.items[node->first_target], insn.r1};
    return insn_row(&insn)->operation != OP_routine && insn.r1 != 0;
}

void skip_returns_find(ProcedureRecovery *recovery)
{
    const FlowGraph *flow = recovery->flow;
    uint32_t *seen_by = alloc_zeroed(flow->nodes.count, sizeof *seen_by), searches = 0;
    VEC_EACH (node, &flow->nodes) {
        LinkedRoutine routine;
        bool is_new = false;
        MapEntry *entry = routine_called_by(flow, node, &routine)
                              ? map_add_span(&recovery->skip_returns, (const char *)&routine, sizeof routine, &is_new)
                              : NULL;
        if (is_new)
            entry->number = skips_of_routine(flow, routine, seen_by, ++searches);
    }
    free(seen_by);
}

void skip_returns_of(const ProcedureRecovery *recovery, const FlowNode *node, AddressList *places)
{
    const FlowGraph *flow = recovery->flow;
    LinkedRoutine routine;
    if (!routine_called_by(flow, node, &routine))
        return;
    uint64_t skips = map_find_span(&recovery->skip_returns, (const char *)&routine, sizeof routine)->number;
    for (; skips; skips &= skips - 1) {
        uint32_t place = node->address + flow_insn_length(flow, node) + (uint32_t)__builtin_ctzll(skips);
        const FlowNode *there = flow_node(flow, place);
        if (there && !there->only_executed && place != continuation_of(flow, node))
            VEC_PUSH(places, place);
    }
}
