/* ADD, SUBTRACT, MULTIPLY, DIVIDE and their fused forms: the rules for NaNs, infinities and zeros in either radix. */
#include "runtime/bfp/finite.h"
#include "runtime/dfp/finite.h"
#include "runtime/ieee/operation.h"

/* Neither operand is a NaN. */
typedef Number Arithmetic(IeeeOperation *op, Number a, Number b);

static Number infinity(bool negative)
{
    return (Number){.kind = NUMBER_INFINITE, .negative = negative};
}

static int precision(const IeeeOperation *op)
{
    return number_format(op->radix, op->insn->size1)->digits;
}

static Number add(IeeeOperation *op, Number a, Number b)
{
    if (a.kind == NUMBER_INFINITE)
        return b.kind == NUMBER_INFINITE && a.negative != b.negative ? ieee_invalid(op) : infinity(a.negative);
    if (b.kind == NUMBER_INFINITE)
        return infinity(b.negative);
    op->preferred = a.exponent < b.exponent ? a.exponent : b.exponent;
    Number sum = op->radix == 2 ? bfp_sum(a, b) : dfp_sum(a, b, precision(op));
    if (!sum.coefficient)
        sum.negative = a.negative == b.negative ? a.negative : op->rounding.mode == ROUND_FLOOR;
    return sum;
}

static Number subtract(IeeeOperation *op, Number a, Number b)
{
    b.negative = !b.negative;
    return add(op, a, b);
}

static Number multiply(IeeeOperation *op, Number a, Number b)
{
    if (a.kind == NUMBER_INFINITE || b.kind == NUMBER_INFINITE)
        return number_is_zero(a) || number_is_zero(b) ? ieee_invalid(op) : infinity(a.negative != b.negative);
    op->preferred = a.exponent + b.exponent;
    return op->radix == 2 ? bfp_product(a, b) : dfp_product(a, b, precision(op));
}

static Number divide(IeeeOperation *op, Number a, Number b)
{
    bool negative = a.negative != b.negative;
    if (a.kind == NUMBER_INFINITE)
        return b.kind == NUMBER_INFINITE ? ieee_invalid(op) : infinity(negative);
    if (b.kind == NUMBER_INFINITE) {
        op->preferred = number_format(op->radix, op->insn->size1)->min_exponent;
        return (Number){.exponent = op->preferred, .negative = negative};
    }
    if (!b.coefficient) {
        if (!a.coefficient)
            return ieee_invalid(op);
        op->rounding.raised |= IEEE_DIVISION_BY_ZERO;
        return infinity(negative);
    }
    op->preferred = a.exponent - b.exponent;
    return op->radix == 2 ? bfp_quotient(a, b, precision(op)) : dfp_quotient(a, b, precision(op));
}

/* BFP works on operands 1 and 2, DFP on 2 and 3. Both have the row's second size. */
ALWAYS_INLINE void calculate(Machine *m, const Insn *insn, Arithmetic *arithmetic)
{
    IeeeOperation op = ieee_begin_arithmetic(m, insn);
    Number second = ieee_second_operand(m, insn);
    Number other = ieee_read(m, op.radix == 2 ? insn->r1 : insn->r3, number_format(op.radix, insn->size2));
    Number a = op.radix == 2 ? other : second, b = op.radix == 2 ? second : other;
    ieee_deliver(&op, number_is_nan(a) || number_is_nan(b) ? ieee_choose_nan(&op, a, b) : arithmetic(&op, a, b));
}

FLATTEN void exec_ieee_add(Machine *m, const Insn *insn)
{
    calculate(m, insn, add);
}

FLATTEN void exec_ieee_subtract(Machine *m, const Insn *insn)
{
    calculate(m, insn, subtract);
}

FLATTEN void exec_ieee_multiply(Machine *m, const Insn *insn)
{
    calculate(m, insn, multiply);
}

FLATTEN void exec_ieee_divide(Machine *m, const Insn *insn)
{
    calculate(m, insn, divide);
}

static Number fused(IeeeOperation *op, Number a, Number b, Number c, Arithmetic *combine)
{
    if (number_is_nan(a) || number_is_nan(b))
        return ieee_choose_nan(op, a.kind >= b.kind ? a : b, c);
    Number product = multiply(op, a, b);
    if (number_is_nan(product)) /* infinity times zero, which goes before even a signaling addend */
        return product;
    return number_is_nan(c) ? ieee_quieted(op, c) : combine(op, product, c);
}

/* Operand 3 times operand 2, combined with operand 1 and rounded once. */
static void multiply_and(Machine *m, const Insn *insn, Arithmetic *combine)
{
    IeeeOperation op = ieee_begin(m, insn, CURRENT_ROUNDING);
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number second = ieee_second_operand(m, insn);
    ieee_deliver(&op, fused(&op, ieee_read(m, insn->r3, format), second, ieee_read(m, insn->r1, format), combine));
}

void exec_bfp_multiply_add(Machine *m, const Insn *insn)
{
    multiply_and(m, insn, add);
}

void exec_bfp_multiply_subtract(Machine *m, const Insn *insn)
{
    multiply_and(m, insn, subtract);
}
