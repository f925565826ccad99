#include "editor/protocol/message_channel.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "support/write_signals.h"

enum { READ_SIZE = 1 << 16 };

void message_channel_open(MessageChannel *channel, const Host *host)
{
    *channel = (MessageChannel){.host = *host, .sending = PTHREAD_MUTEX_INITIALIZER};
    write_signals_suppress();
}

void message_channel_close(MessageChannel *channel)
{
    message_reader_free(&channel->reader);
    pthread_mutex_destroy(&channel->sending);
}

/* A descriptor that has failed counts as ready, so that the read or the write finds out. */
static bool is_ready(int descriptor, short events, int timeout)
{
    struct pollfd request = {.fd = descriptor, .events = events};
    int count;
    do
        count = poll(&request, 1, timeout);
    while (count < 0 && errno == EINTR);
    return count != 0;
}

static bool is_worth_retrying(ssize_t result)
{
    return result < 0 && (errno == EINTR || errno == EAGAIN);
}

Reception message_channel_receive(MessageChannel *channel, int timeout, json_t **message, Error *error)
{
    for (;;) {
        Reception reception = message_reader_next(&channel->reader, message, error);
        if (reception != RECEIVED_NOTHING)
            return reception;
        if (channel->input_ended)
            return RECEIVED_END;
        if (!is_ready(channel->host.input, POLLIN, timeout))
            return RECEIVED_NOTHING;
        uint8_t piece[READ_SIZE];
        ssize_t size = read(channel->host.input, piece, sizeof piece);
        if (size > 0)
            message_reader_add(&channel->reader, piece, (size_t)size);
        else if (!is_worth_retrying(size))
            channel->input_ended = true;
    }
}

bool message_is_waiting(const MessageChannel *channel)
{
    const MessageReader *reader = &channel->reader;
    return reader->taken < reader->bytes.count || channel->input_ended || is_ready(channel->host.input, POLLIN, 0);
}

static bool write_all(const Host *host, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write_without_signals(host->output, bytes + done, size - done);
        if (written > 0)
            done += (size_t)written;
        else if (is_worth_retrying(written))
            is_ready(host->output, POLLOUT, RECEIVE_WAIT_FOREVER);
        else
            return false;
    }
    return true;
}

bool message_channel_send(MessageChannel *channel, json_t *message)
{
    char *content = alloc_checked(json_dumps(message, JSON_COMPACT));
    json_decref(message);
    char *framed = alloc_format("Content-Length: %zu\r\n\r\n%s", strlen(content), content);
    free(content);
    pthread_mutex_lock(&channel->sending);
    bool sent = write_all(&channel->host, framed, strlen(framed));
    pthread_mutex_unlock(&channel->sending);
    free(framed);
    return sent;
}
