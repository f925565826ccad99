/* The instructions that read and set the floating-point-control register. */
#include "runtime/ieee/operation.h"

static void set_fpc(Machine *m, uint32_t fpc)
{
    const uint32_t assigned_bits = 0xFCFCFF77;
    unsigned bfp_mode = fpc & FPC_MODE_BITS;
    require(m, !(fpc & ~assigned_bits) && (bfp_mode <= ROUND_FLOOR || bfp_mode == ROUND_FOR_SHORTER));
    m->cpu.fpc = fpc;
}

static uint32_t source_of(Machine *m, const Insn *insn)
{
    return insn->has_address ? (uint32_t)fetch(m, address2(m, insn), SIZE_WORD) : gpr32(&m->cpu, insn->r1);
}

void exec_store_fpc(Machine *m, const Insn *insn)
{
    store(m, address2(m, insn), SIZE_WORD, m->cpu.fpc);
}

void exec_extract_fpc(Machine *m, const Insn *insn)
{
    set_gpr32(&m->cpu, insn->r1, m->cpu.fpc);
}

void exec_set_fpc(Machine *m, const Insn *insn)
{
    set_fpc(m, source_of(m, insn));
}

/* Keeps the flags, and simulates the most important exception among them that the new masks enable. */
void exec_set_fpc_and_signal(Machine *m, const Insn *insn)
{
    enum { DXC_SIMULATED = 0x03 };
    uint32_t source = source_of(m, insn);
    unsigned flags = (uint8_t)(m->cpu.fpc >> FPC_FLAGS_SHIFT), enabled = flags & source >> FPC_MASKS_SHIFT;
    set_fpc(m, source | flags << FPC_FLAGS_SHIFT);
    if (!enabled)
        return;
    unsigned exception = 1U << (bit_length(enabled) - 1);
    unsigned inexact = exception & (IEEE_OVERFLOW | IEEE_UNDERFLOW) ? flags & IEEE_INEXACT : 0;
    interrupt_data(m, exception | inexact | DXC_SIMULATED);
}

static void set_mode(Machine *m, unsigned shift, uint64_t mode)
{
    require(m, mode <= FPC_MODE_BITS);
    set_fpc(m, (m->cpu.fpc & ~((uint32_t)FPC_MODE_BITS << shift)) | (uint32_t)mode << shift);
}

void exec_set_bfp_rounding_2_bits(Machine *m, const Insn *insn)
{
    set_mode(m, 0, address2(m, insn) & 3);
}

void exec_set_bfp_rounding(Machine *m, const Insn *insn)
{
    set_mode(m, 0, (uint8_t)address2(m, insn));
}

void exec_set_dfp_rounding(Machine *m, const Insn *insn)
{
    set_mode(m, FPC_DFP_MODE_SHIFT, address2(m, insn) & FPC_MODE_BITS);
}
