/* Arithmetic on packed decimal numbers, their conversion to and from binary, and editing. */
#include "runtime/decimal/edit.h"
#include "runtime/decimal/packed.h"
#include "runtime/instructions/operands.h"

enum { DXC_DECIMAL = 0, MOST_MULTIPLIER_BYTES = 8, SHIFT_BITS = 6 };

ALWAYS_INLINE void require_data(Machine *m, bool condition)
{
    if (UNLIKELY(!condition))
        interrupt_data(m, DXC_DECIMAL);
}

ALWAYS_INLINE Packed valid_number(Machine *m, const uint8_t *bytes, unsigned length)
{
    Packed number;
    require_data(m, packed_read(&number, bytes, length));
    return number;
}

/* The operands of an instruction that replaces its first. Access exceptions come before data exceptions. */
typedef struct Operands {
    Packed first, second;
    uint8_t *field;
    unsigned length;
} Operands;

ALWAYS_INLINE Operands operands_of(Machine *m, const Insn *insn, bool uses_first)
{
    Operands o = {.length = insn->l1 + 1U};
    const uint8_t *second = readable(m, address2(m, insn), insn->l2 + 1U);
    o.field = writable(m, address1(m, insn), o.length);
    if (uses_first)
        o.first = valid_number(m, o.field, o.length);
    o.second = valid_number(m, second, insn->l2 + 1U);
    return o;
}

/* A zero is positive, unless it is what an overflow has left. */
ALWAYS_INLINE void deliver(Machine *m, uint8_t *field, unsigned length, Packed result, bool overflow)
{
    result.negative &= overflow || result.digits;
    packed_write(result, field, length);
    set_cc(m, overflow ? 3 : !result.digits ? 0 : result.negative ? 1 : 2);
    if (UNLIKELY(overflow) && m->cpu.program_mask & MASK_DECIMAL_OVERFLOW)
        interrupt(m, PGM_DECIMAL_OVERFLOW);
}

ALWAYS_INLINE void add(Machine *m, const Insn *insn, bool subtracts)
{
    Operands o = operands_of(m, insn, true);
    o.second.negative ^= subtracts;
    Packed sum = packed_add(o.first, o.second);
    deliver(m, o.field, o.length, sum, !digits_fit(sum.digits, o.length));
}

void exec_add_decimal(Machine *m, const Insn *insn)
{
    add(m, insn, false);
}

void exec_subtract_decimal(Machine *m, const Insn *insn)
{
    add(m, insn, true);
}

void exec_zero_and_add(Machine *m, const Insn *insn)
{
    Operands o = operands_of(m, insn, false);
    deliver(m, o.field, o.length, o.second, !digits_fit(o.second.digits, o.length));
}

/* Numbers are in the same order as their digits are when read as binary. */
ALWAYS_INLINE Int128 rank(Packed number)
{
    return number.negative ? -(Int128)number.digits : (Int128)number.digits;
}

void exec_compare_decimal(Machine *m, const Insn *insn)
{
    const uint8_t *first = readable(m, address1(m, insn), insn->l1 + 1U);
    const uint8_t *second = readable(m, address2(m, insn), insn->l2 + 1U);
    Int128 a = rank(valid_number(m, first, insn->l1 + 1U)), b = rank(valid_number(m, second, insn->l2 + 1U));
    set_cc(m, (unsigned)(a < b) | (unsigned)(a > b) << 1);
}

ALWAYS_INLINE Operands factors_of(Machine *m, const Insn *insn)
{
    require(m, insn->l2 < MOST_MULTIPLIER_BYTES && insn->l2 < insn->l1);
    return operands_of(m, insn, true);
}

void exec_multiply_decimal(Machine *m, const Insn *insn)
{
    Operands o = factors_of(m, insn);
    require_data(m, digits_fit(o.first.digits, (unsigned)(insn->l1 - insn->l2)));
    Uint128 product = digits_to_binary(o.first.digits) * sixteen_digits_to_binary((uint64_t)o.second.digits);
    packed_write((Packed){digits_from_binary(product), o.first.negative != o.second.negative}, o.field, o.length);
}

void exec_divide_decimal(Machine *m, const Insn *insn)
{
    Operands o = factors_of(m, insn);
    unsigned quotient_length = (unsigned)(insn->l1 - insn->l2);
    if (o.first.digits >> (8 * quotient_length - 4) >= o.second.digits)
        interrupt(m, PGM_DECIMAL_DIVIDE);
    Uint128 dividend = digits_to_binary(o.first.digits);
    uint64_t divisor = sixteen_digits_to_binary((uint64_t)o.second.digits);
    Uint128 quotient = high_half(dividend) ? dividend / divisor : (uint64_t)dividend / divisor;
    uint64_t remainder = (uint64_t)dividend - (uint64_t)quotient * divisor;
    packed_write((Packed){digits_from_binary(quotient), o.first.negative != o.second.negative}, o.field,
                 quotient_length);
    packed_write((Packed){sixteen_digits_from_binary(remainder), o.first.negative}, o.field + quotient_length,
                 insn->l2 + 1U);
}

