/*
 * guessed_bases.h - what the base registers are likely to hold where the flow has not brought their values.
 */
#ifndef ANALYSIS_GUESSED_BASES_H
#define ANALYSIS_GUESSED_BASES_H

#include "analysis/flow_graph.h"

/*
 * An exit such as EODAD sets no base of its own, but runs with those of the code around it. They are taken from the
 * nearest instruction before it, in the same section, that has a base which reaches it.
 */
RegisterState neighbouring_bases(const FlowGraph *flow, uint32_t address);

/* Returns the likely base of a branch or an EXECUTE, by its USING or else by the code around it. Returns 0 for none. */
uint32_t lost_base_of(const FlowGraph *flow, const Insn *insn);

#endif
