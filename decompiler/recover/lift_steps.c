/* Lifts the STEPS rows that do not branch, from their places and their operation. */
#include "decompiler/recover/lifter.h"

static const IrExpr *binary_with(const Lifter *l, IrKind kind, const IrExpr *left, uint64_t number)
{
    bool is_shift = kind == IR_SHIFT_LEFT || kind == IR_SHIFT_RIGHT;
    IrValueType type = is_shift ? IR_WORD : left->type;
    return ir_binary(l->b, kind, left, ir_leaf(l->b, IR_NUMBER, type, type == IR_WIDE ? number : (uint32_t)number));
}

static const IrExpr *pure_call(const Lifter *l, const char *name, const IrExpr *first, const IrExpr *second)
{
    if (first->type == IR_WIDE)
        name = name_format(l->b->arena, "%s_wide", name);
    return IR_CALL_OF(l->b, lift_call(l, name, first->type, 0), first, second);
}

/* Returns the word of a register in which a place lies. */
static const IrExpr *word_of_register(const Lifter *l, unsigned r, bool is_high)
{
    if (r >= FPR_0)
        return ir_unary(l->b, is_high ? IR_HIGH : IR_LOW, lift_shared(l, IR_WIDE, "f%u", r - FPR_0));
    return is_high ? lift_shared(l, IR_WORD, "dh_high_half(%u)", r) : lift_read(l, r);
}

static const IrExpr *get_register(const Lifter *l, Place place, unsigned r)
{
    if (place.home == HOME_GPR_PAIR)
        return ir_binary(l->b, IR_JOIN, lift_read(l, r), lift_read(l, r + 1));
    if (place.bits == 64 && r >= FPR_0)
        return lift_shared(l, IR_WIDE, "f%u", r - FPR_0);
    if (place.bits == 64)
        return ir_binary(l->b, IR_JOIN, word_of_register(l, r, true), word_of_register(l, r, false));
    const IrExpr *word = binary_with(l, IR_SHIFT_RIGHT, word_of_register(l, r, place.shift >= 32), place.shift % 32);
    if (place.bits < 32 && place.widen == WIDEN_SIGN)
        return pure_call(l, "dh_sign_extend", word, ir_number(l->b, place.bits));
    return binary_with(l, IR_AND, word, low_bits(place.bits));
}

static const IrExpr *get_storage(Lifter *l, Place place)
{
    OperandFields operand = second_operand_of(&l->insn);
    unsigned slot = l->insn.id == INSN_L ? lift_slot(l, operand) : 0;
    if (slot)
        return lift_read(l, slot);
    const IrExpr *value = lift_load(l, operand, place_bytes(place), place.widen == WIDEN_SIGN);
    return place.bits == 31 ? binary_with(l, IR_AND, value, INT32_MAX) : value;
}

/* Returns an operand, as wide as the operation is. An address stays a word. */
static const IrExpr *get(Lifter *l, PlaceId id)
{
    Place place = table_places[id];
    IrValueType type = insn_row(&l->insn)->width == 64 ? IR_WIDE : IR_WORD;
    if (place.home == HOME_ADDRESS)
        return lift_address(l, second_operand_of(&l->insn));
    if (place.home == HOME_IMMEDIATE && l->second_byte)
        return l->second_byte;
    if (place.home == HOME_NOWHERE || place.home == HOME_IMMEDIATE) {
        uint64_t value = place.home == HOME_IMMEDIATE ? (uint64_t)l->insn.i2 : 0;
        return ir_leaf(l->b, IR_NUMBER, type, type == IR_WIDE ? value : (uint32_t)value);
    }
    const IrExpr *value =
        place.home == HOME_STORAGE ? get_storage(l, place) : get_register(l, place, place_register(&l->insn, id));
    return value->type == type ? value : ir_unary(l->b, place.widen == WIDEN_SIGN ? IR_WIDEN : IR_EXTEND, value);
}

static void put_word(Lifter *l, unsigned r, bool is_high, const IrExpr *word)
{
    if (r >= FPR_0) {
        const IrExpr *whole = ir_binary(l->b, IR_JOIN, word, word_of_register(l, r, false));
        lift_effect(l, lift_shared(l, IR_WIDE, "f%u", r - FPR_0), whole, (SharedUse){0});
    } else if (is_high) {
        lift_effect(l, word_of_register(l, r, true), word, (SharedUse){0});
    } else {
        lift_assign(l, r, word);
    }
}

