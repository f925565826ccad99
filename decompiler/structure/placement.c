#include "decompiler/structure/placement.h"

/* What a loop does on its way out stays inside it only if it has at most so many blocks and statements. */
enum { LARGEST_INLINE_EXIT = 24, HEAVIEST_REPEATED_RETURN = 4 };

bool only_returns(const BasicBlock *block)
{
    return !block->first && block->ending == END_RETURN && !block->counted &&
           (!block->value || (block->value->weight <= HEAVIEST_REPEATED_RETURN && !(block->value->traits & IR_FAILS)));
}

/* Gathers the blocks that lead back to a head. Inner loops have been found already, and count as their heads. */
static void find_loop(Placement *placement, uint32_t head, uint32_t *outermost, NodeList *work)
{
    const Digraph *graph = &placement->graph;
    BlockPlace *places = placement->places;
    EACH_NEIGHBOUR (from, &graph->predecessors, head) {
        if (!digraph_dominates(graph, head, *from))
            continue;
        places[head].latch = places[head].is_loop_head ? NO_NODE : *from;
        places[head].is_loop_head = true;
        places[head].loop = head;
        VEC_PUSH(work, *from);
    }
    while (work->count > 0) {
        uint32_t node = disjoint_set_find(outermost, work->items[--work->count]);
        if (node == head)
            continue;
        outermost[node] = head;
        *(places[node].is_loop_head ? &places[node].outer_loop : &places[node].loop) = head;
        EACH_NEIGHBOUR (from, &graph->predecessors, node)
            VEC_PUSH(work, *from);
    }
}

static void find_loops(Placement *placement)
{
    const Digraph *graph = &placement->graph;
    uint32_t *outermost = alloc_zeroed(graph->count, sizeof *outermost);
    NodeList work = {0};
    for (uint32_t node = 0; node < graph->count; node++)
        outermost[node] = node;
    for (size_t i = graph->order.count; i-- > 0;)
        find_loop(placement, graph->order.items[i], outermost, &work);
    VEC_FREE(&work);
    free(outermost);
}

static bool loop_holds(const Placement *placement, uint32_t head, uint32_t node)
{
    const uint32_t *position = placement->graph.position;
    uint32_t loop = placement->places[node].loop;
    while (loop != NO_NODE && position[loop] > position[head])
        loop = placement->places[loop].outer_loop;
    return loop == head;
}

/* Returns the outermost loop that holds a block's immediate dominator and not the block. */
static uint32_t loop_left_for(const Placement *placement, uint32_t node)
{
    uint32_t left = NO_NODE;
    for (uint32_t loop = placement->places[placement->graph.dominator[node]].loop;
         loop != NO_NODE && !loop_holds(placement, loop, node); loop = placement->places[loop].outer_loop)
        left = loop;
    return left;
}

static bool has_one_way_in(const Placement *placement, const IrProcedure *procedure, uint32_t node)
{
    const Digraph *graph = &placement->graph;
    uint32_t ways = 0, latest = NO_NODE;
    EACH_NEIGHBOUR (from, &graph->predecessors, node) {
        /* The cases of a switch that have the same target stand together. */
        bool is_same_switch = *from == latest && procedure->blocks.items[*from]->ending == END_SWITCH;
        ways += !digraph_dominates(graph, node, *from) && !is_same_switch;
        latest = *from;
    }
    return ways == 1;
}

