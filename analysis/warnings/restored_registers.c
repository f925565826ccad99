/* This check concerns routines of the standard linkage, which must give R2 to R13 back as they got them. */
#include "analysis/transfer.h"
#include "analysis/warnings/checks.h"
#include "frontend/conventions.h"

enum {
    /* The standard linkage keeps R14, R15 and R0 to R12 from this offset of the caller's save area on. */
    SAVED_REGISTERS_OFFSET = 12,
    PRESERVED_GPRS = ALL_REGISTERS & ~VOLATILE_GPRS,
    /*
     * The fact about a register is that it may hold what it held when the routine began. This further fact is that the
     * routine may be one with a linkage of its own, such as an internal subroutine or an exit, which promises nothing.
     */
    FACT_OWN_LINKAGE = 1 << 16,
};

/* Returns whether a step is the STM 14,12,12(13) or the LM 14,12,12(13) of the standard linkage, or a part of one. */
static bool uses_save_area(const Insn *insn, WordTransfer transfer)
{
    int64_t first = transfer.size == SIZE_WORD ? SAVED_REGISTERS_OFFSET : SIZE_DOUBLEWORD;
    int64_t slot = (insn->r1 + 16 - GPR_RETURN_ADDRESS) % 16;
    bool has_several = transfer.registers != register_bit(insn->r1);
    return insn->b2 == GPR_SAVE_AREA && insn->d2 == first + slot * transfer.size && has_several &&
           (transfer.registers & PRESERVED_GPRS);
}

/* Returns whether a step is an L 13,4(,13), or an L 13,SAVE+4 while R13 points at SAVE. */
static bool follows_back_chain(const RegisterStep *step)
{
    enum { BACK_CHAIN_OFFSET = 4 };
    const Insn *insn = &step->insn;
    if (insn->id != INSN_L || insn->r1 != GPR_SAVE_AREA)
        return false;
    if (insn_bases(insn) == register_bit(GPR_SAVE_AREA))
        return insn->d2 == BACK_CHAIN_OFFSET;
    AbstractValue field = register_state_target(&step->node->state, insn);
    AbstractValue area = step->node->state.registers[GPR_SAVE_AREA];
    return field.kind == HOLDS_ADDRESS && area.kind == HOLDS_ADDRESS && field.value == area.value + BACK_CHAIN_OFFSET;
}

typedef struct KeptContext {
    const SavedRegisters *saved;
    bool may_be_main_program;
} KeptContext;

/*
 * Returns whether an address begins a section of a source, which is then taken for a subroutine of the standard
 * linkage. Without source, it may as well belong to a compiler's library, which has rules of its own.
 */
static bool begins_subroutine(const ModuleImage *image, uint32_t address)
{
    const ImageSection *section = image_section_at(image, address);
    return section && section->lines && section->address == address;
}

/* Returns whether a step is a BALR 14,15 or its like, to such a subroutine. */
static bool calls_subroutine(const FlowGraph *flow, const RegisterStep *step)
{
    return step->insn.r1 == GPR_RETURN_ADDRESS && step->node->target_count == 1 &&
           begins_subroutine(flow->image, flow->targets.items[step->node->first_target]);
}

static RegisterFacts enter_kept(const void *context, const RegisterStep *step)
{
    const KeptContext *kept = context;
    /* The system needs no register back from a main program, so many save none. */
    if (step->entrance == ENTRANCE_MAIN)
        return kept->may_be_main_program ? ALL_REGISTERS | FACT_OWN_LINKAGE : ALL_REGISTERS;
    if (begins_subroutine(kept->saved->flow->image, step->insn.address))
        return ALL_REGISTERS;
    Registers changed = step->entrance == ENTRANCE_EXIT ? kept->saved->set_for_own_use & PRESERVED_GPRS : 0;
    return (Registers)~changed | FACT_OWN_LINKAGE;
}

static RegisterFacts pass_kept(const void *context, const RegisterStep *step, StepEdge edge, RegisterFacts before)
{
    const KeptContext *kept = context;
    const Insn *insn = &step->insn;
    if (edge == EDGE_INTO_CALL)
        return calls_subroutine(kept->saved->flow, step) ? ALL_REGISTERS : ALL_REGISTERS | FACT_OWN_LINKAGE;
    WordTransfer transfer = word_transfer_of(insn);
    if (uses_save_area(insn, transfer) && transfer.stores)
        return ALL_REGISTERS;
    /* A service may change R14, but most leave it alone. */
    if (insn->id == INSN_SVC)
        return before;
    if (insn->id == INSN_EREG || insn->id == INSN_EREGG)
        return before | step->use.written;
    Registers replaced = step->use.set & step->use.written;
    RegisterFacts after = (before & ~(RegisterFacts)replaced) | saved_registers_restored_by(kept->saved, step);
    /* An exit such as EODAD shows by these that it has come to the end of the routine around it. */
    if (uses_save_area(insn, transfer) || follows_back_chain(step))
        after &= ~(RegisterFacts)FACT_OWN_LINKAGE;
    return after;
}

