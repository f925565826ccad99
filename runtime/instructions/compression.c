/*
 * CMPSC: compression and expansion by a static Ziv-Lempel dictionary of doubleword entries. Compressed data is a
 * series of 9- to 13-bit indexes of entries. The first 256 entries stand for single characters.
 */
#include "runtime/instructions/operands.h"

enum {
    TRANSLATES_SYMBOLS = 0x10000, /* options in general register 0 */
    LONG_SIBLINGS = 0x200,
    EXPANDS = 0x100,
    BIT_NUMBER = 7, /* in general register 1 */
    ALPHABET = 256,
    MOST_SYMBOL_LENGTH = 260,
    MOST_CHILDREN = 260,
    MOST_EXPANSION_ENTRIES = 127,
};

typedef struct Call {
    Machine *m;
    Span to, from;
    uint64_t dictionary;
    uint32_t options;
    unsigned index_bits;
} Call;

/* Bits are numbered from the left. */
static unsigned field(uint64_t entry, unsigned start, unsigned bits)
{
    return (unsigned)(entry << start >> (64 - bits));
}

static void require_valid(const Call *call, bool condition)
{
    if (!condition)
        interrupt_data(call->m, 0);
}

static uint64_t fetch_wrapped(const Call *call, uint64_t address, unsigned size)
{
    return fetch(call->m, address & call->m->cpu.address_mask, size);
}

static uint64_t entry_at(const Call *call, uint64_t index)
{
    return fetch_wrapped(call, call->dictionary + index * SIZE_DOUBLEWORD, SIZE_DOUBLEWORD);
}

/* Where the next index lies: in `size` bytes, with `spare` bits to its right. */
typedef struct IndexPlace {
    unsigned size, spare;
} IndexPlace;

static IndexPlace index_place(const Call *call)
{
    unsigned end = (call->m->cpu.gpr[1] & BIT_NUMBER) + call->index_bits;
    return (IndexPlace){(end + 7) / 8, -end % 8};
}

static void pass_index(Call *call, Span *span)
{
    Cpu *cpu = &call->m->cpu;
    unsigned end = (cpu->gpr[1] & BIT_NUMBER) + call->index_bits;
    span_advance(call->m, span, end / 8);
    cpu->gpr[1] = (cpu->gpr[1] & ~(uint64_t)BIT_NUMBER) | end % 8;
}

/* An entry holds the end of its symbol and points to the entry for what precedes that. Returns the length. */
static unsigned expand_symbol(const Call *call, unsigned index, uint8_t symbol[MOST_SYMBOL_LENGTH])
{
    enum { MOST_PARTIAL_LENGTH = 5 };
    if (index < ALPHABET) {
        symbol[0] = (uint8_t)index;
        return 1;
    }
    unsigned length = 0, partial, entries = 1;
    uint64_t entry = entry_at(call, index);
    for (; (partial = field(entry, 0, 3)); entry = entry_at(call, field(entry, 3, 13))) {
        require_valid(call, partial <= MOST_PARTIAL_LENGTH && ++entries <= MOST_EXPANSION_ENTRIES);
        unsigned offset = field(entry, 56, 8);
        length = length ? length : offset + partial;
        put_be(symbol + offset, partial, entry << 16 >> (64 - 8 * partial));
    }
    unsigned complete = field(entry, 5, 3);
    require_valid(call, complete);
    put_be(symbol, complete, entry << 8 >> (64 - 8 * complete));
    return length ? length : complete;
}

static unsigned expand(Call *call)
{
    uint8_t symbol[MOST_SYMBOL_LENGTH] = {0};
    for (IndexPlace place; call->from.length >= (place = index_place(call)).size;) {
        uint64_t index = fetch(call->m, call->from.address, place.size) >> place.spare & low_bits(call->index_bits);
        unsigned length = expand_symbol(call, (unsigned)index, symbol);
        if (length > call->to.length)
            return 1;
        memcpy(writable(call->m, call->to.address, length), symbol, length);
        span_advance(call->m, &call->to, length);
        pass_index(call, &call->from);
    }
    return 0;
}

/* The longest symbol that has been found so far at the start of the source. */
typedef struct Match {
    unsigned index, length;
    uint64_t entry; /* zero if the entry need not be examined: it has no children */
} Match;

/* Consecutive children of an entry, as the entry itself or a sibling descriptor lists them. */
typedef struct Children {
    unsigned first, count; /* `first` is an index */
    uint8_t characters[2 * SIZE_DOUBLEWORD];
    uint32_t examine; /* a bit for each from the left: it has children or more characters */
    bool more;        /* a sibling descriptor follows the last */
} Children;

/* The characters that an entry adds to its symbol beyond the one by which its parent lists it. */
static unsigned added_characters(uint64_t entry)
{
    return field(entry, 0, 3) > 1 ? field(entry, 10, 1) : field(entry, 8, 3);
}

static Children children_in_entry(const Call *call, uint64_t entry)
{
    enum { CHARACTERS = 5 };
    unsigned count = field(entry, 0, 3), added = added_characters(entry), room = CHARACTERS - added;
    require_valid(call, added < CHARACTERS && count <= room + 1);
    Children children = {field(entry, 11, 13), MIN(count, room), {0}, field(entry, 3, 5) << 27, count > room};
    put_be(children.characters, SIZE_DOUBLEWORD, entry << (24 + 8 * added));
    return children;
}

