/*
 * access.h - one OPEN of a cluster, a path or an alternate index, as an ACB has it. request.h works on its records.
 */
#ifndef DATASET_VSAM_ACCESS_H
#define DATASET_VSAM_ACCESS_H

#include "dataset/vsam/file.h"

/* OPEN leaves these codes in the ACB. */
typedef enum VsamOpenCode {
    VSAM_OPENED = 0,
    VSAM_OPENED_WITH_EMPTY_INDEX = 100, /* This is a warning: an index that should be upgraded has not been built. */
    VSAM_OPEN_NO_DD = 128,
    VSAM_OPEN_NOT_FOUND = 148,
    VSAM_OPEN_INCONSISTENT = 160, /* An empty cluster is opened for input, or a reset is asked for without output. */
    VSAM_OPEN_IN_USE = 168,
    VSAM_OPEN_IO_ERROR = 184,
    VSAM_OPEN_NOT_VSAM = 188,
    VSAM_OPEN_EMPTY_INDEX = 196, /* A path leads through an alternate index that has not been built. */
    VSAM_OPEN_NOT_REUSABLE = 232,
} VsamOpenCode;

typedef struct VsamOpenOptions {
    bool writes;      /* MACRF=OUT */
    bool resets;      /* MACRF=RST empties a reusable cluster. */
    bool opens_index; /* MACRF=AIX opens a path's alternate index in place of the path. */
    /* Unlike in VSAM, a cluster that has never held a record opens like any other: for input, and not in load mode. */
    bool never_loads;
    const char *through; /* Unless this is null, the base is opened as by a path through this alternate index. */
} VsamOpenOptions;

typedef struct VsamAccess {
    VsamFile *file;
    VsamPart *base;
    VsamPart *index;  /* The keys are those of this alternate index, unless it is null. */
    bool reads_index; /* The records too are the index's own: a header, a key and its pointers. */
    bool writes;
    bool upgrades;   /* Changes reach the upgrade set. Only a path with NOUPDATE keeps them from it. */
    bool is_loading; /* The cluster was empty, so until it is closed it only takes new records, in order. */
    VEC(struct VsamString *) strings;
} VsamAccess;

/* Opens the part that vsam_file_find() gives for the name. Returns null after a failure. `code` is set either way. */
VsamAccess *vsam_open(VsamFiles *files, const char *path, const char *name, const VsamOpenOptions *options,
                      VsamOpenCode *code, Error *error);
/* Commits the file's changes, and frees the access and its strings, even if that fails. */
bool vsam_close(VsamAccess *access, Error *error);
/* Does the same without the commit, as vsam_file_abandon() does. */
void vsam_abandon(VsamAccess *access);
/* Only frees the access and its strings. It is for the file to call. */
void vsam_access_free(VsamAccess *access);

/* Returns the part whose keys the requests give. */
static inline VsamPart *vsam_key_part(const VsamAccess *access)
{
    return access->index ? access->index : access->base;
}

/* Returns the part whose records the requests get. */
static inline VsamPart *vsam_record_part(const VsamAccess *access)
{
    return access->reads_index ? access->index : access->base;
}

#endif
