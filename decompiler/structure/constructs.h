/*
 * constructs.h - arranges the blocks of a procedure as C's loops, ifs and switches.
 *
 * No block is copied, unless it only returns, and no variable is invented. What cannot be arranged so stays a goto.
 */
#ifndef DECOMPILER_STRUCTURE_CONSTRUCTS_H
#define DECOMPILER_STRUCTURE_CONSTRUCTS_H

#include "decompiler/ir/procedure.h"

typedef enum ConstructKind {
    CONSTRUCT_LABEL,      /* It is written only if some goto leads to its block. */
    CONSTRUCT_COUNT,      /* The block counts instructions here, or behind the test with which its loop begins. */
    CONSTRUCT_STATEMENTS, /* These are the block's statements. */
    CONSTRUCT_IF,
    CONSTRUCT_LOOP, /* It tests its condition, if it has one, before each pass. */
    CONSTRUCT_DO,   /* It tests it after each pass. */
    CONSTRUCT_SWITCH,
    CONSTRUCT_CASE, /* It is an item of a switch's body, for all cases of the switch that lead to the block. */
    CONSTRUCT_RETURN,
    CONSTRUCT_GOTO,
    CONSTRUCT_BREAK,
    CONSTRUCT_CONTINUE,
    CONSTRUCT_STOP,
} ConstructKind;

typedef struct Construct {
    ConstructKind kind;
    struct Construct *next;
    BasicBlock *block; /* For a construct with a condition, this is the block that ends with that. */
    const IrExpr *condition;
    struct Construct *body, *otherwise;
    /* A loop may have a statement to begin with, and statements that end each pass. These are in no block any more. */
    const IrStatement *start, *steps;
} Construct;

typedef struct ProcedureBody {
    Construct *first;
    bool *is_target; /* This tells for each block whether a goto leads to it. */
    uint32_t gotos;
} ProcedureBody;

/* All of the result is in the builder's arena. */
ProcedureBody constructs_make(IrProcedure *procedure, const IrBuilder *b, bool is_exact);

#endif
