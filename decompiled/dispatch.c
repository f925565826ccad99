#include "decompiled/dispatch.h"

#include <sys/resource.h>

#include "decompiled/interruptions.h"
#include "frontend/conventions.h"
#include "runtime/blocks.h"
#include "support/sorted.h"
#include "svc/task/caller.h"

enum {
    BUDGET_INSTRUCTIONS = 100000,
    /* When the C stack is full, so many of the outermost waiters stay. */
    WAITERS_KEPT = 32,
    USUAL_STACK_BYTES = 8 << 20,
    BUILTIN_JUMP_WORDS = 5,
};

/* A function of the C that waits for the program to come back to it. */
typedef struct Waiter {
    struct Waiter *outer;
    const MappedArrival *arrival; /* It waits for one of these two, or for nothing. */
    const SameState *same;
    jmp_buf *unwind; /* Program interruptions went here before it began to wait. */
    void *jump[BUILTIN_JUMP_WORDS];
} Waiter;

static jmp_buf end_of_run;
static uintptr_t stack_limit;
static bool has_arrived; /* The interpreter has stopped because the C can go on, and not for a service. */

ALWAYS_INLINE Halfword *halfword_at_address(uint64_t address)
{
    uint64_t offset = address - decompiled.origin;
    return offset <= decompiled.size && offset % 2 == 0 ? &decompiled.halfwords[offset / 2] : NULL;
}

/* The C stores only the low half of a register, and the host would stall on a load of both halves. */
ALWAYS_INLINE bool bases_hold(const MappedArrival *arrival)
{
    const Cpu *cpu = &decompiled.m->cpu;
    if (arrival->base_count == 0)
        return true;
    const ExpectedBase *base = decompiled.map.bases.items + arrival->first_base;
    for (const ExpectedBase *end = base + arrival->base_count; base < end; base++)
        if ((gpr32(cpu, base->number) & (uint32_t)cpu->address_mask) != decompiled.origin + base->offset)
            return false;
    return true;
}

/* Returns whether the machine is in the state for which the C was written. */
static bool suits_the_c(void)
{
    const Machine *m = decompiled.m;
    const Task *task = decompiled.space->running;
    bool has_subtasks = decompiled.space->scheduler.tasks.count > 1;
    if (decompiled.is_stale || m->cpu.amode != decompiled.map.amode || m->cpu.program_mask & MASK_FIXED_OVERFLOW ||
        m->run_floating)
        return false;
    /* Under a repeatable clock, tasks take turns at exact counts of instructions, which only the interpreter has. */
    if (has_subtasks && task->step->clock.repeatable)
        return false;
    return decompiled.map.is_exact || (!has_subtasks && task->recovery.exits.count == 0 &&
                                       task->recovery.routines.count == 0 && !task->timers.had_exit);
}

static bool is_same_state(const SameState *same)
{
    const Cpu *cpu = &decompiled.m->cpu;
    if (cpu->pc != same->address && (cpu->pc != same->repeat || !same->repeat))
        return false;
    EACH_BIT (r, same->kept)
        if (cpu->gpr[r] != same->registers[r])
            return false;
    return true;
}

static bool has_come(const Waiter *waiter)
{
    if (waiter->same)
        return is_same_state(waiter->same);
    if (!waiter->arrival)
        return false;
    const MappedArrival *end = decompiled.map.arrivals.items + decompiled.map.arrivals.count;
    for (const MappedArrival *each = waiter->arrival; each < end && each->back == waiter->arrival->back; each++)
        if (decompiled.m->cpu.pc == decompiled.origin + each->offset)
            return bases_hold(each);
    return false;
}

/* Returns the innermost waiter that the program has come back to, or null. */
static Waiter *waiter_to_resume(void)
{
    if (has_come(decompiled.waiter))
        return decompiled.waiter;
    const Halfword *here = halfword_at_address(decompiled.m->cpu.pc);
    for (Waiter *waiter = decompiled.waiter->outer; waiter && here && here->is_awaited; waiter = waiter->outer)
        if (has_come(waiter))
            return waiter;
    return NULL;
}

static const Halfword *entry_to_enter(void)
{
    const Halfword *here = halfword_at_address(decompiled.m->cpu.pc);
    return here && here->procedure && bases_hold(here->entry) ? here : NULL;
}

