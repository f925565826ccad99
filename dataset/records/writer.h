/*
 * writer.h - records into one file, as lines of text or as mainframe bytes.
 *
 * A file gets a record only if reading it would give the record back. The standard streams are for people: there,
 * carriage control is carried out and what cannot be printed becomes '.'.
 */
#ifndef DATASET_RECORDS_WRITER_H
#define DATASET_RECORDS_WRITER_H

#include "dataset/files/sink.h"
#include "dataset/records/callbacks.h"
#include "dataset/records/form.h"
#include "dataset/records/transcode.h"

typedef struct RecordWriter {
    ByteSink *sink;
    const RecordCallbacks *callbacks; /* Unless these are null, they get the records. The sink keeps any failure. */
    RecordFormat format;
    Coding coding;         /* Automatic coding is text that takes no control characters but tabs and form feeds. */
    bool prints;           /* The records go as text to a standard stream. */
    bool refused_as_text;  /* The sink's failure is that the latest record would not survive as text. */
    uint64_t count;        /* So many records have been put. */
    uint32_t plain_length; /* This is the LRECL of fixed binary records, which go to the sink as they are, or else 0. */
    uint8_t *last;         /* This is a copy of the latest record, unless that is plain. */
    size_t last_offset;    /* The latest plain record is still at this offset in the sink's buffer. */
    uint32_t last_length;  /* The copy in `last` has this many bytes. */
    BlockLengths blocks;   /* The lengths of binary undefined records are kept for the data set's label. */
    Framer framer;         /* Its framing is automatic unless binary records are written in a foreign form. */
    Transcoder transcoder;
} RecordWriter;

/* Takes the sink over. The format must be complete. */
RecordWriter *writer_open(ByteSink *sink, const RecordFormat *format, Coding coding);
/* Makes a writer that hands each record over at once. Returns null if the callbacks cannot write. */
RecordWriter *writer_open_callback(HostFiles *files, const RecordCallbacks *callbacks, const RecordFormat *format,
                                   Error *error);
/*
 * Makes a new writer follow the DD's hints, or else keep to `old`, the form of the records that the file has already.
 * What cannot be written fails at the first record.
 */
void writer_follow(RecordWriter *writer, const FormHints *hints, const FileForm *old);
/* Frees the writer, and hands the sink back to be committed or abandoned. */
ByteSink *writer_close(RecordWriter *writer);

/* The record's length must suit the format. After a failure, the sink's `failure` tells the cause. */
bool writer_put(RecordWriter *writer, Record record);

/* Returns the latest record that was put, for a debugger to show. */
Record writer_latest(const RecordWriter *writer);

/* Does the work of writer_put() for a record of `plain_length` bytes. */
static inline bool writer_put_plain(RecordWriter *writer, const uint8_t *bytes)
{
    writer->count++;
    writer->last_offset = writer->sink->buffer.count;
    memcpy(sink_room(writer->sink, writer->plain_length), bytes, writer->plain_length);
    return sink_advance(writer->sink, writer->plain_length);
}

#endif
