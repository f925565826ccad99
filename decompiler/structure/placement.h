/*
 * placement.h - finds the loops of a procedure, and decides where in the C each block is to stand.
 *
 * A block that only one other leads to stands where that one branches to it. Any other stands behind the construct of
 * its immediate dominator or, if it lies outside a loop that holds that, behind the loop. The scheme is that of Ramsey,
 * "Beyond Relooper", with a goto wherever C has no other way out of a construct.
 */
#ifndef DECOMPILER_STRUCTURE_PLACEMENT_H
#define DECOMPILER_STRUCTURE_PLACEMENT_H

#include "decompiler/ir/procedure.h"

/* Blocks are given by their numbers, or as NO_NODE. */
typedef struct BlockPlace {
    bool is_inline;
    bool is_loop_head;
    uint32_t loop;       /* This is the head of the innermost loop that holds the block, or the block itself. */
    uint32_t outer_loop; /* For a head, this is the head of the loop around its own. */
    uint32_t latch;      /* For a head, this is the only block that branches back to it, if there is only one. */
    /* These begin the lists of the blocks that stand behind this one and behind its loop. The last of each comes first.
     */
    uint32_t behind_block, behind_loop;
    uint32_t next_in_list;
    uint32_t size; /* It dominates so many blocks and statements. */
} BlockPlace;

typedef struct Placement {
    Digraph graph;
    BlockPlace *places;
} Placement;

void placement_make(Placement *placement, const IrProcedure *procedure);
void placement_free(Placement *placement);

/* Returns whether a block does nothing but return, so that its return can take the place of a jump to it. */
bool only_returns(const BasicBlock *block);

#endif
