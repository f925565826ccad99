/*
 * strings.h - the character values of conditional assembly, and conversions between them and numbers.
 */
#ifndef ASSEMBLER_CONDITIONAL_STRINGS_H
#define ASSEMBLER_CONDITIONAL_STRINGS_H

#include "assembler/conditional/expander.h"

/* A string is begun, added to and ended. Another may be put together in between. */
size_t string_begin(const Scan *scan);
void string_add(Scan *scan, size_t string, Span text);
void string_add_character(Scan *scan, size_t string, char character);
Span string_end(Scan *scan, size_t string);

/* With one character for each '' and &&. */
Span string_unpaired(Scan *scan, Span text);
Span string_format(Scan *scan, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* As substitution gives it: a number loses its sign. */
Span text_of(Scan *scan, Datum datum);
/* Text must be a self-defining term, or a symbol with an absolute value. */
int32_t number_of(Scan *scan, Datum datum);
bool truth_of(Scan *scan, Datum datum);

/* Whether the whole text is a self-defining term. */
bool is_self_defining(const Scan *scan, Span text, int32_t *value);

/* The operands of a sublist, without its parentheses. False for anything else. */
bool sublist_items(Span text, Span *items);

#endif
