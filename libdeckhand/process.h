/*
 * process.h - keeps the process in order around native routines, which use it directly and not through the Host.
 */
#ifndef LIBDECKHAND_PROCESS_H
#define LIBDECKHAND_PROCESS_H

/* Writes out what a routine has printed through stdio. */
void embedding_flush_stdio(void);

/* Calls cob_init(), which takes over the process's signals and its locale, and puts both back as they were. */
void embedding_start_cobol(void (*init)(int count, char **arguments));

#endif
