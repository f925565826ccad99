/*
 * reader.h - the records of one file, from lines of text or from mainframe bytes.
 *
 * Records are made ready in batches, so that taking one costs a few instructions. A fault is reported when its record's
 * turn comes, and nothing is ever cut or replaced.
 */
#ifndef DATASET_RECORDS_READER_H
#define DATASET_RECORDS_READER_H

#include "dataset/files/source.h"
#include "dataset/records/callbacks.h"
#include "dataset/records/form.h"
#include "dataset/records/transcode.h"
#include "support/bits.h"
#include "support/text.h"

typedef struct RecordReader {
    /* The records that are ready lie between these: fixed ones as they are, and all others behind a descriptor. */
    const uint8_t *next, *end;
    uint32_t fixed_length; /* This is the LRECL of fixed records, and 0 for any others. */
    uint64_t count;        /* So many records have been taken or refused. */

    ByteSource *source;
    const RecordCallbacks *callbacks; /* Unless these are null, the records come from them, and the source is empty. */
    RecordFormat format;
    Coding coding;       /* An automatic coding is settled when the first record is wanted. */
    bool guessed;        /* The coding was not given. */
    BlockLengths blocks; /* If this run wrote the file, these are the blocks that it wrote. */
    Record fragment;     /* These are the bytes of a fixed or variable record within which the file has ended. */
    Bytes batch;         /* The ready records are here, unless they can stay in the source's buffer. */
    Bytes segments;      /* A spanned record is put together here. */
    Error failure;       /* Once this holds a failure, every refill repeats it. */

    FormHints hints;
    FormHints
        *owner_hints; /* Unless it is null, the reader looks for foreign forms, and notes here what it has told. */
    char *subject;    /* Warnings start with this. There are none if it is null. */
    bool has_blocks;  /* The owner may set this, as in a FormQuestion. */
    bool recognised;  /* `coding` and `form` are settled. */
    FileForm form;
    bool in_segments; /* A spanned record of a foreign form has been begun. */

    /* The members from here on serve text alone, and belong to lines.c. */
    bool skipping; /* The rest of a line that was refused has yet to be passed over. */
    TextDecoder decoder;
    Bytes lines; /* This is decoded UTF-8, which from `lines_used` on has not yet become records. */
    size_t lines_used;
    size_t column;          /* So many characters of the current card have been decoded, in text without line ends. */
    Bytes encoded;          /* A line that needs more than a table is converted here. */
    bool decoded_all;       /* The source has nothing more for `lines`. */
    Error decoding_failure; /* Malformed text follows `lines`, and is reported when they are used up. */
    Transcoder transcoder;
} RecordReader;

/* Takes the source over. The format must be complete. A later error gives the cause alone, and `count` its record. */
RecordReader *reader_open(ByteSource *source, const RecordFormat *format, Coding coding);
/* Makes a reader that asks for each record only when it is wanted. Returns null if the callbacks cannot read. */
RecordReader *reader_open_callback(HostFiles *files, const RecordCallbacks *callbacks, const RecordFormat *format,
                                   Error *error);
/* Closes the source too. Accepts null. */
void reader_close(RecordReader *reader);

/*
 * Tells a new reader of a user's file, which may then have any form. The hints must outlive the reader. What is assumed
 * goes to the host as a warning behind `subject`, which is copied; a null subject means no warnings.
 */
void reader_introduce(RecordReader *reader, FormHints *hints, const char *subject);
/* Changes the format before the first record is taken. A form that has been recognised stays. */
void reader_set_format(RecordReader *reader, const RecordFormat *format);
/* Warns of an assumption in the manner of printf(), unless the user has been told of its kind. */
void reader_tell(RecordReader *reader, AssumptionKind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Goes to a byte of a regular file at which a record starts; records count from there. */
void reader_seek(RecordReader *reader, off_t offset);
/* Decides between text and binary, and on the form, unless that is done. */
IoStatus reader_recognise(RecordReader *reader, Error *error);
/* Makes at least one record ready, if the status is IO_OK. A record longer than LRECL is an ERROR_RECORD_LENGTH. */
IoStatus reader_refill(RecordReader *reader, Error *error);

static inline bool reader_is_ready(const RecordReader *reader)
{
    return reader->next != reader->end;
}

/* Returns the next record, which must be ready. Its bytes stay where they are until the next refill. */
static inline Record reader_peek(const RecordReader *reader)
{
    if (reader->fixed_length)
        return (Record){.bytes = reader->next, .length = reader->fixed_length};
    return (Record){.bytes = reader->next + DESCRIPTOR_BYTES,
                    .length = (uint32_t)get_be(reader->next, 2) - DESCRIPTOR_BYTES};
}

/* Returns the next record, which must be ready, and moves past it. */
static inline Record reader_take(RecordReader *reader)
{
    Record record = reader_peek(reader);
    reader->next = record.bytes + record.length;
    reader->count++;
    return record;
}

#endif
