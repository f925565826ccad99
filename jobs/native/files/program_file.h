/*
 * program_file.h - a file that a COBOL program has open on a DD, under the rules of IBM's COBOL.
 *
 * This level has the rules that hold for every file, and converts the records. A FileMethod does the rest:
 * sequential_file.c for what QSAM would read and write, and cluster_file.c for VSAM.
 *
 * FILE_PERMANENT_ERROR is never for the program to see. It ends the step, so that no record is lost in silence.
 */
#ifndef JOBS_NATIVE_FILES_PROGRAM_FILE_H
#define JOBS_NATIVE_FILES_PROGRAM_FILE_H

#include "extfh/channel.h"
#include "jobs/native/files/record_coder.h"

/* Why a step must end. */
typedef struct StepFault {
    Error cause;
    uint32_t abend_code; /* With 0 it is no abend, but deckhand cannot run the program. */
} StepFault;

/* The arguments of one statement. The record is in the data set's form. */
typedef struct FileStatement {
    FileVerb verb;
    Record record; /* A READ sets this. For a search in an indexed file, it has the key at its place. */
    uint32_t key, key_length;
    uint64_t number; /* A statement on a relative file sets this to its record's. */
    Advancing advancing;
} FileStatement;

typedef struct ProgramFile ProgramFile;

typedef struct FileMethod {
    /* Sets the file's `state`, unless it fails. The fault's cause then explains the status. */
    FileStatus (*open)(ProgramFile *file);
    FileStatus (*carry_out)(ProgramFile *file, FileStatement *statement);
    /* Frees the state. Unless `keeps`, the data set stays as it was. */
    FileStatus (*close)(ProgramFile *file, bool keeps);
} FileMethod;

extern const FileMethod sequential_file_method, cluster_file_method;

struct ProgramFile {
    FileDescription description;
    DataSets *sets;
    Dd *dd; /* An OPTIONAL file that is absent has neither this nor a method. */
    const FileMethod *method;
    void *state;
    RecordCoder coder;
    Bytes converted;
    StepFault fault; /* This explains FILE_PERMANENT_ERROR. */

    bool works_in_batches; /* The method says that it may be read ahead, and that a WRITE cannot get another status. */
    FileStatus postponed;  /* Reading ahead has met this status, which belongs to the next READ. */
    bool has_position;     /* There is a next record to read, or the end. */
    bool has_just_read;    /* The latest statement was a READ that succeeded. */
};

/* Fills in a file, which needs program_file_free() whatever the status. The host is told why an OPEN fails. */
FileStatus program_file_open(ProgramFile *file, DataSets *sets, const LayoutRules *rules,
                             const FileDescription *description);
/* Carries out any other request but CLOSE. A READ puts its records at `records`, in the channel's form. */
FileReply program_file_serve(ProgramFile *file, const FileRequest *request, const uint8_t *data, uint8_t *records);
FileStatus program_file_close(ProgramFile *file);
/* If the file is still open, its data set stays as it was. */
void program_file_free(ProgramFile *file);

/* Makes the fault's cause, which has been set, that of an abend for an I/O error. Returns FILE_PERMANENT_ERROR. */
FileStatus program_file_abend(ProgramFile *file, bool is_disk_full);

/* Explains a status in the manner of printf(), behind the DD's name, and yields it. */
#define FILE_FAIL(file, status, format, ...)                                                                           \
    (error_format(&(file)->fault.cause, "DD %s: " format, (file)->description.ddname, ##__VA_ARGS__),                  \
     (FileStatus)(status))

#endif
