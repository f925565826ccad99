/* Conversions between UTF-8, UTF-16 and UTF-32. An encoding is known by the size of its unit. */
#include "runtime/instructions/operands.h"

enum {
    CHECK_FORM = 1, /* in the mask */
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATE_BITS = 10,
    SUPPLEMENTARY = 0x10000, /* the first character that needs surrogates */
    LAST_CHARACTER = 0x10FFFF,
    CONTINUATION = 0x80,
    CONTINUATION_BITS = 6,
};

/* The values are condition codes. */
typedef enum Outcome { SOURCE_ENDED, RESULT_FULL, INVALID_CHARACTER, DECODED } Outcome;

typedef struct Character {
    uint32_t code;
    unsigned length; /* in the source */
    bool is_long;    /* it came from four bytes of UTF-8 or two surrogates, whatever its value */
} Character;

static bool is_surrogate(uint64_t code, unsigned kind)
{
    return code >> SURROGATE_BITS == kind >> SURROGATE_BITS;
}

static bool is_well_formed_utf8(const uint8_t *bytes, const Character *c)
{
    static const uint32_t smallest[] = {[2] = 0x80, [3] = 0x800, [4] = SUPPLEMENTARY};
    for (unsigned i = 1; i < c->length; i++)
        if (bytes[i] >> CONTINUATION_BITS != CONTINUATION >> CONTINUATION_BITS)
            return false;
    return c->code >= smallest[c->length] && c->code <= LAST_CHARACTER && !is_surrogate(c->code, HIGH_SURROGATE) &&
           !is_surrogate(c->code, LOW_SURROGATE);
}

static Outcome decode_utf8(Machine *m, const Span *from, bool checks, Character *c)
{
    uint32_t lead = (uint32_t)fetch(m, from->address, 1);
    unsigned ones = (unsigned)__builtin_clz(~(lead << 24));
    if (ones == 1 || ones > 4 || (checks && (lead == 0xC0 || lead == 0xC1 || lead > 0xF4)))
        return INVALID_CHARACTER;
    *c = (Character){lead & 0x7FU >> ones, ones ? ones : 1, ones == 4};
    if (from->length < c->length)
        return SOURCE_ENDED;
    const uint8_t *bytes = readable(m, from->address, c->length);
    for (unsigned i = 1; i < c->length; i++)
        c->code = c->code << CONTINUATION_BITS | (uint32_t)(bytes[i] & low_bits(CONTINUATION_BITS));
    return checks && !is_well_formed_utf8(bytes, c) ? INVALID_CHARACTER : DECODED;
}

static Outcome decode_utf16(Machine *m, const Span *from, bool checks, Character *c)
{
    uint64_t high = fetch(m, from->address, SIZE_HALFWORD);
    *c = (Character){(uint32_t)high, SIZE_HALFWORD, false};
    if (!is_surrogate(high, HIGH_SURROGATE))
        return DECODED;
    if (from->length < SIZE_WORD)
        return SOURCE_ENDED;
    uint64_t low = fetch(m, from->address + SIZE_HALFWORD, SIZE_HALFWORD), payload = low_bits(SURROGATE_BITS);
    *c = (Character){(uint32_t)(SUPPLEMENTARY + ((high & payload) << SURROGATE_BITS | (low & payload))), SIZE_WORD,
                     true};
    return checks && !is_surrogate(low, LOW_SURROGATE) ? INVALID_CHARACTER : DECODED;
}

static Outcome decode_utf32(Machine *m, const Span *from, Character *c)
{
    uint32_t code = (uint32_t)fetch(m, from->address, SIZE_WORD);
    *c = (Character){code, SIZE_WORD, code >= SUPPLEMENTARY};
    return code > LAST_CHARACTER || is_surrogate(code, HIGH_SURROGATE) ? INVALID_CHARACTER : DECODED;
}

/* Returns the length of the encoding. */
static unsigned encode(const Character *c, unsigned unit, uint64_t *bytes)
{
    *bytes = c->code;
    if (unit == SIZE_WORD || (unit == SIZE_HALFWORD && !c->is_long) || (unit == 1 && c->code < CONTINUATION))
        return unit;
    if (unit == SIZE_HALFWORD) {
        uint64_t offset = c->code - SUPPLEMENTARY, payload = low_bits(SURROGATE_BITS);
        *bytes = (HIGH_SURROGATE | (offset >> SURROGATE_BITS & payload)) << 16 | LOW_SURROGATE | (offset & payload);
        return SIZE_WORD;
    }
    unsigned length = c->is_long ? 4 : c->code < 0x800 ? 2 : 3, last = length - 1;
    *bytes = (0xFF00U >> length & 0xFF) | c->code >> CONTINUATION_BITS * last;
    while (last--)
        *bytes = *bytes << 8 | CONTINUATION | (c->code >> CONTINUATION_BITS * last & low_bits(CONTINUATION_BITS));
    return length;
}

static Outcome convert_character(Machine *m, const Insn *insn, Span *to, Span *from)
{
    if (from->length < insn->size2)
        return SOURCE_ENDED;
    if (to->length < insn->size1)
        return RESULT_FULL;
    Character c;
    bool checks = insn->m3 & CHECK_FORM;
    Outcome outcome = insn->size2 == SIZE_BYTE       ? decode_utf8(m, from, checks, &c)
                      : insn->size2 == SIZE_HALFWORD ? decode_utf16(m, from, checks, &c)
                                                     : decode_utf32(m, from, &c);
    if (outcome != DECODED)
        return outcome;
    uint64_t bytes;
    unsigned length = encode(&c, insn->size1, &bytes);
    if (to->length < length)
        return RESULT_FULL;
    store(m, to->address, length, bytes);
    span_advance(m, to, length);
    span_advance(m, from, c.length);
    return DECODED;
}

void exec_convert_unicode(Machine *m, const Insn *insn)
{
    Span to = span_of(m, insn->r1), from = span_of(m, insn->r2);
    Outcome outcome = DECODED;
    while (outcome == DECODED)
        outcome = convert_character(m, insn, &to, &from);
    set_cc(m, outcome);
}
