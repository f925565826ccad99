/*
 * spinner.h - waits a moment for the other side of the channel without sleeping, for as long as that pays.
 *
 * Waking a process costs several times what a request on a cluster does. But spinning is in vain unless both processes
 * have a processor, so after each failure it is left out for twice as long as before.
 */
#ifndef EXTFH_SPINNER_H
#define EXTFH_SPINNER_H

#include <stdbool.h>

#include "support/stopwatch.h"

enum { SPIN_NANOSECONDS = 40000, SPIN_LONGEST_REST = 255 };

/* A zeroed Spinner is ready to spin. */
typedef struct Spinner {
    unsigned rest;      /* So many waits went without spinning after the latest failure. */
    unsigned rest_left; /* So many of those are still to come. */
} Spinner;

/* Returns whether the word has left the value. */
static inline bool spin_while_equal(Spinner *spinner, const _Atomic uint32_t *word, uint32_t value)
{
    if (spinner->rest_left > 0) {
        spinner->rest_left--;
        return *word != value;
    }
    for (uint64_t began = stopwatch_now(); *word == value; __builtin_ia32_pause()) {
        if (stopwatch_now() - began > SPIN_NANOSECONDS) {
            spinner->rest = spinner->rest_left = (2 * spinner->rest + 1) & SPIN_LONGEST_REST;
            return false;
        }
    }
    spinner->rest = 0;
    return true;
}

#endif
