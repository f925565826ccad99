/*
 * Discovery is a work-list algorithm. A visit to a node passes its register state on to its successors, and a node is
 * visited again whenever what is known of it changes. Entries are tried from the surest to the least sure.
 *
 * It ends on any bytes, because a node is queued only when a fact about it climbs a ladder that it never descends:
 *
 *   - The node comes to exist, which happens at most once for each halfword of the module.
 *   - One of its 16 registers rises in rank, at most REGISTER_MOST_RISES times each (see register_state.c).
 *   - It turns out to run in line, having been only the target of an EXECUTE.
 *   - Its second byte turns out to be stored into.
 *   - Its base is guessed, which happens once and lets that register rise again.
 *   - All entries have been tried.
 *
 * So a node is visited at most FLOW_MOST_VISITS times, which visit() checks. A new reason to queue a node needs such a
 * fact, and a place in that sum. A node waits in the work list only once at a time, which bounds the list as well.
 */
#include "analysis/discovery.h"

#include "analysis/branch_targets.h"
#include "analysis/code_probe.h"
#include "analysis/guessed_bases.h"
#include "frontend/conventions.h"
#include "support/fatal.h"

/* These are indexes of nodes, since the nodes move as the graph grows. */
typedef VEC(uint32_t) WorkList;

typedef struct Discovery {
    FlowGraph *flow;
    WorkList work_list;
    Registers link_registers; /* Some call leaves its return address in each of these. */
    Registers skipping_links; /* Some routine returns to a place beyond the address in each of these. */
    size_t settled_nodes; /* So many nodes were there before the present guess at an entry, which cannot spoil them. */
} Discovery;

typedef enum ReachedBy { REACHED_BY_FLOW, REACHED_BY_EXECUTE } ReachedBy;

static uint32_t index_of(const FlowGraph *flow, const FlowNode *node)
{
    return (uint32_t)(node - flow->nodes.items);
}

static void enqueue(Discovery *discovery, FlowNode *node)
{
    if (!node->queued)
        VEC_PUSH(&discovery->work_list, index_of(discovery->flow, node));
    node->queued = true;
}

static void reach_again(Discovery *discovery, FlowNode *node, const RegisterState *state, ReachedBy by)
{
    MergeMode mode = index_of(discovery->flow, node) < discovery->settled_nodes ? MERGE_UNKNOWN_ONLY : MERGE_ALL;
    if (register_state_merge(&node->state, state, node->address, mode))
        enqueue(discovery, node);
    /* The target of an EXECUTE that also runs in line has a successor after all. */
    if (node->only_executed && by == REACHED_BY_FLOW) {
        node->only_executed = false;
        enqueue(discovery, node);
    }
}

/* Brings a state to an address, and returns the node there, or null if there can be none. Other nodes may move. */
static FlowNode *reach(Discovery *discovery, uint32_t address, const RegisterState *state, ReachedBy by)
{
    FlowGraph *flow = discovery->flow;
    FlowNode *node = flow_node(flow, address);
    if (node) {
        reach_again(discovery, node, state, by);
        return node;
    }
    if (flow->nodes.count == FLOW_MOST_NODES) {
        flow->truncated = true;
        return NULL;
    }
    Insn insn;
    if (!image_decode(flow->image, address, &insn))
        return NULL;
    node = flow_add_node(flow, &insn);
    node->state = *state;
    node->only_executed = by == REACHED_BY_EXECUTE;
    enqueue(discovery, node);
    return node;
}

static void flag_stored_byte(Discovery *discovery, uint32_t address)
{
    if (flow_has_flag(discovery->flow, address, FLOW_BYTE_STORED))
        return;
    flow_set_flags(discovery->flow, address, FLOW_BYTE_STORED);
    /* A store into the second byte of an instruction may show that a branch which was passed earlier is a switch. */
    FlowNode *modified = flow_node(discovery->flow, address - 1);
    if (modified)
        enqueue(discovery, modified);
}

/* Flags the bytes to which the instruction's operands refer. */
static void flag_operands(Discovery *discovery, const FlowNode *node, const Insn *insn)
{
    FlowGraph *flow = discovery->flow;
    StorageOperand operands[MOST_STORAGE_OPERANDS];
    unsigned count = storage_operands(insn, operands);
    /* LA accesses no storage, but what it points at deserves a label. */
    if (insn_row(insn)->operation == OP_load_address)
        operands[count++] = (StorageOperand){.base = insn->b2, .index = insn->x2, .displacement = insn->d2};
    for (unsigned i = 0; i < count; i++) {
        OperandReferent referent = flow_operand_referent(flow, node, insn, &operands[i]);
        if (!referent.address)
            continue;
        flow_set_flags(flow, referent.address, FLOW_BYTE_REFERENCED);
        if (operands[i].stored && !referent.indexed)
            flag_stored_byte(discovery, referent.address);
    }
}

