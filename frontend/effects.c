#include "frontend/effects.h"

static bool is_link(const Insn *insn)
{
    OperationId operation = insn_row(insn)->operation;
    return operation == OP_branch_and_link || operation == OP_branch_and_save;
}

bool insn_is_branch(const Insn *insn)
{
    OperationId operation = insn_row(insn)->operation;
    if (!(operations[operation].effects & JUMPS) || (!insn->has_address && !insn->r2))
        return false;
    return operation != OP_branch_on_condition || insn->m1;
}

bool insn_is_call(const Insn *insn)
{
    return is_link(insn) ? insn_is_branch(insn) : insn->id == INSN_BASSM && insn->r2;
}

bool insn_falls_through(const Insn *insn)
{
    if (insn->id == INSN_UNASSIGNED || insn_is_call(insn) || (insn->id == INSN_BSM && insn->r2))
        return false;
    return !(insn_row(insn)->operation == OP_branch_on_condition && insn->m1 == 15 && insn_is_branch(insn));
}

static unsigned result_effects(Home home)
{
    switch (home) {
    case HOME_STORAGE:
        return STORES;
    case HOME_FPR_1:
        return SETS_FPR;
    case HOME_NOWHERE:
        return NO_EFFECTS;
    default:
        return SETS_R1;
    }
}

unsigned insn_effects(const Insn *insn)
{
    const Row *row = insn_row(insn);
    if (row->operation == OP_routine)
        return row->effects;
    const Operation *operation = &operations[row->operation];
    unsigned effects = operation->effects | result_effects(places[row->result].home);
    if (operation->cc != CC_UNCHANGED)
        effects |= SETS_CC;
    if (!insn_is_branch(insn))
        effects &= ~(unsigned)JUMPS;
    if (row->operation == OP_branch_on_condition && (insn->m1 == 15 || !(effects & JUMPS)))
        effects &= ~(unsigned)READS_CC;
    return effects;
}

unsigned place_register(const Insn *insn, PlaceId place)
{
    switch (places[place].home) {
    case HOME_GPR_2:
        return insn->r2;
    case HOME_GPR_3:
        return insn->r3;
    case HOME_GPR_ODD:
        return insn->r1 | 1U;
    case HOME_GPR_PAIR:
        return insn->r1 & 14U;
    case HOME_FPR_1:
        return FPR_0 + insn->r1;
    case HOME_FPR_2:
        return FPR_0 + insn->r2;
    default:
        return insn->r1;
    }
}

Place storage_place(const Row *row, bool *stores)
{
    *stores = places[row->result].home == HOME_STORAGE;
    return places[*stores ? row->result : places[row->first].home == HOME_STORAGE ? row->first : row->second];
}

Registers insn_register_range(const Insn *insn)
{
    unsigned span = ((2U << ((insn->r3 - insn->r1) & 15)) - 1) << insn->r1;
    return (Registers)(span | span >> 16);
}

static unsigned pair_of(unsigned r)
{
    return 3U << (r & 14);
}

Registers insn_gprs_written(const Insn *insn)
{
    const Row *row = insn_row(insn);
    if (row->operation != OP_routine) {
        Home home = places[row->result].home;
        return (Registers)(home == HOME_GPR_PAIR ? pair_of(insn->r1) : home == HOME_GPR_1 ? 1U << insn->r1 : 0);
    }
    unsigned written = row->effects & SETS_ANY_GPR ? ALL_REGISTERS : 0;
    written |= row->effects & SETS_R1 ? pair_of(insn->r1) : 0;
    written |= row->effects & SETS_R2 ? pair_of(insn->r2) : 0;
    written |= row->effects & SETS_R3 ? pair_of(insn->r3) : 0;
    written |= row->effects & SETS_R0_TO_R2 ? 7U : 0;
    written |= row->effects & SETS_RANGE ? insn_register_range(insn) : 0U;
    return (Registers)written;
}

Registers insn_bases(const Insn *insn)
{
    return (Registers)((1U << insn->b1 | 1U << (insn->b2 ? insn->b2 : insn->x2)) & ~1U);
}
