/*
 * record_coder.h - converts the records of one open file between the data set's form and GnuCOBOL's.
 *
 * A record without a layout is translated as text. That is wrong for packed, binary and signed fields, and nothing says
 * where those are. So each such record is searched for their traces: a sure one is an error, and any other a warning.
 */
#ifndef JOBS_NATIVE_FILES_RECORD_CODER_H
#define JOBS_NATIVE_FILES_RECORD_CODER_H

#include "jobs/native/files/layout_rules.h"

typedef struct RecordCoder {
    const Host *host;
    const char *ddname;
    VEC(const LayoutRule *) rules; /* The first that suits a record counts. */
    CobolConversions conversions;
    uint8_t traces[CODEPAGE_SIZE]; /* Each byte of EBCDIC has its Trace here. */
    bool is_known_as_text;         /* The owner sets this while the records can have no packed or binary field. */
    bool signs_differ;             /* Translating a signed zoned number as text changes its value. */
    unsigned warned_of;            /* The user has been told of these Traces. */
    uint64_t count;                /* So many records have been converted. */
} RecordCoder;

/* The rules and the DD must outlive the coder. */
void record_coder_init(RecordCoder *coder, const IoHost *io, const LayoutRules *rules, const Dd *dd,
                       bool has_ebcdic_signs);
void record_coder_free(RecordCoder *coder);

/* These two put as many bytes at `to` as the record has. An error is a whole message. */
bool record_coder_to_program(RecordCoder *coder, Record record, uint8_t *to, Error *error);
bool record_coder_to_data_set(RecordCoder *coder, Record record, uint8_t *to, Error *error);

/* Converts a record area for the sake of its keys. The rest of it may hold anything. */
void record_coder_convert_keys(const RecordCoder *coder, Record area, uint8_t *to);

/* Returns whether the first layout leaves the byte at an offset as it is, as it does those of packed numbers. */
bool record_coder_keeps_byte(const RecordCoder *coder, uint32_t offset);

#endif
