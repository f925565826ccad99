/* Creates and destroys a machine, and holds the dispatch loop, which goes from block to block. */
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
    m->stopped = true;
    m->leave_block = true;
}

void machine_note_branch(Machine *m, uint32_t from, uint64_t to)
{
    const Branch *last = &m->history[(uint8_t)(m->history_next - 1)];
    if (last->from != from || last->to != to)
        m->history[m->history_next++] = (Branch){.from = from, .to = (uint32_t)to};
}

uint64_t machine_instructions(Machine *m)
{
    return m->interpreted + (m->translator.instructions ? m->translator.instructions(m) : 0);
}

void machine_attend_at(Machine *m, uint64_t count)
{
    m->attention_due = count;
    /* The interpreter looks at the count only when it is back in the dispatch loop. */
    m->leave_block = true;
}

bool machine_singles_out(const Machine *m, const Insn *insn)
{
    return m->observer.wants && m->observer.wants(m->observer.context, insn);
}

static void report_interruption(Machine *m)
{
    if (m->supervisor.interrupted)
        m->supervisor.interrupted(m->supervisor.context, &m->interruption);
    else
        machine_stop(m);
}

/* Interrupts for an instruction that cannot be fetched: its address is odd, or not all its bytes are the guest's. */
static void refuse_fetch(Machine *m)
{
    /* The architecture lets the instruction's length be reported as 2, 4 or 6 bytes, but not as 0. */
    enum { UNFETCHED_LENGTH = 2 };
    uint64_t pc = m->cpu.pc;
    m->interruption = (Interruption){.code = pc % 2 ? PGM_SPECIFICATION : PGM_PROTECTION,
                                     .address = pc,
                                     .length = UNFETCHED_LENGTH,
                                     .storage_address = pc + storage_extent(m, pc, LONGEST_INSN, PAGE_READ_ONLY)};
    /* An odd address suppresses the instruction, so the PSW moves on by that length. A missing page nullifies it. */
    if (pc % 2 != 0)
        m->cpu.pc = (pc + UNFETCHED_LENGTH) & m->cpu.address_mask;
    report_interruption(m);
}

/* Runs one instruction, and catches its interruption. Returns false if there was one. */
static bool attempt(Machine *m, const Insn *insn)
{
    jmp_buf here;
    jmp_buf *outer = m->unwind;
    m->unwind = &here;
    m->current = insn;
    m->cpu.pc = insn->address + insn->length;
    if (_setjmp(here)) {
        m->unwind = outer;
        return false;
    }
    machine_routine(m, insn->id)(m, insn);
    m->unwind = outer;
    return true;
}

typedef enum StepKind { STEP_UNOBSERVED, STEP_OBSERVED } StepKind;

/* Fetches, decodes and runs the one instruction at the instruction address, without using any block. */
static void step(Machine *m, StepKind kind)
{
    bool observed = kind == STEP_OBSERVED;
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
    step(m, STEP_UNOBSERVED);
}

/*
 * What the interpreter records as it goes. Each caller passes a constant, and so gets a loop without the other tests.
 */
typedef enum Profiling {
    PROFILE_NOTHING,
    PROFILE_JUMPS,    /* It counts jumps, notes their targets, and keeps the history if the observer wants that. */
    PROFILE_OPERANDS, /* It does all that, and calls Translator.sample before each instruction. */
} Profiling;

/* Records the jump with which a block has just ended. `last` is the block's last instruction. */
ALWAYS_INLINE void profile_jump(Machine *m, Block *block, const Insn *last)
{
    block->jumps++;
    if (UNLIKELY(m->cpu.pc != block->target) && m->translator.note_target)
        m->translator.note_target(m->translator.context, block, (uint32_t)m->cpu.pc);
    if (UNLIKELY(m->observer.keeps_history))
        machine_note_branch(m, last->address, m->cpu.pc);
}

