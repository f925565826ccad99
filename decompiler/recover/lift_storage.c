/* Makes the operands that lie in storage, and notes which bytes of the module they touch. */
#include "decompiler/recover/lifter.h"
#include "decompiler/recover/survey.h"
#include "frontend/conventions.h"

enum {
    /* An indexed operand that begins this far before the end of the code is likely to reach data, as TABLE-4(2) does.
     */
    MOST_NEGATIVE_OFFSET = 16,
};

const IrExpr *lift_address(const Lifter *l, OperandFields operand)
{
    if (insn_is_relative(&l->insn))
        return ir_address(l->b, (uint32_t)operand.displacement);
    const IrExpr *address = ir_number(l->b, (uint32_t)operand.displacement);
    if (l->fourth_byte)
        address = ir_binary(l->b, IR_ADD, l->fourth_byte, ir_number(l->b, (uint32_t)operand.displacement & ~0xFFU));
    if (operand.base)
        address = ir_binary(l->b, IR_ADD, lift_read_address(l, operand.base), address);
    return operand.index ? ir_binary(l->b, IR_ADD, address, lift_read_address(l, operand.index)) : address;
}

void lift_note_store(Lifter *l, uint32_t address, uint32_t length, bool only_switches)
{
    ProcedureRecovery *recovery = l->recovery;
    unsigned facts = only_switches ? BYTE_CHANGED : BYTE_CHANGED | BYTE_ANY_MASK;
    for (uint64_t at = address; l->is_final && at < (uint64_t)address + length; at++) {
        if (!image_holds(recovery->image, at, 1))
            continue;
        uint16_t *known = &recovery->bytes[at - recovery->image->origin];
        if ((*known & facts) != facts &&
            (*known & (BYTE_CONSTANT | BYTE_TRANSLATED) || flow_has_flag(recovery->flow, at, FLOW_BYTE_CODE)))
            recovery->has_changed = true;
        *known = (uint16_t)((*known | facts) & ~(unsigned)BYTE_CONSTANT);
    }
}

static void note_indexed_store(ProcedureRecovery *recovery, uint32_t address)
{
    for (uint32_t at = address; at <= address + MOST_NEGATIVE_OFFSET; at++)
        if (recovery->exact_because || !flow_has_flag(recovery->flow, at, FLOW_BYTE_CODE))
            return;
    recovery->exact_because = "the program stores into its instructions with an index";
    recovery->has_changed = true;
}

/* Returns whether the instruction can only turn all of a branch's mask on or off, if that is what it stores into. */
static bool only_switches(const Insn *insn)
{
    unsigned operand = insn->bytes[1];
    if (insn->id == INSN_NI)
        return operand == 0x0F || operand == 0;
    return (insn->id == INSN_OI || insn->id == INSN_XI || insn->id == INSN_MVI) && (operand == 0xF0 || operand == 0);
}

const IrExpr *lift_field(Lifter *l, OperandFields operand, const IrExpr *length, FieldAccess access)
{
    ProcedureRecovery *recovery = l->recovery;
    const IrExpr *field = ir_field(l->b, lift_address(l, operand), length), *address = field->operands[0];
    if (!l->is_final)
        return field;
    if (address->kind == IR_ADDRESS) {
        uint32_t size = length->kind == IR_NUMBER ? (uint32_t)length->value : 1;
        uint32_t reach = MAX(size, MIN(ir_upper_bound(l->b, length), (uint32_t)LONGEST_FIELD));
        bytes_set(recovery, address->value, reach, BYTE_ACCESSED);
        if (access == FIELD_IS_STORED && bytes_any_has(recovery, address->value, reach, BYTE_CONSTANT)) {
            bytes_clear(recovery, address->value, reach, BYTE_CONSTANT);
            recovery->has_changed = true;
        }
        if (access == FIELD_IS_STORED)
            lift_note_store(l, (uint32_t)address->value, size, only_switches(&l->insn) && !l->second_byte);
        return field;
    }
    AbstractValue likely = register_state_address(&l->node->state, operand.base, operand.index, operand.displacement);
    if (access == FIELD_IS_STORED && likely.kind == HOLDS_ADDRESS && length->kind == IR_NUMBER)
        lift_note_store(l, likely.value, (uint32_t)length->value, false);
    if (access == FIELD_IS_STORED && likely.kind != HOLDS_ADDRESS && likely.kind != HOLDS_RETURN_ADDRESS)
        l->procedure->stores_by |= (Registers)address->uses & register_bit(operand.base);
    if (address->kind == IR_ADD && address->operands[1]->kind == IR_ADDRESS) {
        if (access == FIELD_IS_STORED)
            note_indexed_store(recovery, (uint32_t)address->operands[1]->value);
        return field;
    }
    IrExpr model = *field;
    uint32_t offset = 0;
    /* The target of EXECUTE has its own statement, under the USINGs of its own place. */
    Insn original = flow_insn(recovery->flow, l->node);
    AbstractValue target = register_state_target(&l->node->state, &original);
    uint32_t written_at = insn_is_execute(&original) ? target.value : l->insn.address;
    if (!operand.index && !l->fourth_byte)
        model.record = source_record_for(recovery->source, written_at, operand.base, operand.displacement, &offset);
    model.value = model.record ? offset : 0;
    return ir_node(l->b, &model, field->operands);
}

