/*
 * evaluate.h - the arithmetic, logical and character expressions of conditional assembly, under one grammar.
 */
#ifndef ASSEMBLER_CONDITIONAL_EVALUATE_H
#define ASSEMBLER_CONDITIONAL_EVALUATE_H

#include "assembler/conditional/expander.h"

/* Each takes one expression from the scan. */
Datum evaluate_datum(Scan *scan);
int32_t evaluate_number(Scan *scan);
/* From an opening parenthesis to its mate, and no further. */
Datum evaluate_group(Scan *scan);

#endif
