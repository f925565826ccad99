/* Operations on binary integers and bits that do not fit the pattern of steps. */
#include "runtime/instructions/operands.h"

enum {
    BITS_FLAG = 0x80, /* beside the start of a range of bits: only test; beside its end: zero the others */
    COUNT_ALL = 8,    /* the mask of POPCNT */
    DXC_TRAP = 0xFF,
};

ALWAYS_INLINE uint64_t second_operand(Machine *m, const Insn *insn)
{
    return insn->has_address ? fetch(m, address2(m, insn), insn->size2) : gpr_sized(&m->cpu, insn->r2, insn->size2);
}

ALWAYS_INLINE int64_t signed_second(Machine *m, const Insn *insn)
{
    return sign_extend(second_operand(m, insn), 8U * insn->size2);
}

ALWAYS_INLINE uint64_t *first_pair(Machine *m, const Insn *insn)
{
    require_even(m, insn->r1);
    return &m->cpu.gpr[insn->r1];
}

ALWAYS_INLINE void set_pair(uint64_t *pair, Uint128 value)
{
    pair[0] = high_half(value);
    pair[1] = (uint64_t)value;
}

void exec_multiply_logical_wide(Machine *m, const Insn *insn)
{
    uint64_t *pair = first_pair(m, insn);
    set_pair(pair, (Uint128)pair[1] * second_operand(m, insn));
}

void exec_multiply_wide(Machine *m, const Insn *insn)
{
    uint64_t *pair = first_pair(m, insn);
    int64_t factor = (int64_t)(insn->has_address ? pair[1] : m->cpu.gpr[insn->r3]);
    set_pair(pair, (Uint128)((Int128)factor * signed_second(m, insn)));
}

void exec_multiply_and_test(Machine *m, const Insn *insn)
{
    unsigned bits = 8U * insn->size1;
    Int128 product =
        (Int128)sign_extend(m->cpu.gpr[insn->has_address ? insn->r1 : insn->r3], bits) * signed_second(m, insn);
    int64_t kept = sign_extend((uint64_t)product, bits);
    set_gpr_sized(&m->cpu, insn->r1, insn->size1, (uint64_t)kept);
    set_signed_cc(m, kept == product ? cc_of_sign(kept) : 3);
}

void exec_divide_logical_wide(Machine *m, const Insn *insn)
{
    uint64_t *pair = first_pair(m, insn), divisor = second_operand(m, insn);
    if (!divisor || pair[0] >= divisor)
        interrupt(m, PGM_FIXED_DIVIDE);
    uint64_t quotient = (uint64_t)(join_halves(pair[0], pair[1]) / divisor);
    set_pair(pair, join_halves(pair[1] - quotient * divisor, quotient));
}

void exec_divide_single(Machine *m, const Insn *insn)
{
    uint64_t *pair = first_pair(m, insn);
    int64_t dividend = (int64_t)pair[1], divisor = signed_second(m, insn);
    if (!divisor || (dividend == INT64_MIN && divisor == -1))
        interrupt(m, PGM_FIXED_DIVIDE);
    set_pair(pair, join_halves((uint64_t)(dividend % divisor), (uint64_t)(dividend / divisor)));
}

void exec_find_leftmost_one(Machine *m, const Insn *insn)
{
    uint64_t *pair = first_pair(m, insn), value = m->cpu.gpr[insn->r2];
    unsigned position = value ? (unsigned)__builtin_clzll(value) : 64;
    set_pair(pair, join_halves(position, value ? value & low_bits(63 - position) : 0));
    set_cc(m, value ? 2 : 0);
}

