/*
 * writer.h - records into one file, as lines of text or as mainframe bytes.
 *
 * A file gets a record only if reading it would give the record back. The standard streams are for people: there,
 * carriage control is carried out and what cannot be printed becomes '.'.
 */
#ifndef SVC_DATASET_WRITER_H
#define SVC_DATASET_WRITER_H

#include "svc/dataset/sink.h"
#include "svc/dataset/translate.h"

typedef struct RecordWriter {
    ByteSink *sink;
    RecordFormat format;
    Coding coding;  /* automatic is text that takes no control characters but tabs and form feeds */
    bool prints;    /* text on a standard stream */
    uint64_t count; /* of the records given */
    Record last;    /* a copy */
    uint8_t *last_bytes;
    BlockLengths blocks; /* for the label */
    Translation translation;
} RecordWriter;

/* Takes the sink over. The format must be complete. */
RecordWriter *writer_open(ByteSink *sink, const RecordFormat *format, Coding coding);
/* Frees the writer, and hands the sink back to be committed or abandoned. */
ByteSink *writer_close(RecordWriter *writer);

/* The record's length must suit the format. After a failure, the sink's `failure` tells the cause. */
bool writer_put(RecordWriter *writer, Record record);

#endif
