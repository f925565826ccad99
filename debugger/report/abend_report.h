/*
 * abend_report.h - tells the user why a program has abended. The job step must be in the state STEP_ABENDED.
 */
#ifndef DEBUGGER_REPORT_ABEND_REPORT_H
#define DEBUGGER_REPORT_ABEND_REPORT_H

#include "debugger/report/printer.h"

/* Prints the cause, the meaning of the code, the operands and the surrounding instructions, all on one screen. */
void abend_report_cause(const Printer *printer);

/*
 * Prints the cause as one of deckhand's messages, and then the registers, the calls and the open data sets. The
 * environment of the task's host decides whether a terminal gets colour.
 */
void abend_report(Task *task, const LineTables *sources, FILE *out);

/* Does the same for a program whose registers are not at hand, except perhaps the bases of the failing instruction. */
void abend_report_without_registers(Task *task, const LineTables *sources, bool knows_operands, FILE *out);

#endif
