#include "cli/signals.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "svc/task/native_calls.h"

/* A shell reports death by a signal as this status plus the signal's number. */
enum { KILLED_STATUS = 128 };

/* This signal makes a blocked system call fail with EINTR. It also times the patience with a pause. */
enum { BREAK_SIGNAL = SIGVTALRM };

/* A stopping signal may come just before a call that blocks, so BREAK_SIGNAL follows it at this interval. */
enum { BREAK_INTERVAL = 20 * MILLISECOND };

/* A pause that has not come about in so long may be turned into an interrupt. */
enum { PATIENCE = 1 * SECOND };

/* This is what SIGINT does to the target. Every other signal interrupts it. */
typedef enum CtrlC { CTRL_C_INTERRUPTS, CTRL_C_PAUSES, CTRL_C_HAS_PAUSED } CtrlC;

static const int stopping_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};

/* A handler takes no argument of ours, so these have to be global. */
static AddressSpace *_Atomic target;
static _Atomic CtrlC ctrl_c;
static atomic_int caught;
static timer_t break_timer;
static atomic_bool has_break_timer;

/* Sends BREAK_SIGNAL after a delay and then at an interval, in nanoseconds. 0 is never. It is safe in a handler. */
static void set_break_timer(uint64_t delay, uint64_t interval)
{
    const struct itimerspec times = {.it_interval = to_timespec(interval), .it_value = to_timespec(delay)};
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
    if (space && (number != SIGINT || ctrl_c == CTRL_C_INTERRUPTS)) {
        ctrl_c = CTRL_C_INTERRUPTS;
        supervisor_interrupt(space);
        set_break_timer(BREAK_INTERVAL, BREAK_INTERVAL);
    } else if (space && ctrl_c == CTRL_C_PAUSES) {
        ctrl_c = CTRL_C_HAS_PAUSED;
        supervisor_pause(space);
        set_break_timer(PATIENCE, 0);
    }
    errno = saved_errno;
}

/* Ctrl-C does no harm until the user has been told that it will, however often it is pressed. */
static void note_break(int number)
{
    static const char notice[] = "deckhand: the program stops when its service has ended; "
                                 "another Ctrl-C makes that service give up\n";
    (void)number;
    if (!target || ctrl_c != CTRL_C_HAS_PAUSED || native_routine_running())
        return;
    int saved_errno = errno;
    ctrl_c = CTRL_C_INTERRUPTS;
    (void)!write(STDERR_FILENO, notice, sizeof notice - 1);
    errno = saved_errno;
}

/* The library's threads block every signal, so BREAK_SIGNAL always reaches the thread that runs the program. */
static void prepare_breaking(void)
{
    sigaction(BREAK_SIGNAL, &(struct sigaction){.sa_handler = note_break}, NULL);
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

static void direct_to(AddressSpace *space, CtrlC effect)
{
    ctrl_c = effect;
    target = space;
    if (!space) {
        if (caught)
            set_break_timer(0, 0);
        return;
    }
    if (!has_break_timer)
        prepare_breaking();
    signals_catch();
}

void signals_direct_to(AddressSpace *space)
{
    direct_to(space, CTRL_C_INTERRUPTS);
}

void signals_direct_to_debugged(AddressSpace *space)
{
    direct_to(space, CTRL_C_PAUSES);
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
        set_break_timer(0, 0);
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
