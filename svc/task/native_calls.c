#include "svc/task/native_calls.h"

#include "loader/library/search.h"
#include "support/coroutine.h"
#include "support/fatal.h"
#include "svc/task/caller.h"
#include "svc/task/host_calls.h"

/* These are offsets in a save area. One for a call back has room for registers of 64 bits. */
enum { BACK_CHAIN = 4, FORWARD_CHAIN = 8, SAVED_REGISTERS = 12, OWN_SAVE_AREA_BYTES = 2 * SAVE_AREA_BYTES };

/* This says why a routine has yielded. */
typedef enum NativePause { NATIVE_RETURNED, NATIVE_CALLS_BACK, NATIVE_ENDS_STEP } NativePause;

/* An activation is a call with the stack that it runs on. It serves one call after another. */
typedef struct Activation {
    NativeCall call; /* This is first, so a pointer to it is one to the activation. */
    Coroutine *coroutine;
    NativePause pause;

    /* These describe the call back that the routine asks for. */
    uint32_t target;
    unsigned target_amode;
    const uint64_t *arguments;
    size_t argument_count;
} Activation;

typedef struct NativeCalls {
    VEC(Activation *) all;
    VEC(Activation *) idle; /* This has room for all of them, so that adding one cannot fail. */
} NativeCalls;

static THREAD_LOCAL Activation *running_activation;

static const NativeRoutines *routines_of(const Task *task)
{
    return library_hooks(task->step->options.library)->natives;
}

/* ---- The routine's side ---- */

static void yield(Activation *activation, NativePause pause)
{
    activation->pause = pause;
    coroutine_yield(activation->coroutine);
}

static void serve_calls(void *context)
{
    Activation *activation = context;
    for (;;) {
        const NativeRoutines *routines = routines_of(activation->call.task);
        routines->run(routines->context, &activation->call);
        yield(activation, NATIVE_RETURNED);
    }
}

bool native_call_back(NativeCall *call, uint32_t entry, unsigned amode, const uint64_t *arguments, size_t count)
{
    Activation *activation = (Activation *)call;
    if (call->is_abandoned)
        return false;
    activation->target = entry;
    activation->target_amode = amode;
    activation->arguments = arguments;
    activation->argument_count = count;
    yield(activation, NATIVE_CALLS_BACK);
    return !call->is_abandoned;
}

const NativeRoutine *native_routine_running(void)
{
    return running_activation ? running_activation->call.routine : NULL;
}

void native_call_end_step(int32_t return_code)
{
    running_activation->call.return_code = return_code;
    yield(running_activation, NATIVE_ENDS_STEP);
    UNREACHABLE();
}

/* ---- The supervisor's side ---- */

/* Runs the routine until it yields. What it prints through stdio is kept in order with what the guest writes. */
static void resume(Activation *activation)
{
    Console *console = &activation->call.task->step->console;
    if (console->output.count > 0)
        console_flush(console);
    Activation *outer = running_activation;
    running_activation = activation;
    coroutine_resume(activation->coroutine);
    running_activation = outer;
    routines_of(activation->call.task)->flush_output();
    if (activation->pause == NATIVE_RETURNED)
        VEC_PUSH(&activation->call.task->space->native_calls->idle, activation);
}

/* The context is null if the routine has been abandoned already. */
static void abandon(void *context)
{
    Activation *activation = context;
    if (!activation)
        return;
    activation->call.is_abandoned = true;
    activation->call.latest = &activation->call.task->m->cpu;
    resume(activation);
}

/* Does what STM 14,12,12(13) and the chaining of a new save area do. A caller need not have given a save area. */
static void chain_save_area(Machine *m, const Cpu *caller, uint32_t own)
{
    uint64_t callers = gpr_address(caller, GPR_SAVE_AREA);
    uint8_t *area = storage_write(m, callers, SAVE_AREA_BYTES);
    if (!area)
        return;
    put_be(area + FORWARD_CHAIN, WORD, own);
    for (unsigned at = SAVED_REGISTERS, r = GPR_RETURN_ADDRESS; at < SAVE_AREA_BYTES; at += WORD, r = (r + 1) % 16)
        put_be(area + at, WORD, gpr32(caller, r));
    put_be(storage_write(m, own + BACK_CHAIN, WORD), WORD, callers);
}

static void return_from_guest(Task *task, const Continuation *continuation, const Cpu *returned);

