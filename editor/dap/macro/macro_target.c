#include "editor/dap/macro/macro_target.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "api/source.h"
#include "editor/dap/capabilities.h"
#include "editor/dap/macro/macro_views.h"
#include "support/file.h"

enum { ASSEMBLY_THREAD = 1 };

/* A watched symbol had this value before the current statement. */
typedef struct WatchedValue {
    unsigned breakpoint_id;
    char *text;
} WatchedValue;

typedef struct MacroTarget {
    MacroViews views; /* The views come first, since their handlers get the target's context. */
    DapAdapter *adapter;
    DapTarget target;
    bool is_attached;
    const char *step_reason; /* The step that is under way ends with this reason. It is null while none is. */
    size_t step_depth;       /* The step ends at the next statement that has no more levels than this. */
    VEC(WatchedValue) watched;
} MacroTarget;

static void place_on_line(const MacroTarget *target, DapBreakpoint *breakpoint)
{
    DapPlacement *placement = &breakpoint->placement;
    const LentSource *lent = macro_views_source(&target->views, breakpoint->source_reference);
    Bytes file = {0};
    if (breakpoint->source_reference && !lent) {
        error_format(&placement->reason, "this text is from an earlier session");
    } else if (lent || file_read(breakpoint->place, &file, &placement->reason)) {
        const Bytes *text = lent ? &lent->text : &file;
        placement->line = macro_trace_stopping_line(text->items, text->count, breakpoint->line);
        placement->verified = placement->line != 0;
        if (!placement->verified)
            error_format(&placement->reason, "there is no statement on or after this line");
    }
    VEC_FREE(&file);
}

static void place_breakpoint(void *context, DapBreakpoint *breakpoint)
{
    if (breakpoint->kind == DAP_BREAK_LINE)
        place_on_line(context, breakpoint);
    else if (breakpoint->kind == DAP_BREAK_INSTRUCTION)
        error_format(&breakpoint->placement.reason, "an assembly has no instructions to stop at");
    else
        breakpoint->placement.verified = true;
}

static char *evaluate_text(void *context, const char *expression, Error *error)
{
    const MacroTarget *target = context;
    TracedValue value = {0};
    char *text =
        macro_trace_evaluate(target->views.trace, 0, expression, &value, error) ? alloc_string(value.text) : NULL;
    traced_value_free(&value);
    return text;
}

/* Returns the value that a data breakpoint watches, or null if it has none at this level. */
static char *watched_text(MacroTarget *target, const DapBreakpoint *breakpoint)
{
    Error error = {0};
    char *text = evaluate_text(target, breakpoint->place, &error);
    error_clear(&error);
    return text;
}

/* Shows a line in the debug console, and frees it. */
static void print_line(const MacroTarget *target, char *line)
{
    dap_print(target->views.link, line);
    free(line);
}

/* Counts a hit if the breakpoint's condition holds, and tells whether to stop. A faulty condition stops too. */
static bool reach(MacroTarget *target, DapBreakpoint *breakpoint)
{
    Error error = {0};
    bool holds = true;
    if (breakpoint->condition && !macro_trace_test(target->views.trace, breakpoint->condition, &holds, &error)) {
        print_line(target,
                   alloc_format("The condition %s cannot be tested: %s\n", breakpoint->condition, error.message));
        error_clear(&error);
        return true;
    }
    return holds && dap_breakpoint_reached(dap_breakpoints(target->adapter), breakpoint);
}

static bool is_same_file(const char *path, const char *other_path)
{
    struct stat file, other;
    return !stat(path, &file) && !stat(other_path, &other) && file.st_dev == other.st_dev &&
           file.st_ino == other.st_ino;
}

static bool is_at(const MacroTarget *target, const DapBreakpoint *breakpoint)
{
    const MacroViews *views = &target->views;
    if (breakpoint->kind == DAP_BREAK_FUNCTION) {
        const char *macro = macro_trace_entered_macro(views->trace);
        return macro && !strcasecmp(macro, breakpoint->place);
    }
    const TraceLevel here = macro_trace_level(views->trace, 0);
    if (breakpoint->kind != DAP_BREAK_LINE || breakpoint->placement.line != here.line)
        return false;
    const LentSource *lent = macro_views_source(views, breakpoint->source_reference);
    return lent ? macro_views_is_in(views, lent) : is_same_file(here.path, breakpoint->place);
}

/* Returns the reason to stop for the breakpoints on the current statement, or null. Each of them counts its hit. */
static const char *reach_breakpoints(MacroTarget *target)
{
    const char *reason = NULL;
    VEC_EACH (breakpoint, &dap_breakpoints(target->adapter)->list)
        if ((*breakpoint)->placement.verified && is_at(target, *breakpoint) && reach(target, *breakpoint))
            reason = (*breakpoint)->kind == DAP_BREAK_FUNCTION ? "function breakpoint" : "breakpoint";
    return reason;
}

static void forget_watched_values(MacroTarget *target)
{
    VEC_EACH (value, &target->watched)
        free(value->text);
    target->watched.count = 0;
}

static void note_watched_values(MacroTarget *target)
{
    forget_watched_values(target);
    VEC_EACH (breakpoint, &dap_breakpoints(target->adapter)->list) {
        bool is_watch = (*breakpoint)->kind == DAP_BREAK_DATA && (*breakpoint)->placement.verified;
        char *text = is_watch ? watched_text(target, *breakpoint) : NULL;
        if (text)
            VEC_PUSH(&target->watched, (WatchedValue){.breakpoint_id = (*breakpoint)->id, .text = text});
    }
}

