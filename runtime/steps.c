/*
 * The interpreter's routine for each STEPS row. The compiler makes them all from run_steps(), folding the row's
 * columns away.
 */
#include "runtime/routines.h"

typedef struct Steps {
    FormatId format;
    PlaceId first, second;
    OperationId operation;
    unsigned width;
    PlaceId result;
} Steps;

ALWAYS_INLINE uint64_t *register_of(Cpu *cpu, const Insn *insn, Home home)
{
    switch (home) {
    case HOME_GPR_2:
        return &cpu->gpr[insn->r2];
    case HOME_GPR_3:
        return &cpu->gpr[insn->r3];
    case HOME_GPR_ODD:
        return &cpu->gpr[insn->r1 | 1];
    case HOME_FPR_1:
        return &cpu->fpr[insn->r1];
    case HOME_FPR_2:
        return &cpu->fpr[insn->r2];
    default:
        return &cpu->gpr[insn->r1];
    }
}

ALWAYS_INLINE uint64_t storage_operand(Machine *m, const Insn *insn, Steps steps, unsigned size)
{
    uint64_t address = address2(m, insn);
    if (steps.format == FORMAT_RIL_REL)
        require(m, address % size == 0 || m->any_relative_boundary);
    return address;
}

ALWAYS_INLINE uint64_t get(Machine *m, const Insn *insn, Steps steps, PlaceId id)
{
    Place place = places[id];
    unsigned size = (place.bits + 7U) / 8;
    uint64_t value;
    switch (place.home) {
    case HOME_NOWHERE:
        return 0;
    case HOME_IMMEDIATE:
        return (uint64_t)insn->i2;
    case HOME_ADDRESS:
        return address2(m, insn);
    case HOME_GPR_PAIR:
        return m->cpu.gpr[insn->r1] << 32 | gpr32(&m->cpu, insn->r1 + 1U);
    case HOME_STORAGE:
        value = fetch(m, storage_operand(m, insn, steps, size), size);
        break;
    default:
        value = *register_of(&m->cpu, insn, place.home) >> place.shift;
    }
    return place.widen == WIDEN_SIGN ? (uint64_t)sign_extend(value, place.bits) : value & low_bits(place.bits);
}

ALWAYS_INLINE void put(Machine *m, const Insn *insn, Steps steps, uint64_t value)
{
    Place place = places[steps.result];
    uint64_t mask = low_bits(place.bits) << place.shift, *target;
    switch (place.home) {
    case HOME_NOWHERE:
        break;
    case HOME_GPR_PAIR:
        set_gpr32(&m->cpu, insn->r1, (uint32_t)(value >> 32));
        set_gpr32(&m->cpu, insn->r1 + 1U, (uint32_t)value);
        break;
    case HOME_STORAGE:
        store(m, storage_operand(m, insn, steps, place.bits / 8U), place.bits / 8U, value);
        break;
    default:
        target = register_of(&m->cpu, insn, place.home);
        *target = (*target & ~mask) | (value << place.shift & mask);
    }
}

static void save_link(Machine *m, const Insn *insn, bool with_status)
{
    Cpu *cpu = &m->cpu;
    uint32_t high = 0, next = m->current->address + m->current->length;
    /* The length is that of an EXECUTE that runs it, except that Hercules's BAL reports 4 even under EXRL. */
    uint32_t length = insn->has_address && !m->true_link_length ? insn->length : m->current->length;
    if (cpu->amode == 31)
        high = 0x80;
    else if (with_status)
        high = length << 5 | (uint32_t)cpu->cc << 4 | cpu->program_mask;
    if (cpu->amode == 64)
        cpu->gpr[insn->r1] = next;
    else
        set_gpr32(cpu, insn->r1, high << 24 | next);
}

/* Changes what the branch changes, and returns whether it is taken. */
ALWAYS_INLINE bool decide(Machine *m, const Insn *insn, Steps steps, uint64_t a, uint64_t b)
{
    uint64_t limit = m->cpu.gpr[insn->r3 | 1];
    switch (steps.operation) {
    case OP_branch_on_condition:
        return cc_selected(insn->m1, m->cpu.cc);
    case OP_branch_on_count:
        put(m, insn, steps, a - 1);
        return a != 1;
    case OP_branch_index_high:
    case OP_branch_index_low:
        put(m, insn, steps, a + b);
        return (sign_extend(a + b, steps.width) > sign_extend(limit, steps.width)) ==
               (steps.operation == OP_branch_index_high);
    case OP_compare_branch:
        return cc_selected(insn->m3, cc_evaluate(CC_COMPARE, steps.width, a, b));
    case OP_compare_logical_branch:
        return cc_selected(insn->m3, cc_evaluate(CC_COMPARE_LOGICAL, steps.width, a, b));
    default:
        save_link(m, insn, steps.operation == OP_branch_and_link);
        return true;
    }
}

ALWAYS_INLINE void branch(Machine *m, const Insn *insn, Steps steps)
{
    bool by_register = steps.format == FORMAT_RR || steps.format == FORMAT_RR_MASK || steps.format == FORMAT_RRE;
    uint64_t target = by_register ? gpr_address(&m->cpu, insn->r2) : address2(m, insn);
    uint64_t a = get(m, insn, steps, steps.first), b = get(m, insn, steps, steps.second);
    if (decide(m, insn, steps, a, b) && (!by_register || insn->r2))
        m->cpu.pc = target;
}

static uint64_t divide(Machine *m, int64_t dividend, int64_t divisor)
{
    if (!divisor || (dividend == INT64_MIN && divisor == -1) || dividend / divisor != (int32_t)(dividend / divisor))
        interrupt(m, PGM_FIXED_DIVIDE);
    return (uint64_t)(dividend % divisor) << 32 | (uint32_t)(dividend / divisor);
}

