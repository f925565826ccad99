/* Comparisons and tests, in either radix. */
#include "runtime/ieee/operation.h"

static void compare(Machine *m, const Insn *insn, NumberKind least_invalid)
{
    IeeeOperation op = ieee_begin(m, insn, CURRENT_ROUNDING);
    Number b = ieee_second_operand(m, insn), a = ieee_read(m, insn->r1, ieee_format(insn, insn->size1));
    if (a.kind >= least_invalid || b.kind >= least_invalid)
        ieee_invalid(&op);
    ieee_may_suppress(&op);
    if (number_is_nan(a) || number_is_nan(b)) {
        m->cpu.cc = 3;
    } else {
        int order = number_compare(op.radix, a, b);
        m->cpu.cc = order < 0 ? 1 : order > 0 ? 2 : 0;
    }
    ieee_complete(&op);
}

void exec_ieee_compare(Machine *m, const Insn *insn)
{
    compare(m, insn, NUMBER_SIGNALING_NAN);
}

void exec_ieee_compare_and_signal(Machine *m, const Insn *insn)
{
    compare(m, insn, NUMBER_QUIET_NAN);
}

/* The second-operand address has two bits for each of six classes: for plus, then for minus. */
static void test_class(Machine *m, const Insn *insn, unsigned class, bool negative)
{
    enum { CLASS_BITS = 12 };
    m->cpu.cc = address2(m, insn) >> (CLASS_BITS - 1 - 2 * class - negative) & 1;
}

void exec_ieee_test_data_class(Machine *m, const Insn *insn)
{
    enum { ZERO, BFP_NORMAL = 1, BFP_SUBNORMAL, DFP_SUBNORMAL = 1, DFP_NORMAL, INFINITE };
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number n = ieee_read(m, insn->r1, format);
    unsigned class = ZERO;
    if (n.kind != NUMBER_FINITE)
        class = INFINITE + n.kind - NUMBER_INFINITE;
    else if (number_is_tiny(format, n))
        class = format->radix == 2 ? BFP_SUBNORMAL : DFP_SUBNORMAL;
    else if (n.coefficient)
        class = format->radix == 2 ? BFP_NORMAL : DFP_NORMAL;
    test_class(m, insn, class, n.negative);
}

void exec_dfp_test_data_group(Machine *m, const Insn *insn)
{
    enum { SAFE_ZERO, EXTREME_ZERO, EXTREME, LEADING_ZERO, ALL_DIGITS, SPECIAL };
    const NumberFormat *format = ieee_format(insn, insn->size1);
    Number n = ieee_read(m, insn->r1, format);
    unsigned group;
    if (n.kind != NUMBER_FINITE)
        group = SPECIAL;
    else if (n.exponent == format->min_exponent || n.exponent == format->max_exponent)
        group = n.coefficient ? EXTREME : EXTREME_ZERO;
    else if (n.coefficient)
        group = digit_count(10, n.coefficient) < format->digits ? LEADING_ZERO : ALL_DIGITS;
    else
        group = SAFE_ZERO;
    test_class(m, insn, group, n.negative);
}
