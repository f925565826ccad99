/*
 * message_reader.h - cuts a stream of bytes into the messages of the Language Server and Debug Adapter Protocols.
 *
 * A message is a header with a Content-Length field, an empty line, and so many bytes of JSON. After a fault the stated
 * length cannot be trusted, so the reader passes over everything up to the next Content-Length line. No JSON text holds
 * such a line, since a string cannot hold a line end. One bad message therefore costs one error, and no other message.
 */
#ifndef EDITOR_PROTOCOL_MESSAGE_READER_H
#define EDITOR_PROTOCOL_MESSAGE_READER_H

#include <jansson.h>

#include "support/error.h"
#include "support/vec.h"

enum { MESSAGE_MAX_SIZE = 64 << 20, MESSAGE_HEADER_MAX_SIZE = 1024 };

typedef enum Reception {
    RECEIVED_MESSAGE, /* The message is a JSON object, which the caller releases with json_decref(). */
    RECEIVED_FAULT,   /* A message was malformed or too large. The error tells how, and reading may go on. */
    RECEIVED_NOTHING, /* No whole message has arrived yet. */
    RECEIVED_END,     /* The other side has closed the connection. Only a MessageChannel can tell that. */
} Reception;

/* A zeroed reader stands at the start of a stream. */
typedef struct MessageReader {
    Bytes bytes;
    size_t taken;    /* So many of the bytes have been dealt with. */
    bool is_seeking; /* There has been a fault, and the next Content-Length line has not been found yet. */
} MessageReader;

/* Gives the reader the next piece of the stream. */
void message_reader_add(MessageReader *reader, const void *bytes, size_t size);

/*
 * Takes the next message. Its strings may hold U+0000. An editor's buffer may hold what is not Unicode, so a byte that
 * is not UTF-8 and an unpaired surrogate are no faults: each becomes U+FFFD.
 */
Reception message_reader_next(MessageReader *reader, json_t **message, Error *error);

void message_reader_free(MessageReader *reader);

#endif
