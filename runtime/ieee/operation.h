/*
 * operation.h - what binary and decimal floating-point instructions share: the FPC, operands and IEEE exceptions.
 *
 * A row's set gives the radix. An instruction begins an IeeeOperation, computes a Number, and delivers it; every
 * exception is noted in the operation on the way and becomes a flag or a data exception only then.
 */
#ifndef RUNTIME_IEEE_OPERATION_H
#define RUNTIME_IEEE_OPERATION_H

#include "runtime/routines.h"
#include "support/number/number.h"

enum {
    FPC_MASKS_SHIFT = 24,
    FPC_FLAGS_SHIFT = 16,
    FPC_DXC_SHIFT = 8,
    FPC_DFP_MODE_SHIFT = 4,
    FPC_MODE_BITS = 7,
};

/* In the M4 field of conversions and roundings. */
typedef enum IeeeControl {
    CONTROL_KEEP_SPECIALS = 8, /* DFP: a signaling NaN and the digits of an infinity pass unchanged */
    CONTROL_NO_INEXACT = 4,
    CONTROL_QUANTUM = 1, /* DFP: the quantum exception is recognised */
} IeeeControl;

enum { CURRENT_ROUNDING = 0 };

typedef struct IeeeOperation {
    Machine *m;
    const Insn *insn;
    unsigned radix;
    Rounding rounding;
    unsigned controls; /* IeeeControl */
    int preferred;     /* the exponent that avoids the quantum exception */
    bool sets_cc;      /* from the result that is delivered */
} IeeeOperation;

static inline unsigned ieee_radix(const Insn *insn)
{
    return insn_row(insn)->set == SET_DFP ? 10 : 2;
}

static inline const NumberFormat *ieee_format(const Insn *insn, unsigned size)
{
    return number_format(ieee_radix(insn), size);
}

/* The rounding mode that an instruction's mask chooses. A specification exception if there is none. */
RoundingMode ieee_rounding_mode(Machine *m, unsigned radix, unsigned mask);

IeeeOperation ieee_begin(Machine *m, const Insn *insn, unsigned rounding_mask);
/* For the instructions with a rounding mask in M3 and controls in M4. */
IeeeOperation ieee_begin_controlled(Machine *m, const Insn *insn);
/* For the instructions with a rounding mask in M4, if any; DFP masks from 1 to 7 ask for the quantum exception. */
IeeeOperation ieee_begin_arithmetic(Machine *m, const Insn *insn);

/* A specification exception unless the register can hold that size. Reading and writing check this too. */
void ieee_require_register(Machine *m, unsigned r, unsigned size);
Uint128 ieee_read_bits(Machine *m, unsigned r, unsigned size);
void ieee_write_bits(Machine *m, unsigned r, unsigned size, Uint128 bits);
Number ieee_read(Machine *m, unsigned r, const NumberFormat *format);
void ieee_write(Machine *m, unsigned r, const NumberFormat *format, Number n);
/* From storage or R2, in the row's second size. The first operand's register is checked before it is fetched. */
Number ieee_second_operand(Machine *m, const Insn *insn);

/* 0 for zero, 1 for a negative number, 2 for a positive one, 3 for a NaN. */
uint8_t ieee_sign_cc(Number n);

/* Notes an invalid operation, and returns the default NaN. */
Number ieee_invalid(IeeeOperation *op);
/* Makes a signaling NaN quiet, which is an invalid operation. Anything else passes. */
Number ieee_quieted(IeeeOperation *op, Number n);
/* The result when an operand is a NaN: the first signaling one, else the first quiet one. */
Number ieee_choose_nan(IeeeOperation *op, Number first, Number second);

/* Whether a trapped overflow or underflow has left the result out of range. */
bool ieee_needs_scaling(const IeeeOperation *op);
/* How far arithmetic moves the exponent of such a result. */
int ieee_scale(const NumberFormat *format);
/* The result, brought back into range by that much if it needs scaling. */
Number ieee_scaled(const IeeeOperation *op, Number result, int scale);
/* Notes the quantum exception, if the operation asks for it and the result is not as preferred. */
void ieee_check_quantum(IeeeOperation *op, Number result);

/* The DXC of a trap that suppresses the instruction, or 0. */
unsigned ieee_suppressing_dxc(const IeeeOperation *op);
/* Sets the flags of a completed instruction, and returns the DXC of its trap, or 0. */
unsigned ieee_set_flags(const IeeeOperation *op);
/* Before the first change: takes the trap that suppresses the instruction, if there is one. */
void ieee_may_suppress(const IeeeOperation *op);
/* After the last change: sets flags, and takes the trap that follows completion, if there is one. */
void ieee_complete(const IeeeOperation *op);

/* Ends an instruction by putting a result that fits the format into R1. */
void ieee_deliver_rounded(IeeeOperation *op, const NumberFormat *format, Number result);
/* The same for an unrounded result in the row's first size. */
void ieee_deliver(IeeeOperation *op, Number result);

#endif