unsigned lift_access_traits(const Lifter *l, const IrExpr *field)
{
    return ir_is_own_field(l->b, field) ? IR_READS : IR_READS | IR_FAILS;
}

/* Returns the value of a field that is a constant, or null. */
static const IrExpr *constant_in(Lifter *l, const IrExpr *field, bool is_signed)
{
    ProcedureRecovery *recovery = l->recovery;
    uint32_t address = (uint32_t)field->operands[0]->value, length = (uint32_t)field->operands[1]->value;
    if (!ir_is_own_field(l->b, field) || length > SIZE_WORD)
        return NULL;
    for (uint32_t at = address; at < address + length; at++)
        if (!byte_has(recovery, at, BYTE_CONSTANT))
            return NULL;
    bool is_address = bytes_any_has(recovery, address, length, BYTE_RELOCATED);
    if (is_address && (length != SIZE_WORD || !image_ends_address_constant(recovery->image, address + length - 1)))
        return NULL;
    if (l->is_final)
        bytes_set(recovery, address, length, BYTE_ASSUMED | BYTE_USED_AFAR);
    uint64_t value = get_be(image_bytes(recovery->image, address), length);
    if (is_address)
        return ir_address(l->b, (uint32_t)value);
    return ir_number(l->b, (uint32_t)(is_signed ? (uint64_t)sign_extend(value, 8 * length) : value));
}

const IrExpr *lift_load(Lifter *l, OperandFields operand, unsigned length, bool is_signed)
{
    const IrExpr *field = lift_field(l, operand, ir_number(l->b, length), FIELD_IS_READ);
    const IrExpr *constant = constant_in(l, field, is_signed);
    if (constant)
        return constant;
    IrExpr model = lift_call(l, NULL, length > SIZE_WORD ? IR_WIDE : IR_WORD, lift_access_traits(l, field));
    model.kind = IR_LOAD;
    model.value = is_signed && length < SIZE_WORD;
    model.count = 1;
    return ir_node(l->b, &model, &field);
}

void lift_store(Lifter *l, OperandFields operand, unsigned length, const IrExpr *value)
{
    const IrExpr *field = lift_field(l, operand, ir_number(l->b, length), FIELD_IS_STORED);
    IrExpr model = lift_call(l, "dh_store", IR_NOTHING, lift_access_traits(l, field) | IR_CHANGES);
    lift_effect(l, NULL, IR_CALL_OF(l->b, model, field, value), (SharedUse){0});
}

/* Returns what RecoveredProcedure.slots would have for a word, or 0 if it must stay in storage. */
static uint32_t slot_key(const Lifter *l, OperandFields operand)
{
    const ProcedureRecovery *recovery = l->recovery;
    const IrExpr *address = ir_unwrapped(l->b, lift_address(l, operand));
    if (address->kind == IR_ADDRESS)
        return byte_has(recovery, address->value, BYTE_SAVES) ? (uint32_t)address->value : 0;
    KnownValue base = l->values.of[operand.base | operand.index];
    bool is_callers = l->procedure->ir.is_main && !recovery->keeps_callers_area && !operand.base != !operand.index &&
                      base.kind == KNOWN_ENTRY && base.value == GPR_SAVE_AREA;
    bool is_word =
        operand.displacement > 0 && operand.displacement < STANDARD_AREA_BYTES && operand.displacement % SIZE_WORD == 0;
    return is_callers && is_word ? (uint32_t)operand.displacement : 0;
}

unsigned lift_slot(Lifter *l, OperandFields operand)
{
    AddressList *slots = &l->procedure->slots;
    uint32_t key = l->procedure->ir.is_open || l->fourth_byte ? 0 : slot_key(l, operand);
    if (!key)
        return 0;
    unsigned number = 0;
    while (number < slots->count && slots->items[number] != key)
        number++;
    if (FIRST_SLOT + number == LOCATION_COUNT)
        return 0;
    if (number == slots->count)
        VEC_PUSH(slots, key);
    return FIRST_SLOT + number;
}
