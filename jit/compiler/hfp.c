/*
 * Lowers short and long hexadecimal floating point to integer arithmetic, bit for bit. A short number is worked on as
 * the left half of a long one. Exponents out of range, and unnormalised factors, are left to the interpreter.
 */
#include "jit/compiler/floating.h"

enum { FRACTION_BITS = 56, DIGIT = 4, BIAS = 64, HIGHEST_CHARACTERISTIC = 127 };

#define SIGN_BIT (UINT64_C(1) << 63)

static Value as_long(Ir *ir, Value number)
{
    return ir_shl_k(ir, ir_unsigned(ir, number, 64), 64 - ir_width(number));
}

static Value fraction_of(Ir *ir, Value number)
{
    return ir_and_k(ir, number, low_bits(FRACTION_BITS));
}

static Value characteristic_of(Ir *ir, Value number)
{
    return ir_and_k(ir, ir_shr_k(ir, number, FRACTION_BITS), HIGHEST_CHARACTERISTIC);
}

static void set_result(Emitter *e, Value number)
{
    unsigned bits = 8U * e->insn.size1;
    set_first_floating(e, ir_unsigned(&e->ir, ir_shr_k(&e->ir, number, 64 - bits), bits));
}

/* The sign is that of `signed_value`. */
static Value assemble(Emitter *e, Value signed_value, Value characteristic, Value fraction)
{
    Ir *ir = &e->ir;
    exit_if(e, ir_above_k(ir, characteristic, HIGHEST_CHARACTERISTIC), EXIT_UNUSUAL);
    return ir_or(ir, ir_or(ir, ir_and_k(ir, signed_value, SIGN_BIT), ir_shl_k(ir, characteristic, FRACTION_BITS)),
                 fraction);
}

/* Two ways to a result: a true zero on the rare one. The builder is left on that, for it to make its exits. */
typedef struct Fork {
    Label ordinary, done;
    Value result;
} Fork;

static Fork fork_on_zero(Emitter *e, Value zero)
{
    enum { NONZERO_ODDS = 30 };
    Ir *ir = &e->ir;
    Label rare = ir_label(ir);
    Fork fork = {ir_label(ir), ir_label(ir), NULL};
    fork.result = ir_phi(ir, fork.done, ir_int(ir, 64));
    write_registers_back(e);
    ir_branch(ir, zero, rare, fork.ordinary, 1, NONZERO_ODDS);
    ir_at(ir, rare);
    return fork;
}

static void end_zero_way(Emitter *e, const Fork *fork)
{
    ir_feed(&e->ir, fork->result, ir_const(&e->ir, 64, 0));
    ir_jump(&e->ir, fork->done);
    ir_at(&e->ir, fork->ordinary);
}

static void end_ordinary_way(Emitter *e, const Fork *fork, Value result)
{
    ir_feed(&e->ir, fork->result, result);
    ir_jump(&e->ir, fork->done);
    ir_at(&e->ir, fork->done);
    set_result(e, fork->result);
}

/* The signed fraction, with a guard digit, as it stands at a characteristic no lower than its own. */
static Value aligned(Emitter *e, Value number, Value characteristic)
{
    Ir *ir = &e->ir;
    Value distance = ir_mul_k(ir, ir_sub(ir, characteristic, characteristic_of(ir, number)), DIGIT);
    distance = ir_intrinsic(ir, "llvm.umin", (Value[]){distance, ir_like(distance, 63)}, 2);
    Value fraction = ir_shr(ir, ir_shl_k(ir, fraction_of(ir, number), DIGIT), distance);
    fraction = ir_and_k(ir, fraction, ~low_bits(64 - 8U * e->insn.size1));
    Value sign = ir_sar_k(ir, number, 63);
    return ir_sub(ir, ir_xor(ir, fraction, sign), sign);
}

static Value larger_characteristic(Ir *ir, Value a, Value b)
{
    return ir_intrinsic(ir, "llvm.umax", (Value[]){characteristic_of(ir, a), characteristic_of(ir, b)}, 2);
}

static void add(Emitter *e, Value a, Value b, bool subtracts)
{
    Ir *ir = &e->ir;
    Value characteristic = larger_characteristic(ir, a, b);
    Value sum = subtracts && !e->insn.has_address && e->insn.r1 == e->insn.r2
                    ? ir_const(ir, 64, 0)
                    : (subtracts ? ir_sub : ir_add)(ir, aligned(e, a, characteristic), aligned(e, b, characteristic));
    Fork fork = fork_on_zero(e, ir_eq_k(ir, sum, 0));
    exit_if(e, ir_ne_k(ir, ir_and_k(ir, machine_load(e, 8, IN_MACHINE(cpu.program_mask)), MASK_SIGNIFICANCE), 0),
            EXIT_UNUSUAL);
    end_zero_way(e, &fork);
    /* The leftmost digit is there for a carry. */
    Value magnitude = ir_magnitude(ir, sum);
    Value zeros =
        ir_and_k(ir, ir_intrinsic(ir, "llvm.ctlz", (Value[]){magnitude, ir_const(ir, 1, false)}, 2), 64 - DIGIT);
    characteristic = ir_sub(ir, ir_add_k(ir, characteristic, 1), ir_shr_k(ir, zeros, 2));
    end_ordinary_way(e, &fork,
                     assemble(e, sum, characteristic, ir_shr_k(ir, ir_shl(ir, magnitude, zeros), 64 - FRACTION_BITS)));
    set_cc(e, CC_SIGN, sum, NULL);
}

