#include "svc/supervisor.h"

#include "svc/assist/assist.h"
#include "svc/mvs/mvs.h"
#include "svc/mvs/name_token.h"
#include "svc/task/caller.h"
#include "svc/task/host_calls.h"
#include "svc/task/lifetime.h"
#include "svc/task/native_calls.h"
#include "svc/z390/z390.h"

/* This is the limit of z/OS's PARMDD, which is longer than that of PARM. */
enum { LONGEST_PARM_BYTES = 32760 };

/* IBM leaves the numbers from this one on to each site. */
enum { FIRST_SITE_SVC = 200 };

static void call_svc(Task *task, unsigned number)
{
    const DialectOps *dialect = task->space->dialect;
    if (dialect->divert_svc && dialect->divert_svc(task, number))
        return;
    const SvcAnswer *answer = &task->step->options.svc_answers[number];
    const SvcEntry *entry = &dialect->svcs[number];
    if (UNLIKELY(answer->given)) {
        set_gpr32(&task->m->cpu, 15, answer->code);
    } else if (entry->service) {
        entry->service(task);
    } else {
        const char *unnamed = number >= FIRST_SITE_SVC ? "a site's own" : "not assigned";
        /* As on MVS, the completion code for an SVC that does not exist is Fnn, where nn is its number. */
        abend_finally(task, SYSTEM_CODE(0xF00 | number),
                      "SVC %u (%s) is not supported; with --svc %u=CODE it would only return that code", number,
                      entry->name ? entry->name : unnamed, number);
    }
}

/* After an abend of the step, or while a failure is held, the task that failed keeps the CPU, so that a report or a
 * monitor finds it there. */
static void dispatch_if_running(AddressSpace *space)
{
    if (space->step->state == STEP_READY && space->failures.held_for == CATCHER_NONE)
        scheduler_dispatch(space);
}

/* The runtime has met an instruction that it leaves to the system: SVC, PC or one of ASSIST's. */
static void on_call(void *context, const Insn *insn)
{
    AddressSpace *space = context;
    Task *task = space->running;
    task->repeated_call = 0;
    const Trap *trap = trap_at(&space->traps, insn->address);
    if (trap) {
        Cpu *cpu = &space->m->cpu;
        cpu->pc = gpr_address(cpu, 14);
        trap->handler(task, trap->context, insn->address / TRAP_ENTRY_BYTES % TRAP_ENTRIES);
    } else if (insn->id == INSN_SVC) {
        if ((uint8_t)insn->i2 != NATIVE_SVC || !native_call_enter(task, insn->address))
            call_svc(task, (uint8_t)insn->i2);
    } else if (insn->id == INSN_PC) {
        space->dialect->call(task, insn);
    } else {
        assist_execute(task, insn);
    }
    if (UNLIKELY(task->abend_pending))
        abend_deliver(task, space->m->current->address);
    if (UNLIKELY(space->scheduler.due))
        dispatch_if_running(space);
}

/* A program interruption goes to the guest's SPIE or ESPIE exit if it has one for that code, and is otherwise fatal. */
static void on_interruption(void *context, const Interruption *interruption)
{
    const AddressSpace *space = context;
    Task *task = space->running;
    if (space->dialect->refuse_branch && space->dialect->refuse_branch(task, interruption->address)) {
        abend_deliver(task, caller_address(task->m, gpr_address(&task->m->cpu, 14)));
        return;
    }
    if (!recovery_take_interruption(task, interruption))
        abend_for_interruption(task, interruption);
    if (task->abend_pending)
        abend_deliver(task, interruption->address);
}

static void attend_to_console(Task *task)
{
    Error error = {0};
    if (!console_attend(&task->step->console, &error))
        abend_finally(task, SYSTEM_CODE(0x001), "%s", error.message);
    error_clear(&error);
}

/* Something has asked for attention, and the machine is between two instructions. */
static void on_attention(void *context)
{
    AddressSpace *space = context;
    const JobStep *step = space->step;
    Task *task = space->running;
    if (step->stop.paused)
        machine_stop(space->m);
    if (step->stop.interrupted) {
        machine_stop(space->m);
    } else if (step->stop.deadline.rang) {
        abend_finally(task, SYSTEM_CODE(0x322), "the time limit of %g s has passed",
                      (double)step->options.time_limit / SECOND);
    } else {
        attend_to_console(task);
        timer_attend(task);
        scheduler_attend(space);
    }
    if (task->abend_pending)
        abend_deliver(task, space->m->cpu.pc);
    if (space->scheduler.due && !space->m->stopped)
        dispatch_if_running(space);
}

/* STORE CLOCK and its kin read the time through this. */
static uint64_t on_clock(void *context)
{
    const AddressSpace *space = context;
    return task_clock_read(space->running);
}

static bool encode_parm(const JobStep *step, Bytes *parm, Error *error)
{
    const char *text = step->options.parm ? step->options.parm : "";
    if (!codepage_from_utf8(&step->codepage, text, strlen(text), parm, error))
        return FAIL_AGAIN(error, "--parm: %s", error->message);
    if (parm->count > LONGEST_PARM_BYTES)
        return FAIL(error, "--parm has %zu characters, and the limit is %d", parm->count, LONGEST_PARM_BYTES);
    return true;
}

