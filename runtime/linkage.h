/*
 * linkage.h - the linkage stack, for services that are entered by a stacking PROGRAM CALL.
 *
 * Both functions may interrupt, as those of access.h do.
 */
#ifndef RUNTIME_LINKAGE_H
#define RUNTIME_LINKAGE_H

#include "runtime/machine.h"

enum { LINKAGE_STACK_DEPTH = 16000 }; /* entries: the most that MVS allows */

/* Saves the registers and the PSW, which has the address to return to. */
void linkage_call(Machine *m, uint32_t pc_number);

/* As PROGRAM RETURN: removes the newest entry, and restores the PSW and registers 2 to 14 from it. */
void linkage_return(Machine *m);

#endif
