#include "editor/lsp/inbox.h"

#include <string.h>

#include "editor/protocol/json_text.h"

/* A client that sends faster than the server works has to wait once so many of its messages do. */
enum { MOST_WAITING = 1000 };

void inbox_open(Inbox *inbox, const Host *host)
{
    *inbox = (Inbox){.waiting = json_array()};
    message_channel_open(&inbox->channel, host);
}

void inbox_close(Inbox *inbox)
{
    json_decref(inbox->waiting);
    json_decref(inbox->current);
    message_channel_close(&inbox->channel);
}

static void send_message(Inbox *inbox, json_t *message)
{
    if (!message_channel_send(&inbox->channel, alloc_checked(message)))
        inbox->has_ended = true;
}

void inbox_answer(Inbox *inbox, json_t *id, json_t *result)
{
    send_message(inbox, json_pack("{sssO?so?}", "jsonrpc", "2.0", "id", id, "result", result));
}

void inbox_refuse(Inbox *inbox, json_t *id, RpcErrorCode code, const char *message)
{
    send_message(inbox, json_pack("{sssO?s{siso}}", "jsonrpc", "2.0", "id", id, "error", "code", code, "message",
                                  json_text(message)));
}

void inbox_notify(Inbox *inbox, const char *method, json_t *params)
{
    send_message(inbox, json_pack("{ssssso}", "jsonrpc", "2.0", "method", method, "params", params));
}

static void cancel(Inbox *inbox, json_t *id)
{
    if (json_equal(id, json_object_get(inbox->current, "id")))
        inbox->current_is_cancelled = true;
    for (size_t i = 0; i < json_array_size(inbox->waiting); i++)
        if (json_equal(id, json_object_get(json_array_get(inbox->waiting, i), "id"))) {
            inbox_refuse(inbox, id, RPC_REQUEST_CANCELLED, "the request was cancelled");
            json_array_remove(inbox->waiting, i);
            return;
        }
}

/* Returns false if nothing has arrived within the timeout. */
static bool receive(Inbox *inbox, int timeout)
{
    json_t *message = NULL;
    Error error = {0};
    Reception reception = message_channel_receive(&inbox->channel, timeout, &message, &error);
    if (reception == RECEIVED_END)
        inbox->has_ended = true;
    else if (reception == RECEIVED_FAULT)
        inbox_refuse(inbox, NULL, RPC_PARSE_ERROR, error.message);
    else if (!strcmp(json_member_text(message, "method", ""), "$/cancelRequest"))
        cancel(inbox, json_object_get(json_object_get(message, "params"), "id"));
    else if (message)
        json_array_append(inbox->waiting, message);
    json_decref(message);
    error_clear(&error);
    return reception != RECEIVED_NOTHING;
}

void inbox_collect(Inbox *inbox)
{
    while (!inbox->has_ended && json_array_size(inbox->waiting) < MOST_WAITING && receive(inbox, 0))
        continue;
}

void inbox_wait(Inbox *inbox)
{
    while (!inbox->has_ended && !json_array_size(inbox->waiting))
        receive(inbox, RECEIVE_WAIT_FOREVER);
}

const json_t *inbox_advance(Inbox *inbox)
{
    json_decref(inbox->current);
    inbox->current = NULL;
    inbox_collect(inbox);
    inbox->current = json_incref(json_array_get(inbox->waiting, 0));
    inbox->current_is_cancelled = false;
    json_array_remove(inbox->waiting, 0);
    return inbox->current;
}
