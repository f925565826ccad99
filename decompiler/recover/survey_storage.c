#include "decompiler/recover/survey.h"
#include "frontend/conventions.h"

/* For each word, this tells which register the known instructions save there or restore from there. */
enum { SAVED = 0x20, RESTORED = 0x40, USED_OTHERWISE = 0x80, REGISTER_FIELD = 0x1F };

static void note_bases_and_callees(ProcedureRecovery *recovery)
{
    const FlowGraph *flow = recovery->flow;
    VEC_EACH (node, &flow->nodes) {
        for (unsigned r = 0; r < NO_REGISTER; r++)
            if (node->state.registers[r].kind == HOLDS_ADDRESS && node->state.registers[r].is_base)
                bytes_set(recovery, node->state.registers[r].value, 1, BYTE_IS_BASE);
        bool is_by_address = node->kind == FLOW_CALL || node->kind == FLOW_TABLE_BRANCH ||
                             (node->kind == FLOW_BRANCH && !flow_insn(flow, node).has_address);
        for (uint32_t i = 0; is_by_address && i < node->target_count; i++)
            bytes_set(recovery, flow->targets.items[node->first_target + i], 1, BYTE_CALLED);
    }
}

/* A constant of four bytes that leads to a routine or a section or gives a base is hardly ever a variable. */
static void find_fixed_address_constants(ProcedureRecovery *recovery)
{
    const ModuleImage *image = recovery->image;
    VEC_EACH (relocation, &recovery->module->relocations) {
        uint32_t address = image->origin + relocation->offset;
        uint32_t target = image_address_constant(image, address, relocation->size);
        bool is_simple = relocation->size == SIZE_WORD && !relocation->negative &&
                         !bytes_any_has(recovery, address, SIZE_WORD, BYTE_RELOCATED);
        const ImageSection *section = image_section_at(image, target);
        bool is_fixed =
            byte_has(recovery, target, BYTE_CALLED | BYTE_IS_BASE) || (section && section->address == target);
        const PlacedLine *placed = source_line_at(recovery->source, address);
        bytes_set(recovery, address, relocation->size, BYTE_RELOCATED);
        if (is_simple && target && (is_fixed || (placed && placed->line->is_literal)))
            bytes_set(recovery, address, SIZE_WORD, BYTE_CONSTANT);
        else
            bytes_clear(recovery, address, relocation->size, BYTE_CONSTANT);
    }
}

/* What a pointer leads to may be changed through it, as an argument of a call may. */
static void distrust_pointed_at(ProcedureRecovery *recovery, uint32_t address)
{
    const PlacedLine *placed = source_line_at(recovery->source, address);
    if (placed && placed->line->is_literal)
        bytes_clear(recovery, placed->address, placed->line->size, BYTE_CONSTANT);
    else if (!byte_has(recovery, address, BYTE_IS_BASE))
        bytes_clear(recovery, address, SIZE_WORD, BYTE_CONSTANT);
}

/* A store whose base has been lost may still have the one that the code before it had in that register. */
static void distrust_lost_stores(ProcedureRecovery *recovery)
{
    uint32_t latest[NO_REGISTER] = {0};
    FLOW_EACH_NODE (node, recovery->flow) {
        const AbstractValue *held = node->state.registers;
        for (unsigned r = 1; r < NO_REGISTER; r++)
            latest[r] = held[r].kind == HOLDS_ADDRESS && held[r].is_base ? held[r].value : latest[r];
        Insn insn = flow_insn(recovery->flow, node);
        StorageOperand operands[MOST_STORAGE_OPERANDS];
        unsigned count = storage_operands(&insn, operands);
        for (const StorageOperand *operand = operands; operand < operands + count; operand++)
            if (operand->stored && latest[operand->base] && held[operand->base].kind == HOLDS_UNKNOWN)
                bytes_clear(recovery, latest[operand->base] + (uint64_t)operand->displacement, operand->length,
                            BYTE_CONSTANT);
    }
}

