#include "editor/dap/base64.h"

#include <string.h>

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

enum { DIGIT_BITS = 6, DIGIT_MASK = 0x3F, GROUP_BYTES = 3, GROUP_DIGITS = 4 };

json_t *base64_encode(const uint8_t *bytes, size_t size)
{
    VEC(char) text = {0};
    VEC_RESERVE(&text, GROUP_DIGITS);
    for (size_t at = 0; at < size; at += GROUP_BYTES) {
        size_t count = MIN(size - at, (size_t)GROUP_BYTES);
        uint32_t group = 0;
        for (size_t i = 0; i < GROUP_BYTES; i++)
            group = group << 8 | (i < count ? bytes[at + i] : 0);
        for (size_t i = 0; i < GROUP_DIGITS; i++)
            VEC_PUSH(&text,
                     (char)(i <= count ? digits[group >> (GROUP_DIGITS - 1 - i) * DIGIT_BITS & DIGIT_MASK] : '='));
    }
    json_t *string = alloc_checked(json_stringn_nocheck(text.items, text.count));
    VEC_FREE(&text);
    return string;
}

bool base64_decode(const char *text, Bytes *bytes, Error *error)
{
    size_t length = strspn(text, digits);
    if (length % GROUP_DIGITS == 1 || text[length + strspn(text + length, "=")])
        return FAIL(error, "the data is not base64");
    uint32_t bits = 0;
    unsigned bit_count = 0;
    for (size_t at = 0; at < length; at++) {
        bits = bits << DIGIT_BITS | (uint32_t)(strchr(digits, text[at]) - digits);
        bit_count += DIGIT_BITS;
        if (bit_count >= 8) {
            bit_count -= 8;
            VEC_PUSH(bytes, (uint8_t)(bits >> bit_count));
        }
    }
    return true;
}
