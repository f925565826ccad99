/*
 * findings.h - diagnostics in the protocol's form. Findings are a JSON object that maps a path to an array of them.
 */
#ifndef EDITOR_LSP_FINDINGS_H
#define EDITOR_LSP_FINDINGS_H

#include <jansson.h>

#include "assembler/core/diagnostic.h"

/* Returns a diagnostic, which takes the range over. */
json_t *finding_new(json_t *range, Severity severity, const char *message);
/* Takes a diagnostic over, and appends it to an array unless that has an equal one. */
void findings_append(json_t *array, json_t *finding);
/* Does the same for the array of a path. */
void findings_add(json_t *findings, const char *path, json_t *finding);

#endif
