/*
 * open_files.h - the files that a z390 program has open, for debuggers and the abend report.
 */
#ifndef SVC_Z390_OPEN_FILES_H
#define SVC_Z390_OPEN_FILES_H

#include "svc/task/task.h"

/* A Z390Transfer describes the latest record that has passed through a DCB. */
typedef struct Z390Transfer {
    uint64_t number; /* So many records have been read or written since OPEN. */
    bool is_write;
    uint32_t area, length; /* The record lay here in guest storage, with its descriptor if it has one. */
} Z390Transfer;

typedef struct Z390OpenFile {
    const char *ddname, *path;
    Z390Transfer latest;
} Z390OpenFile;

typedef VEC(Z390OpenFile) Z390OpenFiles;

/* A program of another dialect has none. The caller frees the vector. */
Z390OpenFiles z390_open_files(const Task *task);

#endif
