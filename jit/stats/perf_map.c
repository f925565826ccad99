#include "jit/stats/perf_map.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/write_signals.h"

/*
 * Anyone can make files in /tmp, so one that is there already is used only if it is a plain file of the user's alone.
 */
static bool is_private_file(const struct stat *status)
{
    return S_ISREG(status->st_mode) && status->st_nlink == 1 && status->st_uid == geteuid() &&
           !(status->st_mode & (S_IRWXG | S_IRWXO));
}

static int open_private(const char *path)
{
    struct stat status;
    if (lstat(path, &status) == 0 && !is_private_file(&status) && unlink(path) != 0)
        return -1;
    int fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, S_IRUSR | S_IWUSR);
    /* Someone else may have made the file between the two calls. */
    if (fd >= 0 && (fstat(fd, &status) != 0 || !is_private_file(&status))) {
        close(fd);
        errno = EEXIST;
        return -1;
    }
    return fd;
}

/* Each run holds a shared lock on the map. So a run that can lock it alone has found lines that are out of date. */
static bool join_writers(int fd)
{
    bool alone = flock(fd, LOCK_EX | LOCK_NB) == 0;
    if (alone && ftruncate(fd, 0) != 0)
        return false;
    return flock(fd, LOCK_SH) == 0;
}

int perf_map_open(Error *error)
{
    char *path = alloc_format("/tmp/perf-%d.map", (int)getpid());
    int fd = open_private(path);
    if (fd < 0 || !join_writers(fd)) {
        error_format(error, "cannot write %s: %s", path, strerror(errno));
        if (fd >= 0)
            close(fd);
        fd = -1;
    }
    free(path);
    return fd;
}

void perf_map_add(int fd, const JitOptions *options, const CachedTranslation *cached)
{
    char name[CODE_NAME_SIZE];
    jit_name_address(options, cached->translation.entries.items[0], name);
    /* So short a line goes out in one write, and cannot be mixed with that of another run. */
    char *line = alloc_format("%" PRIxPTR " %zx %s%s\n", (uintptr_t)cached->code, cached->translation.code.count, name,
                              cached->tier == TIER_BASELINE ? " (baseline)" : "");
    (void)write_without_signals(fd, line, strlen(line));
    free(line);
}
