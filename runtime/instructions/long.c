/* Moves, comparisons and checksums of operands whose addresses and lengths are in pairs of registers. */
#include "runtime/instructions/operands.h"

enum { LONG_LENGTH_BITS = 24 };

/* Two operands, of which the shorter is extended with a padding character of `unit` bytes. */
typedef struct Padded {
    Span first, second;
    uint64_t pad;
    unsigned unit;
} Padded;

ALWAYS_INLINE Padded long_operands(Machine *m, const Insn *insn)
{
    Span first = span_with_mask(m, insn->r1, low_bits(LONG_LENGTH_BITS));
    Span second = span_with_mask(m, insn->r2, low_bits(LONG_LENGTH_BITS));
    return (Padded){first, second, gpr32(&m->cpu, insn->r2 + 1U) >> LONG_LENGTH_BITS, 1};
}

static Padded extended_operands(Machine *m, const Insn *insn)
{
    unsigned unit = insn->size1;
    Padded p = {span_of(m, insn->r1), span_of(m, insn->r3), address2(m, insn) & low_bits(8 * unit), unit};
    require(m, !((p.first.length | p.second.length) & (unit - 1)));
    return p;
}

/* How much to take next: whole characters from one page, or the one character that straddles two. */
ALWAYS_INLINE uint64_t next_piece(const Span *span, unsigned unit)
{
    uint64_t piece = MIN(span->length, rest_of_page(span->address)) & ~(uint64_t)(unit - 1);
    return piece ? piece : unit;
}

ALWAYS_INLINE void advance_both(Machine *m, Padded *p, uint64_t count)
{
    span_advance(m, &p->first, p->first.length ? count : 0);
    span_advance(m, &p->second, p->second.length ? count : 0);
}

ALWAYS_INLINE void fill(uint8_t *to, size_t length, const Padded *p)
{
    if (p->unit == 1)
        memset(to, (int)p->pad, length);
    else
        for (size_t at = 0; at < length; at += SIZE_HALFWORD)
            put_be(to + at, SIZE_HALFWORD, p->pad);
}

ALWAYS_INLINE void move_padded(Machine *m, Padded *p)
{
    unsigned cc = cc_of_order(p->first.length, p->second.length);
    if (!p->first.length)
        advance_both(m, p, 0);
    while (p->first.length) {
        uint64_t piece = next_piece(&p->first, p->unit);
        if (p->second.length) {
            piece = MIN(piece, next_piece(&p->second, p->unit));
            const uint8_t *from = readable(m, p->second.address, piece);
            move_left_to_right(writable(m, p->first.address, piece), from, piece);
        } else {
            fill(writable(m, p->first.address, piece), piece, p);
        }
        advance_both(m, p, piece);
    }
    set_cc(m, cc);
}

void exec_move_long(Machine *m, const Insn *insn)
{
    Padded p = long_operands(m, insn);
    uint64_t distance = (p.first.address - p.second.address) & m->cpu.address_mask;
    if (distance && distance < MIN(p.first.length, p.second.length)) {
        advance_both(m, &p, 0);
        set_cc(m, 3);
        return;
    }
    move_padded(m, &p);
}

void exec_move_long_extended(Machine *m, const Insn *insn)
{
    Padded p = extended_operands(m, insn);
    move_padded(m, &p);
}

ALWAYS_INLINE void compare_padded(Machine *m, Padded *p)
{
    enum { PADDING_BYTES = 64 };
    uint8_t padding[PADDING_BYTES];
    unsigned cc = 0;
    fill(padding, sizeof padding, p);
    do {
        uint64_t one = p->first.length ? next_piece(&p->first, p->unit) : sizeof padding;
        uint64_t two = p->second.length ? next_piece(&p->second, p->unit) : sizeof padding;
        uint64_t piece = p->first.length || p->second.length ? MIN(one, two) : 0;
        const uint8_t *a = p->first.length ? readable(m, p->first.address, piece) : padding;
        const uint8_t *b = p->second.length ? readable(m, p->second.address, piece) : padding;
        size_t equal = first_difference(a, b, piece);
        if (equal < piece)
            cc = cc_of_order(a[equal], b[equal]);
        advance_both(m, p, equal & ~(size_t)(p->unit - 1));
    } while (!cc && (p->first.length || p->second.length));
    set_cc(m, cc);
}

void exec_compare_long(Machine *m, const Insn *insn)
{
    Padded p = long_operands(m, insn);
    compare_padded(m, &p);
}

void exec_compare_long_extended(Machine *m, const Insn *insn)
{
    Padded p = extended_operands(m, insn);
    compare_padded(m, &p);
}

static uint64_t padded_byte(Machine *m, const Span *span, uint64_t offset, uint64_t pad)
{
    return offset < span->length ? fetch(m, (span->address + offset) & m->cpu.address_mask, 1) : pad;
}

/* The lengths of CUSE are signed. A negative one counts as zero, and stays in its register. */
static Span substring_operand(Machine *m, unsigned r)
{
    Span span = span_of(m, r);
    if (span.length > span.length_mask >> 1)
        span.length = span.length_mask = 0;
    return span;
}

void exec_compare_until_substring(Machine *m, const Insn *insn)
{
    Span first = substring_operand(m, insn->r1), second = substring_operand(m, insn->r2);
    uint64_t wanted = m->cpu.gpr[0] & 0xFF, pad = m->cpu.gpr[1] & 0xFF, equal = 0;
    /* The registers stay at the start of the run of equal bytes. */
    while (equal < wanted && equal < MAX(first.length, second.length)) {
        uint64_t byte = padded_byte(m, &first, equal, pad);
        if (byte == padded_byte(m, &second, equal++, pad))
            continue;
        span_advance(m, &first, MIN(equal, first.length));
        span_advance(m, &second, MIN(equal, second.length));
        equal = 0;
    }
    set_cc(m, equal == wanted ? 0 : equal ? 1 : 2);
}

void exec_checksum(Machine *m, const Insn *insn)
{
    Span span = span_of(m, insn->r2);
    uint64_t sum = gpr32(&m->cpu, insn->r1);
    do {
        unsigned size = (unsigned)MIN(span.length, SIZE_WORD);
        sum += fetch(m, span.address, size) << 8 * (SIZE_WORD - size);
        sum = (uint32_t)sum + (sum >> 32);
        set_gpr32(&m->cpu, insn->r1, (uint32_t)sum);
        span_advance(m, &span, size);
    } while (span.length);
    set_cc(m, 0);
}
