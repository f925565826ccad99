/*
 * plan.h - chooses the blocks of a region and what it may assume, and makes the request for its translation.
 *
 * Nothing here needs to be right, only likely: the code guards what is assumed, and leaves where no edge leads.
 */
#ifndef JIT_PLAN_H
#define JIT_PLAN_H

#include "frontend/origins.h"
#include "jit/protocol.h"
#include "runtime/blocks.h"

/* An instruction that translated code has refused this often gets the interpreter's routine next time. */
enum { REFUSALS_FOR_GENERIC = 32 };

/* What a node's registers are expected to hold when it begins. */
typedef struct Expectation {
    Known known;
    unsigned samples; /* that this rests on */
} Expectation;

enum { WITHOUT_PROFILE = 0 };

/*
 * Fills in the request's region and pages; its settings are given. It follows the edges that have been taken at least
 * `least_runs` times or, WITHOUT_PROFILE, the branches that it can work out, decoding as it goes.
 */
void plan_request(Machine *m, Block *head, uint32_t least_runs, Request *request);

/* Its parts, each with an expectation for each node. */
void plan_bases(const Machine *m, Region *region, const Expectation *expected);
void plan_pages(const Machine *m, Request *request, const Expectation *expected);

#endif
