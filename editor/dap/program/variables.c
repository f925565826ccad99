#include "editor/dap/program/variables.h"

#include "debugger/core/assignment.h"
#include "editor/dap/program/printed_text.h"
#include "editor/dap/program/scopes.h"
#include "runtime/storage.h"

/* An editor that does not ask for a table page by page gets no more than so many elements. */
enum { MOST_ELEMENTS = 10000 };

static json_int_t add_group(const FrameView *view, VariableGroup group)
{
    if (group.kind == GROUP_NONE)
        return 0;
    group.id = dap_new_id(view->target->link);
    group.frame = view->frame;
    VEC_PUSH(&view->target->groups, group);
    return group.id;
}

/* Finds the group that a request names, and opens a view of its frame. */
static bool open_group(ProgramTarget *target, const json_t *arguments, VariableGroup *group, FrameView *view,
                       Error *error)
{
    json_int_t id = json_member_integer(arguments, "variablesReference", 0);
    VEC_EACH (each, &target->groups) {
        if (each->id != id)
            continue;
        *group = *each;
        return frame_view_open(view, target, group->frame, error);
    }
    return FAIL(error, "there are no variables with the reference %lld at this stop", id);
}

static bool open_frame(ProgramTarget *target, const json_t *arguments, FrameView *view, Error *error)
{
    return frame_view_open(view, target, json_member_integer(arguments, "frameId", 0), error);
}

bool program_scopes(void *context, const json_t *arguments, json_t *body, Error *error)
{
    static const struct {
        VariableGroupKind kind;
        const char *name, *hint;
    } scopes[] = {{GROUP_OPERANDS, "Operands", "arguments"},
                  {GROUP_FIELDS, "Fields", "locals"},
                  {GROUP_DSECTS, "DSECTs", NULL},
                  {GROUP_REGISTERS, "Registers", "registers"},
                  {GROUP_DATA_SETS, "Data sets", NULL}};
    FrameView view;
    if (!open_frame(context, arguments, &view, error))
        return false;
    /* The scopes stay the same from line to line, even when one is empty, so that the editor keeps them unfolded. */
    bool has_labels = debuggee_locate(&view.debuggee, debuggee_cpu(&view.debuggee)->pc).table != NULL;
    json_t *list = json_array();
    for (size_t i = 0; i < COUNT_OF(scopes); i++)
        if (has_labels || (scopes[i].kind != GROUP_FIELDS && scopes[i].kind != GROUP_DSECTS))
            json_array_append_new(list,
                                  json_pack("{s:s, s:s*, s:I, s:b}", "name", scopes[i].name, "presentationHint",
                                            scopes[i].hint, "variablesReference",
                                            add_group(&view, (VariableGroup){.kind = scopes[i].kind}), "expensive", 0));
    json_object_set_new(body, "scopes", list);
    frame_view_close(&view);
    return true;
}

/* Returns the text that the editor shows for a variable, or null if the guest does not have its storage. Free it. */
static char *shown_text(const FrameView *view, const ProgramVariable *variable, Error *error)
{
    if (!variable->has_value)
        return alloc_string(variable->summary);
    char *value = printed_value(print_value, &view->debuggee, &variable->value, error);
    if (!value || !variable->summary)
        return value;
    char *both = alloc_format("%s (%s)", value, variable->summary);
    free(value);
    return both;
}

/* Fails for a constant, and for a register of a routine that has made a call, which is only a copy. */
static bool check_changeable(const FrameView *view, const DebugValue *value, Error *error)
{
    if (value->kind == VALUE_REGISTER && frame_view_is_outer(view))
        return FAIL(error, "that is a caller's register, as it was saved; only the innermost frame has the real one");
    return value->kind != VALUE_CONSTANT || FAIL(error, "that is not in the program's storage");
}

