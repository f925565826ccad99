#include "editor/dap/adapter.h"

#include <string.h>

#include "editor/dap/capabilities.h"

/* While it waits for a request, the adapter asks so often whether the process has been told to end. */
enum { LOOK_EVERY_SECONDS = 1 };

typedef enum LaunchState {
    LAUNCH_AWAITED,
    LAUNCH_UNANSWERED, /* The program is being assembled and linked. */
    LAUNCH_RUNNING,    /* It has not stopped, though it may be waiting for the editor's breakpoints. */
    LAUNCH_STOPPED,
    LAUNCH_ENDED,
} LaunchState;

struct DapAdapter {
    DapLink *link;
    bool (*is_terminated)(void);
    DapBreakpoints breakpoints;
    const DapTarget *target;

    LaunchState state;
    json_t *launch_request;
    DapLaunch launch;

    bool is_initialized, has_asked_for_configuration, is_configured;
    bool is_quitting, editor_has_gone;
    json_t *disconnection; /* This request is answered last of all, when the program's files have been put in order. */
    bool wants_pause;
    DapResume resume;
};

/* A response must name a request. For a message whose number is unknown it names one that no editor will reach. */
enum { UNKNOWN_REQUEST = INT32_MAX };

/* The response carries the error if there is one. It releases the body. */
static void respond(DapAdapter *adapter, const json_t *request, json_t *body, const Error *error)
{
    const char *command = json_member_text(request, "command", "");
    json_int_t number = json_member_integer(request, "seq", UNKNOWN_REQUEST);
    json_t *response = json_pack("{s:s, s:I, s:b, s:o}", "type", "response", "request_seq", number, "success",
                                 !error->message, "command", json_text(command));
    if (error->message) {
        json_decref(body);
        /* The protocol has a word of its own for a request that came while the debuggee was running. */
        json_object_set_new(response, "message",
                            json_text(error->kind == ERROR_IN_USE ? "notStopped" : error->message));
        /* The text goes in by a variable, since braces in a format mean something. */
        body = json_pack("{s:{s:i, s:s, s:{s:o}, s:b}}", "error", "id", 1, "format", "{_text}", "variables", "_text",
                         json_text(error->message), "showUser", strcmp(command, "launch") == 0);
    }
    json_object_set_new(response, "body", body);
    dap_link_send(adapter->link, response);
}

static void succeed(DapAdapter *adapter, const json_t *request)
{
    respond(adapter, request, json_object(), &(Error){0});
}

static bool initialize(void *context, const json_t *arguments, json_t *body, Error *error)
{
    DapAdapter *adapter = context;
    if (strcmp(json_member_text(arguments, "pathFormat", "path"), "path") != 0)
        return FAIL(error, "only the pathFormat \"path\" is supported");
    dap_link_introduce(adapter->link, arguments);
    dap_add_capabilities(body);
    adapter->is_initialized = true;
    return true;
}

static bool refuse_attach(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)context, (void)arguments, (void)body;
    return FAIL(error, "attaching to a running program is not supported; use \"request\": \"launch\"");
}

static bool end_configuration(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)arguments, (void)body, (void)error;
    ((DapAdapter *)context)->is_configured = true;
    return true;
}

static bool list_one_thread(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)context, (void)arguments, (void)error;
    json_object_set_new(body, "threads", json_pack("[{s:i, s:s}]", "id", 1, "name", "main"));
    return true;
}

static bool pause_target(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)arguments, (void)body;
    DapAdapter *adapter = context;
    if (adapter->state != LAUNCH_RUNNING && adapter->state != LAUNCH_STOPPED)
        return FAIL(error, "no program is running");
    if (adapter->launch.no_debug)
        return FAIL(error, "the program is running without debugging");
    adapter->wants_pause = adapter->state == LAUNCH_RUNNING;
    return true;
}

static bool terminate(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)arguments, (void)body, (void)error;
    ((DapAdapter *)context)->is_quitting = true;
    return true;
}