void exec_population_count(Machine *m, const Insn *insn)
{
    uint64_t counts = m->cpu.gpr[insn->r2];
    counts -= counts >> 1 & UINT64_C(0x5555555555555555);
    counts = (counts & UINT64_C(0x3333333333333333)) + (counts >> 2 & UINT64_C(0x3333333333333333));
    counts = (counts + (counts >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F);
    m->cpu.gpr[insn->r1] = insn->m3 & COUNT_ALL ? counts * UINT64_C(0x0101010101010101) >> 56 : counts;
    set_cc(m, counts != 0);
}

/* The selected range, which may wrap around, in a field of 32 or 64 bits. */
ALWAYS_INLINE uint64_t selected_bits(const Insn *insn, unsigned width)
{
    unsigned start = insn->i3 % width, end = insn->i4 % width;
    uint64_t from_start = low_bits(width - start), to_end = low_bits(width) & ~low_bits(width - 1 - end);
    return start <= end ? from_start & to_end : from_start | to_end;
}

ALWAYS_INLINE uint64_t rotated_second(const Machine *m, const Insn *insn)
{
    uint64_t value = m->cpu.gpr[insn->r2];
    return value << (insn->i5 & 63) | value >> (-insn->i5 & 63);
}

ALWAYS_INLINE void insert_bits(Machine *m, const Insn *insn, unsigned width, unsigned shift)
{
    uint64_t selected = selected_bits(insn, width) << shift, inserted = rotated_second(m, insn) & selected;
    uint64_t replaced = insn->i4 & BITS_FLAG ? low_bits(width) << shift : selected;
    m->cpu.gpr[insn->r1] = (m->cpu.gpr[insn->r1] & ~replaced) | inserted;
}

void exec_insert_bits(Machine *m, const Insn *insn)
{
    insert_bits(m, insn, 64, 0);
}

void exec_insert_bits_and_test(Machine *m, const Insn *insn)
{
    exec_insert_bits(m, insn);
    set_cc(m, cc_of_sign((int64_t)m->cpu.gpr[insn->r1]));
}

void exec_insert_bits_high(Machine *m, const Insn *insn)
{
    insert_bits(m, insn, 32, 32);
}

void exec_insert_bits_low(Machine *m, const Insn *insn)
{
    insert_bits(m, insn, 32, 0);
}

void exec_combine_bits(Machine *m, const Insn *insn)
{
    uint64_t a = m->cpu.gpr[insn->r1], b = rotated_second(m, insn), selected = selected_bits(insn, 64);
    uint64_t result = (insn->id == INSN_RNSBG ? a & b : insn->id == INSN_ROSBG ? a | b : a ^ b) & selected;
    if (!(insn->i3 & BITS_FLAG))
        m->cpu.gpr[insn->r1] = (a & ~selected) | result;
    set_cc(m, result != 0);
}

static void set_boolean_result(Machine *m, const Insn *insn, uint64_t result)
{
    set_gpr_sized(&m->cpu, insn->r1, insn->size1, result);
    set_cc(m, gpr_sized(&m->cpu, insn->r1, insn->size1) != 0);
}

void exec_and_with_complement(Machine *m, const Insn *insn)
{
    set_boolean_result(m, insn, m->cpu.gpr[insn->r2] & ~m->cpu.gpr[insn->r3]);
}

void exec_or_with_complement(Machine *m, const Insn *insn)
{
    set_boolean_result(m, insn, m->cpu.gpr[insn->r2] | ~m->cpu.gpr[insn->r3]);
}

void exec_not_and(Machine *m, const Insn *insn)
{
    set_boolean_result(m, insn, ~(m->cpu.gpr[insn->r2] & m->cpu.gpr[insn->r3]));
}

void exec_not_or(Machine *m, const Insn *insn)
{
    set_boolean_result(m, insn, ~(m->cpu.gpr[insn->r2] | m->cpu.gpr[insn->r3]));
}

void exec_not_xor(Machine *m, const Insn *insn)
{
    set_boolean_result(m, insn, ~(m->cpu.gpr[insn->r2] ^ m->cpu.gpr[insn->r3]));
}

static uint64_t selection(const Machine *m, const Insn *insn)
{
    return m->cpu.gpr[cc_selected(insn->m4, m->cpu.cc) ? insn->r2 : insn->r3];
}

static void set_high_word(Machine *m, unsigned r, uint64_t word)
{
    m->cpu.gpr[r] = word << 32 | gpr32(&m->cpu, r);
}

void exec_select(Machine *m, const Insn *insn)
{
    set_gpr_sized(&m->cpu, insn->r1, insn->size1, selection(m, insn));
}

void exec_select_high(Machine *m, const Insn *insn)
{
    set_high_word(m, insn->r1, selection(m, insn) >> 32);
}

static void trap_if_zero(Machine *m, uint64_t value)
{
    if (!value)
        interrupt_data(m, DXC_TRAP);
}

void exec_load_and_trap(Machine *m, const Insn *insn)
{
    uint64_t value = second_operand(m, insn);
    set_gpr_sized(&m->cpu, insn->r1, insn->size1, value);
    trap_if_zero(m, value);
}

void exec_load_31_bits_and_trap(Machine *m, const Insn *insn)
{
    m->cpu.gpr[insn->r1] = second_operand(m, insn) & low_bits(31);
    trap_if_zero(m, m->cpu.gpr[insn->r1]);
}

void exec_load_high_and_trap(Machine *m, const Insn *insn)
{
    uint64_t value = second_operand(m, insn);
    set_high_word(m, insn->r1, value);
    trap_if_zero(m, value);
}

void exec_load_zeroing_byte(Machine *m, const Insn *insn)
{
    set_gpr_sized(&m->cpu, insn->r1, insn->size1, second_operand(m, insn) & ~low_bits(8));
}

void exec_count_to_boundary(Machine *m, const Insn *insn)
{
    enum { SMALLEST_BLOCK = 64 };
    uint64_t block = (uint64_t)SMALLEST_BLOCK << insn->m3;
    require(m, block <= PAGE_BYTES);
    uint64_t count = MIN(block - address2(m, insn) % block, SIZE_QUADWORD);
    set_gpr32(&m->cpu, insn->r1, (uint32_t)count);
    set_cc(m, count == SIZE_QUADWORD ? 0 : 3);
}

void exec_branch_indirect(Machine *m, const Insn *insn)
{
    if (cc_selected(insn->m1, m->cpu.cc))
        m->cpu.pc = second_operand(m, insn) & m->cpu.address_mask;
}
