/* Lifts branches, calls and returns. */
#include "decompiler/recover/lifter.h"
#include "decompiler/recover/survey.h"
#include "frontend/conventions.h"

#define AMODE_31_FLAG UINT32_C(0x80000000)

static const IrExpr *target_of_branch(const Lifter *l)
{
    const Insn *insn = &l->insn;
    return ir_unwrapped(l->b,
                        insn->has_address ? lift_address(l, second_operand_of(insn)) : lift_read_address(l, insn->r2));
}

/* Keeps the target from a register that the instruction is about to change. */
static const IrExpr *kept_from(Lifter *l, const IrExpr *target, unsigned r)
{
    return target->uses & LOCATION_BIT(r) ? lift_hold(l, LOCATION_OTHER_WORD, target) : target;
}

static BasicBlock *jumping(Lifter *l, const IrExpr *target, const char *note)
{
    return lift_leaving(l, IR_CALL_OF(l->b, lift_call(l, "dh_jump", IR_WORD, 0), target), note);
}

/* Returns a block that chooses among the likely targets: by the index into a table, or else by the address. */
static BasicBlock *choosing(Lifter *l, const IrExpr *target, const AddressList *likely)
{
    const IrBuilder *b = l->b;
    bool is_indexed = target->kind == IR_ADD && target->operands[1]->kind == IR_ADDRESS;
    uint32_t start = is_indexed ? (uint32_t)target->operands[1]->value : b->origin;
    const IrExpr *choice =
        is_indexed ? target->operands[0] : IR_CALL_OF(b, lift_call(l, "dh_offset", IR_WORD, 0), target);
    BasicBlock *block = lift_new_block(l);
    uint32_t count = (uint32_t)likely->count;
    ir_end_block(block, b->arena, END_SWITCH, choice, count + 1);
    block->cases_are_offsets = !is_indexed;
    for (uint32_t i = 0; i < count; i++) {
        /* A routine that is entered through a register may use that as its base. */
        KnownValue *holder = target->kind == IR_LOCATION ? &l->values.of[target->value] : &(KnownValue){0};
        KnownValue before = *holder;
        *holder = (KnownValue){.kind = KNOWN_FLAGGED, .value = likely->items[i]};
        block->cases[i] = likely->items[i] - start;
        block->successors[i] = lift_block_for(l, likely->items[i]);
        *holder = before;
    }
    block->successors[count] = jumping(l, target, "Fallback: any other target is interpreted.");
    return block;
}

static BasicBlock *block_for_target(Lifter *l, const IrExpr *target)
{
    if (target->kind == IR_ADDRESS)
        return lift_block_for(l, (uint32_t)target->value);
    KnownValue known = lift_evaluate(l, target);
    if (known.kind == KNOWN_ENTRY && known.value == l->procedure->link)
        return lift_returning(l);
    /* A register that holds a return address for BR is often a pointer elsewhere. One that has a displacement is not.
     */
    bool is_displaced = target->kind == IR_ADD && target->operands[1]->kind == IR_NUMBER;
    if (is_displaced && l->node->state.registers[l->insn.b2].kind == HOLDS_UNKNOWN)
        l->procedure->jumps_by |= (Registers)target->uses;
    AddressList likely = {0};
    if (target->kind != IR_NUMBER)
        survey_targets(l->recovery, l->node, &likely);
    Registers links = register_bit(GPR_RETURN_ADDRESS) | register_bit(l->procedure->link % NO_REGISTER);
    /* A branch by the link register goes back to the C that waits for it. */
    bool returns = l->node->kind == FLOW_RETURN || (likely.count == 0 && insn_returns_through(&l->insn, links));
    const char *note = returns ? NULL : "Fallback: the target is not known.";
    BasicBlock *block = likely.count > 0 ? choosing(l, target, &likely) : jumping(l, target, note);
    VEC_FREE(&likely);
    return block;
}

static void branch_if(Lifter *l, const IrExpr *condition, const IrExpr *target)
{
    BasicBlock *taken = block_for_target(l, target);
    lift_if(l, condition, taken, lift_block_for(l, l->next));
}

