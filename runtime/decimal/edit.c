/*
 * A pattern is edited 16 bytes at a time. Most pieces hold part of a single number, and for those significance is one
 * run of bytes, which vector instructions can find. Any other piece goes a byte at a time, as the manual describes.
 */
#include "runtime/decimal/edit.h"

#include <emmintrin.h>

#include "runtime/decimal/packed.h"
#include "support/alloc.h"

enum { PIECE = 16 };

typedef __m128i Vector;

typedef struct Editor {
    const uint8_t *source;
    uint32_t available;
    uint32_t next; /* in half bytes of the source */
    int32_t mark;
    uint8_t fill;
    bool significant;
    bool nonzero; /* the field has had such a digit */
} Editor;

ALWAYS_INLINE Edited outcome(const Editor *e)
{
    return (Edited){e->nonzero * (2 - e->significant), e->mark};
}

/* After a digit in the left half of a byte, a sign in the right half is passed over. */
ALWAYS_INLINE bool takes_plus(Editor *e, unsigned right_half)
{
    bool is_sign = e->next & sign_is_valid(right_half);
    e->next += is_sign;
    return is_sign & !sign_is_minus(right_half);
}

/* Edits the bytes from `at` to `end`. Returns 0 or a failure. */
ALWAYS_INLINE int32_t edit_bytes(Editor *e, uint8_t *result, const uint8_t *pattern, uint32_t at, uint32_t end)
{
    for (; at < end; at++) {
        uint8_t character = pattern[at];
        if (character == EDIT_FIELD_SEPARATOR)
            e->significant = e->nonzero = false;
        if (character != EDIT_DIGIT_SELECTOR && character != EDIT_SIGNIFICANCE_STARTER) {
            result[at] = e->significant ? character : e->fill;
            continue;
        }
        if (e->next / 2 >= e->available)
            return EDIT_SOURCE_ENDED;
        unsigned byte = e->source[e->next / 2], digit = e->next++ & 1 ? byte & 15 : byte >> 4;
        if (digit > 9)
            return EDIT_BAD_DIGIT;
        if (digit && !e->significant)
            e->mark = (int32_t)at;
        e->nonzero |= digit != 0;
        e->significant |= digit != 0;
        result[at] = e->significant ? (uint8_t)(EDIT_ZONE | digit) : e->fill;
        e->significant |= character == EDIT_SIGNIFICANCE_STARTER;
        e->significant &= !takes_plus(e, byte & 15);
    }
    return 0;
}

ALWAYS_INLINE Vector each_byte(unsigned value)
{
    return _mm_set1_epi8((char)value);
}

ALWAYS_INLINE Vector equal(Vector bytes, unsigned value)
{
    return _mm_cmpeq_epi8(bytes, each_byte(value));
}

/* A bit for each byte of a comparison, the first lowest. */
ALWAYS_INLINE unsigned where(Vector truths)
{
    return (unsigned)_mm_movemask_epi8(truths);
}

ALWAYS_INLINE unsigned first_of(unsigned places)
{
    return (unsigned)__builtin_ctz(places | 1U << PIECE);
}

ALWAYS_INLINE Vector choose(Vector truths, Vector if_true, Vector if_false)
{
    return (truths & if_true) | (~truths & if_false);
}

/* True for the bytes before that place. */
ALWAYS_INLINE Vector before(unsigned place)
{
    static const int64_t window[] = {-1, -1, 0, 0};
    return _mm_loadu_si128((const void *)((const uint8_t *)window + PIECE - place));
}

/* From 1 to 8 bytes, at the left of a number. */
ALWAYS_INLINE uint64_t load_left(const uint8_t *bytes, unsigned length)
{
    return get_be(bytes, length) << (64 - 8 * length);
}

/* Zeros follow the last byte. */
ALWAYS_INLINE Vector load_piece(const uint8_t *bytes, unsigned length)
{
    if (length <= 8)
        return _mm_cvtsi64_si128((int64_t)__builtin_bswap64(load_left(bytes, length)));
    Vector last = _mm_srl_epi64(_mm_loadu_si64(bytes + length - 8), _mm_cvtsi32_si128(8 * (PIECE - (int)length)));
    return _mm_unpacklo_epi64(_mm_loadu_si64(bytes), last);
}

/* For each byte, how many of those up to it are false. */
ALWAYS_INLINE Vector count_gaps(Vector truths)
{
    Vector counts = ~truths & each_byte(1);
    counts = _mm_add_epi8(counts, _mm_slli_si128(counts, 1));
    counts = _mm_add_epi8(counts, _mm_slli_si128(counts, 2));
    counts = _mm_add_epi8(counts, _mm_slli_si128(counts, 4));
    return _mm_add_epi8(counts, _mm_slli_si128(counts, 8));
}

