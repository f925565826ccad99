#include "decompiler/ir/conditions.h"

/* These are the branch masks for single condition codes. */
enum { ON_0 = 8, ON_1 = 4, ON_2 = 2, ON_3 = 1 };

static const IrExpr *truth(const IrBuilder *b, bool value)
{
    return ir_leaf(b, IR_NUMBER, IR_TRUTH, value);
}

static unsigned width_of(const IrExpr *e)
{
    return e->type == IR_WIDE ? 64 : 32;
}

const IrExpr *ir_recipe(const IrBuilder *b, CcRule rule, const IrExpr *first, const IrExpr *second)
{
    bool cancels = second && ir_same(first, second) && (rule == CC_SUBTRACT || rule == CC_SUBTRACT_LOGICAL);
    if (cancels)
        return ir_number(b, cc_evaluate(rule, 32, 0, 0));
    if (first->kind == IR_NUMBER && (!second || second->kind == IR_NUMBER))
        return ir_number(b, cc_evaluate(rule, width_of(first), first->value, second ? second->value : 0));
    const IrExpr model = {.kind = IR_RECIPE, .type = IR_WORD, .value = rule, .count = second ? 2 : 1};
    return ir_node(b, &model, (const IrExpr *const[]){first, second});
}

unsigned ir_codes_of(const IrExpr *code)
{
    if (code->kind == IR_CALL && code->value)
        return (unsigned)code->value;
    if (code->kind != IR_RECIPE)
        return CODES_ANY;
    const IrExpr *mask = code->operands[code->count - 1];
    bool has_one_bit = mask->kind == IR_NUMBER && __builtin_popcountll(mask->value) <= 1;
    switch ((CcRule)code->value) {
    case CC_COMPARE:
    case CC_COMPARE_LOGICAL:
        return CODES_BUT_3 | CODES_OF_ORDER;
    case CC_SIGN:
        return CODES_BUT_3 | CODES_OF_SIGN;
    case CC_NONZERO:
        return CODES_0_OR_1;
    case CC_MASK:
        return has_one_bit ? ON_0 | ON_3 : ON_0 | ON_1 | ON_3;
    case CC_MASK_LEFTMOST:
        return has_one_bit ? ON_0 | ON_3 : CODES_ANY;
    case CC_SUBTRACT_LOGICAL:
        return ON_1 | ON_2 | ON_3;
    case CC_ADD_LOGICAL:
        return CODES_ANY;
    default:
        return CODES_ANY | CODES_OF_SIGN;
    }
}

static unsigned mirrored(unsigned relation)
{
    unsigned less = relation & RELATION_LESS ? RELATION_GREATER : 0;
    unsigned greater = relation & RELATION_GREATER ? RELATION_LESS : 0;
    return (relation & (IR_SIGNED | RELATION_EQUAL)) | less | greater;
}

/* Returns the outcomes that a comparison with a number can have. */
static unsigned possible_outcomes(const IrBuilder *b, bool is_signed, const IrExpr *left, uint64_t right)
{
    unsigned width = width_of(left);
    if (left->kind == IR_NUMBER) {
        unsigned code = cc_evaluate(is_signed ? CC_COMPARE : CC_COMPARE_LOGICAL, width, left->value, right);
        return (unsigned[]){RELATION_EQUAL, RELATION_LESS, RELATION_GREATER}[code];
    }
    unsigned possible = RELATION_ALWAYS;
    uint64_t lowest = is_signed ? UINT64_C(1) << (width - 1) : 0, highest = (lowest - 1) & low_bits(width);
    if (right == lowest)
        possible &= ~(unsigned)RELATION_LESS;
    if (right == highest)
        possible &= ~(unsigned)RELATION_GREATER;
    if (!is_signed && left->type == IR_WORD && right > ir_upper_bound(b, left))
        return RELATION_LESS;
    const IrExpr *bits = left->kind == IR_AND || left->kind == IR_OR ? left->operands[1] : left;
    if (bits != left && bits->kind == IR_NUMBER && (left->kind == IR_AND ? right & ~bits->value : bits->value & ~right))
        possible &= ~(unsigned)RELATION_EQUAL;
    return possible;
}