/* Gives the address of a variable's own storage, or that at which a register or a number points. */
static bool address_of(const FrameView *view, const ProgramVariable *variable, uint32_t *address)
{
    const DebugValue *value = variable->has_value ? &variable->value : &variable->children.value;
    NamedRegisterKind kind = value->reg.kind;
    bool points = value->kind == VALUE_REGISTER ? kind == REGISTER_R || kind == REGISTER_G || kind == REGISTER_PC
                                                : value->kind != VALUE_CONSTANT;
    bool is_heading = !variable->has_value && !variable->expression && variable->children.kind != GROUP_TABLE;
    Error error = {0};
    bool has_address = points && !is_heading && debug_value_address(&view->debuggee, value, address, &error);
    error_clear(&error);
    return has_address && storage_read(view->debuggee.task->m, *address, 1);
}

/* Adds what the protocol's Variable and the answers about one have in common. They differ in the key of the text. */
static void describe(const FrameView *view, const ProgramVariable *variable, const char *key, json_t *object)
{
    Error error = {0};
    char *text = shown_text(view, variable, &error);
    json_object_set_new(object, key, text ? json_text(text) : json_text_format("<%s>", error.message));
    free(text);
    error_clear(&error);

    if (variable->has_value && variable->value.kind == VALUE_STORAGE) {
        char type[TYPE_TEXT_SIZE];
        program_type_text(variable->value.type, type);
        json_object_set_new(object, "type", json_string(type));
    }
    uint32_t address = 0;
    if (address_of(view, variable, &address))
        json_object_set_new(object, "memoryReference", dap_memory_reference(address));
    json_object_set_new(object, "variablesReference", json_integer(add_group(view, variable->children)));
    if (variable->children.count > 0)
        json_object_set_new(object, "indexedVariables", json_integer(variable->children.count));
}

static json_t *variable_object(const FrameView *view, const ProgramVariable *variable)
{
    json_t *object = json_pack("{s:o}", "name", json_text(variable->name));
    describe(view, variable, "value", object);
    if (variable->expression)
        json_object_set_new(object, "evaluateName", json_text(variable->expression));
    Error error = {0};
    if (!variable->has_value || !check_changeable(view, &variable->value, &error))
        json_object_set_new(object, "presentationHint", json_pack("{s:[s]}", "attributes", "readOnly"));
    error_clear(&error);
    return object;
}

static uint32_t bounded_member(const json_t *arguments, const char *key)
{
    return (uint32_t)MIN(MAX(json_member_integer(arguments, key, 0), 0), INT32_MAX);
}

bool program_variables(void *context, const json_t *arguments, json_t *body, Error *error)
{
    VariableGroup group;
    FrameView view;
    if (!open_group(context, arguments, &group, &view, error))
        return false;
    bool is_indexed = group.count > 0;
    uint32_t first = bounded_member(arguments, "start"), most = bounded_member(arguments, "count");
    if (most == 0 || most > MOST_ELEMENTS)
        most = is_indexed ? MOST_ELEMENTS : INT32_MAX;
    if (strcmp(json_member_text(arguments, "filter", ""), is_indexed ? "named" : "indexed") == 0)
        most = 0;

    ProgramVariables variables = program_list_variables(&view, &group, first, most);
    json_t *list = json_array();
    for (size_t i = is_indexed ? 0 : first; i < variables.count && json_array_size(list) < most; i++)
        json_array_append_new(list, variable_object(&view, &variables.items[i]));
    json_object_set_new(body, "variables", list);
    program_variables_free(&variables);
    frame_view_close(&view);
    return true;
}

/* Returns the index in an element's name, "[12]", or in that of a piece, "+00C0". */
static uint32_t index_in_name(const VariableGroup *group, const char *name)
{
    if (!*name)
        return 0;
    if (group->kind == GROUP_PIECES)
        return (uint32_t)(strtoul(name + 1, NULL, 16) / PIECE_BYTES);
    return (uint32_t)strtoul(name + 1, NULL, 10);
}