static void compare(Emitter *e, Value a, Value b)
{
    Value characteristic = larger_characteristic(&e->ir, a, b);
    set_cc(e, CC_COMPARE, aligned(e, a, characteristic), aligned(e, b, characteristic));
}

/* `digits` is a fraction that starts either in its usual place or, with `excess`, one digit further left. */
static Value assemble_shifted(Emitter *e, Value signs, Value characteristic, Value digits)
{
    Ir *ir = &e->ir;
    Value excess = ir_unsigned(ir, ir_above_k(ir, digits, low_bits(FRACTION_BITS)), 64);
    return assemble(e, signs, ir_add(ir, characteristic, excess), ir_shr(ir, digits, ir_mul_k(ir, excess, DIGIT)));
}

static void multiply(Emitter *e, Value a, Value b)
{
    Ir *ir = &e->ir;
    Value x = ir_shl_k(ir, a, 64 - FRACTION_BITS), y = fraction_of(ir, b);
    /* The first 15 digits of the product. */
    Value product = ir_mul(ir, ir_unsigned(ir, x, 128), ir_unsigned(ir, ir_shl_k(ir, y, DIGIT), 128));
    Value digits = ir_unsigned(ir, ir_shr_k(ir, product, 64), 64);
    Fork fork = fork_on_zero(e, ir_below_k(ir, digits, UINT64_C(1) << (FRACTION_BITS - DIGIT)));
    exit_if(e, ir_and(ir, ir_ne_k(ir, x, 0), ir_ne_k(ir, y, 0)), EXIT_UNUSUAL);
    end_zero_way(e, &fork);
    Value characteristic = ir_sub_k(ir, ir_add(ir, characteristic_of(ir, a), characteristic_of(ir, b)), BIAS + 1);
    end_ordinary_way(e, &fork, assemble_shifted(e, ir_xor(ir, a, b), characteristic, digits));
}

static void divide(Emitter *e, Value a, Value b)
{
    const uint64_t least_normal = UINT64_C(1) << (FRACTION_BITS - DIGIT);
    Ir *ir = &e->ir;
    Value x = fraction_of(ir, a), y = fraction_of(ir, b), digits;
    exit_if(e, ir_below_k(ir, y, least_normal), EXIT_UNUSUAL);
    Fork fork = fork_on_zero(e, ir_below_k(ir, x, least_normal));
    exit_if(e, ir_ne_k(ir, x, 0), EXIT_UNUSUAL);
    end_zero_way(e, &fork);
    if (e->insn.size1 == SIZE_SHORT)
        digits = ir_shl_k(ir, ir_udiv(ir, x, ir_shr_k(ir, y, 32)), FRACTION_BITS - 32);
    else
        digits = call_kernel(e, KERNEL_DIVIDE_FRACTION, (Value[]){x, y}, 2);
    Value characteristic = ir_add_k(ir, ir_sub(ir, characteristic_of(ir, a), characteristic_of(ir, b)), BIAS);
    end_ordinary_way(e, &fork, assemble_shifted(e, ir_xor(ir, a, b), characteristic, digits));
}

static bool load(Emitter *e, SignChange change)
{
    Ir *ir = &e->ir;
    Value number = change_sign(ir, second_floating(e), change);
    set_first_floating(e, number);
    set_cc(e, CC_SIGN, ir_select(ir, ir_eq_k(ir, ir_shl_k(ir, number, 8), 0), ir_like(number, 0), number), NULL);
    return true;
}

static void add_operands(Emitter *e, Value a, Value b)
{
    add(e, a, b, false);
}

static void subtract_operands(Emitter *e, Value a, Value b)
{
    add(e, a, b, true);
}

static bool operate(Emitter *e, void (*operation)(Emitter *, Value, Value))
{
    Value b = as_long(&e->ir, second_floating(e));
    operation(e, as_long(&e->ir, get_floating(e, e->insn.r1, e->insn.size2)), b);
    return true;
}

bool lower_hfp(Emitter *e)
{
    switch (e->insn.id) {
    case INSN_AE:
    case INSN_AER:
    case INSN_AD:
    case INSN_ADR:
        return operate(e, add_operands);
    case INSN_SE:
    case INSN_SER:
    case INSN_SD:
    case INSN_SDR:
        return operate(e, subtract_operands);
    case INSN_CE:
    case INSN_CER:
    case INSN_CD:
    case INSN_CDR:
        return operate(e, compare);
    case INSN_MEE:
    case INSN_MEER:
    case INSN_MDE:
    case INSN_MDER:
    case INSN_MD:
    case INSN_MDR:
        return operate(e, multiply);
    case INSN_DE:
    case INSN_DER:
    case INSN_DD:
    case INSN_DDR:
        return operate(e, divide);
    case INSN_LTER:
    case INSN_LTDR:
        return load(e, SIGN_KEPT);
    case INSN_LCER:
    case INSN_LCDR:
        return load(e, SIGN_INVERTED);
    case INSN_LPER:
    case INSN_LPDR:
        return load(e, SIGN_PLUS);
    case INSN_LNER:
    case INSN_LNDR:
        return load(e, SIGN_MINUS);
    default:
        return false;
    }
}