static void put(Lifter *l, PlaceId id, const IrExpr *value)
{
    Place place = table_places[id];
    unsigned r = place_register(&l->insn, id);
    unsigned slot = l->insn.id == INSN_ST ? lift_slot(l, second_operand_of(&l->insn)) : 0;
    if (place.home == HOME_NOWHERE)
        return;
    if (slot) {
        lift_assign(l, slot, value);
    } else if (place.home == HOME_STORAGE) {
        lift_store(l, second_operand_of(&l->insn), place_bytes(place), value);
    } else if (place.bits == 64 && r >= FPR_0) {
        lift_effect(l, lift_shared(l, IR_WIDE, "f%u", r - FPR_0), value, (SharedUse){0});
    } else if (place.bits == 64) {
        bool is_pair = place.home == HOME_GPR_PAIR;
        value = lift_hold(l, LOCATION_WIDE, value);
        put_word(l, r, !is_pair, ir_unary(l->b, IR_HIGH, value));
        put_word(l, is_pair ? r + 1 : r, false, ir_unary(l->b, IR_LOW, value));
    } else {
        bool is_high = place.shift >= 32;
        uint64_t mask = low_bits(place.bits) << place.shift % 32;
        const IrExpr *kept = binary_with(l, IR_AND, word_of_register(l, r, is_high), ~mask);
        value = binary_with(l, IR_SHIFT_LEFT, binary_with(l, IR_AND, value, low_bits(place.bits)), place.shift % 32);
        put_word(l, r, is_high, ir_binary(l->b, IR_OR, kept, value));
    }
}

static const IrExpr *shift_count(const Lifter *l, const IrExpr *address)
{
    return address->kind == IR_NUMBER ? ir_number(l->b, address->value & 63) : address;
}

static const IrExpr *shifted(const Lifter *l, OperationId operation, const IrExpr *value, const IrExpr *count)
{
    unsigned width = value->type == IR_WIDE ? 64 : 32;
    if (ir_is_number(count, 0))
        return value;
    if (operation == OP_shift_right_signed && value->kind == IR_JOIN && ir_is_number(count, 32))
        return ir_unary(l->b, IR_WIDEN, value->operands[0]);
    if (operation == OP_shift_right && value->kind == IR_JOIN && ir_is_number(count, 32))
        return ir_unary(l->b, IR_EXTEND, value->operands[0]);
    if (operation == OP_shift_left_signed || operation == OP_shift_right_signed)
        return pure_call(l, operation == OP_shift_left_signed ? "dh_shift_left_signed" : "dh_shift_right_signed", value,
                         count);
    if (count->kind != IR_NUMBER)
        return pure_call(l, operation == OP_shift_left ? "dh_shift_left" : "dh_shift_right", value, count);
    if (count->value >= width)
        return ir_number(l->b, 0);
    return ir_binary(l->b, operation == OP_shift_left ? IR_SHIFT_LEFT : IR_SHIFT_RIGHT, value, count);
}

static const IrExpr *operate(Lifter *l, OperationId operation, const IrExpr *a, const IrExpr *b)
{
    switch (operation) {
    case OP_load_shifted_16:
    case OP_load_shifted_32:
    case OP_load_shifted_48:
        return binary_with(l, IR_SHIFT_LEFT, b, UINT64_C(16) * (operation - OP_load_shifted_16 + 1));
    case OP_load_complement:
        return ir_unary(l->b, IR_NEGATE, b);
    case OP_load_positive:
        return pure_call(l, "dh_absolute", b, NULL);
    case OP_load_negative:
        return ir_unary(l->b, IR_NEGATE, pure_call(l, "dh_absolute", b, NULL));
    case OP_add:
    case OP_add_logical:
    case OP_add_silently:
        return ir_binary(l->b, IR_ADD, a, b);
    case OP_subtract:
    case OP_subtract_logical:
        return ir_binary(l->b, IR_SUBTRACT, a, b);
    case OP_multiply:
        return ir_binary(l->b, IR_MULTIPLY, a, b);
    case OP_divide:
        return IR_CALL_OF(l->b, lift_call(l, "dh_divide", IR_WIDE, IR_FAILS), a, ir_unary(l->b, IR_LOW, b));
    case OP_bit_and:
        return ir_binary(l->b, IR_AND, a, b);
    case OP_bit_or:
        return ir_binary(l->b, IR_OR, a, b);
    case OP_bit_xor:
        return ir_binary(l->b, IR_XOR, a, b);
    case OP_shift_left:
    case OP_shift_right:
    case OP_shift_left_signed:
    case OP_shift_right_signed:
        return shifted(l, operation, a, b);
    default:
        return b;
    }
}

