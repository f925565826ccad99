/*
 * signals.h - the process's signals, which only the command line handles.
 *
 * SIGINT, SIGTERM, SIGHUP and SIGPIPE stop the program between two instructions, so that deckhand can remove its
 * temporary files before it dies of the signal. SIGVTALRM is used to break into a system call that has blocked.
 */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include "svc/supervisor.h"

/* From now on the signals are noted, and do not end the process. */
void signals_catch(void);
/* From now on the signals are noted, and interrupt this address space. With null they are only noted. */
void signals_direct_to(AddressSpace *space);
/* Does the same for a program that is to go on afterwards. SIGINT pauses it, and interrupts it only if that fails. */
void signals_direct_to_debugged(AddressSpace *space);

/* Returns whether signals_take() would return a signal. */
bool signals_have_come(void);
/* Returns the signal that was last noted, or 0 if there has been none since the last call. */
int signals_take(void);

/* Ends the process as the signal would have, so that the parent learns what happened. */
_Noreturn void signals_die_of(int number);

/* This is the Host's break_blocked_call(). It may be called on any thread. */
void signals_break_blocked_call(void *unused);

#endif
