#include "editor/protocol/message_reader.h"

#include <string.h>
#include <strings.h>

#include "editor/protocol/json_text.h"

static const char length_field[] = "Content-Length:";

enum { LENGTH_FIELD_SIZE = sizeof length_field - 1 };

typedef struct MessageHeader {
    size_t size; /* The size includes the empty line. */
    bool has_length;
    uint64_t length; /* Any length beyond MESSAGE_MAX_SIZE may stand for a greater one. */
} MessageHeader;

void message_reader_add(MessageReader *reader, const void *bytes, size_t size)
{
    if (reader->taken > 0) {
        reader->bytes.count -= reader->taken;
        memmove(reader->bytes.items, reader->bytes.items + reader->taken, reader->bytes.count);
        reader->taken = 0;
    }
    bytes_append(&reader->bytes, bytes, size);
}

void message_reader_free(MessageReader *reader)
{
    VEC_FREE(&reader->bytes);
    *reader = (MessageReader){0};
}

static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\r';
}

static bool is_name_character(char c)
{
    return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-' || c == '_';
}

static bool starts_with_length_field(const char *line, const char *end)
{
    return end - line >= LENGTH_FIELD_SIZE && strncasecmp(line, length_field, LENGTH_FIELD_SIZE) == 0;
}

/* Reads the value of a Content-Length line, which must be a decimal number and nothing else. */
static bool read_length(const char *line, const char *end, uint64_t *length)
{
    const char *at = line + LENGTH_FIELD_SIZE;
    while (at < end && is_blank(*at))
        at++;
    const char *digits = at;
    for (*length = 0; at < end && *at >= '0' && *at <= '9'; at++)
        if (*length <= MESSAGE_MAX_SIZE)
            *length = *length * 10 + (uint64_t)(*at - '0');
    bool has_digits = at > digits;
    while (at < end && is_blank(*at))
        at++;
    return has_digits && at == end;
}

/* Moves on to the next whole Content-Length line, and returns whether there is one yet. */
static bool seek_header(MessageReader *reader)
{
    const char *bytes = (const char *)reader->bytes.items, *end = bytes + reader->bytes.count;
    for (; reader->taken < reader->bytes.count; reader->taken++) {
        const char *at = bytes + reader->taken;
        if (end - at < LENGTH_FIELD_SIZE)
            return false;
        if (!starts_with_length_field(at, end))
            continue;
        size_t window = MIN((size_t)(end - at), (size_t)MESSAGE_HEADER_MAX_SIZE);
        const char *line_end = memchr(at, '\n', window);
        uint64_t length = 0;
        if (line_end && read_length(at, line_end, &length))
            return true;
        if (!line_end && window < MESSAGE_HEADER_MAX_SIZE)
            return false;
    }
    return false;
}

static Reception fault(Error *error, const char *message)
{
    error_set_constant(error, ERROR_OTHER, message);
    return RECEIVED_FAULT;
}

/* Returns RECEIVED_MESSAGE if the bytes begin with a whole and sound header. */
static Reception read_header(const char *bytes, size_t size, MessageHeader *header, Error *error)
{
    const char *end = bytes + MIN(size, (size_t)MESSAGE_HEADER_MAX_SIZE);
    for (const char *line = bytes, *line_end; line < end; line = line_end + 1) {
        /* The name is checked before its line is whole, because JSON without a header may never end its line. */
        const char *name_end = line;
        while (name_end < end && is_name_character(*name_end))
            name_end++;
        bool is_empty = *line == '\r' || *line == '\n';
        if (!is_empty && name_end < end && *name_end != ':')
            return fault(error, "a message must begin with a header, whose lines have the form Name: value");
        line_end = memchr(line, '\n', (size_t)(end - line));
        if (!line_end)
            break;
        if (is_empty) {
            header->size = (size_t)(line_end + 1 - bytes);
            return header->has_length ? RECEIVED_MESSAGE : fault(error, "a message's header has no Content-Length");
        }
        if (!starts_with_length_field(line, line_end))
            continue;
        if (header->has_length)
            return fault(error, "a message's header has more than one Content-Length");
        header->has_length = read_length(line, line_end, &header->length);
        if (!header->has_length)
            return fault(error, "a message's Content-Length is not a decimal number");
    }
    if (size < MESSAGE_HEADER_MAX_SIZE)
        return RECEIVED_NOTHING;
    error_format(error, "a message's header is longer than %d bytes", MESSAGE_HEADER_MAX_SIZE);
    return RECEIVED_FAULT;
}

static Reception read_message(const char *bytes, size_t size, size_t *used, json_t **message, Error *error)
{
    MessageHeader header = {0};
    Reception reception = read_header(bytes, size, &header, error);
    if (reception != RECEIVED_MESSAGE)
        return reception;
    if (header.length > MESSAGE_MAX_SIZE) {
        error_format(error, "a message is larger than the limit of %d MiB", MESSAGE_MAX_SIZE >> 20);
        return RECEIVED_FAULT;
    }
    if (size - header.size < header.length)
        return RECEIVED_NOTHING;
    *used = header.size + header.length;
    *message = json_parse_object(bytes + header.size, header.length, error);
    return *message ? RECEIVED_MESSAGE : RECEIVED_FAULT;
}

Reception message_reader_next(MessageReader *reader, json_t **message, Error *error)
{
    *message = NULL;
    if (reader->taken == reader->bytes.count || (reader->is_seeking && !seek_header(reader)))
        return RECEIVED_NOTHING;
    reader->is_seeking = false;

    /* Some clients put a line end behind each message. */
    const char *bytes = (const char *)reader->bytes.items;
    while (reader->taken < reader->bytes.count && (is_blank(bytes[reader->taken]) || bytes[reader->taken] == '\n'))
        reader->taken++;

    size_t used = 0;
    Reception reception =
        read_message(bytes + reader->taken, reader->bytes.count - reader->taken, &used, message, error);
    if (reception == RECEIVED_MESSAGE)
        reader->taken += used;
    if (reception == RECEIVED_FAULT) {
        reader->taken++;
        reader->is_seeking = true;
    }
    return reception;
}
