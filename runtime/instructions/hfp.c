/* Hexadecimal floating point: operands, results and exceptions around the arithmetic of runtime/hfp. */
#include "runtime/hfp/hfp.h"
#include "runtime/instructions/operands.h"

enum { PAIR_DISTANCE = 2 /* between the registers of an extended number */ };

/* Calls an inline function, with the precision of an operand of that size as a constant last argument. */
#define BY_PRECISION(size, function, ...)                                                                              \
    ((size) == SIZE_LONG    ? function(__VA_ARGS__, HFP_LONG)                                                          \
     : (size) == SIZE_SHORT ? function(__VA_ARGS__, HFP_SHORT)                                                         \
                            : function(__VA_ARGS__, HFP_EXTENDED))

ALWAYS_INLINE int precision(unsigned size)
{
    return size == SIZE_SHORT ? HFP_SHORT : size == SIZE_LONG ? HFP_LONG : HFP_EXTENDED;
}

ALWAYS_INLINE void require_register(Machine *m, unsigned r, int digits)
{
    require(m, digits != HFP_EXTENDED || !(r & PAIR_DISTANCE));
}

ALWAYS_INLINE Hfp get_register(Machine *m, unsigned r, int digits)
{
    if (digits != HFP_EXTENDED)
        return hfp_from_bits(m->cpu.fpr[r], digits);
    require_register(m, r, digits);
    Hfp x = hfp_resize(hfp_from_bits(m->cpu.fpr[r], HFP_LONG), HFP_LONG, HFP_EXTENDED);
    x.fraction |= hfp_from_bits(m->cpu.fpr[r + PAIR_DISTANCE], HFP_LONG).fraction;
    return x;
}

ALWAYS_INLINE Hfp get_second(Machine *m, const Insn *insn, int digits)
{
    if (!insn->has_address || digits == HFP_EXTENDED)
        return get_register(m, insn->r2, digits);
    unsigned size = digits == HFP_SHORT ? SIZE_SHORT : SIZE_LONG;
    return hfp_from_bits(fetch(m, address2(m, insn), size) << (64 - 8 * size), digits);
}

ALWAYS_INLINE void put_register(Machine *m, unsigned r, Hfp x, int digits)
{
    uint64_t *fpr = &m->cpu.fpr[r];
    if (digits != HFP_EXTENDED) {
        *fpr = hfp_to_bits(x, digits) | (digits == HFP_SHORT ? (uint32_t)*fpr : 0);
        return;
    }
    require_register(m, r, digits);
    fpr[0] = hfp_to_bits(hfp_high_part(x), HFP_LONG);
    fpr[PAIR_DISTANCE] = hfp_to_bits(hfp_low_part(x), HFP_LONG);
}

/* A true zero, both parts of which have a characteristic of zero. */
ALWAYS_INLINE void put_zero(Machine *m, unsigned r, bool negative, int digits)
{
    put_register(m, r, (Hfp){.negative = negative}, digits);
    if (digits == HFP_EXTENDED)
        m->cpu.fpr[r + PAIR_DISTANCE] = m->cpu.fpr[r];
}

ALWAYS_INLINE void set_cc_by_sign(Machine *m, Hfp x)
{
    set_cc(m, x.fraction ? 2U - x.negative : 0);
}

/* Stores a result, which becomes a true zero if it underflows or has no fraction, unless the mask says to interrupt. */
ALWAYS_INLINE void deliver(Machine *m, const Insn *insn, Hfp x, bool is_sum, int digits)
{
    InterruptionCode code = 0;
    if (UNLIKELY(!x.fraction || (unsigned)x.characteristic >= HFP_CHARACTERISTICS)) {
        if (!x.fraction)
            code = is_sum && m->cpu.program_mask & MASK_SIGNIFICANCE ? PGM_SIGNIFICANCE : 0;
        else if (x.characteristic < 0)
            code = m->cpu.program_mask & MASK_EXPONENT_UNDERFLOW ? PGM_EXPONENT_UNDERFLOW : 0;
        else
            code = PGM_EXPONENT_OVERFLOW;
        if (!code)
            x.fraction = 0;
    }
    if (x.fraction || code)
        put_register(m, insn->r1, x, digits);
    else
        put_zero(m, insn->r1, false, digits);
    if (is_sum)
        set_cc_by_sign(m, x);
    if (code)
        interrupt(m, code);
}

