/* A machine's life, and the dispatch loop. */
#include "runtime/machine.h"

#include <errno.h>

#include "runtime/blocks.h"

Machine *machine_create(Error *error)
{
    Machine *m = storage_reserve();
    if (!m) {
        error_format(error, "cannot reserve 4 GB of address space for the guest: %s (is `ulimit -v` too low?)",
                     strerror(errno));
        return NULL;
    }
    cpu_set_amode(&m->cpu, 24);
    m->code = codemap_create();
    m->blocks = alloc_zeroed(1, sizeof *m->blocks);
    return m;
}

void machine_destroy(Machine *m)
{
    if (!m)
        return;
    codemap_discard_all(m);
    blocks_destroy(m->blocks);
    codemap_destroy(m->code);
    VEC_FREE(&m->linkage_stack);
    storage_release(m);
}

void machine_forget_code(Machine *m)
{
    codemap_discard_all(m);
}

void machine_stop(Machine *m)
{
    m->stopped = m->leave_block = true;
}

void machine_note_branch(Machine *m, uint32_t from, uint64_t to)
{
    const Branch *last = &m->history[(uint8_t)(m->history_next - 1)];
    if (last->from != from || last->to != to)
        m->history[m->history_next++] = (Branch){from, (uint32_t)to};
}

uint64_t machine_instructions(Machine *m)
{
    return m->interpreted + (m->translator.instructions ? m->translator.instructions(m) : 0);
}

static void report_interruption(Machine *m)
{
    if (m->supervisor.interrupted)
        m->supervisor.interrupted(m->supervisor.context, &m->interruption);
    else
        machine_stop(m);
}

static void refuse_fetch(Machine *m)
{
    uint64_t pc = m->cpu.pc;
    m->interruption = (Interruption){.code = pc % 2 ? PGM_SPECIFICATION : PGM_PROTECTION,
                                     .address = pc,
                                     .storage_address = pc + storage_extent(m, pc, LONGEST_INSN, PAGE_READ_ONLY)};
    report_interruption(m);
}

/* Returns false if the instruction was interrupted. */
static bool attempt(Machine *m, const Insn *insn)
{
    jmp_buf here, *outer = m->unwind;
    m->unwind = &here;
    m->current = insn;
    m->cpu.pc = insn->address + insn->length;
    if (_setjmp(here)) {
        m->unwind = outer;
        return false;
    }
    routines[insn->id](m, insn);
    m->unwind = outer;
    return true;
}

static void step(Machine *m, bool observed)
{
    uint64_t pc = m->cpu.pc;
    const uint8_t *bytes = pc % 2 ? NULL : storage_read(m, pc, 2);
    if (!bytes || !storage_read(m, pc, insn_length(*bytes))) {
        refuse_fetch(m);
        return;
    }
    Insn insn;
    insn_decode(&insn, bytes, (uint32_t)pc);
    if (observed && m->observer.before) {
        m->observer.before(m->observer.context, &insn);
        if (m->stopped)
            return;
    }
    m->interpreted++;
    bool completed = attempt(m, &insn);
    if (m->observer.keeps_history && m->cpu.pc != pc + insn.length)
        machine_note_branch(m, insn.address, m->cpu.pc);
    if (observed && m->observer.after)
        m->observer.after(m->observer.context, &insn);
    m->current = NULL;
    if (!completed)
        report_interruption(m);
}

void machine_step(Machine *m)
{
    m->stopped = false;
    step(m, false);
}

/* Returns whether the block ran to its end and jumped. */
ALWAYS_INLINE bool interpret(Machine *m, Block *block, bool profiling, bool sampling)
{
    const Decoded *next = block->code, *end = next + block->count;
    m->cpu.pc = block->end;
    m->interpreted += block->count;
    do {
        if (sampling)
            block_sample_operands(m, block, (size_t)(next - block->code));
        m->current = &next->insn;
        next->run(m, &next->insn);
    } while (++next != end && !UNLIKELY(m->leave_block));
    if (UNLIKELY(next != end)) {
        m->cpu.pc = next->insn.address;
        m->interpreted -= (uint64_t)(end - next);
        return false;
    }
    if (m->cpu.pc == block->end)
        return false;
    block->jumps += profiling;
    if (profiling && UNLIKELY(m->cpu.pc != block->target))
        block_note_target(block, (uint32_t)m->cpu.pc);
    if (profiling && UNLIKELY(m->observer.keeps_history))
        machine_note_branch(m, end[-1].insn.address, m->cpu.pc);
    return true;
}

static Block *block_at_pc(Machine *m)
{
    Block *block = block_find(m, m->cpu.pc, m->cpu.amode);
    if (!block) {
        blocks_sweep(m);
        block = block_decode(m, m->cpu.pc, m->cpu.amode);
    }
    return block;
}

/* The way for every block that is new, due, observed or translated. */
static void dispatch_closely(Machine *m)
{
    Block *block = block_at_pc(m);
    if (block && !block->observed && !block->native) {
        block->due = NEVER_DUE;
        block->runs += !block->runs;
        if (m->translator.warm) {
            m->translator.warm(m->translator.context, block);
            if (m->stopped)
                return;
            block = block_at_pc(m);
        }
    }
    if (block && block->native) {
        m->leave_block = false;
        if (!m->translator.run(m->translator.context, block))
            return;
        block = block_at_pc(m);
    }
    m->leave_block = false;
    if (!block || block->observed)
        step(m, true);
    else
        interpret(m, block, true, block->reaches && !block->native);
}

static void attend(Machine *m)
{
    atomic_store(&m->attention, false);
    if (m->translator.attend)
        m->translator.attend(m->translator.context);
    if (m->supervisor.attend)
        m->supervisor.attend(m->supervisor.context);
}

ALWAYS_INLINE bool needs_attention(Machine *m)
{
    return atomic_load_explicit(&m->attention, memory_order_relaxed);
}

/*
 * Interprets from block to block until something needs a closer look. Going by the guessed successor lets the host run
 * ahead, where looking the address up would make it wait for each branch.
 */
ALWAYS_INLINE void interpret_onwards(Machine *m, Block *block, bool profiling)
{
    while (block && !UNLIKELY(++block->runs >= block->due)) {
        Block **guess = &block->successors[false];
        if (interpret(m, block, profiling, false))
            guess = &block->successors[true];
        if (UNLIKELY(m->leave_block | needs_attention(m)))
            return;
        block = *guess;
        if (UNLIKELY(block->address != m->cpu.pc || block->amode != m->cpu.amode)) {
            block = block_find(m, m->cpu.pc, m->cpu.amode);
            *guess = block ? block : *guess;
        }
    }
    dispatch_closely(m);
}

ALWAYS_INLINE void dispatch(Machine *m, bool profiling)
{
    for (;;) {
        if (needs_attention(m) && !m->stopped)
            attend(m);
        if (m->stopped)
            return;
        m->leave_block = false;
        interpret_onwards(m, block_find(m, m->cpu.pc, m->cpu.amode), profiling);
    }
}

/* Apart from machine_run(), whose setjmp() would keep the loop's variables out of registers. */
__attribute__((noinline)) static void dispatch_until_stopped(Machine *m)
{
    if (m->translator.warm || m->observer.keeps_history)
        dispatch(m, true);
    else
        dispatch(m, false);
}

void machine_run(Machine *m)
{
    jmp_buf here;
    m->stopped = false;
    m->unwind = &here;
    if (_setjmp(here))
        report_interruption(m);
    dispatch_until_stopped(m);
    m->unwind = NULL;
}
