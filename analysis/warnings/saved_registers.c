#include "analysis/warnings/saved_registers.h"

#include "analysis/transfer.h"

/* The field in which a step transfers one register. */
typedef struct RegisterField {
    size_t displacement;
    bool is_in_module;
    size_t offset;
} RegisterField;

static RegisterField field_of(const FlowGraph *flow, const RegisterStep *step, WordTransfer transfer, unsigned r)
{
    /* The registers of a range wrap around from 15 to 0. */
    uint32_t distance = (r + 16U - step->insn.r1) % 16 * transfer.size;
    AbstractValue address = register_state_target(&step->node->state, &step->insn);
    return (RegisterField){.displacement = (uint64_t)(step->insn.d2 + distance) % BASE_REGISTER_REACH,
                           .is_in_module =
                               address.kind == HOLDS_ADDRESS && image_holds(flow->image, address.value + distance, 1),
                           .offset = address.value + distance - flow->image->origin};
}

static void note_step(SavedRegisters *saved, const RegisterStep *step)
{
    WordTransfer transfer = word_transfer_of(&step->insn);
    FieldRegisters *fields = transfer.stores ? &saved->stored : &saved->loaded;
    EACH_BIT (r, transfer.registers) {
        RegisterField field = field_of(saved->flow, step, transfer, r);
        fields->by_displacement[field.displacement] |= register_bit(r);
        if (field.is_in_module)
            fields->by_offset[field.offset] |= register_bit(r);
    }
    if (transfer_of(&step->insn).kind == TRANSFER_COPY)
        saved->copies_of[step->insn.r2] |= register_bit(step->insn.r1);
}

static Registers find_set_for_own_use(const SavedRegisters *saved, const RegisterFlow *registers)
{
    const ModuleImage *image = saved->flow->image;
    const ImageSection *section = image_section_at(image, image->entry);
    Registers set = 0;
    VEC_EACH (step, &registers->steps) {
        if (!section || step->insn.address - section->address >= section->size)
            continue;
        bool has_range = __builtin_popcount(word_transfer_of(&step->insn).registers) > 1;
        Registers restored = has_range ? saved_registers_restored_by(saved, step) : 0;
        set |= step->use.set & (Registers)~restored;
    }
    return set;
}

SavedRegisters *saved_registers_find(const RegisterFlow *registers)
{
    SavedRegisters *saved = alloc_zeroed(1, sizeof *saved);
    saved->flow = registers->flow;
    saved->stored.by_offset = alloc_zeroed(saved->flow->image->size, sizeof(Registers));
    saved->loaded.by_offset = alloc_zeroed(saved->flow->image->size, sizeof(Registers));
    VEC_EACH (step, &registers->steps)
        note_step(saved, step);
    saved->set_for_own_use = find_set_for_own_use(saved, registers);
    return saved;
}

void saved_registers_free(SavedRegisters *saved)
{
    free(saved->stored.by_offset);
    free(saved->loaded.by_offset);
    free(saved);
}

/* Returns those registers of a transfer that have a counterpart among `others`. */
static Registers paired(const FlowGraph *flow, const RegisterStep *step, WordTransfer transfer,
                        const FieldRegisters *others)
{
    Registers found = 0;
    EACH_BIT (r, transfer.registers) {
        RegisterField field = field_of(flow, step, transfer, r);
        found |= others->by_displacement[field.displacement] & register_bit(r);
        if (field.is_in_module)
            found |= others->by_offset[field.offset] & register_bit(r);
    }
    return found;
}

/* Returns whether a step copies r2 to r1, and some other step copies r1 to r2. */
static bool copies_both_ways(const SavedRegisters *saved, const Insn *insn)
{
    return (saved->copies_of[insn->r1] & register_bit(insn->r2)) && transfer_of(insn).kind == TRANSFER_COPY;
}

Registers saved_registers_saved_by(const SavedRegisters *saved, const RegisterStep *step)
{
    WordTransfer transfer = word_transfer_of(&step->insn);
    if (transfer.stores)
        return paired(saved->flow, step, transfer, &saved->loaded);
    return copies_both_ways(saved, &step->insn) ? register_bit(step->insn.r2) : 0;
}

Registers saved_registers_restored_by(const SavedRegisters *saved, const RegisterStep *step)
{
    WordTransfer transfer = word_transfer_of(&step->insn);
    if (transfer.registers && !transfer.stores)
        return paired(saved->flow, step, transfer, &saved->stored);
    return copies_both_ways(saved, &step->insn) ? register_bit(step->insn.r1) : 0;
}
