#include "editor/lsp/editor_text.h"

#include <sys/stat.h>

#include "assembler/source/charset.h"
#include "editor/protocol/json_text.h"
#include "editor/protocol/utf16_column.h"
#include "support/file.h"
#include "support/text.h"

enum { BYTE_ORDER_MARK = 0xFEFF, LARGEST_FILE = 64 << 20 };

static void find_lines(EditorText *text)
{
    text->starts.count = 0;
    text->is_plain = true;
    VEC_PUSH(&text->starts, 0);
    for (size_t at = 0; at + 1 < text->bytes.count; at++) {
        uint8_t byte = text->bytes.items[at];
        if (byte == '\n')
            VEC_PUSH(&text->starts, (uint32_t)at + 1);
        else if (byte < ' ' || byte >= ASCII_END)
            text->is_plain = false;
    }
}

/* Puts new text in place of some bytes. The protocol lets CR, LF or both end a line. */
static void splice(EditorText *text, size_t start, size_t end, const char *utf8, size_t size)
{
    Bytes old = text->bytes, *bytes = &text->bytes;
    *bytes = (Bytes){0};
    VEC_RESERVE(bytes, old.count + size);
    bytes_append(bytes, old.items, start);
    for (size_t at = 0; at < size; at++) {
        if (utf8[at] == '\r' && at + 1 < size && utf8[at + 1] == '\n')
            text->has_crlf = true;
        else
            bytes->items[bytes->count++] = utf8[at] == '\r' ? '\n' : (uint8_t)utf8[at];
    }
    bytes_append(bytes, old.items + end, old.count - end);
    VEC_FREE(&old);
    find_lines(text);
}

void editor_text_set(EditorText *text, const char *utf8, size_t size)
{
    text->bytes.count = 0;
    text->has_crlf = false;
    VEC_PUSH(&text->bytes, '\n');
    splice(text, 0, 0, utf8, size);
}

static uint32_t member_of_position(const json_t *position, const char *key)
{
    json_int_t number = json_member_integer(position, key, 0);
    return (uint32_t)MAX(0, MIN(number, INT32_MAX));
}

static size_t offset_of(const EditorText *text, const json_t *position)
{
    uint32_t number = member_of_position(position, "line");
    if (number >= text->starts.count)
        return text->bytes.count - 1;
    TextSpan line = editor_text_line(text, number);
    return text->starts.items[number] +
           utf16_column_offset(line.text, line.length, member_of_position(position, "character"));
}

void editor_text_replace(EditorText *text, const json_t *range, const char *utf8, size_t size)
{
    size_t start = offset_of(text, json_object_get(range, "start")),
           end = offset_of(text, json_object_get(range, "end"));
    splice(text, MIN(start, end), MAX(start, end), utf8, size);
}

void editor_text_set_edited(EditorText *text, const EditorText *original, const json_t *edits)
{
    Bytes edited = {0};
    size_t copied = 0;
    for (size_t i = 0; i < json_array_size(edits); i++) {
        const json_t *range = json_object_get(json_array_get(edits, i), "range");
        const json_t *inserted = json_object_get(json_array_get(edits, i), "newText");
        bytes_append(&edited, original->bytes.items + copied,
                     offset_of(original, json_object_get(range, "start")) - copied);
        bytes_append(&edited, json_string_value(inserted), json_string_length(inserted));
        copied = offset_of(original, json_object_get(range, "end"));
    }
    bytes_append(&edited, original->bytes.items + copied, original->bytes.count - 1 - copied);
    editor_text_set(text, (const char *)edited.items, edited.count);
    VEC_FREE(&edited);
}

bool editor_text_read(EditorText *text, const char *path, Error *error)
{
    struct stat status;
    Bytes bytes = {0}, utf8 = {0};
    bool is_read =
        !stat(path, &status) && S_ISREG(status.st_mode) && status.st_size <= LARGEST_FILE
            ? file_read(path, &bytes, error) && text_file_to_utf8(NULL, bytes.items, bytes.count, &utf8, error)
            : FAIL(error, "%s is not a file of text", path);
    editor_text_set(text, (const char *)utf8.items, is_read ? utf8.count : 0);
    text->has_crlf = bytes.count && memmem(bytes.items, bytes.count, "\r\n", 2);
    VEC_FREE(&bytes);
    VEC_FREE(&utf8);
    return is_read;
}

