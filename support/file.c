#include "support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PIPE_CHUNK = 1 << 16, MIB = 1 << 20 };

THREAD_LOCAL FileSet *recorded_reads;

typedef struct FileKey {
    char text[sizeof "FFFFFFFFFFFFFFFF:FFFFFFFFFFFFFFFF"];
} FileKey;

static FileKey key_of(dev_t device, ino_t inode)
{
    FileKey key;
    (void)snprintf(key.text, sizeof key.text, "%jX:%jX", (uintmax_t)device, (uintmax_t)inode);
    return key;
}

/* A map never loses a key, so an entry's number is 1 while its file is in the set, and 0 afterwards. */
void file_set_add(FileSet *set, dev_t device, ino_t inode)
{
    map_add(&set->members, key_of(device, inode).text, NULL)->number = 1;
}

void file_set_remove(FileSet *set, dev_t device, ino_t inode)
{
    MapEntry *entry = map_find(&set->members, key_of(device, inode).text);
    if (entry)
        entry->number = 0;
}

bool file_set_has(const FileSet *set, dev_t device, ino_t inode)
{
    const MapEntry *entry = map_find(&set->members, key_of(device, inode).text);
    return entry && entry->number;
}

void file_set_free(FileSet *set)
{
    map_free(&set->members);
}

void file_record_read(const char *path)
{
    struct stat status;
    if (recorded_reads && stat(path, &status) == 0)
        file_set_add(recorded_reads, status.st_dev, status.st_ino);
}

bool file_read_is_recorded(dev_t device, ino_t inode)
{
    return recorded_reads && file_set_has(recorded_reads, device, inode);
}

static bool too_large(const char *path, Error *error)
{
    return FAIL(error, "%s: the file is larger than the limit of %d MiB", path, FILE_MAX_SIZE / MIB);
}

static bool read_all(int file, const char *path, Bytes *bytes, Error *error)
{
    struct stat status;
    if (fstat(file, &status) != 0)
        return FAIL(error, "%s: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return FAIL(error, "%s: this is a directory, not a file", path);
    if (status.st_size > FILE_MAX_SIZE)
        return too_large(path, error);
    if (recorded_reads)
        file_set_add(recorded_reads, status.st_dev, status.st_ino);

    size_t limit = bytes->count + FILE_MAX_SIZE;
    /* A pipe reports no size. For a file, the extra byte leaves room for the read that finds the end. */
    VEC_RESERVE(bytes, status.st_size ? (size_t)status.st_size + 1 : PIPE_CHUNK);
    while (bytes->count <= limit) {
        VEC_RESERVE(bytes, 1);
        ssize_t got = read(file, bytes->items + bytes->count, MIN(bytes->capacity, limit + 1) - bytes->count);
        if (got == 0) {
            bytes->items[bytes->count] = 0;
            return true;
        }
        if (got > 0)
            bytes->count += (size_t)got;
        else if (errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = file, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return FAIL(error, "%s: %s", path, strerror(errno));
    }
    return too_large(path, error);
}

bool file_read(const char *path, Bytes *bytes, Error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(error, "%s: %s", path, strerror(errno));
    bool ok = read_all(file, path, bytes, error);
    close(file);
    return ok;
}

bool path_is_standard_input(const char *path)
{
    return strcmp(path, "/dev/stdin") == 0;
}

/* Opening /dev/stdin would fail for a socket, and would start a file anew that the caller has read a part of. */
bool file_read_input(const Host *host, const char *path, Bytes *bytes, Error *error)
{
    return path_is_standard_input(path) ? read_all(host->input, path, bytes, error) : file_read(path, bytes, error);
}

bool path_is_backup(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcmp(extension, BACKUP_SUFFIX) == 0;
}

const char *path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_directory(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return alloc_string(".");
    /* The directory of "/name" is "/", so at least one character is kept. */
    return alloc_format("%.*s", (int)MAX(slash - path, 1), path);
}

bool path_is_under(const char *path, const char *directory)
{
    return directory && strncmp(path, directory, strlen(directory)) == 0 && path[strlen(directory)] == '/';
}
