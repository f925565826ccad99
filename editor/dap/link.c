#include "editor/dap/link.h"

#include <poll.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

#include "support/text.h"
#include "support/thread.h"

enum {
    OUTPUT_PIECE_SIZE = 1 << 16,
    KEPT_ERROR_LINES = 12,
    LISTENER_STACK_BYTES = 4 << 20, /* Jansson recurses as deeply as a message is nested, up to 2048 levels. */
};

/* An OutputPipe is one of the debuggee's two streams. */
typedef struct OutputPipe {
    int descriptor;
    const char *category;
    Bytes unsent; /* These are the first bytes of a character whose others have not come yet. */
} OutputPipe;

typedef struct QueuedMessage {
    Reception reception;
    json_t *message;
    Error error;
} QueuedMessage;

struct DapLink {
    MessageChannel channel;
    json_t *introduction;
    json_int_t last_id;
    pthread_t listener;
    int closing; /* This event descriptor ends the listener. */

    pthread_mutex_t sending; /* This guards the group below. */
    json_int_t last_seq;
    OutputPipe output, error;
    Bytes first_errors;
    unsigned error_lines;

    pthread_mutex_t receiving; /* This guards the group below. */
    pthread_cond_t has_arrived;
    VEC(QueuedMessage) arrivals;
    size_t taken;
    atomic_bool has_input; /* This may be read without the mutex. */
    DapWaker *wake;
    void *wake_context;
};

static json_t *event_message(const char *event, json_t *body)
{
    return json_pack("{s:s, s:s, s:o*}", "type", "event", "event", event, "body", body);
}

static json_t *output_event(const char *category, json_t *text)
{
    return event_message("output", json_pack("{s:s, s:o}", "category", category, "output", text));
}

/* The caller holds `sending`. If the editor no longer listens, the end of its requests will tell. */
static void send_numbered(DapLink *link, json_t *message)
{
    json_object_set_new(message, "seq", json_integer(++link->last_seq));
    message_channel_send(&link->channel, message);
}

/* Returns how many of the bytes remain without a character that is cut short at their end. */
static size_t whole_characters(const Bytes *text)
{
    for (size_t tail = 1; tail < UTF8_MAX && tail <= text->count; tail++) {
        uint32_t character = 0;
        if (utf8_decode(text->items + text->count - tail, tail, &character) == UTF8_INCOMPLETE)
            return text->count - tail;
    }
    return text->count;
}

static void keep_first_errors(DapLink *link, const uint8_t *text, size_t size)
{
    for (size_t at = 0; at < size && link->error_lines < KEPT_ERROR_LINES; at++) {
        if (link->first_errors.count < OUTPUT_PIECE_SIZE)
            VEC_PUSH(&link->first_errors, text[at]);
        if (text[at] == '\n')
            link->error_lines++;
    }
}

/* Passes on one piece of output, and returns false if there was none. The caller holds `sending`. */
static bool relay_piece(DapLink *link, OutputPipe *pipe)
{
    Bytes *text = &pipe->unsent;
    VEC_RESERVE(text, OUTPUT_PIECE_SIZE);
    ssize_t size = read(pipe->descriptor, text->items + text->count, OUTPUT_PIECE_SIZE);
    if (size <= 0)
        return false;
    text->count += (size_t)size;
    size_t whole = whole_characters(text);
    if (pipe == &link->error)
        keep_first_errors(link, text->items, whole);
    if (whole > 0)
        send_numbered(link, output_event(pipe->category, json_text_sized((const char *)text->items, whole)));
    text->count -= whole;
    memmove(text->items, text->items + whole, text->count);
    return true;
}

static void relay_all(DapLink *link)
{
    while (relay_piece(link, &link->output) || relay_piece(link, &link->error))
        continue;
}

void dap_link_send(DapLink *link, json_t *message)
{
    pthread_mutex_lock(&link->sending);
    relay_all(link);
    send_numbered(link, message);
    pthread_mutex_unlock(&link->sending);
}

void dap_send_event(DapLink *link, const char *event, json_t *body)
{
    dap_link_send(link, event_message(event, body));
}

void dap_print(DapLink *link, const char *text)
{
    dap_link_send(link, output_event("console", json_text(text)));
}

char *dap_link_take_errors(DapLink *link)
{
    pthread_mutex_lock(&link->sending);
    relay_all(link);
    Bytes *text = &link->first_errors;
    while (text->count > 0 && VEC_LAST(text) == '\n')
        text->count--;
    VEC_PUSH(text, 0);
    char *lines = (char *)text->items;
    *text = (Bytes){0};
    link->error_lines = 0;
    pthread_mutex_unlock(&link->sending);
    return lines;
}

static bool ends_session(const QueuedMessage *arrival)
{
    const char *command = json_member_text(arrival->message, "command", "");
    return arrival->reception == RECEIVED_END || strcmp(command, "disconnect") == 0 ||
           strcmp(command, "terminate") == 0;
}

/* Queues the messages that have come. Returns false once the editor has closed the connection. */
static bool queue_arrivals(DapLink *link)
{
    for (;;) {
        QueuedMessage arrival = {0};
        arrival.reception = message_channel_receive(&link->channel, 0, &arrival.message, &arrival.error);
        if (arrival.reception == RECEIVED_NOTHING)
            return true;
        pthread_mutex_lock(&link->receiving);
        VEC_PUSH(&link->arrivals, arrival);
        link->has_input = true;
        if (link->wake)
            link->wake(link->wake_context, ends_session(&arrival));
        pthread_cond_signal(&link->has_arrived);
        pthread_mutex_unlock(&link->receiving);
        if (arrival.reception == RECEIVED_END)
            return false;
    }
}

