/*
 * Hexadecimal floating point, from chapter 18, "Hexadecimal-Floating-Point Instructions", of z/Architecture Principles
 * of Operation (SA22-7832).
 *
 * This file has the operands, results and exceptions, and runtime/hfp/ has the arithmetic. Sums and products are first
 * tried by runtime/usual/hfp.h. A routine serves every format of its instruction: AER, AE, ADR, AD and AXR are all ADD
 * NORMALIZED, so the comments use those names.
 */
#include "runtime/hfp/hfp.h"
#include "runtime/instructions/operands.h"
#include "runtime/usual/hfp.h"

/* An extended number takes two registers that are this far apart, such as 0 and 2. */
enum { PAIR_DISTANCE = 2 };

typedef enum HfpSum { SUM_ADD, SUM_SUBTRACT } HfpSum;

/* Only a sum or a difference sets the condition code, and can cause a significance exception. */
typedef enum HfpResult { RESULT_OF_SUM, RESULT_OF_OTHER } HfpResult;

typedef enum HfpSign { SIGN_KEPT, SIGN_INVERTED, SIGN_MADE_PLUS, SIGN_MADE_MINUS } HfpSign;

/*
 * Calls an inline function with the precision of an operand of that size as its last argument. The argument is a
 * constant in each of the three calls, so the C compiler makes a version of the function for each precision.
 */
#define BY_PRECISION(size, function, ...)                                                                              \
    ((size) == SIZE_LONG    ? function(__VA_ARGS__, HFP_LONG)                                                          \
     : (size) == SIZE_SHORT ? function(__VA_ARGS__, HFP_SHORT)                                                         \
                            : function(__VA_ARGS__, HFP_EXTENDED))

/* Returns the number of hexadecimal digits in the fraction of an operand of that size. */
ALWAYS_INLINE int precision(unsigned size)
{
    if (size == SIZE_SHORT)
        return HFP_SHORT;
    return size == SIZE_LONG ? HFP_LONG : HFP_EXTENDED;
}

/* Causes a specification exception if an extended number is said to begin in the second register of a pair. */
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
    /* The sign and characteristic of the low part are ignored. */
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

/* Stores a number. A short one leaves the right half of its register as it is. */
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

/* Stores a zero with the sign of `sign` and a characteristic of zero, in both parts if it is extended. */
ALWAYS_INLINE void put_zero(Machine *m, unsigned r, Hfp sign, int digits)
{
    put_register(m, r, (Hfp){.negative = sign.negative}, digits);
    if (digits == HFP_EXTENDED)
        m->cpu.fpr[r + PAIR_DISTANCE] = m->cpu.fpr[r];
}

ALWAYS_INLINE void set_cc_by_sign(Machine *m, Hfp x)
{
    unsigned cc_if_nonzero = x.negative ? 1 : 2;
    set_cc(m, x.fraction ? cc_if_nonzero : 0);
}

/*
 * Stores a result in r1. One that underflows or has no fraction becomes a true zero, unless the program mask enables
 * its exception. After an exception the result is stored all the same, with its characteristic wrapped around.
 */
ALWAYS_INLINE void deliver(Machine *m, const Insn *insn, Hfp x, HfpResult kind, int digits)
{
    bool is_sum = kind == RESULT_OF_SUM;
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
        put_zero(m, insn->r1, (Hfp){.negative = false}, digits);
    if (is_sum)
        set_cc_by_sign(m, x);
    if (code)
        machine_interrupt(m, code);
}

/*
 * Checks r1 and returns the second operand. It is not inlined, so it serves the instructions whose speed matters less.
 */
static Hfp second_operand(Machine *m, const Insn *insn)
{
    require_register(m, insn->r1, precision(insn->size1));
    return BY_PRECISION(insn->size2, get_second, m, insn);
}

static void deliver_result(Machine *m, const Insn *insn, Hfp x)
{
    BY_PRECISION(insn->size1, deliver, m, insn, x, RESULT_OF_OTHER);
}

ALWAYS_INLINE void add(Machine *m, const Insn *insn, HfpSum sum, HfpNormalization normalization, int digits)
{
    Hfp a = get_register(m, insn->r1, digits), b = get_second(m, insn, digits);
    if (sum == SUM_SUBTRACT)
        b.negative = !b.negative;
    if (digits != HFP_EXTENDED && normalization == HFP_NORMALIZED) {
        uint64_t format = digits == HFP_SHORT ? DH_HFP_SHORT : DH_HFP_LONG, *fpr = &m->cpu.fpr[insn->r1];
        uint64_t usual = dh_hfp_sum(*fpr & format, hfp_to_bits(b, digits), format);
        if (usual > DH_HFP_UNUSUAL) {
            *fpr = usual | (*fpr & ~format);
            set_cc(m, dh_hfp_code(usual));
            return;
        }
    }
    deliver(m, insn, hfp_add(a, b, digits, normalization), RESULT_OF_SUM, digits);
}

