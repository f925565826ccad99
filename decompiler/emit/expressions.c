#include "decompiler/emit/expressions.h"

#include <ctype.h>
#include <inttypes.h>

#include "decompiler/emit/module_struct.h"
#include "support/ebcdic.h"

/* How a number is best written, by what it is used with. */
typedef enum LiteralStyle { AS_QUANTITY, AS_SIGNED, AS_BITS, AS_BYTE } LiteralStyle;

enum { LARGEST_SMALL_NUMBER = 99999, HEAVIEST_CONDITION_ON_A_LINE = 11 };

const IrVariable *variable_of(const CWriter *w, const IrExpr *e)
{
    return e && e->kind == IR_VARIABLE ? &w->procedure->variables.items[e->value] : NULL;
}

bool is_same_variable(const CWriter *w, const IrExpr *one, const IrExpr *other)
{
    return variable_of(w, one) && variable_of(w, other) &&
           strcmp(variable_of(w, one)->name, variable_of(w, other)->name) == 0;
}

/* With source, a byte is a character if it was written as one. Without, it is if it is a likely one. */
static bool is_character(const CWriter *w, uint8_t byte, uint32_t place)
{
    char character = ascii_for(w->recovery->image->codepage, byte);
    const PlacedLine *placed = source_line_at(w->source, place);
    if (!character || ebcdic_037.from_latin1[(int)character] != byte)
        return false;
    return !placed || !strstr(placed->line->text, ",X'");
}

static void write_number(CWriter *w, const IrExpr *e, LiteralStyle style, uint32_t place)
{
    uint64_t value = e->value;
    int64_t as_signed = sign_extend(value, e->type == IR_WIDE ? 64 : 32);
    bool looks_like_bits =
        value > LARGEST_SMALL_NUMBER && (value % 0x100 == 0 || value % 0x100 == 0xFF) && value % 100 != 0;
    if (e->type == IR_TRUTH) {
        write_text(w, value ? "true" : "false");
    } else if (style == AS_BYTE && value <= UINT8_MAX && is_character(w, (uint8_t)value, place)) {
        char character = ascii_for(w->recovery->image->codepage, (uint8_t)value);
        write_text(w, "DH_CHAR('%s%c')", character == '\'' || character == '\\' ? "\\" : "", character);
    } else if (style == AS_SIGNED && as_signed != INT64_MIN) {
        write_text(w, "%" PRId64, as_signed);
    } else if (style == AS_QUANTITY && as_signed < 0 && as_signed >= -LARGEST_SMALL_NUMBER) {
        write_text(w, e->type == IR_WIDE ? "(uint64_t)%" PRId64 : "%" PRId64 "u", as_signed);
    } else if (value > 9 && (style != AS_QUANTITY || looks_like_bits || value > INT32_MAX)) {
        write_text(w, style == AS_SIGNED ? "(int64_t)0x%02" PRIX64 : "0x%02" PRIX64, value);
    } else {
        write_text(w, "%" PRIu64, value);
    }
}

static const char *operator_of(const IrExpr *e)
{
    static const char *const relations[] = {"", "<", "==", "<=", ">", "!=", ">=", ""};
    static const char *const operators[] = {
        [IR_ADD] = "+",   [IR_SUBTRACT] = "-", [IR_MULTIPLY] = "*",    [IR_AND] = "&",
        [IR_OR] = "|",    [IR_XOR] = "^",      [IR_SHIFT_LEFT] = "<<", [IR_SHIFT_RIGHT] = ">>",
        [IR_BOTH] = "&&", [IR_EITHER] = "||",  [IR_REFERENCE] = NULL};
    return e->kind == IR_COMPARE ? relations[e->value & RELATION_ALWAYS] : operators[e->kind];
}

static bool is_sum(const IrExpr *e)
{
    return e->kind == IR_ADD || e->kind == IR_SUBTRACT;
}

/* Parentheses are left out only where nobody has to recall C's precedence. `user` is null for a unary operator. */
static bool needs_parentheses(const IrExpr *e, const IrExpr *user, bool is_left)
{
    if (e->kind == IR_TEST || e->kind == IR_COMPARE)
        return !user || user->type != IR_TRUTH;
    if (!operator_of(e) || !user)
        return operator_of(e) != NULL || (!user && e->kind == IR_NEGATE);
    if (e->kind == user->kind && (is_left || e->type == IR_TRUTH))
        return e->kind == IR_SHIFT_LEFT || e->kind == IR_SHIFT_RIGHT;
    if (user->kind == IR_COMPARE || (is_sum(user) && (is_left || e->kind == IR_MULTIPLY)))
        return !is_sum(e) && e->kind != IR_MULTIPLY;
    return true;
}

