/*
 * launch.h - the attributes of the request "launch", which docs/debug-adapter.md describes.
 */
#ifndef EDITOR_DAP_LAUNCH_H
#define EDITOR_DAP_LAUNCH_H

#include "editor/protocol/json_text.h"

/* All but the flags belong to the JSON from which they were read. What has not been given is null or false. */
typedef struct DapLaunch {
    const char *program, *directory, *step, *input;
    json_t *words;       /* This is an array of strings. */
    json_t *environment; /* This is an object of strings, and of nulls for the variables that are to be removed. */
    bool is_job, stops_on_entry, no_debug, macro_trace;
} DapLaunch;

/* Attributes that it does not know are left alone, since editors add their own. */
bool dap_launch_read(const json_t *arguments, DapLaunch *launch, Error *error);

#endif
