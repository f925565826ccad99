#include "decompiler/ir/expr.h"

#include <stdarg.h>
#include <stdio.h>

#include "decompiler/ir/conditions.h"
#include "decompiler/map/program_map.h"

enum { MOST_CALL_OPERANDS = 40, LONGEST_TEXT = 160 };

const IrExpr *ir_node(const IrBuilder *b, const IrExpr *model, const IrExpr *const *operands)
{
    IrExpr *e = arena_take(b->arena, sizeof *e + model->count * sizeof(const IrExpr *));
    *e = *model;
    e->traits = e->own_traits;
    e->uses = e->kind == IR_LOCATION ? LOCATION_BIT(e->value) : 0;
    unsigned weight = 1;
    for (unsigned i = 0; i < e->count; i++) {
        e->operands[i] = operands[i];
        e->traits |= operands[i]->traits;
        e->uses |= operands[i]->uses;
        weight += operands[i]->weight;
    }
    e->weight = (uint16_t)MIN(e->kind == IR_FIELD ? weight - 2 : weight, (unsigned)UINT16_MAX);
    return e;
}

const IrExpr *ir_leaf(const IrBuilder *b, IrKind kind, IrValueType type, uint64_t value)
{
    return ir_node(b, &(IrExpr){.kind = (uint8_t)kind, .type = (uint8_t)type, .value = value}, NULL);
}

static const IrExpr *number_of_type(const IrBuilder *b, IrValueType type, uint64_t value)
{
    return ir_leaf(b, IR_NUMBER, type, type == IR_WIDE ? value : (uint32_t)value);
}

const IrExpr *ir_number(const IrBuilder *b, uint32_t value)
{
    return ir_leaf(b, IR_NUMBER, IR_WORD, value);
}

const IrExpr *ir_address(const IrBuilder *b, uint32_t address)
{
    return ir_leaf(b, IR_ADDRESS, IR_WORD, address);
}

const IrExpr *ir_location(const IrBuilder *b, unsigned location)
{
    return ir_leaf(b, IR_LOCATION, location == LOCATION_WIDE ? IR_WIDE : IR_WORD, location);
}

const IrExpr *ir_text(const IrBuilder *b, const char *format, ...)
{
    char text[LONGEST_TEXT];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return ir_node(b, &(IrExpr){.kind = IR_TEXT, .name = arena_copy(b->arena, text, strlen(text))}, NULL);
}

const IrExpr *ir_call_with(const IrBuilder *b, IrExpr model, const IrExpr *const *operands)
{
    model.kind = IR_CALL;
    for (model.count = 0; operands[model.count];)
        model.count++;
    return ir_node(b, &model, operands);
}

bool ir_is_call_of(const IrExpr *e, const char *name)
{
    return e->kind == IR_CALL && strcmp(e->name, name) == 0;
}

bool ir_same(const IrExpr *one, const IrExpr *other)
{
    if (one->kind != other->kind || one->type != other->type || one->value != other->value ||
        one->count != other->count || (one->traits | other->traits) & (IR_CHANGES | IR_FAILS))
        return false;
    if (one->name && strcmp(one->name, other->name) != 0)
        return false;
    for (unsigned i = 0; i < one->count; i++)
        if (!ir_same(one->operands[i], other->operands[i]))
            return false;
    return true;
}

bool ir_is_near(const IrBuilder *b, uint64_t address)
{
    return address + MODULE_MARGIN >= b->origin && address < (uint64_t)b->origin + b->size + MODULE_MARGIN;
}

bool ir_is_own_field(const IrBuilder *b, const IrExpr *field)
{
    const IrExpr *address = field->operands[0], *length = field->operands[1];
    return address->kind == IR_ADDRESS && length->kind == IR_NUMBER && address->value >= b->origin &&
           address->value + length->value <= (uint64_t)b->origin + b->size;
}

uint32_t ir_upper_bound(const IrBuilder *b, const IrExpr *e)
{
    if (e->type != IR_WORD)
        return UINT32_MAX;
    if (e->kind == IR_NUMBER)
        return (uint32_t)e->value;
    if (e->kind == IR_WRAP)
        return b->address_mask;
    if (e->kind == IR_LOAD && !e->value)
        return (uint32_t)low_bits(8 * (unsigned)e->operands[0]->operands[1]->value);
    if (e->kind != IR_AND && e->kind != IR_ADD && e->kind != IR_SHIFT_RIGHT && e->kind != IR_SHIFT_LEFT)
        return UINT32_MAX;
    uint64_t left = ir_upper_bound(b, e->operands[0]), right = ir_upper_bound(b, e->operands[1]);
    if (e->kind == IR_AND)
        return (uint32_t)MIN(left, right);
    if (e->kind == IR_SHIFT_RIGHT)
        return (uint32_t)(left >> right);
    return (uint32_t)MIN(e->kind == IR_ADD ? left + right : left << right, UINT32_MAX);
}