static uint64_t divide_logical(Machine *m, uint64_t dividend, uint64_t divisor)
{
    if (dividend >> 32 >= divisor)
        interrupt(m, PGM_FIXED_DIVIDE);
    return dividend % divisor << 32 | dividend / divisor;
}

/* The result, and the operands of the operation's rule for the condition code. */
typedef struct Outcome {
    uint64_t value, cc_a, cc_b;
} Outcome;

ALWAYS_INLINE Outcome tested(uint64_t value)
{
    return (Outcome){value, value, 0};
}

ALWAYS_INLINE Outcome add_with_carry(unsigned width, uint64_t a, uint64_t b, unsigned carry)
{
    unsigned __int128 sum = (unsigned __int128)(a & low_bits(width)) + (b & low_bits(width)) + carry;
    uint64_t value = (uint64_t)sum & low_bits(width);
    return (Outcome){value, (uint64_t)(sum >> width) << 1 | (value != 0), 0};
}

ALWAYS_INLINE Outcome operate(Machine *m, const Insn *insn, Steps steps, uint64_t a, uint64_t b)
{
    const uint64_t all = low_bits(steps.width), magnitude = all >> 1;
    switch (steps.operation) {
    case OP_load_reversed:
        return tested(__builtin_bswap64(b) >> (64 - steps.width));
    case OP_load_shifted_16:
        return tested(b << 16);
    case OP_load_shifted_32:
        return tested(b << 32);
    case OP_load_shifted_48:
        return tested(b << 48);
    case OP_load_complement:
        return (Outcome){-b, 0, b};
    case OP_load_positive:
        return tested((int64_t)b < 0 ? -b : b);
    case OP_load_negative:
        return tested((int64_t)b < 0 ? b : -b);
    case OP_add:
    case OP_add_logical:
    case OP_add_silently:
        return (Outcome){a + b, a, b};
    case OP_subtract:
    case OP_subtract_logical:
        return (Outcome){a - b, a, b};
    case OP_add_with_carry:
        return add_with_carry(steps.width, a, b, m->cpu.cc >> 1);
    case OP_subtract_with_borrow:
        return add_with_carry(steps.width, a, ~b, m->cpu.cc >> 1);
    case OP_multiply:
        return tested(a * b);
    case OP_divide:
        return tested(divide(m, (int64_t)a, (int64_t)b));
    case OP_divide_logical:
        return tested(divide_logical(m, a, b));
    case OP_bit_and:
        return tested(a & b);
    case OP_bit_or:
        return tested(a | b);
    case OP_bit_xor:
        return tested(a ^ b);
    case OP_shift_left:
        return tested(a << (b & 63));
    case OP_shift_right:
        return tested((a & all) >> (b & 63));
    case OP_shift_left_signed:
        return (Outcome){(a & ~magnitude) | (a << (b & 63) & magnitude), a, b};
    case OP_shift_right_signed:
        return tested((uint64_t)((int64_t)a >> (b & 63)));
    case OP_rotate_left:
        return tested(a << b % steps.width | (a & all) >> -b % steps.width);
    case OP_compare_trap:
    case OP_compare_logical_trap:
        if (cc_selected(insn->m3, cc_evaluate(steps.operation == OP_compare_trap ? CC_COMPARE : CC_COMPARE_LOGICAL,
                                              steps.width, a, b)))
            interrupt_data(m, 0xFF);
        return tested(0);
    case OP_load_and_test:
        return tested(b);
    default: /* loads and comparisons */
        return (Outcome){b, a, b};
    }
}

ALWAYS_INLINE void run_steps(Machine *m, const Insn *insn, Steps steps)
{
    const Operation operation = operations[steps.operation];
    if (operation.effects & JUMPS) {
        branch(m, insn, steps);
        return;
    }
    if (steps.operation == OP_load_on_condition && !cc_selected(insn->m3, m->cpu.cc))
        return;
    if (steps.result == PLACE_pair)
        require(m, insn->r1 % 2 == 0);
    uint64_t a = get(m, insn, steps, steps.first), b = get(m, insn, steps, steps.second);
    Outcome outcome = operate(m, insn, steps, a, b);
    if (steps.operation == OP_load_address)
        set_gpr_address(&m->cpu, insn->r1, b);
    else
        put(m, insn, steps, outcome.value);
    if (operation.cc == CC_UNCHANGED)
        return;
    m->cpu.cc = (uint8_t)cc_evaluate(operation.cc, steps.width, outcome.cc_a, outcome.cc_b);
    if (operation.effects & MAY_OVERFLOW && UNLIKELY(m->cpu.program_mask & MASK_FIXED_OVERFLOW) && m->cpu.cc == 3)
        interrupt(m, PGM_FIXED_OVERFLOW);
}

#define STEPS(name, opcode, format, set, first, second, operation, width, result)                                      \
    static void steps_##name(Machine *m, const Insn *insn)                                                             \
    {                                                                                                                  \
        run_steps(m, insn,                                                                                             \
                  (Steps){FORMAT_##format, PLACE_##first, PLACE_##second, OP_##operation, width, PLACE_##result});     \
    }
#define ROUTINE(...)
#include "frontend/instructions.def"

static void unassigned(Machine *m, const Insn *insn)
{
    (void)insn;
    interrupt(m, PGM_OPERATION);
}

Routine *const routines[INSN_COUNT] = {
    unassigned,
#define STEPS(name, ...) steps_##name,
#define ROUTINE(name, opcode, format, set, routine, ...) exec_##routine,
#include "frontend/instructions.def"
};
