#include "jacket/fatal_signals.h"

#include <dlfcn.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

#include "extfh/channel.h"
#include "support/alloc.h"

enum { HANDLER_STACK_BYTES = 1 << 20 };

static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
static const int endings_of_a_step[] = {
    SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ, CHANNEL_LAST_SIGNAL};

static struct sigaction former_actions[SIGSYS + 1];
static timer_t kill_timer;
static bool has_kill_timer;

static bool ends_process(const struct sigaction *action, const Libcob *libcob)
{
    Dl_info handler, library;
    return action->sa_handler == SIG_DFL || (dladdr(action->sa_handler, &handler) && dladdr(libcob->tidy, &library) &&
                                             handler.dli_fbase == library.dli_fbase);
}

static void catch_signal(int number, const Libcob *libcob, void (*handler)(int number))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_ONSTACK};
    sigfillset(&action.sa_mask);
    if (sigaction(number, NULL, &former_actions[number]) == 0 && ends_process(&former_actions[number], libcob))
        sigaction(number, &action, NULL);
}

/* The handler needs a stack of its own, since the program may have used up the other. */
static void provide_stack(void)
{
    static char handler_stack[HANDLER_STACK_BYTES];
    stack_t present;
    if (sigaltstack(NULL, &present) == 0 && present.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
}

void fatal_signals_catch(const Libcob *libcob, bool is_in_job, void (*handler)(int number))
{
    provide_stack();
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    has_kill_timer = timer_create(CLOCK_MONOTONIC, &event, &kill_timer) == 0;
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        catch_signal(crashes[i], libcob, handler);
    for (size_t i = 0; is_in_job && i < COUNT_OF(endings_of_a_step); i++)
        catch_signal(endings_of_a_step[i], libcob, handler);
}

bool fatal_signal_is_crash(int number)
{
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        if (crashes[i] == number)
            return true;
    return false;
}

void fatal_signals_limit_time(void)
{
    if (has_kill_timer)
        timer_settime(kill_timer, 0, &(struct itimerspec){.it_value.tv_sec = CHANNEL_SECONDS_TO_COMPLETE}, NULL);
}

void fatal_signal_pass_on(int number)
{
    if (number != CHANNEL_LAST_SIGNAL) {
        sigset_t signals;
        sigemptyset(&signals);
        sigaddset(&signals, number);
        sigaction(number, &former_actions[number], NULL);
        pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
        (void)raise(number);
    }
    _exit(PROCESS_HAS_ABENDED);
}
