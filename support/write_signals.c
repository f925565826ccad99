#include "support/write_signals.h"

#include <errno.h>
#include <stdatomic.h>
#include <unistd.h>

#include "support/alloc.h"

static const int write_signals[] = {SIGPIPE, SIGXFSZ};

static atomic_bool is_suppressing;

void write_signals_suppress(void)
{
    is_suppressing = true;
}

void write_signals_hold(HeldSignals *held)
{
    held->is_held = is_suppressing;
    if (!held->is_held)
        return;
    sigemptyset(&held->to_discard);
    for (size_t i = 0; i < COUNT_OF(write_signals); i++)
        sigaddset(&held->to_discard, write_signals[i]);
    pthread_sigmask(SIG_BLOCK, &held->to_discard, &held->former_mask);
    for (size_t i = 0; i < COUNT_OF(write_signals); i++) {
        /* Only a signal that the host has blocked can be pending. */
        sigset_t pending;
        int number = write_signals[i];
        if (sigismember(&held->former_mask, number) && sigpending(&pending) == 0 && sigismember(&pending, number))
            sigdelset(&held->to_discard, number);
    }
}

void write_signals_release(const HeldSignals *held)
{
    if (!held->is_held)
        return;
    int cause = errno;
    while (sigtimedwait(&held->to_discard, NULL, &(struct timespec){0}) > 0)
        continue;
    pthread_sigmask(SIG_SETMASK, &held->former_mask, NULL);
    errno = cause;
}

ssize_t write_without_signals(int descriptor, const void *bytes, size_t size)
{
    HeldSignals held;
    write_signals_hold(&held);
    ssize_t written = write(descriptor, bytes, size);
    write_signals_release(&held);
    return written;
}

ssize_t pwrite_without_signals(int descriptor, const void *bytes, size_t size, off_t offset)
{
    HeldSignals held;
    write_signals_hold(&held);
    ssize_t written = pwrite(descriptor, bytes, size, offset);
    write_signals_release(&held);
    return written;
}
