#include "editor/dap/macro/macro_views.h"

#include <string.h>

#include "editor/dap/references.h"
#include "support/file.h"

static const struct {
    const char *name, *hint;
    bool is_expensive; /* The editor leaves such a scope closed until the user opens it. */
} scopes[] = {
    [TRACE_PARAMETERS] = {.name = "Parameters", .hint = "arguments"},
    [TRACE_LOCALS] = {.name = "Locals", .hint = "locals"},
    [TRACE_GLOBALS] = {.name = "Globals"},
    [TRACE_UNDECLARED_GLOBALS] = {.name = "Globals not declared here", .is_expensive = true},
    [TRACE_SYSTEM_VARIABLES] = {.name = "System variables"},
    [TRACE_ORDINARY_SYMBOLS] = {.name = "Ordinary symbols", .is_expensive = true},
};

const LentSource *macro_views_source(const MacroViews *views, json_int_t reference)
{
    return reference >= 1 && (size_t)reference <= views->sources.count ? &views->sources.items[reference - 1] : NULL;
}

/* Each batch of inserted cards has the same path, so the texts are compared too. */
static bool level_is_in(const MacroViews *views, size_t level, const LentSource *source)
{
    if (strcmp(macro_trace_level(views->trace, level).path, source->path) != 0)
        return false;
    Bytes text = {0};
    macro_trace_file_text(views->trace, level, &text);
    bool same = text.count == source->text.count && !memcmp(text.items, source->text.items, text.count);
    VEC_FREE(&text);
    return same;
}

bool macro_views_is_in(const MacroViews *views, const LentSource *source)
{
    return level_is_in(views, 0, source);
}

static json_t *source_of_level(MacroViews *views, size_t level)
{
    const char *path = macro_trace_level(views->trace, level).path;
    json_t *file = dap_source_of_file(path);
    if (file)
        return file;
    size_t index = 0;
    while (index < views->sources.count && !level_is_in(views, level, &views->sources.items[index]))
        index++;
    if (index == views->sources.count) {
        LentSource source = {.path = alloc_string(path)};
        macro_trace_file_text(views->trace, level, &source.text);
        VEC_PUSH(&views->sources, source);
    }
    return json_pack("{so sI so}", "name", json_text(path_base(path)), "sourceReference", (json_int_t)index + 1,
                     "origin", json_text(path));
}

static json_t *name_of_level(const TraceLevel *level)
{
    switch (level->kind) {
    case TRACE_IN_MACRO:
        return json_text(level->macro);
    case TRACE_IN_COPY_MEMBER:
        return json_text_format("COPY %s", path_base(level->path));
    case TRACE_IN_INSERTED_CARDS:
        return json_text("AINSERT");
    case TRACE_IN_OPEN_CODE:
        break;
    }
    return json_text("open code");
}

typedef struct ViewPage {
    size_t start, end;
} ViewPage;

/* Returns the part of a list that a request asks for. Without a count, or with 0, that is all the rest. */
static ViewPage page_of(const json_t *arguments, const char *start_key, const char *count_key, size_t total)
{
    json_int_t start = json_member_integer(arguments, start_key, 0),
               count = json_member_integer(arguments, count_key, 0);
    size_t first = start > 0 ? MIN((size_t)start, total) : 0;
    return (ViewPage){first, count > 0 ? first + MIN((size_t)count, total - first) : total};
}

static bool show_threads(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)context, (void)arguments, (void)error;
    json_object_set_new(body, "threads", json_pack("[{si ss}]", "id", 1, "name", "Assembly"));
    return true;
}

/* A frame's id is 1 more than its level. */
static bool show_stack(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)error;
    MacroViews *views = context;
    size_t depth = macro_trace_depth(views->trace);
    ViewPage page = page_of(arguments, "startFrame", "levels", depth);
    json_t *frames = json_array();
    for (size_t i = page.start; i < page.end; i++) {
        const TraceLevel level = macro_trace_level(views->trace, i);
        json_array_append_new(frames, json_pack("{sI so so sI sI}", "id", (json_int_t)i + 1, "name",
                                                name_of_level(&level), "source", source_of_level(views, i), "line",
                                                dap_line_for_editor(views->link, level.line), "column",
                                                dap_column_for_editor(views->link, 1)));
    }
    json_object_set_new(body, "stackFrames", frames);
    json_object_set_new(body, "totalFrames", json_integer((json_int_t)depth));
    return true;
}

/* Without a frame, a request means the innermost. */
static bool find_level(const MacroViews *views, const json_t *arguments, size_t *level, Error *error)
{
    json_int_t id = json_member_integer(arguments, "frameId", 1);
    if (id < 1 || (size_t)id > macro_trace_depth(views->trace))
        return FAIL(error, "there is no frame %lld", id);
    *level = (size_t)id - 1;
    return true;
}

static json_int_t add_reference(MacroViews *views, MacroReference reference)
{
    VEC_PUSH(&views->references, reference);
    return (json_int_t)views->references.count;
}

/* Takes a value over until the assembly goes on. */
static const TracedValue *keep(MacroViews *views, TracedValue value)
{
    VEC_PUSH(&views->values, alloc_copy(&value, sizeof value));
    return VEC_LAST(&views->values);
}

