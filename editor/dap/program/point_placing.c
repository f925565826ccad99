#include "editor/dap/program/point_placing.h"

#include "editor/dap/capabilities.h"
#include "editor/dap/program/disassembly.h"
#include "editor/dap/program/printed_text.h"
#include "editor/dap/program/stack.h"
#include "runtime/storage.h"

static Point *point_of(const ProgramTarget *target, const PlacedPoint *placed)
{
    return points_find(debug_session_points(target->session), placed->number);
}

/* Returns the first of a breakpoint's points, or null. */
static Point *first_point(const ProgramTarget *target, const DapBreakpoint *breakpoint)
{
    VEC_EACH (placed, &target->points)
        if (placed->breakpoint == breakpoint && point_of(target, placed))
            return point_of(target, placed);
    return NULL;
}

static Point *add_point(ProgramTarget *target, DapBreakpoint *breakpoint, PointRequest request)
{
    request.condition = breakpoint->condition;
    Point *point = points_add(debug_session_points(target->session), &request, &breakpoint->placement.reason);
    if (!point)
        return NULL;
    VEC_PUSH(&target->points, (PlacedPoint){.number = point->number, .breakpoint = breakpoint});
    /* The program may be running, and what it has stored so far is no change. */
    if (point_is_active(point, POINT_STORAGE) || point_is_active(point, POINT_REGISTER))
        point_look(target->debuggee, point);
    return point;
}

static Point *add_point_at(ProgramTarget *target, DapBreakpoint *breakpoint, uint32_t address)
{
    char text[sizeof "0FFFFFFFF"];
    (void)snprintf(text, sizeof text, "0%07X", address);
    return add_point(target, breakpoint, (PointRequest){.kind = POINT_BREAK, .text = text});
}

static bool has_point_at(const ProgramTarget *target, const DapBreakpoint *breakpoint, uint32_t address)
{
    VEC_EACH (placed, &target->points) {
        const Point *point = placed->breakpoint == breakpoint ? point_of(target, placed) : NULL;
        if (point && point_is_on_instruction(target->debuggee, point, address))
            return true;
    }
    return false;
}

static void place_on_line(ProgramTarget *target, DapBreakpoint *breakpoint)
{
    DapPlacement *placement = &breakpoint->placement;
    CodeLine line = {0};
    if (!program_find_line(target, breakpoint->source_reference, breakpoint->place, breakpoint->line, &line,
                           &placement->reason))
        return;
    *placement = (DapPlacement){.verified = true, .line = line.number, .address = line.addresses.items[0]};
    VEC_EACH (address, &line.addresses)
        if (!has_point_at(target, breakpoint, *address) && !add_point_at(target, breakpoint, *address))
            placement->verified = false;
    VEC_FREE(&line.addresses);
}

static Point *add_instruction_point(ProgramTarget *target, DapBreakpoint *breakpoint)
{
    Error *error = &breakpoint->placement.reason;
    int64_t address = 0;
    if (!dap_read_memory_reference(breakpoint->place, breakpoint->offset, &address, error))
        return NULL;
    if (address >= 0 && address < (int64_t)STORAGE_SIZE)
        return add_point_at(target, breakpoint, (uint32_t)address);
    error_format(error, "an address has at most 31 bits");
    return NULL;
}

static Point *add_catchpoint(ProgramTarget *target, DapBreakpoint *breakpoint)
{
    if (strcmp(breakpoint->place, DAP_FILTER_CAUGHT) == 0)
        return add_point(target, breakpoint, (PointRequest){.kind = POINT_ABEND, .abend = POINT_ANY_ABEND});
    if (strcmp(breakpoint->place, DAP_FILTER_SVC) == 0)
        return add_point(target, breakpoint, (PointRequest){.kind = POINT_SVC, .svc = POINT_ANY_SVC});
    error_format(&breakpoint->placement.reason, "there is no exception filter '%s'", breakpoint->place);
    return NULL;
}

