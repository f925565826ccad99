/*
 * io_host.h - what data sets need of whoever uses them: a code page, the standard streams, and word of when to stop.
 *
 * Only `host` and `codepage` must be given. With all else left zero, the standard streams are the host's descriptors,
 * and a wait for a pipe lasts as long as it must.
 */
#ifndef DATASET_FILES_IO_HOST_H
#define DATASET_FILES_IO_HOST_H

#include "support/codepage.h"
#include "support/host.h"
#include "support/vec.h"

/* Bytes that have been read from a stream. Those from `used` on have not been consumed yet. */
typedef struct ReadAhead {
    Bytes bytes;
    size_t used;
} ReadAhead;

/* Everything that an IoHost points at must outlive the data sets. */
typedef struct IoHost {
    const Host *host;
    const Codepage *codepage;

    /* All readers of standard input share this buffer, so that none takes what is meant for another. */
    ReadAhead *standard_input;
    /* The two writers take the bytes of data sets on standard output and standard error, and deal with any failure. */
    void (*write_output)(void *context, const void *bytes, size_t size);
    void (*write_error)(void *context, const void *bytes, size_t size);
    /* A reader calls this before it may block, since the other end may be waiting for the output so far. */
    void (*flush_output)(void *context);
    /* Once this returns true, a read or write that has to wait gives up. No signal need come with it. */
    bool (*must_stop)(void *context);
    /* While this returns true, only a wait for input gives up, which loses nothing. */
    bool (*must_pause)(void *context);
    void *context;
} IoHost;

bool io_host_must_stop(const IoHost *io);

/*
 * Waits until poll() reports one of the events, or a fault, on the descriptor. Returns false if a stop came first, or a
 * pause while it waited for input.
 */
bool io_host_await(const IoHost *io, int descriptor, short events);

#endif
