/*
 * signals.h - SIGINT, SIGTERM, SIGHUP and SIGPIPE interrupt the running system, so that deckhand can leave the user's
 * files as they were before it dies of them.
 */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include "svc/system.h"

/* Null stops the interrupting; signals are still noted. */
void signals_direct_to(System *system);

/* Gives the signals their usual effect again, for a command that has no files to protect. */
void signals_release(void);

/* The signal that has come since the last call, or 0. */
int signals_take(void);

/* Ends the process as the signal would have. */
_Noreturn void signals_die_of(int number);

#endif
