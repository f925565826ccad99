/* Goes through the instructions of a span, and chooses how each is lifted. */
#include "decompiler/recover/lifter.h"
#include "frontend/conventions.h"

/* Returns a mask of an instruction's bytes that are stored into, with bit 0 for the first. */
static unsigned stored_bytes(const ProcedureRecovery *recovery, const Insn *insn)
{
    unsigned stored = 0;
    for (unsigned i = 0; i < insn->length; i++)
        if (byte_has(recovery, insn->address + i, BYTE_CHANGED))
            stored |= 1U << i;
    return stored;
}

static bool can_jump(const Insn *insn)
{
    const Row *row = insn_row(insn);
    return (row->operation == OP_routine ? row->effects : table_operations[row->operation].effects) & JUMPS;
}

static const IrExpr *byte_at(const Lifter *l, uint32_t address)
{
    const IrExpr *field = ir_field(l->b, ir_address(l->b, address), ir_number(l->b, 1));
    return ir_node(l->b, &(IrExpr){.kind = IR_LOAD, .type = IR_WORD, .own_traits = IR_READS, .count = 1}, &field);
}

/* Reads the second byte or the end of a displacement from storage if the program changes it. Returns false for others.
 */
static bool follow_changes(Lifter *l, const Insn *insn)
{
    enum { SECOND_BYTE = 1 << 1, FOURTH_BYTE = 1 << 3 };
    unsigned stored = stored_bytes(l->recovery, insn);
    bool is_simple = insn->length == SIZE_WORD && insn->has_address && !insn_is_relative(insn) && !can_jump(insn) &&
                     insn_row(insn)->operation != OP_routine;
    if (stored == SECOND_BYTE)
        l->second_byte = byte_at(l, insn->address + 1);
    else if (stored == FOURTH_BYTE && is_simple)
        l->fourth_byte = byte_at(l, insn->address + 3);
    else
        return stored == 0;
    return true;
}

static void rely_on(Lifter *l, uint32_t address, uint32_t length)
{
    for (uint32_t at = address; l->is_final && at < address + length; at++)
        bytes_set(l->recovery, at, 1,
                  byte_has(l->recovery, at, BYTE_CHANGED) ? BYTE_TRANSLATED : BYTE_TRANSLATED | BYTE_ASSUMED);
}

static bool lift_without_jump(Lifter *l)
{
    bool is_lifted = insn_row(&l->insn)->operation == OP_routine ? lift_routine(l) : lift_steps(l);
    return is_lifted || lift_on_shared_registers(l);
}

/* Lifts the target of EXECUTE in its place. Returns the reason why it cannot, or else null. */
static const char *lift_execute(Lifter *l)
{
    const IrBuilder *b = l->b;
    const Insn execute = l->insn;
    const IrExpr *address = ir_unwrapped(b, lift_address(l, second_operand_of(&execute)));
    Insn target;
    if (l->second_byte)
        return "is changed by the program";
    if (address->kind != IR_ADDRESS || !image_decode(l->recovery->image, address->value, &target))
        return "has a target that is not known";
    if (target.id == INSN_UNASSIGNED || can_jump(&target) || !follow_changes(l, &target))
        return "has a target that branches, calls the system or is changed";
    if (execute.r1) {
        const IrExpr *byte = l->second_byte ? l->second_byte : ir_number(b, target.bytes[1]);
        l->second_byte =
            ir_binary(b, IR_OR, ir_binary(b, IR_AND, lift_read(l, execute.r1), ir_number(b, UINT8_MAX)), byte);
    }
    uint32_t target_address = target.address, target_length = target.length;
    if (l->second_byte && l->second_byte->kind == IR_NUMBER) {
        uint8_t bytes[LONGEST_INSN];
        memcpy(bytes, target.bytes, sizeof bytes);
        bytes[1] = (uint8_t)l->second_byte->value;
        insn_decode(&target, bytes, target_address);
        l->second_byte = NULL;
    }
    l->insn = target;
    l->insn.address = execute.address;
    l->insn.length = execute.length;
    if (can_jump(&target) || !lift_without_jump(l))
        return "changes more of its target than a length or an immediate byte";
    rely_on(l, target_address, target_length);
    bytes_set(l->recovery, target_address, l->is_final ? target_length : 0, BYTE_USED_AFAR);
    return NULL;
}

/* An instruction whose base is only likely is left to the interpreter unless the base is as expected. */
static void test_base(Lifter *l, unsigned r)
{
    const IrBuilder *b = l->b;
    AbstractValue likely = l->node->state.registers[r];
    /* The flow graph may have lost a base after it has found the target with it. */
    if (likely.kind == HOLDS_UNKNOWN && l->node->target_count == 1 && r == l->insn.b2 + l->insn.x2)
        likely = abstract_base(l->recovery->flow->targets.items[l->node->first_target] - (uint32_t)l->insn.d2);
    bool is_for_target = l->node->target_count > 0 || insn_is_execute(&l->insn);
    if (!r || lift_read_address(l, r)->kind != IR_LOCATION || likely.kind != HOLDS_ADDRESS ||
        !ir_is_near(b, likely.value) || !(is_for_target || (likely.is_base && !(register_bit(r) & VOLATILE_GPRS))))
        return;
    const IrExpr *held = ir_unary(b, IR_WRAP, lift_read(l, r));
    lift_interpreted_if(l, ir_compare(b, RELATION_UNEQUAL, held, ir_address(b, likely.value)),
                        "Fallback: the base register is not as expected.");
    l->values.of[r] = (KnownValue){.kind = KNOWN_FLAGGED, .value = likely.value};
}

static void lift_instruction(Lifter *l)
{
    test_base(l, l->insn.b1);
    test_base(l, l->insn.b2 ? l->insn.b2 : l->insn.x2);
    const char *obstacle = NULL;
    if (!follow_changes(l, &l->insn))
        obstacle = "is changed by the program";
    else if (lift_record_transfer(l))
        return;
    else if (insn_is_execute(&l->insn))
        obstacle = lift_execute(l);
    else if (!lift_service(l) && !(can_jump(&l->insn) ? lift_branch(l) : lift_without_jump(l)))
        obstacle = l->second_byte || l->fourth_byte ? "is changed by the program"
                   : l->insn.id == INSN_UNASSIGNED  ? "is not an instruction"
                                                    : "has no translation";
    if (obstacle)
        lift_interpreted(l, obstacle);
}

void lift_span(ProcedureRecovery *recovery, CodeSpan *span, const IrBuilder *b, bool is_final)
{
    Lifter l = {.recovery = recovery,
                .b = b,
                .procedure = &recovery->procedures.items[span->procedure],
                .span = span,
                .is_final = is_final,
                .values = *span->values,
                .block = is_final ? span->block : ir_add_block(NULL, b->arena, span->address),
                .next = span->address};
    while (l.block && l.next < span->end) {
        uint32_t address = l.next;
        l.node = flow_node(recovery->flow, address);
        l.insn = flow_insn(recovery->flow, l.node);
        l.next += l.insn.length;
        l.second_byte = l.fourth_byte = NULL;
        l.block->instructions++;
        lift_instruction(&l);
        rely_on(&l, address, l.next - address);
    }
    if (l.block)
        lift_goto(&l, lift_block_for(&l, span->end));
}