/* Interprets one block, and returns whether it ran to its end and jumped. */
ALWAYS_INLINE bool interpret(Machine *m, Block *block, Profiling profiling)
{
    const Decoded *next = block->code, *end = next + block->count;
    /* Only the last instruction can branch or link, so the address and the count are set once, for the whole block. */
    m->cpu.pc = block->end;
    m->interpreted += block->count;
    do {
        if (profiling == PROFILE_OPERANDS)
            m->translator.sample(m, block, (size_t)(next - block->code));
        m->current = &next->insn;
        next->run(m, &next->insn);
        next++;
    } while (next != end && !UNLIKELY(m->leave_block));
    if (UNLIKELY(next != end)) {
        /* The block was left early, as after a store into its own code, so the rest of it is taken back. */
        m->cpu.pc = next->insn.address;
        m->interpreted -= (uint64_t)(end - next);
        block->surplus -= end - next;
        return false;
    }
    if (m->cpu.pc == block->end)
        return false;
    if (profiling != PROFILE_NOTHING)
        profile_jump(m, block, &end[-1].insn);
    return true;
}

/* Interprets one block outside the fast loop, whose count of runs does not cover it. */
ALWAYS_INLINE void interpret_apart(Machine *m, Block *block, Profiling profiling)
{
    block->surplus += block->count;
    interpret(m, block, profiling);
}

/* Returns the block at the instruction address, decoding it if need be, or null if nothing can be fetched there. */
static Block *block_at_pc(Machine *m)
{
    Block *block = block_find(m, m->cpu.pc, m->cpu.amode);
    if (!block) {
        blocks_sweep(m);
        block = block_decode(m, m->cpu.pc, m->cpu.amode);
    }
    return block;
}

/* Runs a block's native code, and returns whether the next block must be interpreted. */
ALWAYS_INLINE bool run_natively(Machine *m, Block *block)
{
    m->leave_block = false;
    m->in_native_code = true;
    bool interprets_next = m->translator.run(m->translator.context, block);
    m->in_native_code = false;
    return interprets_next;
}

/* Interprets a block with all that the observer or the translator wants of it. Null stands for a failed fetch. */
ALWAYS_INLINE void interpret_slowly(Machine *m, Block *block)
{
    m->leave_block = false;
    if (block && block->observed)
        block->surplus++;
    if (!block || block->observed)
        step(m, STEP_OBSERVED);
    else if (block->sampled && !block->native && m->translator.sample)
        interpret_apart(m, block, PROFILE_OPERANDS);
    else
        interpret_apart(m, block, PROFILE_JUMPS);
}

/*
 * Runs a block that is new, due, observed or translated. The translator's callbacks may discard any block, so the block
 * is looked up again after each of them.
 */
