/*
 * compile_report.h - tells on standard error what `deckhand compile` has put into an executable, and what it could not.
 */
#ifndef CLI_COMPILE_REPORT_H
#define CLI_COMPILE_REPORT_H

#include "standalone/compilation.h"

void compile_report(const Compilation *compilation, const char *path, size_t size);

#endif
