/*
 * hit_condition.h - which of a breakpoint's hits count: "5" or "==5" the fifth alone, ">=5" all from the fifth on, "%5"
 * every fifth, and likewise ">", "<" and "<=".
 */
#ifndef EDITOR_DAP_HIT_CONDITION_H
#define EDITOR_DAP_HIT_CONDITION_H

#include <stdint.h>

#include "support/error.h"

/* A hit counts if its number lies from `first` to `last`, and is a multiple of `period`. */
typedef struct HitCondition {
    uint64_t first, last, period;
} HitCondition;

/* A null text lets every hit count. */
bool hit_condition_parse(const char *text, HitCondition *condition, Error *error);

/* Hits are numbered from 1. */
static inline bool hit_condition_holds(HitCondition condition, uint64_t hit)
{
    return hit >= condition.first && hit <= condition.last && hit % condition.period == 0;
}

#endif
