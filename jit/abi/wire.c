#include "jit/abi/wire.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "build_id.h"

/* A header that states more bytes than this is taken for damage, so that it cannot use up the host's memory. */
enum { LARGEST_MESSAGE = 1 << 28 };

const char jit_build_id[] = BUILD_ID;

void wire_put_items(Bytes *bytes, const void *items, size_t count, size_t item_size)
{
    WIRE_PUT(bytes, count);
    bytes_append(bytes, items, count * item_size);
}

void wire_take(WireReader *reader, void *value, size_t size)
{
    if (reader->left < size)
        reader->failed = true;
    if (reader->failed)
        return;
    memcpy(value, reader->next, size);
    reader->next += size;
    reader->left -= size;
}

void *wire_take_items(WireReader *reader, size_t *count, size_t *capacity, size_t item_size)
{
    size_t stated = 0;
    WIRE_TAKE(reader, stated);
    if (stated > reader->left / item_size)
        reader->failed = true;
    *count = reader->failed ? 0 : stated;
    *capacity = *count;
    if (reader->failed)
        return NULL;
    void *items = alloc_resize(NULL, stated, item_size);
    wire_take(reader, items, stated * item_size);
    return items;
}

typedef struct MessageHeader {
    uint64_t size; /* The number of bytes that follow the header. */
    char build_id[sizeof BUILD_ID];
} MessageHeader;

typedef enum TransferDirection { TRANSFER_OUT, TRANSFER_IN } TransferDirection;

/* Sends or receives exactly `size` bytes, going on after short and interrupted calls. */
static bool transfer(int socket, void *bytes, size_t size, TransferDirection direction)
{
    uint8_t *next = bytes;
    while (size > 0) {
        ssize_t done = direction == TRANSFER_OUT ? send(socket, next, size, MSG_NOSIGNAL) : recv(socket, next, size, 0);
        if (done < 0 && errno == EINTR)
            continue;
        if (done <= 0)
            return false;
        next += done;
        size -= (size_t)done;
    }
    return true;
}

bool message_send(int socket, const Bytes *message)
{
    MessageHeader header = {.size = message->count, .build_id = BUILD_ID};
    WIRE_CLEAR_PADDING(&header);
    if (!transfer(socket, &header, sizeof header, TRANSFER_OUT))
        return false;
    return transfer(socket, message->items, message->count, TRANSFER_OUT);
}

bool message_receive(int socket, Bytes *message)
{
    MessageHeader header;
    if (!transfer(socket, &header, sizeof header, TRANSFER_IN))
        return false;
    if (header.size > LARGEST_MESSAGE || memcmp(header.build_id, jit_build_id, sizeof header.build_id) != 0)
        return false;
    message->count = 0;
    VEC_RESERVE(message, header.size);
    message->count = header.size;
    return transfer(socket, message->items, message->count, TRANSFER_IN);
}
