/*
 * data_sets.h - the data sets of one run: its DDs, what is open, and what is known of the files.
 *
 * This folder knows records and host files, and nothing of a guest or its DCBs. From the bottom up, it has:
 *
 *     files/           the bytes of a file, a pipe or a standard stream
 *     records/         the records of one file, as text or binary
 *     label.h          the format that a file remembers
 *     stream.h         an open DD as MVS has it: concatenation, members, update in place
 *     turn_binary.h    output that was begun as text and goes on as binary
 *     packed.h         data sets in containers
 *     blocks.h         a stream as blocks
 *     flat_file.h      an open DD as z390 and ASSIST have it: bytes or lines at any position
 *     flat_records.h   z390's record formats in a flat file
 *     clusters.h       the VSAM cluster, in vsam/, that a DD names
 *
 * A DD's path is only ever one that the user gave, or a checked name (dd.h) inside a directory that the user gave.
 */
#ifndef DATASET_DATA_SETS_H
#define DATASET_DATA_SETS_H

#include "dataset/dd.h"
#include "dataset/files/host_files.h"
#include "dataset/vsam/file.h"
#include "support/map.h"

typedef struct DataSetOptions {
    const char *const *definitions; /* Each has the form NAME=PATH[,ATTR...], as in --dd. */
    size_t definition_count;
    const Dd *supplied; /* These DDs are copied, and count as further definitions. */
    size_t supplied_count;
    const char *catalog;         /* This has the form DIRECTORY[,ATTR...], as in --catalog, or is null. */
    struct Catalog *job_catalog; /* A job lends its step this catalog (catalog.h), in place of the one above. */
    /* A job has allocated these DDs, which are copied. Its step gets none from variables, and no default streams. */
    const Dd *allocated;
    size_t allocated_count;
} DataSetOptions;

/* What a volume would remember of a data set that this run has written. */
typedef struct DataSetLabel {
    RecordFormat format;
    Coding coding;
    BlockLengths blocks; /* The list is empty if the records alone tell where the blocks end. */
} DataSetLabel;

typedef struct DataSets {
    HostFiles files;
    VsamFiles clusters;
    VEC(Dd *) dds;
    VEC(struct Stream *) streams;       /* The open streams are listed from the oldest on. */
    Map labels;                         /* A file_identity() leads to its DataSetLabel. */
    Map contradicted;                   /* The user has been told that the files at these paths have other formats. */
    Map directories;                    /* A file_identity() leads to its Directory. */
    VEC(struct Container *) containers; /* packed.h has opened these. */
    Map container_paths;                /* A file_identity() leads to the container that its file is now, or to null. */
    Map named;                 /* A data set name that the user defined or the guest created leads to its DataSet. */
    struct Catalog *catalog;   /* This is null if the run has none. */
    bool owns_catalog;         /* The catalog is not a job's, and is closed with the run. */
    char *temporary_directory; /* Temporary data sets are kept here. It is null until the first is created. */
    bool is_of_job;            /* The DDs come from JCL, which does not say whether a data set is text or binary. */
    unsigned serial;           /* This number is in the latest name that was made up. */
    /* The process may be a step of another's job. This then gives NAME=PATH[,ATTR...] for one of its DDs, or null. */
    const char *(*borrow_dd)(const char *name);
} DataSets;

/*
 * Defines the DDs of the options, then those of the DD_NAME variables, then the default streams. Returns null if an
 * option is malformed.
 */
DataSets *data_sets_create(const IoHost *io, const DataSetOptions *options, Error *error);
/*
 * Closes the open streams, and settles what each file holds (files/settle.h). `cut_short` says that the program did not
 * end by itself. Returns false if any output is lost.
 */
bool data_sets_finish(DataSets *sets, bool cut_short, Error *error);
/* Discards the output of streams that are still open. A run that was not finished counts as failed. Accepts null. */
void data_sets_destroy(DataSets *sets);

/* Returns the DD of that name, or null. */
Dd *data_sets_find(const DataSets *sets, const char *name);
/* Does the same for an OPEN, which may borrow the DD, ahead of a default stream. */
Dd *data_sets_find_or_borrow(DataSets *sets, const char *name);
/*
 * Finds a DD as z390 does. If the user has defined none of that name, an environment variable of just that name defines
 * it, ahead of a default stream. Returns null if there is none.
 */
const Dd *data_sets_find_or_variable(DataSets *sets, const char *name);
/* Takes over the data set, as a new DD or as the next part of an old one. */
Dd *data_sets_add(DataSets *sets, const char *name, DataSet set);
/* Notes all the files of a DD as input, so that a failure spares even those that the run has not reached. */
void data_sets_note_input(DataSets *sets, const Dd *dd);
/* Returns whether a data set is open as a cluster, or belongs to a DD that is open. */
bool data_sets_has_open(const DataSets *sets, const DataSet *set);
/* Frees a DD, which must have no users. */
void data_sets_remove(DataSets *sets, Dd *dd);

/* Returns the label of a file, or null if this run has not written it or, for a directory, one of its members. */
DataSetLabel *label_find(const DataSets *sets, const char *path);
/* Returns the label of a file, which is zeroed if it is new. */
DataSetLabel *label_add(DataSets *sets, const char *path);

#endif
