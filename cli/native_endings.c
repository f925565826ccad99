#include "cli/native_endings.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "svc/task/native_calls.h"

enum { HANDLER_STACK_BYTES = 64 << 10 };

/* A child that a routine has forked has the handlers too. */
static pid_t own_process;

/*
 * This leaves the routine's stack for good, with exit() still on it, so that data sets are completed and a job goes on.
 * The GNU C library allows for that: a later exit() on the same thread goes on with the handlers that are left.
 */
static void on_process_exit(int status, void *context)
{
    if (getpid() != own_process || !native_routine_running())
        return;
    /* Each registration serves once. */
    (void)on_exit(on_process_exit, context);
    native_call_end_step(status);
}

/* Nothing in the process can be trusted any more, so the signal takes its course. */
static void on_crash(int number)
{
    const NativeRoutine *routine = native_routine_running();
    if (routine) {
        char text[64 + NAME_SIZE];
        char *end = stpcpy(stpcpy(stpcpy(text, "deckhand: the native routine "), routine->name), " has crashed\n");
        (void)!write(STDERR_FILENO, text, (size_t)(end - text));
    }
    (void)raise(number);
}

void native_endings_catch(void)
{
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    /* The handler has a stack of its own, since the routine may have used up the other. */
    static char handler_stack[HANDLER_STACK_BYTES];
    sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
    const struct sigaction action = {.sa_handler = on_crash, .sa_flags = (int)(SA_ONSTACK | SA_RESETHAND)};
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        sigaction(crashes[i], &action, NULL);
    own_process = getpid();
    (void)on_exit(on_process_exit, NULL);
}