static void find_constants(ProcedureRecovery *recovery)
{
    const FlowGraph *flow = recovery->flow;
    VEC_EACH (placed, &recovery->source->lines)
        if (placed->line->is_literal && placed->line->size <= SIZE_WORD)
            bytes_set(recovery, placed->address, placed->line->size, BYTE_CONSTANT);
    find_fixed_address_constants(recovery);
    distrust_lost_stores(recovery);
    VEC_EACH (relocation, &recovery->image->relocations)
        distrust_pointed_at(recovery, image_address_constant(recovery->image, relocation->address, relocation->size));
    VEC_EACH (node, &flow->nodes) {
        Insn insn = flow_insn(flow, node);
        AbstractValue loaded = register_state_target(&node->state, &insn);
        if (insn_row(&insn)->operation == OP_load_address && loaded.kind == HOLDS_ADDRESS)
            distrust_pointed_at(recovery, loaded.value);
        for (uint32_t at = node->address; at < node->address + insn.length; at++)
            if (flow_has_flag(flow, at, FLOW_BYTE_STORED))
                bytes_set(recovery, at, 1, BYTE_CHANGED);
    }
    VEC_EACH (address, &recovery->profile->patched)
        bytes_set(recovery, *address, 1, BYTE_CHANGED | BYTE_ANY_MASK);
}

static void note_word_use(uint8_t *use, unsigned r, unsigned how)
{
    if (*use & REGISTER_FIELD && (*use & REGISTER_FIELD) != r + 1)
        how = USED_OTHERWISE;
    *use = (uint8_t)(*use | how | (*use & REGISTER_FIELD ? 0 : r + 1));
}

static void note_saving(const FlowGraph *flow, const FlowNode *node, uint8_t *uses)
{
    Insn insn = flow_insn(flow, node);
    bool is_multiple = insn.id == INSN_STM || insn.id == INSN_LM, stores = insn.id == INSN_STM || insn.id == INSN_ST;
    AbstractValue word = register_state_target(&node->state, &insn);
    if ((!is_multiple && insn.id != INSN_ST && insn.id != INSN_L) || word.kind != HOLDS_ADDRESS)
        return;
    unsigned count = is_multiple ? (unsigned)__builtin_popcount(insn_register_range(&insn)) : 1;
    unsigned how = stores ? SAVED : RESTORED;
    /* A single word is more likely to be a variable, unless it gets a return address. */
    if (insn.id == INSN_ST && node->state.registers[insn.r1].kind != HOLDS_RETURN_ADDRESS)
        how = USED_OTHERWISE;
    for (unsigned i = 0; i < count && image_holds(flow->image, word.value + SIZE_WORD * i, SIZE_WORD); i++)
        note_word_use(&uses[word.value + SIZE_WORD * i - flow->image->origin], (insn.r1 + i) % NO_REGISTER, how);
}

static void offer_as_slot(ProcedureRecovery *recovery, uint32_t word)
{
    bool is_data = image_holds(recovery->image, word, SIZE_WORD);
    for (uint32_t at = word; at < word + SIZE_WORD; at++)
        is_data = is_data && !flow_has_flag(recovery->flow, at, FLOW_BYTE_CODE);
    if (is_data)
        bytes_set(recovery, word, 1, BYTE_SAVES);
}

static void find_saving_words(ProcedureRecovery *recovery)
{
    const FlowGraph *flow = recovery->flow;
    uint8_t *uses = alloc_zeroed(recovery->image->size, 1);
    Map areas = {0};
    VEC_EACH (node, &flow->nodes) {
        note_saving(flow, node, uses);
        AbstractValue area = node->state.registers[GPR_SAVE_AREA];
        bool is_new = false;
        if (area.kind == HOLDS_ADDRESS)
            map_add_span(&areas, (const char *)&area.value, sizeof area.value, &is_new);
        if (is_new)
            VEC_PUSH(&recovery->save_areas, area.value);
    }
    for (uint32_t offset = 0; offset < recovery->image->size; offset++)
        if ((uses[offset] & ~REGISTER_FIELD) == (SAVED | RESTORED))
            offer_as_slot(recovery, recovery->image->origin + offset);
    VEC_EACH (area, &recovery->save_areas) {
        bytes_set(recovery, *area, 1, BYTE_BEGINS_AREA);
        for (uint32_t word = *area + SIZE_WORD; word < *area + STANDARD_AREA_BYTES; word += SIZE_WORD)
            offer_as_slot(recovery, word);
    }
    map_free(&areas);
    free(uses);
}

void survey_storage(ProcedureRecovery *recovery)
{
    note_bases_and_callees(recovery);
    find_constants(recovery);
    find_saving_words(recovery);
}
