#include "decompiler/refine/counts.h"

enum { MOST_COUNTED = 1 << 20 };

void counts_mark_loops(IrProcedure *procedure)
{
    Digraph graph;
    ir_make_digraph(procedure, &graph);
    VEC_EACH (block, &procedure->blocks)
        for (uint32_t i = 0; i < (*block)->successor_count; i++)
            if (graph.position[(*block)->successors[i]->number] <= graph.position[(*block)->number])
                (*block)->successors[i]->counted = 1;
    digraph_free(&graph);
}

void counts_weigh(IrProcedure *procedure)
{
    Digraph graph;
    ir_make_digraph(procedure, &graph);
    uint32_t *least = alloc_zeroed(procedure->blocks.count, sizeof *least);
    for (size_t i = graph.order.count; i-- > 0;) {
        BasicBlock *block = procedure->blocks.items[graph.order.items[i]];
        uint64_t count = block->successor_count > 0 ? MOST_COUNTED : 0;
        for (uint32_t k = 0; k < block->successor_count; k++) {
            const BasicBlock *next = block->successors[k];
            count = MIN(count, next->counted ? 0 : least[next->number]);
        }
        count += block->instructions;
        /* The library counts for an open callee. */
        EACH_STATEMENT (statement, block)
            if (statement->callee && !statement->callee->is_open)
                count += statement->callee->least_instructions;
        if (block->continued_in && block->continued_in->address > procedure->address)
            count += block->continued_in->least_instructions;
        least[block->number] = (uint32_t)MIN(count, MOST_COUNTED);
        if (block->counted)
            block->counted = MAX(least[block->number], 1);
    }
    procedure->least_instructions = least[0];
    free(least);
    digraph_free(&graph);
}
