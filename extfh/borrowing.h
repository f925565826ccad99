/*
 * borrowing.h - the step's data sets, for the assembler routines that its COBOL program calls.
 */
#ifndef EXTFH_BORROWING_H
#define EXTFH_BORROWING_H

#include "extfh/client.h"

/*
 * The runtime of `compile --shared` looks for this and the next. It calls this once it handles CHANNEL_LAST_SIGNAL.
 */
EXTFH_EXPORT void deckhand_announce_routines(void);

/*
 * Returns NAME=PATH[,ATTR...] for a copy of a DD's data set, or
 * null if the job has none to lend. The text lasts until the next request.
 */
EXTFH_EXPORT const char *deckhand_borrow_dd(const char *name);

#endif
