/* The decimal instructions that work on a number's exponent and digits rather than on its value. */
#include "runtime/ieee/operation.h"

enum { DIGIT_COUNT_MASK = 63 };

static Number third_operand(Machine *m, const Insn *insn)
{
    return ieee_read(m, insn->r3, ieee_format(insn, insn->size1));
}

void exec_dfp_compare_exponent(Machine *m, const Insn *insn)
{
    Number b = ieee_second_operand(m, insn), a = ieee_read(m, insn->r1, ieee_format(insn, insn->size1));
    if (a.kind == NUMBER_FINITE && b.kind == NUMBER_FINITE)
        m->cpu.cc = a.exponent < b.exponent ? 1 : a.exponent > b.exponent ? 2 : 0;
    else
        m->cpu.cc = a.kind == b.kind || (number_is_nan(a) && number_is_nan(b)) ? 0 : 3;
}

/* In place of an exponent or a count, -1 stands for infinity, -2 for a quiet NaN and -3 for a signaling one. */
static void extract(Machine *m, const Insn *insn, Number n, int value)
{
    m->cpu.gpr[insn->r1] = (uint64_t)(int64_t)(n.kind == NUMBER_FINITE ? value : -n.kind);
}

void exec_dfp_extract_exponent(Machine *m, const Insn *insn)
{
    Number n = ieee_second_operand(m, insn);
    extract(m, insn, n, n.exponent - ieee_format(insn, insn->size2)->min_exponent);
}

void exec_dfp_extract_significance(Machine *m, const Insn *insn)
{
    Number n = ieee_second_operand(m, insn);
    extract(m, insn, n, digit_count(10, n.coefficient));
}

void exec_dfp_insert_exponent(Machine *m, const Insn *insn)
{
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number n = third_operand(m, insn);
    int64_t biased = (int64_t)m->cpu.gpr[insn->r2];
    if (biased >= 0 && biased <= format->max_exponent - format->min_exponent) {
        n.kind = NUMBER_FINITE;
        n.exponent = format->min_exponent + (int)biased;
    } else {
        n.kind = (uint8_t)(biased < 0 && biased >= -NUMBER_SIGNALING_NAN ? -biased : NUMBER_QUIET_NAN);
    }
    ieee_write(m, insn->r1, format, n);
}

static void shift(Machine *m, const Insn *insn, bool left)
{
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number n = third_operand(m, insn);
    int count = (int)(address2(m, insn) & DIGIT_COUNT_MASK);
    if (count >= format->digits)
        n.coefficient = 0;
    else if (left)
        n.coefficient = n.coefficient % radix_power(10, format->digits - count) * radix_power(10, count);
    else
        n.coefficient /= radix_power(10, count);
    ieee_write(m, insn->r1, format, n);
}

void exec_dfp_shift_left(Machine *m, const Insn *insn)
{
    shift(m, insn, true);
}

void exec_dfp_shift_right(Machine *m, const Insn *insn)
{
    shift(m, insn, false);
}

static Number quantized(IeeeOperation *op, const NumberFormat *format, Number n, Number model)
{
    if (number_is_nan(n) || number_is_nan(model))
        return ieee_choose_nan(op, model, n);
    if (n.kind != model.kind)
        return ieee_invalid(op);
    if (n.kind == NUMBER_INFINITE)
        return (Number){.kind = NUMBER_INFINITE, .negative = n.negative};
    if (n.coefficient && n.exponent - model.exponent + digit_count(10, n.coefficient) > format->digits)
        return ieee_invalid(op);
    return number_padded(10, number_round_at(&op->rounding, 10, n, model.exponent), model.exponent);
}

/* The third operand, with the exponent of the second. */
void exec_dfp_quantize(Machine *m, const Insn *insn)
{
    IeeeOperation op = ieee_begin_arithmetic(m, insn);
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number model = ieee_second_operand(m, insn);
    op.preferred = model.exponent;
    ieee_deliver_rounded(&op, format, quantized(&op, format, third_operand(m, insn), model));
}

void exec_dfp_reround(Machine *m, const Insn *insn)
{
    IeeeOperation op = ieee_begin_arithmetic(m, insn);
    const NumberFormat *format = ieee_format(insn, insn->size1);
    ieee_require_register(m, insn->r1, format->size);
    Number n = ieee_quieted(&op, third_operand(m, insn));
    int digits = (int)(m->cpu.gpr[insn->r2] & DIGIT_COUNT_MASK);
    if (n.kind == NUMBER_INFINITE)
        n.coefficient = 0;
    if (n.kind == NUMBER_FINITE && digits && digits < format->digits)
        n = number_round_digits(&op.rounding, 10, n, digits);
    if (n.exponent > format->max_exponent) {
        op.rounding.raised = 0;
        n = ieee_invalid(&op);
    }
    op.preferred = n.exponent;
    ieee_deliver_rounded(&op, format, n);
}