static AbstractValue target_of(const RegisterState *state, const Insn *insn)
{
    AbstractValue target = register_state_target(state, insn);
    /* A second BALR 14,15 shows that the routine keeps R15. For any other use, R15 has become a return code. */
    if (target.kind == HOLDS_LAST_CALLEE)
        target.kind = insn_calls_or_stacks(insn) ? HOLDS_ADDRESS : HOLDS_UNKNOWN;
    return target;
}

static bool may_branch(const FlowGraph *flow, const Insn *insn)
{
    return insn_is_branch(insn) || insn_calls_or_stacks(insn) || flow_is_switch(flow, insn) ||
           (insn->id == INSN_BSM && insn->r2);
}

static FlowKind kind_of_branch(const Discovery *discovery, const FlowNode *node, const Insn *insn, AbstractValue target)
{
    bool is_call = insn_calls_or_stacks(insn);
    if (target.kind == HOLDS_ACCESS_METHOD)
        return FLOW_TO_SYSTEM;
    /* A return address that has been saved and reloaded is unknown, but its register gives it away. */
    if (target.kind == HOLDS_UNKNOWN)
        return insn_returns_through(insn, discovery->link_registers) ? FLOW_RETURN : FLOW_UNRESOLVED;
    if (node->target_count == 0)
        return target.kind == HOLDS_RETURN_ADDRESS && !is_call ? FLOW_RETURN : FLOW_UNRESOLVED;
    if (target.kind == HOLDS_ADDRESS)
        return is_call && !insn_call_skips_data(insn, target.value) ? FLOW_CALL : FLOW_BRANCH;
    return is_call ? FLOW_CALL : FLOW_TABLE_BRANCH;
}

/* Sets the kind and the targets of a node. */
static void classify(Discovery *discovery, FlowNode *node, const Insn *insn, AbstractValue target)
{
    FlowGraph *flow = discovery->flow;
    if (may_branch(flow, insn)) {
        /* The first visit that finds any targets has the last word, since later visits can only know less. */
        if (node->target_count == 0) {
            node->first_target = (uint32_t)flow->targets.count;
            branch_targets_append(flow, &node->state, insn, target);
            node->target_count = (uint32_t)flow->targets.count - node->first_target;
        }
        node->kind = kind_of_branch(discovery, node, insn, target);
        if (node->kind == FLOW_RETURN && insn->has_address && insn->d2 > 0)
            discovery->skipping_links |= register_bit(insn->b2) | register_bit(insn->x2);
    } else if (probe_ends_flow(flow->image, insn)) {
        node->kind = insn->id == INSN_PR ? FLOW_RETURN : FLOW_TO_SYSTEM;
    }
}

/* A BAL that only skips data has been classified as a branch. */
static bool expects_return(const FlowNode *node, const Insn *insn)
{
    return insn_calls_or_stacks(insn) && node->kind != FLOW_BRANCH;
}

/* `state` has the registers after the instruction. The node is passed as a copy, since the original may move. */
static void reach_targets(Discovery *discovery, const FlowNode *node, const Insn *insn, RegisterState state)
{
    FlowGraph *flow = discovery->flow;
    /* BAKR puts its return address on the linkage stack, and not in a register. */
    if (expects_return(node, insn) && insn->id != INSN_BAKR) {
        state.registers[insn->r1] = abstract_value(HOLDS_RETURN_ADDRESS, 0);
        /* R15 does not count, or else every BR 15 to an unknown routine would pass for a return. */
        if (node->kind == FLOW_CALL && insn->r1 != GPR_ENTRY_POINT)
            discovery->link_registers |= register_bit(insn->r1);
    }
    for (uint32_t i = 0; i < node->target_count; i++) {
        uint32_t address = flow->targets.items[node->first_target + i];
        /* After BALR 14,15 or BR 15, the routine can use R15 as its base, even if the address came from a table. */
        bool overwrites_r2 = insn_gprs_written(insn) & register_bit(insn->r2);
        if (!insn->has_address && !insn_is_relative(insn) && !overwrites_r2)
            state.registers[insn->r2] = abstract_base(address);
        flow_set_flags(flow, address, FLOW_BYTE_LEADER | FLOW_BYTE_REFERENCED);
        reach(discovery, address, &state, REACHED_BY_FLOW);
    }
}

