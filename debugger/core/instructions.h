/*
 * instructions.h - what can be guessed about instructions that are not running, for a disassembly.
 */
#ifndef DEBUGGER_CORE_INSTRUCTIONS_H
#define DEBUGGER_CORE_INSTRUCTIONS_H

#include "debugger/core/debuggee.h"
#include "frontend/operands.h"

/*
 * Returns the address that lies `count` instructions before another, or as many as can be told. Instructions differ in
 * length and data stand among them, so without source the answer is a guess.
 */
uint64_t debuggee_instructions_before(const Debuggee *debuggee, uint64_t address, unsigned count);

/* Gives the address of an operand. Returns false if its registers may hold something else when the instruction runs. */
bool debuggee_operand_address(const Debuggee *debuggee, const Insn *insn, const StorageOperand *operand,
                              uint64_t *address);

/* A CodeItem is one line of a disassembly. */
typedef struct CodeItem {
    uint32_t address, length;
    bool is_instruction; /* Otherwise it is data, or storage that the guest does not have. */
} CodeItem;

typedef VEC(CodeItem) CodeItems;

/*
 * Appends the items from `start` up to `end`, beyond which none reaches. A caller that knows where an instruction
 * begins ends one stretch there and starts another, so that the decoding is in step at that address.
 */
void debuggee_code_items(const Debuggee *debuggee, uint32_t start, uint32_t end, CodeItems *items);

/* No item has more bytes than this. */
enum { LONGEST_CODE_ITEM = 8 };

#endif
