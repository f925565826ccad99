/*
 * reporting.h - how the checks add their warnings.
 */
#ifndef ANALYSIS_WARNINGS_REPORTING_H
#define ANALYSIS_WARNINGS_REPORTING_H

#include "analysis/warnings/code_warnings.h"
#include "analysis/warnings/register_flow.h"

void warn_of_registers(CodeWarnings *warnings, CodeWarningKind kind, const RegisterStep *step, Registers registers,
                       const char *format, ...) __attribute__((format(printf, 5, 6)));

/* One mistake shows at many instructions. FirstReports lets a check warn of a register only once in each section. */
typedef struct FirstReports {
    const ModuleImage *image;
    Registers *by_section; /* The last element is for instructions that lie in no section. */
} FirstReports;

FirstReports first_reports_begin(const ModuleImage *image);
/* Returns whether any of the registers has not been reported in a step's section, and counts them all as reported. */
bool first_reports_take(FirstReports *reports, const RegisterStep *step, Registers registers);
void first_reports_end(FirstReports *reports);

#endif