/* Forgets the registers that a routine may change. */
static void apply_call(RegisterState *state, const Insn *call)
{
    /*
     * BAL 14,ROUTINE calls an internal subroutine, whose caller may well use R15 as its base. BALR 14,15 and
     * BAL 14,0(,15) follow the standard linkage, in which R15 is volatile.
     */
    bool is_through_15 = call->b2 == GPR_ENTRY_POINT && call->d2 == 0;
    bool keeps_15 = call->has_address && call->r1 != GPR_ENTRY_POINT && !is_through_15;
    AbstractValue entry = state->registers[GPR_ENTRY_POINT];
    EACH_BIT (r, VOLATILE_GPRS)
        state->registers[r] = abstract_value(HOLDS_UNKNOWN, 0);
    if (keeps_15)
        state->registers[GPR_ENTRY_POINT] = entry;
    else if (entry.kind == HOLDS_ADDRESS || entry.kind == HOLDS_LAST_CALLEE)
        state->registers[GPR_ENTRY_POINT] = abstract_value(HOLDS_LAST_CALLEE, entry.value);
}

/*
 * Returns the address to which a call returns, or 0 if none is found. That is the first code behind it, since
 * parameters may stand in line:
 *
 *          BAL   14,PRINT
 *          DC    A(MESSAGE)
 *          ...                PRINT returns here, by B 4(,14).
 */
static uint32_t find_return_point(const FlowGraph *flow, const FlowNode *call)
{
    const ImageSection *section = image_section_at(flow->image, call->address);
    uint32_t next = call->address + flow_insn_length(flow, call);
    /* A later visit starts where the first one has ended. */
    uint32_t first = MAX(next, call->resumes_at);
    for (uint32_t at = first; at < next + RETURN_SKIP_LIMIT && image_section_at(flow->image, at) == section; at += 2) {
        if (!probe_reads_as_code(flow, at, at == next ? PROBE_EXPECTED : PROBE_GUESSED))
            continue;
        /* Code behind data that is reached in another way is some other routine, and the call does not return. */
        return at != first && flow_node(flow, at) ? 0 : at;
    }
    return 0;
}

static void reach_return_point(Discovery *discovery, FlowNode *call, const Insn *insn, RegisterState state)
{
    uint32_t address = find_return_point(discovery->flow, call);
    if (!address)
        return;
    call->falls_through = address == insn->address + insn->length;
    if (!call->falls_through) {
        call->resumes_at = address;
        flow_set_flags(discovery->flow, address, FLOW_BYTE_LEADER | FLOW_BYTE_REFERENCED);
    }
    apply_call(&state, insn);
    reach(discovery, address, &state, REACHED_BY_FLOW);
}

/* For a call the answer is false, until its return point has been found. */
static bool falls_through(const FlowGraph *flow, const FlowNode *node, const Insn *insn)
{
    if (node->only_executed || probe_ends_flow(flow->image, insn) || expects_return(node, insn))
        return false;
    return insn_falls_through(insn) || flow_is_switch(flow, insn);
}

static void visit(Discovery *discovery, uint32_t index)
{
    FlowGraph *flow = discovery->flow;
    FlowNode *original = &flow->nodes.items[index];
    original->visits++;
    CHECK(original->visits <= FLOW_MOST_VISITS);
    Insn insn = flow_insn(flow, original);
    AbstractValue target = target_of(&original->state, &insn);
    flag_operands(discovery, original, &insn);
    classify(discovery, original, &insn, target);
    original->falls_through = falls_through(flow, original, &insn);

    /* Reaching a successor may move the nodes, or change this one's state. */
    const FlowNode node = *original;
    RegisterState after = node.state;
    register_state_apply(&after, flow->image, &insn);
    reach_targets(discovery, &node, &insn, after);
    uint32_t next = insn.address + insn.length;
    if (expects_return(&node, &insn))
        reach_return_point(discovery, &flow->nodes.items[index], &insn, after);
    else if (node.falls_through && probe_can_be_code(flow, next))
        reach(discovery, next, &after, REACHED_BY_FLOW);
    if (insn_is_execute(&insn) && target.kind == HOLDS_ADDRESS)
        reach(discovery, target.value, &node.state, REACHED_BY_EXECUTE);
}

