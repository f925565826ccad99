/*
 * x86.h - encodes the few forms of x86-64 instruction that baseline code is made of. Every x86-64 has them all.
 */
#ifndef JIT_BASELINE_X86_H
#define JIT_BASELINE_X86_H

#include <stdbool.h>

#include "support/vec.h"

/* Only the first three may be used as bytes. Vector registers go by their numbers. */
typedef enum HostRegister { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R12 = 12, R13, NO_INDEX = RSP } HostRegister;

/* A register, or storage at base + (index << scale) + displacement. */
typedef struct Location {
    bool in_memory;
    uint8_t base, index, scale;
    int32_t displacement;
} Location;

static inline Location in_register(HostRegister r)
{
    return (Location){.base = (uint8_t)r};
}

static inline Location at_sum(HostRegister base, HostRegister index, unsigned scale, int64_t displacement)
{
    return (Location){true, (uint8_t)base, (uint8_t)index, (uint8_t)scale, (int32_t)displacement};
}

static inline Location location_plus(Location location, unsigned bytes)
{
    location.displacement += (int32_t)bytes;
    return location;
}

/* The opcodes that take a register and a location. Some have a digit of their own, from bit 16, for the register. */
typedef enum Opcode {
    X_STORE_BYTE = 0x88,
    X_STORE = 0x89,
    X_LOAD_BYTE = 0x8A,
    X_LOAD = 0x8B,
    X_LOAD_U8 = 0x0FB6,
    X_LOAD_U16 = 0x0FB7,
    X_LOAD_S8 = 0x0FBE,
    X_LOAD_S16 = 0x0FBF,
    X_LOAD_S32 = 0x63,
    X_LOAD_VECTOR = 0x0F10,
    X_STORE_VECTOR = 0x0F11,
    X_LEA = 0x8D,
    X_TEST = 0x85,
    X_BIT_TEST = 0x0FA3,
    X_MULTIPLY = 0x0FAF,
    X_MOVE_IF = 0x0F40, /* plus a Condition */
    X_SET_IF = 0x0F90,  /* plus a Condition */
    X_INCREMENT = 0x000FF,
    X_DECREMENT = 0x100FF,
    X_CALL = 0x200FF,
    X_JUMP = 0x400FF,
    X_NEGATE = 0x300F7,
    X_DIVIDE = 0x700F7,
} Opcode;

typedef enum Arithmetic { X_ADD, X_OR, X_AND = 4, X_SUBTRACT, X_XOR, X_COMPARE } Arithmetic;
typedef enum Shift { X_ROTATE_LEFT, X_SHIFT_LEFT = 4, X_SHIFT_RIGHT, X_SHIFT_RIGHT_SIGNED = 7 } Shift;

/* Instructions that take no operand, as their bytes. */
typedef enum Bare { X_PUSH_RDI = 0x57, X_POP_RAX, X_POP_RDI = 0x5F, X_RETURN = 0xC3, X_WIDEN_RAX = 0x4899 } Bare;

typedef enum Condition {
    IF_OVERFLOW,
    IF_BELOW = 2,
    IF_NOT_BELOW,
    IF_EQUAL,
    IF_UNEQUAL,
    IF_NOT_ABOVE,
    IF_ABOVE,
    IF_NEGATIVE,
    IF_NOT_NEGATIVE,
    IF_LESS = 12,
    IF_NOT_LESS,
    IF_NOT_GREATER,
    IF_GREATER,
    IF_ALWAYS,
    IF_NEVER,
} Condition;

/* Code is written into these in any order, and they follow each other in the end. */
typedef enum Stretch { MAIN_ROAD, SIDE_ROADS, DEAD_ENDS, STRETCHES } Stretch;

/* A place in the code, which may be jumped to before it is set. */
typedef uint32_t Mark;

/* Bytes of the main road that may yet be left out. They hold no mark and no jump, and are numbered from 1. */
typedef uint32_t Part;
enum { NO_PART };

typedef struct Extent {
    uint32_t offset, length;
    bool omitted;
    uint32_t saved; /* bytes, up to its end */
} Extent;

typedef struct Spot {
    Stretch stretch;
    uint32_t offset;
    Part after;
} Spot;

typedef struct Jump {
    Spot end; /* of its instruction */
    Mark to;
    uint8_t short_opcode; /* if it can do without the part that `end` is after */
} Jump;

/* Start with zeros. */
typedef struct X86 {
    Stretch stretch;
    Bytes code[STRETCHES];
    VEC(Spot) marks;
    VEC(Jump) jumps;
    VEC(Extent) parts;
    bool flags_hold; /* for the caller to set: whatever may change the flags clears it, as a mark on the main road does
                      */
} X86;

/* `bits` is 8, 16, 32 or 64, except that an Opcode for bytes says so itself. */
void x86_op(X86 *x, Opcode opcode, unsigned bits, unsigned r, Location location);
void x86_bare(X86 *x, Bare instruction);
/* The register is the target. */
void x86_arithmetic(X86 *x, Arithmetic operation, unsigned bits, HostRegister r, Location location);
void x86_arithmetic_k(X86 *x, Arithmetic operation, unsigned bits, Location location, int32_t number);
void x86_shift_k(X86 *x, Shift shift, unsigned bits, HostRegister r, unsigned count);
void x86_shift_by_cl(X86 *x, Shift shift, unsigned bits, HostRegister r);
void x86_swap_bytes(X86 *x, unsigned bits, HostRegister r);
/* These two leave the flags alone. */
void x86_load_k(X86 *x, HostRegister r, uint64_t number);
void x86_store_k(X86 *x, unsigned bits, Location location, int32_t number);
/* The address of this very instruction. */
void x86_address_of_code(X86 *x, HostRegister r);

Mark x86_new_mark(X86 *x);
void x86_set_mark(X86 *x, Mark mark);
void x86_jump(X86 *x, Condition condition, Mark to);
void x86_call(X86 *x, Mark to);

Part x86_begin_part(X86 *x);
/* These two do nothing for NO_PART. */
void x86_end_part(X86 *x, Part part);
void x86_omit(X86 *x, Part part);

/* Puts the stretches together, with short jumps where those reach. Nothing more may be written. */
Bytes x86_finish(X86 *x);
/* Of a mark in the finished code. */
uint32_t x86_offset(const X86 *x, Mark mark);
void x86_free(X86 *x);

#endif
