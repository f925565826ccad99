/*
 * digraph.h - a directed graph of numbered nodes, with its depth-first order and its dominators. Node 0 is the root.
 *
 * Nothing here is recursive, and the time is nearly linear, since a procedure may have tens of thousands of blocks.
 */
#ifndef DECOMPILER_IR_DIGRAPH_H
#define DECOMPILER_IR_DIGRAPH_H

#include <stdbool.h>

#include "support/vec.h"

#define NO_NODE UINT32_MAX

typedef VEC(uint32_t) NodeList;

/* The neighbours of node n are items[first[n]] up to items[first[n + 1]]. */
typedef struct Adjacency {
    uint32_t *first, *items;
} Adjacency;

#define EACH_NEIGHBOUR(neighbour, adjacency, node)                                                                     \
    for (const uint32_t *neighbour = (adjacency)->items + (adjacency)->first[node];                                    \
         (neighbour) < (adjacency)->items + (adjacency)->first[(node) + 1]; (neighbour)++)

/* Set `count` and add the edges to a zeroed graph. digraph_analyse() fills in the rest. */
typedef struct Digraph {
    uint32_t count;
    NodeList edges; /* Each edge has two items, its source and its target. */

    Adjacency successors, predecessors;
    NodeList order;      /* The nodes that can be reached, in reverse postorder. */
    uint32_t *position;  /* Each node's index in `order`, or NO_NODE. */
    uint32_t *dominator; /* Each node's immediate dominator. The root and what cannot be reached have NO_NODE. */
    /* A walk of the dominator tree numbers a node `entered`, and the last of the nodes that it dominates `left`. */
    uint32_t *entered, *left;
} Digraph;

void digraph_add_edge(Digraph *graph, uint32_t from, uint32_t to);
/* Fills in only the successors and the predecessors. */
void digraph_index(Digraph *graph);
/* Where `order` has a choice, the target of a node's first edge comes first. */
void digraph_analyse(Digraph *graph);
void digraph_free(Digraph *graph);

static inline bool digraph_dominates(const Digraph *graph, uint32_t one, uint32_t other)
{
    return graph->entered[one] <= graph->entered[other] && graph->entered[other] <= graph->left[one];
}

/* Returns the representative of a node's set in a forest of disjoint sets, in which a root is its own parent. */
uint32_t disjoint_set_find(uint32_t *parents, uint32_t node);

#endif