/* ADD NORMALIZED aligns its operands with one guard digit, and truncates the sum. */
void exec_hfp_add(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, add, m, insn, SUM_ADD, HFP_NORMALIZED);
}

/* SUBTRACT NORMALIZED adds the second operand with its sign inverted. */
void exec_hfp_subtract(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, add, m, insn, SUM_SUBTRACT, HFP_NORMALIZED);
}

/* ADD UNNORMALIZED leaves the leading zeros in the sum. */
void exec_hfp_add_unnormalized(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, add, m, insn, SUM_ADD, HFP_UNNORMALIZED);
}

/* SUBTRACT UNNORMALIZED leaves the leading zeros in the difference. */
void exec_hfp_subtract_unnormalized(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, add, m, insn, SUM_SUBTRACT, HFP_UNNORMALIZED);
}

ALWAYS_INLINE void compare(Machine *m, const Insn *insn, int digits)
{
    Hfp a = get_register(m, insn->r1, digits), b = get_second(m, insn, digits);
    b.negative = !b.negative;
    set_cc_by_sign(m, hfp_guarded_sum(a, b, digits));
}

/* COMPARE subtracts with a guard digit, so operands that differ only beyond that digit are equal. */
void exec_hfp_compare(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, compare, m, insn);
}

ALWAYS_INLINE void multiply(Machine *m, const Insn *insn, int digits, int result_digits)
{
    require_register(m, insn->r1, result_digits);
    Hfp a = get_register(m, insn->r1, digits), b = get_second(m, insn, digits);
    if (result_digits == HFP_LONG) {
        uint64_t usual = dh_hfp_product(hfp_to_bits(a, digits), hfp_to_bits(b, digits));
        if (usual != DH_HFP_UNUSUAL) {
            m->cpu.fpr[insn->r1] = usual;
            return;
        }
    }
    deliver(m, insn, hfp_multiply(a, b, digits, result_digits), RESULT_OF_OTHER, result_digits);
}

ALWAYS_INLINE void multiply_alike(Machine *m, const Insn *insn, int digits)
{
    multiply(m, insn, digits, digits);
}

/* MULTIPLY gives a product in the operands' own format, or in the next longer one. */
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
        machine_interrupt(m, PGM_HFP_DIVIDE);
    deliver(m, insn, hfp_divide(a, b, digits), RESULT_OF_OTHER, digits);
}

/* DIVIDE truncates the quotient, and changes nothing if the divisor's fraction is zero. */
void exec_hfp_divide(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, divide, m, insn);
}

ALWAYS_INLINE void halve(Machine *m, const Insn *insn, int digits)
{
    deliver(m, insn, hfp_halve(get_register(m, insn->r2, digits), digits), RESULT_OF_OTHER, digits);
}

/* HALVE divides the second operand by two, and normalizes it. */
void exec_hfp_halve(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, halve, m, insn);
}

/* SQUARE ROOT rounds its result. A negative operand causes an exception, unless its fraction is zero. */
void exec_hfp_square_root(Machine *m, const Insn *insn)
{
    Hfp x = second_operand(m, insn);
    if (x.negative && x.fraction)
        machine_interrupt(m, PGM_SQUARE_ROOT);
    deliver_result(m, insn, hfp_square_root(x, precision(insn->size1)));
}

static void multiply_add(Machine *m, const Insn *insn, HfpSum sum)
{
    int digits = precision(insn->size1);
    Hfp addend = get_register(m, insn->r1, digits), factor = get_register(m, insn->r3, digits);
    if (sum == SUM_SUBTRACT)
        addend.negative = !addend.negative;
    deliver_result(m, insn, hfp_multiply_add(factor, second_operand(m, insn), addend, digits));
}

/* MULTIPLY AND ADD gives r3 times the second operand, plus r1. */
void exec_hfp_multiply_add(Machine *m, const Insn *insn)
{
    multiply_add(m, insn, SUM_ADD);
}

/* MULTIPLY AND SUBTRACT gives r3 times the second operand, less r1. */
void exec_hfp_multiply_subtract(Machine *m, const Insn *insn)
{
    multiply_add(m, insn, SUM_SUBTRACT);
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

/* MULTIPLY UNNORMALIZED (MY and MYR) puts the whole product of r3 and the second operand into a pair. */
void exec_hfp_multiply_whole(Machine *m, const Insn *insn)
{
    require_register(m, insn->r1, HFP_EXTENDED);
    put_register(m, insn->r1, unnormalized_product(m, insn), HFP_EXTENDED);
}

/* MYH and MYHR keep the high part of the unnormalized product. */
void exec_hfp_multiply_high(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1, hfp_high_part(unnormalized_product(m, insn)), HFP_LONG);
}