static bool is_translated(const Lifter *l)
{
    const Row *row = insn_row(&l->insn);
    bool stores;
    Place place = storage_place(row, &stores);
    if (row->format == FORMAT_RIL_REL && place.home == HOME_STORAGE && l->insn.d2 % place_bytes(place) != 0)
        return false;
    if (row->result == PLACE_pair && l->insn.r1 % 2 != 0)
        return false;
    switch (row->operation) {
    case OP_load_reversed:
    case OP_load_on_condition:
    case OP_add_with_carry:
    case OP_subtract_with_borrow:
    case OP_divide_logical:
    case OP_rotate_left:
    case OP_compare_trap:
    case OP_compare_logical_trap:
        return false;
    default:
        return !l->second_byte || row->format == FORMAT_SI;
    }
}

/* Fetches an operand that is used more than once, or whose fetch must not share a line with another that can fail. */
static const IrExpr *fetched(Lifter *l, unsigned temporary, const IrExpr *operand)
{
    if (operand->kind == IR_WIDEN || operand->kind == IR_EXTEND)
        return ir_unary(l->b, operand->kind, fetched(l, temporary, operand->operands[0]));
    return operand->traits & IR_READS && operand->kind != IR_JOIN ? lift_hold(l, temporary, operand) : operand;
}

static bool depends_on_result(CcRule rule)
{
    return rule == CC_SIGN || rule == CC_NONZERO || rule == CC_ABSOLUTE;
}

/* Lifts OI, NI and their kin, which change bits of one byte in storage. */
static bool lift_change_of_bits(Lifter *l)
{
    const Row *row = insn_row(&l->insn);
    OperationId operation = row->operation;
    if (table_places[row->result].home != HOME_STORAGE ||
        (operation != OP_bit_or && operation != OP_bit_and && operation != OP_bit_xor))
        return false;
    const IrExpr *byte = lift_field(l, second_operand_of(&l->insn), ir_number(l->b, 1), FIELD_IS_STORED);
    const IrExpr *bits = get(l, row->second);
    const char *name = operation == OP_bit_or ? "dh_set_bits" : "dh_invert_bits";
    if (operation == OP_bit_and) {
        name = "dh_clear_bits";
        bits = binary_with(l, IR_XOR, bits, UINT8_MAX);
    }
    IrExpr model = lift_call(l, name, IR_WORD, lift_access_traits(l, byte) | IR_CHANGES);
    model.value = CODES_0_OR_1;
    lift_effect(l, ir_location(l->b, LOCATION_CC), IR_CALL_OF(l->b, model, byte, bits), (SharedUse){0});
    return true;
}

bool lift_steps(Lifter *l)
{
    const Row *row = insn_row(&l->insn);
    OperationId operation = row->operation;
    CcRule rule = table_operations[operation].cc;
    if (!is_translated(l))
        return false;
    if (operation == OP_load_address) {
        lift_assign(l, l->insn.r1, ir_unary(l->b, IR_WRAP, get(l, PLACE_address)));
        return true;
    }
    if (lift_change_of_bits(l))
        return true;
    const IrExpr *a = get(l, row->first), *b = get(l, row->second);
    if (table_places[row->second].home == HOME_ADDRESS)
        b = shift_count(l, b);
    if (rule == CC_UNCHANGED && operation != OP_divide) {
        put(l, row->result, operate(l, operation, a, b));
        return true;
    }
    if (row->result != PLACE_none) {
        a = fetched(l, LOCATION_OTHER_WORD, a);
        b = fetched(l, LOCATION_WORD, b);
    }
    const IrExpr *result = operate(l, operation, a, b);
    const IrExpr *code = rule == CC_UNCHANGED || depends_on_result(rule) ? NULL : ir_recipe(l->b, rule, a, b);
    /* A store can fail, and must then leave the condition code as it was. */
    bool stores = table_places[row->result].home == HOME_STORAGE;
    if (code && !stores)
        lift_assign(l, LOCATION_CC, code);
    if (depends_on_result(rule) && row->result != PLACE_r1)
        result = lift_hold(l, LOCATION_WORD, result);
    put(l, row->result, result);
    if (depends_on_result(rule))
        code = ir_recipe(l->b, rule, row->result == PLACE_r1 ? lift_read(l, l->insn.r1) : result, NULL);
    if (code && (stores || depends_on_result(rule)))
        lift_assign(l, LOCATION_CC, code);
    return true;
}
