/* The ways in which a session lets its program run, and the event that ends each run. */
#include "debugger/core/session_state.h"
#include "frontend/effects.h"
#include "runtime/addresses.h"
#include "support/number/number.h"
#include "svc/supervisor.h"

static bool session_holds_failure(const DebugSession *session)
{
    return session->debuggee.task->space->failures.held_for != CATCHER_NONE;
}

static void announce_running(const DebugSession *session)
{
    if (session->owner.set_running)
        session->owner.set_running(session->owner.context, true);
}

static bool is_going(const DebugSession *session)
{
    return !session->stopping && session_step_state(session) == STEP_READY;
}

static bool is_called_off(const DebugSession *session)
{
    return session->interrupted || debug_session_is_over(session);
}

/* Looks for the reasons to stop that show only once the machine has returned. */
static void settle(DebugSession *session)
{
    session_follow_task(session);
    if (session->store_noted && points_compare(&session->points, POINT_STORAGE))
        session->stopping = true;
    session->store_noted = false;
    session_compare_registers(session, NULL);
    if (debug_session_take_interrupt(session))
        session->interrupted = true;
    session_set_failure_hook(session);
    if (is_called_off(session))
        session->stopping = true;
}

static bool decode_next(const DebugSession *session, Insn *insn)
{
    return debuggee_decode(&session->debuggee, session_machine(session)->cpu.pc, insn);
}

/* Runs the next instruction, whatever breakpoint is on it. Returns false if it cannot be fetched, which abends, or if a
 * held failure has gone to its catcher instead. */
static bool run_instruction(DebugSession *session, Insn *insn)
{
    if (session_holds_failure(session)) {
        supervisor_release_failure(session->debuggee.task->space);
        settle(session);
        return false;
    }
    bool fetched = decode_next(session, insn);
    if (fetched)
        session_enter(session, insn);
    supervisor_step(session->debuggee.task->space);
    if (fetched)
        session_leave(session, insn);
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
    if (!session->arrived && session_step_state(session) == STEP_READY && !session_holds_failure(session) &&
        decode_next(session, &insn))
        session_arrive(session, &insn);
}

bool debug_session_select_task(DebugSession *session, unsigned number, Error *error)
{
    VEC_EACH (each, &session->debuggee.task->space->scheduler.tasks) {
        if ((*each)->number != number)
            continue;
        if ((*each)->ended)
            return FAIL(error, "task %u has ended", number);
        scheduler_switch_to(*each);
        session_follow_task(session);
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
    bool has_failed = session_step_state(session) == STEP_ABENDED || session_holds_failure(session);
    if (has_failed || selected->stops > 0 || selected->abend_pending || waits_to_start) {
        scheduler_switch_to(session->stopped_task);
    } else {
        selected->waiting = false;
        session->task_left_at_stop = session->stopped_task->number;
    }
    session_follow_task(session);
}

static bool begin_run(DebugSession *session, Error *error)
{
    if (session_step_state(session) == STEP_ENDED)
        return FAIL(error, "the program has ended");
    settle_selection(session);
    session->first_task = session->debuggee.task->number;
    /* Undoing an abend goes back to the failing instruction, but the user may have chosen another since. */
    Cpu *cpu = &session_machine(session)->cpu;
    uint64_t pc = cpu->pc;
    supervisor_undo_abend(session->debuggee.task->space);
    cpu->pc = pc;
    if (session_holds_failure(session) && pc != session->event.address)
        failure_withdraw(session->debuggee.task);
    session_set_failure_hook(session);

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
    if (session_step_state(session) == STEP_ENDED)
        return STOPPED_BY_END;
    if (session_step_state(session) == STEP_ABENDED)
        return STOPPED_BY_ABEND;
    if (session_holds_failure(session))
        return STOPPED_BY_FAILURE;
    if (points_any_hit(&session->points))
        return STOPPED_BY_POINT;
    return is_called_off(session) ? STOPPED_BY_INTERRUPT : STOPPED_AS_ASKED;
}

static const StopEvent *end_run(DebugSession *session)
{
    Task *task = session->debuggee.task;
    session_announce_stopped(session);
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
    machine_forget_code(session_machine(session));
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
    if (session_holds_failure(session))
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
    if (is_jump && cpu_branch_target(&session_machine(session)->cpu, &insn) <= insn.address)
        return debug_session_run_to(session, insn.address + insn.length, error);
    return debug_session_step_over(session, 1, error);
}
