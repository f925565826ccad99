/*
 * write_signals.h - keeps a write that fails from ending a process that is not deckhand's.
 *
 * The kernel answers a write to a pipe without a reader with SIGPIPE, and one past the limit on a file's size with
 * SIGXFSZ. It sends both to the thread that writes, which can therefore block them and take them before anybody sees
 * them. Whatever may write or lengthen a file during a run must do so through this header.
 */
#ifndef SUPPORT_WRITE_SIGNALS_H
#define SUPPORT_WRITE_SIGNALS_H

#include <signal.h>
#include <stdbool.h>
#include <sys/types.h>

/* Until this has been called, the functions below leave the signals to the process, as the command line wants. */
void write_signals_suppress(void);

typedef struct HeldSignals {
    bool is_held;
    sigset_t former_mask;
    sigset_t to_discard; /* A signal that was pending beforehand is the host's, and is not in here. */
} HeldSignals;

/* What is written between these two calls raises neither signal. They keep errno as it is. */
void write_signals_hold(HeldSignals *held);
void write_signals_release(const HeldSignals *held);

/* These act as write() and pwrite(), between those two calls. */
ssize_t write_without_signals(int descriptor, const void *bytes, size_t size);
ssize_t pwrite_without_signals(int descriptor, const void *bytes, size_t size, off_t offset);

#endif
