/*
 * fold.h - turns a branch mask into a relation between the operands of the instruction that set the condition code.
 */
#ifndef FRONTEND_FOLD_H
#define FRONTEND_FOLD_H

#include <stdbool.h>

#include "frontend/cc.h"

/* The outcomes of a comparison for which the branch is taken. */
typedef enum Relation {
    RELATION_NEVER = 0,
    RELATION_LESS = 1,
    RELATION_EQUAL = 2,
    RELATION_LESS_OR_EQUAL = 3,
    RELATION_GREATER = 4,
    RELATION_UNEQUAL = 5,
    RELATION_GREATER_OR_EQUAL = 6,
    RELATION_ALWAYS = 7,
} Relation;

typedef struct Fold {
    Relation relation;
    bool is_signed;
    bool of_result;   /* it relates the result to zero, not the first operand to the second */
    bool overflows;   /* the relation only holds sway without an overflow */
    bool on_overflow; /* whether the branch is then taken */
} Fold;

/* False for a rule whose codes are not an ordering. */
bool fold_branch(CcRule rule, unsigned mask, Fold *fold);

#endif
