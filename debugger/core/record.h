/*
 * record.h - a whole DSECT as it lies in storage, and the values of its fields.
 *
 * A record is a DebugValue whose `record` member is set. An expression makes one of a DSECT's name, alone as in REC and
 * IN.REC, or with a base as in REC(R9) and REC(BUFFER).
 */
#ifndef DEBUGGER_CORE_RECORD_H
#define DEBUGGER_CORE_RECORD_H

#include "debugger/core/value.h"

typedef struct DebugRecordField {
    const char *name; /* The name belongs to the line table. */
    uint32_t offset;  /* The field begins so many bytes into the record. */
    DebugValue value; /* This is the field's storage, or that of its first element. The guest may not have it. */
    uint32_t count;   /* So many elements follow one another. It is 1 unless the field is a table, such as DS 18F. */
} DebugRecordField;

typedef VEC(DebugRecordField) DebugRecordFields;

/* Returns a record's fields in the order of the source, as layout/dsect.h chooses them. The caller frees the vector. */
DebugRecordFields debug_record_fields(const Debuggee *debuggee, const DebugValue *record);

/* Returns the storage of one element of a field. Elements count from 0. */
DebugValue debug_record_element(const DebugRecordField *field, uint32_t index);

typedef struct ActiveRecord {
    const char *qualifier; /* This is the label of the USING, or null. */
    DebugValue record;     /* Its `number` is the record's address, and `record->name` the DSECT's name. */
} ActiveRecord;

typedef VEC(ActiveRecord) ActiveRecords;

/* Returns the DSECTs that have a USING at the current instruction. The caller frees the vector. */
ActiveRecords debug_active_records(const Debuggee *debuggee);

#endif
