#include "svc/host/stop_request.h"

#include <errno.h>
#include <poll.h>

#include "support/alloc.h"

/* No signal need come with a request to stop, so a wait looks at the request this often. A person notices no delay. */
enum { LOOK_EVERY_MILLISECONDS = 50 };

bool stop_or_await_descriptor(const StopRequest *stop, int descriptor, short events)
{
    struct pollfd watched = {.fd = descriptor, .events = events};
    for (;;) {
        int ready = poll(&watched, 1, LOOK_EVERY_MILLISECONDS);
        /* If poll() itself fails, the call that the caller makes next will tell why. */
        if (ready > 0 || (ready < 0 && errno != EINTR))
            return true;
        if (events == POLLIN ? stop_or_pause_is_requested(stop) : stop_is_requested(stop))
            return false;
    }
}

void stop_or_sleep(const StopRequest *stop, uint64_t duration)
{
    struct timespec length = to_timespec(MIN(duration, LOOK_EVERY_MILLISECONDS * (uint64_t)MILLISECOND));
    if (!stop_is_requested(stop))
        nanosleep(&length, NULL);
}
