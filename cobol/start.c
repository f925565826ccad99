#include "cobol/start.h"

#include <locale.h>
#include <signal.h>
#include <stdlib.h>

#include "support/alloc.h"

void libcob_start(const Libcob *libcob)
{
    struct sigaction actions[SIGSYS + 1];
    for (int number = 1; number <= SIGSYS; number++)
        sigaction(number, NULL, &actions[number]);
    char *locale = alloc_string(setlocale(LC_ALL, NULL));

    libcob->init(0, NULL);

    (void)setlocale(LC_ALL, locale);
    free(locale);
    for (int number = 1; number <= SIGSYS; number++) {
        struct sigaction now;
        if (sigaction(number, NULL, &now) == 0 && now.sa_handler != actions[number].sa_handler)
            sigaction(number, &actions[number], NULL);
    }
}