static void call_guest(Activation *activation)
{
    Task *task = activation->call.task;
    Cpu *cpu = &task->m->cpu;
    unsigned amode = activation->target_amode;
    Continuation continuation = {.resume = return_from_guest, .abandon = abandon, .context = activation};
    if (!guest_call(task, activation->target | (amode == 24 ? 0 : AMODE_31_BIT), continuation)) {
        abandon(activation);
        return;
    }
    size_t count = activation->argument_count;
    uint32_t list_bytes = (uint32_t)count * host_call_list_width(amode);
    uint32_t save_area = guest_work_area(task, OWN_SAVE_AREA_BYTES + list_bytes);
    if (!save_area)
        return;
    chain_save_area(task->m, &VEC_LAST(&task->frames).caller, save_area);
    uint32_t list = count > 0 ? save_area + OWN_SAVE_AREA_BYTES : 0;
    uint8_t *addresses = count > 0 ? storage_write(task->m, list, list_bytes) : NULL;
    for (size_t i = 0; i < count; i++)
        host_call_put_argument(addresses, amode, i, count, activation->arguments[i]);

    cpu->gpr[GPR_PARAMETER_LIST] = list;
    cpu->gpr[GPR_SAVE_AREA] = save_area;
    if (amode == 64) {
        cpu_set_amode(cpu, 64);
        cpu->gpr[GPR_RETURN_ADDRESS] = RETURN_POINT;
        cpu->gpr[GPR_ENTRY_POINT] = activation->target;
    }
    register_changes_apply(&activation->call.changes, cpu);
}

/* Returns the mode that BSM would take from a register, and gives the address there. */
static unsigned mode_and_address(const Cpu *cpu, unsigned r, uint64_t *address)
{
    uint64_t link = cpu->gpr[r];
    unsigned amode = link & AMODE_31_BIT ? 31 : 24;
    if (link % 2 != 0)
        amode = 64;
    *address = link & low_bits(amode) & ~UINT64_C(1);
    return amode;
}

/* Returns the addressing mode of a caller that has come by BASSM 14, and otherwise the present one. */
static unsigned callers_amode(const NativeCall *call)
{
    const Machine *m = call->task->m;
    uint64_t return_address, target;
    unsigned amode = mode_and_address(&m->cpu, GPR_RETURN_ADDRESS, &return_address);
    Insn insn;
    bool has_switched = amode != m->cpu.amode && decode_at(m, return_address - 2, &insn) && insn.id == INSN_BASSM &&
                        insn.r1 == GPR_RETURN_ADDRESS && mode_and_address(&m->cpu, insn.r2, &target) == m->cpu.amode &&
                        target == call->entry;
    return has_switched ? amode : m->cpu.amode;
}

/* Returns as BR 14 does, or as BSM 0,14 does to a caller that has changed the mode. */
static void return_to_caller(NativeCall *call)
{
    Cpu *cpu = &call->task->m->cpu;
    unsigned amode = callers_amode(call);
    bool has_mode_bit = amode == 64 && cpu->amode != 64;
    if (amode == 64)
        cpu->gpr[15] = (uint64_t)(int64_t)call->return_code;
    else
        set_gpr32(cpu, 15, (uint32_t)call->return_code);
    register_changes_apply(&call->changes, cpu);
    cpu_set_amode(cpu, amode);
    cpu->pc = gpr_address(cpu, GPR_RETURN_ADDRESS) & ~(uint64_t)has_mode_bit;
}

static void end_step(const NativeCall *call)
{
    call->task->step->state = STEP_ENDED;
    call->task->step->return_code = (uint32_t)call->return_code;
    machine_stop(call->task->m);
}

/* Runs the routine until it yields, and does what it has asked for. */
static void proceed(Activation *activation)
{
    NativeCall *call = &activation->call;
    Task *task = call->task;
    resume(activation);
    if (activation->pause == NATIVE_CALLS_BACK)
        call_guest(activation);
    else if (activation->pause == NATIVE_RETURNED && !task->abend_pending)
        return_to_caller(call);
    else if (!task->abend_pending)
        end_step(call);
    /* After a call back the present instruction is the SVC 3 at the return point, which would tell the user nothing. */
    if (task->abend_pending)
        abend_deliver(task, call->entry);
}

static void return_from_guest(Task *task, const Continuation *continuation, const Cpu *returned)
{
    Activation *activation = continuation->context;
    (void)task;
    activation->call.latest = returned;
    proceed(activation);
}

