#include "dataset/files/source.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dataset/files/sink.h"

static ByteSource *create(HostFiles *files, int fd)
{
    ByteSource *source = alloc_zeroed(1, sizeof *source);
    source->files = files;
    source->fd = fd;
    source->at_end = fd < 0;
    source->buffer = &source->own_buffer;

    /* Even an empty buffer has storage, so that source_bytes() is never null. */
    VEC_RESERVE(&source->buffer->bytes, 1);
    VEC_PUSH(&files->sources, source);
    return source;
}

ByteSource *source_adopt(HostFiles *files, int fd)
{
    ByteSource *source = create(files, fd);
    source->regular = true;
    return source;
}

static ByteSource *open_standard_input(HostFiles *files)
{
    ByteSource *source = create(files, files->io.host->input);
    source->shared = true;
    source->buffer = files->io.standard_input;
    VEC_RESERVE(&source->buffer->bytes, 1);
    return source;
}

/* A pipe is opened without waiting for its writer, so that only reads can block. */
ByteSource *source_open_to_probe(HostFiles *files, const char *path, Error *error)
{
    struct stat file;
    int fd = open(changes_current(files, path), O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (fd < 0) {
        error_format(error, "%s", strerror(errno));
        return NULL;
    }
    ByteSource *source = create(files, fd);
    if (fstat(fd, &file) != 0) {
        error_format(error, "%s", strerror(errno));
        source_close(source);
        return NULL;
    }
    source->regular = S_ISREG(file.st_mode);
    source->identity = file_identity(path);
    return source;
}

static ByteSource *open_path(HostFiles *files, const char *path, Error *error)
{
    ByteSource *source = source_open_to_probe(files, path, error);
    if (source && source->regular)
        changes_note_read(files, path, source->fd);
    return source;
}

ByteSource *source_open(HostFiles *files, Medium medium, const char *path, Error *error)
{
    switch (medium) {
    case MEDIUM_PATH:
        return open_path(files, path, error);
    case MEDIUM_DUMMY:
        return source_adopt(files, -1);
    case MEDIUM_STANDARD:
        return open_standard_input(files);
    case MEDIUM_STANDARD_ERROR:
    case MEDIUM_SYSOUT:
    case MEDIUM_CALLBACK:
        break;
    }
    error_format(error, "it cannot be read");
    return NULL;
}

void source_close(ByteSource *source)
{
    if (!source)
        return;
    if (source->fd >= 0 && !source->shared)
        close(source->fd);
    VEC_DROP(&source->files->sources, source);
    VEC_FREE(&source->own_buffer.bytes);
    free(source->identity);
    free(source);
}

/* Waits until a pipe or a device has something to give. Returns false if the run must stop first. */
static bool await_input(ByteSource *source)
{
    const IoHost *io = &source->files->io;
    /* Whoever feeds a pipe may be waiting for what the program has written so far. */
    if (io->flush_output)
        io->flush_output(io->context);
    struct pollfd input = {.fd = source->fd, .events = POLLIN};
    if (poll(&input, 1, 0) > 0)
        return true;
    sink_flush_all_serial(source->files);
    return io_host_await(io, source->fd, POLLIN);
}

IoStatus source_fill(ByteSource *source, Error *error)
{
    Bytes *bytes = &source->buffer->bytes;
    if (source->at_end)
        return IO_OK;
    size_t held = source_held(source);
    memmove(bytes->items, source_bytes(source), held);
    bytes->count = held;
    source->buffer->used = 0;
    VEC_RESERVE(bytes, SOURCE_READ_BYTES);
    for (;;) {
        if (!source->regular && !await_input(source))
            return IO_INTERRUPTED;
        uint8_t *room = bytes->items + held;
        ssize_t got = source->regular ? pread(source->fd, room, SOURCE_READ_BYTES, source->offset)
                                      : read(source->fd, room, SOURCE_READ_BYTES);
        if (got >= 0) {
            bytes->count += (size_t)got;
            source->offset += got;
            source->at_end = got == 0;
            return IO_OK;
        }
        if (errno != EINTR && errno != EAGAIN)
            return IO_FAIL(IO_FAILED, error, "%s", strerror(errno));
        if (io_host_must_stop(&source->files->io))
            return IO_INTERRUPTED;
    }
}

void source_seek(ByteSource *source, off_t offset)
{
    source->offset = offset;
    source->buffer->bytes.count = 0;
    source->buffer->used = 0;
    source->at_end = source->fd < 0;
}

uint64_t source_file_size(const ByteSource *source)
{
    struct stat file;
    if (!source->regular || fstat(source->fd, &file) != 0)
        return 0;
    return (uint64_t)file.st_size;
}
