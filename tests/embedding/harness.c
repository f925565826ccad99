#include "tests/embedding/harness.h"

#include <stdio.h>

void check_status(deckhand_machine *machine, deckhand_status status, deckhand_status expected, const char *text,
                  const char *file, unsigned line)
{
    char seen[512];
    (void)snprintf(seen, sizeof seen, "status %d, \"%s\"", status, deckhand_message(machine));
    CU_assertImplementation(status == expected && strstr(deckhand_message(machine), text), line, seen, file, "",
                            CU_FALSE);
}

deckhand_machine *machine_of(const char *file)
{
    char path[sizeof PROGRAMS + 64];
    (void)snprintf(path, sizeof path, "%s/%s", PROGRAMS, file);
    deckhand_machine *machine = deckhand_new();
    OK(deckhand_set_environment(machine, NULL));
    OK(deckhand_add_file(machine, path));
    return machine;
}

deckhand_machine *started(const char *file)
{
    deckhand_machine *machine = machine_of(file);
    OK(deckhand_start(machine));
    return machine;
}

deckhand_address routine(deckhand_machine *machine, const char *name)
{
    deckhand_address address = 0;
    OK(deckhand_find(machine, name, &address));
    return address;
}

int32_t call(deckhand_machine *machine, const char *name)
{
    int32_t code = INT32_MIN;
    OK(deckhand_call(machine, routine(machine, name), NULL, 0, &code));
    return code;
}

deckhand_address area(deckhand_machine *machine, size_t size)
{
    deckhand_address address = 0;
    OK(deckhand_allocate(machine, size, 0, &address));
    return address;
}

const char *hex(deckhand_machine *machine, deckhand_address field, size_t size)
{
    uint8_t bytes[32] = {0};
    static char text[2 * sizeof bytes + 1];
    OK(deckhand_get_bytes(machine, field, size, bytes));
    for (size_t at = 0; at < size; at++)
        (void)snprintf(text + 2 * at, sizeof "FF", "%02X", bytes[at]);
    return text;
}
