#include "editor/dap/program/program_target.h"

#include "debugger/core/line_step.h"
#include "debugger/report/abend_report.h"
#include "editor/dap/program/debug_console.h"
#include "editor/dap/program/disassembly.h"
#include "editor/dap/program/memory.h"
#include "editor/dap/program/point_placing.h"
#include "editor/dap/program/stack.h"
#include "editor/dap/program/stops.h"
#include "editor/dap/program/variables.h"
#include "svc/supervisor.h"

static const DapRequestRow requests[] = {
    {.command = "threads", .handle = program_threads, .while_running = true},
    {.command = "stackTrace", .handle = program_stack_trace},
    {.command = "scopes", .handle = program_scopes},
    {.command = "variables", .handle = program_variables},
    {.command = "setVariable", .handle = program_set_variable},
    {.command = "setExpression", .handle = program_set_expression},
    {.command = "dataBreakpointInfo", .handle = program_data_breakpoint_info},
    {.command = "evaluate", .handle = program_evaluate},
    {.command = "completions", .handle = program_completions, .while_running = true},
    {.command = "exceptionInfo", .handle = program_exception_info},
    {.command = "gotoTargets", .handle = program_goto_targets},
    {.command = "goto", .handle = program_goto},
    {.command = "readMemory", .handle = program_read_memory, .while_running = true},
    {.command = "writeMemory", .handle = program_write_memory},
    {.command = "disassemble", .handle = program_disassemble, .while_running = true},
    {.command = "source", .handle = program_source, .while_running = true},
    {0},
};

static Task *start(void *context, Error *error)
{
    ProgramTarget *target = context;
    Task *task = target->owner.start(target->owner.context, error);
    target->space = task ? task->space : NULL;
    return task;
}

static void wake(void *context, bool is_to_end)
{
    const ProgramTarget *target = context;
    if (is_to_end)
        supervisor_interrupt(target->space);
    else
        supervisor_pause(target->space);
}

static void set_running(void *context, bool running)
{
    ProgramTarget *target = context;
    dap_wake_by(target->adapter, running ? wake : NULL, target);
    if (running) {
        dap_breakpoints_forget_stops(dap_breakpoints(target->adapter));
        target->has_changed = false;
    }
    target->owner.set_running(target->owner.context, running);
}

static bool take_interrupt(void *context)
{
    ProgramTarget *target = context;
    /* The owner goes first, since the adapter would take its Ctrl-C for the end of the session. */
    bool is_interrupted = target->owner.take_interrupt(target->owner.context);
    bool wants_pause = dap_poll(target->adapter);
    target->is_abandoned = dap_is_quitting(target->adapter) || (is_interrupted && !target->options.debugs);
    return is_interrupted || (wants_pause && target->options.debugs);
}

static bool terminated(void *context)
{
    const ProgramTarget *target = context;
    return target->is_abandoned || target->owner.terminated(target->owner.context);
}

/* Forgets what has been valid for one stop only. */
static void forget_stop(ProgramTarget *target)
{
    target->frames.count = 0;
    target->groups.count = 0;
    free(target->abend_cause);
    target->abend_cause = NULL;
    target->stopped_task = target->debuggee->task ? target->debuggee->task->number : 0;
}

/* Lets the monitor explain a run's end. The event is null if the program could not run. */
static void follow(ProgramTarget *target, const StopEvent *event, Error *error)
{
    if (event && !debug_session_is_over(target->session))
        monitor_follow_stop(target->monitor, event, error);
    debug_console_complain(target, error);
}

static const StopEvent *step(ProgramTarget *target, DapResume resume, Error *error)
{
    DebugSession *session = target->session;
    if (resume.thread && resume.thread != target->debuggee->task->number &&
        !debug_session_select_task(session, resume.thread, error))
        return NULL;
    if (resume.kind == DAP_STEP_OUT)
        return debug_session_step_out(session, error);
    InstructionStep *one_step = resume.kind == DAP_STEP_IN ? debug_session_step_in : debug_session_step_over;
    if (resume.by_instruction || !program_has_source_at(target, (uint32_t)debuggee_cpu(target->debuggee)->pc))
        return one_step(session, 1, error);
    return debug_session_step_line(session, one_step, error);
}