static const DapRequestRow own_requests[] = {
    {"initialize", initialize, true},
    {"attach", refuse_attach, true},
    {"configurationDone", end_configuration, true},
    {"threads", list_one_thread, true},
    {"pause", pause_target, true},
    {"terminate", terminate, true},
    {0},
};

static const char *const breakpoint_commands[] = {
    [DAP_BREAK_LINE] = "setBreakpoints",
    [DAP_BREAK_FUNCTION] = "setFunctionBreakpoints",
    [DAP_BREAK_INSTRUCTION] = "setInstructionBreakpoints",
    [DAP_BREAK_DATA] = "setDataBreakpoints",
    [DAP_BREAK_EXCEPTION] = "setExceptionBreakpoints",
};

static const char *const resuming_commands[] = {
    [DAP_CONTINUE] = "continue", [DAP_STEP_IN] = "stepIn", [DAP_STEP_OVER] = "next", [DAP_STEP_OUT] = "stepOut"};

static bool require_stop(const DapAdapter *adapter, Error *error)
{
    if (adapter->state == LAUNCH_RUNNING)
        return FAIL_AS(error, ERROR_IN_USE, "the program is running; pause it first");
    return adapter->state == LAUNCH_STOPPED || FAIL(error, "no program is running");
}

static bool resume(DapAdapter *adapter, DapResumeKind kind, const json_t *arguments, json_t *body, Error *error)
{
    if (!require_stop(adapter, error))
        return false;
    adapter->state = LAUNCH_RUNNING;
    adapter->resume =
        (DapResume){.kind = kind,
                    .thread = (unsigned)json_member_integer(arguments, "threadId", 0),
                    .by_instruction = strcmp(json_member_text(arguments, "granularity", ""), "instruction") == 0};
    if (kind == DAP_CONTINUE)
        json_object_set_new(body, "allThreadsContinued", json_true());
    return true;
}

static const DapRequestRow *find_row(const DapRequestRow *rows, const char *command)
{
    for (const DapRequestRow *row = rows; row->command; row++)
        if (strcmp(row->command, command) == 0)
            return row;
    return NULL;
}

static bool carry_out(DapAdapter *adapter, const char *command, const json_t *arguments, json_t *body, Error *error)
{
    const DapTarget *target = adapter->target;
    const DapRequestRow *row = target ? find_row(target->requests, command) : NULL;
    if (row)
        return (row->while_running || require_stop(adapter, error)) &&
               row->handle(target->context, arguments, body, error);
    row = find_row(own_requests, command);
    if (row)
        return row->handle(adapter, arguments, body, error);
    for (unsigned kind = 0; kind < COUNT_OF(breakpoint_commands); kind++)
        if (strcmp(command, breakpoint_commands[kind]) == 0)
            return dap_breakpoints_set(&adapter->breakpoints, kind, arguments, body, error);
    for (unsigned kind = 0; kind < COUNT_OF(resuming_commands); kind++)
        if (strcmp(command, resuming_commands[kind]) == 0)
            return resume(adapter, kind, arguments, body, error);
    return FAIL(error, "the request '%s' is not supported%s", command,
                target ? "" : ", or needs a program that is running");
}

static bool begin_launch(DapAdapter *adapter, json_t *request, Error *error)
{
    if (adapter->state != LAUNCH_AWAITED)
        return FAIL(error, "a program has been launched already");
    if (!dap_launch_read(json_object_get(request, "arguments"), &adapter->launch, error))
        return false;
    json_decref(adapter->launch_request);
    adapter->launch_request = json_incref(request);
    adapter->state = LAUNCH_UNANSWERED;
    free(dap_link_take_errors(adapter->link));
    return true;
}

