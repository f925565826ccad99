#include "decompiler/refine/variables.h"

#include "decompiler/ir/conditions.h"

enum { MOST_OPERANDS_OF_A_NODE = 2 * (LOCATION_CC + 1) + 1 };

/*
 * Each setting of a location, and each location that is live at the start of a block, begins as a range of its own,
 * with an entry in the procedure's variables. Ranges that meet are then joined.
 */
typedef struct RangeFinder {
    IrProcedure *procedure;
    const IrBuilder *b;
    bool is_exact;
    NodeList parents;
    uint32_t *first_of_block; /* The ranges of a block's live locations are numbered from this on. */
    uint32_t current[LOCATION_COUNT];
} RangeFinder;

static uint32_t new_range(RangeFinder *finder, Locations location, bool is_shared)
{
    uint32_t range = (uint32_t)finder->parents.count;
    VEC_PUSH(&finder->parents, range);
    is_shared |= finder->is_exact && location <= LOCATION_CC;
    VEC_PUSH(&finder->procedure->variables, (IrVariable){.location = (uint8_t)location, .is_shared = is_shared});
    return range;
}

static void share(RangeFinder *finder, Locations locations)
{
    EACH_LOCATION (location, locations)
        finder->procedure->variables.items[finder->current[location]].is_shared = true;
}

static const IrExpr *with_ranges(const RangeFinder *finder, const IrExpr *e)
{
    if (!e || !e->uses)
        return e;
    if (e->kind == IR_LOCATION)
        return ir_leaf(finder->b, IR_VARIABLE, e->type, finder->current[e->value]);
    const IrExpr *operands[MOST_OPERANDS_OF_A_NODE];
    for (unsigned i = 0; i < e->count; i++)
        operands[i] = with_ranges(finder, e->operands[i]);
    return ir_node(finder->b, e, operands);
}

/* Appends the pointers through which a closed procedure gives its further results. */
static void add_results(RangeFinder *finder, IrStatement *call)
{
    const IrBuilder *b = finder->b;
    const IrExpr *operands[MOST_OPERANDS_OF_A_NODE];
    IrExpr model = *call->value;
    memcpy(operands, call->value->operands, model.count * sizeof(const IrExpr *));
    EACH_LOCATION (result, call->results) {
        finder->current[result] = new_range(finder, result, false);
        const IrExpr *variable = ir_leaf(b, IR_VARIABLE, IR_WORD, finder->current[result]);
        bool is_live = call->live_after & LOCATION_BIT(result);
        operands[model.count++] = is_live ? ir_unary(b, IR_REFERENCE, variable) : ir_text(b, "DH_UNUSED");
    }
    call->value = ir_node(b, &model, operands);
}

static void follow_statement(RangeFinder *finder, IrStatement *statement)
{
    const IrExpr *target = statement->target;
    statement->value = with_ranges(finder, statement->value);
    Locations assigned = target ? target->uses : 0;
    share(finder, statement->shared.reads |
                      (statement->shared.may_set & statement->live_after & ~assigned & ~statement->shared.sets));
    EACH_LOCATION (location, statement->shared.sets)
        finder->current[location] = new_range(finder, location, true);
    if (statement->results)
        add_results(finder, statement);
    if (assigned) {
        finder->current[target->value] = new_range(finder, target->value, false);
        statement->target = with_ranges(finder, target);
    }
}

static uint32_t range_at_start(const RangeFinder *finder, const BasicBlock *block, Locations location)
{
    return finder->first_of_block[block->number] +
           (uint32_t)__builtin_popcountll(block->live_in & (LOCATION_BIT(location) - 1));
}

static void follow_block(RangeFinder *finder, BasicBlock *block)
{
    EACH_LOCATION (location, block->live_in)
        finder->current[location] = range_at_start(finder, block, location);
    EACH_STATEMENT (statement, block)
        follow_statement(finder, statement);
    block->value = with_ranges(finder, block->value);
    share(finder, block->shared.reads);
    for (uint32_t i = 0; i < block->successor_count; i++) {
        EACH_LOCATION (location, block->successors[i]->live_in) {
            uint32_t one = disjoint_set_find(finder->parents.items, finder->current[location]);
            uint32_t other =
                disjoint_set_find(finder->parents.items, range_at_start(finder, block->successors[i], location));
            finder->parents.items[MAX(one, other)] = MIN(one, other);
        }
    }
}