const IrExpr *ir_compare(const IrBuilder *b, unsigned relation, const IrExpr *left, const IrExpr *right)
{
    if (left->kind == IR_NUMBER && right->kind != IR_NUMBER)
        return ir_compare(b, mirrored(relation), right, left);
    unsigned outcomes = relation & RELATION_ALWAYS, possible = RELATION_ALWAYS;
    bool are_small = ir_upper_bound(b, left) <= INT32_MAX && ir_upper_bound(b, right) <= INT32_MAX;
    bool is_equality = outcomes == RELATION_EQUAL || outcomes == RELATION_UNEQUAL;
    if (is_equality && ir_is_number(right, 0) && left->is_narrow)
        return ir_compare(b, relation, left->operands[0], right);
    if (is_equality || are_small)
        relation = outcomes;
    if (right->kind == IR_NUMBER)
        possible = possible_outcomes(b, relation & IR_SIGNED, left, right->value);
    else if (ir_same(left, right))
        possible = RELATION_EQUAL;
    bool is_decided = (outcomes & possible) == 0 || (outcomes & possible) == possible;
    if (is_decided && !((left->traits | right->traits) & (IR_CHANGES | IR_FAILS)))
        return truth(b, outcomes & possible);
    const IrExpr *const operands[] = {left, right};
    if (!is_decided)
        return ir_node(b, &(IrExpr){.kind = IR_COMPARE, .type = IR_TRUTH, .value = relation, .count = 2}, operands);
    /* The operands must still be fetched, and a C compiler would warn of the plain comparison. */
    const IrExpr *code = ir_recipe(b, CC_COMPARE_LOGICAL, left, right);
    uint64_t value = (outcomes & possible ? CODES_ANY : 0) << CODES_BITS | CODES_ANY;
    return ir_node(b, &(IrExpr){.kind = IR_TEST, .type = IR_TRUTH, .value = value, .count = 1}, &code);
}

/* Returns the comparison that a mask makes of TEST UNDER MASK, or null if it takes more than one. */
static const IrExpr *test_of_bits(const IrBuilder *b, const IrExpr *code, unsigned mask, unsigned possible)
{
    const IrExpr *bits = code->operands[1], *selected = ir_binary(b, IR_AND, code->operands[0], bits);
    if (mask == ON_0 || mask == (possible & ~(unsigned)ON_0))
        return ir_compare(b, mask == ON_0 ? RELATION_EQUAL : RELATION_UNEQUAL, selected, ir_number(b, 0));
    if (bits->kind != IR_NUMBER || bits->value == 0 || (mask != ON_3 && mask != (possible & ~(unsigned)ON_3)))
        return NULL;
    return ir_compare(b, mask == ON_3 ? RELATION_EQUAL : RELATION_UNEQUAL, selected, bits);
}

/* Returns the comparison that a mask makes of a condition code that has not been computed, or null. */
static const IrExpr *folded(const IrBuilder *b, const IrExpr *code, unsigned mask, unsigned possible)
{
    if (ir_is_call_of(code, "dh_compare") && (mask == ON_0 || mask == (ON_1 | ON_2))) {
        IrExpr model = *code;
        model.name = "dh_equal";
        model.type = IR_TRUTH;
        const IrExpr *equal = ir_node(b, &model, code->operands);
        return mask == ON_0 ? equal : ir_negation(b, equal);
    }
    if (code->kind != IR_RECIPE)
        return NULL;
    if (code->value == CC_MASK || code->value == CC_MASK_LEFTMOST)
        return test_of_bits(b, code, mask, possible);
    Fold fold;
    if (!fold_branch((CcRule)code->value, mask, &fold) || fold.overflows)
        return NULL;
    const IrExpr *first = code->operands[0];
    const IrExpr *second = fold.of_result ? ir_leaf(b, IR_NUMBER, first->type, 0) : code->operands[1];
    return ir_compare(b, fold.relation | (fold.is_signed ? IR_SIGNED : 0), first, second);
}

const IrExpr *ir_test(const IrBuilder *b, const IrExpr *code, unsigned mask, unsigned codes)
{
    if (code->kind == IR_NUMBER)
        return truth(b, cc_selected(mask, (unsigned)code->value & 3));
    if (ir_codes_of(code) != CODES_ANY)
        codes = ir_codes_of(code);
    unsigned possible = codes & CODES_ANY;
    mask &= possible;
    bool is_decided = mask == 0 || mask == possible;
    if (is_decided && !(code->traits & (IR_CHANGES | IR_FAILS)))
        return truth(b, mask != 0);
    const IrExpr *comparison = is_decided ? NULL : folded(b, code, mask, possible);
    if (comparison)
        return comparison;
    const IrExpr model = {.kind = IR_TEST, .type = IR_TRUTH, .value = mask << CODES_BITS | codes, .count = 1};
    return ir_node(b, &model, &code);
}

