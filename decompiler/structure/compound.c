#include "decompiler/structure/compound.h"

#include "decompiler/ir/conditions.h"

enum { MOST_TERMS = 12, MOST_OPERANDS_OF_A_TEST = 2 };

static bool is_variable(const IrExpr *e, const IrExpr *variable)
{
    return e->kind == IR_VARIABLE && e->value == variable->value;
}

static bool has_one_use(const IrVariable *variable)
{
    return !variable->is_shared && variable->reads == 1 && variable->writes == 1 && !variable->is_parameter;
}

/* Returns the condition with the statement inside it, or null if it is better by itself. */
static const IrExpr *with_statement(const IrProcedure *procedure, const IrBuilder *b, const IrStatement *last,
                                    const IrExpr *test)
{
    const IrExpr *target = last->target, *value = last->value;
    if (!target || target->kind != IR_VARIABLE || (test->kind != IR_TEST && test->kind != IR_COMPARE) ||
        !is_variable(test->operands[0], target) || (test->count > 1 && test->operands[1]->kind != IR_NUMBER))
        return NULL;
    bool tests_for_zero =
        test->kind == IR_COMPARE && test->value == RELATION_UNEQUAL && ir_is_number(test->operands[1], 0);
    bool has_no_other_use = has_one_use(&procedure->variables.items[target->value]);
    if (last->feeds_branch) {
        const IrExpr model = {.kind = IR_ASSIGN, .type = IR_TRUTH, .own_traits = IR_CHANGES, .count = 2};
        IrExpr call = *value;
        call.type = IR_TRUTH;
        return has_no_other_use ? ir_node(b, &call, value->operands)
                                : ir_node(b, &model, (const IrExpr *const[]){target, value});
    }
    const IrExpr *operands[MOST_OPERANDS_OF_A_TEST] = {value, test->operands[test->count - 1]};
    if (tests_for_zero && value->kind == IR_ADD && is_variable(value->operands[0], target) &&
        ir_is_number(value->operands[1], UINT32_MAX))
        operands[0] = ir_node(b, &(IrExpr){.kind = IR_DECREMENT, .own_traits = IR_CHANGES, .count = 1}, &target);
    else if (!has_no_other_use || value->kind != IR_CALL || last->results)
        return NULL;
    return ir_node(b, test, operands);
}

/* Returns the condition in a form that also sets the shared condition code as the last statement does, or null. */
static const IrExpr *with_shared_code(const IrProcedure *procedure, const IrBuilder *b, const BasicBlock *block)
{
    const IrExpr *target = block->last->target, *code = block->last->value;
    if (!block->tested_mask || !target || target->kind != IR_VARIABLE || block->last->callee ||
        procedure->variables.items[target->value].location != LOCATION_CC ||
        !procedure->variables.items[target->value].is_shared || block->value->traits & IR_FAILS)
        return NULL;
    const IrExpr *test = ir_test_keeping_code(b, code, block->tested_mask);
    if (test || code->kind != IR_CALL)
        return test;
    const IrExpr model = {.kind = IR_ASSIGN, .type = IR_WORD, .own_traits = IR_KEEPS_CODE, .count = 2};
    const IrExpr *assignment = ir_node(b, &model, (const IrExpr *const[]){target, code});
    return block->value->kind == IR_TEST ? ir_node(b, block->value, &assignment) : NULL;
}

static void take_in_last_statement(const IrProcedure *procedure, const IrBuilder *b, BasicBlock *block)
{
    const IrStatement *last = block->last;
    if (block->ending != END_IF || !last || last->note)
        return;
    const IrExpr *merged = with_statement(procedure, b, last, block->value);
    merged = merged ? merged : with_shared_code(procedure, b, block);
    if (!merged)
        return;
    block->value = merged;
    ir_add_origins(&block->folded, last->address, &last->folded);
    ir_remove(block, last);
}

/* Makes a return or a switch of the last statement's value itself. */
static void take_in_last_value(const IrProcedure *procedure, BasicBlock *block)
{
    const IrStatement *last = block->last;
    /* A block that only returns is copied to wherever it is reached from, which a call must not be. */
    if (block->ending == END_IF || !block->value || !last || !last->target || last->note || last->results ||
        last->target->kind != IR_VARIABLE || !is_variable(block->value, last->target) ||
        !has_one_use(&procedure->variables.items[last->target->value]) ||
        (block->ending == END_RETURN && block->first == last && block->predecessor_count > 1))
        return;
    block->value = last->value;
    ir_add_origins(&block->folded, last->address, &last->folded);
    ir_remove(block, last);
}

static void turn_switch_into_if(const IrBuilder *b, BasicBlock *block)
{
    if (block->ending != END_SWITCH || block->successor_count != 2)
        return;
    const IrExpr *only_case =
        block->cases_are_offsets ? ir_text(b, "0x%X", block->cases[0]) : ir_number(b, block->cases[0]);
    block->ending = END_IF;
    block->value = ir_compare(b, RELATION_EQUAL, block->value, only_case);
}

static unsigned count_terms(const IrExpr *e)
{
    return e->kind == IR_BOTH || e->kind == IR_EITHER ? count_terms(e->operands[0]) + count_terms(e->operands[1]) : 1;
}

/* Takes in a successor that does nothing but branch, to one new place and to the block's other successor. */
static bool take_in_branch(const IrBuilder *b, BasicBlock *block, unsigned side)
{
    BasicBlock *second = block->successors[side], *shared = block->successors[1 - side];
    if (second == block || second->ending != END_IF || second->first || second->predecessor_count != 1 ||
        second->counted || (second->successors[0] == shared) == (second->successors[1] == shared) ||
        count_terms(block->value) + count_terms(second->value) > MOST_TERMS)
        return false;
    unsigned onward = second->successors[0] == shared ? 1 : 0;
    const IrExpr *first_holds = side == 0 ? block->value : ir_negation(b, block->value);
    const IrExpr *second_holds = onward == 0 ? second->value : ir_negation(b, second->value);
    block->value = ir_binary(b, IR_BOTH, first_holds, second_holds);
    block->successors[0] = second->successors[onward];
    block->successors[1] = shared;
    shared->predecessor_count--;
    ir_add_origins(&block->folded, second->end_address, &second->folded);
    second->ending = END_STOP;
    second->successor_count = 0;
    return true;
}

void conditions_compound(IrProcedure *procedure, const IrBuilder *b)
{
    VEC_EACH (block, &procedure->blocks) {
        turn_switch_into_if(b, *block);
        take_in_last_statement(procedure, b, *block);
        take_in_last_value(procedure, *block);
    }
    Digraph graph;
    ir_make_digraph(procedure, &graph);
    for (size_t i = graph.order.count; i-- > 0;) {
        BasicBlock *block = procedure->blocks.items[graph.order.items[i]];
        bool has_grown = block->ending == END_IF;
        while (has_grown)
            has_grown = take_in_branch(b, block, 0) || take_in_branch(b, block, 1);
    }
    digraph_free(&graph);
    ir_tidy_graph(procedure);
}