/* The leaves of the variables belong to one expression each, so they can be renumbered where they are. */
static void renumber(const IrExpr *e, const uint32_t *numbers)
{
    if (e && e->kind == IR_VARIABLE)
        ((IrExpr *)e)->value = numbers[e->value];
    for (unsigned i = 0; e && i < e->count; i++)
        renumber(e->operands[i], numbers);
}

/* Keeps one variable for each set of ranges. Returns the number of the variable for each range. */
static uint32_t *join_ranges(RangeFinder *finder)
{
    IrProcedure *procedure = finder->procedure;
    IrVariable *variables = procedure->variables.items;
    uint32_t *numbers = alloc_zeroed(finder->parents.count, sizeof *numbers), count = 0;
    for (uint32_t range = 0; range < finder->parents.count; range++) {
        uint32_t first = disjoint_set_find(finder->parents.items, range);
        IrVariable variable = variables[range];
        numbers[range] = first == range ? count++ : numbers[first];
        if (first == range)
            variables[numbers[range]] = variable;
        variables[numbers[range]].is_shared |= variable.is_shared;
    }
    procedure->variables.count = count;
    VEC_EACH (block, &procedure->blocks) {
        EACH_STATEMENT (statement, *block) {
            renumber(statement->target, numbers);
            renumber(statement->value, numbers);
        }
        renumber((*block)->value, numbers);
    }
    return numbers;
}

/* Gives a variable, in which the procedure has its input, the value of a new parameter. */
static void copy_from_parameter(IrProcedure *procedure, const IrBuilder *b, uint32_t inside)
{
    BasicBlock *entry = procedure->blocks.items[0];
    uint8_t location = procedure->variables.items[inside].location;
    procedure->variables.items[inside].is_parameter = false;
    procedure->parameters[location] = (uint32_t)procedure->variables.count;
    VEC_PUSH(&procedure->variables, (IrVariable){.location = location, .is_parameter = true, .reads = 1});
    ir_add_statement(entry, b->arena, entry->first,
                     &(IrStatement){.target = ir_leaf(b, IR_VARIABLE, IR_WORD, inside),
                                    .value = ir_leaf(b, IR_VARIABLE, IR_WORD, procedure->parameters[location])});
}

static void make_parameters(const RangeFinder *finder, const uint32_t *numbers)
{
    IrProcedure *procedure = finder->procedure;
    BasicBlock *entry = procedure->blocks.items[0];
    EACH_LOCATION (input, procedure->inputs & ~procedure->left_shared) {
        bool is_live = entry->live_in & LOCATION_BIT(input);
        uint32_t inside =
            is_live ? numbers[range_at_start(finder, entry, input)] : (uint32_t)procedure->variables.count;
        if (!is_live)
            VEC_PUSH(&procedure->variables, (IrVariable){.location = (uint8_t)input});
        procedure->parameters[input] = inside;
        procedure->variables.items[inside].is_parameter = true;
        if (procedure->variables.items[inside].is_shared)
            copy_from_parameter(procedure, finder->b, inside);
    }
}

void variables_make(IrProcedure *procedure, const IrBuilder *b, bool is_exact)
{
    RangeFinder finder = {.procedure = procedure,
                          .b = b,
                          .is_exact = is_exact,
                          .first_of_block = alloc_zeroed(procedure->blocks.count, sizeof(uint32_t))};
    bool has_parameters = !procedure->is_open && !procedure->is_main;
    VEC_RESERVE(&finder.parents, procedure->blocks.count);
    VEC_EACH (block, &procedure->blocks) {
        finder.first_of_block[(*block)->number] = (uint32_t)finder.parents.count;
        /* In an open procedure, a condition code that outlasts its block is likely to end in the shared one anyway. */
        Locations shared = procedure->is_open ? LOCATION_BIT(LOCATION_CC) : 0;
        if ((*block)->number == 0)
            shared = has_parameters ? procedure->left_shared : SHARED_LOCATIONS;
        EACH_LOCATION (location, (*block)->live_in)
            new_range(&finder, location, shared & LOCATION_BIT(location));
    }
    VEC_EACH (block, &procedure->blocks)
        follow_block(&finder, *block);
    uint32_t *numbers = join_ranges(&finder);
    if (has_parameters)
        make_parameters(&finder, numbers);
    free(numbers);
    free(finder.first_of_block);
    VEC_FREE(&finder.parents);
    variables_count(procedure);
}

