#include "support/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <linux/limits.h>
#include <linux/magic.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "support/alloc.h"
#include "support/stopwatch.h"
#include "support/write_signals.h"

enum { MAX_LINKS = 40, MAX_NAME_ATTEMPTS = 1000, COPY_BYTES = 1 << 30 };

static bool fail_with_errno(Error *error)
{
    return FAIL(error, "%s", strerror(errno));
}

/* Returns the path of `name` in the directory that holds `path`. The caller frees it. */
static char *beside(const char *path, const char *name)
{
    const char *slash = strrchr(path, '/');
    return alloc_format("%.*s%s", slash ? (int)(slash - path + 1) : 0, path, name);
}

static bool is_in_proc(const char *path)
{
    struct statfs system;
    char *directory = beside(path, ".");
    bool found = statfs(directory, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
    free(directory);
    return found;
}

/*
 * Returns where a chain of symbolic links ends, whether or not a file is there. Returns NULL if the chain leads through
 * /proc to an open descriptor, as /dev/stdout does.
 */
static char *follow_links(const char *path)
{
    char *current = alloc_string(path);
    for (int i = 0; i < MAX_LINKS; i++) {
        char link[PATH_MAX];
        ssize_t length = readlink(current, link, sizeof link - 1);
        if (length < 0)
            break;
        link[length] = '\0';
        if (is_in_proc(current)) {
            free(current);
            return NULL;
        }
        char *next = link[0] == '/' ? alloc_string(link) : beside(current, link);
        free(current);
        current = next;
    }
    return current;
}

static bool is_open_as(int fd, const struct stat *file)
{
    struct stat stream;
    return fstat(fd, &stream) == 0 && stream.st_dev == file->st_dev && stream.st_ino == file->st_ino;
}

/* Sharing the descriptor of a standard stream shares its position too, so neither writes over the other. */
static int open_in_place(const Host *host, const char *path, const struct stat *file)
{
    if (host && is_open_as(host->output, file))
        return fcntl(host->output, F_DUPFD_CLOEXEC, 0);
    if (host && is_open_as(host->error, file))
        return fcntl(host->error, F_DUPFD_CLOEXEC, 0);
    return open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY | (S_ISREG(file->st_mode) ? O_APPEND : 0));
}

static bool create_named(Replacement *replacement, const char *path)
{
    replacement->fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
    return replacement->fd >= 0;
}

