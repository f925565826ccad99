/* The input is what an editor sends. It must read alike in one piece and in many, and must spoil no later message. */
#include <string.h>

#include "editor/protocol/json_text.h"
#include "editor/protocol/message_reader.h"
#include "tests/fuzz/harness.h"

/* Returns an array with each message that the reader gives, and the text of each fault. */
static json_t *read_in_pieces(MessageReader *reader, const uint8_t *input, size_t size, size_t piece_size)
{
    json_t *all = json_array(), *message = NULL;
    Error error = {0};
    for (size_t at = 0; at < size; at += piece_size) {
        message_reader_add(reader, input + at, MIN(piece_size, size - at));
        while (message_reader_next(reader, &message, &error) != RECEIVED_NOTHING)
            json_array_append_new(all, message ? message : json_text(error.message));
    }
    error_clear(&error);
    return all;
}

void fuzz_one(const uint8_t *input, size_t size)
{
    MessageReader whole = {0}, pieces = {0};
    json_t *at_once = read_in_pieces(&whole, input, size, size);
    json_t *bit_by_bit = read_in_pieces(&pieces, input, size, 1 + size % 13);
    REQUIRE(json_equal(at_once, bit_by_bit));

    /* A reader that is not in the middle of a message must find the next one. */
    if (whole.is_seeking || whole.taken == whole.bytes.count) {
        const char next[] = "Content-Length: 10\r\n\r\n{\"seq\":42}";
        json_t *later = read_in_pieces(&whole, (const uint8_t *)next, strlen(next), strlen(next));
        REQUIRE(json_member_integer(json_array_get(later, json_array_size(later) - 1), "seq", 0) == 42);
        json_decref(later);
    }
    json_decref(at_once);
    json_decref(bit_by_bit);
    message_reader_free(&whole);
    message_reader_free(&pieces);
}
