/* Moves, Boolean operations and comparison of fields of up to 256 characters. */
#include "runtime/instructions/character.h"

#include "runtime/instructions/operands.h"

#define NUMERICS UINT64_C(0x0F0F0F0F0F0F0F0F)

typedef struct Fields {
    uint8_t *to;
    const uint8_t *from;
    size_t length;
} Fields;

ALWAYS_INLINE Fields fields_of(Machine *m, const Insn *insn, size_t length)
{
    const uint8_t *from = readable(m, address2(m, insn), length);
    return (Fields){writable(m, address1(m, insn), length), from, length};
}

/* Whether a byte of the source is used after it has been changed. */
ALWAYS_INLINE bool is_destructive(const uint8_t *to, const uint8_t *from, size_t length)
{
    return (size_t)(to - from) - 1 < length - 1;
}

void move_left_to_right(uint8_t *to, const uint8_t *from, size_t length)
{
    if (!is_destructive(to, from, length))
        memmove(to, from, length);
    else if (to == from + 1)
        memset(to, *from, length);
    else
        for (size_t i = 0; i < length; i++)
            to[i] = from[i];
}

ALWAYS_INLINE void move_field(Fields f)
{
    if (is_destructive(f.to, f.from, f.length))
        move_left_to_right(f.to, f.from, f.length);
    else
        move_bytes(f.to, f.from, f.length);
}

void exec_move_characters(Machine *m, const Insn *insn)
{
    move_field(fields_of(m, insn, insn->l1 + 1U));
}

void exec_move_right_to_left(Machine *m, const Insn *insn)
{
    Fields f = fields_of(m, insn, (m->cpu.gpr[0] & 0xFF) + 1);
    memmove(f.to, f.from, f.length);
}

void exec_move_inverse(Machine *m, const Insn *insn)
{
    size_t last = insn->l1;
    uint8_t copy[UINT8_MAX + 1];
    memcpy(copy, readable(m, (address2(m, insn) - last) & m->cpu.address_mask, last + 1), last + 1);
    uint8_t *to = writable(m, address1(m, insn), last + 1);
    for (size_t i = 0; i <= last; i++)
        to[i] = copy[last - i];
}

typedef enum Combination { AND, OR, XOR, TAKE_NUMERICS, TAKE_ZONES } Combination;

ALWAYS_INLINE uint64_t combine_piece(Fields f, size_t at, size_t size, Combination how)
{
    uint64_t first = 0, second = 0;
    memcpy(&first, f.to + at, size);
    memcpy(&second, f.from + at, size);
    uint64_t result = how == AND   ? first & second
                      : how == OR  ? first | second
                      : how == XOR ? first ^ second
                                   : first ^ ((first ^ second) & (how == TAKE_NUMERICS ? NUMERICS : ~NUMERICS));
    memcpy(f.to + at, &result, size);
    return result;
}

/* Returns whether the result has a bit that is one. */
ALWAYS_INLINE bool combine(Fields f, Combination how)
{
    if (how == XOR && f.to == f.from && f.length > 16) {
        memset(f.to, 0, f.length);
        return false;
    }
    uint64_t any = 0;
    size_t at = 0;
    if (!is_destructive(f.to, f.from, 8)) {
        for (; at + 8 <= f.length; at += 8)
            any |= combine_piece(f, at, 8, how);
        if (f.length & 4) {
            any |= combine_piece(f, at, 4, how);
            at += 4;
        }
    }
    for (; at < f.length; at++)
        any |= combine_piece(f, at, 1, how);
    return any;
}

void exec_and_characters(Machine *m, const Insn *insn)
{
    set_cc(m, combine(fields_of(m, insn, insn->l1 + 1U), AND));
}

void exec_or_characters(Machine *m, const Insn *insn)
{
    set_cc(m, combine(fields_of(m, insn, insn->l1 + 1U), OR));
}

void exec_xor_characters(Machine *m, const Insn *insn)
{
    set_cc(m, combine(fields_of(m, insn, insn->l1 + 1U), XOR));
}

void exec_move_numerics(Machine *m, const Insn *insn)
{
    combine(fields_of(m, insn, insn->l1 + 1U), TAKE_NUMERICS);
}

void exec_move_zones(Machine *m, const Insn *insn)
{
    combine(fields_of(m, insn, insn->l1 + 1U), TAKE_ZONES);
}

unsigned combine_fields(InsnId id, uint8_t *to, const uint8_t *from, size_t length)
{
    Fields f = {.from = from, .length = length};
    f.to = to;
    switch (id) {
    case INSN_NC:
        return combine(f, AND);
    case INSN_OC:
        return combine(f, OR);
    case INSN_XC:
        return combine(f, XOR);
    case INSN_MVN:
        return combine(f, TAKE_NUMERICS);
    case INSN_MVZ:
        return combine(f, TAKE_ZONES);
    default:
        move_field(f);
        return 0;
    }
}

/* Programs compare a long constant with a field at the end of their storage, and get by if they differ early. */
static __attribute__((cold)) unsigned compare_until_refused(Machine *m, uint64_t first, uint64_t second, size_t length)
{
    unsigned cc = 0;
    for (size_t i = 0; i < length && !cc; i++) {
        uint64_t byte = fetch(m, first + i, 1);
        cc = cc_of_order(byte, fetch(m, second + i, 1));
    }
    return cc;
}

ALWAYS_INLINE unsigned compare_fields(const uint8_t *a, const uint8_t *b, unsigned length)
{
    if (length <= 8)
        return cc_of_order(get_be(a, length), get_be(b, length));
    size_t at = 0;
    while (at + 8 < length && get_be(a + at, 8) == get_be(b + at, 8))
        at += 8;
    at = MIN(at, length - 8);
    return cc_of_order(get_be(a + at, 8), get_be(b + at, 8));
}

void exec_compare_characters(Machine *m, const Insn *insn)
{
    unsigned length = insn->l1 + 1U;
    uint64_t first = address1(m, insn), second = address2(m, insn);
    const uint8_t *a = storage_read(m, first, length), *b = storage_read(m, second, length);
    set_cc(m, a && b ? compare_fields(a, b, length) : compare_until_refused(m, first, second, length));
}
