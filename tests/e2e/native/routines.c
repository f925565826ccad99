/* The native routines that the tests in this folder call. Each argument is a fullword unless its comment says more. */
#include <deckhand.h>
#include <stdio.h>
#include <stdlib.h>

#define ROUTINE(name)                                                                                                  \
    __attribute__((visibility("default"))) deckhand_routine name;                                                      \
    deckhand_status name(__attribute__((unused)) void *context, __attribute__((unused)) deckhand_machine *machine,     \
                         __attribute__((unused)) int32_t *return_code)

#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        deckhand_status tried = (call);                                                                                \
        if (tried != DECKHAND_OK)                                                                                      \
            return tried;                                                                                              \
    } while (0)

enum { WORD = 4, MOST_ARGUMENTS = 8 };

/* This is no function, and so no routine. */
__attribute__((visibility("default"))) int VARIABLE = 1;

/* Adds the first two arguments into the third, and returns the sum too. */
ROUTINE(ADD)
{
    deckhand_address arguments[3];
    int64_t first, second;
    TRY(deckhand_get_arguments(machine, arguments, 3, NULL));
    TRY(deckhand_get_integer(machine, arguments[0], WORD, DECKHAND_BINARY, &first));
    TRY(deckhand_get_integer(machine, arguments[1], WORD, DECKHAND_BINARY, &second));
    *return_code = (int32_t)(first + second);
    return deckhand_set_integer(machine, arguments[2], WORD, DECKHAND_BINARY, first + second);
}

/* Returns the number of its arguments. */
ROUTINE(COUNT)
{
    deckhand_address arguments[MOST_ARGUMENTS];
    size_t count;
    TRY(deckhand_get_arguments(machine, arguments, MOST_ARGUMENTS, &count));
    *return_code = (int32_t)count;
    return DECKHAND_OK;
}

/* Returns the value of a packed argument of two bytes. */
ROUTINE(UNPACK)
{
    deckhand_address field;
    int64_t value;
    TRY(deckhand_get_arguments(machine, &field, 1, NULL));
    TRY(deckhand_get_integer(machine, field, 2, DECKHAND_PACKED, &value));
    *return_code = (int32_t)value;
    return DECKHAND_OK;
}

ROUTINE(SEVEN)
{
    *return_code = 7;
    return DECKHAND_OK;
}

/* The name is A#B@$. */
ROUTINE(A_23B_40_24)
{
    *return_code = 9;
    return DECKHAND_OK;
}

/* Doubles R0, and returns four bytes behind the return address. */
ROUTINE(SKIP)
{
    uint64_t value, link;
    TRY(deckhand_get_register(machine, DECKHAND_R0, &value));
    TRY(deckhand_get_register(machine, DECKHAND_R0 + 14, &link));
    TRY(deckhand_set_register(machine, DECKHAND_R0, 2 * value));
    return deckhand_set_register(machine, DECKHAND_R0 + 14, link + WORD);
}

ROUTINE(SAY)
{
    puts("FROM C");
    return DECKHAND_OK;
}

ROUTINE(REFUSE)
{
    return deckhand_raise_abend(machine, 0, 42, 0x10, "the account is closed");
}

ROUTINE(FAIL)
{
    return DECKHAND_ERROR;
}

ROUTINE(QUIT)
{
    exit(12);
}

ROUTINE(CRASH)
{
    abort();
}

/* Calls the routine whose address is the first argument, with the other arguments. It says so if that is left. */
ROUTINE(RELAY)
{
    deckhand_address arguments[MOST_ARGUMENTS];
    size_t count;
    TRY(deckhand_get_arguments(machine, arguments, MOST_ARGUMENTS, &count));
    deckhand_status status = deckhand_call(machine, arguments[0], arguments + 1, count - 1, return_code);
    if (status == DECKHAND_ABEND && deckhand_call(machine, arguments[0], NULL, 0, NULL) == DECKHAND_ABEND)
        puts("RELAY CLEANS UP");
    return status;
}

/* Calls the routine that an argument of eight characters names, with a word that holds 20. It abends if that fails. */
ROUTINE(BYNAME)
{
    deckhand_address name_field, routine, word;
    char name[32];
    TRY(deckhand_get_arguments(machine, &name_field, 1, NULL));
    TRY(deckhand_get_text(machine, name_field, 8, name, sizeof name));
    TRY(deckhand_find(machine, name, &routine));
    TRY(deckhand_allocate(machine, WORD, 0, &word));
    TRY(deckhand_set_integer(machine, word, WORD, DECKHAND_BINARY, 20));
    TRY(deckhand_call(machine, routine, &word, 1, return_code));
    TRY(deckhand_release(machine, word));
    return *return_code < 0 ? deckhand_raise_abend(machine, 0, 99, 0, NULL) : DECKHAND_OK;
}

/* Returns how many of the functions that would pull the machine from under it are refused. */
ROUTINE(MEDDLE)
{
    const deckhand_status statuses[] = {deckhand_start(machine), deckhand_finish(machine), deckhand_run(machine, NULL),
                                        deckhand_recover(machine), deckhand_set_option(machine, "--parm", "")};
    deckhand_free(machine);
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++)
        if (statuses[i] == DECKHAND_MISUSE)
            ++*return_code;
    return DECKHAND_OK;
}
