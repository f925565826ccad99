/*
 * ending.h - how a COBOL program ends, of which an exit status tells too little.
 *
 * It has only 8 bits of RETURN-CODE, and libcob exits with 1 after an error and with 11 after a segmentation fault.
 */
#ifndef EXTFH_ENDING_H
#define EXTFH_ENDING_H

#include "extfh/client.h"

/* Language Environment ends a program with this user abend after an error that nothing has handled. */
enum { ABEND_OF_UNHANDLED_CONDITION = 4038 };

/* A program calls these routines of z/OS to abend. The first argument of each is the code. */
EXTFH_EXPORT _Noreturn void CEE3ABD(void);
EXTFH_EXPORT _Noreturn void CEE3AB2(void);
EXTFH_EXPORT _Noreturn void ILBOABN0(void);

/*
 * The runtime of `compile --shared` looks for this, and calls it when it has said why a routine's call has failed.
 * `completion_code` has 12 bits of system code above 12 bits of user code.
 */
EXTFH_EXPORT _Noreturn void deckhand_end_job_step(bool has_abended, uint32_t completion_code);

#endif
