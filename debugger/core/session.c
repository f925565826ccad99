#include "debugger/core/session.h"

#include "debugger/core/goal.h"
#include "frontend/effects.h"
#include "runtime/addresses.h"
#include "support/number/number.h"
#include "svc/supervisor.h"

struct DebugSession {
    DebugOwner owner;
    Debuggee debuggee;
    ConstantCache constants;
    PointTable points;

    /* The session has replaced the observer and the hooks of a trace, if there is one, and passes all calls on. */
    Observer inner_observer;
    ProgramHooks inner_hooks;

    /* The remaining members describe the present run, or the latest one. */
    Cpu previous_cpu;
    unsigned first_task; /* The number of the task that had the CPU when the run began. */
    Task *stopped_task;  /* The task that had the CPU when the run stopped, whichever the user has selected since. */
    /* The user has left the task of this number where it stopped, so its next instruction hits no point. 0 is none. */
    unsigned task_left_at_stop;
    Goal goal;
    bool stopping;    /* There is a reason to stop. */
    bool interrupted; /* The user has asked for a stop. */
    bool arrived;     /* The program has stopped at the next instruction, whose points must not be hit twice. */
    bool store_noted; /* An instruction has stored into watched bytes, which have not been compared yet. */
    ChangeSource changed_by;
    StopEvent event;
};

static Machine *machine_of(const DebugSession *session)
{
    return session->debuggee.task->m;
}

static StepState state_of(const DebugSession *session)
{
    return session->debuggee.task->step->state;
}

/* Makes the debuggee the task that has the CPU, which any service may have changed. */
static void follow_task(DebugSession *session)
{
    session->debuggee.task = session->debuggee.task->space->running;
}

static bool is_in_task_of_goal(const DebugSession *session)
{
    return session->goal.kind != GOAL_NONE && session->goal.task == session->debuggee.task->number;
}

static void stop(DebugSession *session)
{
    session->stopping = true;
    machine_stop(machine_of(session));
}

/* `insn` is the instruction that has made a change, or null if only the operating system can have made it. */
static ChangeSource source_of_change(const Debuggee *debuggee, const Insn *insn)
{
    if (!insn)
        return (ChangeSource){0};
    ChangeSource source = {.address = insn->address, .is_service = insn->id == INSN_SVC || insn->id == INSN_PC};
    /* A stub of the operating system means nothing to the user, who wants to see the program's call of it. */
    if (insn->address == RETURN_POINT)
        source.address = 0;
    else if (debuggee_is_system_code(debuggee, insn->address))
        source.address = caller_address(debuggee->task->m, debuggee_cpu(debuggee)->pc);
    return source;
}

static void compare_registers(DebugSession *session, const Insn *just_run)
{
    if (!points_compare(&session->points, POINT_REGISTER))
        return;
    session->changed_by = source_of_change(&session->debuggee, just_run);
    stop(session);
}

/* Stops the program if a point or the goal is on the instruction that is next. */
static void arrive(DebugSession *session, const Insn *insn)
{
    /* To the user, a call that has had to wait and is issued again is still the same call. */
    const Task *task = session->debuggee.task;
    bool seen_before = insn->address == task->repeated_call || task->number == session->task_left_at_stop;
    if (task->number == session->task_left_at_stop)
        session->task_left_at_stop = 0;
    bool hit = !seen_before && points_arrive(&session->points, insn);
    if (hit || (is_in_task_of_goal(session) && insn->address == session->goal.address))
        stop(session);
    session->arrived = session->stopping;
}

/* Announces an instruction that is now certain to run. */
static void enter(DebugSession *session, const Insn *insn)
{
    const Observer *inner = &session->inner_observer;
    goal_before(&session->goal, &session->debuggee, insn);
    if (inner->before)
        inner->before(inner->context, insn);
}

static bool on_decoding(void *context, const Insn *insn)
{
    DebugSession *session = context;
    const Observer *inner = &session->inner_observer;
    if (points_want(&session->points, insn) || goal_wants(&session->goal, insn))
        return true;
    return inner->wants && inner->wants(inner->context, insn);
}

static void on_before(void *context, const Insn *insn)
{
    DebugSession *session = context;
    follow_task(session);
    compare_registers(session, NULL);
    arrive(session, insn);
    if (!session->stopping)
        enter(session, insn);
}

