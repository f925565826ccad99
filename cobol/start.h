/*
 * start.h - starts libcob in a process that is not a COBOL program's.
 */
#ifndef COBOL_START_H
#define COBOL_START_H

#include "cobol/libcob.h"

/* cob_init() takes over the process's signals and its locale. This calls it, and puts both back as they were. */
void libcob_start(const Libcob *libcob);

#endif