/* For the instructions whose speed matters less. */
static Hfp second_operand(Machine *m, const Insn *insn)
{
    require_register(m, insn->r1, precision(insn->size1));
    return BY_PRECISION(insn->size2, get_second, m, insn);
}

static void deliver_result(Machine *m, const Insn *insn, Hfp x)
{
    BY_PRECISION(insn->size1, deliver, m, insn, x, false);
}

ALWAYS_INLINE void add(Machine *m, const Insn *insn, bool subtracts, bool normalizes, int digits)
{
    Hfp a = get_register(m, insn->r1, digits), b = get_second(m, insn, digits);
    b.negative ^= subtracts;
    deliver(m, insn, hfp_add(a, b, digits, normalizes), true, digits);
}

void exec_hfp_add(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, add, m, insn, false, true);
}

void exec_hfp_subtract(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, add, m, insn, true, true);
}

void exec_hfp_add_unnormalized(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, add, m, insn, false, false);
}

void exec_hfp_subtract_unnormalized(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, add, m, insn, true, false);
}

ALWAYS_INLINE void compare(Machine *m, const Insn *insn, int digits)
{
    Hfp a = get_register(m, insn->r1, digits), b = get_second(m, insn, digits);
    b.negative = !b.negative;
    set_cc_by_sign(m, hfp_guarded_sum(a, b, digits));
}

void exec_hfp_compare(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, compare, m, insn);
}

ALWAYS_INLINE void multiply(Machine *m, const Insn *insn, int digits, int result_digits)
{
    require_register(m, insn->r1, result_digits);
    Hfp a = get_register(m, insn->r1, digits), b = get_second(m, insn, digits);
    deliver(m, insn, hfp_multiply(a, b, digits, result_digits), false, result_digits);
}

ALWAYS_INLINE void multiply_alike(Machine *m, const Insn *insn, int digits)
{
    multiply(m, insn, digits, digits);
}

void exec_hfp_multiply(Machine *m, const Insn *insn)
{
    if (insn->size1 == insn->size2)
        BY_PRECISION(insn->size1, multiply_alike, m, insn);
    else if (insn->size2 == SIZE_SHORT)
        multiply(m, insn, HFP_SHORT, HFP_LONG);
    else
        multiply(m, insn, HFP_LONG, HFP_EXTENDED);
}

ALWAYS_INLINE void divide(Machine *m, const Insn *insn, int digits)
{
    Hfp a = hfp_normalize(get_register(m, insn->r1, digits), digits);
    Hfp b = hfp_normalize(get_second(m, insn, digits), digits);
    if (!b.fraction)
        interrupt(m, PGM_HFP_DIVIDE);
    deliver(m, insn, hfp_divide(a, b, digits), false, digits);
}

void exec_hfp_divide(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, divide, m, insn);
}

ALWAYS_INLINE void halve(Machine *m, const Insn *insn, int digits)
{
    deliver(m, insn, hfp_halve(get_register(m, insn->r2, digits), digits), false, digits);
}

void exec_hfp_halve(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, halve, m, insn);
}

void exec_hfp_square_root(Machine *m, const Insn *insn)
{
    Hfp x = second_operand(m, insn);
    if (x.negative && x.fraction)
        interrupt(m, PGM_SQUARE_ROOT);
    deliver_result(m, insn, hfp_square_root(x, precision(insn->size1)));
}

static void multiply_add(Machine *m, const Insn *insn, bool subtracts)
{
    int digits = precision(insn->size1);
    Hfp addend = get_register(m, insn->r1, digits), factor = get_register(m, insn->r3, digits);
    addend.negative ^= subtracts;
    deliver_result(m, insn, hfp_multiply_add(factor, second_operand(m, insn), addend, digits));
}

void exec_hfp_multiply_add(Machine *m, const Insn *insn)
{
    multiply_add(m, insn, false);
}

void exec_hfp_multiply_subtract(Machine *m, const Insn *insn)
{
    multiply_add(m, insn, true);
}

/* The unnormalized multiplications have extended results, whose characteristics wrap around without an exception. */
static Hfp unnormalized_product(Machine *m, const Insn *insn)
{
    return hfp_exact_product(get_register(m, insn->r3, HFP_LONG), get_second(m, insn, HFP_LONG));
}

static Hfp unnormalized_sum(Machine *m, const Insn *insn)
{
    return hfp_add_to_product(unnormalized_product(m, insn), get_register(m, insn->r1, HFP_LONG));
}

