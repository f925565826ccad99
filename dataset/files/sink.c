#include "dataset/files/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dataset/files/append.h"
#include "support/write_signals.h"

enum { FLUSH_BYTES = 256 << 10, READER_POLL_MILLISECONDS = 10 };

static bool are_one_file(int first, int second)
{
    struct stat a, b;
    if (fstat(first, &a) != 0 || fstat(second, &b) != 0)
        return false;
    return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/* A write to a pipe or a device must not block, or a request to stop would go unnoticed. */
static void prepare_serial(ByteSink *sink)
{
    const Host *host = sink->files->io.host;
    int fd = sink->file.fd;
    sink->may_block = are_one_file(fd, host->output) || are_one_file(fd, host->error);
    if (!sink->may_block)
        (void)fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
    /* A person at a terminal sees each record at once. */
    if (isatty(fd))
        sink->flush_size = 0;
}

/* A blocking open() would wait for the pipe's reader where no request to stop is noticed. */
static bool open_pipe(ByteSink *sink, const char *path, Error *error)
{
    for (;;) {
        sink->file.fd = open(path, O_WRONLY | O_CLOEXEC | O_NONBLOCK);
        if (sink->file.fd >= 0)
            return true;
        if (errno != ENXIO)
            return FAIL(error, "%s", strerror(errno));
        if (io_host_must_stop(&sink->files->io))
            return FAIL(error, "the run was stopped before the pipe had a reader");
        (void)poll(NULL, 0, READER_POLL_MILLISECONDS);
    }
}

static bool is_standard_stream(const Host *host, const char *path)
{
    FileStamp file = stamp_of_path(path);
    FileStamp output = stamp_of_descriptor(host->output);
    FileStamp error = stamp_of_descriptor(host->error);
    return stamps_share_inode(&file, &output) || stamps_share_inode(&file, &error);
}

static bool open_file(ByteSink *sink, const char *path, bool append, Error *error)
{
    const Host *host = sink->files->io.host;
    const char *current = changes_current(sink->files, path);
    struct stat old;
    bool exists = stat(current, &old) == 0;
    if (!exists && errno != ENOENT)
        return FAIL(error, "%s", strerror(errno));
    if (append && exists && S_ISREG(old.st_mode)) {
        sink->keeps_old = true;
        sink->appends = true;
        if (access(current, W_OK) != 0)
            return FAIL(error, "%s", strerror(errno));
        sink->file.fd = scratch_file_create(host, error);
        return sink->file.fd >= 0;
    }
    bool may_lack_reader = exists && S_ISFIFO(old.st_mode) && !is_standard_stream(host, path);
    if (!(may_lack_reader ? open_pipe(sink, path, error) : replacement_begin(&sink->file, host, path, error)))
        return false;
    sink->serial = !sink->file.target;
    sink->keeps_old = append && !sink->serial;
    if (sink->serial)
        prepare_serial(sink);
    return true;
}

static bool open_sysout(ByteSink *sink, const char *path, Error *error)
{
    sink->file.fd = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    return sink->file.fd >= 0 || FAIL(error, "%s", strerror(errno));
}

static void release(ByteSink *sink)
{
    VEC_DROP(&sink->files->sinks, sink);
    replacement_abandon(&sink->file);
    VEC_FREE(&sink->buffer);
    error_clear(&sink->failure);
    free(sink->label);
    free(sink);
}

static ByteSink *find_open(const HostFiles *files, const FileChange *change)
{
    VEC_EACH (sink, &files->sinks)
        if (change && (*sink)->change == change)
            return *sink;
    return NULL;
}

ByteSink *sink_open(HostFiles *files, Medium medium, const char *path, bool append, Error *error)
{
    bool has_file = medium == MEDIUM_PATH || medium == MEDIUM_SYSOUT;
    FileChange *change = has_file ? change_of(files, path) : NULL;
    ByteSink *sink = find_open(files, change);
    if (sink) {
        sink->users++;
        return sink;
    }
    sink = alloc_zeroed(1, sizeof *sink);
    *sink = (ByteSink){.files = files, .medium = medium, .file.fd = -1, .change = change, .serial = true, .users = 1};
    VEC_PUSH(&files->sinks, sink);
    if (!has_file) {
        sink->may_block = true;
        return sink;
    }
    sink->serial = medium == MEDIUM_SYSOUT;
    sink->flush_size = FLUSH_BYTES;
    if (!(medium == MEDIUM_SYSOUT ? open_sysout(sink, path, error) : open_file(sink, path, append, error))) {
        release(sink);
        return NULL;
    }
    return sink;
}

bool sink_redirect(ByteSink *sink, const char *path, Error *error)
{
    sink->change = change_of(sink->files, path);
    sink->keeps_old = false;
    return replacement_redirect(&sink->file, path, error);
}

void sink_spoil(ByteSink *sink, const char *cause)
{
    if (!sink->failure.message)
        error_format(&sink->failure, "%s", cause);
    /* The next sink_advance() then flushes, and so reports the failure. */
    sink->flush_size = 0;
}

/* Works as write() does, but waits for room only until the run must stop. It then fails with EINTR. */
static ssize_t write_some(const ByteSink *sink, int fd, const uint8_t *bytes, size_t size)
{
    if (!sink->may_block) {
        ssize_t written = write_without_signals(fd, bytes, size);
        if (written >= 0 || errno != EAGAIN)
            return written;
    }
    if (!io_host_await(&sink->files->io, fd, POLLOUT)) {
        errno = EINTR;
        return -1;
    }
    /* A pipe that poll() finds writable takes PIPE_BUF bytes without blocking. */
    return write_without_signals(fd, bytes, sink->may_block ? MIN(size, PIPE_BUF) : size);
}

/* Empties the buffer into the descriptor. When the run must stop, what a pipe has not yet taken stays in the buffer. */
static void write_buffer(ByteSink *sink, int fd)
{
    Bytes *buffer = &sink->buffer;
    size_t done = 0;
    while (done < buffer->count && !sink->failure.message) {
        ssize_t written = write_some(sink, fd, buffer->items + done, buffer->count - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno != EINTR && errno != EAGAIN) {
            sink->failure_errno = errno;
            sink_spoil(sink, strerror(errno));
        }
        if (written < 0 && sink->serial && io_host_must_stop(&sink->files->io))
            break;
    }
    buffer->count = sink->failure.message ? 0 : buffer->count - done;
    memmove(buffer->items, buffer->items + done, buffer->count);
}

/* Hands the buffer to the IoHost's writer for a standard stream or, if it has none, writes it to the descriptor. */
static void write_standard(ByteSink *sink, void (*writer)(void *context, const void *bytes, size_t size), int fd)
{
    if (!writer) {
        write_buffer(sink, fd);
        return;
    }
    writer(sink->files->io.context, sink->buffer.items, sink->buffer.count);
    sink->buffer.count = 0;
}

bool sink_flush(ByteSink *sink)
{
    const IoHost *io = &sink->files->io;
    if (!sink->buffer.count)
        return !sink->failure.message;
    switch (sink->medium) {
    case MEDIUM_PATH:
    case MEDIUM_SYSOUT:
        write_buffer(sink, sink->file.fd);
        break;
    case MEDIUM_DUMMY:
    case MEDIUM_CALLBACK:
        sink->buffer.count = 0;
        break;
    case MEDIUM_STANDARD:
        write_standard(sink, io->write_output, io->host->output);
        break;
    case MEDIUM_STANDARD_ERROR:
        write_standard(sink, io->write_error, io->host->error);
        break;
    }
    return !sink->failure.message;
}

bool sink_seek(ByteSink *sink, off_t offset, Error *error)
{
    if (!sink_flush(sink))
        return FAIL(error, "%s", sink->failure.message);
    if (lseek(sink->file.fd, offset, SEEK_SET) < 0)
        return FAIL(error, "%s", strerror(errno));
    return true;
}

void sink_flush_all_serial(HostFiles *files)
{
    VEC_EACH (sink, &files->sinks)
        if ((*sink)->serial)
            sink_flush(*sink);
}

/* Makes the bytes that have been written a part of the file, or the whole of it. */
static bool install(ByteSink *sink, Error *error)
{
    if (sink->medium != MEDIUM_PATH)
        return true;
    if (sink->serial)
        return replacement_commit(&sink->file, error);
    if (sink->keeps_old)
        return append_commit(sink, error);
    if (sink->label)
        stored_label_write(sink->file.fd, sink->label);
    return change_install(sink->files, sink->change, &sink->file, SUCCESSION_REPLACES, error);
}

bool sink_commit(ByteSink *sink, Error *error)
{
    /* This flush is the last, so whatever it leaves in the buffer is lost. */
    if (sink_flush(sink) && sink->buffer.count) {
        sink_spoil(sink, "the run was stopped before all was written");
        sink->buffer.count = 0;
    }
    bool written = !sink->failure.message;
    if (!written)
        error_format(error, "%s", sink->failure.message);
    sink->users--;
    if (sink->users)
        return written;
    if (written)
        written = install(sink, error);
    if (!written)
        sink->files->lost_output = true;
    release(sink);
    return written;
}

void sink_abandon(ByteSink *sink)
{
    /* What a program has printed may tell why it had to be stopped. */
    if (sink->medium == MEDIUM_SYSOUT)
        sink_flush(sink);
    sink->users--;
    if (!sink->users)
        release(sink);
}
