/*
 * adapter.h - one session of the Debug Adapter Protocol, from the side of whoever launches programs for it.
 *
 *     while ((launch = dap_await_launch(adapter)))
 *         dap_end_launch(adapter, run what `launch` describes);
 *
 * What has been launched takes part through target.h. docs/debug-adapter.md describes what the editor sees.
 */
#ifndef EDITOR_DAP_ADAPTER_H
#define EDITOR_DAP_ADAPTER_H

#include "editor/dap/launch.h"
#include "editor/dap/target.h"

/* `is_terminated` tells whether the process has been asked to end. The adapter then acts as if the editor had gone. */
DapAdapter *dap_open(const DapStreams *streams, bool (*is_terminated)(void), Error *error);
void dap_close(DapAdapter *adapter);

/* Handles requests up to a sound "launch", which lasts until dap_end_launch(). Returns null if the editor has gone. */
const DapLaunch *dap_await_launch(DapAdapter *adapter);

/*
 * Tells the editor how the launch has ended. If `could_not_run` and no target has been attached, the launch fails, with
 * what has been written to the error stream as its message.
 */
void dap_end_launch(DapAdapter *adapter, int exit_status, bool could_not_run);

#endif