void exec_shift_and_round(Machine *m, const Insn *insn)
{
    unsigned length = insn->l1 + 1U;
    uint8_t *field = writable(m, address1(m, insn), length);
    Packed number = valid_number(m, field, length);
    require_data(m, insn->i3 <= 9);
    int places = (int)sign_extend(address2(m, insn), SHIFT_BITS);
    bool overflow = false;
    if (places >= 0) {
        int staying = MAX(0, 2 * (int)length - 1 - places);
        overflow = number.digits >> 4 * staying != 0;
        number.digits <<= 4 * places;
    } else {
        number.digits = digits_add(number.digits >> 4 * (-places - 1), insn->i3) >> 4;
    }
    deliver(m, field, length, number, overflow);
}

void exec_test_decimal(Machine *m, const Insn *insn)
{
    Uint128 field = get_be_wide(readable(m, address2(m, insn), insn->l1 + 1U), insn->l1 + 1U);
    set_cc(m, (unsigned)!digits_are_valid(field >> 4) << 1 | !sign_is_valid((unsigned)field & 15));
}

ALWAYS_INLINE Int128 fetch_as_binary(Machine *m, const Insn *insn, unsigned length)
{
    Packed number = valid_number(m, readable(m, address2(m, insn), length), length);
    return rank((Packed){digits_to_binary(number.digits), number.negative});
}

/* A number that is too large still leaves its low bits, which CVBG does not. */
void exec_convert_to_binary(Machine *m, const Insn *insn)
{
    int64_t value = (int64_t)fetch_as_binary(m, insn, SIZE_DOUBLEWORD);
    set_gpr32(&m->cpu, insn->r1, (uint32_t)value);
    if (value != (int32_t)value)
        interrupt(m, PGM_FIXED_DIVIDE);
}

void exec_convert_to_binary_64(Machine *m, const Insn *insn)
{
    Int128 value = fetch_as_binary(m, insn, SIZE_QUADWORD);
    if (value != (int64_t)value)
        interrupt(m, PGM_FIXED_DIVIDE);
    m->cpu.gpr[insn->r1] = (uint64_t)value;
}

ALWAYS_INLINE void store_as_decimal(Machine *m, const Insn *insn, int64_t value, unsigned length)
{
    uint64_t magnitude = value < 0 ? -(uint64_t)value : (uint64_t)value;
    packed_write((Packed){digits_from_binary(magnitude), value < 0}, writable(m, address2(m, insn), length), length);
}

void exec_convert_to_decimal(Machine *m, const Insn *insn)
{
    store_as_decimal(m, insn, (int32_t)gpr32(&m->cpu, insn->r1), SIZE_DOUBLEWORD);
}

void exec_convert_to_decimal_64(Machine *m, const Insn *insn)
{
    store_as_decimal(m, insn, (int64_t)m->cpu.gpr[insn->r1], SIZE_QUADWORD);
}

/* Returns the offset of the mark. The source has at most a byte for each byte of the pattern. */
ALWAYS_INLINE int32_t edit(Machine *m, const Insn *insn)
{
    uint32_t length = insn->l1 + 1U, available = length;
    uint64_t source = address2(m, insn);
    uint8_t *pattern = writable(m, address1(m, insn), length);
    if (UNLIKELY(!storage_read(m, source, length)))
        available = (uint32_t)storage_extent(m, source, length, PAGE_READ_ONLY);
    Edited edited = decimal_edit(pattern, length, storage_bytes(m) + (source & (STORAGE_SIZE - 1)), available);
    if (UNLIKELY(edited.status == EDIT_SOURCE_ENDED))
        interrupt_access(m, source, length, false);
    require_data(m, edited.status != EDIT_BAD_DIGIT);
    set_cc(m, (unsigned)edited.status);
    return edited.mark;
}

void exec_edit(Machine *m, const Insn *insn)
{
    edit(m, insn);
}

void exec_edit_and_mark(Machine *m, const Insn *insn)
{
    int32_t mark = edit(m, insn);
    if (mark != EDIT_NO_MARK)
        mark_address(&m->cpu, address1(m, insn) + (uint64_t)mark);
}