static const IrExpr *plain(const IrBuilder *b, IrKind kind, IrValueType type, const IrExpr *left, const IrExpr *right)
{
    const IrExpr model = {.kind = (uint8_t)kind, .type = (uint8_t)type, .count = right ? 2 : 1};
    return ir_node(b, &model, (const IrExpr *const[]){left, right});
}

static bool can_be_dropped(const IrExpr *e)
{
    return !(e->traits & (IR_CHANGES | IR_FAILS));
}

/* A sum keeps its constant, if it has one, as its last term. */
static const IrExpr *constant_term(const IrExpr *e)
{
    return e->kind == IR_ADD && ir_is_fixed(e->operands[1]) ? e->operands[1] : NULL;
}

static const IrExpr *sum(const IrBuilder *b, const IrExpr *left, const IrExpr *right)
{
    if (ir_is_fixed(left) && (!ir_is_fixed(right) || right->kind == IR_ADDRESS) && left->kind != right->kind)
        return sum(b, right, left);
    if (ir_is_number(right, 0))
        return left;
    if (left->kind == IR_ADDRESS && right->kind == IR_NUMBER)
        return ir_address(b, (uint32_t)(left->value + right->value));
    const IrExpr *term = constant_term(left);
    if (term && ir_is_fixed(right) && (term->kind == IR_NUMBER || right->kind == IR_NUMBER))
        return sum(b, left->operands[0], ir_binary(b, IR_ADD, term, right));
    if (term && !ir_is_fixed(right))
        return sum(b, sum(b, left->operands[0], right), term);
    if (constant_term(right))
        return sum(b, sum(b, left, right->operands[0]), right->operands[1]);
    return plain(b, IR_ADD, left->type, left, right);
}

static const IrExpr *difference(const IrBuilder *b, const IrExpr *left, const IrExpr *right)
{
    if (right->kind == IR_NUMBER)
        return sum(b, left, number_of_type(b, right->type, -right->value));
    if (ir_same(left, right) || (left->kind == IR_ADDRESS && right->kind == IR_ADDRESS))
        return number_of_type(b, left->type, left->value - right->value);
    if (ir_is_number(left, 0))
        return ir_unary(b, IR_NEGATE, right);
    return plain(b, IR_SUBTRACT, left->type, left, right);
}

/* Simplifies an operation on the flags in front of an address, or returns null. */
static const IrExpr *on_flags(const IrBuilder *b, IrKind kind, const IrExpr *address, uint32_t bits)
{
    bool keeps_address = kind == IR_AND ? (bits & b->address_mask) == b->address_mask : !(bits & b->address_mask);
    if (!keeps_address || !ir_is_near(b, address->value & b->address_mask))
        return NULL;
    if (address->kind == IR_ADDRESS)
        return ir_address(b, kind == IR_AND ? (uint32_t)address->value & bits : (uint32_t)address->value | bits);
    return kind == IR_AND && bits == b->address_mask ? ir_address(b, (uint32_t)address->value) : NULL;
}

static const IrExpr *bitwise(const IrBuilder *b, IrKind kind, const IrExpr *left, const IrExpr *right)
{
    if (left->kind == IR_NUMBER)
        return bitwise(b, kind, right, left);
    if (ir_same(left, right))
        return kind == IR_XOR ? number_of_type(b, left->type, 0) : left;
    if (right->kind != IR_NUMBER)
        return plain(b, kind, left->type, left, right);
    if (right->value == 0 && (kind != IR_AND || can_be_dropped(left)))
        return kind == IR_AND ? right : left;
    if (kind == IR_AND && left->type == IR_WORD) {
        uint32_t bound = ir_upper_bound(b, left), possible = bound ? UINT32_MAX >> __builtin_clz(bound) : 0;
        if ((possible & right->value) == possible)
            return left;
        if (!(possible & right->value) && can_be_dropped(left))
            return ir_number(b, 0);
    }
    if (left->kind == kind && left->operands[1]->kind == IR_NUMBER)
        return ir_binary(b, kind, left->operands[0], ir_binary(b, kind, left->operands[1], right));
    /* ICM sets some bytes, and the next one the others. */
    if (kind == IR_AND && left->kind == IR_OR && left->operands[1]->kind == IR_NUMBER)
        return ir_binary(b, IR_OR, ir_binary(b, IR_AND, left->operands[0], right),
                         ir_binary(b, IR_AND, left->operands[1], right));
    bool is_address = left->kind == IR_ADDRESS || left->kind == IR_LINK;
    const IrExpr *simpler = is_address && kind != IR_XOR ? on_flags(b, kind, left, (uint32_t)right->value) : NULL;
    return simpler ? simpler : plain(b, kind, left->type, left, right);
}

