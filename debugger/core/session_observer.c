/* What a session sees of its running program, and when that makes it stop. */
#include "debugger/core/session_state.h"
#include "runtime/addresses.h"

static bool is_in_task_of_goal(const DebugSession *session)
{
    return session->goal.kind != GOAL_NONE && session->goal.task == session->debuggee.task->number;
}

static void stop(DebugSession *session)
{
    session->stopping = true;
    machine_stop(session_machine(session));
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

void session_compare_registers(DebugSession *session, const Insn *just_run)
{
    if (!points_compare(&session->points, POINT_REGISTER))
        return;
    session->changed_by = source_of_change(&session->debuggee, just_run);
    stop(session);
}

void session_arrive(DebugSession *session, const Insn *insn)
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

void session_enter(DebugSession *session, const Insn *insn)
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
    session_follow_task(session);
    session_compare_registers(session, NULL);
    session_arrive(session, insn);
    if (!session->stopping)
        session_enter(session, insn);
}

void session_leave(DebugSession *session, const Insn *insn)
{
    const Observer *inner = &session->inner_observer;
    if (inner->after)
        inner->after(inner->context, insn);
    session_compare_registers(session, insn);
    session_follow_task(session);
    if (is_in_task_of_goal(session) && goal_after(&session->goal, &session->debuggee, insn))
        stop(session);
}

static void on_after(void *context, const Insn *insn)
{
    session_leave(context, insn);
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
    session->changed_by = source_of_change(&session->debuggee, session_machine(session)->current);
    machine_stop(session_machine(session));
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
    session_follow_task(session);
    /* A condition sees the address and the USINGs of the failing instruction. */
    Cpu *cpu = &task->m->cpu;
    cpu->pc = task->abend.address;
    bool hit = points_fail(&session->points, task->abend.code);
    cpu->pc = task->abend.cpu.pc;
    if (hit)
        session->stopping = true;
    return hit;
}

/* The hook makes each interruption dearer, so it is set only while a point needs it. */
void session_set_failure_hook(DebugSession *session)
{
    session->debuggee.task->space->failures.hook =
        (FailureHook){.context = session, .holds = points_await_failure(&session->points) ? on_failure : NULL};
}

void session_attach(DebugSession *session, Task *task)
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

void session_detach(DebugSession *session)
{
    Task *task = session->debuggee.task;
    task->m->observer = session->inner_observer;
    task->space->failures.hook = (FailureHook){0};
    programs_replace_hooks(&task->space->programs, session->inner_hooks);
}