/* Lifts a branch whose mask the program changes. */
static void lift_switch(Lifter *l)
{
    const IrBuilder *b = l->b;
    const IrExpr *field = l->second_byte->operands[0], *condition;
    uint8_t byte = l->insn.bytes[1];
    if ((byte == 0 || byte == 0xF0) && !byte_has(l->recovery, field->operands[0]->value, BYTE_ANY_MASK)) {
        condition = IR_CALL_OF(b, lift_call(l, "dh_is_on", IR_TRUTH, IR_READS | IR_FAILS), field);
    } else {
        const IrExpr *mask =
            IR_CALL_OF(b, lift_call(l, "dh_branch_mask", IR_WORD, IR_READS | IR_FAILS), field, ir_number(b, byte & 15));
        condition = IR_CALL_OF(b, lift_call(l, "dh_selects", IR_TRUTH, 0), mask, lift_read(l, LOCATION_CC));
    }
    branch_if(l, condition, target_of_branch(l));
}

static const IrExpr *link_of(const Lifter *l)
{
    const IrBuilder *b = l->b;
    if (l->recovery->amode == 31)
        return ir_address(b, l->next | AMODE_31_FLAG);
    if (insn_row(&l->insn)->operation != OP_branch_and_link)
        return ir_address(b, l->next);
    const IrExpr *const operands[] = {ir_number(b, l->insn.length), lift_read(l, LOCATION_CC)};
    /* The link has the program mask too, which only the machine has. */
    const IrExpr model = {.kind = IR_LINK, .type = IR_WORD, .own_traits = IR_READS, .value = l->next, .count = 2};
    return ir_node(b, &model, operands);
}

static void call_closed(Lifter *l, RecoveredProcedure *callee)
{
    IrStatement *statement = lift_effect(
        l, NULL, ir_call_with(l->b, lift_call(l, "", IR_NOTHING, IR_READS | IR_CHANGES), (const IrExpr *const[]){NULL}),
        (SharedUse){0});
    statement->callee = &callee->ir;
    lift_note_direct_call(l, callee);
    if (!callee->returns) {
        lift_end(l, END_STOP, NULL, 0);
        return;
    }
    for (unsigned location = 0; location <= LOCATION_CC; location++) {
        KnownValue returned = callee->at_return[location];
        if (returned.kind != KNOWN_ENTRY)
            l->values.of[location] = returned;
        else if (returned.value != location)
            l->values.of[location] = (KnownValue){.kind = KNOWN_NOTHING};
    }
}

/* The likely callee of a call whose target is not proved must be one that the library can enter. */
static void make_entry(Lifter *l, RecoveredProcedure *callee)
{
    if (l->is_final && !callee->ir.is_entry)
        l->recovery->has_changed = true;
    if (l->is_final)
        callee->ir.is_entry = callee->ir.is_open = true;
}

static void lift_call_of(Lifter *l, const IrExpr *target)
{
    ProcedureRecovery *recovery = l->recovery;
    const IrBuilder *b = l->b;
    const Insn *insn = &l->insn;
    RecoveredProcedure *callee = l->span->callee == NO_NODE ? NULL : &recovery->procedures.items[l->span->callee];
    bool is_proved = callee && target->kind == IR_ADDRESS && target->value == callee->ir.address;
    if (is_proved && !callee->ir.is_open)
        lift_assign(l, insn->r1, link_of(l));
    else if (is_proved)
        l->values.of[insn->r1] = lift_evaluate(l, link_of(l));
    if (is_proved && !l->is_final)
        lift_enter(recovery, callee, l->values.of);
    if (is_proved && !callee->ir.is_open) {
        call_closed(l, callee);
        return;
    }
    if (callee && !is_proved)
        make_entry(l, callee);
    const char *kind = insn_row(insn)->operation != OP_branch_and_link ? "BAS" : insn->length == 2 ? "BALR" : "BAL";
    IrExpr model = lift_call(l, is_proved ? "dh_call" : "dh_call_address", IR_WORD, IR_CHANGES);
    const IrExpr *call = IR_CALL_OF(b, model, is_proved ? ir_text(b, "%s", callee->ir.name) : target,
                                    ir_text(b, "%s", kind), ir_text(b, "r%u", insn->r1), lift_offset(l, l->next));
    lift_wait(l, call, LOCATION_BIT(insn->r1), is_proved ? &callee->ir : NULL);
}

static void lift_link(Lifter *l)
{
    const Insn *insn = &l->insn;
    if (!insn_is_branch(insn)) {
        lift_assign(l, insn->r1, link_of(l));
    } else if (l->node->kind == FLOW_BRANCH) {
        const IrExpr *target = kept_from(l, target_of_branch(l), insn->r1);
        lift_assign(l, insn->r1, link_of(l));
        lift_goto(l, block_for_target(l, target));
    } else {
        lift_call_of(l, target_of_branch(l));
    }
}

