/*
 * dsect.h - where a DSECT lies in storage, according to the USINGs that are active at the current instruction.
 */
#ifndef DEBUGGER_CORE_DSECT_H
#define DEBUGGER_CORE_DSECT_H

#include "debugger/core/debuggee.h"

/* The placement of a DSECT, as it was found for one of its labels. It is zeroed for a value that is in no DSECT. */
typedef struct DsectPlacement {
    const SourceLabel *label;
    bool has_using;
    int64_t origin;              /* The DSECT begins at this guest address, or at 0 if it has no USING. */
    const char *other_qualifier; /* A USING with this label would have served. It is null if there is none. */
} DsectPlacement;

/* Returns whether a USING has that label, or has none and the qualifier is null. */
bool dsect_using_has_qualifier(const SourceUsing *using, const char *qualifier);

/* Places a label of a DSECT by the USING that the assembler would choose. The qualifier is a USING's label, or null. */
DsectPlacement dsect_place(const Debuggee *debuggee, const SourceLabel *label, const char *qualifier);

/* Fails, and says what to write instead, if the placement is that of a DSECT without a USING. */
bool dsect_require_using(const DsectPlacement *placement, Error *error);

#endif
