#include "debugger/monitor/monitor.h"

#include <ctype.h>
#include <errno.h>
#include <unistd.h>

#include "debugger/monitor/commands.h"
#include "debugger/monitor/display_commands.h"
#include "debugger/monitor/line_editor.h"
#include "debugger/monitor/run_commands.h"
#include "debugger/monitor/stop_display.h"

enum { LONGEST_LINE = 1 << 16 };

Monitor *monitor_open(DebugSession *session, const MonitorOptions *options)
{
    Monitor *monitor = alloc_zeroed(1, sizeof *monitor);
    monitor->options = *options;
    monitor->session = session;
    monitor->debuggee = debug_session_debuggee(session);
    monitor->printer = (Printer){
        .debuggee = monitor->debuggee, .out = options->out, .colour = printer_may_colour(options->host, options->out)};
    if (!options->is_embedded) {
        print_format(&monitor->printer, "Stopped at the entry point. 'help' lists the commands.\n");
        stop_display_position(&monitor->printer);
    }
    return monitor;
}

int monitor_close(Monitor *monitor)
{
    int status = monitor->status;
    (void)fflush(monitor->printer.out);
    /* The user could have gone on after an abend, so only leaving makes it the end of the job step. */
    if (!debug_session_is_over(monitor->session) && monitor->debuggee->task->step->state == STEP_ABENDED)
        status = monitor->options.finish(monitor->options.context);
    monitor_free_displays(monitor);
    command_lists_free(&monitor->lists);
    map_free(&monitor->cautioned);
    free(monitor->repetition);
    free(monitor);
    return status;
}

bool monitor_is_done(const Monitor *monitor)
{
    return monitor->quitting || debug_session_is_over(monitor->session);
}

/* A line of a point's list may be carried out at every turn of a loop, and so gives its caution only once. */
typedef enum LineOrigin { LINE_TYPED, LINE_LISTED } LineOrigin;

static bool carry_out(Monitor *monitor, const char *line, LineOrigin origin, Error *error)
{
    Error caution = {0};
    DebugParser parser = debug_session_parser(monitor->session, line, error);
    parser.caution = &caution;
    /* The program may write to the same file by a buffer of its own, so nothing must be waiting here while it runs. */
    (void)fflush(monitor->printer.out);
    bool succeeded = monitor_run_command(monitor, &parser);
    (void)fflush(monitor->printer.out);

    bool is_new = true;
    if (caution.message && origin == LINE_LISTED)
        map_add(&monitor->cautioned, line, &is_new);
    if (caution.message && is_new)
        host_warn(monitor->options.host, "warning: %s", caution.message);
    error_clear(&caution);
    return succeeded;
}

static bool carry_out_listed(Monitor *monitor, const ListedCommand *command, Error *error)
{
    if (!carry_out(monitor, command->line, LINE_LISTED, error))
        return FAIL_AGAIN(error, "in the commands of point %u: %s", command->point, error->message);
    if (!command_lists_are_open(&monitor->lists))
        return true;
    command_lists_end(&monitor->lists);
    return FAIL(error, "in the commands of point %u: 'commands' cannot be among them", command->point);
}

/* Carries out the commands of the points that have been hit, and of those that are hit meanwhile. */
static bool carry_out_queue(Monitor *monitor, Error *error)
{
    /* An empty line is to repeat what the user has typed, and not the last command of a list. */
    char *repetition = monitor->repetition;
    monitor->repetition = NULL;
    bool succeeded = true;
    ListedCommand command;
    while (succeeded && !monitor_is_done(monitor) && command_lists_take(&monitor->lists, &command)) {
        if (debug_session_take_interrupt(monitor->session)) {
            stop_display_interrupt(&monitor->printer);
            stop_display_position(&monitor->printer);
            (void)fflush(monitor->printer.out);
            break;
        }
        succeeded = carry_out_listed(monitor, &command, error);
    }
    command_lists_drop_queue(&monitor->lists);
    free(monitor->repetition);
    monitor->repetition = repetition;
    return succeeded;
}

bool monitor_follow_stop(Monitor *monitor, const StopEvent *event, Error *error)
{
    monitor_show_stop(monitor, event, !stop_is_plain(event));
    (void)fflush(monitor->printer.out);
    return carry_out_queue(monitor, error);
}

static bool execute_trimmed(Monitor *monitor, const char *line, Error *error)
{
    if (!*line || *line == '#' || monitor_is_done(monitor))
        return true;
    if (!command_lists_are_open(&monitor->lists))
        return carry_out(monitor, line, LINE_TYPED, error) && carry_out_queue(monitor, error);
    command_lists_add(&monitor->lists, line);
    return true;
}

bool monitor_execute(Monitor *monitor, const char *line, Error *error)
{
    size_t length = strlen(line);
    if (length > LONGEST_LINE)
        return FAIL(error, "a line has at most %d characters", LONGEST_LINE);
    while (length > 0 && isspace((unsigned char)line[length - 1]))
        length--;
    for (; length > 0 && isspace((unsigned char)*line); length--)
        line++;
    /* The line may be the monitor's own `repetition`, which the command replaces. */
    char *copy = alloc_format("%.*s", (int)length, line);
    bool succeeded = execute_trimmed(monitor, copy, error);
    free(copy);
    return succeeded;
}

