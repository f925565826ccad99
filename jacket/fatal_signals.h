/*
 * fatal_signals.h - the signals that would end the COBOL process before its routines' data sets are complete.
 *
 * A crash is an abend anywhere. In a job every other signal is one too, whereas outside it stops the run, which then
 * discards its output as `deckhand run` does.
 */
#ifndef JACKET_FATAL_SIGNALS_H
#define JACKET_FATAL_SIGNALS_H

#include "cobol/libcob.h"

/* Gives the handler those of the signals that would end the process. One that the program handles is left to that. */
void fatal_signals_catch(const Libcob *libcob, bool is_in_job, void (*handler)(int number));

/* Tells whether an instruction, or abort(), causes the signal, so that its handler cannot return. */
bool fatal_signal_is_crash(int number);

/*
 * Has the process killed unless it soon ends. What is done after a signal may wait for a lock that the interrupted code
 * holds.
 */
void fatal_signals_limit_time(void);

/* Lets the signal do what it would have done. */
_Noreturn void fatal_signal_pass_on(int number);

#endif
