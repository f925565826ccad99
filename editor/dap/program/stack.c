#include "editor/dap/program/stack.h"

#include "debugger/core/backtrace.h"
#include "editor/dap/program/disassembly.h"

enum { MOST_FRAMES = 1000 };

bool program_threads(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)arguments, (void)error;
    const ProgramTarget *target = context;
    json_t *threads = json_array();
    VEC_EACH (each, &target->space->scheduler.tasks) {
        Task *task = *each;
        if (task->ended && task != target->debuggee->task)
            continue;
        char state[TASK_STATE_TEXT_SIZE];
        scheduler_describe(task, state);
        json_t *name = task->waiting ? json_text_format("Task %u (%s) %s", task->number, task->name, state)
                                     : json_text_format("Task %u (%s)", task->number, task->name);
        json_array_append_new(threads, json_pack("{s:i, s:o}", "id", (int)task->number, "name", name));
    }
    json_object_set_new(body, "threads", threads);
    return true;
}

static bool select_task(ProgramTarget *target, unsigned number, Error *error)
{
    return number == target->debuggee->task->number || debug_session_select_task(target->session, number, error);
}

static bool open_view(FrameView *view, ProgramTarget *target, const ShownFrame *frame, Error *error)
{
    *view = (FrameView){
        .target = target, .frame = frame->id, .outer_cpu = frame->cpu, .former_task = target->debuggee->task->number};
    if (!select_task(target, frame->task, error))
        return false;
    view->debuggee = *target->debuggee;
    view->debuggee.cpu = frame->is_outer ? &view->outer_cpu : NULL;
    return true;
}

bool frame_view_open(FrameView *view, ProgramTarget *target, json_int_t frame, Error *error)
{
    if (frame == 0)
        return open_view(view, target, &(ShownFrame){.task = target->debuggee->task->number}, error);
    VEC_EACH (shown, &target->frames)
        if (shown->id == frame)
            return open_view(view, target, shown, error);
    return FAIL(error, "there is no frame %lld at this stop", frame);
}

/* Looking at a task must not change which is the next to run. */
void frame_view_close(FrameView *view)
{
    Error error = {0};
    select_task(view->target, view->former_task, &error);
    error_clear(&error);
}

DebugParser frame_view_parser(const FrameView *view, const char *text, Error *error)
{
    DebugParser parser = debug_session_parser(view->target->session, text, error);
    parser.debuggee = &view->debuggee;
    debug_parse_blanks(&parser);
    return parser;
}

bool frame_view_evaluate(const FrameView *view, const char *text, FieldReading reading, DebugValue *value, Error *error)
{
    DebugParser parser = frame_view_parser(view, text, error);
    return debug_parse_value(&parser, reading, value) && debug_parse_end(&parser);
}

const Abend *program_present_abend(const ProgramTarget *target)
{
    const StopEvent *stop = debug_session_latest_stop(target->session);
    const Debuggee *debuggee = target->debuggee;
    bool is_there = debuggee->task->number == target->stopped_task && debuggee_cpu(debuggee)->pc == stop->address;
    return is_there ? stop->abend : NULL;
}

/* A frame is named as "PAYROLL+000068 (CALC)", by the label before it or else by the name that its routine gives
 * itself. */
static json_t *frame_name(const Debuggee *debuggee, const CallFrame *frame)
{
    char place[ADDRESS_TEXT_SIZE];
    name_address(debuggee->task, frame->address, place);
    ProgramSymbol symbol;
    bool has_symbol = debuggee_symbol_before(debuggee, frame->address, &symbol);
    if (has_symbol && !(symbol.label && symbol.label->size > 0 && field_type_of_label(symbol.label).letter))
        return json_text_format("%s (%s)", place, symbol.name);
    if (frame->has_eye_catcher && !debuggee_locate(debuggee, frame->address).line)
        return json_text_format("%s (%s)", place, frame->eye_catcher);
    return json_text_format(debuggee_is_system_code(debuggee, frame->address) ? "%s (the system)" : "%s", place);
}

static json_t *show_frame(ProgramTarget *target, const CallFrame *frame, bool is_outer)
{
    const Debuggee *debuggee = target->debuggee;
    ShownFrame shown = {.id = dap_new_id(target->link),
                        .task = debuggee->task->number,
                        .is_outer = is_outer,
                        .cpu = *debuggee_cpu(debuggee)};
    shown.cpu.pc = frame->address;
    memcpy(shown.cpu.gpr, frame->gpr, sizeof frame->gpr);
    VEC_PUSH(&target->frames, shown);

    json_t *object =
        json_pack("{s:I, s:o, s:i, s:i, s:o}", "id", shown.id, "name", frame_name(debuggee, frame), "line", 0, "column",
                  0, "instructionPointerReference", dap_memory_reference((uint32_t)frame->address));
    uint32_t line = 0;
    json_t *source = program_source_at(target, (uint32_t)frame->address, &line);
    if (source)
        json_object_update_new(object, json_pack("{s:o, s:I, s:I}", "source", source, "line",
                                                 dap_line_for_editor(target->link, line), "column",
                                                 dap_column_for_editor(target->link, 1)));
    return object;
}

bool program_stack_trace(void *context, const json_t *arguments, json_t *body, Error *error)
{
    ProgramTarget *target = context;
    const Debuggee *debuggee = target->debuggee;
    FrameView view;
    ShownFrame innermost = {.task = (unsigned)json_member_integer(arguments, "threadId", debuggee->task->number)};
    if (!open_view(&view, target, &innermost, error))
        return false;
    const Abend *abend = program_present_abend(target);
    const Cpu *cpu = debuggee_cpu(debuggee);
    Backtrace backtrace = backtrace_collect(debuggee, cpu, abend ? abend->address : cpu->pc, MOST_FRAMES);
    /* A wild branch to address 0 from the outermost routine leaves no frame to be found. */
    if (backtrace.frames.count == 0)
        VEC_PUSH(&backtrace.frames, (CallFrame){0});

    json_t *frames = json_array();
    size_t first = (size_t)MAX(json_member_integer(arguments, "startFrame", 0), 0);
    json_int_t levels = json_member_integer(arguments, "levels", 0);
    for (size_t i = first; i < backtrace.frames.count && (levels <= 0 || i - first < (size_t)levels); i++)
        json_array_append_new(frames, show_frame(target, &backtrace.frames.items[i], i > 0));
    json_object_set_new(body, "stackFrames", frames);
    json_object_set_new(body, "totalFrames", json_integer((json_int_t)backtrace.frames.count));
    VEC_FREE(&backtrace.frames);
    frame_view_close(&view);
    return true;
}