/* Answers a request, unless it is one whose answer has to wait. */
static void take_request(DapAdapter *adapter, json_t *request, Error *error)
{
    const char *command = json_member_text(request, "command", NULL);
    json_t *body = json_object();
    if (!command || strcmp(json_member_text(request, "type", ""), "request") != 0) {
        error_format(error, "a message to the adapter must have the type \"request\" and a command");
    } else if (strcmp(command, "disconnect") == 0) {
        adapter->disconnection = json_incref(request);
        adapter->editor_has_gone = true;
    } else if (strcmp(command, "launch") == 0) {
        begin_launch(adapter, request, error);
    } else if (carry_out(adapter, command, json_object_get(request, "arguments"), body, error)) {
        error_clear(error);
    }
    bool has_to_wait = request == adapter->launch_request || request == adapter->disconnection;
    if (!has_to_wait)
        respond(adapter, request, json_incref(body), error);
    json_decref(body);
}

/* Waits so many seconds at most for a message, and deals with it. Returns false if none has come. */
static bool serve_one(DapAdapter *adapter, int seconds)
{
    json_t *message = NULL;
    Error error = {0};
    switch (dap_link_receive(adapter->link, seconds, &message, &error)) {
    case RECEIVED_MESSAGE:
        take_request(adapter, message, &error);
        break;
    case RECEIVED_FAULT:
        respond(adapter, NULL, NULL, &error);
        break;
    case RECEIVED_END:
        adapter->editor_has_gone = true;
        break;
    case RECEIVED_NOTHING:
        return false;
    }
    json_decref(message);
    error_clear(&error);
    return true;
}

static bool has_editor(DapAdapter *adapter)
{
    if (adapter->is_terminated())
        adapter->editor_has_gone = true;
    return !adapter->editor_has_gone;
}

bool dap_is_quitting(DapAdapter *adapter)
{
    return adapter->is_quitting || !has_editor(adapter);
}

static void ask_for_configuration(DapAdapter *adapter)
{
    if (!adapter->has_asked_for_configuration)
        dap_send_event(adapter->link, "initialized", NULL);
    adapter->has_asked_for_configuration = true;
}

/*
 * Breakpoints can be verified at once only if they come behind the launch, which most editors send straight away. One
 * that sends nothing for a while is waiting to be asked for them first.
 */
const DapLaunch *dap_await_launch(DapAdapter *adapter)
{
    while (adapter->state != LAUNCH_UNANSWERED && has_editor(adapter)) {
        if (!serve_one(adapter, LOOK_EVERY_SECONDS) && adapter->is_initialized)
            ask_for_configuration(adapter);
    }
    adapter->is_quitting = false;
    return adapter->state == LAUNCH_UNANSWERED ? &adapter->launch : NULL;
}

/* An address means nothing in the next step of a job. */
static void withdraw_breakpoints_on_addresses(DapBreakpoints *all)
{
    for (size_t i = all->list.count; i > 0; i--) {
        DapBreakpoint *each = all->list.items[i - 1];
        if (each->kind == DAP_BREAK_DATA || each->kind == DAP_BREAK_INSTRUCTION || each->source_reference)
            dap_breakpoint_withdraw(all, each);
    }
}

static void answer_launch(DapAdapter *adapter)
{
    adapter->state = LAUNCH_RUNNING;
    ask_for_configuration(adapter);
    succeed(adapter, adapter->launch_request);
    /* Some editors have nothing to configure for a run without debugging, and do not say when they are done. */
    while (!adapter->is_configured && !adapter->launch.no_debug && !dap_is_quitting(adapter))
        serve_one(adapter, LOOK_EVERY_SECONDS);
}

void dap_attach(DapAdapter *adapter, const DapTarget *target)
{
    bool is_first = adapter->state == LAUNCH_UNANSWERED;
    if (!is_first)
        withdraw_breakpoints_on_addresses(&adapter->breakpoints);
    adapter->target = target;
    dap_breakpoints_give_to(&adapter->breakpoints, target->breakpoints, target->context);
    if (is_first)
        answer_launch(adapter);
}