static bool show_scopes(void *context, const json_t *arguments, json_t *body, Error *error)
{
    MacroViews *views = context;
    size_t level;
    if (!find_level(views, arguments, &level, error))
        return false;
    json_t *list = json_array();
    bool has_parameters = macro_trace_is_in_macro(views->trace, level);
    for (TraceScope scope = has_parameters ? TRACE_PARAMETERS : TRACE_LOCALS; scope < COUNT_OF(scopes); scope++) {
        json_int_t reference = add_reference(views, (MacroReference){.level = level, .scope = scope});
        json_array_append_new(list, json_pack("{ss ss* sI sb}", "name", scopes[scope].name, "presentationHint",
                                              scopes[scope].hint, "variablesReference", reference, "expensive",
                                              scopes[scope].is_expensive));
    }
    json_object_set_new(body, "scopes", list);
    return true;
}

/* Adds what a variable and the result of an expression have in common. The value must be a kept one, or part of one. */
static void describe(MacroViews *views, const TracedValue *value, const char *text_key, json_t *object)
{
    json_int_t reference = value->parts.count ? add_reference(views, (MacroReference){.value = value}) : 0;
    json_object_set_new(object, text_key, json_text(value->text));
    json_object_set_new(object, "type", json_text(value->type));
    json_object_set_new(object, "variablesReference", json_integer(reference));
    json_object_set_new(object, "presentationHint", json_pack("{s[s]}", "attributes", "readOnly"));
    if (value->is_array)
        json_object_set_new(object, "indexedVariables", json_integer((json_int_t)value->parts.count));
}

static bool show_variables(void *context, const json_t *arguments, json_t *body, Error *error)
{
    MacroViews *views = context;
    json_int_t number = json_member_integer(arguments, "variablesReference", 0);
    if (number < 1 || (size_t)number > views->references.count)
        return FAIL(error, "there are no variables with the reference %lld", number);
    MacroReference *reference = &views->references.items[number - 1];
    if (!reference->value)
        reference->value = keep(views, macro_trace_scope(views->trace, reference->level, reference->scope));
    const TracedValue *whole = reference->value;
    const char *unwanted = whole->is_array ? "named" : "indexed";
    bool is_wanted = strcmp(json_member_text(arguments, "filter", ""), unwanted) != 0;
    ViewPage page = page_of(arguments, "start", "count", is_wanted ? whole->parts.count : 0);
    json_t *list = json_array();
    for (size_t i = page.start; i < page.end; i++) {
        const TracedValue *part = &whole->parts.items[i];
        json_t *variable = json_pack("{so so}", "name", json_text(part->name), "evaluateName", json_text(part->name));
        describe(views, part, "value", variable);
        json_array_append_new(list, variable);
    }
    json_object_set_new(body, "variables", list);
    return true;
}

static bool show_expression(void *context, const json_t *arguments, json_t *body, Error *error)
{
    MacroViews *views = context;
    size_t level;
    TracedValue value;
    if (!find_level(views, arguments, &level, error) ||
        !macro_trace_evaluate(views->trace, level, json_member_text(arguments, "expression", ""), &value, error))
        return false;
    describe(views, keep(views, value), "result", body);
    return true;
}

/* The dataId of a SET symbol or an element is its name. */
static bool offer_data_breakpoint(void *context, const json_t *arguments, json_t *body, Error *error)
{
    MacroViews *views = context;
    const char *name = json_member_text(arguments, "name", "");
    TracedValue value = {0};
    bool is_known = macro_trace_evaluate(views->trace, 0, name, &value, error);
    bool can_change = is_known && !value.is_array && !strncmp(value.type, "SET", strlen("SET"));
    const char *refusal = is_known ? "only a SET symbol or one element of an array can be watched" : error->message;
    json_object_set_new(body, "dataId", json_text(can_change ? name : NULL));
    json_object_set_new(body, "description", json_text(can_change ? name : refusal));
    json_object_set_new(body, "accessTypes", json_pack("[s]", "write"));
    traced_value_free(&value);
    error_clear(error);
    return true;
}

static bool show_fault(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)arguments;
    const MacroViews *views = context;
    if (!views->fault)
        return FAIL(error, "the assembly has not stopped for an error");
    json_object_set_new(body, "exceptionId", json_text("assembly error"));
    json_object_set_new(body, "description", json_text(views->fault->message));
    json_object_set_new(body, "breakMode", json_text("always"));
    return true;
}

static bool show_source(void *context, const json_t *arguments, json_t *body, Error *error)
{
    json_int_t reference = json_member_integer(json_object_get(arguments, "source"), "sourceReference",
                                               json_member_integer(arguments, "sourceReference", 0));
    const LentSource *source = macro_views_source(context, reference);
    if (!source)
        return FAIL(error, "there is no source with the reference %lld", reference);
    json_object_set_new(body, "content", json_text_sized((const char *)source->text.items, source->text.count));
    json_object_set_new(body, "mimeType", json_text("text/x-hlasm"));
    return true;
}

const DapRequestRow macro_view_requests[] = {
    {.command = "threads", .handle = show_threads, .while_running = true},
    {.command = "stackTrace", .handle = show_stack},
    {.command = "scopes", .handle = show_scopes},
    {.command = "variables", .handle = show_variables},
    {.command = "evaluate", .handle = show_expression},
    {.command = "dataBreakpointInfo", .handle = offer_data_breakpoint},
    {.command = "exceptionInfo", .handle = show_fault},
    {.command = "source", .handle = show_source, .while_running = true},
    {0},
};

void macro_views_resume(MacroViews *views)
{
    VEC_EACH (value, &views->values) {
        traced_value_free(*value);
        free(*value);
    }
    VEC_FREE(&views->values);
    VEC_FREE(&views->references);
    views->fault = NULL;
}

void macro_views_free(MacroViews *views)
{
    macro_views_resume(views);
    VEC_EACH (source, &views->sources) {
        free(source->path);
        VEC_FREE(&source->text);
    }
    VEC_FREE(&views->sources);
}
