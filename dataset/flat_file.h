/*
 * flat_file.h - an open DD or path as z390 and ASSIST see it: bytes or lines, read or written at one position.
 *
 * Unlike a Stream, a flat file has no format of its own, can go to any byte, and is updated by bytes, not records. Its
 * lines are ISO 8859-1. A DD of callbacks has only records: each write is one, and so is each line, in the code page.
 * Errors give the cause alone.
 */
#ifndef DATASET_FLAT_FILE_H
#define DATASET_FLAT_FILE_H

#include "dataset/data_sets.h"
#include "dataset/files/sink.h"
#include "dataset/files/update.h"
#include "dataset/records/reader.h"

typedef enum FlatMode {
    FLAT_READ,
    FLAT_REPLACE, /* The file is replaced as a whole when it is closed. */
    FLAT_UPDATE,  /* The file is read and overwritten where it stands, and is created if need be. */
} FlatMode;

typedef struct FlatFile {
    HostFiles *files;
    const DataSet *part; /* This is the part of the DD that is in use, or null if a path was opened. */
    size_t parts_left;   /* So many parts of a concatenation follow it. */
    Coding coding;       /* It is automatic unless the user has said otherwise or it is a standard stream. */
    bool is_standard_stream;
    const RecordCallbacks *callbacks; /* These are null unless the DD has them. */
    ByteSource *source;               /* A file that is read or updated has a source, unless it has callbacks. */
    ByteSink *sink;                   /* A file that is only written has a sink. */
    FileUpdate update;                /* If the file is updated, this owns the source. */
    bool is_labelled;                 /* The sink has been told the format of its records. */
    uint64_t size;                    /* The source's file had so many bytes when it was opened. */

    /* The members from here on describe the part that is being read, and serve flat_input.c. */
    const Dd *dd;  /* This is null if a path was opened. */
    char *subject; /* Warnings start with this. */
    FormHints hints;
    bool is_examined;     /* The form is known, or is to be taken for z390's own. */
    RecordReader *reader; /* A foreign form has a reader, which borrows the source. */
    Bytes line;           /* This is the latest line, in the code page. */
} FlatFile;

/* Opens a DD, which must outlive the file, or returns null. What cannot be updated in place is only written. */
FlatFile *flat_file_open_dd(DataSets *sets, const Dd *dd, FlatMode mode, Error *error);
/* Opens any path, or returns null. It is for the caller to check a path that the guest has made up. */
FlatFile *flat_file_open_path(DataSets *sets, const char *path, FlatMode mode, Error *error);
/* Puts the output in the file, and frees `file`. Accepts null. */
bool flat_file_close(FlatFile *file, Error *error);
/* Frees `file`, and leaves a file that was being written as it was. Accepts null. */
void flat_file_abandon(FlatFile *file);

/* Gives the next `length` bytes, or fewer if the file ends first. They stay the next until flat_file_skip(). */
IoStatus flat_file_peek(FlatFile *file, uint32_t length, Record *bytes, Error *error);
/* Moves past bytes that flat_file_peek() gave. */
void flat_file_skip(FlatFile *file, uint32_t length);
/* Takes the bytes of a line, without its end. */
IoStatus flat_file_read_line(FlatFile *file, Record *line, Error *error);
/* Frees the reader, if there is one, and leaves the source open. */
void flat_file_drop_reader(FlatFile *file);
/* Warns of an assumption in the manner of printf(), unless the user has been told of its kind. */
void flat_file_tell(FlatFile *file, AssumptionKind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* Tells whether the lines are UTF-8, as on a standard stream or with a double-byte code page, and not ISO 8859-1. */
bool flat_file_has_utf8(const FlatFile *file);

bool flat_file_write(FlatFile *file, const uint8_t *bytes, size_t length, Error *error);
/* Writes text that is in the code page as a line, without its trailing blanks. */
bool flat_file_write_line(FlatFile *file, const uint8_t *text, uint32_t length, Error *error);

/* Goes to a byte of a regular file. */
bool flat_file_seek(FlatFile *file, uint64_t offset, Error *error);

#endif
