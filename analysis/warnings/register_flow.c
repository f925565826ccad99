#include "analysis/warnings/register_flow.h"

#include "frontend/conventions.h"

typedef VEC(uint32_t) StepIndexes;

static uint32_t index_of(const FlowGraph *flow, const FlowNode *node)
{
    return (uint32_t)(node - flow->nodes.items);
}

typedef struct Successor {
    const FlowNode *node; /* This is null if the graph has no instruction at the edge's end. */
    StepEdge edge;
} Successor;

/* A step has an edge for each of its targets, and a last one to the instruction behind it. */
static Successor successor_of(const FlowGraph *flow, const RegisterStep *step, uint32_t number)
{
    const FlowNode *node = step->node;
    if (number < node->target_count)
        return (Successor){flow_node(flow, flow->targets.items[node->first_target + number]),
                           step->is_call ? EDGE_INTO_CALL : EDGE_ONWARD};
    uint32_t next = node->falls_through ? node->address + step->insn.length : node->resumes_at;
    return (Successor){flow_node(flow, next), step->is_call ? EDGE_AFTER_CALL : EDGE_ONWARD};
}

static void add_executed_target(const FlowGraph *flow, RegisterStep *step)
{
    AbstractValue target = register_state_target(&step->node->state, &step->insn);
    const FlowNode *node = target.kind == HOLDS_ADDRESS ? flow_node(flow, target.value) : NULL;
    if (!node) {
        step->use.set = ALL_REGISTERS;
        return;
    }
    Insn insn = flow_insn(flow, node);
    RegisterUse use = register_use_of(&insn);
    step->use.needed |= insn_bases(&insn) & use.needed;
    /* The EXECUTE may fill in the number of any register, except in the SS formats, whose second byte is a length. */
    bool may_choose_register = step->insn.r1 != 0 && insn.length != LONGEST_INSN && insn.id != INSN_SVC;
    step->use.set |= may_choose_register && use.written ? ALL_REGISTERS : use.set;
}

static StepEntrance entrance_at(const ModuleImage *image, uint32_t address)
{
    if (address == image->entry)
        return ENTRANCE_MAIN;
    return image_section_at(image, address) == image_section_at(image, image->entry) ? ENTRANCE_EXIT : ENTRANCE_FOREIGN;
}

static RegisterStep step_of(const FlowGraph *flow, const FlowNode *node)
{
    RegisterStep step = {.node = node, .insn = flow_insn(flow, node)};
    step.use = register_use_of(&step.insn);
    if (insn_is_execute(&step.insn))
        add_executed_target(flow, &step);
    step.is_call = insn_calls_or_stacks(&step.insn) && node->kind != FLOW_BRANCH;
    if (node->kind == FLOW_RETURN && step.insn.id != INSN_PR)
        step.returns_through = step.insn.has_address ? insn_bases(&step.insn) : register_bit(step.insn.r2);
    if (node->is_entry)
        step.entrance = entrance_at(flow->image, node->address);
    return step;
}

static void note_taken_address(RegisterFlow *registers, uint32_t address)
{
    const FlowNode *node = flow_node(registers->flow, address);
    if (node && !node->is_entry && !node->only_executed)
        registers->steps.items[index_of(registers->flow, node)].entrance = entrance_at(registers->flow->image, address);
}

/* Discovery makes no entry of an exit such as EODAD if a branch leads to it as well. */
static void find_taken_addresses(RegisterFlow *registers)
{
    const ModuleImage *image = registers->flow->image;
    VEC_EACH (relocation, &image->relocations)
        note_taken_address(registers, image_address_constant(image, relocation->address, relocation->size));
    VEC_EACH (step, &registers->steps) {
        if (insn_row(&step->insn)->operation != OP_load_address)
            continue;
        AbstractValue loaded = register_state_target(&step->node->state, &step->insn);
        if (loaded.kind == HOLDS_ADDRESS && !loaded.is_base)
            note_taken_address(registers, loaded.value);
    }
}

/* The predecessors of step i are items[first[i]] up to items[first[i + 1]]. */
typedef struct Predecessors {
    uint32_t *first, *items;
} Predecessors;

static Predecessors list_predecessors(const RegisterFlow *registers)
{
    const FlowGraph *flow = registers->flow;
    size_t count = registers->steps.count;
    Predecessors list = {.first = alloc_zeroed(count + 1, sizeof *list.first),
                         .items = alloc_zeroed(count + flow->targets.count + 1, sizeof *list.items)};
    /* Each element of `first` is made the end of its run, and then steps back to the start as the run is filled. */
    VEC_EACH (step, &registers->steps) {
        for (uint32_t number = 0; number <= step->node->target_count; number++) {
            const FlowNode *to = successor_of(flow, step, number).node;
            if (to)
                list.first[index_of(flow, to)]++;
        }
    }
    for (size_t i = 1; i <= count; i++)
        list.first[i] += list.first[i - 1];
    VEC_EACH (step, &registers->steps) {
        for (uint32_t number = 0; number <= step->node->target_count; number++) {
            const FlowNode *to = successor_of(flow, step, number).node;
            if (to)
                list.items[--list.first[index_of(flow, to)]] = index_of(flow, step->node);
        }
    }
    return list;
}

