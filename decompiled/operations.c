/* Carries out instructions for the C with the interpreter's own routines, so that their meaning is written once. */
#include "decompiled/assumptions.h"
#include "decompiled/dispatch.h"
#include "runtime/routines.h"

enum { OPCODE_SRP = 0xF0, OPCODE_CVB = 0x4F, MVCL_OR_CLCL = 0x0E00, MVCL_OR_CLCL_MASK = 0xFE00 };

/* Each opcode of one byte gets an instruction when it is first used. That of opcode 0 stands for a mere access. */
static Insn instructions[UINT8_MAX + 1];

void decompiled_make_insn(Insn *insn, const uint8_t *bytes)
{
    insn_decode(insn, bytes, 0);
    insn->b1_or_none = insn->b2_or_none = insn->x2_or_none = NO_REGISTER;
}

ALWAYS_INLINE Insn *begin(unsigned opcode, bool changes_nothing, int line)
{
    Insn *insn = &instructions[(uint8_t)opcode];
    if (UNLIKELY(!insn->length))
        decompiled_make_insn(insn, (const uint8_t[LONGEST_INSN]){(uint8_t)opcode});
    decompiled.operation.line = line;
    decompiled.operation.changes_nothing = changes_nothing;
    decompiled.m->current = insn;
    return insn;
}

ALWAYS_INLINE unsigned carry_out(const Insn *insn, int line)
{
    Machine *m = decompiled.m;
    interpreter_routines[insn->id](m, insn);
    if (UNLIKELY(decompiled.has_new_change) && assumptions_fail_at(line))
        dispatch_give_up(line, true);
    return m->cpu.cc;
}

ALWAYS_INLINE void borrow(uint64_t *shared, uint64_t value)
{
    decompiled.operation.borrowed = shared;
    decompiled.operation.owed = *shared;
    *shared = value;
}

/* Returns the value that the register has had meanwhile. */
ALWAYS_INLINE uint64_t give_back(void)
{
    uint64_t value = *decompiled.operation.borrowed;
    *decompiled.operation.borrowed = decompiled.operation.owed;
    decompiled.operation.borrowed = NULL;
    return value;
}

const unsigned char *deckhand_check_read(uint64_t address, size_t size, int line)
{
    Insn *insn = begin(0, true, line);
    insn->d2 = (int64_t)address;
    return readable(decompiled.m, address2(decompiled.m, insn), size);
}

unsigned char *deckhand_check_write(uint64_t address, size_t size, int line)
{
    Insn *insn = begin(0, true, line);
    insn->d2 = (int64_t)address;
    uint8_t *bytes = writable(decompiled.m, address2(decompiled.m, insn), size);
    if (decompiled.has_new_change && assumptions_fail_at(line))
        dispatch_give_up(line, false);
    return bytes;
}

unsigned deckhand_operate(unsigned opcode, uint64_t first, size_t first_size, uint64_t second, size_t second_size,
                          int line)
{
    Insn *insn = begin(opcode, false, line);
    insn->d1 = (int64_t)first;
    insn->d2 = (int64_t)second;
    insn->l1 = (uint8_t)(first_size - 1);
    insn->l2 = (uint8_t)(second_size - 1);
    return carry_out(insn, line);
}

unsigned deckhand_shift_and_round(uint64_t field, size_t size, uint32_t shift, unsigned digit, int line)
{
    Insn *insn = begin(OPCODE_SRP, false, line);
    insn->d1 = (int64_t)field;
    insn->d2 = shift;
    insn->l1 = (uint8_t)(size - 1);
    insn->i3 = (uint8_t)digit;
    return carry_out(insn, line);
}

uint32_t deckhand_convert_to_binary(uint64_t field, int line)
{
    Insn *insn = begin(OPCODE_CVB, true, line);
    insn->d2 = (int64_t)field;
    borrow(&decompiled.m->cpu.gpr[0], 0);
    exec_convert_to_binary(decompiled.m, insn);
    return (uint32_t)give_back();
}

unsigned deckhand_operate_hfp(unsigned opcode, unsigned first, uint64_t second, int line)
{
    Cpu *cpu = &decompiled.m->cpu;
    Insn *insn = begin(opcode, false, line);
    insn->r1 = (uint8_t)first;
    insn->r2 = insn->r1 ^ 1;
    borrow(&cpu->fpr[insn->r2], second);
    carry_out(insn, line);
    give_back();
    return cpu->cc;
}

void deckhand_execute(uint64_t instruction, int line)
{
    /* No opcode begins with a zero byte, so the size of the number tells the length. */
    unsigned length = instruction >> 32 ? 6 : instruction >> 16 ? 4 : 2;
    uint8_t bytes[LONGEST_INSN] = {0};
    put_be(bytes, length, instruction);
    Insn insn;
    insn_decode(&insn, bytes, decompiled.origin);
    decompiled.operation.line = line;
    decompiled.operation.changes_nothing = false;
    decompiled.m->current = &insn;
    if (length > 2 || (instruction & MVCL_OR_CLCL_MASK) != MVCL_OR_CLCL)
        decompiled.executed++;
    carry_out(&insn, line);
    decompiled.m->current = NULL;
}

void deckhand_refuse_division(int line)
{
    begin(0, true, line);
    machine_interrupt(decompiled.m, PGM_FIXED_DIVIDE);
}

void deckhand_refuse_change(int line)
{
    dispatch_give_up(line, false);
}
