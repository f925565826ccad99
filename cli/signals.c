#include "cli/signals.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

enum { KILLED_STATUS = 128 };

static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};

/* A handler takes no argument of ours, so these have to be global. */
static System *_Atomic target;
static atomic_int caught;

static void note_signal(int number)
{
    int saved_errno = errno;
    System *system = target;
    caught = number;
    if (system)
        system_interrupt(system);
    errno = saved_errno;
}

void signals_direct_to(System *system)
{
    target = system;
    if (!system)
        return;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction inherited;
        /* One that the parent has us ignore, as nohup does, stays so. */
        if (!sigaction(numbers[i], &(struct sigaction){.sa_handler = note_signal}, &inherited) &&
            inherited.sa_handler == SIG_IGN)
            sigaction(numbers[i], &inherited, NULL);
    }
    /* The write then fails, and is reported as one to a full disk is. */
    (void)signal(SIGXFSZ, SIG_IGN);
}

void signals_release(void)
{
    target = NULL;
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (signal(numbers[i], SIG_DFL) == SIG_IGN)
            (void)signal(numbers[i], SIG_IGN);
}

int signals_take(void)
{
    return atomic_exchange(&caught, 0);
}

void signals_die_of(int number)
{
    (void)signal(number, SIG_DFL);
    (void)raise(number);
    _exit(KILLED_STATUS + number);
}
