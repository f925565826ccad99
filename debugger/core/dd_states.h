/*
 * dd_states.h - where each of a job step's data sets stands, and the record that it has come to.
 */
#ifndef DEBUGGER_CORE_DD_STATES_H
#define DEBUGGER_CORE_DD_STATES_H

#include "debugger/core/debuggee.h"

typedef struct DdState {
    const char *name;
    bool is_open;
    char *summary; /* This is such as "staff.txt: record 3 read, 24 bytes". */
    Record record; /* This is the latest record or block as it was read or written. Its bytes may be null. */

    /* The program has had its latest record in this area, and may have changed it since. The length may be 0. */
    uint32_t area, area_length;
} DdState;

typedef VEC(DdState) DdStates;

/* Returns the open data sets, and behind them each part of each DD that is not open. It is valid until the next run. */
DdStates debuggee_dd_states(const Debuggee *debuggee);
void dd_states_free(DdStates *states);

#endif
