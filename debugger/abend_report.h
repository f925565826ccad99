/*
 * abend_report.h - what the user is told when a program abends.
 */
#ifndef DEBUGGER_ABEND_REPORT_H
#define DEBUGGER_ABEND_REPORT_H

#include <stdio.h>

#include "svc/system.h"

/* The system must be in the state SYSTEM_ABENDED. */
void abend_report(const System *system, FILE *out);

#endif
