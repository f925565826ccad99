/*
 * Arithmetic on packed decimal numbers, and editing, from chapter 8, "Decimal Instructions", of z/Architecture
 * Principles of Operation (SA22-7832). The conversions to and from binary are from chapter 7, "General Instructions".
 *
 * Arithmetic is first tried by runtime/usual/decimal.h. The code here is for long fields and for the exceptions.
 */
#include "runtime/decimal/edit.h"
#include "runtime/decimal/packed.h"
#include "runtime/instructions/operands.h"

enum { MOST_MULTIPLIER_BYTES = 8, SHIFT_BITS = 6 };

ALWAYS_INLINE void require_data(Machine *m, bool condition)
{
    if (UNLIKELY(!condition))
        machine_interrupt_data(m, DXC_DECIMAL);
}

ALWAYS_INLINE Packed valid_number(Machine *m, const uint8_t *bytes, unsigned length)
{
    Packed number;
    require_data(m, packed_read(&number, bytes, length));
    return number;
}

/* This says where the operands of an instruction that replaces its first one are on the host. */
typedef struct DecimalFields {
    uint8_t *first;
    const uint8_t *second;
    unsigned first_length, second_length;
} DecimalFields;

/* Checks access to both operands, because access exceptions come before data exceptions. */
ALWAYS_INLINE DecimalFields fields_of(Machine *m, const Insn *insn)
{
    DecimalFields f = {.first_length = insn->l1 + 1U, .second_length = insn->l2 + 1U};
    f.second = readable(m, address2(m, insn), f.second_length);
    f.first = writable(m, address1(m, insn), f.first_length);
    return f;
}

/* Stores and returns the result of the usual case, or else returns DH_PACKED_UNUSUAL, which is zero. */
ALWAYS_INLINE uint64_t try_usual(DecimalFields f, dh_packed_operation *operation)
{
    if (f.first_length > DH_PACKED_MOST_BYTES || f.second_length > DH_PACKED_MOST_BYTES)
        return DH_PACKED_UNUSUAL;
    uint64_t result =
        operation(get_be(f.first, f.first_length), f.first_length, get_be(f.second, f.second_length), f.second_length);
    if (result != DH_PACKED_UNUSUAL)
        put_be(f.first, f.first_length, result);
    return result;
}

/* Does the same for an instruction that sets the condition code, and returns whether that instruction is done. */
ALWAYS_INLINE bool try_usual_with_code(Machine *m, DecimalFields f, dh_packed_operation *operation)
{
    uint64_t result = try_usual(f, operation);
    if (result != DH_PACKED_UNUSUAL)
        set_cc(m, dh_packed_code(result));
    return result != DH_PACKED_UNUSUAL;
}

/* An instruction that replaces its first operand needs the values of both, and the location of the first. */
typedef struct DecimalOperands {
    Packed first, second;
    uint8_t *field;  /* The first operand is here on the host. */
    unsigned length; /* The first operand has this many bytes. */
} DecimalOperands;

ALWAYS_INLINE DecimalOperands operands_of(Machine *m, DecimalFields f)
{
    return (DecimalOperands){
        .first = valid_number(m, f.first, f.first_length),
        .second = valid_number(m, f.second, f.second_length),
        .field = f.first,
        .length = f.first_length,
    };
}

/* Stores a result and sets the condition code. A zero is made positive, unless it is what an overflow has left. */
ALWAYS_INLINE void deliver(Machine *m, uint8_t *field, unsigned length, Packed result, bool overflow)
{
    bool keeps_sign = overflow || result.digits;
    result.negative &= keeps_sign;
    packed_write(result, field, length);
    if (overflow)
        set_cc(m, 3);
    else if (!result.digits)
        set_cc(m, 0);
    else
        set_cc(m, result.negative ? 1 : 2);
    if (UNLIKELY(overflow) && m->cpu.program_mask & MASK_DECIMAL_OVERFLOW)
        machine_interrupt(m, PGM_DECIMAL_OVERFLOW);
}

ALWAYS_INLINE void add(Machine *m, DecimalOperands o)
{
    Packed sum = packed_add(o.first, o.second);
    deliver(m, o.field, o.length, sum, !digits_fit(sum.digits, o.length));
}

/* AP adds the second operand to the first. On overflow the leftmost digits are lost. */
void exec_add_decimal(Machine *m, const Insn *insn)
{
    DecimalFields f = fields_of(m, insn);
    if (!try_usual_with_code(m, f, dh_packed_sum))
        add(m, operands_of(m, f));
}

/* SP subtracts the second operand from the first. */
void exec_subtract_decimal(Machine *m, const Insn *insn)
{
    DecimalFields f = fields_of(m, insn);
    if (try_usual_with_code(m, f, dh_packed_difference))
        return;
    DecimalOperands o = operands_of(m, f);
    o.second.negative = !o.second.negative;
    add(m, o);
}

