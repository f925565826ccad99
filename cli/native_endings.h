/*
 * native_endings.h - what the command does when a native routine would end the process.
 *
 * A call of exit(), and so COBOL's STOP RUN, ends only the job step. A crash does end the process, but with a message
 * that names the routine.
 */
#ifndef CLI_NATIVE_ENDINGS_H
#define CLI_NATIVE_ENDINGS_H

/* Call this once, on the thread that is to run the routines. */
void native_endings_catch(void);

#endif
