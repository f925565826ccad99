#include "debugger/monitor/run_commands.h"

#include "debugger/monitor/display_commands.h"
#include "debugger/monitor/stop_display.h"

void monitor_show_stop(Monitor *monitor, const StopEvent *event, bool explains)
{
    monitor->code_cursor = 0;
    monitor->source_cursor.line = 0;
    bool is_silent = command_lists_queue(&monitor->lists, event);
    if (is_silent)
        return;
    if (explains)
        stop_display_causes(&monitor->printer, event);
    /* The last of the program's own output belongs before the line that says that it has ended. */
    if (event->reason == STOPPED_BY_END)
        monitor->status = monitor->options.finish(monitor->options.context);
    if (explains)
        stop_display_outcome(&monitor->printer, event);
    if (event->reason != STOPPED_BY_END)
        monitor_show_displays(monitor);
}

/* Shows what a run has come to. The event is null if the program could not run, because it had ended. */
static bool conclude(Monitor *monitor, const StopEvent *event, Error *error)
{
    if (!event)
        return FAIL_AGAIN(error, "%s; 'run' starts it again", error->message);
    monitor_show_stop(monitor, event, /* explains= */ true);
    return true;
}

bool monitor_continue(Monitor *monitor, DebugParser *parser)
{
    return conclude(monitor, debug_session_continue(monitor->session, parser->error), parser->error);
}

bool monitor_step(Monitor *monitor, DebugParser *parser)
{
    uint64_t count = 1;
    if (!monitor_parse_optional_count(parser, INT64_MAX, &count))
        return false;
    return conclude(monitor, debug_session_step_in(monitor->session, count, parser->error), parser->error);
}

bool monitor_next(Monitor *monitor, DebugParser *parser)
{
    uint64_t count = 1;
    if (!monitor_parse_optional_count(parser, INT64_MAX, &count))
        return false;
    return conclude(monitor, debug_session_step_over(monitor->session, count, parser->error), parser->error);
}

bool monitor_finish(Monitor *monitor, DebugParser *parser)
{
    return conclude(monitor, debug_session_step_out(monitor->session, parser->error), parser->error);
}

bool monitor_until(Monitor *monitor, DebugParser *parser)
{
    if (!*parser->at)
        return conclude(monitor, debug_session_step_past_loop(monitor->session, parser->error), parser->error);
    uint32_t address;
    if (!debug_parse_address(parser, &address) || !debug_parse_end(parser))
        return false;
    return conclude(monitor, debug_session_run_to(monitor->session, address, parser->error), parser->error);
}

bool monitor_jump(Monitor *monitor, DebugParser *parser)
{
    uint32_t address;
    if (!debug_parse_address(parser, &address) || !debug_parse_end(parser))
        return false;
    Cpu *cpu = &monitor->debuggee->task->m->cpu;
    if (!named_register_write(cpu, (NamedRegister){.kind = REGISTER_PC}, address, parser->error))
        return false;
    return conclude(monitor, debug_session_run(monitor->session, parser->error), parser->error);
}

static bool restart(Monitor *monitor, Error *error)
{
    if (!debug_session_restart(monitor->session, error))
        return false;
    monitor->status = 0;
    command_lists_drop_queue(&monitor->lists);
    monitor->data_cursor = (DataCursor){0};
    monitor->source_cursor = (SourceCursor){0};
    monitor->code_cursor = 0;
    return true;
}

bool monitor_run(Monitor *monitor, DebugParser *parser)
{
    if (!restart(monitor, parser->error))
        return false;
    return conclude(monitor, debug_session_run(monitor->session, parser->error), parser->error);
}

bool monitor_start(Monitor *monitor, DebugParser *parser)
{
    if (!restart(monitor, parser->error))
        return false;
    stop_display_position(&monitor->printer);
    monitor_show_displays(monitor);
    return true;
}
