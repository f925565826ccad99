/*
 * callbacks.h - functions that stand in for a data set's file, and give or take its records one at a time.
 *
 * A record is the mainframe's own bytes, without a descriptor. Like a pipe, such a data set cannot be returned to.
 */
#ifndef DATASET_RECORDS_CALLBACKS_H
#define DATASET_RECORDS_CALLBACKS_H

#include "dataset/files/host_files.h"
#include "dataset/records/format.h"

/* Either function may be null. An error gives the cause alone. */
typedef struct RecordCallbacks {
    /* Gives the next record, of at most `capacity` bytes, which the caller copies. IO_END says that there is none. */
    IoStatus (*read)(void *context, uint32_t capacity, Record *record, Error *error);
    /* Takes a record. After a failure it gets no more. */
    bool (*write)(void *context, Record record, Error *error);
    void *context;
} RecordCallbacks;

/* Fails unless the callbacks have the function for that direction. */
bool record_callbacks_allow(const RecordCallbacks *callbacks, bool for_output, Error *error);
/* Takes the next record, and checks its length against the format. */
IoStatus record_callbacks_read(const RecordCallbacks *callbacks, const RecordFormat *format, Record *record,
                               Error *error);
/* Hands a record over, unless `failure` holds an earlier one's. */
bool record_callbacks_write(const RecordCallbacks *callbacks, Record record, Error *failure);

#endif
