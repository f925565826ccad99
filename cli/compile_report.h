/*
 * compile_report.h - tells on standard error what `deckhand compile` has put into an executable, and what it could not.
 */
#ifndef CLI_COMPILE_REPORT_H
#define CLI_COMPILE_REPORT_H

#include "standalone/compilation.h"
#include "standalone/interface.h"

void compile_report(const Compilation *compilation, const char *path, size_t size);
void compile_report_shared(const Compilation *compilation, const CobolInterface *interface, const char *path,
                           size_t size);

#endif
