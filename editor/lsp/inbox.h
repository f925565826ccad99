/*
 * inbox.h - JSON-RPC over a channel: the messages that wait to be handled, their cancellation, and the answers.
 *
 * The server has one thread. Long work calls inbox_collect() now and then, and so learns that it has become stale.
 */
#ifndef EDITOR_LSP_INBOX_H
#define EDITOR_LSP_INBOX_H

#include "editor/protocol/message_channel.h"

typedef enum RpcErrorCode {
    RPC_PARSE_ERROR = -32700,
    RPC_INVALID_REQUEST = -32600,
    RPC_METHOD_NOT_FOUND = -32601,
    RPC_INVALID_PARAMS = -32602,
    RPC_INTERNAL_ERROR = -32603,
    RPC_SERVER_NOT_INITIALIZED = -32002,
    RPC_REQUEST_CANCELLED = -32800,
    RPC_CONTENT_MODIFIED = -32801,
    RPC_REQUEST_FAILED = -32803,
} RpcErrorCode;

typedef struct Inbox {
    MessageChannel channel;
    json_t *waiting;           /* This array has the messages that have arrived, the oldest first. */
    json_t *current;           /* This message is being handled. It is null while the server works unasked. */
    bool current_is_cancelled; /* The client has cancelled the current request. */
    bool has_ended;            /* The client sends no more, or no longer listens. */
} Inbox;

void inbox_open(Inbox *inbox, const Host *host);
void inbox_close(Inbox *inbox);

/* Takes in all that has arrived. A malformed message, and a waiting request that is cancelled, are answered at once. */
void inbox_collect(Inbox *inbox);
/* Waits until a message is waiting or the client has ended. */
void inbox_wait(Inbox *inbox);
/* Makes the oldest waiting message the current one, and returns it. Returns null, and has none, if none is waiting. */
const json_t *inbox_advance(Inbox *inbox);

/* Each of these takes the result or the parameters over. The id may be null. */
void inbox_answer(Inbox *inbox, json_t *id, json_t *result);
void inbox_refuse(Inbox *inbox, json_t *id, RpcErrorCode code, const char *message);
void inbox_notify(Inbox *inbox, const char *method, json_t *params);

#endif
