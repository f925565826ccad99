/*
 * stream.h - an open DD. At any time it is idle, or reads or writes one file: a part of its concatenation, or a member.
 *
 * A stream that is spooled keeps its records in a scratch file as they pass. It can then go back, change a record, or
 * write after reading; if it does change anything, the file is replaced when the stream stops.
 *
 * Errors here are whole messages, which name the DD, the file and the record.
 */
#ifndef DATASET_STREAM_H
#define DATASET_STREAM_H

#include "dataset/data_sets.h"
#include "dataset/records/reader.h"
#include "dataset/records/spool.h"
#include "dataset/records/writer.h"

typedef struct StreamPosition {
    size_t offset;   /* The next record starts at this byte of the spool. */
    uint64_t record; /* So many records come before it. */
} StreamPosition;

typedef struct Stream {
    RecordReader *reader; /* The reader is null unless a file is being read. */
    RecordWriter *writer; /* The writer is null unless a file is being written. */
    bool spooled;         /* The records pass through `spool`. */
    uint32_t block_ttr;   /* An owner that works on the blocks of a disk notes its latest one here, for reports. */
    Record block;         /* These are that block's bytes. */
    Record taken;         /* This is the latest record that was read. */

    struct VsamAccess *cluster; /* This is null unless cluster_stream.h has started the stream for writing. */

    DataSets *sets;
    Dd *dd;
    size_t part; /* The stream is at this part of the DD's concatenation, counting from 0. */
    DataSet set; /* The owner may alter this copy of that part while the stream is idle. */
    char *path;  /* This is the path of the file in use, or null while there is none. */
    RecordFormat format;
    Coding coding;       /* Output, and a spool that is written back, is in this coding. */
    bool for_output;     /* The stream has been started for writing, or its owner says that it will be. */
    bool updates;        /* The owner sets this if it may change what it reads, so that each file is locked first. */
    FileChange *locked;  /* The stream has this file's lock until it reads another or is closed. It may be null. */
    FileForm old_form;   /* The file that was read had this form, which a spool that is written back keeps. */
    bool appends;        /* Output goes behind the file's old records. */
    BlockLengths blocks; /* A Blocker keeps the lengths of its blocks here, for the label. */
    Bytes segments;      /* The segments of a spanned record that is being put are gathered here. */
    bool in_segments;    /* A spanned record has been begun and not yet ended. */
    bool disk_full;      /* The latest failure was for lack of space. */

    uint32_t delivered_at; /* An owner that has given the record `taken` to a program notes its address here. */

    Spool spool;
    StreamPosition position;
    bool changed;      /* The spool differs from the file, and must be written back. */
    bool lacks_record; /* A record was refused, so the spool must not replace the file. */

    /* If set, this is called just before the stream closes, for the owner to put what it holds and to let go. */
    bool (*closing)(void *owner, Error *error);
    void *owner;
} Stream;

/* Returns an idle stream at the DD's first part. Set its `format` before starting it. */
Stream *stream_open(DataSets *sets, Dd *dd);
/* Calls `closing`, stops the stream and frees it. */
bool stream_close(Stream *stream, Error *error);
/* Frees the stream without calling `closing`, and leaves files as they were. */
void stream_abandon(Stream *stream);

/* Moves an idle stream to a part of its DD. */
void stream_select(Stream *stream, size_t part);
/* Makes an idle stream read its data set. */
bool stream_start_reading(Stream *stream, Error *error);
/* Makes an idle stream read binary records from another regular file, and takes the descriptor over. */
void stream_start_reading_from(Stream *stream, int fd);
/* Makes an idle stream write. In a directory with no member named, it starts one that stream_stow() will name. */
bool stream_start_writing(Stream *stream, bool append, Error *error);

/*
 * Puts the output in the file, and makes the stream idle. A failure makes it idle too, and leaves the file as it was.
 */
