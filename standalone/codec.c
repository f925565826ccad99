#include "standalone/codec.h"

#include <stdio.h>

enum { DIGIT_BITS = 7, MORE_FOLLOWS = 1 << DIGIT_BITS, NUMBER_BITS = 64 };

static void fail(Codec *codec)
{
    codec->failed = true;
    codec->input.size = 0;
}

static uint64_t read_number(Codec *codec)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < NUMBER_BITS && codec->input.size > 0; shift += DIGIT_BITS) {
        uint8_t byte = codec->input.bytes[0];
        codec->input = span_after(codec->input, 1);
        number |= (uint64_t)(byte % MORE_FOLLOWS) << shift;
        if (byte < MORE_FOLLOWS)
            return number;
    }
    fail(codec);
    return 0;
}

uint64_t codec_number(Codec *codec, uint64_t number)
{
    if (codec_reads(codec))
        return read_number(codec);
    uint64_t rest = number;
    for (; rest >= MORE_FOLLOWS; rest >>= DIGIT_BITS)
        VEC_PUSH(codec->output, (uint8_t)(rest | MORE_FOLLOWS));
    VEC_PUSH(codec->output, (uint8_t)rest);
    return number;
}

/* Serves a size or a count. Each thing that is counted takes at least one byte of the input. */
static size_t codec_size(Codec *codec, size_t size)
{
    size = codec_number(codec, size);
    if (!codec_reads(codec) || size <= codec->input.size)
        return size;
    fail(codec);
    return 0;
}

void codec_span(Codec *codec, ByteSpan *span)
{
    span->size = codec_size(codec, span->size);
    if (codec_reads(codec)) {
        span->bytes = codec->input.bytes;
        codec->input = span_after(codec->input, span->size);
    } else if (span->size > 0) {
        bytes_append(codec->output, span->bytes, span->size);
    }
}

void codec_text(Codec *codec, const char **text)
{
    ByteSpan span = {(const uint8_t *)*text, *text ? strlen(*text) + 1 : 0};
    codec_span(codec, &span);
    bool is_terminated = span.bytes && span.size > 0 && span.bytes[span.size - 1] == '\0';
    if (span.size > 0 && !is_terminated)
        fail(codec);
    *text = is_terminated ? (const char *)span.bytes : NULL;
}

void codec_name(Codec *codec, char name[NAME_SIZE])
{
    const char *text = name;
    codec_text(codec, &text);
    if (codec_reads(codec))
        (void)snprintf(name, NAME_SIZE, "%s", text ? text : "");
}

void *codec_items(Codec *codec, void *items, size_t *count, size_t *capacity, size_t item_size)
{
    *count = codec_size(codec, *count);
    if (!codec_reads(codec) || *count == 0)
        return items;
    *capacity = *count;
    return alloc_zeroed(*count, item_size);
}