static void write_operand(CWriter *w, const IrExpr *e, const IrExpr *user, bool is_left, LiteralStyle style,
                          uint32_t place)
{
    bool has_parentheses = needs_parentheses(e, user, is_left);
    write_text(w, "%s", has_parentheses ? "(" : "");
    if (e->kind == IR_NUMBER)
        write_number(w, e, style, place);
    else if (e->kind == IR_ADDRESS)
        write_address(w, (uint32_t)e->value, !user || user->kind != IR_ADD, place);
    else
        write_expression(w, e, place);
    write_text(w, "%s", has_parentheses ? ")" : "");
}

static void write_argument(CWriter *w, const IrExpr *e, LiteralStyle style, uint32_t place)
{
    if (e->kind == IR_NUMBER)
        write_number(w, e, style, place);
    else
        write_expression(w, e, place);
}

static bool is_one_byte(const IrExpr *field)
{
    return field->kind == IR_FIELD && ir_is_number(field->operands[1], 1);
}

/* Writes what follows the left operand: the operator, with `suffix` behind it, and the right operand. */
static void write_right_side(CWriter *w, const IrExpr *e, const char *suffix, uint32_t place)
{
    const IrExpr *right = e->operands[1];
    int64_t number = right->kind == IR_NUMBER ? sign_extend(right->value, e->type == IR_WIDE ? 64 : 32) : 0;
    if (e->kind == IR_ADD && number < 0 && number > INT32_MIN) {
        write_text(w, " -%s %" PRId64, suffix, -number);
        return;
    }
    write_text(w, " %s%s ", operator_of(e), suffix);
    LiteralStyle style = e->kind == IR_AND || e->kind == IR_OR || e->kind == IR_XOR ? AS_BITS : AS_QUANTITY;
    if (*suffix && right->kind != IR_NUMBER)
        write_expression(w, right, place);
    else
        write_operand(w, right, e, false, style, place);
}

static void write_comparison(CWriter *w, const IrExpr *e, uint32_t place)
{
    const IrExpr *left = e->operands[0];
    LiteralStyle style = left->kind == IR_AND || ir_is_call_of(left, "dh_test_mask") ? AS_BITS : AS_QUANTITY;
    if (left->kind == IR_LOAD && is_one_byte(left->operands[0])) {
        style = AS_BYTE;
        place = left->place ? left->place : place;
    }
    if (e->name) {
        write_text(w, "%s(", e->name);
        write_argument(w, left, AS_QUANTITY, place);
        write_text(w, ", %s, ", operator_of(e));
        write_argument(w, e->operands[1], style, place);
        write_text(w, ")");
        return;
    }
    for (unsigned i = 0; i < 2; i++) {
        if (i > 0)
            write_text(w, " %s ", operator_of(e));
        if (e->value & IR_SIGNED && e->operands[i]->kind != IR_NUMBER)
            write_text(w, left->type == IR_WIDE ? "(int64_t)" : "(int32_t)");
        write_operand(w, e->operands[i], e->value & IR_SIGNED ? NULL : e, i == 0,
                      e->value & IR_SIGNED ? AS_SIGNED : style, place);
    }
}

static void write_code(CWriter *w, unsigned code, unsigned codes)
{
    static const char *const of_order[] = {"DH_EQUAL", "DH_LOW", "DH_HIGH", "3"};
    static const char *const of_sign[] = {"DH_ZERO", "DH_MINUS", "DH_PLUS", "DH_OVERFLOW"};
    if (codes & (CODES_OF_ORDER | CODES_OF_SIGN))
        write_text(w, "%s", (codes & CODES_OF_ORDER ? of_order : of_sign)[code]);
    else
        write_text(w, "%u", code);
}

/* Mask 8 selects code 0, and mask 1 code 3. */
static unsigned first_code_of(unsigned mask)
{
    return (unsigned)__builtin_clz(mask) - 28;
}

