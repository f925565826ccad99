/*
 * cursor.h - walks a list of operands, and takes numbers, keywords, fields and constants from it.
 *
 * A function that says `take` moves past what it has found. One that says `require` or `as` fails if it is not there.
 */
#ifndef JOBS_UTILITIES_SORT_LANGUAGE_CURSOR_H
#define JOBS_UTILITIES_SORT_LANGUAGE_CURSOR_H

#include "jobs/utilities/sort/language/syntax.h"

typedef struct SortCursor {
    SortReader *reader;
    const SortOperand *at, *end;
    SortPlace place; /* The list begins here. */
} SortCursor;

/* Returns a cursor on the items of a list. Any other operand is a list of itself alone. */
SortCursor sort_cursor(SortReader *reader, const SortOperand *operand);

static inline bool sort_at_end(const SortCursor *cursor)
{
    return cursor->at == cursor->end;
}

static inline size_t sort_operands_left(const SortCursor *cursor)
{
    return (size_t)(cursor->end - cursor->at);
}

/* Returns the place of the next operand, or of the last if there is none. */
SortPlace sort_place(const SortCursor *cursor);
/* Fails with a message that says what should have come next. */
_Noreturn void sort_expected(const SortCursor *cursor, const char *what);
/* Fails with a message that names the next operand as one that deckhand does not know in `where`. */
_Noreturn void sort_unsupported(const SortCursor *cursor, const char *where);
const SortOperand *sort_require_operand(SortCursor *cursor, const char *what);
void sort_require_end(const SortCursor *cursor);

/* Takes a word without a value that is one of `words`, which have a blank between them. */
bool sort_take_word(SortCursor *cursor, const char *words);
/* Takes KEYWORD=value or KEYWORD(value), for one of `keywords`. Returns the value, or null. */
const SortOperand *sort_take_value(SortCursor *cursor, const char *keywords);
/* Returns the value of a keyword anywhere in what is left of the list, or null. */
const SortOperand *sort_find_value(SortCursor cursor, const char *keywords);

/* Returns whether an operand is a number without a sign or a prefix. */
bool sort_is_number(const SortOperand *operand);
uint64_t sort_as_number(SortReader *reader, const SortOperand *operand, uint64_t least, uint64_t greatest);
/* Reads digits as a number from 1 to SORT_LONGEST_RECORD. */
uint32_t sort_as_position(SortReader *reader, SortPlace place, const char *digits);
/* Takes a decimal constant. It must have a sign if `needs_sign`. */
bool sort_take_decimal(SortCursor *cursor, bool needs_sign, FieldNumber *number);

/* Returns the bytes of C'..' or X'..'. */
Record sort_as_string(SortReader *reader, const SortOperand *operand);
/* Returns the one byte of such a string. */
uint8_t sort_as_byte(SortReader *reader, const SortOperand *operand);
/* Returns a name of up to 8 characters, such as that of a DD. */
const char *sort_as_name(SortReader *reader, const SortOperand *operand);

/* Returns the format that a word names, or DATA_UNSPECIFIED. */
DataFormat sort_format_named(const char *word);
DataFormat sort_as_format(SortReader *reader, const SortOperand *operand);
/* Takes the name of a format, or returns DATA_UNSPECIFIED. */
DataFormat sort_take_format(SortCursor *cursor);

/* Returns the number of a parsed field such as %01, or -1 for any other word. */
int sort_parsed_number(const char *word);
/*
 * Takes a position and a length, a symbol or a parsed field, but no format behind it. The length is 0 if only a
 * position is given. The format is that of a symbol, or else DATA_UNSPECIFIED.
 */
bool sort_take_span(SortCursor *cursor, SortField *field);
/* Takes a span that has a length. Its format is the one that follows, or else `usual`, or else that of its symbol. */
SortField sort_require_field(SortCursor *cursor, DataFormat usual);
/* Fails if the field is a date or a time stamp of a length that its format cannot have. */
void sort_check_length(SortReader *reader, SortPlace place, const SortField *field);
/* Fails unless field_number() can read the field. */
void sort_require_numeric(SortReader *reader, SortPlace place, const SortField *field);

#endif
