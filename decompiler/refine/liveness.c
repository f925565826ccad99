#include "decompiler/refine/liveness.h"

#include "decompiler/data/c_names.h"

/*
 * Each block is a node, and each procedure has one more behind its blocks, for its outputs. An edge leads from a node
 * to those that must be looked at again when it changes.
 */
typedef struct LivenessProblem {
    bool is_exact;
    bool settles_interfaces;
    Digraph graph;
    VEC(BasicBlock *) blocks; /* These two are indexed by node. */
    IrProcedures owners;
    bool *is_queued;
    NodeList work;
} LivenessProblem;

static bool calls_closed(const IrStatement *statement)
{
    return statement->callee && !statement->callee->is_open;
}

static bool returns_outputs(const IrProcedure *procedure, const BasicBlock *block)
{
    return block->ending == END_RETURN && !procedure->is_open && !procedure->is_main;
}

static void queue_dependants(LivenessProblem *problem, uint32_t node)
{
    EACH_NEIGHBOUR (next, &problem->graph.successors, node) {
        if (!problem->is_queued[*next])
            VEC_PUSH(&problem->work, *next);
        problem->is_queued[*next] = true;
    }
}

static Locations read_by(const IrExpr *value, bool is_exact)
{
    if (!value)
        return 0;
    return is_exact && value->traits & IR_FAILS ? value->uses | SHARED_LOCATIONS : value->uses;
}

static bool is_wanted(const IrStatement *statement, Locations live)
{
    return ir_has_effect(statement) || statement->value->traits & IR_FAILS || ir_changed_by(statement) & live;
}

static Locations live_before(LivenessProblem *problem, const IrStatement *statement, Locations live)
{
    if (problem->settles_interfaces && calls_closed(statement)) {
        IrProcedure *callee = statement->callee;
        if (live & callee->modified & ~callee->outputs)
            queue_dependants(problem, callee->first_node + (uint32_t)callee->blocks.count);
        callee->outputs |= live & callee->modified;
        return (live & ~callee->modified) | callee->inputs;
    }
    if (!is_wanted(statement, live))
        return live;
    Locations set = statement->results | statement->shared.sets | (statement->target ? statement->target->uses : 0);
    Locations read =
        (read_by(statement->value, problem->is_exact) & ~statement->shared.passed) | statement->value->uses;
    return (live & ~set) | statement->shared.reads | read;
}

static void visit(LivenessProblem *problem, uint32_t node)
{
    BasicBlock *block = problem->blocks.items[node];
    IrProcedure *procedure = problem->owners.items[node];
    block->live_out = 0;
    for (uint32_t i = 0; i < block->successor_count; i++)
        block->live_out |= block->successors[i]->live_in;
    Locations live = block->live_out | block->shared.reads | read_by(block->value, problem->is_exact);
    if (problem->settles_interfaces && returns_outputs(procedure, block))
        live |= procedure->outputs;
    for (IrStatement *statement = block->last; statement; statement = statement->previous) {
        statement->live_after = live;
        live = live_before(problem, statement, live);
    }
    if (problem->is_exact && block->counted)
        live |= SHARED_LOCATIONS;
    if (live == block->live_in)
        return;
    block->live_in = live;
    if (problem->settles_interfaces && block->number == 0)
        procedure->inputs = live & SHARED_LOCATIONS;
    queue_dependants(problem, node);
}

static void add_procedure(LivenessProblem *problem, IrProcedure *procedure)
{
    uint32_t first = procedure->first_node = (uint32_t)problem->blocks.count;
    VEC_EACH (each, &procedure->blocks) {
        BasicBlock *block = *each;
        uint32_t node = first + block->number;
        block->live_in = 0;
        VEC_PUSH(&problem->blocks, block);
        VEC_PUSH(&problem->owners, procedure);
        VEC_PUSH(&problem->work, node);
        for (uint32_t i = 0; i < block->successor_count; i++)
            digraph_add_edge(&problem->graph, first + block->successors[i]->number, node);
        if (returns_outputs(procedure, block))
            digraph_add_edge(&problem->graph, first + (uint32_t)procedure->blocks.count, node);
        EACH_STATEMENT (statement, block)
            if (problem->settles_interfaces && calls_closed(statement))
                digraph_add_edge(&problem->graph, statement->callee->first_node, node);
    }
    VEC_PUSH(&problem->blocks, NULL);
    VEC_PUSH(&problem->owners, procedure);
}

