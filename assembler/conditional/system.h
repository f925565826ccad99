/*
 * system.h - the system variable symbols, such as &SYSNDX. variables.c reads &SYSLIST, which is a list of a macro's
 * operands.
 */
#ifndef ASSEMBLER_CONDITIONAL_SYSTEM_H
#define ASSEMBLER_CONDITIONAL_SYSTEM_H

#include "assembler/conditional/expander.h"

/* Tells whether a name, without its ampersand, is that of a system variable symbol, &SYSLIST included. */
bool system_variable_exists(const AsmName *name);
/* Returns the name of each system variable symbol but &SYSLIST in turn, and NULL beyond the last. */
const char *system_variable_name(size_t index);

/*
 * Gives the value of a system variable symbol, and takes its subscript if it has one. Returns false if there is none of
 * that name. `count` is as for scan_variable().
 */
bool system_variable_read(Scan *scan, const AsmName *name, Datum *value, int32_t *count);

#endif