static void on_after(void *context, const Insn *insn)
{
    DebugSession *session = context;
    const Observer *inner = &session->inner_observer;
    if (inner->after)
        inner->after(inner->context, insn);
    compare_registers(session, insn);
    follow_task(session);
    if (is_in_task_of_goal(session) && goal_after(&session->goal, &session->debuggee, insn))
        stop(session);
}

static void on_storing(void *context, uint32_t address, uint32_t length)
{
    DebugSession *session = context;
    const Observer *inner = &session->inner_observer;
    if (inner->storing)
        inner->storing(inner->context, address, length);
    if (session->store_noted || !points_watch(&session->points, address, length))
        return;
    /* Whether the value changes can be seen only afterwards, so the machine pauses, and settle() decides. */
    session->store_noted = true;
    session->changed_by = source_of_change(&session->debuggee, machine_of(session)->current);
    machine_stop(machine_of(session));
}

static void on_loaded(void *context, const Program *program)
{
    DebugSession *session = context;
    if (session->inner_hooks.loaded)
        session->inner_hooks.loaded(session->inner_hooks.context, program);
    points_module_loaded(&session->points);
    if (session->owner.module_loaded)
        session->owner.module_loaded(session->owner.context, program);
}

static void on_unloading(void *context, const Program *program)
{
    DebugSession *session = context;
    if (session->inner_hooks.unloading)
        session->inner_hooks.unloading(session->inner_hooks.context, program);
    points_module_unloading(&session->points, program);
}

static bool on_failure(void *context, Task *task)
{
    DebugSession *session = context;
    follow_task(session);
    /* A condition sees the address and the USINGs of the failing instruction. */
    Cpu *cpu = &task->m->cpu;
    cpu->pc = task->abend.address;
    bool hit = points_fail(&session->points, task->abend.code);
    cpu->pc = task->abend.cpu.pc;
    if (hit)
        session->stopping = true;
    return hit;
}

static bool holds_failure(const DebugSession *session)
{
    return session->debuggee.task->space->failures.held_for != CATCHER_NONE;
}

static void attach(DebugSession *session, Task *task)
{
    ProgramHooks hooks = {.context = session, .loaded = on_loaded, .unloading = on_unloading};
    session->inner_hooks = programs_replace_hooks(&task->space->programs, hooks);
    session->inner_observer = task->m->observer;
    task->m->observer = (Observer){.context = session,
                                   .wants = on_decoding,
                                   .before = on_before,
                                   .after = on_after,
                                   .storing = on_storing,
                                   .watches_everything = session->inner_observer.watches_everything,
                                   .keeps_history = true};
}

static void announce_running(const DebugSession *session)
{
    if (session->owner.set_running)
        session->owner.set_running(session->owner.context, true);
}

static void announce_stopped(const DebugSession *session)
{
    if (session->owner.set_running)
        session->owner.set_running(session->owner.context, false);
    /* An interrupt that came too late to stop this run would otherwise stop the next. */
    supervisor_withdraw_interrupt(session->debuggee.task->space);
}

static Bytes take_unread_input(Task *task)
{
    Bytes unread = {0};
    uint8_t byte;
    while (task && console_take_byte(&task->step->console, &byte))
        VEC_PUSH(&unread, byte);
    return unread;
}

bool debug_session_restart(DebugSession *session, Error *error)
{
    /* Standard input outlasts the program. What was read ahead with a reply to a WTOR must not be lost. */
    Bytes unread = take_unread_input(session->debuggee.task);
    Task *task = session->owner.start(session->owner.context, error);
    if (task && unread.count)
        console_put_back(&task->step->console, unread.items, unread.count);
    VEC_FREE(&unread);
    session->debuggee.task = task;
    session->stopped_task = task;
    session->task_left_at_stop = 0;
    if (!task)
        return false;
    announce_stopped(session);
    attach(session, task);
    session->previous_cpu = task->m->cpu;
    point_hits_free(&session->event.hits);
    session->event = (StopEvent){.reason = STOPPED_AS_ASKED, .address = task->m->cpu.pc};
    points_program_started(&session->points);
    return true;
}

