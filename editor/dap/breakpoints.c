#include "editor/dap/breakpoints.h"

#include <string.h>

/* Returns a member that is a text with more than blanks in it, or null. */
static const char *given_text(const json_t *request, const char *key)
{
    const char *text = json_member_text(request, key, "");
    return text[strspn(text, " \t\r\n")] ? text : NULL;
}

/* Returns the protocol's Breakpoint. */
static json_t *describe(const DapBreakpoints *all, const DapBreakpoint *breakpoint)
{
    const DapPlacement *placement = &breakpoint->placement;
    json_t *object = json_pack("{s:i, s:b}", "id", (int)breakpoint->id, "verified", placement->verified);
    const Error *reason = breakpoint->fault.message ? &breakpoint->fault : &placement->reason;
    if (!placement->verified) {
        bool is_pending = !reason->message || reason->kind == ERROR_NOT_FOUND;
        json_object_set_new(object, "reason", json_string(is_pending ? "pending" : "failed"));
        json_object_set_new(object, "message", json_text(reason->message ? reason->message : "its code is not loaded"));
    }
    /* The editor's own spelling of the path is the one by which it knows the file. */
    if (breakpoint->kind == DAP_BREAK_LINE)
        json_object_set(object, "source", json_object_get(breakpoint->request, "source"));
    else if (placement->path)
        json_object_set_new(object, "source", dap_source_of_file(placement->path));
    uint32_t line = placement->line ? placement->line : breakpoint->line;
    if (line && json_object_get(object, "source"))
        json_object_set_new(object, "line", json_integer(dap_line_for_editor(all->link, line)));
    if (placement->address)
        json_object_set_new(object, "instructionReference", dap_memory_reference(placement->address));
    return object;
}

/* Returns whether the breakpoint differs from what the editor has been told. */
static bool place(DapBreakpoints *all, DapBreakpoint *breakpoint)
{
    DapPlacement *placement = &breakpoint->placement;
    error_clear(&placement->reason);
    const DapPlacement former = *placement;
    *placement = (DapPlacement){0};
    if (all->ops.place && !breakpoint->fault.message)
        all->ops.place(all->context, breakpoint);
    /* Code that has left storage still has its breakpoints when it comes back. */
    if (former.verified && !placement->verified) {
        error_clear(&placement->reason);
        *placement = former;
    }
    json_t *description = describe(all, breakpoint);
    bool has_changed = !json_equal(description, breakpoint->reported);
    json_decref(breakpoint->reported);
    breakpoint->reported = description;
    return has_changed;
}

static void announce(DapBreakpoints *all, const DapBreakpoint *breakpoint, const char *reason)
{
    dap_send_event(all->link, "breakpoint",
                   json_pack("{s:s, s:O}", "reason", reason, "breakpoint", breakpoint->reported));
}

void dap_breakpoints_place(DapBreakpoints *all)
{
    VEC_EACH (each, &all->list)
        if (place(all, *each))
            announce(all, *each, "changed");
}

void dap_breakpoints_give_to(DapBreakpoints *all, DapBreakpointOps ops, void *context)
{
    all->ops = ops;
    all->context = context;
    VEC_EACH (each, &all->list)
        (*each)->placement.verified = false;
    dap_breakpoints_place(all);
}

static void discard(DapBreakpoints *all, DapBreakpoint *breakpoint)
{
    if (all->ops.remove && !breakpoint->fault.message)
        all->ops.remove(all->context, breakpoint);
    VEC_DROP(&all->list, breakpoint);
    error_clear(&breakpoint->placement.reason);
    error_clear(&breakpoint->fault);
    json_decref(breakpoint->request);
    json_decref(breakpoint->reported);
    free(breakpoint);
}

void dap_breakpoint_withdraw(DapBreakpoints *all, DapBreakpoint *breakpoint)
{
    announce(all, breakpoint, "removed");
    discard(all, breakpoint);
}

