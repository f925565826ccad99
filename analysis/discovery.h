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

/* A run has been seen to go from one instruction to another. The first is 0 if it is not known. */
typedef struct ObservedBranch {
    uint32_t from, to;
} ObservedBranch;

typedef VEC(ObservedBranch) ObservedBranches;

/* Returns a negative number, 0 or a positive one, as qsort() wants, by the sources and then by the targets. */
int observed_branch_order(const void *left, const void *right);

/* Also follows observed branches, and guesses each base of a branch that has been lost. The caller must test those. */
void discover_flow_boldly(FlowGraph *flow, const ModuleImage *image, const ObservedBranches *observed);

#endif