/* Adds the one point of a breakpoint that is not on a line. */
static Point *add_only_point(ProgramTarget *target, DapBreakpoint *breakpoint)
{
    if (breakpoint->kind == DAP_BREAK_INSTRUCTION)
        return add_instruction_point(target, breakpoint);
    if (breakpoint->kind == DAP_BREAK_EXCEPTION)
        return add_catchpoint(target, breakpoint);
    PointKind kind = breakpoint->kind == DAP_BREAK_DATA ? POINT_STORAGE : POINT_BREAK;
    return add_point(target, breakpoint, (PointRequest){.kind = kind, .text = breakpoint->place});
}

static void place(void *context, DapBreakpoint *breakpoint)
{
    ProgramTarget *target = context;
    DapPlacement *placement = &breakpoint->placement;
    if (breakpoint->kind == DAP_BREAK_LINE) {
        place_on_line(target, breakpoint);
        return;
    }
    const Point *point = first_point(target, breakpoint);
    if (!point)
        point = add_only_point(target, breakpoint);
    if (!point)
        return;
    placement->verified = point->resolved;
    if (!point->resolved && point->pending_reason.message)
        error_set(&placement->reason, ERROR_NOT_FOUND, "%s", point->pending_reason.message);
    if (!point->resolved || point->kind != POINT_BREAK)
        return;
    const SourceLine *line = debuggee_locate(target->debuggee, point->address).line;
    placement->address = point->address;
    placement->path = line ? line->path : NULL;
    placement->line = line ? line->number : 0;
}

static void take_away(void *context, const DapBreakpoint *breakpoint)
{
    ProgramTarget *target = context;
    size_t kept = 0;
    VEC_EACH (placed, &target->points) {
        Point *point = point_of(target, placed);
        if (placed->breakpoint != breakpoint)
            target->points.items[kept++] = *placed;
        else if (point)
            points_remove(debug_session_points(target->session), point);
    }
    target->points.count = kept;
}

static char *evaluate_for_log(void *context, const char *expression, Error *error)
{
    ProgramTarget *target = context;
    FrameView view;
    DebugValue value;
    if (!frame_view_open(&view, target, 0, error))
        return NULL;
    bool has_value = frame_view_evaluate(&view, expression, FIELDS_AS_CONTENTS, &value, error);
    char *text = has_value ? printed_value(print_bare_value, &view.debuggee, &value, error) : NULL;
    frame_view_close(&view);
    return text;
}

/* A point that has been set in the debug console has no breakpoint, and always stops. */
static bool is_to_stop(void *context, const Point *point)
{
    const ProgramTarget *target = context;
    /* A log message belongs behind what the program has written so far. */
    console_flush(&target->debuggee->task->step->console);
    VEC_EACH (placed, &target->points)
        if (placed->number == point->number)
            return dap_breakpoint_reached(dap_breakpoints(target->adapter), placed->breakpoint);
    return true;
}

DapBreakpointOps program_breakpoint_ops(ProgramTarget *target)
{
    PointTable *points = debug_session_points(target->session);
    points->filter = is_to_stop;
    points->filter_context = target;
    return (DapBreakpointOps){.place = place, .remove = take_away, .evaluate = evaluate_for_log};
}

/* A program may fetch one module for each record, and the points in it outlast its deletion. */
void program_place_in_module(void *context, const Program *program)
{
    ProgramTarget *target = context;
    DapBreakpoints *all = dap_breakpoints(target->adapter);
    if (target->searched_through != all->last_id)
        map_free(&target->searched_modules);
    target->searched_through = all->last_id;
    bool is_new = false;
    map_add(&target->searched_modules, program->name, &is_new);
    if (is_new)
        dap_breakpoints_place(all);
}

void program_withdraw_deleted_breakpoints(ProgramTarget *target)
{
    /* Withdrawing a breakpoint changes the list, so the search begins anew after each. */
    for (size_t i = 0; i < target->points.count;) {
        const PlacedPoint *placed = &target->points.items[i++];
        if (point_of(target, placed))
            continue;
        dap_breakpoint_withdraw(dap_breakpoints(target->adapter), placed->breakpoint);
        i = 0;
    }
}
