/* Ends blocks, and passes the known values on: to other spans, into procedures, and across what the C waits for. */
#include "decompiler/recover/lifter.h"
#include "decompiler/recover/skip_returns.h"
#include "decompiler/recover/spans.h"
#include "frontend/conventions.h"
#include "frontend/disassemble.h"

/* Keeps what both values say, and returns whether that has changed the first. */
static bool meet(const IrBuilder *b, KnownValue *kept, KnownValue other)
{
    if (kept->kind == KNOWN_NOTHING || (kept->kind == other.kind && kept->value == other.value))
        return false;
    bool are_addresses = (kept->kind == KNOWN_ADDRESS || kept->kind == KNOWN_FLAGGED) &&
                         (other.kind == KNOWN_ADDRESS || other.kind == KNOWN_FLAGGED);
    uint32_t address = kept->value & b->address_mask;
    bool lead_alike = are_addresses && address == (other.value & b->address_mask) && ir_is_near(b, address);
    if (lead_alike && kept->kind == KNOWN_FLAGGED)
        return false;
    *kept = lead_alike ? (KnownValue){.kind = KNOWN_FLAGGED, .value = address} : (KnownValue){.kind = KNOWN_NOTHING};
    return true;
}

static bool meet_all(const IrBuilder *b, KnownValue *kept, const KnownValue *others, size_t count, bool is_first)
{
    bool has_changed = is_first;
    if (is_first)
        memcpy(kept, others, count * sizeof *kept);
    for (size_t i = 0; i < count; i++)
        has_changed |= meet(b, &kept[i], others[i]);
    return has_changed;
}

static void queue(ProcedureRecovery *recovery, CodeSpan *span)
{
    if (!span->is_queued && span->values)
        VEC_PUSH(&recovery->work_list, (uint32_t)(span - recovery->spans.items));
    span->is_queued = span->values != NULL;
}

static void pass_on(ProcedureRecovery *recovery, CodeSpan *span, const KnownValues *values)
{
    bool is_first = !span->values;
    if (is_first)
        span->values = ARENA_NEW(&recovery->arena, KnownValues);
    if (meet_all(&recovery->build, span->values->of, values->of, LOCATION_COUNT, is_first))
        queue(recovery, span);
}

void lift_enter(ProcedureRecovery *recovery, RecoveredProcedure *procedure, const KnownValue values[NO_REGISTER])
{
    CodeSpan *head = &recovery->spans.items[procedure->head];
    /* Only bases are built into a procedure. Any other value stays a parameter, whatever its callers pass. */
    KnownValue bases[NO_REGISTER] = {0};
    Registers kept = likely_bases(recovery, head->address) | register_bit(GPR_ENTRY_POINT);
    EACH_BIT (r, kept & head->wanted) {
        uint32_t address = values[r].value & recovery->build.address_mask;
        bool is_base = (values[r].kind == KNOWN_ADDRESS || values[r].kind == KNOWN_FLAGGED) && r != procedure->link &&
                       (r != GPR_ENTRY_POINT || byte_has(recovery, address, BYTE_IS_BASE));
        if (is_base && ir_is_near(&recovery->build, address))
            bases[r] = (KnownValue){.kind = KNOWN_FLAGGED, .value = address};
    }
    bool is_first = !procedure->is_entered;
    procedure->is_entered = true;
    if (!meet_all(&recovery->build, procedure->at_entry, bases, NO_REGISTER, is_first))
        return;
    KnownValues at_head = {0};
    for (unsigned location = 0; location <= LOCATION_CC; location++) {
        if (location < NO_REGISTER && procedure->at_entry[location].kind != KNOWN_NOTHING)
            at_head.of[location] = procedure->at_entry[location];
        else if (!procedure->ir.is_open)
            at_head.of[location] = (KnownValue){.kind = KNOWN_ENTRY, .value = location};
    }
    pass_on(recovery, head, &at_head);
}

static void assume_bases(const ProcedureRecovery *recovery, uint32_t address, Registers bases, KnownValue *values)
{
    const FlowNode *node = flow_node(recovery->flow, address);
    EACH_BIT (r, bases)
        values[r] = (KnownValue){.kind = KNOWN_FLAGGED, .value = node->state.registers[r].value};
}

