#include "support/fatal.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/alloc.h"

/* One call of fatal_guard() that has not returned. fatal() fills in the volatile members before it jumps. */
typedef struct FatalGuard {
    jmp_buf resume;
    struct FatalGuard *outer;
    volatile ErrorKind kind;
    const char *volatile message;
} FatalGuard;

static THREAD_LOCAL FatalGuard *innermost_guard;

bool fatal_guard(void (*work)(void *context), void *context, Error *error)
{
    /* The members are set one by one, since clearing the jmp_buf would take longer than all the rest. */
    FatalGuard guard;
    guard.outer = innermost_guard;
    guard.kind = ERROR_OTHER;
    guard.message = NULL;
    innermost_guard = &guard;
    if (setjmp(guard.resume) == 0)
        work(context);
    innermost_guard = guard.outer;
    if (guard.message)
        error_set_constant(error, guard.kind, guard.message);
    return guard.message == NULL;
}

void fatal(ErrorKind kind, const char *message)
{
    FatalGuard *guard = innermost_guard;
    if (!guard) {
        (void)fprintf(stderr, "deckhand: %s\n", message);
        abort();
    }
    guard->kind = kind;
    guard->message = message;
    longjmp(guard->resume, 1);
}
