#include "cli/signals.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "svc/task/native_calls.h"

/* A shell reports death by a signal as this status plus the signal's number. */
enum { KILLED_STATUS = 128 };

/* This signal does nothing but make a blocked system call fail with EINTR. */
enum { BREAK_SIGNAL = SIGVTALRM };

/* A stopping signal may come just before a call that blocks, so BREAK_SIGNAL follows it at this interval. */
enum { BREAK_INTERVAL = 20 * MILLISECOND };

static const int stopping_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};

/* A handler takes no argument of ours, so these have to be global. */
static AddressSpace *_Atomic target;
static atomic_int caught;
static timer_t break_timer;
static atomic_bool has_break_timer;

/* Sends BREAK_SIGNAL at that interval in nanoseconds, or no more if it is 0. It is safe in a signal handler. */
static void break_every(uint64_t interval)
{
    const struct itimerspec times = {.it_interval = to_timespec(interval), .it_value = to_timespec(interval)};
    if (has_break_timer)
        timer_settime(break_timer, 0, &times, NULL);
}

static void note_signal(int number)
{
    int saved_errno = errno;
    AddressSpace *space = target;
    /* Nothing stops a native routine that does not return, so a second signal ends the process at once. */
    if (caught && number != SIGPIPE && native_routine_running())
        signals_die_of(number);
    caught = number;
    if (space) {
        supervisor_interrupt(space);
        break_every(BREAK_INTERVAL);
    }
    errno = saved_errno;
}

static void do_nothing(int number)
{
    (void)number;
}

/* The library's threads block every signal, so BREAK_SIGNAL always reaches the thread that runs the program. */
static void prepare_breaking(void)
{
    sigaction(BREAK_SIGNAL, &(struct sigaction){.sa_handler = do_nothing}, NULL);
    /* The parent may have left the signal blocked. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, BREAK_SIGNAL);
    pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = BREAK_SIGNAL};
    has_break_timer = timer_create(CLOCK_MONOTONIC, &event, &break_timer) == 0;
}

/* A signal that the parent has us ignore, as nohup does, stays ignored. */
static void handle_unless_ignored(int number, void (*handler)(int))
{
    struct sigaction inherited;
    if (sigaction(number, &(struct sigaction){.sa_handler = handler}, &inherited) == 0 &&
        inherited.sa_handler == SIG_IGN)
        sigaction(number, &inherited, NULL);
}

void signals_direct_to(AddressSpace *space)
{
    target = space;
    if (!space) {
        if (caught)
            break_every(0);
        return;
    }
    if (!has_break_timer)
        prepare_breaking();
    signals_catch();
}

void signals_catch(void)
{
    for (size_t i = 0; i < COUNT_OF(stopping_signals); i++)
        handle_unless_ignored(stopping_signals[i], note_signal);
    /* A write past the limit on a file's size then fails, and is reported as one to a full disk is. */
    (void)signal(SIGXFSZ, SIG_IGN);
}

bool signals_have_come(void)
{
    return caught != 0;
}

int signals_take(void)
{
    int number = atomic_exchange(&caught, 0);
    if (number)
        break_every(0);
    return number;
}

void signals_break_blocked_call(void *unused)
{
    (void)unused;
    kill(getpid(), BREAK_SIGNAL);
}

void signals_die_of(int number)
{
    (void)signal(number, SIG_DFL);
    (void)raise(number);
    _exit(KILLED_STATUS + number);
}