static const IrExpr *joined(const IrBuilder *b, const IrExpr *high, const IrExpr *low)
{
    if (ir_is_number(high, 0))
        return ir_unary(b, IR_EXTEND, low);
    const IrExpr *whole = high->kind == IR_HIGH ? high->operands[0] : NULL;
    if (whole && low->kind == IR_LOW && ir_same(whole, low->operands[0]))
        return whole;
    if (whole && whole->kind == IR_WIDEN && ir_same(whole->operands[0], low))
        return whole;
    return plain(b, IR_JOIN, IR_WIDE, high, low);
}

static uint64_t calculate(IrKind kind, uint64_t left, uint64_t right)
{
    switch (kind) {
    case IR_ADD:
        return left + right;
    case IR_SUBTRACT:
        return left - right;
    case IR_MULTIPLY:
        return left * right;
    case IR_AND:
        return left & right;
    case IR_OR:
        return left | right;
    case IR_XOR:
        return left ^ right;
    case IR_SHIFT_LEFT:
        return left << right;
    case IR_SHIFT_RIGHT:
        return left >> right;
    default:
        return left << 32 | right;
    }
}

const IrExpr *ir_binary(const IrBuilder *b, IrKind kind, const IrExpr *left, const IrExpr *right)
{
    if (kind == IR_BOTH || kind == IR_EITHER)
        return plain(b, kind, IR_TRUTH, left, right);
    if (left->kind == IR_NUMBER && right->kind == IR_NUMBER)
        return number_of_type(b, kind == IR_JOIN ? IR_WIDE : left->type, calculate(kind, left->value, right->value));
    switch (kind) {
    case IR_ADD:
        return sum(b, left, right);
    case IR_SUBTRACT:
        return difference(b, left, right);
    case IR_AND:
    case IR_OR:
    case IR_XOR:
        return bitwise(b, kind, left, right);
    case IR_JOIN:
        return joined(b, left, right);
    case IR_MULTIPLY:
        if (left->kind == IR_NUMBER)
            return ir_binary(b, kind, right, left);
        return ir_is_number(right, 1) ? left : plain(b, kind, left->type, left, right);
    default:
        return ir_is_number(right, 0) ? left : plain(b, kind, left->type, left, right);
    }
}

const IrExpr *ir_unwrapped(const IrBuilder *b, const IrExpr *address)
{
    if (address->kind == IR_WRAP)
        return address->operands[0];
    /* SLA differs from SLL only in the sign bit. */
    if (ir_is_call_of(address, "dh_shift_left_signed") && address->operands[1]->kind == IR_NUMBER &&
        address->operands[1]->value < 32)
        return ir_binary(b, IR_SHIFT_LEFT, address->operands[0], address->operands[1]);
    if (address->kind == IR_ADD) {
        const IrExpr *last = address->operands[1];
        last = last->kind == IR_NUMBER ? last : ir_unwrapped(b, last);
        address = ir_binary(b, IR_ADD, ir_unwrapped(b, address->operands[0]), last);
    }
    if ((address->kind == IR_ADDRESS || address->kind == IR_LINK) && ir_is_near(b, address->value & b->address_mask))
        return ir_address(b, (uint32_t)address->value & b->address_mask);
    return address->kind == IR_NUMBER ? ir_number(b, (uint32_t)address->value & b->address_mask) : address;
}

static const IrExpr *wrapped(const IrBuilder *b, const IrExpr *address)
{
    if (ir_upper_bound(b, address) <= b->address_mask)
        return address;
    address = ir_unwrapped(b, address);
    bool is_clean = address->kind == IR_NUMBER || (address->kind == IR_ADDRESS && ir_is_near(b, address->value));
    return is_clean ? address : plain(b, IR_WRAP, IR_WORD, address, NULL);
}

