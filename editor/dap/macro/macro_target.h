/*
 * macro_target.h - the macro tracer, which is the debug adapter's target for stepping through an assembly.
 */
#ifndef EDITOR_DAP_MACRO_MACRO_TARGET_H
#define EDITOR_DAP_MACRO_MACRO_TARGET_H

#include "api/options.h"
#include "assembler/core/diagnostic.h"
#include "editor/dap/target.h"

/*
 * Assembles the first of the options' files under the editor's control, and gives the highest severity. Nothing is
 * written but the diagnostics, which go to the host's error stream. It fails if the assembly cannot begin.
 */
bool dap_trace_macros(DapAdapter *adapter, const RunOptions *options, bool stop_on_entry, Severity *severity,
                      Error *error);

#endif
