/*
 * suggest.h - which of some names a mistyped one was meant to be.
 */
#ifndef SUPPORT_SUGGEST_H
#define SUPPORT_SUGGEST_H

/* Start with `Suggestion s = {.typed = word}`, offer each name, then read `best`. */
typedef struct Suggestion {
    const char *typed;
    const char *best; /* null if no name was near enough */
    unsigned distance;
} Suggestion;

/* Letter case does not count, and the first of equally near names wins. The name must outlive the Suggestion. */
void suggest_consider(Suggestion *suggestion, const char *name);

#endif
