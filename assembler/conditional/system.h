/*
 * system.h - the system variable symbols, such as &SYSNDX. variables.c reads &SYSLIST, which is a list of a macro's
 * operands.
 */
#ifndef ASSEMBLER_CONDITIONAL_SYSTEM_H
#define ASSEMBLER_CONDITIONAL_SYSTEM_H

#include "assembler/conditional/expander.h"

/* Returns the name of each system variable symbol in turn, from 0, and then NULL. z390's are among them. */
const char *system_variable_name(size_t number);

/* Tells whether a name, without its ampersand, is that of a system variable symbol, &SYSLIST included. */
bool system_variable_exists(const AsmName *name);

/*
 * Gives the value of a system variable symbol, and takes its subscript if it has one. Returns false if there is none of
 * that name. `count` is as for scan_variable().
 */
bool system_variable_read(Scan *scan, const AsmName *name, Datum *value, int32_t *count);

#endif