static bool start_program(Task *task, Error *error)
{
    Bytes parm = {0};
    bool started = encode_parm(task->step, &parm, error) && programs_start(task, error);
    if (started)
        task->space->dialect->start(task, &parm);
    VEC_FREE(&parm);
    return started;
}

static bool set_up(AddressSpace *space, const StepOptions *options, Error *error)
{
    space->step = job_step_create(options, space->dialect->codepage, error);
    if (!space->step)
        return false;
    space->m = machine_create(error);
    if (!space->m)
        return false;
    job_step_attend_through(space->step, &space->m->attention);
    space->m->supervisor = (Supervisor){
        .context = space,
        .call = on_call,
        .interrupted = on_interruption,
        .attend = on_attention,
        .clock = on_clock,
    };
    space->heap = heap_create(space->m, space->dialect->first_address);
    space->running = task_create(space, NULL);
    if (space->dialect->prepare)
        space->dialect->prepare(space->running);
    traps_start(space->running);
    return start_program(space->running, error);
}

const DialectOps *supervisor_dialect(Dialect dialect)
{
    return dialect == DIALECT_Z390 ? &z390_dialect : &mvs_dialect;
}

const char *supervisor_system_source(const char *name)
{
    return name_token_stub(name);
}

AddressSpace *supervisor_start(const StepOptions *options, Error *error)
{
    AddressSpace *space = alloc_zeroed(1, sizeof *space);
    space->dialect = supervisor_dialect(options->module->dialect);
    if (set_up(space, options, error))
        return space;
    supervisor_destroy(space);
    return NULL;
}

void supervisor_destroy(AddressSpace *space)
{
    if (!space)
        return;
    native_calls_release(space);
    if (space->running)
        space->dialect->release(space->running);
    assist_free(space->assist);
    tasks_destroy(space);
    /* The step goes before the machine, whose attention flag its alarms can set. */
    job_step_destroy(space->step);
    programs_release(&space->programs);
    VEC_FREE(&space->traps.slots);
    heap_destroy(space->heap);
    machine_destroy(space->m);
    free(space);
}

ALWAYS_INLINE void begin_stretch(AddressSpace *space, JobStep *step)
{
    job_step_resume(step);
    /* An interrupt, or the end of a time slice, may have come since the last run and not been attended to. */
    if (UNLIKELY(step->stop.interrupted || step->stop.paused || space->scheduler.tasks.count > 1))
        machine_request_attention(space->m);
}

ALWAYS_INLINE void end_stretch(JobStep *step)
{
    if (UNLIKELY(step->console.output.count > 0))
        console_flush(&step->console);
    job_step_pause(step);
}

static StepState advance(AddressSpace *space, void (*run)(Machine *))
{
    JobStep *step = space->step;
    if (step->state != STEP_READY)
        return step->state;
    begin_stretch(space, step);
    run(space->m);
    end_stretch(step);
    return step->state;
}

StepState supervisor_run_by(AddressSpace *space, void (*run)(Machine *m))
{
    return advance(space, run);
}

StepState supervisor_run(AddressSpace *space)
{
    return advance(space, machine_run);
}

void supervisor_run_call(HostCalls *calls)
{
    begin_stretch(calls->space, calls->step);
    /* The host's call ends without the SVC 3 at the return point. Every other routine that comes there needs it. */
    while (machine_call(calls->m, RETURN_POINT)) {
        if (calls->space->running == calls->task && calls->task->frames.count == 1) {
            host_call_end(calls);
            break;
        }
        machine_step(calls->m);
        if (calls->m->stopped)
            break;
    }
    end_stretch(calls->step);
}

StepState supervisor_step(AddressSpace *space)
{
    return advance(space, machine_step);
}

static void release_failure(Machine *m)
{
    AddressSpace *space = m->supervisor.context;
    failure_release(space->running);
    if (space->scheduler.due)
        dispatch_if_running(space);
}

StepState supervisor_release_failure(AddressSpace *space)
{
    return advance(space, release_failure);
}

void supervisor_interrupt(AddressSpace *space)
{
    space->step->stop.interrupted = true;
    machine_request_attention(space->m);
}

void supervisor_pause(AddressSpace *space)
{
    space->step->stop.paused = true;
    machine_request_attention(space->m);
}

void supervisor_withdraw_interrupt(AddressSpace *space)
{
    space->step->stop.paused = false;
    space->step->stop.interrupted = false;
}

void supervisor_undo_abend(AddressSpace *space)
{
    if (space->step->state != STEP_ABENDED)
        return;
    space->m->cpu.pc = space->running->abend.again;
    failure_withdraw(space->running);
    recovery_rearm(&space->running->recovery);
    space->step->state = STEP_READY;
}

bool supervisor_finish(AddressSpace *space, Error *error)
{
    JobStep *step = space->step;
    job_step_resume(step);
    /* The dialect closes its files first, and must know by then whether the run was cut short. */
    step->data_sets->files.cut_short = step->state != STEP_ENDED;
    VEC_EACH (task, &space->scheduler.tasks)
        frames_abandon(*task);
    bool complete = true;
    if (space->dialect->finish && !space->dialect->finish(space->running, error))
        complete = false;
    if (step->options.z390.assist)
        step->return_code = assist_return_code(step->return_code);
    if (!assist_finish(space->assist, error))
        complete = false;
    if (!job_step_finish(step, error))
        complete = false;
    job_step_pause(step);
    return complete;
}
