/*
 * host_files.h - the host files that one run has open.
 *
 * This folder is the one place where a data set's file is opened, replaced, appended to or updated. It moves bytes, and
 * knows nothing of records or DDs. Its errors give the cause alone, since the caller knows best how to name the file.
 */
#ifndef DATASET_FILES_HOST_FILES_H
#define DATASET_FILES_HOST_FILES_H

#include "dataset/files/io_host.h"
#include "support/error.h"
#include "support/file.h"

typedef enum IoStatus {
    IO_OK,
    IO_END,         /* There is nothing more to read. */
    IO_BAD_RECORD,  /* One record is at fault, and the next call goes on after it. */
    IO_FAILED,      /* Nothing more can be done with the file. */
    IO_INTERRUPTED, /* A wait was given up because the run must stop or pause. The call can be repeated. */
} IoStatus;

/* Sets the error and yields the status, as FAIL does for a bool: `return IO_FAIL(IO_FAILED, error, "it is closed")`. */
#define IO_FAIL(status, error, ...) (error_format(error, __VA_ARGS__), (IoStatus)(status))

/* Where a data set's bytes come from or go to. */
typedef enum Medium {
    MEDIUM_PATH,     /* A path leads to a file, a directory, a pipe or a device. */
    MEDIUM_DUMMY,    /* Input is empty, and output is discarded. */
    MEDIUM_STANDARD, /* Input is standard input, and output is standard output. */
    MEDIUM_STANDARD_ERROR,
    MEDIUM_SYSOUT,   /* Output is printed as on standard output, but at the end of the file at a path. */
    MEDIUM_CALLBACK, /* No bytes are kept. Whole records pass to and from the functions of records/callbacks.h. */
} Medium;

/* A job keeps its journal by this. A zeroed watcher is told nothing. */
typedef struct ChangeWatcher {
    /* Others are about to find the path changed, perhaps only by more bytes at the end. A failure prevents the change.
     */
    bool (*before)(void *context, const char *path, bool appends, Error *error);
    void (*after)(void *context, const char *path);
    void *context;
} ChangeWatcher;

typedef struct HostFiles {
    IoHost io;
    ChangeWatcher watcher;
    bool cut_short;      /* The run or the running task is ending, and not by the program's own return. */
    bool lost_output;    /* Some output could not be put in its file, so the run has failed however it ends. */
    unsigned task;       /* The subtask of this number is the author of any change. It is 0 for the main task. */
    bool task_failed;    /* A subtask has abended, so no original is discarded however the run ends. */
    bool only_copies;    /* Files that are opened now are read for another run, and do not count as this one's input. */
    ReadAhead own_input; /* This is the buffer of standard input if the IoHost lends none. */
    VEC(struct ByteSource *) sources;
    VEC(struct ByteSink *) sinks;

    FileSet inputs;                  /* The run has read these files, or has them among its input. */
    Map changes;                     /* A file_identity() leads to its FileChange (changes.h). */
    VEC(struct FileChange *) locked; /* The run has the locks of these files. */
    size_t staged_count;             /* So many files have contents that only this run sees. */
    bool has_removed;                /* Others may still find a file that the run has deleted. */
} HostFiles;

/* `files` must not move afterwards. */
void host_files_init(HostFiles *files, const IoHost *io);
/* All sources and sinks must have been closed. Changes that have not been settled count as those of a failed run. */
void host_files_release(HostFiles *files);

/* Returns the same string for every path to one file, whether or not that exists yet. The caller frees it. */
char *file_identity(const char *path);

/* Creates a file without a name among the host's temporary files. Returns its descriptor, or -1. */
int scratch_file_create(const Host *host, Error *error);
/* Creates an empty directory among the host's temporary files. Returns its path, which the caller frees, or null. */
char *scratch_directory_create(const Host *host, Error *error);
/* Deletes a file, or a directory with all that is in it, and follows no link. It is no failure if there is none. */
bool tree_remove(const char *path, Error *error);

#endif
