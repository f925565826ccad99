/* The fact about a register is that it may hold anything but an address to which a call has already returned. */
#include "analysis/warnings/checks.h"

static RegisterFacts pass_unspent(const void *context, const RegisterStep *step, StepEdge edge, RegisterFacts before)
{
    (void)context;
    /* A service may change R14, but most leave it alone. */
    if (step->insn.id == INSN_SVC)
        return before;
    RegisterFacts after = before | step->use.set | step->use.written;
    if (edge != EDGE_AFTER_CALL)
        return after;
    after |= step->set_by_callee;
    return step->insn.id == INSN_BAKR ? after : after & ~(RegisterFacts)register_bit(step->insn.r1);
}

void check_return_addresses(const RegisterFlow *registers, CodeWarnings *warnings)
{
    const FactProblem problem = {.pass = pass_unspent};
    RegisterFacts *facts = register_flow_solve(registers, &problem);
    for (size_t i = 0; i < registers->steps.count; i++) {
        const RegisterStep *step = &registers->steps.items[i];
        EACH_BIT (r, step->returns_through & registers_lacking(facts[i]))
            warn_of_registers(warnings, WARNING_UNRESTORED_REGISTER, step, register_bit(r),
                              "the routine returns without restoring R%u, which a call has changed", r);
    }
    free(facts);
}
