/* The PSW, EXECUTE and calls on the system. */
#include "runtime/routines.h"

void exec_supervisor_call(Machine *m, const Insn *insn)
{
    if (!m->supervisor.call)
        interrupt(m, PGM_OPERATION);
    m->supervisor.call(m->supervisor.context, insn);
}

void exec_execute(Machine *m, const Insn *insn)
{
    uint64_t address = address2(m, insn);
    require(m, address % 2 == 0);
    unsigned length = insn_length(*readable(m, address, 2));
    const uint8_t *stored = readable(m, address, length);
    /* Guest storage ends with a page that is never mapped, so bytes past the target are there to be copied. */
    uint8_t bytes[LONGEST_INSN];
    memcpy(bytes, stored, sizeof bytes);
    if (insn->r1)
        bytes[1] |= (uint8_t)m->cpu.gpr[insn->r1];
    Insn target;
    insn_decode(&target, bytes, (uint32_t)address);
    if (target.id == INSN_EX || target.id == INSN_EXRL)
        interrupt(m, PGM_EXECUTE);
    m->subject = &target;
    routines[target.id](m, &target);
    m->subject = NULL;
}

void exec_set_program_mask(Machine *m, const Insn *insn)
{
    uint32_t value = gpr32(&m->cpu, insn->r1);
    m->cpu.cc = value >> 28 & 3;
    m->cpu.program_mask = value >> 24 & 15;
}

void exec_insert_program_mask(Machine *m, const Insn *insn)
{
    Cpu *cpu = &m->cpu;
    set_gpr32(cpu, insn->r1,
              (gpr32(cpu, insn->r1) & 0xFFFFFF) | (uint32_t)cpu->cc << 28 | (uint32_t)cpu->program_mask << 24);
}

static uint32_t amode_bit(const Cpu *cpu)
{
    return cpu->amode == 24 ? 0 : 0x80000000;
}

void exec_branch_and_set_mode(Machine *m, const Insn *insn)
{
    Cpu *cpu = &m->cpu;
    uint64_t target = cpu->gpr[insn->r2];
    if (insn->r1 && cpu->amode == 64)
        cpu->gpr[insn->r1] |= 1;
    else if (insn->r1)
        set_gpr32(cpu, insn->r1, (gpr32(cpu, insn->r1) & 0x7FFFFFFF) | amode_bit(cpu));
    if (insn->r2)
        cpu_branch_setting_mode(cpu, target);
}

void exec_branch_save_set_mode(Machine *m, const Insn *insn)
{
    Cpu *cpu = &m->cpu;
    uint64_t target = cpu->gpr[insn->r2];
    if (cpu->amode == 64)
        cpu->gpr[insn->r1] = cpu->pc | 1;
    else
        set_gpr32(cpu, insn->r1, (uint32_t)cpu->pc | amode_bit(cpu));
    if (insn->r2)
        cpu_branch_setting_mode(cpu, target);
}

void exec_set_addressing_mode(Machine *m, const Insn *insn)
{
    unsigned amode = insn->id == INSN_SAM24 ? 24 : insn->id == INSN_SAM31 ? 31 : 64;
    require(m, m->cpu.pc <= low_bits(amode));
    cpu_set_amode(&m->cpu, amode);
}

void exec_test_addressing_mode(Machine *m, const Insn *insn)
{
    (void)insn;
    m->cpu.cc = m->cpu.amode == 24 ? 0 : m->cpu.amode == 31 ? 1 : 3;
}

void exec_extract_psw(Machine *m, const Insn *insn)
{
    set_gpr32(&m->cpu, insn->r1, cpu_psw_word(&m->cpu));
    if (insn->r2)
        set_gpr32(&m->cpu, insn->r2, amode_bit(&m->cpu));
}
