/*
 * editor_text.h - a text as the editor has it, and the way between its positions and the assembler's.
 *
 * The protocol counts UTF-16 code units within a line. The assembler counts the columns of a card, in which a character
 * with its accents takes one, and a tab reaches to the next tab stop.
 */
#ifndef EDITOR_LSP_EDITOR_TEXT_H
#define EDITOR_LSP_EDITOR_TEXT_H

#include <jansson.h>

#include "assembler/source/cards.h"
#include "loader/span.h"
#include "support/error.h"
#include "support/vec.h"

typedef struct EditorText {
    /* The text is UTF-8. Each line ends with an LF, so there is one LF more than the editor has. */
    Bytes bytes;
    VEC(uint32_t) starts; /* Each line begins at one of these offsets. There is at least one. */
    bool is_plain;        /* Each byte is one column and one code unit. */
    bool has_crlf;        /* The editor ends lines with CR and LF. */
    bool has_narrow_tabs; /* The user of the text sets this if a tab takes one column, as it does for z390. */
} EditorText;

/* Replaces all that a text holds. The text may be zeroed. */
void editor_text_set(EditorText *text, const char *utf8, size_t size);
/* Replaces one of the protocol's ranges. A position beyond a line or the text counts as its end. */
void editor_text_replace(EditorText *text, const json_t *range, const char *utf8, size_t size);
/* Sets the text to what an array of the protocol's edits, in the order of their ranges, makes of another. */
void editor_text_set_edited(EditorText *text, const EditorText *original, const json_t *edits);
/* Sets the text to that of a regular file, in any form that the assembler reads. */
bool editor_text_read(EditorText *text, const char *path, Error *error);
void editor_text_free(EditorText *text);

/* Returns the text as it would be in a file. */
ByteSpan editor_text_contents(const EditorText *text);
/* Returns a line without its end. A line beyond the last is empty. */
TextSpan editor_text_line(const EditorText *text, uint32_t line);

/*
 * Takes the next character of a line, with its accents, from the front of `rest`. It stands in `column`, and the result
 * is the number of columns that it takes.
 */
uint32_t editor_text_take_character(const EditorText *text, TextSpan *rest, uint32_t column);

/* Returns the offset in UTF-16 code units of a column of a card. */
uint32_t editor_text_units(const EditorText *text, CardPosition position);
/* Returns the card and the column of one of the protocol's positions. */
CardPosition editor_text_card_position(const EditorText *text, const json_t *position);
/* Returns the protocol's range between two positions of the assembler. */
json_t *editor_text_range(const EditorText *text, CardPosition start, CardPosition end);
/* Returns the protocol's range between two offsets in the text's bytes. */
json_t *editor_text_range_of_bytes(const EditorText *text, size_t start, size_t end);

#endif