/* ZAP copies the second operand to the first, which need not be valid beforehand. */
void exec_zero_and_add(Machine *m, const Insn *insn)
{
    DecimalFields f = fields_of(m, insn);
    if (try_usual_with_code(m, f, dh_packed_copy))
        return;
    Packed number = valid_number(m, f.second, f.second_length);
    deliver(m, f.first, f.first_length, number, !digits_fit(number.digits, f.first_length));
}

/* Returns the digits as a signed binary number. That is not their value, but it keeps their order. */
ALWAYS_INLINE Int128 rank(Packed number)
{
    return number.negative ? -(Int128)number.digits : (Int128)number.digits;
}

/* CP compares two numbers. Plus zero equals minus zero. */
void exec_compare_decimal(Machine *m, const Insn *insn)
{
    const uint8_t *first = readable(m, address1(m, insn), insn->l1 + 1U);
    const uint8_t *second = readable(m, address2(m, insn), insn->l2 + 1U);
    Int128 a = rank(valid_number(m, first, insn->l1 + 1U)), b = rank(valid_number(m, second, insn->l2 + 1U));
    set_cc(m, (unsigned)(a < b) | (unsigned)(a > b) << 1); /* This is cc_of_signed_order() for 128 bits. */
}

/* The second operand of MP and DP has at most eight bytes, and is shorter than the first. */
ALWAYS_INLINE DecimalFields factors_of(Machine *m, const Insn *insn)
{
    require(m, insn->l2 < MOST_MULTIPLIER_BYTES && insn->l2 < insn->l1);
    return fields_of(m, insn);
}

/*
 * MP needs as many bytes of leading zeros in its first operand as the second is long, so it cannot overflow. The
 * product has its sign by the rules of algebra, even if it is zero.
 */
void exec_multiply_decimal(Machine *m, const Insn *insn)
{
    DecimalFields f = factors_of(m, insn);
    if (try_usual(f, dh_packed_product) != DH_PACKED_UNUSUAL)
        return;
    DecimalOperands o = operands_of(m, f);
    require_data(m, digits_fit(o.first.digits, (unsigned)(insn->l1 - insn->l2)));
    Uint128 product = digits_to_binary(o.first.digits) * dh_digits_to_binary((uint64_t)o.second.digits, 16);
    Packed result = {.digits = digits_from_binary(product), .negative = o.first.negative != o.second.negative};
    packed_write(result, o.field, o.length);
}

/*
 * DP leaves the quotient at the left of its first operand. The remainder follows, with the length of the divisor and
 * the sign of the dividend.
 */
void exec_divide_decimal(Machine *m, const Insn *insn)
{
    DecimalFields f = factors_of(m, insn);
    if (try_usual(f, dh_packed_quotient) != DH_PACKED_UNUSUAL)
        return;
    DecimalOperands o = operands_of(m, f);
    unsigned quotient_length = (unsigned)(insn->l1 - insn->l2);
    /* The quotient fits only if the dividend, less as many digits as the quotient has, is below the divisor. */
    if (o.first.digits >> (8 * quotient_length - 4) >= o.second.digits)
        machine_interrupt(m, PGM_DECIMAL_DIVIDE);
    Uint128 dividend = digits_to_binary(o.first.digits);
    uint64_t divisor = dh_digits_to_binary((uint64_t)o.second.digits, 16);
    /* The host divides 64-bit numbers itself, but 128-bit ones through a library function. */
    Uint128 quotient = high_half(dividend) ? dividend / divisor : (uint64_t)dividend / divisor;
    uint64_t remainder = (uint64_t)dividend - (uint64_t)quotient * divisor;
    packed_write((Packed){.digits = digits_from_binary(quotient), .negative = o.first.negative != o.second.negative},
                 o.field, quotient_length);
    packed_write((Packed){.digits = dh_digits_from_binary(remainder), .negative = o.first.negative},
                 o.field + quotient_length, insn->l2 + 1U);
}

