#include "decompiler/recover/skip_returns.h"

#include "decompiler/recover/spans.h"

/* The search through one routine passes at most so many instructions, which keeps the whole time linear. */
enum { LONGEST_ROUTINE = 2000, FARTHEST_SKIP = 62 };

/* The routine at an address, as it is called with a link register. */
typedef struct LinkedRoutine {
    uint32_t address, link;
} LinkedRoutine;

/* What a routine does with the bytes behind its call. Each set has bit n on for the byte at that distance. */
typedef struct LinkUse {
    uint64_t returns_to, stores_into;
} LinkUse;

static uint64_t bit_for_distance(int64_t distance)
{
    return distance >= 0 && distance <= FARTHEST_SKIP ? UINT64_C(1) << distance : 0;
}

static void note_return(LinkUse *use, const FlowNode *node, const Insn *insn, unsigned link)
{
    bool jumps = insn_is_branch(insn) && !insn_is_call(insn);
    bool is_by_link = insn->has_address ? insn_bases(insn) == register_bit(link) : insn->r2 == link;
    if (node->state.registers[link].kind == HOLDS_ADDRESS)
        return;
    if (is_by_link && (jumps || (insn->id == INSN_LA && insn->r1 == link)))
        use->returns_to |= bit_for_distance(insn->has_address ? insn->d2 : 0);
    else if (node->kind == FLOW_UNRESOLVED || node->kind == FLOW_RETURN)
        use->returns_to |= bit_for_distance(0);
}

/* `link` is 0 if the link register has been changed on the way. */
static void note_stores(LinkUse *use, const FlowNode *node, const Insn *insn, unsigned link)
{
    StorageOperand operands[MOST_STORAGE_OPERANDS];
    unsigned count = storage_operands(insn, operands);
    for (const StorageOperand *operand = operands; operand < operands + count; operand++) {
        unsigned base = operand->base ? operand->base : operand->index;
        if (!operand->stored || !base || (base != link && node->state.registers[base].kind != HOLDS_RETURN_ADDRESS))
            continue;
        for (uint32_t i = 0; i < MAX(operand->length, 1U); i++)
            use->stores_into |= bit_for_distance(operand->displacement + i);
    }
}

/* `seen_by` has for each node the last search that has passed it. */
static LinkUse search_routine(const FlowGraph *flow, LinkedRoutine routine, uint32_t *seen_by, uint32_t search)
{
    LinkUse use = {0};
    VEC(LinkedRoutine) work = {0};
    VEC_PUSH(&work, routine);
    for (size_t next = 0; next < MIN(work.count, (size_t)LONGEST_ROUTINE); next++) {
        const FlowNode *node = flow_node(flow, work.items[next].address);
        if (!node || seen_by[node - flow->nodes.items] == search)
            continue;
        seen_by[node - flow->nodes.items] = search;
        Insn insn = flow_insn(flow, node);
        note_return(&use, node, &insn, routine.link);
        note_stores(&use, node, &insn, work.items[next].link);
        bool calls = insn_is_call(&insn) && node->kind != FLOW_BRANCH;
        bool changes_link = calls || insn_gprs_written(&insn) & register_bit(routine.link);
        uint32_t link = changes_link ? 0 : work.items[next].link;
        for (uint32_t i = 0; !calls && i < node->target_count; i++)
            VEC_PUSH(&work, (LinkedRoutine){flow->targets.items[node->first_target + i], link});
        uint32_t following = continuation_of(flow, node);
        VEC_PUSH(&work, (LinkedRoutine){following, link});
        /* The routine's own calls may have skip returns too. */
        for (unsigned at = 0; calls && at < FARTHEST_SKIP && flow_is_plain_jump(flow, following); at += SIZE_WORD)
            VEC_PUSH(&work, (LinkedRoutine){following += SIZE_WORD, 0});
    }
    if (work.count > LONGEST_ROUTINE)
        use.returns_to |= bit_for_distance(0);
    VEC_FREE(&work);
    return use;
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
        if (!routine_called_by(flow, node, &routine))
            continue;
        MapEntry *entry = map_add_span(&recovery->link_uses, (const char *)&routine, sizeof routine, NULL);
        if (!entry->pointer) {
            entry->pointer = ARENA_NEW(recovery->source->arena, LinkUse);
            *(LinkUse *)entry->pointer = search_routine(flow, routine, seen_by, ++searches);
        }
        uint32_t next = node->address + flow_insn_length(flow, node);
        for (uint64_t left = ((const LinkUse *)entry->pointer)->stores_into; left; left &= left - 1)
            bytes_set(recovery, next + (uint32_t)__builtin_ctzll(left), 1, BYTE_CHANGED | BYTE_ANY_MASK);
    }
    free(seen_by);
}

uint32_t skip_returns_of(const ProcedureRecovery *recovery, const FlowNode *node, AddressList *others)
{
    const FlowGraph *flow = recovery->flow;
    uint32_t usual = continuation_of(flow, node), next = node->address + flow_insn_length(flow, node);
    LinkedRoutine routine;
    if (!routine_called_by(flow, node, &routine))
        return usual;
    const LinkUse *use = map_find_span(&recovery->link_uses, (const char *)&routine, sizeof routine)->pointer;
    /* Parameters in line may happen to read as instructions. */
    if (use->returns_to && !(use->returns_to & bit_for_distance(usual - next)) && !(use->returns_to & 1))
        usual = 0;
    for (uint64_t left = use->returns_to & ~UINT64_C(1); left; left &= left - 1) {
        uint32_t place = next + (uint32_t)__builtin_ctzll(left);
        const FlowNode *there = flow_node(flow, place);
        if (!there || there->only_executed || place == usual)
            continue;
        if (usual)
            VEC_PUSH(others, place);
        else
            usual = place;
    }
    return usual;
}