void dap_breakpoints_free(DapBreakpoints *all)
{
    while (all->list.count > 0)
        discard(all, VEC_LAST(&all->list));
    VEC_FREE(&all->list);
}

/* Returns the member of a request that names the place, for each kind but a line. */
static const char *place_key(DapBreakpointKind kind)
{
    static const char *const keys[] = {[DAP_BREAK_FUNCTION] = "name",
                                       [DAP_BREAK_INSTRUCTION] = "instructionReference",
                                       [DAP_BREAK_DATA] = "dataId",
                                       [DAP_BREAK_EXCEPTION] = "filterId"};
    return keys[kind];
}

static bool read_request(const DapBreakpoints *all, DapBreakpoint *breakpoint, Error *error)
{
    const json_t *request = breakpoint->request, *source = json_object_get(request, "source");
    breakpoint->condition = given_text(request, "condition");
    breakpoint->log_message = given_text(request, "logMessage");
    breakpoint->offset = json_member_integer(request, "offset", 0);
    if (breakpoint->kind == DAP_BREAK_LINE) {
        breakpoint->place = json_member_text(source, "path", "");
        breakpoint->source_reference = json_member_integer(source, "sourceReference", 0);
        breakpoint->line = dap_line_from_editor(all->link, json_member_integer(request, "line", -1));
        if (breakpoint->line == 0)
            return FAIL(error, "the breakpoint has no valid line");
    } else {
        breakpoint->place = json_member_text(request, place_key(breakpoint->kind), "");
        if (!*breakpoint->place)
            return FAIL(error, "the breakpoint has no %s", place_key(breakpoint->kind));
    }
    if (strcmp(json_member_text(request, "accessType", "write"), "write") != 0)
        return FAIL(error, "a data breakpoint can stop only when the value changes, and not when it is read");
    return hit_condition_parse(given_text(request, "hitCondition"), &breakpoint->hit_condition, error);
}

static DapBreakpoint *add(DapBreakpoints *all, DapBreakpointKind kind, json_t *request)
{
    DapBreakpoint *breakpoint = alloc_zeroed(1, sizeof *breakpoint);
    *breakpoint = (DapBreakpoint){.id = ++all->last_id, .kind = kind, .request = json_incref(request)};
    read_request(all, breakpoint, &breakpoint->fault);
    VEC_PUSH(&all->list, breakpoint);
    place(all, breakpoint);
    return breakpoint;
}

/* Returns an object for each breakpoint that the arguments ask for, with its source if it is on a line. */
static json_t *list_requests(DapBreakpointKind kind, const json_t *arguments)
{
    json_t *requests = json_array(), *item = NULL;
    const json_t *given = json_object_get(arguments, kind == DAP_BREAK_EXCEPTION ? "filters" : "breakpoints");
    /* Older editors send bare line numbers. */
    if (!given && kind == DAP_BREAK_LINE)
        given = json_object_get(arguments, "lines");
    size_t index = 0;
    json_array_foreach (given, index, item) {
        json_t *request = json_is_object(item) ? json_copy(item)
                                               : json_pack("{s:O}", kind == DAP_BREAK_LINE ? "line" : "filterId", item);
        if (kind == DAP_BREAK_LINE)
            json_object_set(request, "source", json_object_get(arguments, "source"));
        json_array_append_new(requests, request);
    }
    return requests;
}

static bool is_replaced(const DapBreakpoint *breakpoint, DapBreakpointKind kind, const json_t *source)
{
    if (breakpoint->kind != kind || kind != DAP_BREAK_LINE)
        return breakpoint->kind == kind;
    json_int_t reference = json_member_integer(source, "sourceReference", 0);
    return breakpoint->source_reference == reference &&
           (reference != 0 || strcmp(breakpoint->place, json_member_text(source, "path", "")) == 0);
}

