#include "decompiler/ir/procedure.h"

#include "support/bits.h"

BasicBlock *ir_add_block(IrProcedure *procedure, Arena *arena, uint32_t address)
{
    BasicBlock *block = ARENA_NEW(arena, BasicBlock);
    *block = (BasicBlock){.address = address, .end_address = address, .ending = END_STOP};
    if (procedure) {
        block->number = (uint32_t)procedure->blocks.count;
        VEC_PUSH(&procedure->blocks, block);
    }
    return block;
}

void ir_end_block(BasicBlock *block, Arena *arena, IrEnd ending, const IrExpr *value, uint32_t successor_count)
{
    block->ending = ending;
    block->value = value;
    block->successor_count = successor_count;
    block->successors = arena_take(arena, successor_count * sizeof(BasicBlock *));
    if (ending == END_SWITCH)
        block->cases = arena_take(arena, successor_count * sizeof *block->cases);
}

IrStatement *ir_add_statement(BasicBlock *block, Arena *arena, IrStatement *before, const IrStatement *model)
{
    IrStatement *statement = ARENA_NEW(arena, IrStatement);
    *statement = *model;
    statement->next = before;
    statement->previous = before ? before->previous : block->last;
    *(statement->previous ? &statement->previous->next : &block->first) = statement;
    *(before ? &before->previous : &block->last) = statement;
    return statement;
}

void ir_remove(BasicBlock *block, const IrStatement *statement)
{
    *(statement->previous ? &statement->previous->next : &block->first) = statement->next;
    *(statement->next ? &statement->next->previous : &block->last) = statement->previous;
}

void ir_add_origins(IrOrigins *origins, uint32_t address, const IrOrigins *others)
{
    for (uint32_t i = 0; i <= others->count && origins->count < MOST_ORIGINS; i++)
        origins->addresses[origins->count++] = i == 0 ? address : others->addresses[i - 1];
}

unsigned ir_main_output(const IrProcedure *procedure)
{
    enum { RETURN_CODE = 15 };
    /* The shared condition code is a byte, so no pointer to a word could lead to it. */
    if (procedure->outputs & LOCATION_BIT(LOCATION_CC))
        return LOCATION_CC;
    if (procedure->outputs & LOCATION_BIT(RETURN_CODE))
        return RETURN_CODE;
    return procedure->outputs ? (unsigned)__builtin_ctzll(procedure->outputs) : LOCATION_COUNT;
}

static void go_only_to(BasicBlock *block, BasicBlock *successor)
{
    block->ending = END_GOTO;
    block->value = NULL;
    block->successors[0] = successor;
    block->successor_count = 1;
}

static void decide_branch(BasicBlock *block)
{
    if (block->ending == END_IF && block->value->kind == IR_NUMBER) {
        go_only_to(block, block->successors[block->value->value ? 0 : 1]);
    } else if (block->ending == END_IF) {
        if (block->successors[0] == block->successors[1] &&
            !(block->value->traits & (IR_CHANGES | IR_FAILS | IR_KEEPS_CODE)))
            go_only_to(block, block->successors[0]);
    } else if (block->ending == END_SWITCH && block->value->kind == IR_NUMBER) {
        uint32_t chosen = 0;
        while (chosen + 1 < block->successor_count && block->cases[chosen] != block->value->value)
            chosen++;
        go_only_to(block, block->successors[chosen]);
    }
}

static bool only_passes_on(const BasicBlock *block)
{
    return !block->first && block->ending == END_GOTO && !block->counted;
}

/* Returns the first block on the way that does anything. A circle of empty blocks comes out as a loop of one. */
static BasicBlock *beyond_empty_blocks(BasicBlock *block, uint32_t *onward, BasicBlock *const *blocks)
{
    for (;;) {
        BasicBlock *end = blocks[disjoint_set_find(onward, block->number)];
        if (!only_passes_on(end))
            return end;
        uint32_t next = disjoint_set_find(onward, end->successors[0]->number);
        if (next == end->number)
            return end;
        onward[end->number] = next;
    }
}

static void skip_empty_blocks(IrProcedure *procedure)
{
    uint32_t *onward = alloc_zeroed(procedure->blocks.count, sizeof *onward);
    for (uint32_t i = 0; i < procedure->blocks.count; i++)
        onward[i] = i;
    VEC_EACH (block, &procedure->blocks) {
        for (uint32_t i = 0; i < (*block)->successor_count; i++)
            (*block)->successors[i] = beyond_empty_blocks((*block)->successors[i], onward, procedure->blocks.items);
        decide_branch(*block);
    }
    free(onward);
}

static void drop_unreached_blocks(IrProcedure *procedure)
{
    VEC(BasicBlock *) reached = {0};
    VEC_EACH (block, &procedure->blocks)
        (*block)->predecessor_count = 0;
    VEC_PUSH(&reached, procedure->blocks.items[0]);
    for (size_t next = 0; next < reached.count; next++) {
        const BasicBlock *block = reached.items[next];
        for (uint32_t i = 0; i < block->successor_count; i++)
            if (block->successors[i]->predecessor_count++ == 0)
                VEC_PUSH(&reached, block->successors[i]);
    }
    VEC_FREE(&reached);
    uint32_t kept = 0;
    VEC_EACH (block, &procedure->blocks) {
        if (kept > 0 && (*block)->predecessor_count == 0)
            continue;
        (*block)->number = kept;
        procedure->blocks.items[kept++] = *block;
    }
    procedure->blocks.count = kept;
}

/* Appends a block to the only one that leads to it, and leaves it empty. */
static void absorb(BasicBlock *block, BasicBlock *next)
{
    BasicBlock joined = *next;
    joined.number = block->number;
    joined.address = block->address;
    joined.instructions += block->instructions;
    joined.predecessor_count = block->predecessor_count;
    joined.live_in = block->live_in;
    joined.counted = block->counted;
    if (block->first) {
        joined.first = block->first;
        joined.last = next->last ? next->last : block->last;
        block->last->next = next->first;
    }
    if (next->first)
        next->first->previous = block->last;
    *block = joined;
    *next = (BasicBlock){.ending = END_STOP};
}

static void join_blocks(IrProcedure *procedure)
{
    VEC_EACH (each, &procedure->blocks) {
        BasicBlock *block = *each;
        while (block->ending == END_GOTO && block->successors[0] != block &&
               block->successors[0]->predecessor_count == 1)
            absorb(block, block->successors[0]);
    }
}

void ir_tidy_graph(IrProcedure *procedure)
{
    VEC_EACH (block, &procedure->blocks)
        decide_branch(*block);
    skip_empty_blocks(procedure);
    drop_unreached_blocks(procedure);
    join_blocks(procedure);
    drop_unreached_blocks(procedure);
}

void ir_make_digraph(const IrProcedure *procedure, Digraph *graph)
{
    *graph = (Digraph){.count = (uint32_t)procedure->blocks.count};
    VEC_EACH (each, &procedure->blocks) {
        const BasicBlock *block = *each;
        /* The way that stands first in the original comes first in the C too. */
        bool swaps = block->ending == END_IF && block->successors[1]->address < block->successors[0]->address;
        for (uint32_t i = 0; i < block->successor_count; i++)
            digraph_add_edge(graph, block->number, block->successors[swaps ? 1 - i : i]->number);
    }
    digraph_analyse(graph);
}

void ir_procedure_free(IrProcedure *procedure)
{
    VEC_FREE(&procedure->blocks);
    VEC_FREE(&procedure->variables);
}
