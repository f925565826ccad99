/*
 * counts.h - places the counting of instructions, which also lets a limit or a signal end a loop.
 *
 * Only the head of a loop and the library's entry to a procedure count. Each adds the instructions on the shortest way
 * from there to the next such place, so the sum is never more than have run.
 */
#ifndef DECOMPILER_REFINE_COUNTS_H
#define DECOMPILER_REFINE_COUNTS_H

#include "decompiler/ir/procedure.h"

/* Sets BasicBlock.counted to 1 in a block of each circle. */
void counts_mark_loops(IrProcedure *procedure);
/* Works out the counts. The procedures that this one calls or goes on in should have had their turn. */
void counts_weigh(IrProcedure *procedure);

#endif
