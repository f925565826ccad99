#include "decompiler/refine/condition_codes.h"

#include "decompiler/ir/conditions.h"

/* The search for the statement that sets the code passes at most so many statements and blocks. */
enum { LONGEST_SEARCH = 32 };

/* The statement that sets the code that a branch tests, and what happens between them. */
typedef struct CodeSetter {
    const IrStatement *statement;
    Locations changed;       /* These are changed between them. */
    Locations changed_later; /* These are changed other than by the setter's own instruction. */
    bool has_effects;
    unsigned excluded; /* The branches between them have turned the codes of this mask away. */
} CodeSetter;

static CodeSetter find_setter(const BasicBlock *block, BasicBlock *const *only_predecessors)
{
    CodeSetter found = {0};
    const IrStatement *statement = block->last;
    Locations changed_by_latest = 0;
    for (unsigned steps = 0; block && steps < LONGEST_SEARCH; steps++) {
        if (!statement) {
            const BasicBlock *next = block;
            block = only_predecessors[block->number];
            if (block && block->ending == END_IF && block->tested_mask)
                found.excluded |= block->successors[0] == next ? ~(unsigned)block->tested_mask : block->tested_mask;
            statement = block ? block->last : NULL;
            continue;
        }
        if (statement->callee)
            break;
        if (ir_changed_by(statement) & LOCATION_BIT(LOCATION_CC)) {
            if (statement->target && statement->target->kind == IR_LOCATION && statement->target->value == LOCATION_CC)
                found.statement = statement;
            break;
        }
        found.changed_later |= changed_by_latest;
        changed_by_latest = ir_changed_by(statement);
        found.changed |= changed_by_latest;
        found.has_effects |= ir_has_effect(statement);
        statement = statement->previous;
    }
    return found;
}

/* Returns the test of a sum or a difference for zero, in terms of the register that has it; or else null. */
static const IrExpr *test_for_zero(const IrBuilder *b, CodeSetter setter, unsigned mask)
{
    enum { ON_ZERO = 8, ON_NOT_ZERO = 7 };
    const IrExpr *code = setter.statement->value;
    const IrStatement *result = setter.statement->next;
    if (code->kind != IR_RECIPE || (mask != ON_ZERO && mask != ON_NOT_ZERO) || !result ||
        result->address != setter.statement->address || !result->target || result->target->kind != IR_LOCATION ||
        result->target->value >= LOCATION_CC || result->target->uses & setter.changed_later)
        return NULL;
    /* Only the sum of two of the most negative number overflows and comes to zero. */
    const IrExpr *addend = code->operands[code->count - 1];
    if (code->value != CC_SUBTRACT &&
        (code->value != CC_ADD || addend->kind != IR_NUMBER || addend->value == (uint32_t)INT32_MIN))
        return NULL;
    if (addend->type != IR_WORD)
        return NULL;
    return ir_compare(b, mask == ON_ZERO ? RELATION_EQUAL : RELATION_UNEQUAL, result->target, ir_number(b, 0));
}

static void fold_branch_of(BasicBlock *block, BasicBlock *const *only_predecessors, const IrBuilder *b)
{
    const IrExpr *test = block->value;
    if (block->ending != END_IF || test->kind != IR_TEST || test->operands[0]->kind != IR_LOCATION)
        return;
    CodeSetter setter = find_setter(block, only_predecessors);
    if (!setter.statement)
        return;
    const IrExpr *code = setter.statement->value;
    unsigned mask = (unsigned)test->value >> CODES_BITS;
    unsigned possible = ir_codes_of(code) & CODES_ANY & ~setter.excluded;
    if ((mask & possible) == 0 || (mask & possible) == possible) {
        block->value = ir_leaf(b, IR_NUMBER, IR_TRUTH, (mask & possible) != 0);
        return;
    }
    bool can_be_repeated = !(code->traits & (IR_CHANGES | IR_FAILS)) && !(code->uses & setter.changed) &&
                           !(code->traits & IR_READS && setter.has_effects);
    const IrExpr *folded = can_be_repeated ? ir_test(b, code, mask, CODES_ANY) : test_for_zero(b, setter, mask);
    block->tested_mask = (uint8_t)mask;
    if (folded)
        ir_add_origins(&block->folded, setter.statement->address, &(IrOrigins){0});
    block->value = folded ? folded : ir_test(b, test->operands[0], mask, ir_codes_of(code));
}

void condition_codes_fold(IrProcedure *procedure, const IrBuilder *b)
{
    ir_tidy_graph(procedure);
    BasicBlock **only_predecessors = alloc_zeroed(procedure->blocks.count, sizeof(BasicBlock *));
    VEC_EACH (block, &procedure->blocks)
        for (uint32_t i = 0; i < (*block)->successor_count; i++)
            if ((*block)->successors[i]->predecessor_count == 1)
                only_predecessors[(*block)->successors[i]->number] = *block;
    VEC_EACH (block, &procedure->blocks)
        fold_branch_of(*block, only_predecessors, b);
    free(only_predecessors);
    ir_tidy_graph(procedure);
}
