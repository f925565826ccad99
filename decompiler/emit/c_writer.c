#include "decompiler/emit/c_writer.h"

#include <stdarg.h>
#include <stdio.h>

#include "support/text.h"

static void write_formatted(CWriter *w, const char *format, va_list arguments)
{
    enum { USUAL_LENGTH = 256 };
    for (size_t blanks = column_of(w) == 0 ? (size_t)w->depth * C_INDENTATION : 0; blanks > 0; blanks--)
        VEC_PUSH(w->text, ' ');
    for (size_t room = USUAL_LENGTH;;) {
        va_list again;
        va_copy(again, arguments);
        VEC_RESERVE(w->text, room);
        size_t length = (size_t)vsnprintf((char *)w->text->items + w->text->count, room, format, again);
        va_end(again);
        if (length < room) {
            w->text->count += length;
            return;
        }
        room = length + 1;
    }
}

void write_text(CWriter *w, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_formatted(w, format, arguments);
    va_end(arguments);
}

void write_line(CWriter *w, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_formatted(w, format, arguments);
    va_end(arguments);
    end_line(w);
}

void continue_on_next_line(CWriter *w)
{
    while (column_of(w) > 0 && VEC_LAST(w->text) == ' ')
        w->text->count--;
    VEC_PUSH(w->text, '\n');
    w->line++;
    w->line_start = w->text->count;
}

void end_line(CWriter *w)
{
    w->gap_depth = column_of(w) > 0 ? w->depth + 1 : 0;
    continue_on_next_line(w);
    w->statement_start = w->line_start;
    w->statement_line = w->line;
}

void write_gap(CWriter *w)
{
    if (w->depth < w->gap_depth)
        end_line(w);
}

/* Control characters could end a line, and the marks of direction could reorder what an editor shows. */
static bool is_harmless(uint32_t character)
{
    static const uint32_t harmful[][2] = {{0, 0x1F},        {0x7F, 0x9F},     {0x61C, 0x61C},
                                          {0x200E, 0x200F}, {0x2028, 0x202E}, {0x2066, 0x2069}};
    for (size_t i = 0; i < COUNT_OF(harmful); i++)
        if (character >= harmful[i][0] && character <= harmful[i][1])
            return false;
    return true;
}

void write_comment_text(CWriter *w, const char *text)
{
    size_t size = strlen(text);
    write_text(w, "%s", "");
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        int length = utf8_decode((const uint8_t *)text + at, size - at, &character);
        bool is_safe = length > 0 && is_harmless(character);
        uint8_t before = VEC_LAST(w->text);
        /* A blank breaks up whatever would end or begin a comment, or a trigraph. */
        if ((before == '*' && character == '/') || (before == '/' && character == '*') ||
            (before == '?' && character == '?'))
            VEC_PUSH(w->text, ' ');
        if (is_safe)
            bytes_append(w->text, text + at, (size_t)length);
        else
            VEC_PUSH(w->text, '.');
        at += length > 0 ? (size_t)length : 1;
    }
    while (VEC_LAST(w->text) == ' ')
        w->text->count--;
    /* A backslash at the end of a line would join the next to it. */
    if (VEC_LAST(w->text) == '\\')
        VEC_PUSH(w->text, '.');
}

void write_comment(CWriter *w, const char *text)
{
    write_text(w, "/* ");
    write_comment_text(w, text);
    write_text(w, " */");
}

void write_comment_above(CWriter *w, const char *text)
{
    size_t length = w->text->count - w->statement_start, line_length = column_of(w);
    const char *statement = arena_copy(w->b->arena, w->text->items + w->statement_start, length);
    for (size_t i = w->map->lines.count; i > 0 && w->map->lines.items[i - 1].line >= w->statement_line; i--)
        w->map->lines.items[i - 1].line++;
    w->text->count = w->line_start = w->statement_start;
    write_comment(w, text);
    end_line(w);
    bytes_append(w->text, statement, length);
    w->line_start = w->text->count - line_length;
}

void write_string(CWriter *w, const char *text, size_t length)
{
    write_text(w, "\"");
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '"' || text[i] == '\\' || (text[i] == '?' && i > 0 && text[i - 1] == '?'))
            VEC_PUSH(w->text, '\\');
        VEC_PUSH(w->text, (uint8_t)text[i]);
    }
    write_text(w, "\"");
}

void mark_place(CWriter *w, uint32_t address)
{
    if (w->map->lines.count == 0 || VEC_LAST(&w->map->lines).line != w->line)
        VEC_PUSH(&w->map->lines, (MappedLine){.line = w->line, .offset = address - w->b->origin});
}
