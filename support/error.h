/*
 * error.h - what went wrong, in words for the user.
 */
#ifndef SUPPORT_ERROR_H
#define SUPPORT_ERROR_H

#include <stdbool.h>

/* A zeroed Error holds nothing. The message has no "deckhand: " in front and no newline behind. */
typedef struct Error {
    char *message;
} Error;

/* Replaces the message, which may itself be an argument. */
void error_format(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
void error_clear(Error *error);

/* The same as an expression that is false: `return FAIL(error, "...", ...)`. */
#define FAIL(error, ...) (error_format(error, __VA_ARGS__), false)

/* Prints one of deckhand's own messages on standard error. */
void complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