/* MYL and MYLR keep the low part of the unnormalized product. */
void exec_hfp_multiply_low(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1, hfp_low_part(unnormalized_product(m, insn)), HFP_LONG);
}

/* MULTIPLY AND ADD UNNORMALIZED (MAY and MAYR) fills a pair. The addend, r1, may be either register of the pair. */
void exec_hfp_multiply_add_whole(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1 & ~(unsigned)PAIR_DISTANCE, unnormalized_sum(m, insn), HFP_EXTENDED);
}

/* MAYH and MAYHR keep the high part of the unnormalized sum. */
void exec_hfp_multiply_add_high(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1, hfp_high_part(unnormalized_sum(m, insn)), HFP_LONG);
}

/* MAYL and MAYLR keep the low part of the unnormalized sum. */
void exec_hfp_multiply_add_low(Machine *m, const Insn *insn)
{
    put_register(m, insn->r1, hfp_low_part(unnormalized_sum(m, insn)), HFP_LONG);
}

/*
 * LXR copies a pair of registers unchanged, whatever they hold. It and LZXR are support instructions, from chapter 9.
 */
void exec_hfp_load_extended(Machine *m, const Insn *insn)
{
    require_register(m, insn->r1 | insn->r2, HFP_EXTENDED);
    m->cpu.fpr[insn->r1] = m->cpu.fpr[insn->r2];
    m->cpu.fpr[insn->r1 + PAIR_DISTANCE] = m->cpu.fpr[insn->r2 + PAIR_DISTANCE];
}

/* LZXR clears a pair of registers. */
void exec_hfp_load_zero(Machine *m, const Insn *insn)
{
    deliver_result(m, insn, (Hfp){0});
}

/* Stores the result of a load in r1. An extended number without a fraction keeps only its sign. */
ALWAYS_INLINE void put_loaded(Machine *m, const Insn *insn, Hfp x, int digits)
{
    if (digits == HFP_EXTENDED && !x.fraction)
        put_zero(m, insn->r1, x, digits);
    else
        put_register(m, insn->r1, x, digits);
}

ALWAYS_INLINE void load_with_sign(Machine *m, const Insn *insn, HfpSign sign, int digits)
{
    Hfp x = get_register(m, insn->r2, digits);
    if (sign == SIGN_INVERTED)
        x.negative = !x.negative;
    else if (sign != SIGN_KEPT)
        x.negative = sign == SIGN_MADE_MINUS;
    put_loaded(m, insn, x, digits);
    set_cc_by_sign(m, x);
}

/* LOAD AND TEST sets condition code 0 for a zero fraction, whatever the sign and characteristic are. */
void exec_hfp_load_and_test(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, load_with_sign, m, insn, SIGN_KEPT);
}

/* LOAD COMPLEMENT inverts the sign, even that of a zero. */
void exec_hfp_load_complement(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, load_with_sign, m, insn, SIGN_INVERTED);
}

/* LOAD POSITIVE makes the sign plus. */
void exec_hfp_load_positive(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, load_with_sign, m, insn, SIGN_MADE_PLUS);
}

/* LOAD NEGATIVE makes the sign minus, even that of a zero. */
void exec_hfp_load_negative(Machine *m, const Insn *insn)
{
    BY_PRECISION(insn->size1, load_with_sign, m, insn, SIGN_MADE_MINUS);
}

/* LOAD LENGTHENED appends zeros to the fraction, and does not normalize it. */
void exec_hfp_load_lengthened(Machine *m, const Insn *insn)
{
    int digits = precision(insn->size1);
    put_loaded(m, insn, hfp_resize(second_operand(m, insn), precision(insn->size2), digits), digits);
}

/* LOAD ROUNDED rounds to a shorter format. A carry out of the fraction can make the exponent overflow. */
void exec_hfp_load_rounded(Machine *m, const Insn *insn)
{
    int digits = precision(insn->size1);
    Hfp x = hfp_round(second_operand(m, insn), precision(insn->size2), digits);
    put_register(m, insn->r1, x, digits);
    if (x.characteristic == HFP_CHARACTERISTICS)
        machine_interrupt(m, PGM_EXPONENT_OVERFLOW);
}

/* LOAD FP INTEGER drops the digits after the point. */
void exec_hfp_load_integer(Machine *m, const Insn *insn)
{
    deliver_result(m, insn, hfp_integer_part(second_operand(m, insn), precision(insn->size1)));
}

/* CONVERT FROM FIXED converts a signed binary integer in r2, and truncates one that has too many digits. */
void exec_hfp_from_fixed(Machine *m, const Insn *insn)
{
    int64_t value = sign_extend(m->cpu.gpr[insn->r2], 8U * insn->size2);
    deliver_result(m, insn, hfp_from_integer(value, precision(insn->size1)));
}

/* CONVERT TO FIXED rounds as M3 says. A number that does not fit gives the nearest that does, and condition code 3. */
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
