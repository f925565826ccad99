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

void exec_hint(Machine *m, const Insn *insn)
{
    (void)m;
    (void)insn;
}

/* Every monitor mask is zero. */
void exec_monitor_call(Machine *m, const Insn *insn)
{
    enum { MONITOR_CLASSES = 16 };
    require(m, insn->i2 < MONITOR_CLASSES);
}

static uint64_t read_clock(const Machine *m)
{
    return m->supervisor.clock ? m->supervisor.clock(m->supervisor.context) : 0;
}

void exec_store_clock(Machine *m, const Insn *insn)
{
    store(m, address2(m, insn), SIZE_DOUBLEWORD, read_clock(m));
    set_cc(m, 0);
}

/* The clock follows a byte for the epoch. */
void exec_store_clock_extended(Machine *m, const Insn *insn)
{
    put_be_wide(writable(m, address2(m, insn), SIZE_QUADWORD), SIZE_QUADWORD, join_halves(read_clock(m), 0) >> 8);
    set_cc(m, 0);
}
