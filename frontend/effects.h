/*
 * effects.h - what an instruction may read, change and do, as far as its row and its fields tell.
 */
#ifndef FRONTEND_EFFECTS_H
#define FRONTEND_EFFECTS_H

#include "frontend/insn.h"

/* A set of general registers, with register n in bit n. */
typedef uint16_t Registers;

/* Where both kinds are numbered together, the floating-point registers come from FPR_0. */
enum { ALL_REGISTERS = 0xFFFF, FPR_0 = 16 };

static inline Registers register_bit(unsigned r)
{
    return (Registers)(1U << r);
}

/* A combination of Effect, for steps too. JUMPS is left out for a branch that can never be taken. */
unsigned insn_effects(const Insn *insn);

/* The register of a place that is in one; of a pair, the even one. */
unsigned place_register(const Insn *insn, PlaceId place);

/* The place of a STEPS row that is in storage, if it has one, and whether the result goes there. */
Place storage_place(const Row *row, bool *stores);

/* The general registers that it may change. */
Registers insn_gprs_written(const Insn *insn);

/* The base registers of its addresses. An index register counts when it stands alone. */
Registers insn_bases(const Insn *insn);

/* Registers r1 through r3, wrapping from 15 to 0. */
Registers insn_register_range(const Insn *insn);

/* Whether the instruction that follows can come next, other than by a return from a call. */
bool insn_falls_through(const Insn *insn);

/* Whether it branches and leaves a return address. */
bool insn_is_call(const Insn *insn);

/* Whether it is one of the branches that are made of steps, and can be taken. */
bool insn_is_branch(const Insn *insn);

#endif
