/* The dominators are found as in Lengauer and Tarjan, "A Fast Algorithm for Finding Dominators in a Flowgraph". */
#include "decompiler/ir/digraph.h"

#include <string.h>

void digraph_add_edge(Digraph *graph, uint32_t from, uint32_t to)
{
    VEC_PUSH(&graph->edges, from);
    VEC_PUSH(&graph->edges, to);
}

uint32_t disjoint_set_find(uint32_t *parents, uint32_t node)
{
    while (parents[node] != node) {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    return node;
}

static uint32_t *array_of_no_nodes(uint32_t count)
{
    uint32_t *array = alloc_resize(NULL, count, sizeof *array);
    memset(array, UINT8_MAX, count * sizeof *array);
    return array;
}

/* `side` is 0 to list each node's successors, and 1 for its predecessors. */
static Adjacency adjacency_of(const Digraph *graph, size_t side)
{
    const NodeList *edges = &graph->edges;
    Adjacency made = {.first = alloc_zeroed(graph->count + 2, sizeof(uint32_t)),
                      .items = alloc_zeroed(edges->count / 2, sizeof(uint32_t))};
    for (size_t i = 0; i < edges->count; i += 2)
        made.first[edges->items[i + side] + 2]++;
    for (uint32_t node = 0; node < graph->count; node++)
        made.first[node + 2] += made.first[node + 1];
    for (size_t i = 0; i < edges->count; i += 2)
        made.items[made.first[edges->items[i + side] + 1]++] = edges->items[i + 1 - side];
    return made;
}

/* The depth-first tree, and the forest in which semidominators are sought. All but `nodes` are indexed by node. */
typedef struct DominatorSearch {
    NodeList nodes; /* They are in preorder. */
    uint32_t *number, *parent, *semi, *ancestor, *best;
    NodeList path;
} DominatorSearch;

static void search_depth_first(Digraph *graph, DominatorSearch *search)
{
    uint32_t *visited = alloc_zeroed(graph->count, sizeof *visited);
    search->number[0] = 0;
    VEC_PUSH(&search->nodes, 0);
    for (uint32_t node = 0; node != NO_NODE;) {
        const uint32_t *first = graph->successors.first;
        if (first[node] + visited[node] == first[node + 1]) {
            VEC_PUSH(&graph->order, node);
            node = search->parent[node];
            continue;
        }
        /* The successor that is visited last ends last, and so is the first in reverse postorder. */
        uint32_t next = graph->successors.items[first[node + 1] - ++visited[node]];
        if (search->number[next] != NO_NODE)
            continue;
        search->number[next] = (uint32_t)search->nodes.count;
        VEC_PUSH(&search->nodes, next);
        search->parent[next] = node;
        node = next;
    }
    free(visited);
    for (size_t low = 0, high = graph->order.count - 1; low < high; low++, high--) {
        uint32_t node = graph->order.items[low];
        graph->order.items[low] = graph->order.items[high];
        graph->order.items[high] = node;
    }
    for (uint32_t i = 0; i < graph->order.count; i++)
        graph->position[graph->order.items[i]] = i;
}

/* Returns the node with the least semidominator on the way to the root of its tree, and shortens that way. */
static uint32_t least_on_path(DominatorSearch *search, uint32_t node)
{
    uint32_t *ancestor = search->ancestor, *best = search->best;
    if (ancestor[node] == NO_NODE)
        return node;
    for (uint32_t at = node; ancestor[ancestor[at]] != NO_NODE; at = ancestor[at])
        VEC_PUSH(&search->path, at);
    while (search->path.count > 0) {
        uint32_t at = search->path.items[--search->path.count], above = ancestor[at];
        if (search->semi[best[above]] < search->semi[best[at]])
            best[at] = best[above];
        ancestor[at] = ancestor[above];
    }
    return best[node];
}

static void find_dominators(Digraph *graph, DominatorSearch *search)
{
    uint32_t *semi = search->semi, *dominator = graph->dominator;
    uint32_t *bucket = array_of_no_nodes(graph->count), *next_in_bucket = array_of_no_nodes(graph->count);
    VEC_EACH (node, &search->nodes) {
        semi[*node] = search->number[*node];
        search->best[*node] = *node;
    }
    for (size_t i = search->nodes.count - 1; i > 0; i--) {
        uint32_t node = search->nodes.items[i], parent = search->parent[node];
        EACH_NEIGHBOUR (from, &graph->predecessors, node) {
            uint32_t least = search->number[*from] == NO_NODE ? node : least_on_path(search, *from);
            semi[node] = MIN(semi[node], semi[least]);
        }
        uint32_t semidominator = search->nodes.items[semi[node]];
        next_in_bucket[node] = bucket[semidominator];
        bucket[semidominator] = node;
        search->ancestor[node] = parent;
        for (uint32_t each = bucket[parent]; each != NO_NODE; each = next_in_bucket[each]) {
            uint32_t least = least_on_path(search, each);
            dominator[each] = semi[least] < semi[each] ? least : parent;
        }
        bucket[parent] = NO_NODE;
    }
    for (size_t i = 1; i < search->nodes.count; i++) {
        uint32_t node = search->nodes.items[i];
        if (dominator[node] != search->nodes.items[semi[node]])
            dominator[node] = dominator[dominator[node]];
    }
    free(bucket);
    free(next_in_bucket);
}

/* A dominator comes before the nodes that it dominates in `order`, so two passes over that take the place of a walk. */
static void number_dominator_tree(Digraph *graph)
{
    uint32_t *below = alloc_zeroed(graph->count, sizeof *below);
    for (size_t i = graph->order.count - 1; i > 0; i--) {
        uint32_t node = graph->order.items[i];
        below[graph->dominator[node]] += below[node] + 1;
    }
    VEC_EACH (node, &graph->order) {
        uint32_t above = graph->dominator[*node];
        graph->entered[*node] = above == NO_NODE ? 0 : graph->left[above] + 1;
        graph->left[*node] = graph->entered[*node];
        if (above != NO_NODE)
            graph->left[above] += below[*node] + 1;
    }
    free(below);
}

void digraph_index(Digraph *graph)
{
    graph->successors = adjacency_of(graph, 0);
    graph->predecessors = adjacency_of(graph, 1);
}

void digraph_analyse(Digraph *graph)
{
    uint32_t count = graph->count;
    digraph_index(graph);
    DominatorSearch search = {0};
    uint32_t **kept[] = {&graph->position, &graph->dominator, &graph->entered, &graph->left};
    uint32_t **scratch[] = {&search.number, &search.parent, &search.semi, &search.ancestor, &search.best};
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        *kept[i] = array_of_no_nodes(count);
    for (size_t i = 0; i < COUNT_OF(scratch); i++)
        *scratch[i] = array_of_no_nodes(count);
    search_depth_first(graph, &search);
    find_dominators(graph, &search);
    number_dominator_tree(graph);
    for (size_t i = 0; i < COUNT_OF(scratch); i++)
        free(*scratch[i]);
    VEC_FREE(&search.nodes);
    VEC_FREE(&search.path);
}

void digraph_free(Digraph *graph)
{
    uint32_t *arrays[] = {graph->successors.first,
                          graph->successors.items,
                          graph->predecessors.first,
                          graph->predecessors.items,
                          graph->position,
                          graph->dominator,
                          graph->entered,
                          graph->left};
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    VEC_FREE(&graph->edges);
    VEC_FREE(&graph->order);
    *graph = (Digraph){0};
}
