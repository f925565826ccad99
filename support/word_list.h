/*
 * word_list.h - lists of words that have a blank between them, as in "SELECT S".
 */
#ifndef SUPPORT_WORD_LIST_H
#define SUPPORT_WORD_LIST_H

#include <stdbool.h>

/* Tells whether a word, in either case, is one of the words. */
bool word_is(const char *word, const char *words);
/* Does the same, but the case counts. */
bool word_is_exactly(const char *word, const char *words);

#endif