static bool find_variable(const FrameView *view, const VariableGroup *group, const char *name, ProgramVariable *found,
                          Error *error)
{
    ProgramVariables variables = program_list_variables(view, group, index_in_name(group, name), 1);
    *found = (ProgramVariable){0};
    for (size_t i = 0; i < variables.count && !found->name; i++) {
        if (strcmp(variables.items[i].name, name) != 0)
            continue;
        *found = variables.items[i];
        variables.items[i] = (ProgramVariable){0};
    }
    program_variables_free(&variables);
    return found->name || FAIL(error, "there is no variable named %s here", name);
}

static bool evaluate(const FrameView *view, const char *expression, FieldReading reading, ProgramVariable *variable,
                     Error *error)
{
    DebugValue value;
    if (!frame_view_evaluate(view, expression, reading, &value, error))
        return false;
    *variable = program_variable_of(view, expression, &value);
    return true;
}

bool program_evaluate_expression(void *context, const json_t *arguments, json_t *body, Error *error)
{
    FrameView view;
    if (!open_frame(context, arguments, &view, error))
        return false;
    ProgramVariable variable = {0};
    bool has_value =
        evaluate(&view, json_member_text(arguments, "expression", ""), FIELDS_AS_CONTENTS, &variable, error);
    if (has_value && variable.value.kind == VALUE_STORAGE)
        has_value = debug_value_bytes(&view.debuggee, &variable.value, error) != NULL;
    if (has_value)
        describe(&view, &variable, "result", body);
    program_variable_free(&variable);
    frame_view_close(&view);
    return has_value;
}

/* Returns the length of the constant with which a shown value begins, as PL3'1400' X'01400F' does, or else 0. */
static size_t first_constant_length(const char *text)
{
    const char *opening = strchr(text, '\''), *closing = opening ? debug_closing_quote(opening) : NULL;
    return closing ? (size_t)(closing + 1 - text) : 0;
}

/*
 * An editor offers the whole of a shown value for editing, and that may be several readings of the same bytes. Returns
 * the one that the user has changed, or else all that has been typed. The caller frees it.
 */
static char *edited_part(const char *shown, const char *typed)
{
    size_t shown_first = first_constant_length(shown), typed_first = first_constant_length(typed);
    if (shown_first == 0 || typed_first == 0)
        return alloc_string(typed);
    if (strcmp(shown + shown_first, typed + typed_first) == 0)
        return alloc_format("%.*s", (int)typed_first, typed);
    bool has_second = typed[typed_first] == ' ' && shown[shown_first] == ' ';
    if (!has_second || shown_first != typed_first || strncmp(shown, typed, shown_first) != 0)
        return alloc_string(typed);
    const char *second = typed + typed_first + 1;
    size_t length = strcspn(second, " ");
    bool is_rest_unchanged = strcmp(second + length, strchrnul(shown + shown_first + 1, ' ')) == 0;
    return is_rest_unchanged ? alloc_format("%.*s", (int)length, second) : alloc_string(typed);
}

static bool assign(const FrameView *view, const ProgramVariable *variable, const json_t *arguments, Error *error)
{
    if (!variable->has_value)
        return FAIL(error, "only a single field or register can be set");
    char *shown = check_changeable(view, &variable->value, error) ? shown_text(view, variable, error) : NULL;
    if (!shown)
        return false;
    char *text = edited_part(shown, json_member_text(arguments, "value", ""));
    DebugParser parser = frame_view_parser(view, text, error);
    bool assigned = debug_parse_and_assign(&parser, &variable->value);
    free(text);
    free(shown);
    if (!assigned)
        return false;
    program_note_change(view->target);
    if (debug_value_is_pc(&variable->value))
        program_note_move(view->target);
    return true;
}