/*
 * R13 comes back from the chain of save areas, so its load need not look like its store. It is therefore followed by
 * itself, with the fact that a register may hold the address of the caller's save area.
 */
static RegisterFacts pass_save_area(const void *context, const RegisterStep *step, StepEdge edge, RegisterFacts before)
{
    (void)context;
    const Insn *insn = &step->insn;
    WordTransfer transfer = word_transfer_of(insn);
    if (edge == EDGE_INTO_CALL || (transfer.stores && uses_save_area(insn, transfer)))
        return ALL_REGISTERS;
    if (edge == EDGE_AFTER_CALL)
        return before | step->set_by_callee;
    TransferKind kind = transfer_of(insn).kind;
    RegisterFacts without_results = before & ~(RegisterFacts)(step->use.set & step->use.written);
    if (kind == TRANSFER_COPY)
        return before & register_bit(insn->r2) ? before | register_bit(insn->r1) : without_results;
    bool makes_new_address =
        kind == TRANSFER_LINK || insn->id == INSN_SVC || insn->id == INSN_PC ||
        (kind == TRANSFER_ADDRESS && register_state_target(&step->node->state, insn).kind == HOLDS_ADDRESS);
    return makes_new_address ? without_results : before | step->use.set | step->use.written;
}

/* Returns a text such as "R2 to R5, R7 and R12", which the caller frees. */
static char *list_registers(Registers registers)
{
    char *text = alloc_string("");
    for (unsigned rest = registers; rest;) {
        unsigned first = (unsigned)__builtin_ctz(rest), count = (unsigned)__builtin_ctz(~(rest >> first));
        if (count == 2)
            count = 1;
        rest &= ~((1U << (first + count)) - 1);
        const char *separator = rest ? ", " : " and ";
        char *longer = count == 1
                           ? alloc_format("%s%sR%u", text, *text ? separator : "", first)
                           : alloc_format("%s%sR%u to R%u", text, *text ? separator : "", first, first + count - 1);
        free(text);
        text = longer;
    }
    return text;
}

/* A module that asks nothing of the system can only be a subroutine. Any other may be a main program. */
static bool may_be_main_program(const RegisterFlow *registers)
{
    VEC_EACH (step, &registers->steps) {
        bool calls_service = insn_row(&step->insn)->effects == ANYTHING && !insn_is_execute(&step->insn);
        if (calls_service || step->node->kind == FLOW_TO_SYSTEM || step->node->kind == FLOW_UNRESOLVED)
            return true;
    }
    return false;
}

void check_restored_registers(const RegisterFlow *registers, const SavedRegisters *saved, CodeWarnings *warnings)
{
    const KeptContext context = {.saved = saved, .may_be_main_program = may_be_main_program(registers)};
    const FactProblem problem = {.context = &context, .enter = enter_kept, .pass = pass_kept};
    RegisterFacts *facts = register_flow_solve(registers, &problem);
    const FactProblem of_save_area = {.context = &context, .enter = enter_kept, .pass = pass_save_area};
    RegisterFacts *save_area_facts = register_flow_solve(registers, &of_save_area);
    FirstReports reports = first_reports_begin(registers->flow->image);
    for (size_t i = 0; i < registers->steps.count; i++) {
        const RegisterStep *step = &registers->steps.items[i];
        if (step->returns_through != register_bit(GPR_RETURN_ADDRESS))
            continue;
        Registers save_area = register_bit(GPR_SAVE_AREA);
        Registers changed =
            (registers_lacking(facts[i]) & (Registers)~save_area) | (registers_lacking(save_area_facts[i]) & save_area);
        /* With another address in R14, the branch is not the routine's return. */
        if (facts[i] & FACT_OWN_LINKAGE || changed & register_bit(GPR_RETURN_ADDRESS) || !(changed & PRESERVED_GPRS))
            continue;
        if (!first_reports_take(&reports, step, changed & PRESERVED_GPRS))
            continue;
        char *list = list_registers(changed & PRESERVED_GPRS);
        warn_of_registers(warnings, WARNING_UNRESTORED_REGISTER, step, changed & PRESERVED_GPRS,
                          "the routine returns without restoring %s", list);
        free(list);
    }
    first_reports_end(&reports);
    free(save_area_facts);
    free(facts);
}
