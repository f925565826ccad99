#include "analysis/guessed_bases.h"

#include "analysis/code_probe.h"
#include "frontend/conventions.h"

/* About half of all wrong bases would give any one branch a target that looks right. */
enum { FEWEST_WITNESSES = 6, MOST_WITNESSES = 12, FARTHEST_WITNESS = 512 };

/* Copies a node's bases in R2 to R13, and returns whether one of them reaches an address. */
static bool copy_bases(RegisterState *bases, const FlowNode *node, uint32_t address)
{
    bool reaches = false;
    *bases = (RegisterState){0};
    EACH_BIT (r, ALL_REGISTERS & ~VOLATILE_GPRS) {
        AbstractValue held = node->state.registers[r];
        /* R13 counts however it was loaded, since the save area often doubles as a base. */
        if (held.kind != HOLDS_ADDRESS || !(held.is_base || r == GPR_SAVE_AREA))
            continue;
        bases->registers[r] = held;
        if (address - held.value < BASE_REGISTER_REACH)
            reaches = true;
    }
    return reaches;
}

RegisterState neighbouring_bases(const FlowGraph *flow, uint32_t address)
{
    uint32_t offset = address - image_section_at(flow->image, address)->address;
    uint32_t limit = address - MIN(offset, BASE_REGISTER_REACH);
    for (uint32_t behind = address; behind > limit; behind -= 2) {
        const FlowNode *node = flow_node(flow, behind - 2);
        RegisterState bases;
        if (node && copy_bases(&bases, node, address))
            return bases;
    }
    return (RegisterState){0};
}

/* Returns the lowest address from which a base could reach an instruction. */
static uint32_t limit_of_search(const ImageSection *section, const Insn *insn)
{
    return insn->address - MIN(insn->address - section->address, BASE_REGISTER_REACH);
}

/* Returns the base that the nearest instruction before this one has in the same register, or 0. */
static uint32_t base_of_earlier_code(const FlowGraph *flow, const ImageSection *section, const Insn *insn)
{
    for (uint32_t behind = insn->address; behind > limit_of_search(section, insn); behind -= 2) {
        const FlowNode *node = flow_node(flow, behind - 2);
        if (node && node->state.registers[insn->b2].kind == HOLDS_ADDRESS && node->state.registers[insn->b2].is_base)
            return node->state.registers[insn->b2].value;
    }
    return 0;
}

/* A routine that is entered through a table often has its own address in some register. */
static uint32_t earlier_entry(const FlowGraph *flow, const ImageSection *section, const Insn *insn)
{
    for (uint32_t behind = insn->address + 2; behind > limit_of_search(section, insn); behind -= 2) {
        const FlowNode *node = flow_node(flow, behind - 2);
        if (node && node->is_entry)
            return node->address;
    }
    return 0;
}

/* Returns whether an instruction is known at the target, or would begin there if all behind the branch were code. */
static bool is_plausible_target(const FlowGraph *flow, const ImageSection *section, const Insn *insn, uint32_t target)
{
    if (image_section_at(flow->image, target) != section || flow_has_flag(flow, target, FLOW_BYTE_CODE))
        return image_section_at(flow->image, target) == section && flow_node(flow, target);
    uint32_t at = insn->address;
    while (at < target && target - at < BASE_REGISTER_REACH)
        at += insn_length(*image_bytes(flow->image, at));
    return at == target && probe_reads_as_code(flow, target, PROBE_EXPECTED);
}

/* Returns whether all of the next few branches by the same register have plausible targets, and at least `wanted`. */
static bool suits_branches(const FlowGraph *flow, const ImageSection *section, const Insn *first, uint32_t base,
                           unsigned wanted)
{
    unsigned witnesses = 0;
    Insn insn = *first;
    while (witnesses < MOST_WITNESSES && insn.address - first->address < FARTHEST_WITNESS) {
        if (insn.address == first->address || (insn.id == INSN_BC && insn.b2 == first->b2 && !insn.x2)) {
            if (!is_plausible_target(flow, section, &insn, base + (uint32_t)insn.d2))
                return false;
            witnesses++;
        }
        if (insn_gprs_written(&insn) & register_bit(first->b2) ||
            !image_decode(flow->image, insn.address + insn.length, &insn) || insn.id == INSN_UNASSIGNED)
            break;
    }
    return witnesses >= wanted;
}

uint32_t lost_base_of(const FlowGraph *flow, const Insn *insn)
{
    const ImageSection *section = image_section_at(flow->image, insn->address);
    const SourceLine *line = image_line_at(flow->image, insn->address);
    if (line) {
        const SourceUsing *using = line_table_section_using(section->lines, line, insn->b2);
        bool is_used = using && using->esdid == section->esdid && line->using_bases & register_bit(insn->b2);
        return is_used ? (uint32_t)(section->address + using->base) : 0;
    }
    /* A small displacement is that of a return, or of an entry in some vector. */
    if (!section || insn->d2 < RETURN_SKIP_LIMIT)
        return 0;
    const uint32_t candidates[] = {base_of_earlier_code(flow, section, insn), earlier_entry(flow, section, insn),
                                   section->address};
    for (size_t i = 0; i < COUNT_OF(candidates); i++)
        if (candidates[i] && suits_branches(flow, section, insn, candidates[i], i == 0 ? 1 : FEWEST_WITNESSES))
            return candidates[i];
    return 0;
}