void editor_text_free(EditorText *text)
{
    VEC_FREE(&text->bytes);
    VEC_FREE(&text->starts);
}

ByteSpan editor_text_contents(const EditorText *text)
{
    bool last_line_is_empty = VEC_LAST(&text->starts) + 1 == text->bytes.count;
    return (ByteSpan){text->bytes.items, text->bytes.count - (last_line_is_empty ? 1 : 0)};
}

TextSpan editor_text_line(const EditorText *text, uint32_t line)
{
    if (line >= text->starts.count)
        return SPAN("");
    size_t end = line + 1 < text->starts.count ? text->starts.items[line + 1] : text->bytes.count;
    const char *bytes = (const char *)text->bytes.items;
    return span_between(bytes + text->starts.items[line], bytes + end - 1);
}

/* Returns the first character of a text that is not empty, and its length. A byte that is not UTF-8 stands for itself.
 */
static size_t decode(TextSpan rest, uint32_t *character)
{
    int length = utf8_decode((const uint8_t *)rest.text, rest.length, character);
    if (length <= 0)
        *character = (uint8_t)rest.text[0];
    return length > 0 ? (size_t)length : 1;
}

uint32_t editor_text_take_character(const EditorText *text, TextSpan *rest, uint32_t column)
{
    bool begins_text = rest->text == (const char *)text->bytes.items;
    uint32_t character, accent;
    *rest = span_drop_first(*rest, decode(*rest, &character));
    while (rest->length && (uint8_t)rest->text[0] >= ASCII_END) {
        size_t length = decode(*rest, &accent);
        uint32_t composed = unicode_compose(character, accent);
        if (!composed)
            break;
        character = composed;
        *rest = span_drop_first(*rest, length);
    }
    if (character == '\t' && !text->has_narrow_tabs)
        return TAB_WIDTH - column % TAB_WIDTH;
    bool is_dropped = (character == '\f' && column == 0) || (character == BYTE_ORDER_MARK && begins_text);
    return is_dropped ? 0 : 1;
}

uint32_t editor_text_units(const EditorText *text, CardPosition position)
{
    TextSpan line = editor_text_line(text, position.card), rest = line;
    if (text->is_plain)
        return (uint32_t)MIN(position.column, line.length);
    for (uint32_t column = 0; rest.length;) {
        TextSpan behind = rest;
        column += editor_text_take_character(text, &behind, column);
        if (column > position.column)
            break;
        rest = behind;
    }
    return (uint32_t)utf16_width(line.text, line.length - rest.length);
}

CardPosition editor_text_card_position(const EditorText *text, const json_t *position)
{
    CardPosition found = {.card = member_of_position(position, "line")};
    TextSpan before = editor_text_line(text, found.card);
    before.length = utf16_column_offset(before.text, before.length, member_of_position(position, "character"));
    while (before.length)
        found.column += editor_text_take_character(text, &before, found.column);
    return found;
}

static json_t *protocol_position(size_t line, size_t character)
{
    return json_pack("{sIsI}", "line", (json_int_t)line, "character", (json_int_t)character);
}

json_t *editor_text_range(const EditorText *text, CardPosition start, CardPosition end)
{
    return json_pack("{soso}", "start", protocol_position(start.card, editor_text_units(text, start)), "end",
                     protocol_position(end.card, editor_text_units(text, end)));
}

static json_t *position_of_byte(const EditorText *text, size_t offset)
{
    size_t low = 0, high = text->starts.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (text->starts.items[middle] <= offset)
            low = middle;
        else
            high = middle;
    }
    size_t start = text->starts.items[low];
    return protocol_position(low, utf16_width((const char *)text->bytes.items + start, offset - start));
}

json_t *editor_text_range_of_bytes(const EditorText *text, size_t start, size_t end)
{
    return json_pack("{soso}", "start", position_of_byte(text, start), "end", position_of_byte(text, end));
}
