/*
 * listing.h - makes the listing: the external symbols, the source with its object code, the relocations, a
 * cross-reference and a summary.
 */
#ifndef ASSEMBLER_OUTPUT_LISTING_H
#define ASSEMBLER_OUTPUT_LISTING_H

#include "assembler/core/state.h"

/* Appends the listing as UTF-8. The program may have errors, and its diagnostics must have been sorted. */
void listing_write(Assembler *as, Bytes *out);

/* Appends the fields of a generated statement, each in its usual column or one blank behind the field before it. */
void listing_lay_out_fields(const StatementFields *fields, Bytes *text);

#endif
