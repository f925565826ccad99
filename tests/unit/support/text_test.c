#include <string.h>

#include "support/text.h"
#include "tests/unit/unit.h"

#define SIZED(literal) (const uint8_t *)(literal), sizeof(literal) - 1

static bool holds(const Bytes *bytes, const char *expected)
{
    return bytes->count == strlen(expected) && (!bytes->count || memcmp(bytes->items, expected, bytes->count) == 0);
}

/* The same whether it comes whole or is cut in two anywhere after its first line. */
static void check_decoding(const uint8_t *bytes, size_t size, const char *expected)
{
    const uint8_t *line_end = memchr(bytes, '\n', size);
    for (size_t cut = line_end ? MIN((size_t)(line_end - bytes) + 2, size) : size; cut <= size; cut++) {
        TextDecoder decoder = {0};
        Bytes utf8 = {0};
        Error error = {0};
        size_t used = 0;
        CU_ASSERT(text_decode(&decoder, bytes, cut, false, &used, &utf8, &error));
        CU_ASSERT(text_decode(&decoder, bytes + used, size - used, true, &used, &utf8, &error));
        CU_ASSERT(holds(&utf8, expected));
        VEC_FREE(&utf8);
    }
}

TEST(encodings)
{
    check_decoding(SIZED("a\n\xC3\xA9\xF0\x9F\x98\x80"), "a\né😀\n");
    check_decoding(SIZED("\xEF\xBB\xBFx\ny\n"), "x\ny\n");
    check_decoding(SIZED("a\n\xE9t\xE9"), "a\nété\n");
    check_decoding(SIZED("\xFF\xFEx\0\n\0\x3D\xD8\x00\xDE\r\0\n\0"), "x\n😀\n");
    check_decoding(SIZED("\0x\0\n\0\xE9"), "x\né\n");
}

TEST(line_ends_and_ctrl_z)
{
    check_decoding(SIZED(""), "");
    check_decoding(SIZED("a\r\nb\r\n\r\nc\rd\r\n\x1A"), "a\nb\n\nc\rd\n");
    check_decoding(SIZED("a\rb\r"), "a\nb\n");
    check_decoding(SIZED("a\nb\x1A\x1A\r\n"), "a\nb\n");
    check_decoding(SIZED("a\n\x1A\nz"), "a\n\x1A\nz\n");
}

TEST(malformed_text_names_its_line)
{
    Bytes utf8 = {0};
    Error error = {0};
    CU_ASSERT_FALSE(text_decode_all(SIZED("\xEF\xBB\xBFx\n\xC0\x80"), &utf8, &error));
    CU_ASSERT_NSTRING_EQUAL(error.message, "line 2: ", strlen("line 2: "));
    CU_ASSERT_FALSE(text_decode_all(SIZED("\xFF\xFE\x00\xDCx\0"), &utf8, &error));
    CU_ASSERT_FALSE(utf8_is_valid(SIZED("\xED\xA0\x80")));
    CU_ASSERT_FALSE(utf8_is_valid(SIZED("\xF4\x90\x80\x80")));
    VEC_FREE(&utf8);
    error_clear(&error);
}

TEST(text_is_told_from_mainframe_data)
{
    CU_ASSERT(text_recognise(SIZED("42")));
    CU_ASSERT(text_recognise(SIZED("\xC4\xD6\xDC\n")));
    CU_ASSERT(text_recognise(SIZED("\x1B[1mbold words in a line\n")));
    CU_ASSERT(text_recognise(SIZED("h\0i\0")));
    CU_ASSERT_FALSE(text_recognise(SIZED("\xC8\xC5\xD3\xD3\xD6\x40\x40")));
    CU_ASSERT_FALSE(text_recognise(SIZED("\x40\x40\x40\x40")));
    CU_ASSERT_FALSE(text_recognise(SIZED("\x00\x0A\x00\x00\xC1\xC2\xC3\xC4\xC5\xC6")));
    CU_ASSERT_FALSE(text_recognise(SIZED("\x12\x34\x5C\x01\x0A")));
    CU_ASSERT_FALSE(text_recognise(SIZED("\xFF\xFE\x00\x00\x00\x01")));
}