static void drain_work_list(Discovery *discovery)
{
    /* The list is first in, first out, so that an address is reached by its shortest path before guesses are made. */
    while (discovery->work_list.count > 0) {
        WorkList round = discovery->work_list;
        discovery->work_list = (WorkList){0};
        VEC_EACH (index, &round) {
            discovery->flow->nodes.items[*index].queued = false;
            visit(discovery, *index);
        }
        VEC_FREE(&round);
    }
}

/* Follows the flow from an entry that is called by the standard linkage, with `state` in the other registers. */
static void enter(Discovery *discovery, uint32_t address, RegisterState state)
{
    state.registers[GPR_RETURN_ADDRESS] = abstract_value(HOLDS_RETURN_ADDRESS, 0);
    state.registers[GPR_ENTRY_POINT] = abstract_base(address);
    FlowNode *node = reach(discovery, address, &state, REACHED_BY_FLOW);
    if (!node)
        return;
    node->is_entry = true;
    flow_set_flags(discovery->flow, address, FLOW_BYTE_LEADER | FLOW_BYTE_REFERENCED);
    drain_work_list(discovery);
}

/* Returns whether an instruction could start at the address, but has not been found. What is stored into is data. */
static bool is_unexplored(const FlowGraph *flow, uint32_t address)
{
    return address % 2 == 0 && image_holds(flow->image, address, 2) &&
           !flow_has_flag(flow, address, FLOW_BYTE_CODE | FLOW_BYTE_STORED);
}

/* An external name is an entry even if the flow has come there already, since other modules can call it. */
static void try_external_name(Discovery *discovery, uint32_t address)
{
    const FlowGraph *flow = discovery->flow;
    bool is_new_code = is_unexplored(flow, address) && probe_reads_as_code(flow, address, PROBE_EXPECTED);
    if (!is_new_code && !flow_node(flow, address))
        return;
    if (image_listed_as(flow->image, address) != LISTED_AS_DATA)
        enter(discovery, address, (RegisterState){0});
}

/* An address that the module merely points at may be that of an exit, or of a routine that is passed as an argument. */
static void try_pointer(Discovery *discovery, uint32_t address)
{
    const FlowGraph *flow = discovery->flow;
    if (!is_unexplored(flow, address) || !probe_reads_as_code(flow, address, PROBE_GUESSED))
        return;
    discovery->settled_nodes = flow->nodes.count;
    if (image_listed_as(flow->image, address) != LISTED_AS_DATA)
        enter(discovery, address, neighbouring_bases(flow, address));
}

static void try_address_constants(Discovery *discovery)
{
    const ModuleImage *image = discovery->flow->image;
    VEC_EACH (relocation, &image->relocations) {
        uint32_t address = image_address_constant(image, relocation->address, relocation->size);
        flow_set_flags(discovery->flow, address, FLOW_BYTE_REFERENCED);
        try_pointer(discovery, address);
    }
}

/*
 * A routine may choose among several places to return to, of which all but the last hold a branch:
 *
 *          BAL   14,READ
 *          B     AT_END
 *          ...                READ returns here with a record, by B 4(,14).
 */
static void try_skip_returns(Discovery *discovery)
{
    const FlowGraph *flow = discovery->flow;
    /* The loop also covers the nodes that it adds. */
    for (size_t i = 0; i < flow->nodes.count; i++) {
        FlowNode call = flow->nodes.items[i];
        Insn insn = flow_insn(flow, &call);
        if (call.kind != FLOW_CALL || !call.falls_through || !(discovery->skipping_links & register_bit(insn.r1)))
            continue;
        register_state_apply(&call.state, flow->image, &insn);
        apply_call(&call.state, &insn);
        uint32_t next = call.address + insn.length;
        for (uint32_t at = next; at < next + RETURN_SKIP_LIMIT && flow_is_plain_jump(flow, at);) {
            at += SIZE_WORD;
            if (!is_unexplored(flow, at) || !probe_reads_as_code(flow, at, PROBE_EXPECTED) ||
                image_listed_as(flow->image, at) == LISTED_AS_DATA)
                continue;
            discovery->settled_nodes = flow->nodes.count;
            flow_set_flags(discovery->flow, at, FLOW_BYTE_LEADER | FLOW_BYTE_REFERENCED);
            reach(discovery, at, &call.state, REACHED_BY_FLOW);
            drain_work_list(discovery);
        }
    }
}

