#include "libdeckhand/process.h"

#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>

#include "support/alloc.h"

void embedding_flush_stdio(void)
{
    if (__fpending(stdout) > 0)
        (void)fflush(stdout);
}

void embedding_start_cobol(void (*init)(int count, char **arguments))
{
    struct sigaction actions[SIGSYS + 1];
    for (int number = 1; number <= SIGSYS; number++)
        sigaction(number, NULL, &actions[number]);
    char *locale = alloc_string(setlocale(LC_ALL, NULL));

    init(0, NULL);

    (void)setlocale(LC_ALL, locale);
    free(locale);
    for (int number = 1; number <= SIGSYS; number++) {
        struct sigaction now;
        if (sigaction(number, NULL, &now) == 0 && now.sa_handler != actions[number].sa_handler)
            sigaction(number, &actions[number], NULL);
    }
}