typedef enum VariableUse { VARIABLE_IS_READ, VARIABLE_IS_WRITTEN } VariableUse;

static void count_in(IrProcedure *procedure, const IrExpr *e, VariableUse use, uint32_t address)
{
    if (!e)
        return;
    if (e->kind == IR_VARIABLE) {
        IrVariable *variable = &procedure->variables.items[e->value];
        if (variable->reads + variable->writes == 0)
            variable->first_address = address;
        ++*(use == VARIABLE_IS_READ ? &variable->reads : &variable->writes);
    }
    for (unsigned i = 0; i < e->count; i++) {
        bool is_written = i == 0 && (e->kind == IR_ASSIGN || e->kind == IR_REFERENCE);
        count_in(procedure, e->operands[i], is_written ? VARIABLE_IS_WRITTEN : VARIABLE_IS_READ, address);
    }
}

void variables_count(IrProcedure *procedure)
{
    VEC_EACH (variable, &procedure->variables)
        variable->reads = variable->writes = 0;
    VEC_EACH (block, &procedure->blocks) {
        EACH_STATEMENT (statement, *block) {
            count_in(procedure, statement->target, VARIABLE_IS_WRITTEN, statement->address);
            count_in(procedure, statement->value, VARIABLE_IS_READ, statement->address);
        }
        count_in(procedure, (*block)->value, VARIABLE_IS_READ, (*block)->end_address);
    }
}

/* What speaks for and against making a variable a pointer. */
typedef struct PointerEvidence {
    const struct RecordType *record;
    uint32_t uses_as_base;
    bool is_unfit;
    bool may_have_flags; /* It may have bits on that the addressing mode ignores. */
} PointerEvidence;

static void note_assignment(PointerEvidence *all, const IrBuilder *b, const IrExpr *target, const IrExpr *value)
{
    if (!target || target->kind != IR_VARIABLE)
        return;
    bool is_clean = value->kind == IR_WRAP || (value->kind == IR_ADDRESS && ir_is_near(b, value->value)) ||
                    ir_is_call_of(value, "dh_get_address");
    all[target->value].may_have_flags |= !is_clean;
}

static void gather_evidence(PointerEvidence *all, const IrBuilder *b, const IrExpr *e)
{
    if (!e)
        return;
    if (e->kind == IR_FIELD && e->record) {
        const IrExpr *base = ir_binary(b, IR_ADD, e->operands[0], ir_number(b, -(uint32_t)e->value));
        PointerEvidence *evidence = base->kind == IR_VARIABLE ? &all[base->value] : &(PointerEvidence){0};
        evidence->is_unfit |= evidence->record && evidence->record != e->record;
        evidence->record = e->record;
        evidence->uses_as_base++;
    } else if (e->kind == IR_ASSIGN) {
        note_assignment(all, b, e->operands[0], e->operands[1]);
    } else if (e->kind == IR_REFERENCE || e->kind == IR_DECREMENT) {
        all[e->operands[0]->value].is_unfit = true;
    }
    for (unsigned i = 0; i < e->count; i++)
        gather_evidence(all, b, e->operands[i]);
}

void variables_find_pointers(IrProcedure *procedure, const IrBuilder *b)
{
    PointerEvidence *all = alloc_zeroed(procedure->variables.count, sizeof *all);
    variables_count(procedure);
    VEC_EACH (block, &procedure->blocks) {
        EACH_STATEMENT (statement, *block) {
            note_assignment(all, b, statement->target, statement->value);
            gather_evidence(all, b, statement->value);
        }
        gather_evidence(all, b, (*block)->value);
    }
    for (uint32_t i = 0, count = (uint32_t)procedure->variables.count; i < count; i++) {
        IrVariable *variable = &procedure->variables.items[i];
        if (!all[i].record || all[i].is_unfit || 2 * all[i].uses_as_base < variable->reads || variable->is_shared)
            continue;
        variable->record = all[i].record;
        variable->keeps_flags =
            (all[i].may_have_flags || variable->is_parameter) && all[i].uses_as_base < variable->reads;
        if (variable->is_parameter)
            copy_from_parameter(procedure, b, i);
    }
    free(all);
}