/* SRP shifts by a signed number of digits in the last six bits of its second address: left if it is positive. */
void exec_shift_and_round(Machine *m, const Insn *insn)
{
    unsigned length = insn->l1 + 1U;
    uint8_t *field = writable(m, address1(m, insn), length);
    int shift = (int)sign_extend(address2(m, insn), SHIFT_BITS);
    uint64_t usual = length <= DH_PACKED_MOST_BYTES ? dh_packed_shifted(get_be(field, length), length, shift, insn->i3)
                                                    : DH_PACKED_UNUSUAL;
    if (usual != DH_PACKED_UNUSUAL) {
        put_be(field, length, usual);
        set_cc(m, dh_packed_code(usual));
        return;
    }
    Packed number = valid_number(m, field, length);
    require_data(m, insn->i3 <= 9);
    bool overflow = false;
    if (shift >= 0) {
        int staying = MAX(0, 2 * (int)length - 1 - shift);
        overflow = number.digits >> 4 * staying != 0;
        number.digits <<= 4 * shift;
    } else {
        /* The rounding digit is added to the leftmost digit that is lost: 1275 by two, with 5 -> 127 -> 132 -> 13. */
        number.digits = digits_add(number.digits >> 4 * (-shift - 1), insn->i3) >> 4;
    }
    deliver(m, field, length, number, overflow);
}

/* TP sets condition code 1 for an invalid sign, 2 for an invalid digit, and 3 for both. */
void exec_test_decimal(Machine *m, const Insn *insn)
{
    Uint128 field = get_be_wide(readable(m, address2(m, insn), insn->l1 + 1U), insn->l1 + 1U);
    unsigned cc = sign_is_valid((unsigned)field & 15) ? 0 : 1;
    set_cc(m, digits_are_valid(field >> 4) ? cc : cc + 2);
}

/* CVB and CVBY load the low 32 bits of a number that is too large, and then cause a fixed-point-divide exception. */
void exec_convert_to_binary(Machine *m, const Insn *insn)
{
    uint64_t field = fetch(m, address2(m, insn), SIZE_DOUBLEWORD);
    require_data(m, dh_packed_is_valid(field));
    int64_t value = dh_packed_to_binary(field);
    set_gpr32(&m->cpu, insn->r1, (uint32_t)value);
    if (value != (int32_t)value)
        machine_interrupt(m, PGM_FIXED_DIVIDE);
}

/* CVBG leaves r1 as it was if the number is too large. */
void exec_convert_to_binary_64(Machine *m, const Insn *insn)
{
    Packed number = valid_number(m, readable(m, address2(m, insn), SIZE_QUADWORD), SIZE_QUADWORD);
    Int128 value = rank((Packed){.digits = digits_to_binary(number.digits), .negative = number.negative});
    if (value != (int64_t)value)
        machine_interrupt(m, PGM_FIXED_DIVIDE);
    m->cpu.gpr[insn->r1] = (uint64_t)value;
}

/* CVD and CVDY store a word as eight bytes of packed decimal. */
void exec_convert_to_decimal(Machine *m, const Insn *insn)
{
    store(m, address2(m, insn), SIZE_DOUBLEWORD, dh_packed_from_binary((int32_t)gpr32(&m->cpu, insn->r1)));
}

/* CVDG stores a doubleword as sixteen bytes of packed decimal. */
void exec_convert_to_decimal_64(Machine *m, const Insn *insn)
{
    uint64_t value = m->cpu.gpr[insn->r1];
    bool negative = (int64_t)value < 0;
    uint8_t *field = writable(m, address2(m, insn), SIZE_QUADWORD);
    Packed number = {.digits = digits_from_binary(negative ? -value : value), .negative = negative};
    packed_write(number, field, SIZE_QUADWORD);
}

/* Edits the source into the pattern and sets the condition code. Returns the offset of the mark, or EDIT_NO_MARK. */
ALWAYS_INLINE int32_t edit(Machine *m, const Insn *insn)
{
    uint32_t length = insn->l1 + 1U, available = length;
    uint64_t source = address2(m, insn);
    uint8_t *pattern = writable(m, address1(m, insn), length);
    /* The pattern uses at most a source byte for each of its own, and usually fewer, so the source may end sooner. */
    if (UNLIKELY(!storage_read(m, source, length)))
        available = (uint32_t)storage_extent(m, source, length, PAGE_READ_ONLY);
    Edited edited = decimal_edit(pattern, length, storage_bytes(m) + (source & (STORAGE_SIZE - 1)), available);
    if (UNLIKELY(edited.status == EDIT_SOURCE_ENDED))
        machine_interrupt_access(m, source, length, false);
    require_data(m, edited.status != EDIT_BAD_DIGIT);
    set_cc(m, (unsigned)edited.status);
    return edited.mark;
}

/* ED formats packed digits under the control of a pattern, which the result replaces. */
void exec_edit(Machine *m, const Insn *insn)
{
    edit(m, insn);
}

/* EDMK also puts the address of the first significant digit into general register 1, unless the pattern forced it. */
void exec_edit_and_mark(Machine *m, const Insn *insn)
{
    int32_t mark = edit(m, insn);
    if (mark != EDIT_NO_MARK)
        mark_address(&m->cpu, address1(m, insn) + (uint64_t)mark);
}
