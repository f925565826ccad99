/*
 * jcl.h - JCL in; a job and its diagnostics out, as data. This folder opens no file.
 *
 *     statements.h   a file's cards as statements, with their continuations and in-stream data
 *     symbols.h      the substitution of symbols
 *     operands.h     operands and their subparameters
 *     expand.h       the statements in turn, through INCLUDE members and procedures
 *     call.h         the call of a procedure
 *     drafts.h       a step's DD statements, with their overrides
 *     step.h         the operands of JOB and EXEC
 *     data_set.h     the operands of DD
 *     file_request.h PATH and its kin
 *     condition.h    COND and IF
 *     decide.h       whether a step is to run
 */
#ifndef JOBS_JCL_JCL_H
#define JOBS_JCL_JCL_H

#include <time.h>

#include "jobs/jcl/job.h"
#include "loader/library/library.h"
#include "support/codepage.h"

/* A file of JCL, in any form that support/text_file.h reads. */
typedef struct JclFile {
    const char *path; /* Messages name the file by this. */
    const uint8_t *bytes;
    size_t size;
    uint32_t lines_before; /* So many lines belong to earlier jobs of the file. */
} JclFile;

typedef struct JclOptions {
    const Codepage *codepage;
    const char *user; /* This is the value of &SYSUID, unless the JOB statement has USER. It may be null. */
    struct tm now;    /* The symbols for the date and the time stand for this. */

    /* Each setting has the form NAME=VALUE. It comes before the job's leading SET statements and PROC's defaults. */
    const char *const *settings;
    size_t setting_count;

    /*
     * Finds a procedure or an INCLUDE member, whose file need only last until the next call. `library` is a data set
     * that JCLLIB names, or is null for the system's libraries, which are asked last. The function may be null.
     */
    Lookup (*find_member)(void *context, const char *library, const char *name, JclFile *member, Error *error);
    void *context;

    bool may_be_procedure; /* A file that has just one procedure is read as if a job had called that, to check it. */
} JclOptions;

/* Fills in the job, which needs jcl_job_free() whatever the result. Returns false if the JCL has errors. */
bool jcl_read(const JclOptions *options, const JclFile *file, JclJob *job);

#endif
