/*
 * transfers.h - recognises the instructions that GET and PUT expand into.
 */
#ifndef DECOMPILER_RECOVER_TRANSFERS_H
#define DECOMPILER_RECOVER_TRANSFERS_H

#include "decompiler/recover/recovery_state.h"

typedef enum RecordDirection { DIRECTION_UNKNOWN, DIRECTION_GET, DIRECTION_PUT } RecordDirection;

typedef struct RecordTransfer {
    uint32_t first; /* The instructions from this address through the call only serve to call the access method. */
    RecordDirection direction;
    uint32_t dcb;         /* This is the likely address of the DCB, or 0. */
    bool locates;         /* That DCB is for GET in locate mode. */
    uint32_t end_of_data; /* A GET goes on here at the end of the data. This is 0 if that is not known. */
} RecordTransfer;

/* Returns whether the instruction at an address is the call or the SVC of GET or PUT. */
bool record_transfer_at(const ProcedureRecovery *recovery, uint32_t address, RecordTransfer *transfer);

/* Both dialects have EODAD in the word at this offset of a DCB. */
enum { END_OF_DATA_WORD = 32 };

#endif
