/*
 * The fact about a register is that it may hold an address. Only the USINGs of control sections are checked, since the
 * base of a DSECT may well be a small number, such as 0 for the PSA.
 */
#include "analysis/warnings/checks.h"
#include "frontend/conventions.h"

/* Returns whether an instruction leaves a number in r1 that is no address of a module. */
static bool loads_small_number(const Insn *insn)
{
    if (insn_row(insn)->operation == OP_load_address)
        return !insn_is_relative(insn) && !insn->b2 && !insn->x2;
    return insn_clears_register(insn) || insn->id == INSN_LH || insn->id == INSN_LHI || insn->id == INSN_LGHI;
}

static RegisterFacts pass_address(const void *context, const RegisterStep *step, StepEdge edge, RegisterFacts before)
{
    (void)context;
    const Insn *insn = &step->insn;
    if (loads_small_number(insn))
        return before & ~(RegisterFacts)register_bit(insn->r1);
    /* Adding to a number may make an address of it. */
    RegisterFacts after = before | step->use.set | step->use.written;
    if (edge != EDGE_AFTER_CALL)
        return after;
    /* An access method leaves a return code in R15, or its own address. */
    if (step->node->kind == FLOW_TO_SYSTEM)
        return after & ~(RegisterFacts)register_bit(GPR_ENTRY_POINT);
    return after | step->set_by_callee;
}

/* Returns by how many bytes a base is known to lie behind the address that its USING gives, or else 0. */
static int64_t error_of_base(const ImageSection *section, const SourceUsing *using, const RegisterStep *step)
{
    /* An address that is no base may be that of another element of a table, which the USING's labels describe. */
    AbstractValue held = step->node->state.registers[using->number];
    if (using->esdid != section->esdid || held.kind != HOLDS_ADDRESS || !held.is_base)
        return 0;
    return (int64_t)held.value - section->address - using->base;
}

/* An `error` of 0 stands for a register that holds no address at all. */
static void warn(const RegisterStep *step, unsigned r, int64_t error, CodeWarnings *warnings)
{
    if (error == 0)
        warn_of_registers(warnings, WARNING_UNLOADED_BASE, step, register_bit(r),
                          "R%u is the base of a USING, but has been given a value that is no address", r);
    else
        warn_of_registers(warnings, WARNING_UNLOADED_BASE, step, register_bit(r),
                          "R%u points %lld bytes %s the address that its USING gives", r, llabs(error),
                          error > 0 ? "behind" : "before");
}

void check_using_bases(const RegisterFlow *registers, CodeWarnings *warnings)
{
    const ModuleImage *image = registers->flow->image;
    const FactProblem problem = {.pass = pass_address};
    RegisterFacts *facts = register_flow_solve(registers, &problem);
    FirstReports reports = first_reports_begin(image);
    for (size_t i = 0; i < registers->steps.count; i++) {
        const RegisterStep *step = &registers->steps.items[i];
        const SourceLine *line = step->use.needed ? image_line_at(image, step->insn.address) : NULL;
        if (!line || !(facts[i] & FACT_REACHED))
            continue;
        const ImageSection *section = image_section_at(image, step->insn.address);
        EACH_BIT (r, line->using_bases & step->use.needed) {
            const SourceUsing *using = line_table_section_using(section->lines, line, r);
            if (!using || register_flow_base_is_guessed(registers, step, r))
                continue;
            bool is_number = registers_lacking(facts[i]) & register_bit(r);
            int64_t error = error_of_base(section, using, step);
            if ((is_number || error != 0) && first_reports_take(&reports, step, register_bit(r)))
                warn(step, r, is_number ? 0 : error, warnings);
        }
    }
    first_reports_end(&reports);
    free(facts);
}
