/*
 * message_channel.h - a server's connection with its editor, over a host's input and output.
 *
 * One thread at a time may receive, and any thread may send. A server that wants to know whether more is waiting, so as
 * to drop stale work, receives with a timeout of 0.
 */
#ifndef EDITOR_PROTOCOL_MESSAGE_CHANNEL_H
#define EDITOR_PROTOCOL_MESSAGE_CHANNEL_H

#include <pthread.h>

#include "editor/protocol/message_reader.h"
#include "support/host.h"

enum { RECEIVE_WAIT_FOREVER = -1 };

typedef struct MessageChannel {
    Host host;
    MessageReader reader;
    bool input_ended;
    pthread_mutex_t sending;
} MessageChannel;

/* The descriptors stay the host's to close. Nothing else may use them while the channel is open. */
void message_channel_open(MessageChannel *channel, const Host *host);
void message_channel_close(MessageChannel *channel);

/* Takes the next message. Returns RECEIVED_NOTHING once no byte has arrived for so many milliseconds. */
Reception message_channel_receive(MessageChannel *channel, int timeout, json_t **message, Error *error);

/* Returns at once whether message_channel_receive() has anything to take: a message, a part of one, or the end. */
bool message_is_waiting(const MessageChannel *channel);

/* Sends a message and releases it. Returns false if the editor no longer listens. */
bool message_channel_send(MessageChannel *channel, json_t *message);

#endif
