#include "analysis/warnings/checks.h"

static bool is_in_literal(const ModuleImage *image, uint32_t address)
{
    const SourceLine *line = image_line_at(image, address);
    return line && line->is_literal;
}

static void warn(const RegisterStep *step, CodeWarningKind kind, uint32_t target, const char *message,
                 CodeWarnings *warnings)
{
    warn_of_registers(warnings, kind, step, 0, "%s", message);
    VEC_LAST(warnings).target = target;
}

static void check_store(const RegisterFlow *registers, const RegisterStep *step, const StorageOperand *operand,
                        CodeWarnings *warnings)
{
    const FlowGraph *flow = registers->flow;
    const ModuleImage *image = flow->image;
    OperandReferent referent = flow_operand_referent(flow, step->node, &step->insn, operand);
    const ImageSection *section = image_section_at(image, referent.address);
    /* What seems to be an index may as well be a base, with the module's address as a mere distance. */
    if (!section || referent.indexed || register_flow_base_is_guessed(registers, step, operand->base))
        return;
    uint32_t last = referent.address + MAX(operand->length, 1) - 1;
    if (is_in_literal(image, referent.address))
        warn(step, WARNING_LITERAL_STORE, referent.address, "this stores into a literal", warnings);
    else if (is_in_literal(image, last))
        warn(step, WARNING_LITERAL_STORE, last, "this stores beyond its field, into a literal", warnings);
    else if (section->is_reentrant)
        warn(step, WARNING_REENTRANT_STORE, referent.address,
             "this stores into a section that is meant to be reentrant", warnings);
}

void check_stores(const RegisterFlow *registers, CodeWarnings *warnings)
{
    VEC_EACH (step, &registers->steps) {
        /* The rows of these do not tell which operand is stored into. */
        InsnSet set = insn_row(&step->insn)->set;
        if (set == SET_PRIVILEGED || set == SET_UNSUPPORTED || !(insn_effects(&step->insn) & STORES))
            continue;
        StorageOperand operands[MOST_STORAGE_OPERANDS];
        if (storage_operands(&step->insn, operands) > 0 && operands[0].stored)
            check_store(registers, step, &operands[0], warnings);
    }
}
