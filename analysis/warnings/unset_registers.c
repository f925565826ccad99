/* The fact about a register is that it may have been set. */
#include "analysis/warnings/checks.h"
#include "frontend/conventions.h"

/* A caller that follows the standard linkage gives values to these. Some pass a parameter in R0. */
enum { SET_BY_CALLER = VOLATILE_GPRS | 1 << GPR_SAVE_AREA };
enum { GPR_ANCHOR = 12 };

static RegisterFacts enter_set(const void *context, const RegisterStep *step)
{
    const SavedRegisters *saved = context;
    if (step->entrance == ENTRANCE_FOREIGN)
        return ALL_REGISTERS;
    return step->entrance == ENTRANCE_MAIN ? SET_BY_CALLER : SET_BY_CALLER | saved->set_for_own_use;
}

static RegisterFacts pass_set(const void *context, const RegisterStep *step, StepEdge edge, RegisterFacts before)
{
    (void)context;
    return before | step->use.set | (edge == EDGE_AFTER_CALL ? step->set_by_callee : 0);
}

/*
 * The routines of one program often share a work area through R12, as those of PL/I and Language Environment do.
 * Returns whether R12 seems to be such an anchor: the routine never sets it, and has another register as its own base.
 */
static bool inherits_anchor(const SavedRegisters *saved, const RegisterStep *step)
{
    if (saved->set_for_own_use & register_bit(GPR_ANCHOR))
        return false;
    const ModuleImage *image = saved->flow->image;
    const SourceLine *line = image_line_at(image, step->insn.address);
    if (line && line_table_section_using(image_section_at(image, step->insn.address)->lines, line, GPR_ANCHOR))
        return false;
    EACH_BIT (r, ALL_REGISTERS & ~VOLATILE_GPRS)
        if (step->node->state.registers[r].is_base)
            return true;
    return false;
}

static void warn(const FlowGraph *flow, const RegisterStep *step, unsigned r, CodeWarnings *warnings)
{
    const SourceLine *line = image_line_at(flow->image, step->insn.address);
    if (line && (line->using_bases & register_bit(r)))
        warn_of_registers(warnings, WARNING_UNLOADED_BASE, step, register_bit(r),
                          "R%u is the base of a USING, but has not been loaded", r);
    else
        warn_of_registers(warnings, WARNING_UNSET_REGISTER, step, register_bit(r), "R%u is used before it is set", r);
}

void check_unset_registers(const RegisterFlow *registers, const SavedRegisters *saved, CodeWarnings *warnings)
{
    const FactProblem problem = {.context = saved, .enter = enter_set, .pass = pass_set};
    RegisterFacts *facts = register_flow_solve(registers, &problem);
    /* One missing load leaves a register unset in many places, of which only the first gets a warning. */
    Registers reported = 0;
    for (size_t i = 0; i < registers->steps.count; i++) {
        const RegisterStep *step = &registers->steps.items[i];
        Registers unset = step->use.needed & registers_lacking(facts[i]) & (Registers)~reported;
        if (unset)
            unset &= (Registers)~saved_registers_saved_by(saved, step) | insn_bases(&step->insn);
        reported |= unset;
        EACH_BIT (r, unset)
            if (r != GPR_ANCHOR || !inherits_anchor(saved, step))
                warn(registers->flow, step, r, warnings);
    }
    free(facts);
}
