#include "decompiled/interruptions.h"

#include "decompiled/dispatch.h"
#include "frontend/operands.h"
#include "svc/task/caller.h"

/*
 * Sets the base registers so that the original instruction has the operands that the library was given, which lets the
 * abend report show them. Returns false if the library has not been given them all.
 */
static bool restore_operands(Cpu *cpu, const Insn *original, const Insn *used)
{
    StorageOperand operands[MOST_STORAGE_OPERANDS];
    unsigned count = storage_operands(original, operands);
    if (count == 0 || (used->id != original->id && (count > 1 || used->id != INSN_UNASSIGNED)))
        return false;
    for (unsigned i = 0; i < count; i++) {
        const StorageOperand *operand = &operands[i];
        bool is_first = operand->number == 1 && (count == 2 || original->id == INSN_SRP);
        int64_t address = is_first ? used->d1 : used->d2;
        if (operand->index)
            set_gpr32(cpu, operand->index, 0);
        if (operand->base || operand->index)
            set_gpr32(cpu, operand->base ? operand->base : operand->index, (uint32_t)(address - operand->displacement));
    }
    /* The report would show any register that is an operand too. */
    return original->length == LONGEST_INSN || insn_row(original)->set == SET_DECIMAL || original->id == INSN_CVB ||
           decompiled.m->interruption.code == PGM_PROTECTION;
}

/* The library has used an instruction of its own making, so the interruption does not have its true place yet. */
static void move_to_original(Machine *m, int line)
{
    Interruption *interruption = &m->interruption;
    Insn original;
    interruption->address = decompiled_place(line);
    if (decompiled.lines_hold && decode_at(m, interruption->address, &original)) {
        bool had_registers = interruption->insn.id == original.id && interruption->insn.address != 0;
        if (!decompiled.map.is_exact && !had_registers)
            decompiled.knows_operands = restore_operands(&m->cpu, &original, &interruption->insn);
        interruption->length = original.length;
        if (!insn_is_execute(&original) || interruption->insn.id == INSN_UNASSIGNED)
            interruption->insn = original;
    }
    m->cpu.pc = interruption->address + interruption->length;
}

void interruption_deliver(void)
{
    Machine *m = decompiled.m;
    LibraryOperation operation = decompiled.operation;
    decompiled.operation = (LibraryOperation){0};
    if (operation.borrowed)
        *operation.borrowed = operation.owed;
    if (operation.line) {
        decompiled.last_line = operation.line;
        /* With all the registers at hand, the interpreter can fail in just the way that the original does. */
        if (decompiled.map.is_exact && decompiled.lines_hold && operation.changes_nothing) {
            m->cpu.pc = decompiled_place(operation.line);
            machine_step(m);
            return;
        }
        move_to_original(m, operation.line);
    }
    m->supervisor.interrupted(m->supervisor.context, &m->interruption);
}
