/*
 * flow_graph.h - the control-flow graph of a module, with a node for each instruction that can be reached.
 *
 * This module holds the graph and answers questions about it. discovery.h builds it.
 */
#ifndef ANALYSIS_FLOW_GRAPH_H
#define ANALYSIS_FLOW_GRAPH_H

#include "analysis/register_state.h"
#include "frontend/operands.h"

enum {
    FLOW_MOST_NODES = 1 << 21,
    /* The head of discovery.c lists the reasons for a visit: one for each rise of a register, and five others. */
    FLOW_MOST_VISITS = 17 * REGISTER_MOST_RISES + 5,
};

/* Where control goes from an instruction, other than to the next one. */
typedef enum FlowKind {
    FLOW_SEQUENTIAL, /* It goes nowhere else. */
    FLOW_BRANCH,
    FLOW_TABLE_BRANCH, /* The targets are the cases of a table, in the order of its entries. */
    FLOW_CALL,
    FLOW_RETURN,
    FLOW_TO_SYSTEM,  /* It calls an access method, or it is an SVC that never returns. */
    FLOW_UNRESOLVED, /* It is a branch or a call whose target could not be found. */
} FlowKind;

typedef struct FlowNode {
    uint32_t address;
    uint32_t first_target, target_count; /* These select the node's part of FlowGraph.targets. */
    uint32_t resumes_at; /* A call with parameters in line returns to this address. Otherwise it is 0. */
    FlowKind kind;
    bool falls_through;  /* Control comes to the next instruction, if only by the return from a call. */
    bool is_entry;       /* The instruction is entered from outside, or only its address is taken. */
    bool only_executed;  /* The instruction was only found as the target of an EXECUTE. */
    bool queued;         /* The node waits in the work list of discovery. */
    uint8_t visits;      /* Discovery has visited the node so many times. */
    RegisterState state; /* These are the registers before the instruction runs. */
} FlowNode;

/* What has been found out about one byte of the module. */
typedef enum FlowByteFlag {
    FLOW_BYTE_CODE = 1 << 0,       /* It is part of an instruction that can be reached. */
    FLOW_BYTE_STORED = 1 << 1,     /* An operand that is stored into starts here. */
    FLOW_BYTE_REFERENCED = 1 << 2, /* An operand, a branch or an address constant points here. */
    FLOW_BYTE_LEADER = 1 << 3,     /* An instruction starts here that is reached other than from the one before it. */
} FlowByteFlag;

typedef struct FlowGraph {
    const ModuleImage *image; /* The image is borrowed, and must outlive the graph. */
    VEC(FlowNode) nodes;      /* The nodes are in the order in which they were found. */
    size_t sure_count;        /* So many of them were found from the known entries, before any entry was guessed. */
    AddressList targets;
    bool truncated; /* Discovery stopped at FLOW_MOST_NODES. */

    uint32_t *node_numbers; /* For each halfword, this has 1 + the index of the node that starts there, or 0. */
    uint8_t *byte_flags;    /* For each byte, this has a combination of FlowByteFlag. */
} FlowGraph;

/* Makes a graph without nodes. */
void flow_init(FlowGraph *flow, const ModuleImage *image);
void flow_release(FlowGraph *flow);

/* Adds the node of an instruction that has none yet, and flags its bytes as code. Earlier nodes may move. */
FlowNode *flow_add_node(FlowGraph *flow, const Insn *insn);

/* Returns the node of the instruction that starts at an address, or null. */
FlowNode *flow_node(const FlowGraph *flow, uint64_t address);
/* Returns whether an instruction starts at the address, and is reached from a known entry without a guess at another.
 */
bool flow_is_sure(const FlowGraph *flow, uint64_t address);
/* Returns the first node at or after an address, or null. */
const FlowNode *flow_next(const FlowGraph *flow, uint64_t address);

/* `node` points at each node in turn, in the order of their addresses. */
#define FLOW_EACH_NODE(node, flow)                                                                                     \
    for (const FlowNode *node = flow_next(flow, (flow)->image->origin); node; node = flow_next(flow, node->address + 2))

Insn flow_insn(const FlowGraph *flow, const FlowNode *node);
unsigned flow_insn_length(const FlowGraph *flow, const FlowNode *node);

/* Returns whether a byte has any of a combination of FlowByteFlag. A byte outside the image has none. */
bool flow_has_flag(const FlowGraph *flow, uint64_t address, unsigned flags);
/* Does nothing for a byte outside the image. */
void flow_set_flags(FlowGraph *flow, uint64_t address, unsigned flags);

/* Returns whether the instruction is a switch: a branch on condition whose mask the program stores into. */
bool flow_is_switch(const FlowGraph *flow, const Insn *insn);

/* Returns whether an instruction that has been found at the address is B or J. */
bool flow_is_plain_jump(const FlowGraph *flow, uint64_t address);

typedef struct OperandReferent {
    uint32_t address; /* This is 0 if the operand is not known to lie in the module. */
    bool indexed;     /* An unknown index is added to the address. */
} OperandReferent;

/* Returns the address in the module to which a storage operand of a node's instruction refers. */
OperandReferent flow_operand_referent(const FlowGraph *flow, const FlowNode *node, const Insn *insn,
                                      const StorageOperand *operand);

#endif
