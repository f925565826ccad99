/*
 * procedure.h - a procedure as a graph of blocks of statements, from which one C function is written.
 *
 * A procedure is *closed* if analysis proves that it returns to its caller and runs no code that is unknown. It then
 * gets parameters and results, and its caller's variables outlast the call. Any other is *open*: wherever it calls or
 * leaves, all the registers that the program may still read are in the machine's own, the *shared* registers.
 */
#ifndef DECOMPILER_IR_PROCEDURE_H
#define DECOMPILER_IR_PROCEDURE_H

#include "decompiler/ir/digraph.h"
#include "decompiler/ir/expr.h"

typedef struct IrProcedure IrProcedure;
typedef struct BasicBlock BasicBlock;

/* What a statement or the end of a block does with the shared registers, beside what its expressions show. */
typedef struct SharedUse {
    Locations reads, sets;
    Locations may_set; /* These keep their values otherwise. */
    Locations passed;  /* It sets these from its arguments before anything can fail. */
} SharedUse;

/* The instructions that have been folded into a statement or an ending, as far as there is room for them. */
enum { MOST_ORIGINS = 6 };

typedef struct IrOrigins {
    uint32_t count, addresses[MOST_ORIGINS];
} IrOrigins;

typedef struct IrStatement {
    struct IrStatement *previous, *next;
    const IrExpr *target; /* The value is assigned to this, or else only computed. */
    const IrExpr *value;
    SharedUse shared;
    Locations live_after;
    IrProcedure *callee; /* The statement calls this procedure. */
    Locations results;   /* A closed callee sets these locations, apart from the target. */
    uint32_t address;    /* It comes from the instruction here. */
    IrOrigins folded;
    const char *note;  /* If this is set, the statement has it as a comment. */
    bool feeds_branch; /* It is the last of its block, and may be written inside the condition that follows. */
} IrStatement;

typedef enum IrEnd {
    END_GOTO,
    END_IF,     /* The first successor comes next if the value is true, and otherwise the second. */
    END_SWITCH, /* Each successor but the last has a case of the value. */
    END_RETURN, /* The value may be null. */
    END_STOP,   /* Control never comes to the end of the block. */
} IrEnd;

struct BasicBlock {
    uint32_t number;       /* This is the block's index in its procedure. */
    uint32_t address;      /* It begins with the instruction here. */
    uint32_t instructions; /* It stands for so many of them. */
    IrStatement *first, *last;

    IrEnd ending;
    const IrExpr *value;
    SharedUse shared;
    uint32_t end_address; /* The ending comes from the instruction here. */
    IrOrigins folded;
    const char *note;
    IrProcedure *continued_in; /* The block returns by going on in this procedure. */
    BasicBlock **successors;
    uint32_t *cases;
    uint32_t successor_count, predecessor_count;
    bool cases_are_offsets;
    uint8_t tested_mask; /* If this is not 0, the value is this test of the condition code that the block ends with. */

    Locations live_in, live_out;
    uint32_t counted; /* If the block is the head of a loop, it counts so many instructions; otherwise this is 0. */
};

/* How a variable is used, which gives it its name. A later role says more than an earlier one. */
typedef enum IrRole {
    ROLE_OF_VALUE,
    ROLE_OF_POINTER,
    ROLE_OF_INDEX,
    ROLE_OF_COUNT,
    ROLE_OF_LENGTH,
    ROLE_OF_RETURN_CODE,
} IrRole;

typedef struct IrVariable {
    uint8_t location;
    bool is_shared;    /* It is the shared register itself, and needs no declaration. */
    bool is_parameter; /* It has the value of its location when a closed procedure begins. */
    uint32_t reads, writes;
    uint32_t first_address;          /* It is first set, or else read, by the instruction here. */
    const struct RecordType *record; /* If this is set, the variable is a pointer to such a record. */
    bool keeps_flags;                /* That pointer must have the bits too that the addressing mode ignores. */
    const char *name;
    const IrStatement *declared_by; /* If this is null, the variable is declared at the top of its function. */
} IrVariable;

struct IrProcedure {
    uint32_t address;
    const char *name;
    uint32_t first_node; /* A pass over all procedures numbers their blocks from this on. */
    bool is_open;
    bool is_main;  /* The system calls it. If it is closed, nothing else does, and its return ends the program. */
    bool is_entry; /* The interpreter may come to it. */
    bool is_used;  /* It is reached, and so is to be written. */

    VEC(BasicBlock *) blocks; /* The first is the entry, which no block leads to. */
    VEC(IrVariable) variables;
    uint32_t least_instructions; /* It runs so many before it returns or comes to the head of a loop. */

    /* Only a closed procedure has these. */
    Locations restored; /* It returns with the values that these had at its entry. */
    Locations touched;  /* It or the library may change these shared registers. */
    Locations modified, inputs, outputs;
    Locations
        left_shared; /* These results come from the library, and stay where it leaves them. They are no outputs. */
    uint32_t parameters[LOCATION_CC + 1]; /* This is the variable for each input. */
};

typedef VEC(IrProcedure *) IrProcedures;

/* A closed procedure stores each output but one through a parameter of this name, with the number of the register. */
#define RESULT_NAME "new_r%u"

#define EACH_STATEMENT(statement, block)                                                                               \
    for (IrStatement *statement = (block)->first; statement; (statement) = (statement)->next)

BasicBlock *ir_add_block(IrProcedure *procedure, Arena *arena, uint32_t address);
/* Gives the block its ending, with room for its successors. */
void ir_end_block(BasicBlock *block, Arena *arena, IrEnd ending, const IrExpr *value, uint32_t successor_count);

/* Adds a copy of the model in front of `before`, or at the end if that is null. */
IrStatement *ir_add_statement(BasicBlock *block, Arena *arena, IrStatement *before, const IrStatement *model);
/* The statement keeps its links, so that a walk can go on from it. */
void ir_remove(BasicBlock *block, const IrStatement *statement);

/* Adds an instruction, and those that have been folded into it, to the origins. */
void ir_add_origins(IrOrigins *origins, uint32_t address, const IrOrigins *others);

/* Returns the locations that a statement sets, or may set. */
static inline Locations ir_changed_by(const IrStatement *statement)
{
    const IrExpr *target = statement->target;
    Locations changed = statement->results | statement->shared.sets | statement->shared.may_set;
    return target && target->kind == IR_LOCATION ? changed | LOCATION_BIT(target->value) : changed;
}

/* Returns whether a statement changes storage, or anything else that is not a location. */
static inline bool ir_has_effect(const IrStatement *statement)
{
    return statement->value->traits & IR_CHANGES || (statement->target && statement->target->kind == IR_SHARED);
}

/* Returns the location that holds a closed procedure's result in C, or LOCATION_COUNT if it has none. */
unsigned ir_main_output(const IrProcedure *procedure);

/*
 * Decides the branches whose conditions are known, skips empty blocks, joins those that always follow each other, and
 * drops those that cannot be reached. The blocks are then numbered and their predecessors counted.
 */
void ir_tidy_graph(IrProcedure *procedure);
/* Makes the graph of a procedure that has been tidied, and analyses it. */
void ir_make_digraph(const IrProcedure *procedure, Digraph *graph);

void ir_procedure_free(IrProcedure *procedure);

#endif