void monitor_run_script(Monitor *monitor, const char *path, const Bytes *text)
{
    Error error = {0};
    size_t at = 0;
    for (unsigned number = 1; at < text->count && !error.message && !monitor_is_done(monitor); number++) {
        const uint8_t *end = memchr(text->items + at, '\n', text->count - at);
        size_t length = end ? (size_t)(end - text->items) - at : text->count - at;
        char *line = alloc_format("%.*s", (int)length, text->items + at);
        if (!monitor_execute(monitor, line, &error))
            host_warn(monitor->options.host, "%s:%u: %s", path, number, error.message);
        free(line);
        at += length + 1;
    }
    command_lists_end(&monitor->lists);
    error_clear(&error);
}

/* Reads one byte as read() does. What the program has read ahead with a reply comes first. */
static ssize_t read_byte(const Monitor *monitor, uint8_t *byte)
{
    if (console_take_byte(&monitor->debuggee->task->step->console, byte))
        return 1;
    return read(monitor->options.host->input, byte, 1);
}

/* Reads a line a byte at a time, so that a reply to the program may follow a command in the same stream. */
static LineInput read_plainly(const Monitor *monitor, Bytes *line)
{
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    for (uint8_t byte = 0; byte != '\n';) {
        ssize_t count = read_byte(monitor, &byte);
        if (count < 0 && errno == EINTR)
            return LINE_INPUT_INTERRUPTED;
        if (count <= 0)
            return line->count ? LINE_INPUT_READ : LINE_INPUT_ENDED;
        /* Of a line that is too long, just enough is kept for monitor_execute() to refuse it. */
        if (line->count <= LONGEST_LINE)
            VEC_PUSH(line, byte ? byte : ' ');
        if (line->count == strlen(byte_order_mark) && memcmp(line->items, byte_order_mark, line->count) == 0)
            line->count = 0;
    }
    return LINE_INPUT_READ;
}

static void complete_word(void *monitor, const char *line, size_t start, NameVisitor *offer, void *offer_context)
{
    monitor_complete_word(monitor, line, start, offer, offer_context);
}

/* Returns null if the monitor does not print on a terminal, or if there is no line editing to be had. */
static LineEditor *open_editor(Monitor *monitor)
{
    if (!isatty(fileno(monitor->printer.out)) || monitor_is_done(monitor))
        return NULL;
    const LineEditorOptions options = {
        .host = monitor->options.host, .out = monitor->printer.out, .complete = complete_word, .context = monitor};
    Error error = {0};
    LineEditor *editor = line_editor_open(&options, &error);
    if (!editor)
        host_warn(monitor->options.host, "%s", error.message);
    error_clear(&error);
    return editor;
}

static void take_line(Monitor *monitor, const char *line)
{
    Error error = {0};
    if (!monitor_execute(monitor, line, &error))
        host_warn(monitor->options.host, "%s", error.message);
    error_clear(&error);
}

static void take_typed_line(Monitor *monitor, const char *line)
{
    bool is_blank = !line[strspn(line, " \t\r\n")];
    bool was_in_list = command_lists_are_open(&monitor->lists);
    take_line(monitor, is_blank && monitor->repetition ? monitor->repetition : line);
    if (!was_in_list && command_lists_are_open(&monitor->lists)) {
        print_format(&monitor->printer, "Type the commands, one on each line, and then 'end'.\n");
        (void)fflush(monitor->printer.out);
    }
}

static void converse_on_terminal(Monitor *monitor)
{
    const Host *host = monitor->options.host;
    LineEditor *editor = open_editor(monitor);
    Bytes line = {0};
    LineInput input = LINE_INPUT_READ;
    while (input != LINE_INPUT_ENDED && !monitor_is_done(monitor)) {
        line.count = 0;
        const char *prompt = command_lists_are_open(&monitor->lists) ? "> " : "(deckhand) ";
        if (editor) {
            input = line_editor_read(editor, prompt, &line);
        } else {
            /* The prompt goes to standard error, which is likely the terminal even if the output is redirected. */
            (void)dprintf(host->error, "%s", prompt);
            input = read_plainly(monitor, &line);
        }
        VEC_PUSH(&line, 0);
        /* Ctrl-C at the prompt only drops the line, and must not stop the next command. */
        debug_session_take_interrupt(monitor->session);
        if (input == LINE_INPUT_READ)
            take_typed_line(monitor, (const char *)line.items);
        else
            (void)dprintf(host->error, "\n");
    }
    VEC_FREE(&line);
    line_editor_close(editor);
}

static void converse_with_file(Monitor *monitor)
{
    Bytes line = {0};
    LineInput input = LINE_INPUT_READ;
    while (input != LINE_INPUT_ENDED && !monitor_is_done(monitor)) {
        line.count = 0;
        input = read_plainly(monitor, &line);
        VEC_PUSH(&line, 0);
        /* Nobody is there to type another line, so an interrupt between two commands ends them all. */
        if (debug_session_take_interrupt(monitor->session))
            break;
        if (input == LINE_INPUT_READ)
            take_line(monitor, (const char *)line.items);
    }
    VEC_FREE(&line);
}

void monitor_converse(Monitor *monitor)
{
    if (isatty(monitor->options.host->input))
        converse_on_terminal(monitor);
    else
        converse_with_file(monitor);
}
