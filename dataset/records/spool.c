#include "dataset/records/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "support/write_signals.h"

/* A spool grows by a quarter of its capacity, and by at least LEAST_GROWTH bytes. */
enum { LEAST_GROWTH = 256 << 10, GROWTH_SHARE = 4 };

/* The disk space is claimed first, since a store into a mapping has no way to fail. */
static bool grow(Spool *spool, const Host *host, Error *error)
{
    if (!spool->bytes)
        spool->fd = scratch_file_create(host, error);
    if (spool->fd < 0)
        return false;
    size_t growth = MAX((size_t)LEAST_GROWTH, spool->capacity / GROWTH_SHARE);
    size_t capacity = spool->capacity + growth;
    void *bytes = MAP_FAILED;
    HeldSignals held;
    write_signals_hold(&held);
    do
        errno = posix_fallocate(spool->fd, (off_t)spool->capacity, (off_t)growth);
    while (errno == EINTR);
    write_signals_release(&held);
    if (!errno && spool->bytes)
        bytes = mremap(spool->bytes, spool->capacity, capacity, MREMAP_MAYMOVE);
    else if (!errno)
        bytes = mmap(NULL, capacity, PROT_READ | PROT_WRITE, MAP_SHARED, spool->fd, 0);
    if (bytes == MAP_FAILED) {
        error_format(error, "cannot keep a working copy: %s", strerror(errno));
        if (!spool->bytes)
            close(spool->fd);
        return false;
    }
    spool->bytes = bytes;
    spool->capacity = capacity;
    return true;
}

bool spool_append(Spool *spool, const Host *host, Record record, Error *error)
{
    size_t size = sizeof record.length + record.length;
    if (spool->size + size > spool->capacity && !grow(spool, host, error))
        return false;
    memcpy(spool->bytes + spool->size, &record.length, sizeof record.length);
    memcpy(spool->bytes + spool->size + sizeof record.length, record.bytes, record.length);
    spool->size += size;
    return true;
}

Record spool_record(const Spool *spool, size_t offset, size_t *next)
{
    Record record = {.bytes = spool->bytes + offset + sizeof record.length};
    memcpy(&record.length, spool->bytes + offset, sizeof record.length);
    *next = offset + sizeof record.length + record.length;
    return record;
}

void spool_free(Spool *spool)
{
    if (spool->bytes) {
        munmap(spool->bytes, spool->capacity);
        close(spool->fd);
    }
    *spool = (Spool){0};
}
