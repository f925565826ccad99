/*
 * stop_request.h - the reasons for which a run must stop early, and waiting in a way that notices them.
 */
#ifndef SVC_HOST_STOP_REQUEST_H
#define SVC_HOST_STOP_REQUEST_H

#include "svc/host/alarm.h"

typedef struct StopRequest {
    atomic_bool interrupted; /* The host has asked for a stop, from another thread or from a signal handler. */
    atomic_bool paused;      /* It has asked for a gentler stop, which cuts short only what can be taken up again. */
    Alarm deadline;          /* It rings once the time limit has passed. */
} StopRequest;

static inline bool stop_is_requested(const StopRequest *stop)
{
    return stop->interrupted || stop->deadline.rang;
}

static inline bool stop_or_pause_is_requested(const StopRequest *stop)
{
    return stop->paused || stop_is_requested(stop);
}

/*
 * Waits until poll() reports one of the events, or a fault, on the descriptor. Returns false if a stop came first, or a
 * pause while it waited for input.
 */
bool stop_or_await_descriptor(const StopRequest *stop, int descriptor, short events);

/* Sleeps for at most `duration` nanoseconds. It may return sooner, so the caller checks the time and the request. */
void stop_or_sleep(const StopRequest *stop, uint64_t duration);

#endif