static void run_command(ProgramTarget *target)
{
    Error error = {0};
    dap_send_event(target->link, "continued",
                   json_pack("{s:i, s:b}", "threadId", (int)target->debuggee->task->number, "allThreadsContinued", 1));
    monitor_execute(target->monitor, target->command, &error);
    debug_console_complain(target, &error);
    free(target->command);
    target->command = NULL;
}

/* Does what the user has asked for at a stop. Returns false if that was to end the program where it stands. */
static bool go_on(ProgramTarget *target, DapResume resume)
{
    /* To continue without mending anything is to let an abend take its course. */
    bool has_abended = debug_session_latest_stop(target->session)->reason == STOPPED_BY_ABEND;
    if (resume.kind == DAP_QUIT || (resume.kind == DAP_CONTINUE && has_abended && !target->has_changed))
        return false;
    Error error = {0};
    if (resume.kind == DAP_LEFT_BY_TARGET)
        run_command(target);
    else if (resume.kind == DAP_CONTINUE)
        follow(target, debug_session_continue(target->session, &error), &error);
    else
        follow(target, step(target, resume, &error), &error);
    return true;
}

static bool can_go_on(const ProgramTarget *target)
{
    return !monitor_is_done(target->monitor) && debug_session_latest_stop(target->session)->reason != STOPPED_BY_END;
}

static void debug(ProgramTarget *target)
{
    const char *reason = dap_poll(target->adapter) ? "pause" : target->options.stops_on_entry ? "entry" : NULL;
    if (!reason) {
        Error error = {0};
        follow(target, debug_session_run(target->session, &error), &error);
        reason = "step";
    }
    while (can_go_on(target)) {
        forget_stop(target);
        program_withdraw_deleted_breakpoints(target);
        DapResume resume = program_report_stop(target, reason);
        while (resume.kind == DAP_LEFT_BY_TARGET && !target->command)
            resume = dap_stop(target->adapter, &(DapStop){.reason = "goto", .thread = target->debuggee->task->number});
        if (!go_on(target, resume))
            return;
        reason = "step";
    }
}

/* The report of an abend is that of `deckhand run`. */
static void run_without_debugging(ProgramTarget *target, const MonitorOptions *options)
{
    Error error = {0};
    const StopEvent *event = debug_session_run(target->session, &error);
    if (debug_session_is_over(target->session))
        return;
    if (event->reason == STOPPED_BY_ABEND)
        abend_report(target->debuggee->task, target->debuggee->sources, stderr);
    options->finish(options->context);
}

bool dap_debug_program(DapAdapter *adapter, const ProgramTargetOptions *options, const DebugOwner *owner,
                       const MonitorOptions *monitor_options, Error *error)
{
    ProgramTarget target = {.adapter = adapter, .link = dap_link(adapter), .options = *options, .owner = *owner};
    const DebugOwner relay = {.start = start,
                              .set_running = set_running,
                              .take_interrupt = take_interrupt,
                              .terminated = terminated,
                              .module_loaded = program_place_in_module,
                              .context = &target,
                              .sources = owner->sources};
    target.session = debug_session_open(&relay, error);
    if (!target.session)
        return false;
    target.debuggee = debug_session_debuggee(target.session);
    debug_console_open(&target, monitor_options);

    DapTarget attached = {.context = &target, .requests = requests};
    if (options->debugs)
        attached.breakpoints = program_breakpoint_ops(&target);
    dap_attach(adapter, &attached);
    if (dap_is_quitting(adapter))
        target.is_abandoned = true;
    else if (options->debugs)
        debug(&target);
    else
        run_without_debugging(&target, monitor_options);
    dap_detach(adapter);

    debug_console_close(&target);
    debug_session_close(target.session);
    program_free_listings(&target);
    free(target.command);
    free(target.abend_cause);
    VEC_FREE(&target.points);
    map_free(&target.searched_modules);
    VEC_FREE(&target.frames);
    VEC_FREE(&target.groups);
    return true;
}
