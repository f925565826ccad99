/*
 * span.h - pieces of source text, and the lexical rules that every part of the assembler shares.
 *
 * Text has one byte for each column (see charset.h), and may hold zero bytes. A span does not own its text.
 */
#ifndef ASSEMBLER_SOURCE_SPAN_H
#define ASSEMBLER_SOURCE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "support/ascii.h"

/* Even an empty span points at something. A NULL `text` means that there is no span, as for an omitted operand. */
typedef struct TextSpan {
    const char *text;
    size_t length;
} TextSpan;

#define SPAN(literal) ((TextSpan){literal, sizeof(literal) - 1})
/* Expands to the two arguments that "%.*s" takes. */
#define SPAN_ARGUMENTS(span) (int)(span).length, (span).text

static inline TextSpan span_from_string(const char *text)
{
    return (TextSpan){text, strlen(text)};
}

static inline TextSpan span_between(const char *start, const char *end)
{
    return (TextSpan){start, (size_t)(end - start)};
}

static inline const char *span_end(TextSpan span)
{
    return span.text + span.length;
}

/* Returns the span without its first `count` characters, which it must have. */
static inline TextSpan span_drop_first(TextSpan span, size_t count)
{
    return (TextSpan){span.text + count, span.length - count};
}

static inline bool span_begins(TextSpan span, char first)
{
    return span.length && span.text[0] == first;
}

static inline bool span_ends(TextSpan span, char last)
{
    return span.length && span.text[span.length - 1] == last;
}

static inline bool span_contains(TextSpan span, char character)
{
    return memchr(span.text, character, span.length) != NULL;
}

/* Returns how often a character occurs. */
size_t span_count(TextSpan span, char character);

/* Tells whether the span is this upper-case word, in any letter case. */
bool span_is(TextSpan span, const char *word);
/* Does the same for any of some words, which have blanks between them. */
bool span_is_among(TextSpan span, const char *words);

/* Each returns the span without the blanks at one of its ends. */
TextSpan span_trim_start(TextSpan span);
TextSpan span_trim_end(TextSpan span);

/* Returns the symbol that the text begins with, which may be empty or too long. */
TextSpan span_symbol(TextSpan text);
/* Tells whether the whole text is one valid symbol. */
bool span_is_symbol(TextSpan text);

/* Tells whether an apostrophe within the text opens a string, as in C'..', and is not an attribute's, as in L'NAME. */
bool span_quote_opens_string(TextSpan text, const char *quote);
/* Returns the apostrophe that closes the string that `quote` opens, or the end of the text if there is none. */
const char *span_string_close(TextSpan text, const char *quote);

/* Returns where the string closes if one opens at `at`, and otherwise `at` itself. It lets a loop step over strings. */
static inline const char *span_skip_string(TextSpan text, const char *at)
{
    return *at == '\'' && span_quote_opens_string(text, at) ? span_string_close(text, at) : at;
}

/* Takes the next character from the inside of a string, in which '' and && each stand for one. There must be one. */
char span_take_character(TextSpan *rest);

/* Returns the first of `stops` that is outside strings and inner parentheses, or the end of the text. */
const char *span_find_outside(TextSpan text, const char *stops);

/* Takes the next of a list of operands with commas between them. `rest->text` becomes NULL after the last one. */
bool span_next_operand(TextSpan *rest, TextSpan *operand);

#endif