static bool reach_if_changed(MacroTarget *target, DapBreakpoint *breakpoint, const char *old_text)
{
    char *text = watched_text(target, breakpoint);
    bool stops = text && strcmp(text, old_text) != 0 && reach(target, breakpoint);
    if (stops)
        print_line(target, alloc_format("%s has changed from %s to %s\n", breakpoint->place, old_text, text));
    free(text);
    return stops;
}

/* Tells whether to stop because the statement has changed a watched value. */
static bool reach_watches(MacroTarget *target)
{
    bool stops = false;
    VEC_EACH (old, &target->watched)
        VEC_EACH (breakpoint, &dap_breakpoints(target->adapter)->list)
            if ((*breakpoint)->id == old->breakpoint_id && reach_if_changed(target, *breakpoint, old->text))
                stops = true;
    forget_watched_values(target);
    return stops;
}

/* Tells whether to stop for a new error, and gives the views the first one. Any error ends a step. */
static bool reach_errors(MacroTarget *target)
{
    const Diagnostic *first = NULL;
    for (const Diagnostic *diagnostic; (diagnostic = macro_trace_take_diagnostic(target->views.trace));)
        if (!first && diagnostic->severity >= SEVERITY_ERROR)
            first = diagnostic;
    if (!first)
        return false;
    bool stops = target->step_reason != NULL;
    VEC_EACH (breakpoint, &dap_breakpoints(target->adapter)->list)
        if ((*breakpoint)->kind == DAP_BREAK_EXCEPTION && !strcmp((*breakpoint)->place, DAP_FILTER_CAUGHT))
            stops = reach(target, *breakpoint) || stops;
    target->views.fault = stops ? first : NULL;
    return stops;
}

static void stop(MacroTarget *target, const char *reason)
{
    const Diagnostic *fault = target->views.fault;
    const DapStop where = {.reason = reason, .text = fault ? fault->message : NULL, .thread = ASSEMBLY_THREAD};
    DapResumeKind kind = dap_stop(target->adapter, &where).kind;
    macro_views_resume(&target->views);
    size_t depth = macro_trace_depth(target->views.trace);
    if (kind == DAP_STEP_IN)
        target->step_depth = SIZE_MAX;
    else
        target->step_depth = kind == DAP_STEP_OUT ? depth - 1 : depth;
    /* A step out of open code goes on to the end. */
    target->step_reason = kind != DAP_CONTINUE && target->step_depth > 0 ? "step" : NULL;
}

/* The launch counts as a success only from here on, so that a wrong option can still fail it. */
static void attach(MacroTarget *target)
{
    if (!target->is_attached)
        dap_attach(target->adapter, &target->target);
    target->is_attached = true;
}

static bool before_statement(void *context, MacroTrace *trace)
{
    MacroTarget *target = context;
    target->views.trace = trace;
    attach(target);
    bool is_paused = dap_poll(target->adapter);
    if (dap_is_quitting(target->adapter))
        return false;
    const char *reason = reach_breakpoints(target);
    /* A fault in the operands of a macro call shows at the macro's first statement. */
    if (reach_errors(target))
        reason = "exception";
    if (!reason && macro_trace_depth(trace) <= target->step_depth)
        reason = target->step_reason;
    if (reason || is_paused)
        stop(target, reason ? reason : "pause");
    note_watched_values(target);
    return !dap_is_quitting(target->adapter);
}

static bool after_statement(void *context, MacroTrace *trace)
{
    MacroTarget *target = context;
    char *generated = target->step_reason ? macro_trace_generated(trace) : NULL;
    if (generated)
        print_line(target, alloc_format("+%s\n", generated));
    free(generated);
    bool has_changed = reach_watches(target), has_failed = reach_errors(target);
    if (has_changed || has_failed)
        stop(target, has_failed ? "exception" : "data breakpoint");
    return !dap_is_quitting(target->adapter);
}

static bool keep_nothing(void *context, const Assembly *assembly, Error *error)
{
    (void)context, (void)assembly, (void)error;
    return true;
}

bool dap_trace_macros(DapAdapter *adapter, const RunOptions *options, bool stop_on_entry, Severity *severity,
                      Error *error)
{
    MacroTarget target = {
        .views = {.link = dap_link(adapter)},
        .adapter = adapter,
        .target = {.context = &target,
                   .requests = macro_view_requests,
                   .breakpoints = {.place = place_breakpoint, .evaluate = evaluate_text}},
        .step_reason = stop_on_entry ? "entry" : NULL,
        .step_depth = SIZE_MAX,
    };
    const MacroTracer tracer = {&target, before_statement, after_statement};
    const SourceReceiver receiver = {.receive = keep_nothing, .tracer = &tracer};
    RunOptions writing_nothing = *options;
    writing_nothing.writes_punched_files = false;

    const char *path = options->files.items[0];
    Bytes source = {0};
    Assembly *assembly = NULL;
    if (source_read(options->host, path, &source, error))
        assembly =
            source_assemble_for(&receiver, &writing_nothing, SOURCE_TO_DECK, path, span_of_bytes(&source), error);
    bool ok = assembly && (target.is_attached || FAIL(error, "%s has no statement to trace", path));
    if (ok)
        *severity = assembly->severity;
    if (target.is_attached)
        dap_detach(adapter);
    assembly_free(assembly);
    VEC_FREE(&source);
    forget_watched_values(&target);
    VEC_FREE(&target.watched);
    macro_views_free(&target.views);
    return ok;
}
