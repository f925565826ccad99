/*
 * handler.h - the external file handler, which turns an FCD's operation into a request to the job.
 */
#ifndef EXTFH_HANDLER_H
#define EXTFH_HANDLER_H

#include "extfh/client.h"
#include "extfh/fcd.h"

/* This is the name for `cobc -fcallfh`. It leaves a file whose name is a path to GnuCOBOL's own handler. */
EXTFH_EXPORT FileHandler EXTFH;

/* Returns whether the name in an ASSIGN clause, which may end in blanks, stands for a DD and not for a path. */
bool handler_takes_name(const char *name, size_t length);

void fcd_set_status(Fcd *fcd, FileStatus status);

#endif
