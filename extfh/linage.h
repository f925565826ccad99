/*
 * linage.h - the logical pages of an FD's LINAGE clause, which libcob ignores for a file that has an external handler.
 *
 * As on z/OS, the paper only ever moves by lines, through the margins too.
 */
#ifndef EXTFH_LINAGE_H
#define EXTFH_LINAGE_H

#include "extfh/interposed.h"

/* Puts the file at the first line of a page's body. Returns how many lines lie above that. */
int linage_begin(const LibcobLinage *linage);

/* Counts a WRITE, and returns the options that move the paper for it. */
int linage_advance(const LibcobLinage *linage, int options, bool *ends_page);

#endif