bool program_set_variable(void *context, const json_t *arguments, json_t *body, Error *error)
{
    VariableGroup group;
    FrameView view;
    if (!open_group(context, arguments, &group, &view, error))
        return false;
    ProgramVariable variable;
    const char *name = json_member_text(arguments, "name", "");
    bool assigned = find_variable(&view, &group, name, &variable, error) && assign(&view, &variable, arguments, error);
    program_variable_free(&variable);
    /* What is said beside the value may have changed too. */
    if (assigned && find_variable(&view, &group, name, &variable, error)) {
        describe(&view, &variable, "value", body);
        program_variable_free(&variable);
    }
    frame_view_close(&view);
    return assigned;
}

/* Evaluates a text as `set` and `watch` do, for which an address stands for the fullword there. */
static bool evaluate_place(const FrameView *view, const char *text, ProgramVariable *variable, Error *error)
{
    if (!evaluate(view, text, FIELDS_AS_ADDRESSES, variable, error))
        return false;
    if (!variable->has_value || variable->value.kind != VALUE_NUMBER)
        return true;
    uint32_t address = 0;
    if (!debug_value_address(&view->debuggee, &variable->value, &address, error))
        return false;
    variable->value = debug_value_storage(address, (FieldType){0});
    return true;
}

bool program_set_expression(void *context, const json_t *arguments, json_t *body, Error *error)
{
    FrameView view;
    if (!open_frame(context, arguments, &view, error))
        return false;
    ProgramVariable variable = {0};
    bool assigned = evaluate_place(&view, json_member_text(arguments, "expression", ""), &variable, error) &&
                    assign(&view, &variable, arguments, error);
    if (assigned)
        describe(&view, &variable, "value", body);
    program_variable_free(&variable);
    frame_view_close(&view);
    return assigned;
}

/* Returns what the monitor's `watch` would take for a variable, or null. `bytes` is its length, unless it is 0. */
static char *watched_text(const FrameView *view, const ProgramVariable *variable, uint32_t bytes, Error *error)
{
    const VariableGroup *children = &variable->children;
    DebugValue value = variable->has_value ? variable->value : children->value;
    if (!check_changeable(view, &value, error))
        return NULL;
    if (variable->has_value && (value.kind == VALUE_REGISTER || (variable->is_labelled && !bytes)))
        return alloc_string(variable->expression);
    if (!variable->has_value && children->kind != GROUP_TABLE && children->kind != GROUP_RECORD) {
        error_format(error, "that is not in the program's storage");
        return NULL;
    }
    if (!variable->has_value && !bytes)
        bytes = value.record ? value.record->section_size : children->count * value.type.length;
    if (bytes)
        return alloc_format("0%07X %u", (uint32_t)value.number, bytes);
    return program_storage_expression(&value);
}

bool program_data_breakpoint_info(void *context, const json_t *arguments, json_t *body, Error *error)
{
    const char *name = json_member_text(arguments, "name", "");
    bool is_child = json_member_integer(arguments, "variablesReference", 0) != 0;
    VariableGroup group;
    FrameView view;
    if (is_child ? !open_group(context, arguments, &group, &view, error)
                 : !open_frame(context, arguments, &view, error))
        return false;
    /* That nothing can be watched is an answer, and no failure of the request. */
    Error reason = {0};
    ProgramVariable variable = {0};
    bool is_found = is_child ? find_variable(&view, &group, name, &variable, &reason)
                             : evaluate_place(&view, name, &variable, &reason);
    char *text = is_found ? watched_text(&view, &variable, bounded_member(arguments, "bytes"), &reason) : NULL;
    json_object_update_new(body,
                           json_pack("{s:o, s:o, s:[s], s:b}", "dataId", json_text(text), "description",
                                     json_text(text ? name : reason.message), "accessTypes", "write", "canPersist",
                                     text && variable.is_labelled && strcmp(text, variable.expression) == 0));
    free(text);
    error_clear(&reason);
    program_variable_free(&variable);
    frame_view_close(&view);
    return true;
}
