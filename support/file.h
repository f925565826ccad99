/*
 * file.h - a whole file or pipe in memory, and the parts of a path.
 */
#ifndef SUPPORT_FILE_H
#define SUPPORT_FILE_H

#include <sys/types.h>

#include "support/error.h"
#include "support/host.h"
#include "support/map.h"
#include "support/vec.h"

/* What a failed run has replaced or deleted is kept under its own name with this behind it. */
#define BACKUP_SUFFIX ".before-abend"

enum { FILE_MAX_SIZE = 1 << 30 };

/*
 * Appends what the path holds, up to FILE_MAX_SIZE, and puts a zero byte behind it that is not counted. The error
 * begins with the path. The bytes are the caller's to free either way.
 */
bool file_read(const char *path, Bytes *bytes, Error *error);
/* Does the same for a path that the user gave. /dev/stdin is the host's standard input, from where that stands. */
bool file_read_input(const Host *host, const char *path, Bytes *bytes, Error *error);
bool path_is_standard_input(const char *path);

/* A set of files, which knows each by its device and inode and so under any name. A zeroed set is empty. */
typedef struct FileSet {
    Map members;
} FileSet;

void file_set_add(FileSet *set, dev_t device, ino_t inode);
void file_set_remove(FileSet *set, dev_t device, ino_t inode);
bool file_set_has(const FileSet *set, dev_t device, ino_t inode);
void file_set_free(FileSet *set);

/* This is for file_record_reads() alone, which is inline since every call through libdeckhand uses it twice. */
extern THREAD_LOCAL FileSet *recorded_reads;

/*
 * Makes file_read() on this thread add each file that it reads to the set, or to none if that is null. Returns the set
 * that was in use. A run learns in this way which files its program is made of, whichever part has read them.
 */
static inline FileSet *file_record_reads(FileSet *set)
{
    FileSet *former = recorded_reads;
    recorded_reads = set;
    return former;
}

/* Adds a file that is read in another way, such as a shared library, to that set. */
void file_record_read(const char *path);
/* Returns whether the set that file_record_reads() has put in use holds the file. */
bool file_read_is_recorded(dev_t device, ino_t inode);

/* Returns whether the name ends with BACKUP_SUFFIX. No search of a directory may take such a file for what it seeks. */
bool path_is_backup(const char *path);
/* Returns what follows the last slash, or the whole path if it has none. */
const char *path_base(const char *path);
/* Returns what precedes the last slash, or "." if there is none. The caller frees it. */
char *path_directory(const char *path);
/* Returns whether the text of a path leads through that of a directory, which may be null. */
bool path_is_under(const char *path, const char *directory);

#endif
