/*
 * register_flow.h - carries facts about registers along the edges of a flow graph, for the checks that give warnings.
 *
 * A fact is a bit that says that something *may* be so, and where paths meet their facts are added up. A fact that an
 * instruction lacks is therefore false on every known path to it. An instruction is visited again only when it gains a
 * fact, so the work is linear in the graph's size.
 */
#ifndef ANALYSIS_WARNINGS_REGISTER_FLOW_H
#define ANALYSIS_WARNINGS_REGISTER_FLOW_H

#include "analysis/flow_graph.h"
#include "analysis/warnings/register_use.h"

/* How control can come to an instruction, other than by an edge of the graph. */
typedef enum StepEntrance {
    ENTRANCE_NONE,
    ENTRANCE_MAIN, /* The instruction is the module's entry point. */
    /* The others have their address taken, or have an external name, so that unknown code may come to them. */
    ENTRANCE_EXIT,    /* In the entry point's section, it may be an exit such as EODAD, with the program's registers. */
    ENTRANCE_FOREIGN, /* In any other section, it may be a routine with any linkage. */
} StepEntrance;

/* A RegisterStep is a node of the flow graph with what it does to the registers. */
typedef struct RegisterStep {
    const FlowNode *node;
    Insn insn;
    RegisterUse use; /* For an EXECUTE, this includes the target's. */
    StepEntrance entrance;
    bool is_call;              /* The instruction calls a routine, known or not, that is expected to return. */
    Registers set_by_callee;   /* That routine may set these. */
    Registers returns_through; /* A return by a branch has its link register here. */
} RegisterStep;

typedef struct RegisterFlow {
    const FlowGraph *flow;
    VEC(RegisterStep) steps; /* The steps are in the order of the graph's nodes, so the earliest on a path is first. */
} RegisterFlow;

void register_flow_make(RegisterFlow *registers, const FlowGraph *flow);
void register_flow_release(RegisterFlow *registers);

/*
 * Returns whether a base is known only because discovery has guessed at an entry, and has assumed that R15 points at
 * it. An exit, or a routine that takes a parameter in R15, has something else there.
 */
bool register_flow_base_is_guessed(const RegisterFlow *registers, const RegisterStep *step, unsigned base);

typedef enum StepEdge {
    EDGE_ONWARD,     /* The edge leads to the next instruction, or to the target of a branch. */
    EDGE_INTO_CALL,  /* It leads from a call into the routine. */
    EDGE_AFTER_CALL, /* It leads from a call to where the routine returns. */
} StepEdge;

/* The low 16 bits stand for the registers. A problem may give the others a meaning, except for the highest. */
typedef uint32_t RegisterFacts;

/* Every step that the facts have come to has this one. The mere target of an EXECUTE never has it. */
#define FACT_REACHED UINT32_C(0x80000000)

typedef struct FactProblem {
    const void *context;
    /* Returns the facts that come in by a step's entrance. If this is null, the fact is true of every register. */
    RegisterFacts (*enter)(const void *context, const RegisterStep *step);
    /* Returns the facts at the end of an edge. More facts before a step must never give fewer after it. */
    RegisterFacts (*pass)(const void *context, const RegisterStep *step, StepEdge edge, RegisterFacts before);
} FactProblem;

/* Returns the facts before each step, in an array that the caller frees. */
RegisterFacts *register_flow_solve(const RegisterFlow *registers, const FactProblem *problem);

/* Returns the registers whose facts are false before a step that has been reached. */
static inline Registers registers_lacking(RegisterFacts facts)
{
    return facts & FACT_REACHED ? (Registers)~facts : 0;
}

#endif
