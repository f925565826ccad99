/*
 * Moves of digits between the zoned and packed formats, from chapter 7, "General Instructions", of z/Architecture
 * Principles of Operation (SA22-7832).
 *
 * None of these instructions checks its digits. PACK, UNPK and MVO work as if a byte at a time from the right, which
 * matters when their operands overlap.
 */
#include "runtime/decimal/packed.h"
#include "runtime/instructions/operands.h"

enum { MOST_CHARACTERS = 32 };

/* The two operands are worked through from the right, so each length is that of the part that remains. */
typedef struct DigitFields {
    uint8_t *to;
    const uint8_t *from;
    unsigned to_length, from_length;
} DigitFields;

ALWAYS_INLINE DigitFields fields_of(Machine *m, const Insn *insn, unsigned to_length, unsigned from_length)
{
    const uint8_t *from = readable(m, address2(m, insn), from_length);
    return (DigitFields){
        .to = writable(m, address1(m, insn), to_length),
        .from = from,
        .to_length = to_length,
        .from_length = from_length,
    };
}

/* Returns the rightmost byte of the source that is still unused, or zero after the source has ended. */
static unsigned take(DigitFields *f)
{
    return f->from_length ? f->from[--f->from_length] : 0;
}

/* Stores the next byte of the result from the right, unless the result is full. */
static void put(DigitFields *f, unsigned byte)
{
    if (f->to_length)
        f->to[--f->to_length] = (uint8_t)byte;
}

/* Exchanges the sign and the digit in the last byte of a number: C5 -> 5C. */
ALWAYS_INLINE unsigned swap_halves(unsigned byte)
{
    return (byte << 4 | byte >> 4) & 0xFF;
}

static void pack_bytewise(DigitFields f)
{
    put(&f, swap_halves(take(&f)));
    while (f.to_length) {
        unsigned right = take(&f) & 15;
        put(&f, take(&f) << 4 | right);
    }
}

/* PACK turns zoned digits into packed ones: F1F2C3 -> 123C. */
void exec_pack(Machine *m, const Insn *insn)
{
    DigitFields f = fields_of(m, insn, insn->l1 + 1U, insn->l2 + 1U);
    /* The source is used up faster than the result grows, so only a result that ends within it can spoil it. */
    if (UNLIKELY(overlap(f.to + f.to_length - 1, 1, f.from, f.from_length - 1))) {
        pack_bytewise(f);
        return;
    }
    Uint128 zoned = get_be_wide(f.from, f.from_length);
    uint64_t left = high_half(zoned), right = (uint64_t)zoned;
    /* The first of sixteen digits goes into the ninth byte from the right. */
    put_be_wide(f.to, f.to_length, join_halves(left >> 56 & 15, dh_packed_from_zoned(left, right)));
}

static void unpack_bytewise(DigitFields f)
{
    put(&f, swap_halves(take(&f)));
    while (f.to_length) {
        unsigned byte = take(&f);
        put(&f, ZONE_EBCDIC | byte);
        put(&f, ZONE_EBCDIC | byte >> 4);
    }
}

/* UNPK turns packed digits into zoned ones: 123C -> F1F2C3. */
void exec_unpack(Machine *m, const Insn *insn)
{
    DigitFields f = fields_of(m, insn, insn->l1 + 1U, insn->l2 + 1U);
    if (UNLIKELY(overlap(f.to, f.to_length, f.from, f.from_length))) {
        unpack_bytewise(f);
        return;
    }
    Uint128 packed = get_be_wide(f.from, f.from_length);
    uint64_t left = dh_digits_to_zoned((uint32_t)(packed >> 36));
    put_be_wide(f.to, f.to_length, join_halves(left, dh_zoned_from_packed((uint64_t)packed)));
}

/* MVO moves the source in beside the last half-byte of the result, which stays: 1234 into 77777C -> 01234C. */
void exec_move_with_offset(Machine *m, const Insn *insn)
{
    DigitFields f = fields_of(m, insn, insn->l1 + 1U, insn->l2 + 1U);
    for (unsigned right = f.to[f.to_length - 1] & 15; f.to_length;) {
        unsigned byte = take(&f);
        put(&f, byte << 4 | right);
        right = byte >> 4;
    }
}

/* ASCII and Unicode fields differ only in the size of a character. */
static void require_text_length(Machine *m, unsigned length, unsigned unit)
{
    require(m, length % unit == 0 && length <= MOST_CHARACTERS * unit);
}

/* PKA and PKU pack the last four bits of each ASCII or Unicode character into 16 bytes, with a plus sign. */
void exec_pack_text(Machine *m, const Insn *insn)
{
    unsigned unit = insn->size2;
    require_text_length(m, insn->l2 + 1U, unit);
    DigitFields f = fields_of(m, insn, PACKED_MOST_BYTES, insn->l2 + 1U);
    Packed number = {0};
    for (unsigned at = unit - 1; at < f.from_length; at += unit)
        number.digits = number.digits << 4 | (f.from[at] & 15);
    packed_write(number, f.to, f.to_length);
}

/*
 * UNPKA and UNPKU unpack 16 bytes into ASCII or Unicode digits. The condition code is 0 for plus, 1 for minus, and 3
 * for an invalid sign.
 */
void exec_unpack_text(Machine *m, const Insn *insn)
{
    unsigned unit = insn->size1;
    require_text_length(m, insn->l1 + 1U, unit);
    DigitFields f = fields_of(m, insn, insn->l1 + 1U, PACKED_MOST_BYTES);
    Uint128 packed = get_be_wide(f.from, f.from_length);
    unsigned sign = (unsigned)packed & 15;
    for (unsigned end = f.to_length; end; end -= unit) {
        packed >>= 4;
        put_be(f.to + end - unit, unit, ZONE_ASCII | ((unsigned)packed & 15));
    }
    if (sign_is_valid(sign))
        set_cc(m, sign_is_minus(sign) ? 1 : 0);
    else
        set_cc(m, 3);
}
