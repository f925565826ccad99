#include "runtime/linkage.h"

#include "runtime/instructions/operands.h"

/* What ESTA can extract. */
typedef enum StateCode { STATE_SPACES, STATE_PSW, STATE_CALL, STATE_MODIFIABLE, STATE_LONG_PSW } StateCode;

static void require_stack_mode(Machine *m)
{
    if (m->cpu.space_mode == SPACE_SECONDARY)
        interrupt(m, PGM_SPECIAL_OPERATION);
}

static StackEntry *push(Machine *m, uint64_t branch_address, bool by_program_call)
{
    require_stack_mode(m);
    if (m->linkage_stack.count >= LINKAGE_STACK_DEPTH)
        interrupt(m, PGM_STACK_FULL);
    VEC_PUSH(&m->linkage_stack, (StackEntry){m->cpu, branch_address, 0, by_program_call});
    return &VEC_LAST(&m->linkage_stack);
}

static StackEntry *newest(Machine *m)
{
    require_stack_mode(m);
    if (!m->linkage_stack.count)
        interrupt(m, PGM_STACK_EMPTY);
    return &VEC_LAST(&m->linkage_stack);
}

static void restore_registers(Cpu *cpu, const Cpu *saved, unsigned first, unsigned last, unsigned size)
{
    for (unsigned i = 0; i <= ((last - first) & 15); i++) {
        unsigned r = (first + i) & 15;
        set_gpr_sized(cpu, r, size, saved->gpr[r]);
        cpu->ar[r] = saved->ar[r];
    }
}

void linkage_call(Machine *m, uint32_t pc_number)
{
    push(m, pc_number, true);
}

void linkage_return(Machine *m)
{
    Cpu *cpu = &m->cpu;
    const Cpu *saved = &newest(m)->cpu;
    restore_registers(cpu, saved, 2, 14, SIZE_DOUBLEWORD);
    cpu_set_amode(cpu, saved->amode);
    cpu->pc = saved->pc;
    cpu->cc = saved->cc;
    cpu->program_mask = saved->program_mask;
    cpu->space_mode = saved->space_mode;
    m->linkage_stack.count--;
}

static uint64_t basic_mode_bit(const Cpu *cpu)
{
    return (uint64_t)(cpu->amode != 24) << 31;
}

void exec_branch_and_stack(Machine *m, const Insn *insn)
{
    Cpu *cpu = &m->cpu;
    uint64_t target = insn->r2 ? gpr_address(cpu, insn->r2) : cpu->pc;
    StackEntry *entry = push(m, target | (cpu->amode == 64 ? 1 : basic_mode_bit(cpu)), false);
    if (insn->r1)
        cpu_branch_setting_mode(&entry->cpu, cpu->gpr[insn->r1]);
    cpu->pc = target;
}

void exec_program_return(Machine *m, const Insn *insn)
{
    (void)insn;
    linkage_return(m);
}

void exec_extract_stacked_registers(Machine *m, const Insn *insn)
{
    restore_registers(&m->cpu, &newest(m)->cpu, insn->r1, insn->r2, insn->size1);
}

static uint64_t stacked_state(const StackEntry *entry, StateCode code)
{
    const uint64_t key_mask = 0x8000 >> PROGRAM_KEY;
    const Cpu *cpu = &entry->cpu;
    switch (code) {
    case STATE_SPACES:
        return key_mask << 48 | (uint64_t)PROGRAM_ASN << 32 | PROGRAM_ASN;
    case STATE_CALL:
        return entry->branch_address;
    case STATE_MODIFIABLE:
        return entry->modifiable;
    default:
        return (uint64_t)cpu_psw_word(cpu) << 32 | basic_mode_bit(cpu) | (cpu->pc & low_bits(31)) |
               (cpu->pc >> 31 != 0);
    }
}

void exec_extract_stacked_state(Machine *m, const Insn *insn)
{
    const uint64_t short_psw_bit = UINT64_C(1) << 51;
    StateCode code = (StateCode)gpr_sized(&m->cpu, insn->r2, 1);
    require(m, insn->r1 % 2 == 0 && code <= STATE_LONG_PSW);
    const StackEntry *entry = newest(m);
    uint64_t state = stacked_state(entry, code);
    if (code == STATE_LONG_PSW) {
        m->cpu.gpr[insn->r1] = state & ~short_psw_bit & ~low_bits(31);
        m->cpu.gpr[insn->r1 + 1] = entry->cpu.pc;
    } else {
        set_gpr32(&m->cpu, insn->r1, (uint32_t)(state >> 32));
        set_gpr32(&m->cpu, insn->r1 + 1U, (uint32_t)state);
    }
    set_cc(m, entry->by_program_call);
}

void exec_modify_stacked_state(Machine *m, const Insn *insn)
{
    require_even(m, insn->r1);
    newest(m)->modifiable = m->cpu.gpr[insn->r1] << 32 | gpr32(&m->cpu, insn->r1 + 1U);
}