/* Has the interpreter call on_run() before each run of the block. */
static void watch_block(Block *block)
{
    block->native = &decompiled;
    block->due = 0;
}

/* The C stores into its own fields without a check, so the interpreter must read any instruction there afresh. */
static void distrust_stored_bytes(const Block *block)
{
    const MappedRanges *stored = &decompiled.map.stored;
    int64_t start = (int64_t)block->address - decompiled.origin, end = (int64_t)block->end - decompiled.origin;
    /* The last range that begins before the block may reach into it. */
    size_t low = VEC_COUNT_BELOW(stored, offset, (uint64_t)MAX(start, 0));
    low -= low > 0;
    for (; low < stored->count && stored->items[low].offset < end; low++) {
        const MappedRange *range = &stored->items[low];
        for (int64_t at = MAX(start, range->offset); at < MIN(end, range->offset + range->size); at++)
            codemap_force_patched(decompiled.m, decompiled.origin + (uint32_t)at);
    }
}

static bool is_system_code(uint64_t address)
{
    return address - RETURN_POINT < TRAP_BYTES || trap_at(&decompiled.space->traps, address);
}

static void on_new_block(void *context, Block *block)
{
    (void)context;
    const Halfword *here = halfword_at_address(block->address);
    if (!decompiled.is_stale && (here ? here->procedure || here->is_awaited : is_system_code(block->address)))
        watch_block(block);
    if (here && !decompiled.is_stale) {
        distrust_stored_bytes(block);
        /* That may have discarded the block, and its successor then gets no call of this function. */
        Block *fresh = block_find(decompiled.m, decompiled.m->cpu.pc, decompiled.m->cpu.amode);
        if (!fresh && (here->procedure || here->is_awaited))
            watch_block(block_decode(decompiled.m, decompiled.m->cpu.pc, decompiled.m->cpu.amode));
    }
}

static bool on_run(void *context, Block *block)
{
    (void)context;
    has_arrived = is_system_code(block->address) || (suits_the_c() && (entry_to_enter() || waiter_to_resume()));
    if (has_arrived)
        machine_stop(decompiled.m);
    return !has_arrived;
}

/* Runs one instruction, or as many as there are until the C can go on. */
static void interpret_some(const Waiter *waiter)
{
    Machine *m = decompiled.m;
    /* The C has values that the shared registers lack, so the program's own code must not run without it. */
    bool is_closed = waiter->same && decompiled.map.services_are_closed;
    if (is_closed && m->cpu.pc - decompiled.origin < decompiled.size)
        dispatch_refuse(decompiled.last_line, "a service has entered the program where the C does not expect it");
    bool is_system = is_system_code(m->cpu.pc);
    decompiled.system_steps += is_system;
    if (is_system || is_closed) {
        machine_step(m);
        return;
    }
    has_arrived = false;
    machine_run(m);
    if (has_arrived)
        m->stopped = false;
}

static void attend_now(Machine *m)
{
    atomic_store(&m->attention, false);
    m->supervisor.attend(m->supervisor.context);
}

__attribute__((noinline)) static _Noreturn void resume(Waiter *waiter)
{
    __builtin_longjmp(waiter->jump, 1);
}

/* Drops all but the outermost functions of the C. The interpreter takes the place of any that are returned to. */
static _Noreturn void shorten_stack(void)
{
    size_t count = 0;
    for (const Waiter *waiter = decompiled.waiter; waiter; waiter = waiter->outer)
        count++;
    Waiter *kept = decompiled.waiter;
    for (size_t dropped = count - MIN(count / 2 + 1, (size_t)WAITERS_KEPT); dropped > 0 && kept; dropped--)
        kept = kept->outer;
    resume(kept);
}

ALWAYS_INLINE bool stack_is_full(void)
{
    return (uintptr_t)__builtin_frame_address(0) < stack_limit;
}