DebugSession *debug_session_open(const DebugOwner *owner, Error *error)
{
    DebugSession *session = alloc_zeroed(1, sizeof *session);
    session->owner = *owner;
    session->debuggee.sources = owner->sources;
    session->points = (PointTable){.debuggee = &session->debuggee, .constants = &session->constants};
    if (!debug_session_restart(session, error)) {
        free(session);
        return NULL;
    }
    return session;
}

void debug_session_close(DebugSession *session)
{
    Task *task = session->debuggee.task;
    if (task) {
        task->m->observer = session->inner_observer;
        task->space->failures.hook = (FailureHook){0};
        programs_replace_hooks(&task->space->programs, session->inner_hooks);
    }
    point_hits_free(&session->event.hits);
    points_free(&session->points);
    constant_cache_free(&session->constants);
    free(session);
}

bool debug_session_is_over(const DebugSession *session)
{
    const DebugOwner *owner = &session->owner;
    return !session->debuggee.task || (owner->terminated && owner->terminated(owner->context));
}

bool debug_session_take_interrupt(DebugSession *session)
{
    const DebugOwner *owner = &session->owner;
    return owner->take_interrupt && owner->take_interrupt(owner->context);
}

const Debuggee *debug_session_debuggee(const DebugSession *session)
{
    return &session->debuggee;
}

PointTable *debug_session_points(DebugSession *session)
{
    return &session->points;
}

DebugParser debug_session_parser(DebugSession *session, const char *text, Error *error)
{
    return points_parser(&session->points, text, error);
}

const Cpu *debug_session_previous_cpu(const DebugSession *session)
{
    return &session->previous_cpu;
}

const StopEvent *debug_session_latest_stop(const DebugSession *session)
{
    return &session->event;
}

/* The hook makes each interruption dearer, so it is set only while a point needs it. */
static void set_failure_hook(DebugSession *session)
{
    session->debuggee.task->space->failures.hook =
        (FailureHook){.context = session, .holds = points_await_failure(&session->points) ? on_failure : NULL};
}

static bool is_going(const DebugSession *session)
{
    return !session->stopping && state_of(session) == STEP_READY;
}

static bool is_called_off(const DebugSession *session)
{
    return session->interrupted || debug_session_is_over(session);
}

/* Looks for the reasons to stop that show only once the machine has returned. */
static void settle(DebugSession *session)
{
    follow_task(session);
    if (session->store_noted && points_compare(&session->points, POINT_STORAGE))
        session->stopping = true;
    session->store_noted = false;
    compare_registers(session, NULL);
    if (debug_session_take_interrupt(session))
        session->interrupted = true;
    set_failure_hook(session);
    if (is_called_off(session))
        session->stopping = true;
}

static bool decode_next(const DebugSession *session, Insn *insn)
{
    return debuggee_decode(&session->debuggee, machine_of(session)->cpu.pc, insn);
}

/* Runs the next instruction, whatever breakpoint is on it. Returns false if it cannot be fetched, which abends, or if a
 * held failure has gone to its catcher instead. */
static bool run_instruction(DebugSession *session, Insn *insn)
{
    if (holds_failure(session)) {
        supervisor_release_failure(session->debuggee.task->space);
        settle(session);
        return false;
    }
    bool fetched = decode_next(session, insn);
    if (fetched)
        enter(session, insn);
    supervisor_step(session->debuggee.task->space);
    if (fetched)
        on_after(session, insn);
    settle(session);
    return fetched;
}

static void run_freely(DebugSession *session)
{
    while (is_going(session)) {
        supervisor_run(session->debuggee.task->space);
        settle(session);
    }
}

/* A single step does not pass through on_before(), so the points at its end are considered here. */
static void arrive_at_next(DebugSession *session)
{
    Insn insn;
    if (!session->arrived && state_of(session) == STEP_READY && !holds_failure(session) && decode_next(session, &insn))
        arrive(session, &insn);
}

bool debug_session_select_task(DebugSession *session, unsigned number, Error *error)
{
    VEC_EACH (each, &session->debuggee.task->space->scheduler.tasks) {
        if ((*each)->number != number)
            continue;
        if ((*each)->ended)
            return FAIL(error, "task %u has ended", number);
        scheduler_switch_to(*each);
        follow_task(session);
        return true;
    }
    return FAIL_AS(error, ERROR_NOT_FOUND, "there is no task %u; 'info tasks' lists them", number);
}

