/*
 * checks.h - the checks behind code_warnings.h. Each appends its warnings, in any order.
 */
#ifndef ANALYSIS_WARNINGS_CHECKS_H
#define ANALYSIS_WARNINGS_CHECKS_H

#include "analysis/warnings/reporting.h"
#include "analysis/warnings/saved_registers.h"

/* Finds registers, bases of USINGs among them, that are read although nothing has given them a value. */
void check_unset_registers(const RegisterFlow *registers, const SavedRegisters *saved, CodeWarnings *warnings);
/* Finds bases of USINGs that have a value, but not the one that the USING promises. */
void check_using_bases(const RegisterFlow *registers, CodeWarnings *warnings);
/* Finds returns from routines of the standard linkage that leave some of R2 to R13 changed. */
void check_restored_registers(const RegisterFlow *registers, const SavedRegisters *saved, CodeWarnings *warnings);
/* Finds returns through a register whose return address a later call has replaced. */
void check_return_addresses(const RegisterFlow *registers, CodeWarnings *warnings);
/* Finds stores into literals and into sections that are meant to be reentrant. */
void check_stores(const RegisterFlow *registers, CodeWarnings *warnings);

#endif