bool stream_stop(Stream *stream, Error *error);
/* Stops a stream that is writing or has changed, and makes its output the member of that name. */
bool stream_stow(Stream *stream, const char *member, Error *error);

/* Stops reading, and sets `coding` and `old_form` so that the records could be written back as they were. */
void stream_close_reader(Stream *stream);
/* Makes the stream idle, and leaves the file as it was. */
void stream_give_up(Stream *stream);

/* Turns a writer into a reader of what it has written, which has not reached the file and now never will. */
bool stream_take_back(Stream *stream, Error *error);
/* Spools from the first record of the file on, and goes back to that. What was written so far can then be read. */
bool stream_spool(Stream *stream, Error *error);

/* Overwrites the bytes from `at` on, which lie in a record that a spooled stream has just given. */
void stream_amend(Stream *stream, const uint8_t *at, const uint8_t *bytes, size_t length);

/* Puts a part of a spanned record. The record is written when its last segment comes. */
IoStatus stream_put_segment(Stream *stream, Record record, Segment segment, Error *error);

/* Returns how many records of the file have been read or written. */
uint64_t stream_record_number(const Stream *stream);
/* Returns the latest record that was read or written, for a debugger to show. */
Record stream_latest_record(const Stream *stream);
/* Returns the file's path, or the name of the standard stream. */
const char *stream_file_name(const Stream *stream);
/*
 * Puts "DD NAME (file): record N: " in front of the error's message, and keeps its kind. Record 0 is left out. Returns
 * false.
 */
bool stream_explain(const Stream *stream, uint64_t record, Error *error);

/*
 * Returns the path of a data set's file, which the caller frees, or null. A member with no name yet gets a hidden one.
 */
char *data_set_locate(DataSets *sets, const DataSet *set, bool creating, Error *error);
/* Fills what `format` leaves zero from the data set's attributes, and then from what this run wrote there. */
void data_set_describe(DataSets *sets, const DataSet *set, RecordFormat *format);
/*
 * Fills what `format` still leaves zero from what the stream's file remembers of an earlier run. Output that replaces
 * the file should ask only as a last resort, so that a run does the same whether or not it has been made before.
 */
void stream_recall(Stream *stream, RecordFormat *format);

/* The inline functions below leave their rarer cases to these three. */
IoStatus stream_peek_slowly(Stream *stream, Record *record, Error *error);
IoStatus stream_put_slowly(Stream *stream, Record record, Error *error);
IoStatus stream_write_failed(Stream *stream, Error *error);

/* Writes a record, which in a spooled stream becomes the last. One that does not suit the format is IO_BAD_RECORD. */
static inline IoStatus stream_put(Stream *stream, Record record, Error *error)
{
    RecordWriter *writer = stream->writer;
    if (!writer || !record.length || record.length != writer->plain_length)
        return stream_put_slowly(stream, record, error);
    return writer_put_plain(writer, record.bytes) ? IO_OK : stream_write_failed(stream, error);
}

/* Returns whether stream_take() needs no stream_peek() before it. */
static inline bool stream_is_ready(const Stream *stream)
{
    return !stream->spooled && stream->reader && reader_is_ready(stream->reader);
}

/*
 * Gives the next record, whose bytes stay where they are until the next call. IO_END is the end of this file, not of
 * the DD.
 */
static inline IoStatus stream_peek(Stream *stream, Record *record, Error *error)
{
    if (UNLIKELY(!stream_is_ready(stream)))
        return stream_peek_slowly(stream, record, error);
    *record = reader_peek(stream->reader);
    return IO_OK;
}

/* Moves past the record that stream_peek() gave. */
static inline void stream_take(Stream *stream)
{
    if (UNLIKELY(stream->spooled)) {
        stream->taken = spool_record(&stream->spool, stream->position.offset, &stream->position.offset);
        stream->position.record++;
    } else {
        stream->taken = reader_take(stream->reader);
    }
}

#endif
