/* Unpacks the built-in macros, which embed_macros.cmake has compressed. */
#define ZLIB_CONST
#include <zlib.h>

#include "assembler/source/members.h"
#include "support/fatal.h"

const uint8_t *built_in_macro_text(const BuiltInMacro *macro, Arena *arena)
{
    uint8_t *text = arena_take(arena, macro->size);
    z_stream stream = {.next_in = members_built_in_packed + macro->offset,
                       .avail_in = macro->packed_size,
                       .next_out = text,
                       .avail_out = macro->size};
    /* A negative size of window says that the data have no header. */
    if (inflateInit2(&stream, -MAX_WBITS) != Z_OK)
        alloc_checked(NULL);
    int result = inflate(&stream, Z_FINISH);
    inflateEnd(&stream);
    CHECK(result == Z_STREAM_END && stream.avail_out == 0);
    return text;
}
