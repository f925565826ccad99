/*
 * discovery.h - builds the flow graph of a module by following control from its entries, without running it.
 *
 * What is found is likely, not certain: a call is taken to return with R2 to R13 as they were, and an address that the
 * module points at is taken for code if it reads as code. Time and memory are linear in the module's size.
 */
#ifndef ANALYSIS_DISCOVERY_H
#define ANALYSIS_DISCOVERY_H

#include "analysis/flow_graph.h"

/* Initialises the graph and fills it. The caller frees it with flow_release(). */
void discover_flow(FlowGraph *flow, const ModuleImage *image);

/* Does the same, and guesses the base of a branch wherever that has been lost. The caller must not trust such a base.
 */
void discover_flow_boldly(FlowGraph *flow, const ModuleImage *image);

#endif
