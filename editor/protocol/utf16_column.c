#include "editor/protocol/utf16_column.h"

#include "support/text.h"

/* Returns the size in bytes of the first character, and adds its width to `*columns`. */
static size_t pass_character(const char *text, size_t size, size_t *columns)
{
    uint32_t character = 0;
    int length = utf8_decode((const uint8_t *)text, size, &character);
    *columns += length == UTF8_MAX ? 2 : 1;
    return (size_t)MAX(length, 1);
}

size_t utf16_width(const char *text, size_t size)
{
    size_t columns = 0;
    for (size_t at = 0; at < size;)
        at += pass_character(text + at, size - at, &columns);
    return columns;
}

size_t utf16_column_offset(const char *line, size_t size, size_t column)
{
    size_t columns = 0;
    for (size_t at = 0; at < size;) {
        size_t length = pass_character(line + at, size - at, &columns);
        if (columns > column)
            return at;
        at += length;
    }
    return size;
}
