#include "support/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/alloc.h"

void error_format(Error *error, const char *format, ...)
{
    char *message;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&message, format, arguments) < 0)
        message = alloc_string("out of memory");
    va_end(arguments);
    free(error->message);
    error->message = message;
}

void error_clear(Error *error)
{
    free(error->message);
    error->message = NULL;
}

void complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    flockfile(stderr);
    fputs("deckhand: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    funlockfile(stderr);
    va_end(arguments);
}
