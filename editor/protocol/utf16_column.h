/*
 * utf16_column.h - columns as the editor protocols count them: in UTF-16 code units, from 0.
 *
 * A line here is UTF-8 without its line end. A character beyond U+FFFF takes two columns. A byte that is not UTF-8
 * takes one, as the U+FFFD does that an editor shows for it.
 */
#ifndef EDITOR_PROTOCOL_UTF16_COLUMN_H
#define EDITOR_PROTOCOL_UTF16_COLUMN_H

#include <stddef.h>

/* Returns how many columns the text takes, which is also the column of the byte behind it. */
size_t utf16_width(const char *text, size_t size);

/* Returns the offset of the character that covers a column, or `size` if the column lies beyond the line. */
size_t utf16_column_offset(const char *line, size_t size, size_t column);

#endif