/* Puts left-aligned digits one to a byte, each moved along by the gaps before its place. */
ALWAYS_INLINE Vector spread(uint64_t digits, Vector gaps)
{
    Vector pairs = _mm_cvtsi64_si128((int64_t)__builtin_bswap64(digits));
    Vector bytes = _mm_unpacklo_epi8(_mm_srli_epi16(pairs, 4), pairs) & each_byte(15);
    bytes = choose(equal(gaps & each_byte(8), 0), bytes, _mm_slli_si128(bytes, 8));
    bytes = choose(equal(gaps & each_byte(4), 0), bytes, _mm_slli_si128(bytes, 4));
    bytes = choose(equal(gaps & each_byte(2), 0), bytes, _mm_slli_si128(bytes, 2));
    return choose(equal(gaps & each_byte(1), 0), bytes, _mm_slli_si128(bytes, 1));
}

/* Returns false, having changed nothing, if the piece has a separator or its digits are not an unbroken run. */
ALWAYS_INLINE bool edit_piece(Editor *e, Vector *piece, uint32_t offset)
{
    Vector pattern = *piece, starters = equal(pattern, EDIT_SIGNIFICANCE_STARTER);
    Vector selectors = equal(pattern, EDIT_DIGIT_SELECTOR) | starters, gaps = count_gaps(selectors);
    unsigned count = PIECE - ((unsigned)_mm_extract_epi16(gaps, 7) >> 8), odd = e->next & 1;
    unsigned length = MIN(e->available - e->next / 2, 8);
    if (where(equal(pattern, EDIT_FIELD_SEPARATOR)) || !count || odd + count > 2 * length)
        return false;
    uint64_t digits = load_left(e->source + e->next / 2, length) << 4 * odd;
    if (!digits_are_valid(digits >> (64 - 4 * count)))
        return false;
    e->next += count;
    bool plus = takes_plus(e, (unsigned)(digits << 4 * (count - 1) >> 56 & 15));

    /* What depends on the number is done without branches, which would be mispredicted. */
    Vector values = spread(digits, gaps);
    unsigned nonzero = where(selectors & ~equal(values, 0)), first_nonzero = first_of(nonzero);
    unsigned start = first_of(e->significant | nonzero | where(starters) << 1);
    unsigned end = PIECE - plus * (unsigned)__builtin_clz(where(selectors) << PIECE);
    *piece = choose(before(end) & ~before(start), choose(selectors, values | each_byte(EDIT_ZONE), pattern),
                    each_byte(e->fill));
    bool marks = !e->significant & (nonzero != 0) & (first_nonzero <= first_of(where(starters)));
    e->mark += marks * ((int32_t)(offset + first_nonzero) - e->mark);
    e->significant = (e->significant | ((nonzero | where(starters)) != 0)) & !plus;
    e->nonzero |= nonzero != 0;
    return true;
}

ALWAYS_INLINE Editor editor_for(const uint8_t *pattern, const uint8_t *source, uint32_t available)
{
    return (Editor){.source = source, .available = available, .mark = EDIT_NO_MARK, .fill = pattern[0]};
}

static __attribute__((noinline)) Edited edit_in_pieces(uint8_t *pattern, uint32_t length, const uint8_t *source,
                                                       uint32_t available)
{
    Editor e = editor_for(pattern, source, available);
    Vector result[EDIT_MOST_BYTES / PIECE];
    uint32_t at = 0;
    do {
        uint32_t end = MIN(at + PIECE, length);
        result[at / PIECE] = load_piece(pattern + at, end - at);
        if (edit_piece(&e, &result[at / PIECE], at))
            continue;
        int32_t failure = edit_bytes(&e, (uint8_t *)result, pattern, at, end);
        if (failure)
            return (Edited){failure, EDIT_NO_MARK};
    } while ((at += PIECE) < length);
    for (at = 0; at < length; at += PIECE)
        move_bytes(pattern + at, (const uint8_t *)result + at, MIN(length - at, PIECE));
    return outcome(&e);
}

Edited decimal_edit(uint8_t *pattern, uint32_t length, const uint8_t *source, uint32_t available)
{
    if (length <= PIECE) {
        Editor e = editor_for(pattern, source, available);
        Vector piece = load_piece(pattern, length);
        if (edit_piece(&e, &piece, 0)) {
            move_bytes(pattern, (const uint8_t *)&piece, length);
            return outcome(&e);
        }
    }
    return edit_in_pieces(pattern, length, source, available);
}