void exec_hfp_multiply_whole(Machine *m, const Insn *insn)
{
    require_register(m, insn->r1, HFP_EXTENDED);
    put_register(m, insn->r1, unnormalized_product(m, insn), HFP_EXTENDED);
}

void exec_hfp_multiply_high(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1, hfp_high_part(unnormalized_product(m, insn)), HFP_LONG);
}

void exec_hfp_multiply_low(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1, hfp_low_part(unnormalized_product(m, insn)), HFP_LONG);
}

/* The addend may be in either register of the pair. */
void exec_hfp_multiply_add_whole(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1 & ~(unsigned)PAIR_DISTANCE, unnormalized_sum(m, insn), HFP_EXTENDED);
}

void exec_hfp_multiply_add_high(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1, hfp_high_part(unnormalized_sum(m, insn)), HFP_LONG);
}

void exec_hfp_multiply_add_low(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1, hfp_low_part(unnormalized_sum(m, insn)), HFP_LONG);
}

void exec_hfp_load_extended(Machine *m, const Insn *insn)
{
    require_register(m, insn->r1 | insn->r2, HFP_EXTENDED);
    m->cpu.fpr[insn->r1] = m->cpu.fpr[insn->r2];
    m->cpu.fpr[insn->r1 + PAIR_DISTANCE] = m->cpu.fpr[insn->r2 + PAIR_DISTANCE];
}

void exec_hfp_load_zero(Machine *m, const Insn *insn)
{
    deliver_result(m, insn, (Hfp){0});
}

/* An extended number without a fraction keeps only its sign. */
ALWAYS_INLINE void put_loaded(Machine *m, const Insn *insn, Hfp x, int digits)
{
    if (digits == HFP_EXTENDED && !x.fraction)
        put_zero(m, insn->r1, x.negative, digits);
    else
        put_register(m, insn->r1, x, digits);
}

ALWAYS_INLINE void load_with_sign(Machine *m, const Insn *insn, bool keeps, bool inverts, int digits)
{
    Hfp x = get_register(m, insn->r2, digits);
    x.negative = (x.negative && keeps) != inverts;
    put_loaded(m, insn, x, digits);
    set_cc_by_sign(m, x);
}

void exec_hfp_load_and_test(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, load_with_sign, m, insn, true, false);
}

void exec_hfp_load_complement(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, load_with_sign, m, insn, true, true);
}

void exec_hfp_load_positive(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, load_with_sign, m, insn, false, false);
}

void exec_hfp_load_negative(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, load_with_sign, m, insn, false, true);
}

void exec_hfp_load_lengthened(Machine *m, const Insn *insn)
{
    int digits = precision(insn->size1);
    put_loaded(m, insn, hfp_resize(second_operand(m, insn), precision(insn->size2), digits), digits);
}

void exec_hfp_load_rounded(Machine *m, const Insn *insn)
{
    int digits = precision(insn->size1);
    Hfp x = hfp_round(second_operand(m, insn), precision(insn->size2), digits);
    put_register(m, insn->r1, x, digits);
    if (x.characteristic == HFP_CHARACTERISTICS)
        interrupt(m, PGM_EXPONENT_OVERFLOW);
}

void exec_hfp_load_integer(Machine *m, const Insn *insn)
{
    deliver_result(m, insn, hfp_integer_part(second_operand(m, insn), precision(insn->size1)));
}

void exec_hfp_from_fixed(Machine *m, const Insn *insn)
{
    int64_t value = sign_extend(m->cpu.gpr[insn->r2], 8U * insn->size2);
    deliver_result(m, insn, hfp_from_integer(value, precision(insn->size1)));
}

void exec_hfp_to_fixed(Machine *m, const Insn *insn)
{
    HfpRounding rounding = insn->m3 ? insn->m3 : HFP_TOWARD_ZERO;
    require(m, rounding == HFP_TIES_AWAY || (rounding >= HFP_TIES_TO_EVEN && rounding <= HFP_DOWNWARD));
    Hfp x = second_operand(m, insn);
    Int128 value = hfp_to_integer(x, precision(insn->size2), rounding), most = low_bits(8U * insn->size1 - 1);
    Int128 nearest = MAX(-most - 1, MIN(value, most));
    set_gpr_sized(&m->cpu, insn->r1, insn->size1, (uint64_t)nearest);
    set_cc_by_sign(m, x);
    if (nearest != value)
        set_cc(m, 3);
}
