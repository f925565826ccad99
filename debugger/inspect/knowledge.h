/*
 * knowledge.h - what can be told of the general registers without running the program: above all, which are bases.
 */
#ifndef DEBUGGER_INSPECT_KNOWLEDGE_H
#define DEBUGGER_INSPECT_KNOWLEDGE_H

#include "debugger/inspect/image.h"

typedef enum KnownKind {
    KNOWN_NOTHING,
    KNOWN_NUMBER,
    KNOWN_ADDRESS, /* relative to the module */
    KNOWN_INDEXED, /* such an address, plus something unknown */
    KNOWN_ENTRY,   /* one of the address constants in the table at `value` */
    KNOWN_RETURN,  /* the way back from the routine */
    KNOWN_SYSTEM,  /* an access method's routine */
} KnownKind;

typedef struct Known {
    KnownKind kind;
    uint32_t value;
} Known;

typedef struct Knowledge {
    Known registers[16];
} Knowledge;

/* Keeps only what both agree on. Returns whether that has changed `into`. */
bool knowledge_merge(Knowledge *into, const Knowledge *other);

Known knowledge_address(const Knowledge *knowledge, unsigned base, unsigned index, int64_t displacement);
/* The address of the second operand or, in a format that has none, what its register holds. */
Known knowledge_target(const Knowledge *knowledge, const Insn *insn);

/* Takes in what an instruction does to the registers. A link register then holds the next address. */
void knowledge_apply(Knowledge *knowledge, const Image *image, const Insn *insn);

#endif