void lift_enter_from_outside(ProcedureRecovery *recovery, RecoveredProcedure *procedure)
{
    KnownValue values[NO_REGISTER] = {0};
    uint32_t address = procedure->ir.address;
    Registers bases = likely_bases(recovery, address);
    /* The flow graph may have come to the main entry from inside too, with bases that the system does not set. */
    assume_bases(recovery, address, procedure->ir.is_main ? 0 : bases, values);
    if (procedure->ir.is_main)
        values[GPR_ENTRY_POINT] = (KnownValue){.kind = KNOWN_FLAGGED, .value = address};
    lift_enter(recovery, procedure, values);
}

BasicBlock *lift_new_block(Lifter *l)
{
    return ir_add_block(l->is_final ? &l->procedure->ir : NULL, l->b->arena, l->insn.address);
}

const IrExpr *lift_offset(const Lifter *l, uint32_t address)
{
    return ir_text(l->b, "0x%X", address - l->b->origin);
}

BasicBlock *lift_leaving(Lifter *l, const IrExpr *where, const char *note)
{
    BasicBlock *block = lift_new_block(l);
    ir_end_block(block, l->b->arena, END_RETURN, where, 0);
    block->shared.reads = SHARED_LOCATIONS;
    block->note = note;
    if (l->is_final)
        procedure_open(l->recovery, l->procedure);
    return block;
}

BasicBlock *lift_returning(Lifter *l)
{
    ProcedureRecovery *recovery = l->recovery;
    RecoveredProcedure *procedure = l->procedure;
    BasicBlock *block = lift_new_block(l);
    const IrExpr *value = NULL;
    if (procedure->ir.is_main)
        value = IR_CALL_OF(l->b, lift_call(l, "dh_exit", IR_WORD, IR_CHANGES), lift_read(l, GPR_ENTRY_POINT));
    ir_end_block(block, l->b->arena, END_RETURN, value, 0);
    bool is_first = !procedure->returns;
    procedure->returns = true;
    if (!meet_all(l->b, procedure->at_return, l->values.of, LOCATION_CC + 1, is_first))
        return block;
    recovery->has_changed |= l->is_final;
    VEC_EACH (site, &procedure->call_sites)
        if (!l->is_final)
            queue(recovery, &recovery->spans.items[*site]);
    return block;
}

void lift_note_direct_call(Lifter *l, const RecoveredProcedure *callee)
{
    if (l->is_final)
        VEC_PUSH(&l->recovery->direct_calls,
                 (DirectCall){l->span->procedure, (uint32_t)(callee - l->recovery->procedures.items)});
}

static BasicBlock *continuing_in(Lifter *l, RecoveredProcedure *other)
{
    lift_note_direct_call(l, other);
    if (l->is_final)
        procedure_open(l->recovery, other);
    else
        lift_enter(l->recovery, other, l->values.of);
    BasicBlock *block = lift_leaving(l, NULL, NULL);
    block->continued_in = &other->ir;
    block->address = other->ir.address;
    return block;
}

BasicBlock *lift_block_for(Lifter *l, uint32_t address)
{
    ProcedureRecovery *recovery = l->recovery;
    CodeSpan *span = span_at(recovery, address);
    RecoveredProcedure *owner = span ? &recovery->procedures.items[span->procedure] : NULL;
    if (owner && owner == l->procedure && (span->values || !l->is_final)) {
        if (l->is_final)
            return span->block;
        pass_on(recovery, span, &l->values);
        return l->block;
    }
    if (owner && owner->ir.address == address && (owner->is_entered || !l->is_final))
        return continuing_in(l, owner);
    const IrExpr *where = IR_CALL_OF(l->b, lift_call(l, "dh_code", IR_WORD, 0), lift_offset(l, address));
    return lift_leaving(l, where, "Fallback: no instructions were found there.");
}

void lift_end(Lifter *l, IrEnd ending, const IrExpr *value, uint32_t successor_count)
{
    ir_end_block(l->block, l->b->arena, ending, value, successor_count);
    l->block->end_address = l->insn.address;
    l->block = NULL;
}

void lift_goto(Lifter *l, BasicBlock *target)
{
    BasicBlock *block = l->block;
    lift_end(l, END_GOTO, NULL, 1);
    block->successors[0] = target;
}

