/*
 * capabilities.h - the adapter's answer to "initialize". It is given before the kind of target is known.
 */
#ifndef EDITOR_DAP_CAPABILITIES_H
#define EDITOR_DAP_CAPABILITIES_H

#include <jansson.h>

/* These are the names of the exception filters. */
#define DAP_FILTER_CAUGHT "caught"
#define DAP_FILTER_SVC "svc"

void dap_add_capabilities(json_t *body);

#endif
