/*
 * format.h - instruction formats as data, for the decoder, the disassembler and the assembler.
 */
#ifndef FRONTEND_FORMAT_H
#define FRONTEND_FORMAT_H

#include <stdbool.h>
#include <stdint.h>

enum { MOST_OPERANDS = 5 };

typedef enum FormatId {
#define FORMAT(name, ...) FORMAT_##name,
#include "frontend/formats.def"
#undef FORMAT
    FORMAT_COUNT
} FormatId;

/* Where the digits of an opcode, as the table writes it, lie in the instruction. */
typedef enum OpcodePlace {
    OPCODE_8,     /* 0x5A: the first byte */
    OPCODE_12,    /* 0xA7A: the first byte, then bits 12-15 */
    OPCODE_16,    /* 0xB222: the first two bytes */
    OPCODE_SPLIT, /* 0xE304: the first byte and the sixth */
} OpcodePlace;

typedef enum OperandKind {
    OPERAND_NONE,
    OPERAND_REGISTER,
    OPERAND_UNSIGNED, /* masks too */
    OPERAND_SIGNED,
    OPERAND_RELATIVE,          /* a signed number of halfwords from the instruction */
    OPERAND_BASED,             /* D(B) */
    OPERAND_INDEXED,           /* D(X,B) */
    OPERAND_SIZED,             /* D(L,B); the instruction holds L - 1 */
    OPERAND_SIZED_BY_REGISTER, /* D(R,B) */
} OperandKind;

/* A run of bits in an instruction, and the member of Insn that receives it. */
typedef struct Field {
    uint8_t start, bits;
    uint8_t member; /* offsetof */
} Field;

typedef struct Operand {
    OperandKind kind;
    bool optional; /* zero if it is left out */
    /* For an address, the displacement: 12 bits, or 20 signed ones held as the low 12 and then the high 8. */
    Field value;
    Field base;  /* of an address */
    Field inner; /* the X, L or R before the base */
} Operand;

typedef struct Format {
    uint8_t length;
    OpcodePlace opcode_place;
    Operand operands[MOST_OPERANDS]; /* OPERAND_NONE after the last */
} Format;

extern const Format formats[FORMAT_COUNT];

/* The mask of a field within an instruction that is held left-aligned in 48 bits. */
static inline uint64_t field_mask(Field field)
{
    return ((UINT64_C(1) << field.bits) - 1) << (48 - field.start - field.bits);
}

/* A value in the place of that field. */
static inline uint64_t field_bits(Field field, uint64_t value)
{
    return value << (48 - field.start - field.bits) & field_mask(field);
}

#endif