/* Runs the program until it has come back to the waiter. */
__attribute__((noinline)) static void run_for(Waiter *waiter)
{
    Machine *m = decompiled.m;
    jmp_buf interrupted;
    if (_setjmp(interrupted))
        interruption_deliver();
    for (;;) {
        decompiled.waiter = waiter;
        decompiled.operation.line = 0;
        if (atomic_load_explicit(&m->attention, memory_order_relaxed) && !m->stopped)
            attend_now(m);
        if (m->stopped)
            _longjmp(end_of_run, 1);
        bool suits = suits_the_c();
        Waiter *resumed = suits ? waiter_to_resume() : NULL;
        if (resumed == waiter)
            return;
        if (resumed)
            resume(resumed);
        const Halfword *entry = suits ? entry_to_enter() : NULL;
        if (!entry) {
            interpret_some(waiter);
            continue;
        }
        if (stack_is_full() && waiter->outer)
            shorten_stack();
        m->unwind = &interrupted;
        decompiled.last_line = 0;
        decompiled.counted += entry->entry->instructions;
        m->cpu.pc = entry->procedure();
    }
}

ALWAYS_INLINE void begin_waiting(Waiter *waiter, const MappedArrival *arrival, const SameState *same)
{
    waiter->outer = decompiled.waiter;
    waiter->arrival = arrival;
    waiter->same = same;
    waiter->unwind = decompiled.m->unwind;
    decompiled.waiter = waiter;
}

__attribute__((noinline)) static void go_on_waiting(Waiter *waiter)
{
    run_for(waiter);
    decompiled.waiter = waiter->outer;
    decompiled.m->unwind = waiter->unwind;
}

/* The built-in setjmp saves three words, where the C library's would cost as much as a short procedure. */
static void wait_for(const MappedArrival *arrival, const SameState *same)
{
    Waiter waiter;
    begin_waiting(&waiter, arrival, same);
    (void)__builtin_setjmp(waiter.jump);
    go_on_waiting(&waiter);
}

bool dispatch_until(const SameState *state)
{
    const uint32_t addresses[] = {state->address, state->repeat};
    for (size_t i = 0; i < COUNT_OF(addresses); i++) {
        Halfword *halfword = halfword_at_address(addresses[i]);
        Block *block = block_find(decompiled.m, addresses[i], decompiled.map.amode);
        if (halfword)
            halfword->is_awaited = true;
        if (halfword && block)
            watch_block(block);
    }
    wait_for(NULL, state);
    return decompiled.m->cpu.pc == state->address;
}

void dispatch_for_good(void)
{
    wait_for(NULL, NULL);
    __builtin_unreachable();
}

void dispatch_refuse(int line, const char *reason)
{
    decompiled.last_line = line;
    decompiled.refusal = reason;
    _longjmp(end_of_run, 1);
}

void dispatch_give_up(int line, bool is_done)
{
    Machine *m = decompiled.m;
    if (!decompiled.map.is_exact || !decompiled.lines_hold)
        dispatch_refuse(line, "the program changes an instruction or a constant that the C takes to be fixed");
    m->cpu.pc = decompiled_place(line);
    if (is_done)
        m->cpu.pc += insn_length(storage_bytes(m)[m->cpu.pc]);
    else
        machine_step(m);
    dispatch_for_good();
}

ALWAYS_INLINE const MappedArrival *arrival_behind(uint32_t back)
{
    const MappedArrival *arrival = back <= decompiled.size ? decompiled.halfwords[back / 2].after_call : NULL;
    if (UNLIKELY(!arrival))
        dispatch_refuse(0, "the C waits at an offset behind which the original has no call");
    return arrival;
}

/* Goes to the procedure with a shorter stack, or to its instructions if the C is stale. */
__attribute__((cold)) static void call_from_further_out(deckhand_procedure *procedure)
{
    for (const deckhand_entry *entry = decompiled.program->entries; entry->procedure; entry++) {
        if (entry->procedure != procedure)
            continue;
        decompiled.m->cpu.pc = decompiled.origin + entry->offset;
        shorten_stack();
    }
}

uint32_t deckhand_call_procedure(deckhand_procedure *procedure, uint32_t back)
{
    if (UNLIKELY(stack_is_full() || decompiled.is_stale))
        call_from_further_out(procedure);
    Waiter waiter;
    begin_waiting(&waiter, arrival_behind(back), NULL);
    decompiled.counted += waiter.arrival->instructions;
    if (!__builtin_setjmp(waiter.jump)) {
        uint32_t next = procedure();
        Machine *m = decompiled.m;
        bool is_back = next == decompiled.origin + waiter.arrival->offset && m->cpu.amode == decompiled.map.amode &&
                       bases_hold(waiter.arrival);
        if (!UNLIKELY(!is_back || decompiled.is_stale || atomic_load_explicit(&m->attention, memory_order_relaxed))) {
            decompiled.waiter = waiter.outer;
            return waiter.arrival->offset - back;
        }
        m->cpu.pc = next;
    }
    go_on_waiting(&waiter);
    return (uint32_t)decompiled.m->cpu.pc - decompiled.origin - waiter.arrival->back;
}