void dap_detach(DapAdapter *adapter)
{
    dap_wake_by(adapter, NULL, NULL);
    adapter->target = NULL;
    adapter->breakpoints.ops = (DapBreakpointOps){0};
    dap_breakpoints_forget_stops(&adapter->breakpoints);
}

bool dap_poll(DapAdapter *adapter)
{
    /* At a stop, this can only have been called from within a request, which must be answered first. */
    while (dap_link_has_input(adapter->link) && adapter->state != LAUNCH_STOPPED && !adapter->editor_has_gone)
        serve_one(adapter, 0);
    return adapter->wants_pause;
}

void dap_wake_by(DapAdapter *adapter, DapWaker *wake, void *context)
{
    dap_link_wake_by(adapter->link, wake, context);
}

DapResume dap_stop(DapAdapter *adapter, const DapStop *stop)
{
    if (!dap_is_quitting(adapter)) {
        json_t *body =
            json_pack("{s:s, s:i, s:b, s:o*, s:o*}", "reason", stop->reason, "threadId", (int)stop->thread,
                      "allThreadsStopped", 1, "description", stop->description ? json_text(stop->description) : NULL,
                      "text", stop->text ? json_text(stop->text) : NULL);
        dap_breakpoints_explain_stop(&adapter->breakpoints, body);
        dap_send_event(adapter->link, "stopped", body);
    }
    dap_breakpoints_forget_stops(&adapter->breakpoints);
    adapter->wants_pause = false;
    adapter->state = LAUNCH_STOPPED;
    while (adapter->state == LAUNCH_STOPPED && !dap_is_quitting(adapter))
        serve_one(adapter, LOOK_EVERY_SECONDS);
    adapter->state = LAUNCH_RUNNING;
    return dap_is_quitting(adapter) ? (DapResume){.kind = DAP_QUIT} : adapter->resume;
}

void dap_leave_stop(DapAdapter *adapter)
{
    adapter->state = LAUNCH_RUNNING;
    adapter->resume = (DapResume){.kind = DAP_LEFT_BY_TARGET};
}

void dap_end_launch(DapAdapter *adapter, int exit_status, bool could_not_run)
{
    dap_detach(adapter);
    if (adapter->state == LAUNCH_UNANSWERED && could_not_run) {
        Error error = {0};
        char *lines = dap_link_take_errors(adapter->link);
        error_format(&error, "%s", *lines ? lines : "the program could not be run");
        respond(adapter, adapter->launch_request, NULL, &error);
        error_clear(&error);
        free(lines);
        adapter->state = LAUNCH_AWAITED;
        return;
    }
    /* Nothing has been run, as in a job that is only checked. */
    if (adapter->state == LAUNCH_UNANSWERED)
        answer_launch(adapter);
    adapter->state = LAUNCH_ENDED;
    dap_send_event(adapter->link, "exited", json_pack("{s:i}", "exitCode", exit_status));
    dap_send_event(adapter->link, "terminated", NULL);
}

DapBreakpoints *dap_breakpoints(DapAdapter *adapter)
{
    return &adapter->breakpoints;
}

DapLink *dap_link(DapAdapter *adapter)
{
    return adapter->link;
}

DapAdapter *dap_open(const DapStreams *streams, bool (*is_terminated)(void), Error *error)
{
    DapLink *link = dap_link_open(streams, error);
    if (!link)
        return NULL;
    DapAdapter *adapter = alloc_zeroed(1, sizeof *adapter);
    *adapter = (DapAdapter){.link = link, .is_terminated = is_terminated, .breakpoints.link = link};
    return adapter;
}

void dap_close(DapAdapter *adapter)
{
    if (adapter->disconnection)
        succeed(adapter, adapter->disconnection);
    json_decref(adapter->disconnection);
    json_decref(adapter->launch_request);
    dap_breakpoints_free(&adapter->breakpoints);
    dap_link_close(adapter->link);
    free(adapter);
}