void lift_if(Lifter *l, const IrExpr *condition, BasicBlock *if_true, BasicBlock *if_false)
{
    BasicBlock *block = l->block;
    lift_end(l, END_IF, condition, 2);
    block->successors[0] = if_true;
    block->successors[1] = if_false;
}

/* Notes that the C waits for the program to come to an address, and assumes the bases that it tests for there. */
static void wait_for_address(Lifter *l, uint32_t address, const IrProcedure *callee)
{
    ProcedureRecovery *recovery = l->recovery;
    const CodeSpan *span = span_at(recovery, address);
    /* Within a span, R15 may be a base for no more than the instructions that follow, and is then not worth a test. */
    Registers wanted = span ? span->wanted : (Registers)~VOLATILE_GPRS;
    Resumption resumption = {
        .back = l->next, .address = address, .bases = likely_bases(recovery, address) & wanted, .callee = callee};
    assume_bases(recovery, address, resumption.bases, l->values.of);
    if (l->is_final)
        VEC_PUSH(&recovery->resumptions, resumption);
}

/* Chooses among the places that a call may come back to, by the number of bytes that it has skipped. */
static void choose_resumption(Lifter *l, IrStatement *call, uint32_t usual, const AddressList *others)
{
    const KnownValues after_call = l->values;
    BasicBlock *block = l->block;
    uint32_t count = (uint32_t)others->count;
    call->target = ir_location(l->b, LOCATION_WORD);
    ir_end_block(block, l->b->arena, END_SWITCH, call->target, count + 1);
    block->end_address = l->insn.address;
    for (uint32_t i = 0; i <= count; i++) {
        /* The usual place comes first in the map, and last in the switch. */
        uint32_t place = i == 0 ? usual : others->items[i - 1], number = i == 0 ? count : i - 1;
        l->values = after_call;
        wait_for_address(l, place, call->callee);
        block->cases[number] = place - l->next;
        block->successors[number] = lift_block_for(l, place);
    }
    l->block = NULL;
}

IrStatement *lift_wait(Lifter *l, const IrExpr *call, Locations unread, IrProcedure *callee)
{
    ProcedureRecovery *recovery = l->recovery;
    IrStatement *statement =
        lift_effect(l, NULL, call, (SharedUse){.reads = SHARED_LOCATIONS & ~unread, .sets = SHARED_LOCATIONS});
    statement->callee = callee;
    if (l->is_final)
        procedure_open(recovery, l->procedure);
    AddressList others = {0};
    uint32_t address = skip_returns_of(recovery, l->node, &others);
    address = address ? address : l->next;
    if (others.count > 0 && call->type == IR_WORD) {
        l->values.of[LOCATION_WORD] = (KnownValue){.kind = KNOWN_NOTHING};
        choose_resumption(l, statement, address, &others);
    } else {
        wait_for_address(l, address, callee);
        if (address != l->next)
            lift_goto(l, lift_block_for(l, address));
    }
    VEC_FREE(&others);
    return statement;
}

void lift_interpreted_if(Lifter *l, const IrExpr *condition, const char *note)
{
    IrExpr model = lift_call(l, "dh_interpret_from", IR_WORD, IR_CHANGES);
    BasicBlock *rest = lift_new_block(l);
    lift_if(l, condition, lift_leaving(l, IR_CALL_OF(l->b, model, lift_offset(l, l->insn.address)), note), rest);
    l->block = rest;
}

void lift_interpreted(Lifter *l, const char *reason)
{
    const FlowGraph *flow = l->recovery->flow;
    Insn original = flow_insn(flow, l->node);
    char text[DISASSEMBLY_SIZE];
    disassemble(&original, NULL, text);
    const char *note = name_format(l->b->arena, reason ? "Fallback: %s %s." : "%s%s", text, reason ? reason : "");
    const IrExpr *offset = lift_offset(l, original.address);
    IrExpr model = lift_call(l, "dh_interpret", IR_NOTHING, IR_CHANGES);
    if (continuation_of(flow, l->node)) {
        lift_wait(l, IR_CALL_OF(l->b, model, offset, lift_offset(l, l->next)), 0, NULL)->note = note;
        return;
    }
    model.name = "dh_interpret_from";
    model.type = IR_WORD;
    lift_goto(l, lift_leaving(l, IR_CALL_OF(l->b, model, offset), note));
}
