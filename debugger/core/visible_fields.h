/*
 * visible_fields.h - the fields that matter at the current instruction: those of its source, and its own operands.
 */
#ifndef DEBUGGER_CORE_VISIBLE_FIELDS_H
#define DEBUGGER_CORE_VISIBLE_FIELDS_H

#include "debugger/core/record.h"

/*
 * Returns the labelled data in the control sections of the current instruction's source, in the order of their
 * addresses. A field's offset is its address in the listing. The caller frees the vector.
 */
DebugRecordFields debug_section_fields(const Debuggee *debuggee);

typedef struct DebugOperand {
    unsigned number;
    DebugValue value;  /* The storage has the type that the instruction needs, or else that of its field. */
    const char *field; /* The operand begins in the field of this name, or in none if it is null. */
    uint32_t offset;   /* It begins so many bytes into that field. */
    bool is_whole_field;
} DebugOperand;

typedef VEC(DebugOperand) DebugOperands;

/* Returns an instruction's storage operands by the debuggee's registers and USINGs. The caller frees the vector. */
DebugOperands debug_operands(const Debuggee *debuggee, const Insn *insn);

#endif
