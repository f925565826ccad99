/*
 * library_calls WARM TIMED: calls a short routine through libdeckhand, first WARM times and then TIMED times. Prints
 * the nanoseconds that the second lot took, and the routine's own count of all its calls.
 */
#include <deckhand.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/stopwatch.h"

/* It has standard linkage with a save area of its own, and adds its second argument to its first. */
static const char source[] = "ADD      CSECT\n"
                             "         STM   14,12,12(13)\n"
                             "         LR    12,15\n"
                             "         USING ADD,12\n"
                             "         ST    13,SAVEAREA+4\n"
                             "         LA    13,SAVEAREA\n"
                             "         LM    2,3,0(1)\n"
                             "         L     4,0(,2)\n"
                             "         A     4,0(,3)\n"
                             "         ST    4,0(,2)\n"
                             "         L     13,SAVEAREA+4\n"
                             "         LM    14,12,12(13)\n"
                             "         SR    15,15\n"
                             "         BR    14\n"
                             "SAVEAREA DS    18F\n"
                             "         END\n";

static void check(deckhand_machine *machine, deckhand_status status)
{
    if (status != DECKHAND_OK) {
        (void)fprintf(stderr, "%s\n", deckhand_message(machine));
        exit(1);
    }
}

/* Returns the nanoseconds that the calls took. */
static uint64_t make_calls(deckhand_machine *machine, deckhand_address routine, const deckhand_address arguments[2],
                           const char *count)
{
    int32_t code;
    uint64_t started = stopwatch_now();
    for (uint64_t left = strtoull(count, NULL, 10); left > 0; left--)
        check(machine, deckhand_call(machine, routine, arguments, 2, &code));
    return stopwatch_now() - started;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    deckhand_machine *machine = deckhand_new();
    deckhand_address routine, words;
    check(machine, deckhand_add_bytes(machine, "add.asm", source, strlen(source)));
    check(machine, deckhand_set_option(machine, "--no-cache", NULL));
    check(machine, deckhand_start(machine));
    check(machine, deckhand_find(machine, "ADD", &routine));
    check(machine, deckhand_allocate(machine, 8, 0, &words));
    check(machine, deckhand_set_integer(machine, words + 4, 4, DECKHAND_BINARY, 1));

    const deckhand_address arguments[] = {words, words + 4};
    make_calls(machine, routine, arguments, argv[1]);
    uint64_t nanoseconds = make_calls(machine, routine, arguments, argv[2]);
    int64_t calls;
    check(machine, deckhand_get_integer(machine, words, 4, DECKHAND_BINARY, &calls));
    printf("%" PRIu64 " %" PRId64 "\n", nanoseconds, calls);
    deckhand_free(machine);
    return 0;
}