static void dispatch_slowly(Machine *m)
{
    Block *block = block_find(m, m->cpu.pc, m->cpu.amode);
    if (!block && machine_is_at_return(m)) {
        m->return_address = 0;
        machine_stop(m);
        return;
    }
    /* The caller has counted a run of a block that it found, but has not made that run. */
    if (block)
        block->surplus -= block->count;
    else
        block = block_at_pc(m);
    if (block && !block->observed && !block->native) {
        block->due = NEVER_DUE;
        /* The fast path has counted this run already, unless the block has only now been decoded. */
        if (block->runs == 0)
            block_add_runs(block, 1);
        if (m->translator.block_due) {
            m->translator.block_due(m->translator.context, block);
            if (m->stopped)
                return;
            block = block_at_pc(m);
        }
    }
    if (block && block->native) {
        if (!run_natively(m, block))
            return;
        block = block_at_pc(m);
    }
    interpret_slowly(m, block);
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
 * Interprets from block to block until one needs the slow path. Going by the guessed successor lets the host run ahead,
 * where looking the address up would make it wait for each branch.
 */
ALWAYS_INLINE void interpret_onwards(Machine *m, Block *block, Profiling profiling)
{
    while (block) {
        block->runs++;
        if (UNLIKELY(block->runs >= block->due))
            break;
        Block **guess = &block->successors[AFTER_FALLING_THROUGH];
        if (interpret(m, block, profiling))
            guess = &block->successors[AFTER_JUMPING];
        /* With `|` and not `||`, the two flags cost one branch. */
        if (UNLIKELY(m->leave_block | needs_attention(m)))
            return;
        block = *guess;
        if (UNLIKELY(block->address != m->cpu.pc || block->amode != m->cpu.amode)) {
            block = block_find(m, m->cpu.pc, m->cpu.amode);
            if (block)
                *guess = block;
        }
    }
    dispatch_slowly(m);
}

/*
 * Takes one stride towards Machine.attention_due that cannot go past it: native code while that is far off, then whole
 * blocks in the interpreter, and at last single instructions.
 */
__attribute__((noinline)) static void approach_due_count(Machine *m)
{
    uint64_t done = machine_instructions(m);
    if (done >= m->attention_due) {
        m->attention_due = 0;
        attend(m);
        return;
    }
    uint64_t left = m->attention_due - done;
    if (left > LONGEST_NATIVE_RUN) {
        Block *block = block_find(m, m->cpu.pc, m->cpu.amode);
        if (block)
            block->runs++;
        if (block && block->runs < block->due)
            interpret(m, block, PROFILE_JUMPS);
        else
            dispatch_slowly(m);
        return;
    }
    Block *block = block_at_pc(m);
    m->leave_block = false;
    if (!block || block->observed)
        step(m, STEP_OBSERVED);
    else if (block->count > left)
        step(m, STEP_UNOBSERVED);
    else
        interpret_apart(m, block, m->observer.keeps_history ? PROFILE_JUMPS : PROFILE_NOTHING);
}

ALWAYS_INLINE void dispatch(Machine *m, Profiling profiling)
{
    for (;;) {
        if (needs_attention(m) && !m->stopped)
            attend(m);
        if (m->stopped)
            return;
        m->leave_block = false;
        if (UNLIKELY(m->attention_due))
            approach_due_count(m);
        else
            interpret_onwards(m, block_find(m, m->cpu.pc, m->cpu.amode), profiling);
    }
}

/* This is kept apart from machine_run(), whose setjmp() would keep the loop's variables out of registers. */
__attribute__((noinline)) static void dispatch_until_stopped(Machine *m)
{
    if (m->translator.block_due || m->observer.keeps_history)
        dispatch(m, PROFILE_JUMPS);
    else
        dispatch(m, PROFILE_NOTHING);
}

void machine_run(Machine *m)
{
    jmp_buf here;
    m->stopped = false;
    m->unwind = &here;
    /* Every program interruption of the run comes back here, and the dispatch loop then starts afresh. */
    if (_setjmp(here)) {
        m->in_native_code = false;
        report_interruption(m);
    }
    dispatch_until_stopped(m);
    m->unwind = NULL;
}

__attribute__((noinline)) static void interpret_next_block(Machine *m)
{
    interpret_slowly(m, block_at_pc(m));
}

/* Goes straight into the native code at the instruction address, if it has any. Returns whether that has returned. */
ALWAYS_INLINE bool call_natively(Machine *m)
{
    if (UNLIKELY(!m->translator.enter || needs_attention(m) || m->attention_due))
        return false;
    m->leave_block = false;
    m->in_native_code = true;
    bool interprets_next = m->translator.enter(m->translator.context);
    m->in_native_code = false;
    if (UNLIKELY(interprets_next)) {
        interpret_next_block(m);
        return false;
    }
    return machine_is_at_return(m) && !m->stopped;
}

bool machine_call(Machine *m, uint32_t return_address)
{
    jmp_buf here;
    m->stopped = false;
    m->unwind = &here;
    m->return_address = return_address;
    if (_setjmp(here)) {
        m->in_native_code = false;
        report_interruption(m);
    } else if (call_natively(m)) {
        m->return_address = 0;
    }
    if (m->return_address != 0)
        dispatch_until_stopped(m);
    bool has_returned = m->return_address == 0;
    m->return_address = 0;
    m->unwind = NULL;
    return has_returned;
}
