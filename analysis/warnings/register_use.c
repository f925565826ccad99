#include "analysis/warnings/register_use.h"

#include "frontend/conventions.h"
#include "support/bits.h"

/* In an address, 0 means no register. */
static Registers address_registers(const Insn *insn)
{
    return (register_bit(insn->b1) | register_bit(insn->b2) | register_bit(insn->x2)) & (Registers)~register_bit(0);
}

/* Returns whether both operands of a STEPS row are the same general register. */
static bool has_one_register_twice(const Insn *insn)
{
    const Row *row = insn_row(insn);
    return row->operation != OP_routine && table_places[row->first].home == HOME_GPR_1 &&
           table_places[row->second].home == HOME_GPR_2 && insn->r1 == insn->r2;
}

bool insn_clears_register(const Insn *insn)
{
    OperationId operation = insn_row(insn)->operation;
    bool cancels = operation == OP_subtract || operation == OP_subtract_logical || operation == OP_bit_xor;
    return cancels && has_one_register_twice(insn);
}

WordTransfer word_transfer_of(const Insn *insn)
{
    Registers one = register_bit(insn->r1), range = insn_register_range(insn);
    switch (insn->id) {
    case INSN_L:
    case INSN_LY:
    case INSN_ICM:
        return (WordTransfer){.registers = one, .size = SIZE_WORD};
    case INSN_LM:
    case INSN_LMY:
        return (WordTransfer){.registers = range, .size = SIZE_WORD};
    case INSN_LG:
        return (WordTransfer){.registers = one, .size = SIZE_DOUBLEWORD};
    case INSN_LMG:
        return (WordTransfer){.registers = range, .size = SIZE_DOUBLEWORD};
    case INSN_ST:
    case INSN_STY:
        return (WordTransfer){.registers = one, .size = SIZE_WORD, .stores = true};
    case INSN_STM:
    case INSN_STMY:
    case INSN_STMH:
        return (WordTransfer){.registers = range, .size = SIZE_WORD, .stores = true};
    case INSN_STG:
        return (WordTransfer){.registers = one, .size = SIZE_DOUBLEWORD, .stores = true};
    case INSN_STMG:
        return (WordTransfer){.registers = range, .size = SIZE_DOUBLEWORD, .stores = true};
    default:
        return (WordTransfer){0};
    }
}

/* The row of such an instruction allows it to read and change everything, so only convention can tell more. */
static RegisterUse use_by_convention(const Insn *insn)
{
    RegisterUse use = {.needed = address_registers(insn)};
    if (insn->id == INSN_SVC || insn->id == INSN_PC)
        use.set = VOLATILE_GPRS;
    else if (insn->id == INSN_XDECI || insn->id == INSN_XHEXI)
        use.set = register_bit(insn->r1) | register_bit(GPR_PARAMETER_LIST);
    else if (insn->id == INSN_XDECO || insn->id == INSN_XHEXO || (insn_is_execute(insn) && insn->r1 != 0))
        use.needed |= register_bit(insn->r1);
    use.written = use.set;
    return use;
}

/* Returns the registers that the machine reads for an instruction, but whose values a programmer often ignores. */
static Registers read_in_vain(const Insn *insn)
{
    const Row *row = insn_row(insn);
    /* CR 5,5 only sets the condition code. */
    if (has_one_register_twice(insn) && (insn_clears_register(insn) || !insn_gprs_written(insn)))
        return register_bit(insn->r1);
    /* LR 5,5 only fills a gap, and LLGTR 5,5 clears the high half as a precaution. */
    if (row->operation == OP_load && table_places[row->second].home == HOME_GPR_2 && insn->r1 == insn->r2)
        return register_bit(insn->r1);
    /* A shift of a pair fills one of its registers from the other, as SRDA 2,32 does before a division. */
    if (row->operation != OP_routine && table_places[row->first].home == HOME_GPR_PAIR) {
        if (row->operation == OP_shift_right || row->operation == OP_shift_right_signed)
            return register_bit(insn->r1 | 1U);
        if (row->operation == OP_shift_left || row->operation == OP_shift_left_signed)
            return register_bit(insn->r1 & ~1U);
    }
    /* An operand of length 0, with which these fill or test an area, needs no address. */
    if (insn->id == INSN_MVCL || insn->id == INSN_CLCL)
        return register_bit(insn->r2);
    if (insn->id == INSN_MVCLE || insn->id == INSN_CLCLE)
        return register_bit(insn->r3);
    /* These save registers, whatever those hold. */
    WordTransfer transfer = word_transfer_of(insn);
    if (transfer.stores && transfer.registers != register_bit(insn->r1))
        return ALL_REGISTERS;
    return insn->id == INSN_BAKR || insn->id == INSN_BSM || insn->id == INSN_PR ? ALL_REGISTERS : 0;
}

/* Returns whether the instruction may give r1 its value piece by piece, as ICM and NILF do. */
static bool builds_register_in_parts(const Insn *insn)
{
    OperationId operation = insn_row(insn)->operation;
    return insn->id == INSN_ICM || insn->id == INSN_ICMY || insn->id == INSN_ICMH ||
           (operation == OP_bit_and && table_places[insn_row(insn)->second].home == HOME_IMMEDIATE);
}

RegisterUse register_use_of(const Insn *insn)
{
    const Row *row = insn_row(insn);
    /* The rows of these say nothing of their registers. */
    if (insn->id == INSN_UNASSIGNED || row->set == SET_PRIVILEGED || row->set == SET_UNSUPPORTED)
        return (RegisterUse){.set = ALL_REGISTERS};
    if (row->effects == ANYTHING)
        return use_by_convention(insn);
    InsnAccess access = insn_access(insn);
    Registers ignored = builds_register_in_parts(insn) ? register_bit(insn->r1) : read_in_vain(insn);
    Registers needed = access.read.gprs & (Registers)(~ignored | address_registers(insn));
    return (RegisterUse){
        .needed = needed, .set = access.written.gprs & (Registers)~needed, .written = access.written.gprs};
}