/* Returns what code that is not in the graph may set, if the step leads to any. */
static Registers set_by_unknown_code(const RegisterStep *step)
{
    if (step->node->kind == FLOW_TO_SYSTEM)
        return VOLATILE_GPRS;
    if (step->node->kind != FLOW_UNRESOLVED)
        return 0;
    bool is_standard_call = step->is_call && step->insn.r1 == GPR_RETURN_ADDRESS && !step->insn.has_address &&
                            step->insn.r2 == GPR_ENTRY_POINT;
    return is_standard_call ? VOLATILE_GPRS : ALL_REGISTERS;
}

/* Returns, for each step, the registers that may be set from there on, up to a return. The caller frees the array. */
static Registers *find_set_from_each_step(const RegisterFlow *registers)
{
    Predecessors predecessors = list_predecessors(registers);
    Registers *set = alloc_zeroed(registers->steps.count, sizeof *set);
    StepIndexes work = {0};
    for (uint32_t i = 0; i < registers->steps.count; i++) {
        set[i] = registers->steps.items[i].use.set | set_by_unknown_code(&registers->steps.items[i]);
        VEC_PUSH(&work, i);
    }
    while (work.count > 0) {
        uint32_t index = work.items[--work.count];
        for (uint32_t at = predecessors.first[index]; at < predecessors.first[index + 1]; at++) {
            uint32_t before = predecessors.items[at];
            if (set[index] & ~set[before])
                VEC_PUSH(&work, before);
            set[before] |= set[index];
        }
    }
    VEC_FREE(&work);
    free(predecessors.first);
    free(predecessors.items);
    return set;
}

static void summarise_callees(RegisterFlow *registers)
{
    Registers *set = find_set_from_each_step(registers);
    VEC_EACH (step, &registers->steps) {
        if (!step->is_call)
            continue;
        step->set_by_callee = set_by_unknown_code(step);
        for (uint32_t number = 0; number < step->node->target_count; number++) {
            const FlowNode *callee = successor_of(registers->flow, step, number).node;
            step->set_by_callee |= callee ? set[index_of(registers->flow, callee)] : ALL_REGISTERS;
        }
    }
    free(set);
}

void register_flow_make(RegisterFlow *registers, const FlowGraph *flow)
{
    *registers = (RegisterFlow){.flow = flow};
    VEC_RESERVE(&registers->steps, flow->nodes.count);
    VEC_EACH (node, &flow->nodes)
        VEC_PUSH(&registers->steps, step_of(flow, node));
    find_taken_addresses(registers);
    summarise_callees(registers);
}

void register_flow_release(RegisterFlow *registers)
{
    VEC_FREE(&registers->steps);
}

bool register_flow_base_is_guessed(const RegisterFlow *registers, const RegisterStep *step, unsigned base)
{
    const FlowGraph *flow = registers->flow;
    const FlowNode *entry = base == GPR_ENTRY_POINT ? flow_node(flow, step->node->state.registers[base].value) : NULL;
    return entry && entry->is_entry && entry->address != flow->image->entry;
}

static void add_facts(RegisterFacts *facts, StepIndexes *work, uint32_t index, RegisterFacts added)
{
    added |= FACT_REACHED;
    if (added & ~facts[index])
        VEC_PUSH(work, index);
    facts[index] |= added;
}

RegisterFacts *register_flow_solve(const RegisterFlow *registers, const FactProblem *problem)
{
    const FlowGraph *flow = registers->flow;
    RegisterFacts *facts = alloc_zeroed(registers->steps.count, sizeof *facts);
    StepIndexes work = {0};
    VEC_EACH (step, &registers->steps)
        if (step->entrance != ENTRANCE_NONE)
            add_facts(facts, &work, index_of(flow, step->node),
                      problem->enter ? problem->enter(problem->context, step) : ALL_REGISTERS);
    while (work.count > 0) {
        uint32_t index = work.items[--work.count];
        const RegisterStep *step = &registers->steps.items[index];
        for (uint32_t number = 0; number <= step->node->target_count; number++) {
            Successor to = successor_of(flow, step, number);
            if (to.node)
                add_facts(facts, &work, index_of(flow, to.node),
                          problem->pass(problem->context, step, to.edge, facts[index]));
        }
    }
    VEC_FREE(&work);
    return facts;
}
