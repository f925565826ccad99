/* What a problem program sees of the machine's controls. */
#include "runtime/instructions/operands.h"

void exec_privileged(Machine *m, const Insn *insn)
{
    (void)insn;
    interrupt(m, PGM_PRIVILEGED);
}

void exec_load_fpc(Machine *m, const Insn *insn)
{
    const uint32_t assigned_bits = 0xF8F8FF73;
    uint32_t fpc = (uint32_t)fetch(m, address2(m, insn), SIZE_WORD);
    require(m, !(fpc & ~assigned_bits));
    m->cpu.fpc = fpc;
}

void exec_store_fpc(Machine *m, const Insn *insn)
{
    store(m, address2(m, insn), SIZE_WORD, m->cpu.fpc);
}
