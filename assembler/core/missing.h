/*
 * missing.h - reports a macro or a COPY member that cannot be found, and holds back the errors that follow from it.
 *
 * What is missing would have defined symbols and base registers, so one absent file can cause hundreds of errors. Each
 * missing name is reported at its first use. Further uses, undefined symbols and addresses without a base register are
 * then only counted, and one note at the end sums them up.
 */
#ifndef ASSEMBLER_CORE_MISSING_H
#define ASSEMBLER_CORE_MISSING_H

#include "assembler/core/scan.h"

/* What the assembler takes an unknown operation for. */
typedef enum UnknownOperation {
    UNKNOWN_MACRO,
    UNKNOWN_MISTYPED, /* It is like an instruction or a directive, or stands where an operand should. */
} UnknownOperation;

/* Counts a use of an unknown operation and returns true, if it needs no message of its own. */
bool missing_skip_operation(Assembler *as, const StatementOrigin *origin, AsmName *name);
/* Reports the first use of an unknown operation. The hint ends the message, and may be empty. */
void missing_report_operation(Assembler *as, const StatementOrigin *origin, AsmName *name, UnknownOperation guess,
                              const char *hint);
/* Reports a COPY of a member that does not exist, unless an earlier one has been reported. */
void missing_report_member(Assembler *as, const StatementOrigin *origin, AsmName *name, const char *hint);

/*
 * Each of these is called just before a scan is failed for want of a definition. If something missing may have had that
 * definition, it counts the fault and abandons the scan, so that the failure has no message.
 */
void missing_excuse_symbol(Scan *scan, AsmName *name);
void missing_excuse_variable(Scan *scan);
void missing_excuse_address(Scan *scan);

/* This is called in the same way for a statement that is right if a macro or a program has copied the source. */
void missing_excuse_context(Scan *scan);

/* Adds the note on what has been held back, if anything has. */
void missing_sum_up(Assembler *as);

#endif