static void write_test(CWriter *w, const IrExpr *e, uint32_t place)
{
    unsigned codes = (uint8_t)e->value, mask = (unsigned)e->value >> CODES_BITS, others = codes & CODES_ANY & ~mask;
    if (mask == 0 || others == 0) {
        write_text(w, "dh_selects(%u, ", mask ? CODES_ANY : 0);
        write_expression(w, e->operands[0], place);
        write_text(w, ")");
        return;
    }
    /* Of two codes, the one that is not 0 is tested as being other than that. */
    bool is_equality = __builtin_popcount(mask) == 1 && others != 8;
    bool is_pair = !is_equality && __builtin_popcount(others) > 1;
    write_text(w, "%s", is_pair ? "dh_either(" : "");
    write_expression(w, e->operands[0], place);
    write_text(w, is_pair ? ", " : is_equality ? " == " : " != ");
    write_code(w, first_code_of(is_pair || is_equality ? mask : others), codes);
    if (is_pair) {
        write_text(w, ", ");
        write_code(w, 3 - (unsigned)__builtin_ctz(mask), codes);
        write_text(w, ")");
    }
}

static void write_call(CWriter *w, const char *name, const char *suffix, const IrExpr *e, uint32_t place)
{
    bool takes_byte = strcmp(name, "dh_fill") == 0 || (strcmp(name, "dh_store") == 0 && is_one_byte(e->operands[0]));
    bool is_mask = strstr(name, "_bits") || strncmp(name, "dh_test_", strlen("dh_test_")) == 0;
    write_text(w, "%s%s(", name, suffix);
    for (unsigned i = 0; i < e->count; i++) {
        write_text(w, "%s", i > 0 ? ", " : "");
        write_argument(w, e->operands[i], takes_byte ? AS_BYTE : is_mask ? AS_BITS : AS_QUANTITY, place);
    }
    write_text(w, ")");
}

static void write_recipe(CWriter *w, const IrExpr *e, uint32_t place)
{
    static const char *const names[] = {[CC_NONZERO] = "dh_nonzero",
                                        [CC_SIGN] = "dh_sign",
                                        [CC_ABSOLUTE] = "dh_sign_of_absolute",
                                        [CC_COMPARE] = "dh_signed_order",
                                        [CC_COMPARE_LOGICAL] = "dh_order",
                                        [CC_ADD] = "dh_sign_of_sum",
                                        [CC_ADD_LOGICAL] = "dh_carry_of_sum",
                                        [CC_SUBTRACT] = "dh_sign_of_difference",
                                        [CC_SUBTRACT_LOGICAL] = "dh_carry_of_difference",
                                        [CC_MASK] = "dh_test_bits",
                                        [CC_MASK_LEFTMOST] = "dh_test_leftmost",
                                        [CC_SHIFT_LEFT] = "dh_sign_of_shift"};
    write_call(w, names[e->value], e->operands[0]->type == IR_WIDE ? "_wide" : "", e, place);
}

static void write_assignment(CWriter *w, const IrExpr *target, const IrExpr *value, uint32_t place)
{
    const IrVariable *variable = variable_of(w, target);
    write_text(w, "%s", variable ? variable->name : target->name);
    if (variable && variable->record && ir_is_call_of(value, "dh_get_address")) {
        mark_place(w, value->place);
        write_text(w, " = ");
        write_call(w, "dh_get", "", value, value->place);
    } else if (variable && variable->record) {
        bool keeps_flags = variable->keeps_flags && value->kind != IR_WRAP;
        write_text(w, " = dh_as%s(%s, ", keeps_flags ? "_with_flags" : "", variable->record->name);
        write_expression(w, value->kind == IR_WRAP ? value->operands[0] : value, place);
        write_text(w, ")");
    } else if (variable && operator_of(value) && value->type != IR_TRUTH &&
               is_same_variable(w, value->operands[0], target)) {
        bool is_step =
            value->kind == IR_ADD && (ir_is_number(value->operands[1], 1) ||
                                      (value->type == IR_WORD && ir_is_number(value->operands[1], UINT32_MAX)));
        if (is_step)
            write_text(w, ir_is_number(value->operands[1], 1) ? "++" : "--");
        else
            write_right_side(w, value, "=", place);
    } else {
        write_text(w, " = ");
        write_expression(w, value, place);
    }
}

static void write_prefixed(CWriter *w, const char *prefix, const IrExpr *e, uint32_t place)
{
    write_text(w, "%s", prefix);
    write_operand(w, e->operands[0], NULL, true, AS_QUANTITY, place);
}

static void write_link(CWriter *w, const IrExpr *e, uint32_t place)
{
    write_text(w, "dh_link(");
    write_address(w, (uint32_t)e->value, false, place);
    write_text(w, ", %" PRIu64 ", ", e->operands[0]->value);
    write_expression(w, e->operands[1], place);
    write_text(w, ")");
}