/* Sets the sizes, and returns for each block whether anything that it dominates leads to anything that it does not. */
static bool *measure_regions(Placement *placement, const IrProcedure *procedure)
{
    const Digraph *graph = &placement->graph;
    uint32_t *lowest = alloc_copy(graph->entered, graph->count * sizeof(uint32_t));
    uint32_t *highest = alloc_copy(graph->entered, graph->count * sizeof(uint32_t));
    bool *leads_out = alloc_zeroed(graph->count, sizeof(bool));
    for (size_t i = graph->order.count; i-- > 0;) {
        uint32_t node = graph->order.items[i], above = graph->dominator[node];
        placement->places[node].size++;
        EACH_STATEMENT (statement, procedure->blocks.items[node])
            placement->places[node].size++;
        EACH_NEIGHBOUR (next, &graph->successors, node) {
            if (only_returns(procedure->blocks.items[*next]))
                continue;
            lowest[node] = MIN(lowest[node], graph->entered[*next]);
            highest[node] = MAX(highest[node], graph->entered[*next]);
        }
        leads_out[node] = lowest[node] < graph->entered[node] || highest[node] > graph->left[node];
        if (above == NO_NODE)
            continue;
        lowest[above] = MIN(lowest[above], lowest[node]);
        highest[above] = MAX(highest[above], highest[node]);
        placement->places[above].size += placement->places[node].size;
    }
    free(lowest);
    free(highest);
    return leads_out;
}

/* The ways out of one loop. */
typedef struct LoopExits {
    uint32_t best;    /* Of those that could stand inside the loop, this has the best claim to stand behind it. */
    uint32_t leading; /* So many lead on to other blocks, and could use a break for that. */
} LoopExits;

static bool has_better_claim(const Placement *placement, uint32_t exit, uint32_t other, const bool *leads_out)
{
    if (other == NO_NODE)
        return true;
    uint32_t size = placement->places[exit].size, other_size = placement->places[other].size;
    if (leads_out[exit] != leads_out[other] && MAX(size, other_size) <= LARGEST_INLINE_EXIT)
        return leads_out[exit];
    return size > other_size;
}

/* Moves one exit of each loop behind it, unless the other ways out would then need a goto for little gain. */
static void choose_follows(Placement *placement, const IrProcedure *procedure)
{
    const Digraph *graph = &placement->graph;
    BlockPlace *places = placement->places;
    bool *leads_out = measure_regions(placement, procedure);
    LoopExits *all = alloc_zeroed(graph->count, sizeof *all);
    for (uint32_t node = 0; node < graph->count; node++)
        all[node].best = NO_NODE;
    VEC_EACH (node, &graph->order) {
        uint32_t loop = places[*node].loop;
        EACH_NEIGHBOUR (next, &graph->successors, *node) {
            if (loop == NO_NODE || loop_holds(placement, loop, *next))
                continue;
            bool is_own = places[*next].is_inline && graph->dominator[*next] == *node;
            all[loop].leading += is_own ? leads_out[*next] : !only_returns(procedure->blocks.items[*next]);
            if (is_own && has_better_claim(placement, *next, all[loop].best, leads_out))
                all[loop].best = *next;
        }
    }
    for (uint32_t head = 0; head < graph->count; head++) {
        uint32_t best = all[head].best;
        if (best != NO_NODE && (all[head].leading == leads_out[best] || places[best].size > LARGEST_INLINE_EXIT))
            places[best].is_inline = false;
    }
    free(all);
    free(leads_out);
}

void placement_make(Placement *placement, const IrProcedure *procedure)
{
    const Digraph *graph = &placement->graph;
    ir_make_digraph(procedure, &placement->graph);
    BlockPlace *places = placement->places = alloc_zeroed(graph->count, sizeof *places);
    for (uint32_t node = 0; node < graph->count; node++)
        places[node] = (BlockPlace){.is_inline = has_one_way_in(placement, procedure, node),
                                    .loop = NO_NODE,
                                    .outer_loop = NO_NODE,
                                    .latch = NO_NODE,
                                    .behind_block = NO_NODE,
                                    .behind_loop = NO_NODE};
    find_loops(placement);
    choose_follows(placement, procedure);
    VEC_EACH (node, &graph->order) {
        if (*node == 0 || places[*node].is_inline)
            continue;
        uint32_t loop = loop_left_for(placement, *node);
        uint32_t *list = loop == NO_NODE ? &places[graph->dominator[*node]].behind_block : &places[loop].behind_loop;
        places[*node].next_in_list = *list;
        *list = *node;
    }
}

void placement_free(Placement *placement)
{
    digraph_free(&placement->graph);
    free(placement->places);
}
