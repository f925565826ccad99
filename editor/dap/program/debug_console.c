#include "editor/dap/program/debug_console.h"

#include <strings.h>

#include "editor/dap/program/point_placing.h"
#include "editor/dap/program/stack.h"
#include "editor/dap/program/variables.h"
#include "editor/protocol/utf16_column.h"
#include "support/ascii.h"

static ssize_t take_output(void *context, const char *text, size_t size)
{
    ProgramTarget *target = context;
    if (target->capture) {
        bytes_append(target->capture, text, size);
    } else {
        char *copy = alloc_format("%.*s", (int)size, text);
        dap_print(target->link, copy);
        free(copy);
    }
    return (ssize_t)size;
}

void debug_console_open(ProgramTarget *target, const MonitorOptions *options)
{
    MonitorOptions embedded = *options;
    embedded.out = target->console =
        alloc_checked(fopencookie(target, "w", (cookie_io_functions_t){.write = take_output}));
    embedded.is_embedded = true;
    target->monitor = monitor_open(target->session, &embedded);
}

void debug_console_close(ProgramTarget *target)
{
    monitor_close(target->monitor);
    (void)fclose(target->console);
}

void debug_console_complain(const ProgramTarget *target, Error *error)
{
    if (!error->message)
        return;
    char *line = alloc_format("deckhand: %s\n", error->message);
    dap_print(target->link, line);
    free(line);
    error_clear(error);
}

/* A label such as C, LIST or DEL is also the beginning of a command. It means the command only in lower case. */
static bool is_command(const ProgramTarget *target, const char *line, MonitorEffect effect)
{
    Error error = {0};
    DebugParser parser = debug_session_parser(target->session, line, &error);
    debug_parse_blanks(&parser);
    if (effect != MONITOR_NO_COMMAND && upper(*parser.at) != *parser.at)
        return true;
    parser.checking = true;
    DebugValue value;
    bool is_expression = debug_parse_value(&parser, FIELDS_AS_CONTENTS, &value) && debug_parse_end(&parser);
    error_clear(&error);
    /* For a mistyped word, the monitor knows the nearest command, and the parser the nearest label. */
    return !is_expression && (effect != MONITOR_NO_COMMAND || (*line >= 'a' && *line <= 'z' && strchr(line, ' ')));
}

static bool execute_at_stop(ProgramTarget *target, const char *line, json_t *body, Error *error)
{
    Bytes output = {0};
    const Task *task = target->debuggee->task;
    uint64_t pc = debuggee_cpu(target->debuggee)->pc;
    target->capture = &output;
    bool succeeded = monitor_execute(target->monitor, line, error);
    target->capture = NULL;
    if (output.count > 0 && VEC_LAST(&output) == '\n')
        output.count--;
    json_object_set_new(body, "result", json_text_sized((const char *)output.items, output.count));
    VEC_FREE(&output);
    program_withdraw_deleted_breakpoints(target);
    if (task == target->debuggee->task && pc != debuggee_cpu(target->debuggee)->pc)
        program_note_move(target);
    return succeeded;
}

bool program_evaluate(void *context, const json_t *arguments, json_t *body, Error *error)
{
    ProgramTarget *target = context;
    const char *line = json_member_text(arguments, "expression", "");
    MonitorEffect effect = monitor_effect_of(target->monitor, line);
    if (strcmp(json_member_text(arguments, "context", ""), "repl") != 0 || !is_command(target, line, effect))
        return program_evaluate_expression(context, arguments, body, error);

    json_object_update_new(body, json_pack("{s:s, s:i}", "result", "", "variablesReference", 0));
    if (effect == MONITOR_RESUMES) {
        target->command = alloc_string(line);
        dap_leave_stop(target->adapter);
        return true;
    }
    if (!execute_at_stop(target, line, body, error))
        return false;
    if (effect == MONITOR_CHANGES)
        program_note_change(target);
    return true;
}

/* A Completion gathers the words that begin with what has been typed. */
typedef struct Completion {
    const char *typed;
    json_t *words; /* The words are the keys of this object, so that each comes once. */
} Completion;

static void offer(void *context, const char *word)
{
    Completion *completion = context;
    if (*word && strncasecmp(word, completion->typed, strlen(completion->typed)) == 0)
        json_object_set_new(completion->words, word, json_null());
}

bool program_completions(void *context, const json_t *arguments, json_t *body, Error *error)
{
    (void)error;
    const ProgramTarget *target = context;
    const char *text = json_member_text(arguments, "text", "");
    json_int_t first_column = dap_column_for_editor(target->link, 1);
    json_int_t column = MAX(json_member_integer(arguments, "column", INT32_MAX), first_column) - first_column;
    size_t end = utf16_column_offset(text, strlen(text), (size_t)column), start = end;
    while (start > 0 && is_alphanumeric(text[start - 1]))
        start--;

    char *line = alloc_format("%.*s", (int)end, text);
    Completion completion = {.typed = line + start, .words = json_object()};
    monitor_complete_word(target->monitor, line, start, offer, &completion);
    if (strspn(line, " \t") >= start || monitor_effect_of(target->monitor, line) == MONITOR_NO_COMMAND)
        debuggee_each_name(target->debuggee, offer, &completion);

    json_t *targets = json_array();
    for (void *at = json_object_iter(completion.words); at; at = json_object_iter_next(completion.words, at))
        json_array_append_new(targets, json_pack("{s:s, s:I, s:I}", "label", json_object_iter_key(at), "start",
                                                 first_column + (json_int_t)utf16_width(line, start), "length",
                                                 (json_int_t)(end - start)));
    json_object_set_new(body, "targets", targets);
    json_decref(completion.words);
    free(line);
    return true;
}
