/*
 * lifter.h - turns the instructions of one span into statements, and follows what is known of the values meanwhile.
 *
 * The same code serves twice. While the values are still being worked out, the statements are thrown away, and only
 * the values are passed on to the spans that follow. Once those are settled, the statements are kept, and whatever
 * contradicts an assumption is noted for the next round.
 */
#ifndef DECOMPILER_RECOVER_LIFTER_H
#define DECOMPILER_RECOVER_LIFTER_H

#include "decompiler/ir/conditions.h"
#include "decompiler/recover/recovery_state.h"

typedef struct Lifter {
    ProcedureRecovery *recovery;
    const IrBuilder *b;
    RecoveredProcedure *procedure;
    const CodeSpan *span;
    bool is_final; /* The values are settled. */
    KnownValues values;
    BasicBlock *block; /* Statements are added to this. It is null once the span has been ended. */

    const FlowNode *node;
    uint32_t next;             /* The instructions before this address have been dealt with. */
    Insn insn;                 /* For an EXECUTE this is the target, with the address and the length of the EXECUTE. */
    const IrExpr *second_byte; /* If this is set, it gives the instruction's second byte when the program runs. */
    const IrExpr *fourth_byte; /* This does the same for the last byte of its displacement. */
} Lifter;

void lift_span(ProcedureRecovery *recovery, CodeSpan *span, const IrBuilder *b, bool is_final);

/* Merges the values with which a procedure is entered, and queues its head if that is news. */
void lift_enter(ProcedureRecovery *recovery, RecoveredProcedure *procedure, const KnownValue values[NO_REGISTER]);
/* Enters a procedure as the interpreter would, with the bases that the flow graph suggests. */
void lift_enter_from_outside(ProcedureRecovery *recovery, RecoveredProcedure *procedure);

/* lift_values.c has the next group. A location whose value is known is read as a constant. */
const IrExpr *lift_read(const Lifter *l, unsigned location);
/* Reads a register of which only the bits of an address matter. */
const IrExpr *lift_read_address(const Lifter *l, unsigned r);
KnownValue lift_evaluate(const Lifter *l, const IrExpr *e);
void lift_assign(Lifter *l, unsigned location, const IrExpr *value);
/* Adds a statement that is there for its effect. `target` is a location, IR_SHARED or null. */
IrStatement *lift_effect(Lifter *l, const IrExpr *target, const IrExpr *value, SharedUse shared);
/* Computes a value now, into a temporary location, and returns an expression for it. */
const IrExpr *lift_hold(Lifter *l, unsigned temporary, const IrExpr *value);
/* Returns a model for ir_call_with(), at the place of the present instruction. */
IrExpr lift_call(const Lifter *l, const char *name, IrValueType type, unsigned traits);
const IrExpr *lift_shared(const Lifter *l, IrValueType type, const char *format, unsigned number);

enum { LONGEST_FIELD = 256 };

/* An operand address as an instruction has it. */
typedef struct OperandFields {
    unsigned base, index;
    int64_t displacement;
} OperandFields;

static inline OperandFields first_operand_of(const Insn *insn)
{
    return (OperandFields){.base = insn->b1, .displacement = insn->d1};
}

static inline OperandFields second_operand_of(const Insn *insn)
{
    return (OperandFields){.base = insn->b2, .index = insn->x2, .displacement = insn->d2};
}

/* lift_storage.c has the next group. The address has not been wrapped. */
const IrExpr *lift_address(const Lifter *l, OperandFields operand);
typedef enum FieldAccess { FIELD_IS_READ, FIELD_IS_STORED } FieldAccess;
const IrExpr *lift_field(Lifter *l, OperandFields operand, const IrExpr *length, FieldAccess access);
/* Returns the traits of an access to a field. */
unsigned lift_access_traits(const Lifter *l, const IrExpr *field);
const IrExpr *lift_load(Lifter *l, OperandFields operand, unsigned length, bool is_signed);
void lift_store(Lifter *l, OperandFields operand, unsigned length, const IrExpr *value);
/* Returns the slot that stands for the word at an operand address, or 0 if none does. */
unsigned lift_slot(Lifter *l, OperandFields operand);
void lift_note_store(Lifter *l, uint32_t address, uint32_t length, bool only_switches);

/* Each of these returns false, and has added nothing, if it cannot translate the instruction. */
bool lift_steps(Lifter *l);
bool lift_routine(Lifter *l);
bool lift_on_shared_registers(Lifter *l);
bool lift_branch(Lifter *l);
bool lift_service(Lifter *l);
bool lift_record_transfer(Lifter *l);

/* lift_edges.c has the next group. Each function that returns a block passes the present values on to it. */
BasicBlock *lift_block_for(Lifter *l, uint32_t address);
/* Returns a new block, which belongs to the procedure if the statements are to be kept. */
BasicBlock *lift_new_block(Lifter *l);
/* Returns a block that leaves the procedure by returning `where`, with all the registers shared. */
BasicBlock *lift_leaving(Lifter *l, const IrExpr *where, const char *note);
BasicBlock *lift_returning(Lifter *l);
void lift_note_direct_call(Lifter *l, const RecoveredProcedure *callee);
void lift_end(Lifter *l, IrEnd ending, const IrExpr *value, uint32_t successor_count);
void lift_goto(Lifter *l, BasicBlock *target);
void lift_if(Lifter *l, const IrExpr *condition, BasicBlock *if_true, BasicBlock *if_false);
/* Adds a statement after which any code may have run, and goes on where the program is likely to come back. */
IrStatement *lift_wait(Lifter *l, const IrExpr *call, Locations unread, IrProcedure *callee);
/* Has the interpreter run the instruction. Without a reason it is a call of the system, and no fallback. */
void lift_interpreted(Lifter *l, const char *reason);
/* Leaves the procedure for the interpreter, at the present instruction, if a condition holds. */
void lift_interpreted_if(Lifter *l, const IrExpr *condition, const char *note);
const IrExpr *lift_offset(const Lifter *l, uint32_t address);

#endif
