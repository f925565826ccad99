#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "editor/protocol/json_text.h"
#include "editor/protocol/message_channel.h"
#include "editor/protocol/utf16_column.h"
#include "tests/unit/unit.h"

#define GOOD "Content-Length: 9\r\n\r\n{\"t\":\"G\"}"

/* Each message stands in `expected` as its member "t", and each fault as "!". The size of the pieces must not matter.
 */
static void check_stream(const char *stream, const char *expected)
{
    const size_t size = strlen(stream), piece_sizes[] = {1, 7, size};
    for (size_t i = 0; i < COUNT_OF(piece_sizes); i++) {
        MessageReader reader = {0};
        Error error = {0};
        Bytes seen = {0};
        for (size_t at = 0; at < size; at += piece_sizes[i]) {
            message_reader_add(&reader, stream + at, MIN(piece_sizes[i], size - at));
            json_t *message = NULL;
            while (message_reader_next(&reader, &message, &error) != RECEIVED_NOTHING) {
                const char *text = json_member_text(message, "t", "!");
                bytes_append(&seen, text, strlen(text));
                json_decref(message);
            }
        }
        VEC_PUSH(&seen, 0);
        CU_ASSERT_STRING_EQUAL((const char *)seen.items, expected);
        if (strcmp((const char *)seen.items, expected) != 0)
            printf("%s gave %s\n", stream, seen.items);
        VEC_FREE(&seen);
        error_clear(&error);
        message_reader_free(&reader);
    }
}

TEST(headers_as_clients_write_them)
{
    check_stream(GOOD GOOD, "GG");
    check_stream(GOOD "\r\n" GOOD "\n", "GG");
    check_stream("Content-Type: application/vscode-jsonrpc; charset=utf-8\r\n" GOOD, "G");
    check_stream("content-length:10\n\n{\"t\":\"\u00E9\"}", "\u00E9");
}

TEST(a_bad_message_costs_one_error_and_no_other_message)
{
    const char *const bad[] = {
        "{\"t\":\"no header\"}",
        "words",
        "Content-Type: text\r\n\r\n{}",
        "Content-Length: -2\r\n\r\n{}",
        "Content-Length: 2x\r\n\r\n{}",
        "Content-Length: 0\r\n\r\n",
        "Content-Length: 2\r\n\r\n[]",
        "Content-Length: 2\r\n",
        "Content-Length: 4\r\n\r\n{\"t\":\"too short\"}",
        "Content-Length: 30\r\n\r\n{\"t\":\"too long\"}",
        "Content-Length: 67108865\r\n\r\n{\"t\":\"Content-Length: 2\\r\\n\\r\\n{}\"}",
        "Content-Length: 18446744073709551618\r\n\r\n{}",
    };
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        char *stream = alloc_format(GOOD "%s" GOOD GOOD, bad[i]);
        check_stream(stream, "G!GG");
        free(stream);
    }
    char *endless = alloc_format("Name: %*s" GOOD, 3 * MESSAGE_HEADER_MAX_SIZE, "");
    check_stream(endless, "!G");
    free(endless);
}

TEST(what_is_not_unicode_becomes_the_replacement_character)
{
    check_stream("Content-Length: 10\r\n\r\n{\"t\":\"\xE9!\"}", "\uFFFD!");
    check_stream("Content-Length: 33\r\n\r\n{\"t\":\"\\ud83d\\uD83D\\uDE00\\\\ud800\"}", "\uFFFD\U0001F600\\ud800");
    json_t *text = json_text("a\xFF");
    CU_ASSERT_STRING_EQUAL(json_string_value(text), "a\uFFFD");
    json_decref(text);
}

TEST(a_channel_tells_whether_more_is_waiting)
{
    int ends[2];
    CU_ASSERT_FATAL(pipe(ends) == 0);
    MessageChannel channel;
    message_channel_open(&channel, &(Host){.input = ends[0], .output = ends[1]});
    json_t *message = NULL;
    Error error = {0};
    CU_ASSERT_FALSE(message_is_waiting(&channel));
    CU_ASSERT_EQUAL(message_channel_receive(&channel, 0, &message, &error), RECEIVED_NOTHING);
    for (int seq = 1; seq <= 2; seq++)
        CU_ASSERT(message_channel_send(&channel, json_pack("{s:i}", "seq", seq)));
    for (int seq = 1; seq <= 2; seq++) {
        CU_ASSERT(message_is_waiting(&channel));
        CU_ASSERT_EQUAL(message_channel_receive(&channel, 0, &message, &error), RECEIVED_MESSAGE);
        CU_ASSERT_EQUAL(json_member_integer(message, "seq", 0), seq);
        json_decref(message);
    }
    CU_ASSERT_FALSE(message_is_waiting(&channel));
    close(ends[1]);
    CU_ASSERT_EQUAL(message_channel_receive(&channel, RECEIVE_WAIT_FOREVER, &message, &error), RECEIVED_END);
    close(ends[0]);
    message_channel_close(&channel);
}

TEST(columns_count_utf16_code_units)
{
    const char line[] = "\u00E9\U0001F600\u20ACx";
    const size_t offsets[] = {0, 2, 2, 6, 9, 10, 10};
    CU_ASSERT_EQUAL(utf16_width(line, strlen(line)), 5);
    for (size_t column = 0; column < COUNT_OF(offsets); column++)
        CU_ASSERT_EQUAL(utf16_column_offset(line, strlen(line), column), offsets[column]);
}