static const IrExpr *renamed_word(const IrBuilder *b, const IrExpr *call, const char *name)
{
    IrExpr model = *call;
    model.name = name;
    model.type = IR_WORD;
    return ir_node(b, &model, call->operands);
}

static const IrExpr *half(const IrBuilder *b, IrKind kind, const IrExpr *whole)
{
    bool is_low = kind == IR_LOW;
    if (whole->kind == IR_NUMBER)
        return ir_number(b, (uint32_t)(is_low ? whole->value : whole->value >> 32));
    if (whole->kind == IR_JOIN && can_be_dropped(whole->operands[!is_low]))
        return whole->operands[is_low];
    if (is_low && (whole->kind == IR_WIDEN || whole->kind == IR_EXTEND))
        return whole->operands[0];
    if (whole->kind == IR_EXTEND && can_be_dropped(whole))
        return ir_number(b, 0);
    /* The low word of these depends only on the low words of their operands. */
    if (is_low && whole->kind >= IR_ADD && whole->kind <= IR_XOR)
        return ir_binary(b, whole->kind, half(b, kind, whole->operands[0]), half(b, kind, whole->operands[1]));
    if (ir_is_call_of(whole, "dh_divide"))
        return renamed_word(b, whole, is_low ? "dh_quotient" : "dh_remainder");
    return plain(b, kind, IR_WORD, whole, NULL);
}

const IrExpr *ir_unary(const IrBuilder *b, IrKind kind, const IrExpr *operand)
{
    bool is_number = operand->kind == IR_NUMBER;
    switch (kind) {
    case IR_WRAP:
        return wrapped(b, operand);
    case IR_LOW:
    case IR_HIGH:
        return half(b, kind, operand);
    case IR_NEGATE:
        return is_number ? number_of_type(b, operand->type, -operand->value)
                         : plain(b, kind, operand->type, operand, NULL);
    case IR_WIDEN:
    case IR_EXTEND:
        if (!is_number)
            return plain(b, kind, IR_WIDE, operand, NULL);
        return number_of_type(b, IR_WIDE,
                              kind == IR_WIDEN ? (uint64_t)sign_extend(operand->value, 32) : operand->value);
    case IR_NOT:
        return ir_negation(b, operand);
    default:
        return plain(b, kind, operand->type, operand, NULL);
    }
}

const IrExpr *ir_field(const IrBuilder *b, const IrExpr *address, const IrExpr *length)
{
    return plain(b, IR_FIELD, IR_BYTES, ir_unwrapped(b, address), length);
}

static const IrExpr *field_like(const IrBuilder *b, IrExpr model, const IrExpr *address, const IrExpr *length)
{
    model.count = 2;
    return ir_node(b, &model, (const IrExpr *const[]){address, length});
}

const IrExpr *ir_loose_field(const IrBuilder *b, const IrExpr *field, uint64_t length)
{
    IrExpr model = *field;
    model.is_loose = true;
    return field_like(b, model, field->operands[0], ir_number(b, (uint32_t)length));
}

const IrExpr *ir_rebuild(const IrBuilder *b, const IrExpr *model, const IrExpr *const *operands)
{
    IrKind kind = model->kind;
    if ((kind >= IR_ADD && kind <= IR_SHIFT_RIGHT) || kind == IR_JOIN)
        return ir_binary(b, kind, operands[0], operands[1]);
    if ((kind >= IR_NEGATE && kind <= IR_HIGH) || kind == IR_NOT)
        return ir_unary(b, kind, operands[0]);
    if (kind == IR_FIELD)
        return field_like(b, *model, ir_unwrapped(b, operands[0]), operands[1]);
    if (kind == IR_TEST)
        return ir_test(b, operands[0], (unsigned)model->value >> CODES_BITS, (uint8_t)model->value);
    if (kind == IR_COMPARE)
        return ir_compare(b, (unsigned)model->value, operands[0], operands[1]);
    if (kind == IR_RECIPE)
        return ir_recipe(b, (CcRule)model->value, operands[0], model->count > 1 ? operands[1] : NULL);
    return ir_node(b, model, operands);
}

const IrExpr *ir_substitute(const IrBuilder *b, const IrExpr *e, unsigned location, const IrExpr *value)
{
    if (!(e->uses & LOCATION_BIT(location)))
        return e;
    if (e->kind == IR_LOCATION)
        return value;
    const IrExpr *operands[MOST_CALL_OPERANDS] = {e, e};
    for (unsigned i = 0; i < e->count; i++)
        operands[i] = ir_substitute(b, e->operands[i], location, value);
    return ir_rebuild(b, e, operands);
}
