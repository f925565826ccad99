#include "jit/abi/helpers.h"

#include "jit/abi/held.h"
#include "jit/abi/passes.h"
#include "jit/abi/slowdowns.h"
#include "runtime/blocks.h"
#include "runtime/decimal/edit.h"
#include "runtime/decimal/packed.h"
#include "runtime/instructions/character.h"
#include "runtime/instructions/operands.h"

/*
 * Native code returns to the dispatcher after about this many instructions, which take some tens of microseconds. It is
 * part of the contract and no parameter, since it bounds how late a signal or a timer is noticed.
 */
enum { TIME_SLICE = 1 << 18 };

/* The table declares each helper, so a definition with any other signature does not compile. */
#define HELPER(id, result, function, ...) static result function(Machine *m, __VA_ARGS__);
#include "jit/abi/helpers.def"
#undef HELPER

/* This counts its arguments, of which there are one to six: (a, b) gives 2. */
#define COUNT_ARGUMENTS(...) SEVENTH_ARGUMENT(__VA_ARGS__, 6, 5, 4, 3, 2, 1, 0)
#define SEVENTH_ARGUMENT(a, b, c, d, e, f, seventh, ...) seventh

#define HELPER(id, result, function, ...)                                                                              \
    static_assert(COUNT_ARGUMENTS(__VA_ARGS__) <= 5, "the arguments of " #function " do not fit in registers");        \
    static_assert(sizeof(result) == sizeof(uint64_t), "the result of " #function " is not 64 bits");
#include "jit/abi/helpers.def"
#undef HELPER

unsigned helper_argument_count(HelperId helper)
{
    static const uint8_t counts[HELPER_COUNT] = {
#define HELPER(id, result, function, ...) [HELPER_##id] = COUNT_ARGUMENTS(__VA_ARGS__),
#include "jit/abi/helpers.def"
#undef HELPER
    };
    return counts[helper];
}

static uint64_t evaluate_cc(Machine *m, uint64_t recipe, uint64_t a, uint64_t b)
{
    CcRule rule = (CcRule)(recipe & (RECIPE_WIDE - 1));
    if (rule == CC_UNCHANGED)
        return m->cpu.cc;
    return cc_evaluate(rule, recipe & RECIPE_WIDE ? 64 : 32, a, b);
}

/* Stores what native code keeps in host registers, so that an interruption finds the machine exact. */
ALWAYS_INLINE void catch_up(Machine *m, uint64_t count, uint64_t recipe, uint64_t a, uint64_t b)
{
    native_area(m)->count = count;
    if (recipe != CC_UNCHANGED)
        m->cpu.cc = (uint8_t)evaluate_cc(m, recipe, a, b);
}

/* `cause` says why the instruction has no code of its own. */
ALWAYS_INLINE uint64_t interpret(Machine *m, const Insn *insn, uint32_t cause)
{
    if (UNLIKELY(native_area(m)->slowdowns))
        slowdowns_count(native_area(m)->slowdowns, insn, cause);
    m->current = insn;
    m->cpu.pc = insn->address + insn->length;
    machine_routine(m, insn->id)(m, insn);
    /* The region may have been made for a program that never enables the overflow interruption. */
    bool newly_unmasked = m->cpu.program_mask & MASK_FIXED_OVERFLOW && !native_area(m)->overflow_unmasked;
    /* With `|` and not `||`, this needs no branch. */
    return m->leave_block | newly_unmasked | atomic_load_explicit(&m->attention, memory_order_relaxed);
}

static uint64_t run_routine(Machine *m, const Insn *insn, uint64_t count, uint64_t recipe, uint64_t a, uint64_t b)
{
    catch_up(m, count, recipe, a, b);
    return interpret(m, insn, CAUSE_ROUTINE);
}

__attribute__((nonnull)) static uint64_t run_patched(Machine *m, const Insn *stale, uint64_t count, uint64_t recipe,
                                                     uint64_t a, uint64_t b)
{
    catch_up(m, count, recipe, a, b);
    const uint8_t *bytes = storage_read(m, stale->address, insn_length(storage_bytes(m)[stale->address]));
    if (!bytes) {
        /* The new instruction runs off the end of storage, and the dispatcher will interrupt for that. */
        m->cpu.pc = stale->address;
        return true;
    }
    Insn insn;
    insn_decode(&insn, bytes, stale->address);
    uint64_t leaves = interpret(m, &insn, CAUSE_PATCHED);
    m->current = stale;
    return leaves;
}

/* Returns the host address of guest bytes if they may be stored into without a check, and otherwise null. */
static uint8_t *plain_bytes(Machine *m, uint64_t address, uint64_t length)
{
    return storage_is_plain(m, address, length) ? storage_bytes(m) + address : NULL;
}

static uint64_t combine(Machine *m, uint64_t first, uint64_t second, uint64_t length, uint64_t id)
{
    uint8_t *target = plain_bytes(m, first, length);
    const uint8_t *source = storage_read(m, second, length);
    return target && source ? character_combine((InsnId)id, target, source, length) : HELPER_DECLINED;
}

static uint64_t compare(Machine *m, uint64_t first, uint64_t second, uint64_t length)
{
    const uint8_t *a = storage_read(m, first, length), *b = storage_read(m, second, length);
    return a && b ? cc_of_sign(memcmp(a, b, length)) : HELPER_DECLINED;
}

static uint64_t translate(Machine *m, uint64_t first, uint64_t second, uint64_t length)
{
    uint8_t *bytes = plain_bytes(m, first, length);
    const uint8_t *table = storage_bytes(m) + second;
    if (!bytes)
        return HELPER_DECLINED;
#pragma GCC unroll 4
    for (uint64_t i = 0; i < length; i++)
        bytes[i] = table[bytes[i]];
    return 0;
}

static Edited edit(Machine *m, uint64_t first, uint64_t second, uint64_t length)
{
    const uint8_t *source = storage_read(m, second, length);
    if (!source)
        return (Edited){HELPER_DECLINED, EDIT_NO_MARK};
    return decimal_edit(storage_bytes(m) + first, (uint32_t)length, source, (uint32_t)length);
}

static bool are_all_plain(const Machine *m, uint64_t address, uint64_t length)
{
    for (uint64_t at = 0; at < length; at += PAGE_BYTES)
        if (!storage_is_plain(m, address + at, MIN(length - at, (uint64_t)PAGE_BYTES)))
            return false;
    return true;
}

/* An operand without bytes may have any address. One that wraps around crosses a page that is never the guest's. */
static bool is_readable(const Machine *m, uint64_t address, uint64_t length)
{
    return length == 0 || storage_read(m, address, length);
}

static uint64_t move_long(Machine *m, uint64_t first, uint64_t second, uint64_t length, uint64_t padded_length)
{
    uint64_t moved = MIN(length, padded_length & low_bits(LONG_LENGTH_BITS));
    bool destructive = first != second && first - second < moved;
    if (destructive || !are_all_plain(m, first, length) || !is_readable(m, second, moved))
        return HELPER_DECLINED;
    if (moved)
        memmove(storage_bytes(m) + first, storage_bytes(m) + second, moved);
    if (moved < length)
        memset(storage_bytes(m) + first + moved, (int)(padded_length >> LONG_LENGTH_BITS), length - moved);
    return 0;
}

static uint64_t compare_long(Machine *m, uint64_t first, uint64_t second, uint64_t length, uint64_t padded_length)
{
    uint64_t length2 = padded_length & low_bits(LONG_LENGTH_BITS), pad = padded_length >> LONG_LENGTH_BITS;
    if (!is_readable(m, first, length) || !is_readable(m, second, length2))
        return HELPER_DECLINED;
    const uint8_t *a = storage_bytes(m) + (length ? first : 0), *b = storage_bytes(m) + (length2 ? second : 0);
    uint64_t equal = first_difference(a, b, MIN(length, length2));
    for (; equal < MAX(length, length2); equal++) {
        uint64_t left = equal < length ? a[equal] : pad, right = equal < length2 ? b[equal] : pad;
        if (left != right)
            return equal << 32 | cc_of_order(left, right);
    }
    return equal << 32;
}

typedef enum PackedOperation { PACKED_ADDITION, PACKED_SUBTRACTION } PackedOperation;

ALWAYS_INLINE uint64_t combine_packed(Machine *m, uint64_t first, uint64_t second, uint64_t length,
                                      PackedOperation operation)
{
    Packed a, b;
    if (!packed_from_field(&a, first) || !packed_from_field(&b, second))
        return 0;
    if (operation == PACKED_SUBTRACTION)
        b.negative = !b.negative;
    Packed sum = packed_add(a, b);
    uint64_t digits = (uint64_t)sum.digits;
    /* The sign takes 4 bits of the field: 2 bytes have room for the digits 0x999, and 0x1000 >> 12 is not 0. */
    if (length <= sizeof digits && digits >> (8 * length - 4))
        return 0;
    if (digits == 0) {
        /* A zero result is positive, whatever the operands' signs were. */
        m->cpu.cc = 0;
        return SIGN_PLUS;
    }
    m->cpu.cc = sum.negative ? 1 : 2;
    return digits << 4 | (sum.negative ? SIGN_MINUS : SIGN_PLUS);
}

/*
 * Adds two fields that have the sign C, in 64 bits, and returns 0 for any others or if anything is amiss. With 6 added
 * to each digit, the host carries where a decimal sum does: 19 + 3 is 7F + 03 = 82, and 60 comes off where nothing
 * carried.
 */
ALWAYS_INLINE uint64_t add_positive(uint64_t first, uint64_t second, uint64_t length)
{
    const uint64_t sixes = DH_EACH_DIGIT(6) >> 4, carry_bits = DH_EACH_DIGIT(1) << 4;
    uint64_t a = first >> 4, b = second >> 4, raised = a + sixes, sum = raised + b;
    uint64_t bad_digits = ((raised ^ a ^ sixes) | ((b + sixes) ^ b ^ sixes)) & carry_bits;
    uint64_t bad_signs = ((first ^ SIGN_PLUS) | (second ^ SIGN_PLUS)) & 15;
    uint64_t uncarried = ~(sum ^ raised ^ b) & carry_bits;
    uint64_t digits = sum - (uncarried >> 2 | uncarried >> 3);
    return bad_digits | bad_signs | digits >> (8 * length - 4) ? 0 : digits << 4 | SIGN_PLUS;
}

static uint64_t add_packed(Machine *m, uint64_t first, uint64_t second, uint64_t length)
{
    uint64_t sum = add_positive(first, second, length);
    if (sum > SIGN_PLUS) {
        m->cpu.cc = 2;
        return sum;
    }
    return combine_packed(m, first, second, length, PACKED_ADDITION);
}

static uint64_t subtract_packed(Machine *m, uint64_t first, uint64_t second, uint64_t length)
{
    return combine_packed(m, first, second, length, PACKED_SUBTRACTION);
}

static uint64_t compare_packed(Machine *m, uint64_t first, uint64_t second)
{
    /* This subtracts into the longest field, where nothing can overflow. */
    return combine_packed(m, first, second, PACKED_MOST_BYTES, PACKED_SUBTRACTION);
}

static uint64_t write_back_fields(Machine *m, const FieldShape *shapes, uint64_t fields)
{
    held_write_back(m, shapes, (FieldSet)fields);
    return 0;
}

static uint64_t release_fields(Machine *m, const FieldShape *shapes, uint64_t fields)
{
    held_release(m, shapes, (FieldSet)fields);
    return 0;
}

static uint64_t release_overlapping(Machine *m, const FieldShape *shapes, uint64_t fields, uint64_t address,
                                    uint64_t length)
{
    EACH_BIT (i, (FieldSet)fields)
        if (field_overlaps(shapes[i], address, length))
            held_release(m, shapes, 1U << i);
    return 0;
}

static uint64_t fetch_field(Machine *m, const FieldShape *shapes, uint64_t fields, uint64_t index)
{
    held_write_back(m, shapes, (FieldSet)fields);
    held_fetch(m, shapes, (unsigned)index);
    return native_area(m)->held_tags[index];
}

static uint64_t divide_fraction(Machine *m, uint64_t dividend, uint64_t divisor)
{
    (void)m;
    enum { FRACTION_BITS = 56 };
    return (uint64_t)(((Uint128)dividend << FRACTION_BITS) / divisor);
}

static uint64_t note_other_target(Machine *m, Block *block, uint64_t target)
{
    m->translator.note_target(m->translator.context, block, (uint32_t)target);
    return 0;
}

static uint64_t note_branch(Machine *m, uint64_t from, uint64_t to)
{
    machine_note_branch(m, (uint32_t)from, to);
    return 0;
}

static uint64_t fill_passes(Machine *m, uint64_t target, uint64_t stride, uint64_t length, uint64_t most)
{
    return passes_fill(m, (Passes){(int64_t)target, (int32_t)stride, (unsigned)length, (uint32_t)most});
}

static uint64_t copy_passes(Machine *m, uint64_t target, uint64_t stride, uint64_t length, uint64_t most,
                            uint64_t source)
{
    return passes_copy(m, (Passes){(int64_t)target, (int32_t)stride, (unsigned)length, (uint32_t)most},
                       (int64_t)source);
}

void helpers_prepare(Machine *m)
{
    Helper *const helpers[HELPER_COUNT] = {
#define HELPER(id, result, function, ...) [HELPER_##id] = (Helper *)function,
#include "jit/abi/helpers.def"
#undef HELPER
    };
    NativeArea *area = native_area(m);
    memcpy(area->helpers, helpers, sizeof helpers);
    area->count = -(uint64_t)TIME_SLICE;
    memset(area->leading_ones, 0xFF, VECTOR_BYTES);
}

void helpers_prepare_digits(Machine *m)
{
    NativeArea *area = native_area(m);
    /* Each element is made from an earlier one: 1234 gives 0x123 << 4 | 4. */
    for (unsigned n = 0; n < DIGIT_GROUP; n++)
        area->packed[n] = (uint16_t)((unsigned)area->packed[n / 10] << 4 | n % 10);
}

/*
 * Calls a region, which has GHC's calling convention: its arguments are in r13, rbp and r12, and it keeps no register.
 * The seventh push only aligns the stack. The symbol is hidden, so that a shared object calls it directly and does not
 * export it.
 */
__attribute__((visibility("hidden"))) uint64_t native_enter(Machine *m, uint32_t entry, uint64_t count,
                                                            const void *code);
__asm__(".pushsection .text\n"
        ".globl native_enter\n"
        ".hidden native_enter\n"
        ".type native_enter, @function\n"
        "native_enter:\n"
        "    push %rbx; push %rbp; push %r12; push %r13; push %r14; push %r15; push %rax\n"
        "    mov %rdi, %r13; mov %esi, %ebp; mov %rdx, %r12\n"
        "    call *%rcx\n"
        "    pop %rcx; pop %r15; pop %r14; pop %r13; pop %r12; pop %rbp; pop %rbx\n"
        "    ret\n"
        ".size native_enter, . - native_enter\n"
        ".popsection");

uint64_t native_instructions(Machine *m)
{
    const NativeArea *area = native_area(m);
    bool prepared = area->helpers[HELPER_ROUTINE] != NULL;
    return prepared ? area->instructions + area->count + TIME_SLICE : 0;
}

NativeExit native_run(Machine *m, const void *code, uint32_t entry)
{
    NativeArea *area = native_area(m);
    area->instructions = native_instructions(m);
    uint64_t exit = native_enter(m, entry, -(uint64_t)TIME_SLICE, code);
    uint32_t address = (uint32_t)(exit >> EXIT_ADDRESS_AT);
    uint8_t recipe = (uint8_t)(exit >> EXIT_RECIPE_AT);
    if (address != ADDRESS_IN_CPU)
        m->cpu.pc = address;
    m->cpu.cc = (uint8_t)evaluate_cc(m, recipe == RECIPE_IN_AREA ? area->recipe : recipe, area->cc_a, area->cc_b);
    /* The shift is arithmetic, since the number of uncounted instructions has a sign. */
    area->count += (uint64_t)((int64_t)exit >> EXIT_UNCOUNTED_AT);
    ExitReason reason = (ExitReason)(uint8_t)(exit >> EXIT_REASON_AT);
    if (UNLIKELY(area->slowdowns))
        slowdowns_count_exit(area->slowdowns, m, reason);
    return (NativeExit){.reason = reason, .region = area->exited_from};
}