/* Puts a breakpoint into the first free place of `chosen` that asks for it. Returns false if there is none. */
static bool keep(DapBreakpoint *breakpoint, const json_t *requests, DapBreakpoint **chosen)
{
    for (size_t i = 0; i < json_array_size(requests); i++) {
        if (!chosen[i] && json_equal(json_array_get(requests, i), breakpoint->request)) {
            chosen[i] = breakpoint;
            return true;
        }
    }
    return false;
}

bool dap_breakpoints_set(DapBreakpoints *all, DapBreakpointKind kind, const json_t *arguments, json_t *body,
                         Error *error)
{
    const json_t *source = json_object_get(arguments, "source");
    if (kind == DAP_BREAK_LINE && !given_text(source, "path") && !json_member_integer(source, "sourceReference", 0))
        return FAIL(error, "the request has no source with a path or a sourceReference");
    json_t *requests = list_requests(kind, arguments), *answers = json_array();
    size_t count = json_array_size(requests);
    DapBreakpoint **chosen = alloc_zeroed(count, sizeof(DapBreakpoint *));
    for (size_t i = all->list.count; i > 0; i--) {
        DapBreakpoint *old = all->list.items[i - 1];
        if (is_replaced(old, kind, source) && !keep(old, requests, chosen))
            discard(all, old);
    }
    for (size_t i = 0; i < count; i++) {
        if (!chosen[i])
            chosen[i] = add(all, kind, json_array_get(requests, i));
        json_array_append(answers, chosen[i]->reported);
    }
    json_object_set_new(body, "breakpoints", answers);
    json_decref(requests);
    free(chosen);
    return true;
}

/* Appends the value of an expression, or in angle brackets why it has none. */
static void append_value(const DapBreakpoints *all, const char *expression, Bytes *text)
{
    Error error = {0};
    char *value = all->ops.evaluate(all->context, expression, &error);
    if (!value)
        value = alloc_format("<%s>", error.message);
    bytes_append(text, value, strlen(value));
    free(value);
    error_clear(&error);
}

static void log_message(const DapBreakpoints *all, const char *message)
{
    Bytes text = {0};
    for (const char *at = message; *at; at++) {
        const char *closing = *at == '{' ? strchr(at, '}') : NULL;
        if (!closing) {
            VEC_PUSH(&text, (uint8_t)*at);
            continue;
        }
        char *expression = alloc_format("%.*s", (int)(closing - at - 1), at + 1);
        append_value(all, expression, &text);
        free(expression);
        at = closing;
    }
    bytes_append(&text, "\n", sizeof "\n");
    dap_print(all->link, (const char *)text.items);
    VEC_FREE(&text);
}

bool dap_breakpoint_reached(DapBreakpoints *all, DapBreakpoint *breakpoint)
{
    if (!hit_condition_holds(breakpoint->hit_condition, ++breakpoint->hits))
        return false;
    if (breakpoint->log_message) {
        log_message(all, breakpoint->log_message);
        return false;
    }
    breakpoint->has_stopped = true;
    return true;
}

void dap_breakpoints_forget_stops(DapBreakpoints *all)
{
    VEC_EACH (each, &all->list)
        (*each)->has_stopped = false;
}

void dap_breakpoints_explain_stop(const DapBreakpoints *all, json_t *stopped)
{
    static const char *const reasons[] = {[DAP_BREAK_FUNCTION] = "function breakpoint",
                                          [DAP_BREAK_INSTRUCTION] = "instruction breakpoint",
                                          [DAP_BREAK_DATA] = "data breakpoint",
                                          [DAP_BREAK_EXCEPTION] = NULL};
    json_t *ids = json_array();
    VEC_EACH (each, &all->list) {
        if (!(*each)->has_stopped)
            continue;
        json_array_append_new(ids, json_integer((*each)->id));
        if (reasons[(*each)->kind] && strcmp(json_member_text(stopped, "reason", ""), "breakpoint") == 0)
            json_object_set_new(stopped, "reason", json_string(reasons[(*each)->kind]));
    }
    if (json_array_size(ids) > 0)
        json_object_set(stopped, "hitBreakpointIds", ids);
    json_decref(ids);
}