/* Gives a name to a file that O_TMPFILE made, through its entry in /proc. */
static bool link_nameless(Replacement *replacement, const char *path)
{
    char self[sizeof "/proc/self/fd/-2147483648"];
    (void)snprintf(self, sizeof self, "/proc/self/fd/%d", replacement->fd);
    return linkat(AT_FDCWD, self, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

/* Returns a hidden name beside the target, which the caller frees. The clock makes it differ from the one before. */
static char *hidden_name(const char *target)
{
    char name[NAME_MAX];
    (void)snprintf(name, sizeof name, TEMPORARY_PREFIX "%d-%" PRIx64, getpid(), stopwatch_now());
    return beside(target, name);
}

/* Tries hidden names beside the target until `claim` finds one free. */
static bool take_temporary_name(Replacement *replacement, bool (*claim)(Replacement *, const char *))
{
    for (int attempt = 0; attempt < MAX_NAME_ATTEMPTS; attempt++) {
        char *path = hidden_name(replacement->target);
        if (claim(replacement, path)) {
            replacement->temporary = path;
            return true;
        }
        free(path);
        if (errno != EEXIST)
            break;
    }
    return false;
}

/*
 * Opens the file for the new contents: without a name if /proc is there to give it one later, or else under a hidden
 * name.
 */
static bool create(Replacement *replacement)
{
    char *directory = beside(replacement->target, ".");
    if (access("/proc/self/fd", X_OK) == 0)
        replacement->fd = open(directory, O_TMPFILE | O_RDWR | O_CLOEXEC, DEFFILEMODE);
    free(directory);
    if (replacement->fd >= 0)
        return true;
    return take_temporary_name(replacement, create_named);
}

/* Only root may give a file away. Others keep its group if they can, and never hand its set-id bits to themselves. */
static void inherit_permissions(int fd, const struct stat *old)
{
    bool same_group = fchown(fd, (uid_t)-1, old->st_gid) == 0;
    bool same_owner = fchown(fd, old->st_uid, (gid_t)-1) == 0;
    (void)fchmod(fd, old->st_mode & (same_group && same_owner ? ALLPERMS : ACCESSPERMS));
}

bool replacement_begin(Replacement *replacement, const Host *host, const char *path, Error *error)
{
    *replacement = (Replacement){.fd = -1};
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (!exists && (errno != ENOENT || !*path))
        return fail_with_errno(error);
    if (!exists || S_ISREG(old.st_mode))
        replacement->target = follow_links(path);
    /* A pipe, a device or an open descriptor cannot be renamed over, so it is written in place. */
    if (exists && !replacement->target) {
        replacement->fd = open_in_place(host, path, &old);
        if (replacement->fd < 0)
            return fail_with_errno(error);
        return true;
    }
    /* A rename would replace even a read-only file, so the old file's permission is checked here. */
    if (!replacement->target || (exists && access(path, W_OK) != 0) || !create(replacement)) {
        fail_with_errno(error);
        replacement_abandon(replacement);
        return false;
    }
    if (exists)
        inherit_permissions(replacement->fd, &old);
    replacement->syncs = exists;
    return true;
}

/* An attribute that cannot be read or set is left out, as `cp -a` does. */
static void copy_attributes(int from, int to)
{
    char *names = alloc_zeroed(XATTR_LIST_MAX, 1);
    char *value = alloc_zeroed(XATTR_SIZE_MAX, 1);
    ssize_t size = flistxattr(from, names, XATTR_LIST_MAX);
    for (ssize_t at = 0; at < size; at += (ssize_t)strlen(names + at) + 1) {
        ssize_t length = fgetxattr(from, names + at, value, XATTR_SIZE_MAX);
        if (length >= 0)
            (void)fsetxattr(to, names + at, value, (size_t)length, 0);
    }
    free(value);
    free(names);
}

bool replacement_copy(Replacement *replacement, const char *from, Error *error)
{
    int fd = open(from, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return fail_with_errno(error);
    copy_attributes(fd, replacement->fd);
    bool copied = copy_fully(fd, replacement->fd, error);
    close(fd);
    return copied;
}

/* Network file systems report a failed write only at the close, so that comes before the rename. */
static bool name_and_close(Replacement *replacement)
{
    if (replacement->target && !replacement->temporary && !take_temporary_name(replacement, link_nameless))
        return false;
    int fd = replacement->fd;
    replacement->fd = -1;
    return fd < 0 || close(fd) == 0;
}

/* Makes the new contents a copy that has the permissions and times of its model, and parks them. */
static bool duplicate(Replacement *replacement, const char *from, Error *error)
{
    struct stat model;
    if (stat(from, &model) != 0 || !create(replacement))
        return fail_with_errno(error);
    inherit_permissions(replacement->fd, &model);
    if (!replacement_copy(replacement, from, error))
        return false;
    (void)futimens(replacement->fd, (struct timespec[]){model.st_atim, model.st_mtim});
    return (replacement_sync(replacement) && name_and_close(replacement)) || fail_with_errno(error);
}

bool replacement_begin_copy(Replacement *replacement, const char *from, const char *path, Error *error)
{
    *replacement = (Replacement){.fd = -1, .target = alloc_string(path)};
    if (duplicate(replacement, from, error))
        return true;
    replacement_abandon(replacement);
    return false;
}

bool replacement_begin_link(Replacement *replacement, const char *from, const char *path, Error *error)
{
    char *hidden = hidden_name(path);
    if (link(from, hidden) == 0) {
        *replacement = (Replacement){.fd = -1, .target = alloc_string(path), .temporary = hidden};
        return true;
    }
    free(hidden);
    return replacement_begin_copy(replacement, from, path, error);
}

bool replacement_redirect(Replacement *replacement, const char *path, Error *error)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    char *target = follow_links(path);
    if (!target || (exists && access(path, W_OK) != 0)) {
        free(target);
        return FAIL(error, "%s", strerror(EACCES));
    }
    if (exists)
        inherit_permissions(replacement->fd, &old);
    free(replacement->target);
    replacement->target = target;
    replacement->syncs = exists;
    return true;
}

bool replacement_park(Replacement *replacement, Error *error)
{
    if (name_and_close(replacement))
        return true;
    fail_with_errno(error);
    replacement_abandon(replacement);
    return false;
}

char *replacement_path(const Replacement *replacement)
{
    if (replacement->temporary)
        return alloc_string(replacement->temporary);
    return alloc_format("/proc/self/fd/%d", replacement->fd);
}

bool replacement_sync(const Replacement *replacement)
{
    int fd = replacement->fd >= 0 ? replacement->fd : open(replacement->temporary, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    /* EINVAL comes from a file system that has nothing to sync. */
    bool synced = fsync(fd) == 0 || errno == EINVAL;
    int cause = errno;
    if (fd != replacement->fd)
        close(fd);
    errno = cause;
    return synced;
}

bool rename_exclusively(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno != EINVAL && errno != ENOSYS)
        return false;
    /* Some file systems, such as NFS, lack that flag. There a link is the way to take a name only if it is free. */
    if (link(from, to) != 0)
        return errno != EEXIST && access(to, F_OK) != 0 && rename(from, to) == 0;
    (void)unlink(from);
    return true;
}

static bool install(Replacement *replacement)
{
    if ((replacement->syncs && !replacement_sync(replacement)) || !name_and_close(replacement))
        return false;
    if (!replacement->target)
        return true;
    if (replacement->exclusive ? !rename_exclusively(replacement->temporary, replacement->target)
                               : rename(replacement->temporary, replacement->target) != 0)
        return false;
    free(replacement->temporary);
    replacement->temporary = NULL;
    return true;
}

bool replacement_commit(Replacement *replacement, Error *error)
{
    bool installed = install(replacement);
    if (!installed)
        fail_with_errno(error);
    replacement_abandon(replacement);
    return installed;
}

void replacement_abandon(Replacement *replacement)
{
    if (replacement->fd >= 0)
        close(replacement->fd);
    if (replacement->temporary)
        unlink(replacement->temporary);
    free(replacement->temporary);
    free(replacement->target);
    *replacement = (Replacement){.fd = -1};
}

bool replace_contents(const Host *host, const char *path, const void *bytes, size_t size, Error *error)
{
    Replacement replacement;
    if (replacement_begin(&replacement, host, path, error) && write_fully(replacement.fd, bytes, size, error) &&
        replacement_commit(&replacement, error))
        return true;
    replacement_abandon(&replacement);
    return FAIL(error, "cannot write %s: %s", path, error->message);
}

bool write_fully(int fd, const void *bytes, size_t size, Error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = write_without_signals(fd, (const char *)bytes + done, size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return fail_with_errno(error);
    }
    return true;
}

static bool copy_in_kernel(int from, int to, Error *error)
{
    /* copy_file_range() can share blocks, but only within one file system. sendfile() does whatever it leaves. */
    off_t offset = 0;
    while (copy_file_range(from, &offset, to, NULL, COPY_BYTES, 0) > 0)
        continue;
    for (;;) {
        ssize_t count = sendfile(to, from, &offset, COPY_BYTES);
        if (count == 0)
            return true;
        if (count < 0 && errno != EINTR)
            return fail_with_errno(error);
    }
}

bool copy_fully(int from, int to, Error *error)
{
    HeldSignals held;
    write_signals_hold(&held);
    bool copied = copy_in_kernel(from, to, error);
    write_signals_release(&held);
    return copied;
}

/* A second descriptor's close will do. */
bool flush_by_closing(int fd, Error *error)
{
    int second = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    return (second >= 0 && close(second) == 0) || fail_with_errno(error);
}
