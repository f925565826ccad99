/* Loads that change a number's length or make it whole, and conversions to and from integers, in either radix. */
#include "runtime/ieee/operation.h"

/* The second operand as a load passes it on: NaNs quiet and infinities plain, unless the controls keep them. */
static Number loaded(IeeeOperation *op)
{
    Number n = ieee_second_operand(op->m, op->insn);
    op->preferred = n.exponent;
    if (op->controls & CONTROL_KEEP_SPECIALS)
        return n;
    if (n.kind == NUMBER_INFINITE)
        n.coefficient = 0;
    return ieee_quieted(op, n);
}

/* LOAD LENGTHENED, and LOAD AND TEST. */
void exec_ieee_load(Machine *m, const Insn *insn)
{
    IeeeOperation op = ieee_begin(m, insn, CURRENT_ROUNDING);
    op.controls = insn->m4 & CONTROL_KEEP_SPECIALS;
    ieee_deliver_rounded(&op, ieee_format(insn, insn->size1), loaded(&op));
}

void exec_ieee_load_rounded(Machine *m, const Insn *insn)
{
    IeeeOperation op = ieee_begin_controlled(m, insn);
    const NumberFormat *source = ieee_format(insn, insn->size2), *target = ieee_format(insn, insn->size1);
    ieee_require_register(m, insn->r1, source->size);
    Number n = number_round(&op.rounding, target, loaded(&op));
    /* A scaled result keeps the source's format, and moves by a quarter of that format's range. */
    ieee_deliver_rounded(&op, ieee_needs_scaling(&op) ? source : target, ieee_scaled(&op, n, ieee_scale(source) / 3));
}

void exec_ieee_load_integer(Machine *m, const Insn *insn)
{
    IeeeOperation op = ieee_begin_controlled(m, insn);
    op.controls &= ~(unsigned)CONTROL_KEEP_SPECIALS;
    Number n = loaded(&op);
    if (n.kind == NUMBER_FINITE)
        n = number_round_at(&op.rounding, op.radix, n, 0);
    op.preferred = n.exponent;
    ieee_deliver_rounded(&op, ieee_format(insn, insn->size1), n);
}

static void from_integer(Machine *m, const Insn *insn, uint64_t magnitude, bool negative)
{
    IeeeOperation op = ieee_begin_controlled(m, insn);
    ieee_deliver(&op, (Number){.coefficient = magnitude, .negative = negative});
}

void exec_ieee_from_signed(Machine *m, const Insn *insn)
{
    int64_t value = sign_extend(m->cpu.gpr[insn->r2], 8U * insn->size2);
    from_integer(m, insn, value < 0 ? -(uint64_t)value : (uint64_t)value, value < 0);
}

void exec_ieee_from_unsigned(Machine *m, const Insn *insn)
{
    from_integer(m, insn, m->cpu.gpr[insn->r2] & low_bits(8U * insn->size2), false);
}

/* Whether the number rounds to an integer whose magnitude is at most `limit`. */
static bool round_to_integer(IeeeOperation *op, Number n, uint64_t limit, uint64_t *magnitude)
{
    if (n.kind != NUMBER_FINITE)
        return false;
    n = number_round_at(&op->rounding, op->radix, n, 0);
    if (number_compare(op->radix, (Number){.coefficient = n.coefficient, .exponent = n.exponent},
                       (Number){.coefficient = limit}) > 0)
        return false;
    *magnitude = (uint64_t)number_padded(op->radix, n, 0).coefficient;
    return true;
}

/* What does not fit gives the nearer limit, and a NaN the lower one. */
static void to_integer(Machine *m, const Insn *insn, uint64_t most_negative, uint64_t most_positive)
{
    IeeeOperation op = ieee_begin_controlled(m, insn);
    Number n = ieee_second_operand(m, insn);
    bool negative = n.negative || number_is_nan(n);
    uint64_t magnitude = negative ? most_negative : most_positive;
    bool fits = round_to_integer(&op, n, magnitude, &magnitude);
    if (!fits) {
        op.rounding.raised = IEEE_INVALID | IEEE_INEXACT;
        op.rounding.incremented = false;
    }
    ieee_may_suppress(&op);
    uint64_t value = negative ? -magnitude : magnitude;
    if (insn->size1 == SIZE_WORD)
        set_gpr32(&m->cpu, insn->r1, (uint32_t)value);
    else
        m->cpu.gpr[insn->r1] = value;
    m->cpu.cc = fits ? ieee_sign_cc(n) : 3;
    ieee_complete(&op);
}

void exec_ieee_to_signed(Machine *m, const Insn *insn)
{
    uint64_t most = low_bits(8U * insn->size1 - 1);
    to_integer(m, insn, most + 1, most);
}

void exec_ieee_to_unsigned(Machine *m, const Insn *insn)
{
    to_integer(m, insn, 0, low_bits(8U * insn->size1));
}
