#include "dataset/files/io_host.h"

#include <errno.h>
#include <poll.h>

/* A wait is cut into slices of this length, between which it asks whether to stop. A person notices no delay. */
enum { SLICE_MILLISECONDS = 50 };

bool io_host_must_stop(const IoHost *io)
{
    return io->must_stop && io->must_stop(io->context);
}

bool io_host_await(const IoHost *io, int descriptor, short events)
{
    /* poll() would ignore a negative descriptor, where a read or write reports it. */
    if (descriptor < 0)
        return true;
    struct pollfd watched = {.fd = descriptor, .events = events};
    do {
        int ready = poll(&watched, 1, SLICE_MILLISECONDS);
        /* If poll() itself fails, the read or write that follows will tell why. */
        if (ready > 0 || (ready < 0 && errno != EINTR))
            return true;
        if (events == POLLIN && io->must_pause && io->must_pause(io->context))
            return false;
    } while (!io_host_must_stop(io));
    return false;
}