/* A descriptor has no bits for examining its last two children. `last_two` supplies them. */
static Children children_in_descriptor(const Call *call, unsigned index, unsigned last_two)
{
    enum { SHORT_MOST = 7, LONG_MOST = 14, IN_FIRST_HALF = 6 };
    uint64_t entry = entry_at(call, index);
    Children children = {.first = index + 1};
    if (call->options & LONG_SIBLINGS) {
        unsigned count = field(entry, 0, 4);
        require_valid(call, count);
        children.more = count > LONG_MOST;
        children.count = MIN(count, LONG_MOST);
        children.examine = (field(entry, 4, 12) << 2 | last_two) << (32 - LONG_MOST);
        put_be(children.characters, IN_FIRST_HALF, entry);
        if (count > IN_FIRST_HALF) /* the rest is in the expansion dictionary, which follows */
            put_be(children.characters + IN_FIRST_HALF, SIZE_DOUBLEWORD,
                   entry_at(call, index + (1U << call->index_bits)));
    } else {
        children.more = !field(entry, 0, 3);
        children.count = children.more ? SHORT_MOST : field(entry, 0, 3);
        children.examine = (field(entry, 3, 5) << 2 | last_two) << (32 - SHORT_MOST);
        put_be(children.characters, SHORT_MOST, entry);
    }
    return children;
}

/* Extends the match by a child whose first character is the next, if its other characters follow. */
static bool take_child(const Call *call, Match *match, const Children *children, unsigned number)
{
    enum { MOST_ADDED = 5 };
    unsigned index = children->first + number, length = match->length + 1;
    uint64_t entry = children->examine << number >> 31 ? entry_at(call, index) : 0;
    unsigned added = added_characters(entry);
    require_valid(call, added <= MOST_ADDED);
    if (added && (length + added > call->from.length ||
                  fetch_wrapped(call, call->from.address + length, added) != entry << 24 >> (64 - 8 * added)))
        return false;
    *match = (Match){index, length + added, entry};
    require_valid(call, match->length <= MOST_SYMBOL_LENGTH);
    return true;
}

/* Only the leading children in the entry itself may share a first character. */
static bool extend(const Call *call, Match *match)
{
    if (!field(match->entry, 0, 3) || match->length == call->from.length)
        return false;
    uint64_t next = fetch_wrapped(call, call->from.address + match->length, 1);
    Children children = children_in_entry(call, match->entry);
    unsigned number = 0, seen = 0, last_two = field(match->entry, 8, 2);
    for (; number < children.count && children.characters[number] == next; number++)
        if (take_child(call, match, &children, number))
            return true;
    if (number)
        return false;
    for (;; last_two = 3) {
        const uint8_t *found = memchr(children.characters, (int)next, children.count);
        if (found || !children.more)
            return found && take_child(call, match, &children, (unsigned)(found - children.characters));
        seen += children.count;
        require_valid(call, seen < MOST_CHILDREN);
        children = children_in_descriptor(call, children.first + children.count, last_two);
    }
}

static uint64_t translated_symbol(const Call *call, unsigned index)
{
    enum { TABLE_OFFSET = 0xFF8, OFFSET_SHIFT = 4 };
    uint64_t table = call->dictionary + ((call->m->cpu.gpr[1] & TABLE_OFFSET) << OFFSET_SHIFT);
    return fetch_wrapped(call, table + (uint64_t)index * SIZE_HALFWORD, SIZE_HALFWORD);
}

static unsigned compress(Call *call)
{
    for (IndexPlace place; call->from.length && call->to.length >= (place = index_place(call)).size;) {
        Match match = {(unsigned)fetch(call->m, call->from.address, 1), 1, 0};
        match.entry = entry_at(call, match.index);
        for (bool longer = true; longer;)
            longer = extend(call, &match);
        uint64_t symbol = call->options & TRANSLATES_SYMBOLS ? translated_symbol(call, match.index) : match.index;
        uint8_t *bytes = writable(call->m, call->to.address, place.size);
        uint64_t earlier = get_be(bytes, place.size) & ~low_bits(call->index_bits + place.spare);
        put_be(bytes, place.size, earlier | (symbol & low_bits(call->index_bits)) << place.spare);
        span_advance(call->m, &call->from, match.length);
        pass_index(call, &call->to);
    }
    return call->from.length != 0;
}

void exec_compression_call(Machine *m, const Insn *insn)
{
    enum { LARGEST_SIZE_CODE = 5 };
    uint32_t options = gpr32(&m->cpu, 0), size_code = options >> 12 & 15;
    require(m, size_code && size_code <= LARGEST_SIZE_CODE);
    uint64_t dictionary = gpr_address(&m->cpu, 1) & ~low_bits(PAGE_BITS);
    Call call = {m, span_of(m, insn->r1), span_of(m, insn->r2), dictionary, options, 8 + size_code};
    set_cc(m, options & EXPANDS ? expand(&call) : compress(&call));
}
