/*
 * promotion.h - finds the compiled regions that take the most time, and has them compiled again with more effort.
 *
 * Compiled code counts nothing. But the region that is running when a time slice ends is a sample that costs nothing.
 */
#ifndef JIT_POLICY_PROMOTION_H
#define JIT_POLICY_PROMOTION_H

#include "jit/abi/helpers.h"
#include "jit/policy/context.h"
#include "jit/region/plan.h"

/* Counts a sample of the region in which a time slice has ended. The address is that of its native code. */
void promotion_note_sample(PolicyContext *context, const void *region);

/* Returns whether a quick region that has not been promoted has at least so many samples, which is 1 or more. */
bool promotion_is_due(PolicyContext *context, uint32_t least_samples);

/* Prepares the plan of a thorough region for a hot block and its usual callers. The plan keeps its head in `head`. */
void promotion_plan_around(const PolicyContext *context, Block *block, Block **head, PlanRequest *plan);

/*
 * Prepares the plan of a thorough region in place of the quick one with the most samples, which must be at least
 * `least_samples`. `head` is where the plan keeps its head. Returns false if no region is due. Each is offered once.
 */
bool promotion_next(PolicyContext *context, uint32_t least_samples, Block **head, PlanRequest *plan);

/*
 * Notes a block of the thorough region that has been made by the latest plan. A quick region with that head starts to
 * count its samples anew, since the thorough one will do some of its work.
 */
void promotion_note_block(PolicyContext *context, BlockKey key);

/* Lets a region be offered again whose thorough compilation has been cut short by the end of the run. */
void promotion_abandon(PolicyContext *context);

#endif