/* Decides whether a task that the user has selected is the one to run. One that was waiting just repeats its wait. */
static void settle_selection(DebugSession *session)
{
    Task *selected = session->debuggee.task;
    if (selected == session->stopped_task)
        return;
    bool waits_to_start = selected->waiting && selected->latest_turn == 0;
    bool has_failed = state_of(session) == STEP_ABENDED || holds_failure(session);
    if (has_failed || selected->stops > 0 || selected->abend_pending || waits_to_start) {
        scheduler_switch_to(session->stopped_task);
    } else {
        selected->waiting = false;
        session->task_left_at_stop = session->stopped_task->number;
    }
    follow_task(session);
}

static bool begin_run(DebugSession *session, Error *error)
{
    if (state_of(session) == STEP_ENDED)
        return FAIL(error, "the program has ended");
    settle_selection(session);
    session->first_task = session->debuggee.task->number;
    /* Undoing an abend goes back to the failing instruction, but the user may have chosen another since. */
    Cpu *cpu = &machine_of(session)->cpu;
    uint64_t pc = cpu->pc;
    supervisor_undo_abend(session->debuggee.task->space);
    cpu->pc = pc;
    if (holds_failure(session) && pc != session->event.address)
        failure_withdraw(session->debuggee.task);
    set_failure_hook(session);

    session->previous_cpu = *cpu;
    session->stopping = false;
    session->interrupted = false;
    session->arrived = false;
    session->store_noted = false;
    points_accept_values(&session->points);
    announce_running(session);
    return true;
}

/* Returns whether the failing instruction had its effect before it was interrupted, so that it must not be repeated. */
static bool abend_completed(const Abend *abend)
{
    if (!abend->by_interruption)
        return false;
    InterruptionCode code = abend->interruption.code;
    if (code == PGM_DATA) {
        /* IEEE overflow, underflow, inexact and quantum exceptions deliver a result. Their codes lie in this range. */
        unsigned dxc = (abend->cpu.fpc & FPC_DXC_BITS) >> FPC_DXC_SHIFT;
        return dxc >= IEEE_QUANTUM && dxc < IEEE_DIVISION_BY_ZERO;
    }
    return code == PGM_FIXED_OVERFLOW || code == PGM_DECIMAL_OVERFLOW || code == PGM_EXPONENT_OVERFLOW ||
           code == PGM_EXPONENT_UNDERFLOW || code == PGM_SIGNIFICANCE;
}

static StopReason reason_for_stop(const DebugSession *session)
{
    if (state_of(session) == STEP_ENDED)
        return STOPPED_BY_END;
    if (state_of(session) == STEP_ABENDED)
        return STOPPED_BY_ABEND;
    if (holds_failure(session))
        return STOPPED_BY_FAILURE;
    if (points_any_hit(&session->points))
        return STOPPED_BY_POINT;
    return is_called_off(session) ? STOPPED_BY_INTERRUPT : STOPPED_AS_ASKED;
}

static const StopEvent *end_run(DebugSession *session)
{
    Task *task = session->debuggee.task;
    announce_stopped(session);
    arrive_at_next(session);

    StopEvent *event = &session->event;
    point_hits_free(&event->hits);
    *event = (StopEvent){
        .reason = reason_for_stop(session), .interrupted = session->interrupted, .changed_by = session->changed_by};
    event->task_changed = task->number != session->first_task;
    session->stopped_task = task;
    event->hits = points_collect_hits(&session->points);
    if (event->reason == STOPPED_BY_END)
        event->return_code = task->step->return_code;
    if (event->reason == STOPPED_BY_ABEND || event->reason == STOPPED_BY_FAILURE) {
        event->catcher = task->space->failures.held_for;
        event->abend = &task->abend;
        event->abend_completed = abend_completed(&task->abend);
        task->m->cpu.pc = event->abend_completed ? task->abend.cpu.pc : task->abend.again;
    }
    event->address = task->m->cpu.pc;
    return event;
}

