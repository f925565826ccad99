/*
 * dd_files.h - a step's DDs as plain files, whose paths a Linux program finds in the variables DD_name.
 *
 * The program gets a copy of each sequential data set, and one that it has changed is copied back when it ends. So the
 * data sets change only as a guest's do: whole, in their own formats, and in the job's journal.
 */
#ifndef JOBS_NATIVE_FILES_DD_FILES_H
#define JOBS_NATIVE_FILES_DD_FILES_H

#include "dataset/files/stamp.h"
#include "jobs/native/files/layout_rules.h"

typedef struct DdFile {
    Dd *dd;
    char *path;
    bool is_copy;
    bool is_lent;        /* The copy is an assembler routine's, and always has all the records. */
    Coding coding;       /* The copy is in this coding, if --layout has chosen one. */
    RecordFormat format; /* This is zero where nothing is known. */
    FileStamp stamp;     /* The file was like this when the program began. */
} DdFile;

/* Set the first three members, and zero the rest. */
typedef struct DdFiles {
    DataSets *sets;
    const LayoutRules *rules;
    const char *output_ddname; /* Standard output goes to this DD, which is therefore never lent. */
    char *directory;           /* The copies are here. It is null until the first. */
    VEC(DdFile) files;
} DdFiles;

/* Adds a DD as the job has allocated it. Unless `may_copy`, one that would need a copy is left out. */
bool dd_files_add(DdFiles *files, const Dd *allocated, bool may_copy, Error *error);
/*
 * Makes a binary copy of a DD that was left out, for an assembler routine of the running program. It gives the DD's
 * definition, which the caller frees, or null if the DD needs no copy or does not exist.
 */
bool dd_files_lend(DdFiles *files, const char *ddname, char **definition, Error *error);
/* Appends the variables, as strings that the caller frees. */
void dd_files_list_variables(const DdFiles *files, Strings *environment);
/* Copies back what the program has changed, for one DD or with null for all. */
bool dd_files_collect(DdFiles *files, const char *ddname, Error *error);
/* Makes a DD's copy anew, if it has one, since the data set has been written. */
bool dd_files_refresh(DdFiles *files, const char *ddname, Error *error);
void dd_files_free(DdFiles *files);

#endif
