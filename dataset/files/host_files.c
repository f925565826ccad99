#include "dataset/files/host_files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "dataset/files/changes.h"
#include "dataset/files/settle.h"

/* nftw() may hold this many directories open. */
enum { WALK_DESCRIPTORS = 4 };

void host_files_init(HostFiles *files, const IoHost *io)
{
    *files = (HostFiles){.io = *io};
    if (!io->standard_input)
        files->io.standard_input = &files->own_input;
    /* A file that the user has made standard input is input, even if the program fails before it reads a byte. */
    FileStamp input = stamp_of_descriptor(io->host->input);
    changes_note_input(files, &input);
}

void host_files_release(HostFiles *files)
{
    Error error = {0};
    files->cut_short = true;
    settle_changes(files, &error);
    error_clear(&error);
    file_set_free(&files->inputs);
    VEC_FREE(&files->locked);
    VEC_FREE(&files->own_input.bytes);
    VEC_FREE(&files->sources);
    VEC_FREE(&files->sinks);
}

/* realpath() may fail for a directory that exists, and a file in it must not get a second identity by that. */
static char *directory_identity(const char *directory)
{
    char *real = realpath(directory, NULL);
    if (real)
        return real;
    if (strcmp(directory, ".") == 0)
        real = getcwd(NULL, 0);
    else if (errno != ENOENT && errno != ENOTDIR && strcmp(directory, "/") != 0)
        real = file_identity(directory);
    return real ? real : alloc_string(directory);
}

char *file_identity(const char *path)
{
    char *identity = realpath(path, NULL);
    if (identity)
        return identity;
    /* The file does not exist, but its directory may. */
    char *directory = path_directory(path);
    char *real = directory_identity(directory);
    identity = alloc_format("%s/%s", real, path_base(path));
    free(real);
    free(directory);
    return identity;
}

static char *scratch_template(const Host *host)
{
    const char *directory = host_getenv(host, "TMPDIR");
    return alloc_format("%s/deckhand-XXXXXX", directory && *directory ? directory : P_tmpdir);
}

int scratch_file_create(const Host *host, Error *error)
{
    char *path = scratch_template(host);
    int fd = mkostemp(path, O_CLOEXEC);
    if (fd < 0)
        error_format(error, "cannot create %s: %s", path, strerror(errno));
    else
        unlink(path);
    free(path);
    return fd;
}

char *scratch_directory_create(const Host *host, Error *error)
{
    char *path = scratch_template(host);
    if (mkdtemp(path))
        return path;
    error_format(error, "cannot create %s: %s", path, strerror(errno));
    free(path);
    return NULL;
}

static int remove_entry(const char *path, const struct stat *file, int type, struct FTW *walk)
{
    (void)file;
    (void)type;
    (void)walk;
    return remove(path);
}

bool tree_remove(const char *path, Error *error)
{
    return nftw(path, remove_entry, WALK_DESCRIPTORS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT) == 0 || errno == ENOENT ||
           FAIL(error, "cannot delete %s: %s", path, strerror(errno));
}