static void set_goal_of(DebugSession *session, const Task *task, Goal goal)
{
    VEC_FREE(&session->goal.calls);
    session->goal = goal;
    session->goal.task = task->number;
    session->goal.frame_count = task->frames.count;
    /* The goal decides which instructions are interpreted, and the machine asks that only when it decodes them. */
    machine_forget_code(machine_of(session));
}

static void set_goal(DebugSession *session, Goal goal)
{
    set_goal_of(session, session->debuggee.task, goal);
}

static void pursue_goal(DebugSession *session)
{
    run_freely(session);
    set_goal(session, (Goal){.kind = GOAL_NONE});
    /* Reaching the goal is no reason to stop a request that has more steps to take. */
    session->stopping = points_any_hit(&session->points) || is_called_off(session);
}

typedef enum StepDepth { INTO_CALLS, OVER_CALLS } StepDepth;

static void step_once(DebugSession *session, StepDepth depth)
{
    const Debuggee *debuggee = &session->debuggee;
    const Task *task = debuggee->task;
    size_t frame_count = task->frames.count;
    Insn insn, stub;
    session->arrived = false;
    if (!run_instruction(session, &insn))
        return;
    bool entered_routine = goal_entered_routine(debuggee, &insn);
    /* A branch to the operating system, as GET makes one, is a single step together with the stub that it leads to. */
    if (is_going(session) && debuggee_is_system_code(debuggee, debuggee_cpu(debuggee)->pc))
        run_instruction(session, &stub);
    if (depth == INTO_CALLS || !is_going(session))
        return;
    if (debuggee->task != task) {
        /* The call has let another task run. It is over when its own task comes to the instruction behind it. */
        if (!task->ended) {
            set_goal_of(session, task, (Goal){.kind = GOAL_LEVEL, .address = insn.address + insn.length});
            pursue_goal(session);
        }
    } else if (task->frames.count > frame_count) {
        set_goal(session, (Goal){.kind = GOAL_LEVEL});
        pursue_goal(session);
    } else if (entered_routine) {
        set_goal(session, (Goal){.kind = GOAL_CALL});
        goal_open_call(&session->goal, &insn);
        pursue_goal(session);
    }
}

static const StopEvent *step(DebugSession *session, uint64_t count, StepDepth depth, Error *error)
{
    if (!begin_run(session, error))
        return NULL;
    for (uint64_t left = count; left > 0 && is_going(session); left--) {
        step_once(session, depth);
        if (left > 1)
            arrive_at_next(session);
    }
    return end_run(session);
}

const StopEvent *debug_session_step_in(DebugSession *session, uint64_t count, Error *error)
{
    return step(session, count, INTO_CALLS, error);
}

const StopEvent *debug_session_step_over(DebugSession *session, uint64_t count, Error *error)
{
    return step(session, count, OVER_CALLS, error);
}

const StopEvent *debug_session_run(DebugSession *session, Error *error)
{
    if (!begin_run(session, error))
        return NULL;
    if (holds_failure(session))
        failure_withdraw(session->debuggee.task);
    run_freely(session);
    return end_run(session);
}

const StopEvent *debug_session_continue(DebugSession *session, Error *error)
{
    if (!begin_run(session, error))
        return NULL;
    Insn first;
    run_instruction(session, &first);
    run_freely(session);
    return end_run(session);
}

const StopEvent *debug_session_run_to(DebugSession *session, uint32_t address, Error *error)
{
    if (!begin_run(session, error))
        return NULL;
    set_goal(session, (Goal){.kind = GOAL_ROUTINE, .address = address});
    Insn first;
    run_instruction(session, &first);
    pursue_goal(session);
    return end_run(session);
}

const StopEvent *debug_session_step_out(DebugSession *session, Error *error)
{
    /* A goal with the address 0 can be reached only by returning. */
    return debug_session_run_to(session, 0, error);
}

const StopEvent *debug_session_step_past_loop(DebugSession *session, Error *error)
{
    Insn insn;
    bool is_jump = decode_next(session, &insn) && insn_is_branch(&insn) && !insn_is_call(&insn);
    if (is_jump && cpu_branch_target(&machine_of(session)->cpu, &insn) <= insn.address)
        return debug_session_run_to(session, insn.address + insn.length, error);
    return debug_session_step_over(session, 1, error);
}
