/* Reads and sets locations, and keeps up what is known of them. */
#include "decompiler/recover/lifter.h"

static const KnownValue nothing_known = {.kind = KNOWN_NOTHING};

static const IrExpr *constant_for(const Lifter *l, KnownValue known)
{
    if (known.kind == KNOWN_NUMBER)
        return ir_number(l->b, known.value);
    return known.kind == KNOWN_ADDRESS ? ir_address(l->b, known.value) : NULL;
}

const IrExpr *lift_read(const Lifter *l, unsigned location)
{
    const IrExpr *constant = constant_for(l, l->values.of[location]);
    return constant ? constant : ir_location(l->b, location);
}

const IrExpr *lift_read_address(const Lifter *l, unsigned r)
{
    KnownValue known = l->values.of[r];
    return known.kind == KNOWN_FLAGGED ? ir_address(l->b, known.value) : lift_read(l, r);
}

static KnownValue flagged(const Lifter *l, uint32_t address)
{
    return ir_is_near(l->b, address) ? (KnownValue){.kind = KNOWN_FLAGGED, .value = address} : nothing_known;
}

static KnownValue evaluate_with_number(const Lifter *l, const IrExpr *e)
{
    KnownValue left = lift_evaluate(l, e->operands[0]);
    uint32_t number = (uint32_t)e->operands[1]->value, mask = l->b->address_mask;
    if (left.kind == KNOWN_ADDRESS && e->kind == IR_OR)
        left = flagged(l, left.value & mask);
    if (left.kind != KNOWN_FLAGGED)
        return nothing_known;
    if (e->kind == IR_ADD)
        return flagged(l, left.value + number);
    if (e->kind == IR_AND && number == mask)
        return (KnownValue){.kind = KNOWN_ADDRESS, .value = left.value};
    bool keeps_address = e->kind == IR_AND ? (number & mask) == mask : !(number & mask);
    return keeps_address ? left : nothing_known;
}

KnownValue lift_evaluate(const Lifter *l, const IrExpr *e)
{
    if (e->type != IR_WORD)
        return nothing_known;
    switch (e->kind) {
    case IR_NUMBER:
        return (KnownValue){.kind = KNOWN_NUMBER, .value = (uint32_t)e->value};
    case IR_ADDRESS:
        return (KnownValue){.kind = KNOWN_ADDRESS, .value = (uint32_t)e->value};
    case IR_LINK:
        return flagged(l, (uint32_t)e->value);
    case IR_LOCATION:
        return l->values.of[e->value];
    case IR_ADD:
    case IR_AND:
    case IR_OR:
        return e->operands[1]->kind == IR_NUMBER ? evaluate_with_number(l, e) : nothing_known;
    default:
        return nothing_known;
    }
}

IrStatement *lift_effect(Lifter *l, const IrExpr *target, const IrExpr *value, SharedUse shared)
{
    EACH_LOCATION (location, shared.sets | shared.may_set)
        l->values.of[location] = nothing_known;
    if (target && target->kind == IR_LOCATION)
        l->values.of[target->value] = nothing_known;
    const IrStatement model = {.target = target, .value = value, .shared = shared, .address = l->insn.address};
    return ir_add_statement(l->block, l->b->arena, NULL, &model);
}

void lift_assign(Lifter *l, unsigned location, const IrExpr *value)
{
    if (value->kind == IR_LOCATION && value->value == location)
        return;
    KnownValue known = lift_evaluate(l, value);
    const IrExpr *constant = constant_for(l, known);
    lift_effect(l, ir_location(l->b, location), constant ? constant : value, (SharedUse){0});
    l->values.of[location] = known;
}

const IrExpr *lift_hold(Lifter *l, unsigned temporary, const IrExpr *value)
{
    if (ir_is_fixed(value))
        return value;
    unsigned location = value->type == IR_WIDE ? LOCATION_WIDE : temporary;
    lift_assign(l, location, value);
    return lift_read(l, location);
}

IrExpr lift_call(const Lifter *l, const char *name, IrValueType type, unsigned traits)
{
    return (IrExpr){.name = name, .type = (uint8_t)type, .own_traits = (uint8_t)traits, .place = l->insn.address};
}

const IrExpr *lift_shared(const Lifter *l, IrValueType type, const char *format, unsigned number)
{
    const char *name = name_format(l->b->arena, format, number);
    return ir_node(l->b, &(IrExpr){.kind = IR_SHARED, .type = (uint8_t)type, .own_traits = IR_READS, .name = name},
                   NULL);
}
