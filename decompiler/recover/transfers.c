#include "decompiler/recover/transfers.h"

#include "frontend/conventions.h"

enum { GET_SVC = 151, PUT_SVC = 152, ROUTINE_WORD = 48, MACRF_OF_INPUT = 50, MACRF_OF_OUTPUT = 51 };
enum { QUEUED_ACCESS = 0x40, LOCATE_MODE = 0x08 };

/* Returns whether the instructions that end at an address have these bytes, and are entered only at their first. */
static bool follows_bytes(const FlowGraph *flow, uint32_t address, const char *bytes, uint32_t length)
{
    if (!image_holds(flow->image, address - length, length) || !flow_node(flow, address - length) ||
        memcmp(image_bytes(flow->image, address - length), bytes, length) != 0)
        return false;
    for (uint32_t at = address - length + 1; at <= address + 1; at++)
        if (flow_has_flag(flow, at, FLOW_BYTE_LEADER | FLOW_BYTE_STORED))
            return false;
    return true;
}

/* Returns where the instructions begin that load R15 from the DCB for a call, or 0 if they are not there. */
static uint32_t start_of_call(const FlowGraph *flow, const Insn *call)
{
    static const struct {
        const char *bytes;
        uint32_t length;
    } loads[] = {
        {"\x58\xF0\x10\x30", 4},         /* L 15,48(,1) */
        {"\x58\xF1\x00\x30", 4},         /* L 15,48(1) */
        {"\x1B\xFF\xBF\xF7\x10\x31", 6}, /* SR 15,15 and ICM 15,7,49(1) */
        {"\x1F\xFF\xBF\xF7\x10\x31", 6}, /* The same with SLR */
        {"\x17\xFF\xBF\xF7\x10\x31", 6}, /* The same with XR */
    };
    bool is_through_15 = call->has_address ? call->b2 + call->x2 == 15 && call->b2 * call->x2 == 0 && call->d2 == 0
                                           : call->r2 == GPR_ENTRY_POINT;
    if (!insn_is_call(call) || call->id == INSN_BASSM || call->r1 != GPR_RETURN_ADDRESS || !is_through_15)
        return 0;
    for (size_t i = 0; i < COUNT_OF(loads); i++)
        if (follows_bytes(flow, call->address, loads[i].bytes, loads[i].length))
            return call->address - loads[i].length;
    return 0;
}

static void read_macrf(const ModuleImage *image, RecordTransfer *transfer)
{
    const uint8_t *dcb = image_bytes(image, transfer->dcb);
    bool gets = dcb[MACRF_OF_INPUT] & QUEUED_ACCESS, puts = dcb[MACRF_OF_OUTPUT] & QUEUED_ACCESS;
    if (gets != puts)
        transfer->direction = gets ? DIRECTION_GET : DIRECTION_PUT;
    transfer->locates = gets && dcb[MACRF_OF_INPUT] & LOCATE_MODE;
}

static RecordDirection direction_in_source(const ProcedureRecovery *recovery, uint32_t address)
{
    const PlacedLine *placed = source_line_at(recovery->source, address);
    const char *text = placed ? placed->line->text : "";
    text += strcspn(text, " ");
    text += strspn(text, " ");
    if (strncasecmp(text, "GET ", 4) == 0)
        return DIRECTION_GET;
    return strncasecmp(text, "PUT ", 4) == 0 ? DIRECTION_PUT : DIRECTION_UNKNOWN;
}

bool record_transfer_at(const ProcedureRecovery *recovery, uint32_t address, RecordTransfer *transfer)
{
    const FlowGraph *flow = recovery->flow;
    const FlowNode *node = flow_node(flow, address);
    if (!node || !node->falls_through)
        return false;
    Insn insn = flow_insn(flow, node);
    bool is_z390 = recovery->module->dialect == DIALECT_Z390;
    *transfer = (RecordTransfer){.first = is_z390 ? address : start_of_call(flow, &insn)};
    if (is_z390 ? insn.id != INSN_SVC || (insn.i2 != GET_SVC && insn.i2 != PUT_SVC) : !transfer->first)
        return false;
    AbstractValue dcb = node->state.registers[GPR_PARAMETER_LIST];
    if (dcb.kind == HOLDS_ADDRESS && image_holds(flow->image, dcb.value, ROUTINE_WORD + SIZE_WORD))
        transfer->dcb = dcb.value;
    if (is_z390)
        transfer->direction = insn.i2 == GET_SVC ? DIRECTION_GET : DIRECTION_PUT;
    else if (transfer->dcb)
        read_macrf(flow->image, transfer);
    if (transfer->direction == DIRECTION_UNKNOWN)
        transfer->direction = direction_in_source(recovery, address);
    if (transfer->direction != DIRECTION_GET || !transfer->dcb || recovery->ignores_end_of_data)
        return true;
    uint32_t word = transfer->dcb + END_OF_DATA_WORD;
    uint32_t routine = is_z390 ? image_address_constant(flow->image, word, SIZE_WORD)
                               : image_address_constant(flow->image, word + 1, SIZE_WORD - 1);
    const FlowNode *first = flow_node(flow, routine);
    if (first && !first->only_executed && routine != address + insn.length)
        transfer->end_of_data = routine;
    return true;
}