void write_expression(CWriter *w, const IrExpr *e, uint32_t place)
{
    static const char *const functions[] = {[IR_WRAP] = "dh_wrap",
                                            [IR_WIDEN] = "dh_widen",
                                            [IR_HIGH] = "dh_high_word",
                                            [IR_JOIN] = "dh_join",
                                            [IR_REFERENCE] = NULL};
    static const char *const prefixes[] = {[IR_NEGATE] = "-", [IR_EXTEND] = "(uint64_t)", [IR_LOW] = "(uint32_t)",
                                           [IR_NOT] = "!",    [IR_DECREMENT] = "--",      [IR_REFERENCE] = "&"};
    const IrVariable *variable = variable_of(w, e);
    place = e->place ? e->place : place;
    if (e->own_traits & IR_FAILS)
        mark_place(w, place);
    if (variable) {
        write_text(w, variable->record ? "dh_address(%s)" : "%s", variable->name);
    } else if (functions[e->kind] || e->kind == IR_CALL) {
        write_call(w, e->kind == IR_CALL ? e->name : functions[e->kind], "", e, place);
    } else if (prefixes[e->kind]) {
        write_prefixed(w, prefixes[e->kind], e, place);
    } else if (e->kind == IR_COMPARE) {
        write_comparison(w, e, place);
    } else if (operator_of(e)) {
        write_operand(w, e->operands[0], e, true, AS_QUANTITY, place);
        write_right_side(w, e, "", place);
    } else if (e->kind == IR_LOAD) {
        write_call(w, "dh_load", e->type == IR_WIDE ? "_wide" : e->value ? "_signed" : "", e, place);
    } else if (e->kind == IR_NUMBER) {
        write_number(w, e, AS_QUANTITY, place);
    } else if (e->kind == IR_ADDRESS) {
        write_address(w, (uint32_t)e->value, false, place);
    } else if (e->kind == IR_LINK) {
        write_link(w, e, place);
    } else if (e->kind == IR_FIELD) {
        write_field(w, e, place);
    } else if (e->kind == IR_RECIPE) {
        write_recipe(w, e, place);
    } else if (e->kind == IR_TEST) {
        write_test(w, e, place);
    } else if (e->kind == IR_ASSIGN) {
        write_text(w, "(");
        write_assignment(w, e->operands[0], e->operands[1], place);
        write_text(w, ")");
    } else {
        write_text(w, "%s", e->name);
    }
}

static unsigned count_failing_terms(const IrExpr *e)
{
    if (e->kind == IR_BOTH || e->kind == IR_EITHER)
        return count_failing_terms(e->operands[0]) + count_failing_terms(e->operands[1]);
    return e->traits & IR_FAILS ? 1 : 0;
}

/* Writes each term on a line of its own, beginning in the column of the first. */
static void write_terms(CWriter *w, const IrExpr *e, size_t column, uint32_t place)
{
    for (unsigned i = 0; i < 2; i++) {
        const IrExpr *term = e->operands[i];
        if (i > 0) {
            write_text(w, " %s", operator_of(e));
            continue_on_next_line(w);
            write_text(w, "%*s", (int)(column - (size_t)w->depth * C_INDENTATION), "");
        }
        bool is_compound = term->kind == IR_BOTH || term->kind == IR_EITHER,
             is_other = is_compound && term->kind != e->kind;
        write_text(w, "%s", is_other ? "(" : "");
        if (is_compound)
            write_terms(w, term, column + is_other, place);
        else
            write_expression(w, term, place);
        write_text(w, "%s", is_other ? ")" : "");
    }
}

void write_condition(CWriter *w, const IrExpr *condition, uint32_t place)
{
    bool is_compound = condition->kind == IR_BOTH || condition->kind == IR_EITHER;
    w->condition = condition;
    unsigned weight = condition->traits & IR_KEEPS_CODE ? 2U * condition->weight : condition->weight;
    if (is_compound && (count_failing_terms(condition) > 1 || weight > HEAVIEST_CONDITION_ON_A_LINE))
        write_terms(w, condition, column_of(w), place);
    else
        write_expression(w, condition, place);
}

void write_action(CWriter *w, const IrStatement *statement)
{
    const IrExpr *value = statement->value;
    if (statement->target)
        write_assignment(w, statement->target, value, statement->address);
    else if (value->kind == IR_CALL && value->own_traits & IR_CHANGES)
        write_expression(w, value, statement->address);
    else
        write_prefixed(w, "(void)", ir_unary(w->b, IR_REFERENCE, value), statement->address);
}
