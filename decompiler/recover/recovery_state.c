#include "decompiler/recover/recovery_state.h"

#include "frontend/conventions.h"

void bytes_set(ProcedureRecovery *recovery, uint64_t address, uint32_t length, unsigned facts)
{
    for (uint64_t at = address; at < address + length; at++)
        if (image_holds(recovery->image, at, 1))
            recovery->bytes[at - recovery->image->origin] |= (uint16_t)facts;
}

void bytes_clear(ProcedureRecovery *recovery, uint64_t address, uint32_t length, unsigned facts)
{
    for (uint64_t at = address; at < address + length; at++)
        if (byte_has(recovery, at, facts))
            recovery->bytes[at - recovery->image->origin] &= (uint16_t)~facts;
}

bool bytes_any_has(const ProcedureRecovery *recovery, uint64_t address, uint32_t length, unsigned facts)
{
    for (uint64_t at = address; at < address + length; at++)
        if (byte_has(recovery, at, facts))
            return true;
    return false;
}

CodeSpan *span_at(const ProcedureRecovery *recovery, uint64_t address)
{
    if (address % 2 != 0 || !image_holds(recovery->image, address, 2))
        return NULL;
    uint32_t number = recovery->span_numbers[(address - recovery->image->origin) / 2];
    return number ? &recovery->spans.items[number - 1] : NULL;
}

Registers likely_bases(const ProcedureRecovery *recovery, uint32_t address)
{
    const FlowNode *node = flow_node(recovery->flow, address);
    Registers bases = 0;
    for (unsigned r = 1; node && r < NO_REGISTER; r++) {
        AbstractValue held = node->state.registers[r];
        if (held.kind == HOLDS_ADDRESS && (held.is_base || r == GPR_SAVE_AREA) &&
            ir_is_near(&recovery->build, held.value))
            bases |= register_bit(r);
    }
    return bases;
}

void procedure_open(ProcedureRecovery *recovery, RecoveredProcedure *procedure)
{
    if (!procedure->ir.is_open)
        recovery->has_changed = true;
    procedure->ir.is_open = true;
}