static void try_loaded_addresses(Discovery *discovery)
{
    const FlowGraph *flow = discovery->flow;
    /* The loop also covers the nodes that it adds. */
    for (size_t i = 0; i < flow->nodes.count; i++) {
        Insn insn = flow_insn(flow, &flow->nodes.items[i]);
        AbstractValue loaded = register_state_target(&flow->nodes.items[i].state, &insn);
        if (insn_row(&insn)->operation == OP_load_address && loaded.kind == HOLDS_ADDRESS)
            try_pointer(discovery, loaded.value);
    }
}

int observed_branch_order(const void *left, const void *right)
{
    const ObservedBranch *a = left, *b = right;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    return (a->to > b->to) - (a->to < b->to);
}

/* A target gets the registers of its branch if that has been found. Otherwise it is an entry, if `takes_all` is set. */
static void follow_observed(Discovery *discovery, const ObservedBranches *observed, bool takes_all)
{
    FlowGraph *flow = discovery->flow;
    VEC_EACH (branch, observed) {
        if (branch->to % 2 != 0 || !image_section_at(flow->image, branch->to) || flow_node(flow, branch->to))
            continue;
        const FlowNode *from = flow_node(flow, branch->from);
        Insn insn = from ? flow_insn(flow, from) : (Insn){0};
        discovery->settled_nodes = flow->nodes.count;
        if (from && insn_is_branch(&insn) && !insn_is_call(&insn) && from->kind != FLOW_RETURN) {
            RegisterState state = from->state;
            flow_set_flags(flow, branch->to, FLOW_BYTE_LEADER | FLOW_BYTE_REFERENCED);
            reach(discovery, branch->to, &state, REACHED_BY_FLOW);
            drain_work_list(discovery);
        } else if (takes_all) {
            enter(discovery, branch->to, neighbouring_bases(flow, branch->to));
        }
    }
}

static void guess_lost_bases(Discovery *discovery)
{
    FlowGraph *flow = discovery->flow;
    /* The loop also covers the nodes that it adds. */
    for (size_t i = 0; i < flow->nodes.count; i++) {
        FlowNode *node = &flow->nodes.items[i];
        Insn insn = flow_insn(flow, node);
        bool needs_base = (node->kind == FLOW_UNRESOLVED || insn_is_execute(&insn)) && insn.has_address && insn.b2;
        if (!needs_base || node->state.registers[insn.b2].kind != HOLDS_UNKNOWN)
            continue;
        uint32_t base = lost_base_of(flow, &insn);
        if (!base)
            continue;
        node->state.registers[insn.b2] = abstract_base(base);
        discovery->settled_nodes = flow->nodes.count;
        enqueue(discovery, node);
        drain_work_list(discovery);
    }
}

static void discover(FlowGraph *flow, const ModuleImage *image, const ObservedBranches *observed)
{
    flow_init(flow, image);
    Discovery discovery = {.flow = flow, .link_registers = register_bit(GPR_RETURN_ADDRESS)};
    enter(&discovery, image->entry, (RegisterState){0});
    VEC_EACH (address, &image->called_entries)
        enter(&discovery, *address, (RegisterState){0});
    flow->sure_count = flow->nodes.count;
    VEC_EACH (address, &image->external_names)
        try_external_name(&discovery, *address);
    try_skip_returns(&discovery);
    if (observed) {
        follow_observed(&discovery, observed, false);
        guess_lost_bases(&discovery);
    }
    try_address_constants(&discovery);
    try_loaded_addresses(&discovery);
    if (observed)
        guess_lost_bases(&discovery);
    try_skip_returns(&discovery);
    if (observed) {
        follow_observed(&discovery, observed, false);
        follow_observed(&discovery, observed, true);
    }
    /* Only now are all the link registers known, and they may show that an unresolved branch is a return. */
    VEC_EACH (node, &flow->nodes)
        if (node->kind == FLOW_UNRESOLVED)
            enqueue(&discovery, node);
    drain_work_list(&discovery);
}

void discover_flow(FlowGraph *flow, const ModuleImage *image)
{
    discover(flow, image, NULL);
}

void discover_flow_boldly(FlowGraph *flow, const ModuleImage *image, const ObservedBranches *observed)
{
    discover(flow, image, observed);
}