static void lift_counting(Lifter *l)
{
    const IrBuilder *b = l->b;
    const Insn *insn = &l->insn;
    OperationId operation = insn_row(insn)->operation;
    const IrExpr *target = insn_is_branch(insn) ? kept_from(l, target_of_branch(l), insn->r1) : NULL;
    const IrExpr *step = ir_number(b, UINT32_MAX), *limit = ir_number(b, 0);
    unsigned relation = RELATION_UNEQUAL;
    if (operation != OP_branch_on_count) {
        step = lift_read(l, insn->r3);
        limit = lift_read(l, insn->r3 | 1U);
        limit = limit->uses & LOCATION_BIT(insn->r1) ? lift_hold(l, LOCATION_WORD, limit) : limit;
        relation = IR_SIGNED | (operation == OP_branch_index_high ? RELATION_GREATER : RELATION_LESS_OR_EQUAL);
    }
    lift_assign(l, insn->r1, ir_binary(b, IR_ADD, lift_read(l, insn->r1), step));
    if (target)
        branch_if(l, ir_compare(b, relation, lift_read(l, insn->r1), limit), target);
}

static void lift_compare_and_branch(Lifter *l)
{
    const Insn *insn = &l->insn;
    const Row *row = insn_row(insn);
    const IrExpr *second =
        row->second == PLACE_immediate ? ir_number(l->b, (uint32_t)insn->i2) : lift_read(l, insn->r2);
    CcRule rule = row->operation == OP_compare_branch ? CC_COMPARE : CC_COMPARE_LOGICAL;
    const IrExpr *code = ir_recipe(l->b, rule, lift_read(l, insn->r1), second);
    branch_if(l, ir_test(l->b, code, insn->m3, CODES_ANY), target_of_branch(l));
}

static void lift_setting_mode(Lifter *l)
{
    const IrBuilder *b = l->b;
    const Insn *insn = &l->insn;
    const IrExpr *target = lift_read(l, insn->r2);
    if (insn->id == INSN_BASSM && insn->r2) {
        lift_wait(l,
                  IR_CALL_OF(b, lift_call(l, "dh_call_setting_mode", IR_NOTHING, IR_CHANGES), target,
                             ir_text(b, "r%u", insn->r1), lift_offset(l, l->next)),
                  LOCATION_BIT(insn->r1), NULL);
        return;
    }
    if (insn->id == INSN_BASSM) {
        lift_assign(l, insn->r1, link_of(l));
        return;
    }
    if (insn->r1) {
        target = kept_from(l, target, insn->r1);
        const IrExpr *r1 = lift_read(l, insn->r1);
        lift_assign(l, insn->r1,
                    l->recovery->amode == 31 ? ir_binary(b, IR_OR, r1, ir_number(b, AMODE_31_FLAG))
                                             : ir_binary(b, IR_AND, r1, ir_number(b, ~AMODE_31_FLAG)));
    }
    if (insn->r2)
        lift_goto(
            l, lift_leaving(l, IR_CALL_OF(b, lift_call(l, "dh_jump_setting_mode", IR_WORD, IR_CHANGES), target), NULL));
}

bool lift_branch(Lifter *l)
{
    const Insn *insn = &l->insn;
    const Row *row = insn_row(insn);
    OperationId operation = row->operation;
    bool links = operation == OP_branch_and_link || operation == OP_branch_and_save;
    bool is_switch = l->second_byte && operation == OP_branch_on_condition && (insn->has_address || insn->r2);
    if ((l->second_byte && !is_switch) ||
        (operation != OP_routine && !links && (row->width == 64 || row->first == PLACE_r1_high)))
        return false;
    if (operation == OP_routine) {
        if (insn->id == INSN_BSM || insn->id == INSN_BASSM)
            lift_setting_mode(l);
        return insn->id == INSN_BSM || insn->id == INSN_BASSM;
    }
    if (is_switch)
        lift_switch(l);
    else if (links)
        lift_link(l);
    else if (operation == OP_compare_branch || operation == OP_compare_logical_branch)
        lift_compare_and_branch(l);
    else if (operation != OP_branch_on_condition)
        lift_counting(l);
    else if (insn_is_branch(insn) && insn->m1 == CC_MASK_ALWAYS)
        lift_goto(l, block_for_target(l, target_of_branch(l)));
    else if (insn_is_branch(insn))
        branch_if(l, ir_test(l->b, lift_read(l, LOCATION_CC), insn->m1, CODES_ANY), target_of_branch(l));
    return true;
}
