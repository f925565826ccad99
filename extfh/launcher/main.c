/*
 * The entry point of deckhand-step, which calls a GnuCOBOL module as z/OS calls the program of a step.
 *
 *     deckhand-step MODULE PROGRAM PARM
 *
 * The module brings its own libcob. The job has the file handler's library loaded in front of that.
 */
#include <ctype.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "extfh/channel.h"
#include "support/bits.h"

enum { LENGTH_BYTES = 2, LONGEST_PARM = 32760 };

/* A program may look at all the bytes that it has declared, however short its PARM is. */
static uint8_t parm[LENGTH_BYTES + LONGEST_PARM];

static void *needed(void *found)
{
    if (found)
        return found;
    (void)fprintf(stderr, "deckhand: %s\n", dlerror());
    exit(PROCESS_HAS_FAILED);
}

static const char *in_small_letters(const char *program)
{
    static char name[CHANNEL_NAME_SIZE];
    for (size_t i = 0; i < sizeof name - 1 && program[i]; i++)
        name[i] = (char)tolower((unsigned char)program[i]);
    return name;
}

int main(int count, char **arguments)
{
    if (count != 4) {
        (void)fputs("deckhand-step is started by 'deckhand job'\n", stderr);
        return PROCESS_HAS_FAILED;
    }
    const char *program = arguments[2], *text = arguments[3];
    size_t length = strnlen(text, LONGEST_PARM);
    put_be(parm, LENGTH_BYTES, length);
    memset(parm + LENGTH_BYTES, ' ', LONGEST_PARM);
    memcpy(parm + LENGTH_BYTES, text, length);

    needed(dlopen(arguments[1], RTLD_NOW | RTLD_GLOBAL));
    void (*initialise)(int count, char **arguments) = needed(dlsym(RTLD_DEFAULT, "cob_init"));
    void *(*resolve)(const char *name) = needed(dlsym(RTLD_DEFAULT, "cob_resolve"));
    void (*stop_run)(int code) = needed(dlsym(RTLD_DEFAULT, "cob_stop_run"));
    /* ACCEPT FROM COMMAND-LINE gets the PARM too. */
    initialise(length > 0 ? 2 : 1, arguments + 2);
    int (*entry)(void *parm) = resolve(program);
    if (!entry)
        entry = resolve(in_small_letters(program));
    if (!entry) {
        (void)fprintf(stderr, "deckhand: %s has no PROGRAM-ID %s\n", arguments[1], program);
        _Exit(PROCESS_HAS_FAILED);
    }
    stop_run(entry(parm));
}
