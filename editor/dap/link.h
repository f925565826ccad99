/*
 * link.h - the debug adapter's connection with the editor: numbered messages, the debug console, and places in sources.
 *
 * A thread of the link's own passes the debuggee's output on to the console, and notices when a request arrives. What
 * the debuggee has written always reaches the editor before any message that is sent later.
 */
#ifndef EDITOR_DAP_LINK_H
#define EDITOR_DAP_LINK_H

#include "editor/dap/references.h"
#include "editor/protocol/message_channel.h"

typedef struct DapLink DapLink;

/* None of the descriptors becomes the link's to close. */
typedef struct DapStreams {
    int from_editor, to_editor;
    int output, error; /* These are the reading ends of pipes into which the debuggee writes. They must not block. */
} DapStreams;

DapLink *dap_link_open(const DapStreams *streams, Error *error);
void dap_link_close(DapLink *link);

/* Sends an event, and releases its body, which may be null. */
void dap_send_event(DapLink *link, const char *event, json_t *body);
/* Shows a text in the debug console. Its lines should end with newlines. */
void dap_print(DapLink *link, const char *text);

/* Convert between the editor's lines or columns and ours, which count from 1. A line that is not valid gives 0. */
json_int_t dap_line_for_editor(const DapLink *link, uint32_t line);
uint32_t dap_line_from_editor(const DapLink *link, json_int_t line);
json_int_t dap_column_for_editor(const DapLink *link, uint32_t column);
/* Returns whether the editor has named a capability, such as "supportsInvalidatedEvent", in its first request. */
bool dap_editor_supports(const DapLink *link, const char *capability);

/* Returns a number above 0 that the session has not used yet, for a frame, a variable or a source. */
json_int_t dap_new_id(DapLink *link);

/* `is_to_end` tells that the user has ended the session, or that the editor has gone. */
typedef void DapWaker(void *context, bool is_to_end);

/* The remaining functions are for the adapter. */

/* Keeps the arguments of the request "initialize". */
void dap_link_introduce(DapLink *link, const json_t *arguments);
/* Numbers a message, sends it and releases it. */
void dap_link_send(DapLink *link, json_t *message);
/* Acts as message_channel_receive(), but the timeout is in seconds, and the end is received only once. */
Reception dap_link_receive(DapLink *link, int timeout, json_t **message, Error *error);
/* Returns whether dap_link_receive() has anything to take. */
bool dap_link_has_input(DapLink *link);
/* Has `wake` called for each message that is waiting, and for each that arrives. A null function ends that. */
void dap_link_wake_by(DapLink *link, DapWaker *wake, void *context);
/* Returns the first lines of what the debuggee has written to its error stream since the previous call. Free them. */
char *dap_link_take_errors(DapLink *link);

#endif
