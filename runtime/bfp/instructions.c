/* The instructions that binary floating point does not share with decimal. */
#include "runtime/bfp/finite.h"
#include "runtime/ieee/operation.h"

/* Loads the second operand with the given sign, without looking at the rest of it. */
static void load_with_sign(Machine *m, const Insn *insn, bool negative)
{
    unsigned size = insn->size1;
    Uint128 sign = (Uint128)1 << (8 * size - 1), bits = ieee_read_bits(m, insn->r2, size);
    bits = negative ? bits | sign : bits & ~sign;
    ieee_write_bits(m, insn->r1, size, bits);
    if (insn_row(insn)->effects & SETS_CC)
        m->cpu.cc = ieee_sign_cc(number_decode(ieee_format(insn, size), bits));
}

void exec_bfp_load_positive(Machine *m, const Insn *insn)
{
    load_with_sign(m, insn, false);
}

void exec_bfp_load_negative(Machine *m, const Insn *insn)
{
    load_with_sign(m, insn, true);
}

void exec_bfp_load_complement(Machine *m, const Insn *insn)
{
    load_with_sign(m, insn, !(m->cpu.fpr[insn->r2] >> 63));
}

void exec_bfp_copy_sign(Machine *m, const Insn *insn)
{
    load_with_sign(m, insn, m->cpu.fpr[insn->r3] >> 63);
}

void exec_bfp_square_root(Machine *m, const Insn *insn)
{
    IeeeOperation op = ieee_begin(m, insn, CURRENT_ROUNDING);
    Number n = ieee_quieted(&op, ieee_second_operand(m, insn));
    if (ieee_sign_cc(n) == 1)
        n = ieee_invalid(&op);
    else if (n.kind == NUMBER_FINITE && n.coefficient)
        n = bfp_root(n, ieee_format(insn, insn->size1)->digits);
    ieee_deliver(&op, n);
}

typedef struct Division {
    Number quotient, remainder;
    bool partial; /* the quotient is too long to be exact, and the remainder is to be divided again */
    bool scaled;  /* the quotient overflowed, or is a NaN */
} Division;

static Division divide_finite(const NumberFormat *format, Number a, Number b, RoundingMode mode)
{
    Division result = {.quotient = bfp_quotient(a, b, format->digits)};
    Rounding rounding = {.mode = mode};
    if (result.quotient.exponent + bit_length(result.quotient.coefficient) <= format->digits) {
        result.quotient = number_round_at(&rounding, 2, result.quotient, 0);
    } else {
        rounding.mode = ROUND_TOWARD_ZERO;
        result.quotient = number_round_digits(&rounding, 2, result.quotient, format->digits);
        result.partial = rounding.raised;
    }
    b.negative = !b.negative;
    result.remainder = bfp_sum(a, bfp_product(result.quotient, b));
    if (!result.remainder.coefficient)
        result.remainder.negative = a.negative;
    result.quotient = number_round_digits(&rounding, 2, result.quotient, format->digits);
    result.scaled = result.quotient.exponent > format->max_exponent;
    if (result.scaled)
        result.quotient.exponent -= ieee_scale(format);
    return result;
}

void exec_bfp_divide_to_integer(Machine *m, const Insn *insn)
{
    require(m, insn->r1 != insn->r2 && insn->r1 != insn->r3 && insn->r2 != insn->r3);
    RoundingMode quotient_mode = ieee_rounding_mode(m, 2, insn->m4);
    IeeeOperation op = ieee_begin(m, insn, CURRENT_ROUNDING);
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number a = ieee_read(m, insn->r1, format), b = ieee_second_operand(m, insn);

    Division result = {.quotient = {.negative = a.negative != b.negative}, .remainder = a};
    bool has_nan = number_is_nan(a) || number_is_nan(b);
    if (has_nan || a.kind == NUMBER_INFINITE || number_is_zero(b)) {
        result.quotient = result.remainder = has_nan ? ieee_choose_nan(&op, a, b) : ieee_invalid(&op);
        result.scaled = true;
    } else if (b.kind == NUMBER_FINITE) {
        result = divide_finite(format, a, b, quotient_mode);
    }
    ieee_may_suppress(&op);
    ieee_write(m, insn->r3, format, result.quotient);
    m->cpu.cc = (uint8_t)(2 * result.partial + result.scaled);
    op.sets_cc = false;
    ieee_deliver(&op, result.remainder);
}

/* No IEEE exception is recognised, here or in the other direction; condition code 3 says that the value was lost. */
void exec_bfp_to_hfp(Machine *m, const Insn *insn)
{
    const NumberFormat *format = number_format(16, insn->size1);
    Number source = ieee_second_operand(m, insn), result = number_largest(format, source.negative);
    Rounding rounding = {.mode = ROUND_TOWARD_ZERO};
    if (source.kind == NUMBER_FINITE)
        result = number_round(&rounding, format, number_convert(source, 2, 16));
    if (number_is_tiny(format, result))
        result.coefficient = 0;
    result.negative &= !number_is_nan(source);
    ieee_write(m, insn->r1, format, result);
    m->cpu.cc = source.kind != NUMBER_FINITE || rounding.raised & IEEE_OVERFLOW ? 3 : ieee_sign_cc(source);
}

void exec_hfp_to_bfp(Machine *m, const Insn *insn)
{
    Rounding rounding = {.mode = insn->m3 ? ieee_rounding_mode(m, 2, insn->m3) : ROUND_TOWARD_ZERO};
    require(m, rounding.mode != ROUND_FOR_SHORTER);
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number source = ieee_read(m, insn->r2, number_format(16, insn->size2));
    ieee_write(m, insn->r1, format, number_round(&rounding, format, number_convert(source, 16, 2)));
    m->cpu.cc = rounding.raised & IEEE_OVERFLOW ? 3 : ieee_sign_cc(source);
}