static void solve(LivenessProblem *problem)
{
    problem->graph.count = (uint32_t)problem->blocks.count;
    digraph_index(&problem->graph);
    problem->is_queued = alloc_zeroed(problem->graph.count, sizeof(bool));
    VEC_EACH (node, &problem->work)
        problem->is_queued[*node] = true;
    /* A block with many calls waits until all its callees of a round have been visited. */
    while (problem->work.count > 0) {
        NodeList round = problem->work;
        problem->work = (NodeList){0};
        while (round.count > 0) {
            uint32_t node = round.items[--round.count];
            problem->is_queued[node] = false;
            visit(problem, node);
        }
        VEC_FREE(&round);
    }
    free(problem->is_queued);
    digraph_free(&problem->graph);
    VEC_FREE(&problem->blocks);
    VEC_FREE(&problem->owners);
    VEC_FREE(&problem->work);
}

static void remove_dead_statements(BasicBlock *block)
{
    EACH_STATEMENT (statement, block) {
        const IrExpr *target = statement->target;
        if (!is_wanted(statement, statement->live_after)) {
            ir_remove(block, statement);
        } else if (target && target->kind == IR_LOCATION && !(target->uses & statement->live_after)) {
            /* The library may still change the shared register. */
            statement->shared.may_set |= target->uses & SHARED_LOCATIONS;
            statement->target = NULL;
        }
    }
}

void liveness_update(IrProcedure *procedure, bool is_exact)
{
    LivenessProblem problem = {.is_exact = is_exact};
    add_procedure(&problem, procedure);
    solve(&problem);
    VEC_EACH (block, &procedure->blocks)
        remove_dead_statements(*block);
}

/* A register that is saved and restored is not modified, unless the library has the shared one changed meanwhile. */
static void find_modified(IrProcedure *procedure)
{
    Locations written = 0, shared = 0;
    VEC_EACH (block, &procedure->blocks) {
        EACH_STATEMENT (statement, *block) {
            written |= ir_changed_by(statement);
            shared |= statement->shared.reads | statement->shared.sets | statement->shared.may_set;
            if (statement->callee) {
                written |= statement->callee->modified;
                shared |= statement->callee->touched;
            }
        }
    }
    procedure->touched = shared;
    procedure->modified = written & SHARED_LOCATIONS & (shared | LOCATION_BIT(LOCATION_CC) | ~procedure->restored);
    procedure->inputs = 0;
}

static void write_call(IrStatement *call, const IrBuilder *b)
{
    const IrProcedure *callee = call->callee;
    const IrExpr *arguments[LOCATION_CC + 2] = {0};
    unsigned count = 0, main_output = ir_main_output(callee);
    EACH_LOCATION (input, callee->inputs & ~callee->left_shared)
        arguments[count++] = ir_location(b, (unsigned)input);
    IrExpr model = *call->value;
    model.name = callee->name;
    model.type = callee->outputs ? IR_WORD : IR_NOTHING;
    call->value = ir_call_with(b, model, arguments);
    call->target = callee->outputs ? ir_location(b, main_output) : NULL;
    call->results = callee->outputs & ~(call->target ? call->target->uses : 0);
    call->shared = (SharedUse){.reads = callee->inputs & callee->left_shared,
                               .sets = callee->left_shared,
                               .may_set = callee->modified & ~callee->outputs & ~callee->left_shared};
}

static void write_return(const IrProcedure *procedure, BasicBlock *block, const IrBuilder *b)
{
    unsigned main_output = ir_main_output(procedure);
    block->shared.reads = procedure->left_shared;
    EACH_LOCATION (output, procedure->outputs) {
        const IrExpr *value = ir_location(b, (unsigned)output);
        if (output == main_output) {
            block->value = value;
            continue;
        }
        const IrExpr result = {.kind = IR_SHARED, .name = name_format(b->arena, "*" RESULT_NAME, (unsigned)output)};
        /* The pointer may lead to the shared register. */
        ir_add_statement(block, b->arena, NULL,
                         &(IrStatement){.target = ir_node(b, &result, NULL),
                                        .value = value,
                                        .shared.may_set = LOCATION_BIT(output),
                                        .address = block->end_address});
    }
}

void liveness_settle_interfaces(const IrProcedures *procedures, const IrBuilder *b, bool is_exact)
{
    LivenessProblem problem = {.is_exact = is_exact, .settles_interfaces = true};
    VEC_EACH (procedure, procedures) {
        (*procedure)->outputs = 0;
        if (!(*procedure)->is_open)
            find_modified(*procedure);
        add_procedure(&problem, *procedure);
    }
    solve(&problem);
    VEC_EACH (procedure, procedures) {
        (*procedure)->left_shared = (*procedure)->outputs & (*procedure)->touched;
        (*procedure)->outputs &= ~(*procedure)->left_shared;
        VEC_EACH (block, &(*procedure)->blocks) {
            EACH_STATEMENT (statement, *block)
                if (calls_closed(statement))
                    write_call(statement, b);
            if (returns_outputs(*procedure, *block))
                write_return(*procedure, *block, b);
        }
        liveness_update(*procedure, is_exact);
    }
}
