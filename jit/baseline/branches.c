/* Writes the STEPS rows that branch. */
#include "jit/baseline/writer.h"

static Condition compare(Writer *w, const Row *row)
{
    Fold fold;
    fold_branch(row->operation == OP_compare_branch ? CC_COMPARE : CC_COMPARE_LOGICAL, w->insn->m3, &fold);
    load_place(w, row->first, RAX);
    load_place(w, row->second, RCX);
    x86_arithmetic(&w->x, X_COMPARE, row->width, RAX, in_register(RCX));
    return condition_of(fold.relation, fold.is_signed);
}

static void save_link(Writer *w, bool with_status)
{
    X86 *x = &w->x;
    const Insn *insn = w->insn;
    uint32_t next = insn->address + insn->length;
    if (w->region->amode != 24 || !with_status) {
        set_address(w, insn->r1, w->region->amode == 31 ? next | 0x80000000 : next);
        return;
    }
    cc_load(w, RAX);
    x86_shift_k(x, X_SHIFT_LEFT, 32, RAX, 4);
    x86_arithmetic(x, X_OR, 8, RAX, machine_member(IN_MACHINE(cpu.program_mask)));
    x86_shift_k(x, X_SHIFT_LEFT, 32, RAX, 24);
    x86_arithmetic_k(x, X_OR, 32, in_register(RAX), (int32_t)((uint32_t)insn->length << 29 | next));
    store_bits(w, RAX, gpr_home(insn->r1), 32);
    note_address(w, insn->r1, next);
}

/* Changes what the branch changes, and returns when it is taken. */
static Condition decide(Writer *w, bool cc_in_dl)
{
    const Insn *insn = w->insn;
    const Row *row = insn_row(insn);
    w->known.which &= (Registers)~insn_gprs_written(insn);
    switch (row->operation) {
    case OP_branch_on_condition:
        return !insn_is_branch(insn) ? IF_NEVER : insn->m1 == 15 ? IF_ALWAYS : cc_test(w, insn->m1, cc_in_dl);
    case OP_branch_on_count:
        x86_op(&w->x, X_DECREMENT, row->width, 0, place_home(w, row->result));
        return IF_UNEQUAL;
    case OP_branch_index_high:
    case OP_branch_index_low:
        load_place(w, row->first, RAX);
        x86_arithmetic(&w->x, X_ADD, row->width, RAX, place_home(w, row->second));
        x86_arithmetic(&w->x, X_COMPARE, row->width, RAX, gpr_home(insn->r3 | 1U));
        store_bits(w, RAX, place_home(w, row->result), row->width);
        return row->operation == OP_branch_index_high ? IF_GREATER : IF_NOT_GREATER;
    case OP_compare_branch:
    case OP_compare_logical_branch:
        return compare(w, row);
    default:
        save_link(w, row->operation == OP_branch_and_link);
        return IF_ALWAYS;
    }
}

void write_branch(Writer *w, bool cc_in_dl)
{
    const Insn *insn = w->insn;
    if (!insn_is_branch(insn)) {
        decide(w, cc_in_dl);
        return;
    }
    Address target = insn->has_address ? second_address(w, RDI) : form_address(w, insn->r2, 0, 0, RDI);
    jump_if(w, decide(w, cc_in_dl), target);
}