static void *listen_to_both(void *context)
{
    enum { CLOSING, EDITOR, OUTPUT, ERRORS };
    DapLink *link = context;
    struct pollfd watched[] = {[CLOSING] = {.fd = link->closing, .events = POLLIN},
                               [EDITOR] = {.fd = link->channel.host.input, .events = POLLIN},
                               [OUTPUT] = {.fd = link->output.descriptor, .events = POLLIN},
                               [ERRORS] = {.fd = link->error.descriptor, .events = POLLIN}};
    while (!watched[CLOSING].revents) {
        if (poll(watched, COUNT_OF(watched), -1) <= 0)
            continue;
        if (watched[EDITOR].revents && !queue_arrivals(link))
            watched[EDITOR].fd = -1;
        if (!watched[OUTPUT].revents && !watched[ERRORS].revents)
            continue;
        pthread_mutex_lock(&link->sending);
        if (!relay_piece(link, &link->output))
            relay_piece(link, &link->error);
        pthread_mutex_unlock(&link->sending);
    }
    return NULL;
}

bool dap_link_has_input(DapLink *link)
{
    return link->has_input;
}

Reception dap_link_receive(DapLink *link, int timeout, json_t **message, Error *error)
{
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += timeout;
    pthread_mutex_lock(&link->receiving);
    if (!link->has_input && timeout > 0)
        pthread_cond_clockwait(&link->has_arrived, &link->receiving, CLOCK_MONOTONIC, &deadline);
    QueuedMessage arrival = {.reception = RECEIVED_NOTHING};
    if (link->has_input)
        arrival = link->arrivals.items[link->taken++];
    if (link->taken == link->arrivals.count) {
        link->arrivals.count = link->taken = 0;
        link->has_input = false;
    }
    pthread_mutex_unlock(&link->receiving);
    *message = arrival.message;
    error_clear(error);
    *error = arrival.error;
    return arrival.reception;
}

void dap_link_wake_by(DapLink *link, DapWaker *wake, void *context)
{
    pthread_mutex_lock(&link->receiving);
    link->wake = wake;
    link->wake_context = context;
    for (size_t i = link->taken; wake && i < link->arrivals.count; i++)
        wake(context, ends_session(&link->arrivals.items[i]));
    pthread_mutex_unlock(&link->receiving);
}

DapLink *dap_link_open(const DapStreams *streams, Error *error)
{
    DapLink *link = alloc_zeroed(1, sizeof *link);
    *link = (DapLink){.closing = eventfd(0, EFD_CLOEXEC),
                      .sending = PTHREAD_MUTEX_INITIALIZER,
                      .output = {.descriptor = streams->output, .category = "stdout"},
                      .error = {.descriptor = streams->error, .category = "stderr"},
                      .receiving = PTHREAD_MUTEX_INITIALIZER,
                      .has_arrived = PTHREAD_COND_INITIALIZER};
    message_channel_open(&link->channel, &(Host){.input = streams->from_editor, .output = streams->to_editor});
    if (link->closing >= 0 && thread_start_with_stack(&link->listener, LISTENER_STACK_BYTES, listen_to_both, link))
        return link;
    error_format(error, "cannot start the thread that listens to the editor");
    if (link->closing >= 0)
        close(link->closing);
    message_channel_close(&link->channel);
    free(link);
    return NULL;
}

void dap_link_close(DapLink *link)
{
    eventfd_write(link->closing, 1);
    pthread_join(link->listener, NULL);
    close(link->closing);
    for (size_t i = link->taken; i < link->arrivals.count; i++) {
        json_decref(link->arrivals.items[i].message);
        error_clear(&link->arrivals.items[i].error);
    }
    VEC_FREE(&link->arrivals);
    VEC_FREE(&link->output.unsent);
    VEC_FREE(&link->error.unsent);
    VEC_FREE(&link->first_errors);
    json_decref(link->introduction);
    message_channel_close(&link->channel);
    free(link);
}

json_int_t dap_new_id(DapLink *link)
{
    return ++link->last_id;
}

void dap_link_introduce(DapLink *link, const json_t *arguments)
{
    json_decref(link->introduction);
    link->introduction = json_deep_copy(arguments);
}

bool dap_editor_supports(const DapLink *link, const char *capability)
{
    return json_member_boolean(link->introduction, capability, false);
}

/* Returns what must be added to the editor's number of a line or a column to make ours. */
static json_int_t shift(const DapLink *link, const char *starts_at_1)
{
    return json_member_boolean(link->introduction, starts_at_1, true) ? 0 : 1;
}

json_int_t dap_line_for_editor(const DapLink *link, uint32_t line)
{
    return line - shift(link, "linesStartAt1");
}

json_int_t dap_column_for_editor(const DapLink *link, uint32_t column)
{
    return column - shift(link, "columnsStartAt1");
}

uint32_t dap_line_from_editor(const DapLink *link, json_int_t line)
{
    return line >= 0 && line < INT32_MAX ? (uint32_t)(line + shift(link, "linesStartAt1")) : 0;
}