bool frame_is_call_back(const Frame *frame)
{
    return frame->continuation.resume == return_from_guest;
}

/* Returns null, after an abend, if there can be no more. */
static Activation *take_activation(Task *task)
{
    if (!task->space->native_calls)
        task->space->native_calls = alloc_zeroed(1, sizeof(NativeCalls));
    NativeCalls *calls = task->space->native_calls;
    if (calls->idle.count > 0)
        return calls->idle.items[--calls->idle.count];
    if (calls->all.count == NATIVE_CALL_LIMIT) {
        abend_finally(task, SYSTEM_CODE(0x878), "more than %d calls of native routines are in progress",
                      NATIVE_CALL_LIMIT);
        return NULL;
    }
    Activation *activation = alloc_zeroed(1, sizeof *activation);
    activation->coroutine = coroutine_new(serve_calls, activation);
    if (!activation->coroutine) {
        free(activation);
        abend_finally(task, SYSTEM_CODE(0x878), "the host has no room for the stack of a native routine");
        return NULL;
    }
    VEC_PUSH(&calls->all, activation);
    VEC_RESERVE(&calls->idle, calls->all.count);
    return activation;
}

/* Several names may share an address. One that replaces a routine counts before one that a library merely has. */
static const NativeRoutine *routine_in(const NativeRoutines *routines, const Module *module, uint32_t offset)
{
    const NativeRoutine *best = NULL;
    const ModuleSymbol *last = module_symbol_at(module, offset);
    for (size_t count = last ? (size_t)(last - module->symbols.items) + 1 : 0; count > 0; count--) {
        const ModuleSymbol *symbol = &module->symbols.items[count - 1];
        if (symbol->offset != offset)
            break;
        char name[NAME_SIZE];
        NativeRoutine *routine;
        Error error = {0};
        if (symbol->section == last->section && library_member_key(symbol->name, name) &&
            routines->find(routines->context, name, &routine, &error) == LOOKUP_FOUND && (!best || routine->replaces))
            best = routine;
        error_clear(&error);
    }
    return best;
}

const NativeRoutine *native_routine_at(const Task *task, uint64_t address)
{
    const NativeRoutines *routines = routines_of(task);
    const uint8_t *code = routines ? storage_read(task->m, address, NATIVE_INSTRUCTION_BYTES) : NULL;
    if (!code || get_be(code, NATIVE_INSTRUCTION_BYTES) != NATIVE_INSTRUCTION)
        return NULL;
    const Program *program = program_at(task, address);
    return program ? routine_in(routines, program->module, (uint32_t)address - program->origin) : NULL;
}

/* An executable may hold a stub, and have been given other libraries than it was made with. */
static bool refuse_stub(Task *task, uint32_t address)
{
    const Program *program = program_at(task, address);
    const Section *section = program ? module_section_at(program->module, address - program->origin) : NULL;
    if (!section || !native_is_stub(&program->module->parts.items[section->part]))
        return false;
    abend_finally(task, SYSTEM_CODE(0x806), "no library given with --native has the routine %s", section->name);
    return true;
}

bool native_call_enter(Task *task, uint32_t address)
{
    const NativeRoutine *routine = native_routine_at(task, address);
    if (!routine)
        return refuse_stub(task, address);
    Activation *activation = take_activation(task);
    if (!activation)
        return true;
    /* The members are set one by one, since the values of the changes are many and need no clearing. */
    NativeCall *call = &activation->call;
    call->task = task;
    call->routine = routine;
    call->entry = address;
    call->latest = &task->m->cpu;
    call->is_abandoned = false;
    call->return_code = 0;
    call->changes.chosen = 0;
    proceed(activation);
    return true;
}

void native_calls_abandon(AddressSpace *space)
{
    VEC_EACH (task, &space->scheduler.tasks)
        for (size_t level = (*task)->frames.count; level-- > 0;) {
            Frame *frame = &(*task)->frames.items[level];
            if (!frame_is_call_back(frame))
                continue;
            void *activation = frame->continuation.context;
            frame->continuation.context = NULL;
            abandon(activation);
        }
}

void native_calls_release(AddressSpace *space)
{
    NativeCalls *calls = space->native_calls;
    if (!calls)
        return;
    native_calls_abandon(space);
    VEC_EACH (activation, &calls->all) {
        coroutine_free((*activation)->coroutine);
        free(*activation);
    }
    VEC_FREE(&calls->all);
    VEC_FREE(&calls->idle);
    free(calls);
}
