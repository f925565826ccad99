/*
 * span.h - pieces of source text, and the lexical rules that every part of the assembler shares.
 *
 * Text has one byte for each column (see charset.h) and may hold zero bytes.
 */
#ifndef ASSEMBLER_SOURCE_SPAN_H
#define ASSEMBLER_SOURCE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#include "support/ascii.h"

/* Even an empty span points at something. */
typedef struct Span {
    const char *text;
    size_t length;
} Span;

#define SPAN(literal) ((Span){literal, sizeof(literal) - 1})
/* The arguments for "%.*s". */
#define SPAN_ARGUMENTS(span) (int)(span).length, (span).text

static inline Span span_of(const char *text)
{
    return (Span){text, strlen(text)};
}

static inline Span span_between(const char *start, const char *end)
{
    return (Span){start, (size_t)(end - start)};
}

static inline const char *span_end(Span span)
{
    return span.text + span.length;
}

static inline bool span_begins(Span span, char first)
{
    return span.length && span.text[0] == first;
}

static inline bool span_has(Span span, char character)
{
    return memchr(span.text, character, span.length);
}

/* Whether it is this upper-case word, in any letter case. */
bool span_is(Span span, const char *word);
Span span_trim_end(Span span);

/* The symbol that the text begins with, which may be empty. */
Span span_symbol(Span text);
bool span_is_symbol(Span text);

/* Tells the apostrophe of C'..' from that of L'NAME. */
bool quote_opens_string(Span text, const char *quote);
/* The apostrophe that closes the string that this one opens, or the end of the text. */
const char *string_close(Span text, const char *quote);

/* The first of `stops` that is outside strings and inner parentheses, or the end of the text. */
const char *span_find_outside(Span text, const char *stops);

/* Takes the next of a list of operands with commas between. `rest->text` becomes NULL after the last. */
bool span_next_operand(Span *rest, Span *operand);

#endif