uint32_t deckhand_call_address(uint32_t address, uint32_t back)
{
    decompiled.m->cpu.pc = address;
    wait_for(arrival_behind(back), NULL);
    return (uint32_t)decompiled.m->cpu.pc - decompiled.origin - back;
}

static void step_at(uint32_t offset)
{
    Machine *m = decompiled.m;
    Insn insn;
    m->cpu.pc = decompiled.origin + offset;
    decompiled.operation.line = 0;
    if (decode_at(m, m->cpu.pc, &insn) &&
        (insn.id == INSN_SVC || insn.id == INSN_PC || insn_row(&insn)->set == SET_ASSIST))
        decompiled.system_steps++;
    machine_step(m);
}

uint32_t deckhand_step(uint32_t offset)
{
    const Machine *m = decompiled.m;
    step_at(offset);
    /* A waiter that this address is returned to would look at no more than the bases and the addressing mode. */
    if (m->stopped || !suits_the_c() || m->cpu.pc > UINT32_MAX)
        dispatch_for_good();
    return (uint32_t)m->cpu.pc;
}

void deckhand_interpret(uint32_t offset, uint32_t back)
{
    step_at(offset);
    wait_for(arrival_behind(back), NULL);
}

uint32_t deckhand_set_mode(uint32_t target)
{
    Cpu *cpu = &decompiled.m->cpu;
    cpu_branch_setting_mode(cpu, target);
    return (uint32_t)cpu->pc;
}

uint32_t deckhand_exit_address(void)
{
    return decompiled.exit_address;
}

static int64_t renew_budget(int64_t left)
{
    decompiled.counted += (uint64_t)(decompiled.granted - left);
    decompiled.granted = BUDGET_INSTRUCTIONS;
    return BUDGET_INSTRUCTIONS;
}

int64_t deckhand_attend(int64_t budget, int line)
{
    Machine *m = decompiled.m;
    if (atomic_load(&m->attention)) {
        m->cpu.pc = decompiled_place(line);
        attend_now(m);
    }
    if (m->stopped) {
        decompiled.last_line = line;
        _longjmp(end_of_run, 1);
    }
    return renew_budget(budget);
}

int64_t deckhand_poll(int64_t budget, uint32_t offset)
{
    Machine *m = decompiled.m;
    /* The C has no budget while other code runs. */
    renew_budget(budget);
    decompiled.granted = 0;
    if (atomic_load(&m->attention)) {
        Cpu before = m->cpu;
        m->cpu.pc = decompiled.origin + offset;
        dispatch_until(&(SameState){.address = (uint32_t)m->cpu.pc, .kept = ALL_REGISTERS, .registers = before.gpr});
    }
    decompiled.granted += BUDGET_INSTRUCTIONS;
    return BUDGET_INSTRUCTIONS;
}

static uint64_t instructions_in_c(Machine *m)
{
    (void)m;
    return decompiled.counted + (uint64_t)(decompiled.granted - decompiled.program->budget_left());
}

void dispatch_program(Machine *m)
{
    struct rlimit stack = {.rlim_cur = USUAL_STACK_BYTES};
    (void)getrlimit(RLIMIT_STACK, &stack);
    stack_limit = (uintptr_t)__builtin_frame_address(0) - MIN(stack.rlim_cur, (rlim_t)USUAL_STACK_BYTES) / 2;
    decompiled.exit_address = (uint32_t)gpr_address(&m->cpu, GPR_RETURN_ADDRESS);
    Translator former = m->translator;
    m->translator = (Translator){.block_due = on_new_block, .run = on_run, .instructions = instructions_in_c};
    m->stopped = false;
    if (!_setjmp(end_of_run))
        dispatch_for_good();
    decompiled.counted = instructions_in_c(m);
    m->translator = former;
    m->unwind = NULL;
    m->current = NULL;
}
