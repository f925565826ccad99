/*
 * dd.h - what the user says of a data set: PATH[,ATTR...], as in `--dd`.
 *
 * A DD (data definition) ties the name that a program opens to one data set, or to several that are read in turn.
 */
#ifndef DATASET_DD_H
#define DATASET_DD_H

#include "dataset/files/host_files.h"
#include "dataset/records/callbacks.h"
#include "dataset/records/form.h"
#include "dataset/tape/labels.h"
#include "loader/module.h"
#include "support/error.h"
#include "support/vec.h"

enum { DSNAME_LENGTH = 44, DSNAME_SIZE };

/* The longest selection from a container is DSNAME(MEMBER). */
enum { SELECTION_SIZE = DSNAME_LENGTH + NAME_LENGTH + sizeof "()" };

typedef struct DataSet {
    Medium medium;
    char *path;               /* The other media have a path too, by which messages name them. */
    char member[NAME_SIZE];   /* The name is empty unless one member of a directory is meant. */
    char dsname[DSNAME_SIZE]; /* The guest is told that the data set has this name. */
    /* The path leads to a container if the user has put a selection behind it, or a program uses it as a library. */
    bool selects;
    char selection[SELECTION_SIZE];        /* This is what stood in the parentheses. */
    const struct Container *container;     /* packed.h sets this, and it is null for any other data set. */
    const struct ContainerDataSet *packed; /* This is the container's data set that is meant. */
    const RecordCallbacks *callbacks;      /* These are null unless the medium is MEDIUM_CALLBACK. */
    Coding coding;
    RecordFormat format;
    FormHints hints;
    TapeRequest tape;
    uint32_t tracks;          /* A new direct data set is told that it has so many tracks, unless this is 0. */
    bool is_new;              /* The data set did not exist before this DD, as with DISP=NEW. */
    bool append;              /* Output goes behind the old records, as with DISP=MOD. */
    bool atomic;              /* The data set changes only if the run ends without an abend. */
    bool deletes;             /* The data set is deleted when its DD is freed. */
    bool deletes_after_abend; /* It is deleted if the run is cut short while its DD is allocated. */
} DataSet;

typedef struct Dd {
    char name[NAME_SIZE];
    VEC(DataSet) parts;    /* More than one part makes a concatenation. */
    char *fault;           /* If the DD's environment variable could not be understood, this says why. */
    bool by_default;       /* The DD is a default stream that the user did not define. */
    bool dynamic;          /* The guest allocated the DD. */
    bool frees_at_close;   /* The DD goes when it is closed, as with FREE=CLOSE. */
    unsigned users;        /* So many streams have the DD open. */
    uint32_t table_offset; /* The dialect notes here where the guest finds the DD listed. */
} Dd;

/* Reads PATH[,ATTR...]. The caller frees the path; after a failure there is nothing to free. */
bool data_set_parse(DataSet *set, const char *text, Error *error);
/*
 * Makes a data set of callbacks, which must outlive it. `attributes` is ATTR[,ATTR...] or null, and may give only the
 * record format. The caller frees the path; after a failure there is nothing to free.
 */
bool data_set_of_callbacks(DataSet *set, const RecordCallbacks *callbacks, const char *attributes, Error *error);
/* Returns a copy with a path of its own, which the caller frees. */
DataSet data_set_copy(const DataSet *set);
/* Returns "DD NAME (file)", or the file alone for a DD without a name, as messages start. The caller frees it. */
char *dd_subject(const Dd *dd, const char *file_name);
void dd_free(Dd *dd);

static inline bool data_set_is_tape(const DataSet *set)
{
    return set->tape.labels != NOT_A_TAPE;
}

/* Returns whether the data set is a directory, or a library in a container. */
bool data_set_is_partitioned(const DataSet *set);
/* Returns whether the data set can be read only once, or written only in place: a stream, a pipe or a device. */
bool data_set_is_serial(const DataSet *set);

/*
 * Copies a DD or member name in upper case. Returns false unless it is 1 to 8 letters, digits and "@#$_-", so no name
 * can hold a slash or be "..".
 */
bool name_parse(char name[NAME_SIZE], const char *text, size_t length);
/* Copies a data set name in upper case. Returns false unless it is names that name_parse() takes, joined by dots. */
bool dsname_parse(char name[DSNAME_SIZE], const char *text, size_t length);

/*
 * Returns a copy of a path, which may have been written for Windows, with slashes for backslashes. The caller frees it.
 */
char *path_with_slashes(const char *text);

#endif
