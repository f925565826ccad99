#include "support/vec.h"

#include <string.h>

void bytes_append(Bytes *bytes, const void *data, size_t size)
{
    if (!size)
        return;
    VEC_RESERVE(bytes, size);
    memcpy(bytes->items + bytes->count, data, size);
    bytes->count += size;
}
