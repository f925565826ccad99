#include "analysis/flow_graph.h"

#include "frontend/conventions.h"

void flow_init(FlowGraph *flow, const ModuleImage *image)
{
    *flow = (FlowGraph){
        .image = image,
        .node_numbers = alloc_zeroed(image->size / 2, sizeof *flow->node_numbers),
        .byte_flags = alloc_zeroed(image->size, sizeof *flow->byte_flags),
    };
}

void flow_release(FlowGraph *flow)
{
    free(flow->byte_flags);
    free(flow->node_numbers);
    VEC_FREE(&flow->nodes);
    VEC_FREE(&flow->targets);
}

FlowNode *flow_add_node(FlowGraph *flow, const Insn *insn)
{
    VEC_PUSH(&flow->nodes, (FlowNode){.address = insn->address});
    flow->node_numbers[(insn->address - flow->image->origin) / 2] = (uint32_t)flow->nodes.count;
    for (unsigned i = 0; i < insn->length; i++)
        flow_set_flags(flow, insn->address + i, FLOW_BYTE_CODE);
    return &VEC_LAST(&flow->nodes);
}

FlowNode *flow_node(const FlowGraph *flow, uint64_t address)
{
    if (address % 2 || !image_holds(flow->image, address, 2))
        return NULL;
    uint32_t number = flow->node_numbers[(address - flow->image->origin) / 2];
    return number ? &flow->nodes.items[number - 1] : NULL;
}

bool flow_is_sure(const FlowGraph *flow, uint64_t address)
{
    const FlowNode *node = flow_node(flow, address);
    return node && (size_t)(node - flow->nodes.items) < flow->sure_count;
}

const FlowNode *flow_next(const FlowGraph *flow, uint64_t address)
{
    for (; image_holds(flow->image, address, 1); address++) {
        const FlowNode *node = flow_node(flow, address);
        if (node)
            return node;
    }
    return NULL;
}

Insn flow_insn(const FlowGraph *flow, const FlowNode *node)
{
    Insn insn;
    insn_decode(&insn, image_bytes(flow->image, node->address), node->address);
    return insn;
}

unsigned flow_insn_length(const FlowGraph *flow, const FlowNode *node)
{
    return insn_length(*image_bytes(flow->image, node->address));
}

bool flow_has_flag(const FlowGraph *flow, uint64_t address, unsigned flags)
{
    return image_holds(flow->image, address, 1) && (flow->byte_flags[address - flow->image->origin] & flags);
}

void flow_set_flags(FlowGraph *flow, uint64_t address, unsigned flags)
{
    if (image_holds(flow->image, address, 1))
        flow->byte_flags[address - flow->image->origin] |= (uint8_t)flags;
}

bool flow_is_switch(const FlowGraph *flow, const Insn *insn)
{
    /* BCR with register 0 never branches, whatever its mask. */
    if (insn_row(insn)->operation != OP_branch_on_condition || (!insn->has_address && insn->r2 == 0))
        return false;
    /* The mask is in the second byte, so OI SWITCH+1,X'F0' turns SWITCH NOP LATER into a branch. */
    return flow_has_flag(flow, insn->address + 1, FLOW_BYTE_STORED);
}

bool flow_is_plain_jump(const FlowGraph *flow, uint64_t address)
{
    const FlowNode *node = flow_node(flow, address);
    Insn insn = node ? flow_insn(flow, node) : (Insn){0};
    return node && (insn.id == INSN_BC || insn.id == INSN_BRC) && !insn_falls_through(&insn);
}

OperandReferent flow_operand_referent(const FlowGraph *flow, const FlowNode *node, const Insn *insn,
                                      const StorageOperand *operand)
{
    AbstractValue address;
    if (insn_is_relative(insn) && !operand->base)
        address = abstract_value(HOLDS_ADDRESS, (uint32_t)operand->displacement);
    else
        address = register_state_address(&node->state, operand->base, operand->index, operand->displacement);
    bool indexed = address.kind == HOLDS_INDEXED_ADDRESS;
    if ((address.kind != HOLDS_ADDRESS && !indexed) || !image_holds(flow->image, address.value, 1))
        return (OperandReferent){.address = 0};
    return (OperandReferent){.address = address.value, .indexed = indexed};
}