static unsigned relation_of_mask(unsigned mask)
{
    return (mask & ON_0 ? RELATION_EQUAL : 0U) | (mask & ON_1 ? RELATION_LESS : 0U) |
           (mask & ON_2 ? RELATION_GREATER : 0U);
}

unsigned ir_relation_of(const IrExpr *condition)
{
    if (condition->kind == IR_COMPARE)
        return condition->value & RELATION_ALWAYS;
    if (condition->kind == IR_TEST)
        return relation_of_mask((unsigned)condition->value >> CODES_BITS);
    bool is_negated = condition->kind == IR_NOT;
    if (!ir_is_call_of(is_negated ? condition->operands[0] : condition, "dh_equal"))
        return RELATION_NEVER;
    return is_negated ? RELATION_UNEQUAL : RELATION_EQUAL;
}

static const IrExpr *test_of_bits_keeping_code(const IrBuilder *b, const IrExpr *code, unsigned mask)
{
    const IrExpr *bits = code->operands[1];
    unsigned others = ir_codes_of(code) & CODES_ANY & ~mask;
    bool is_for_zeros = mask == ON_0 || others == ON_0;
    if (!is_for_zeros && (bits->kind != IR_NUMBER || (mask != ON_3 && others != ON_3)))
        return NULL;
    const IrExpr selection = {.name = "dh_test_mask", .type = IR_WORD, .own_traits = IR_KEEPS_CODE};
    const IrExpr *const operands[] = {IR_CALL_OF(b, selection, code->operands[0], bits),
                                      is_for_zeros ? ir_number(b, 0) : bits};
    unsigned relation = mask == (is_for_zeros ? ON_0 : ON_3) ? RELATION_EQUAL : RELATION_UNEQUAL;
    return ir_node(b, &(IrExpr){.kind = IR_COMPARE, .type = IR_TRUTH, .value = relation, .count = 2}, operands);
}

const IrExpr *ir_test_keeping_code(const IrBuilder *b, const IrExpr *code, unsigned mask)
{
    unsigned possible = ir_codes_of(code) & CODES_ANY;
    bool is_recipe = code->kind == IR_RECIPE && code->operands[0]->type == IR_WORD;
    mask &= possible;
    if (mask == 0 || mask == possible)
        return NULL;
    if (is_recipe && code->value == CC_MASK)
        return test_of_bits_keeping_code(b, code, mask);
    IrExpr model = {.kind = IR_COMPARE, .type = IR_TRUTH, .count = 2, .place = code->place};
    if (ir_is_call_of(code, "dh_compare"))
        model.name = "dh_test_fields";
    else if (is_recipe && (code->value == CC_SIGN || code->value == CC_COMPARE || code->value == CC_COMPARE_LOGICAL))
        model.name = code->value == CC_COMPARE_LOGICAL ? "dh_test_unsigned" : "dh_test_signed";
    else
        return NULL;
    model.own_traits = code->own_traits | IR_KEEPS_CODE;
    model.value = relation_of_mask(mask);
    return ir_node(b, &model,
                   (const IrExpr *const[]){code->operands[0], code->count > 1 ? code->operands[1] : ir_number(b, 0)});
}

const IrExpr *ir_negation(const IrBuilder *b, const IrExpr *condition)
{
    IrExpr model = *condition;
    switch (condition->kind) {
    case IR_NUMBER:
        return truth(b, !condition->value);
    case IR_NOT:
        return condition->operands[0];
    case IR_COMPARE:
        model.value ^= RELATION_ALWAYS;
        return ir_node(b, &model, condition->operands);
    case IR_TEST:
        model.value ^= (model.value & CODES_ANY) << CODES_BITS;
        return ir_node(b, &model, condition->operands);
    case IR_BOTH:
    case IR_EITHER:
        return ir_binary(b, condition->kind == IR_BOTH ? IR_EITHER : IR_BOTH, ir_negation(b, condition->operands[0]),
                         ir_negation(b, condition->operands[1]));
    default:
        return ir_node(b, &(IrExpr){.kind = IR_NOT, .type = IR_TRUTH, .count = 1}, &condition);
    }
}
