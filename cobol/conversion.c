#include "cobol/conversion.h"

#include <string.h>

#include "cobol/floating.h"
#include "support/bits.h"

enum { HIGH_VALUE = 0xFF, COMPARED_AT_ONCE = 8 };

/* A character that the page lacks gets one of the bytes that are left over. So does U+00FF, which is HIGH-VALUE. */
static void pair_text(CobolConversions *conversions, const Codepage *page)
{
    uint8_t *to_guest = conversions->to_guest.text;
    bool is_paired[CODEPAGE_SIZE] = {[HIGH_VALUE] = true}, is_taken[CODEPAGE_SIZE] = {[HIGH_VALUE] = true};
    to_guest[HIGH_VALUE] = HIGH_VALUE;
    for (unsigned character = 0; character < HIGH_VALUE; character++) {
        int byte = page->from_latin1[character];
        if (byte != CODEPAGE_NONE && !is_taken[byte]) {
            to_guest[character] = (uint8_t)byte;
            is_paired[character] = is_taken[byte] = true;
        }
    }
    unsigned spare = 0;
    for (unsigned character = 0; character < CODEPAGE_SIZE; character++) {
        if (!is_paired[character]) {
            while (is_taken[spare])
                spare++;
            to_guest[character] = (uint8_t)spare++;
        }
        conversions->to_cobol.text[to_guest[character]] = (uint8_t)character;
    }
}

/* GnuCOBOL marks a negative digit as 'p' to 'y', or under -fsign=EBCDIC marks both signs as a punched card did. */
static void pair_signs(CobolConversions *conversions, bool has_ebcdic_signs)
{
    static const char plain[] = "0123456789", minus[] = "pqrstuvwxy";
    static const char punched_plus[] = "{ABCDEFGHI", punched_minus[] = "}JKLMNOPQR";
    CobolConversion *in = &conversions->to_guest, *out = &conversions->to_cobol;
    memcpy(in->sign, in->text, CODEPAGE_SIZE);
    memcpy(in->last_digit, in->text, CODEPAGE_SIZE);
    memcpy(out->sign, out->text, CODEPAGE_SIZE);
    memcpy(out->last_digit, out->text, CODEPAGE_SIZE);
    for (uint8_t digit = 0; digit < 10; digit++) {
        uint8_t unmarked = (uint8_t)plain[digit];
        uint8_t positive = has_ebcdic_signs ? (uint8_t)punched_plus[digit] : unmarked;
        uint8_t negative = (uint8_t)(has_ebcdic_signs ? punched_minus : minus)[digit];
        /* Data that was converted from a mainframe's has punched signs, however the program was compiled. */
        in->last_digit[(uint8_t)punched_plus[digit]] = in->sign[(uint8_t)punched_plus[digit]] = 0xC0 | digit;
        in->last_digit[(uint8_t)punched_minus[digit]] = in->sign[(uint8_t)punched_minus[digit]] = 0xD0 | digit;
        in->last_digit[negative] = in->sign[negative] = 0xD0 | digit;
        in->sign[positive] = 0xC0 | digit;

        out->sign[0xA0 | digit] = out->sign[0xC0 | digit] = out->sign[0xE0 | digit] = positive;
        out->last_digit[0xA0 | digit] = out->last_digit[0xC0 | digit] = out->last_digit[0xE0 | digit] = unmarked;
        out->sign[0xB0 | digit] = out->sign[0xD0 | digit] = negative;
        out->last_digit[0xB0 | digit] = out->last_digit[0xD0 | digit] = negative;
    }
}

void conversions_init(CobolConversions *conversions, const Codepage *page, bool has_ebcdic_signs)
{
    conversions->to_guest.is_to_guest = true;
    conversions->to_cobol.is_to_guest = false;
    pair_text(conversions, page);
    pair_signs(conversions, has_ebcdic_signs);
}

ALWAYS_INLINE CobolTransfer part_of(CobolTransfer whole, size_t offset, size_t size)
{
    return (CobolTransfer){.from = whole.from + offset,
                           .former = whole.former ? whole.former + offset : NULL,
                           .to = whole.to + offset,
                           .size = size};
}

static bool is_unchanged(CobolTransfer part)
{
    return part.former && memcmp(part.from, part.former, part.size) == 0;
}

/* Which bytes have changed is hard to predict, so no branch depends on that. An unchanged one is stored as it was. */
ALWAYS_INLINE void translate_changed(const uint8_t table[CODEPAGE_SIZE], CobolTransfer part, size_t start, size_t end)
{
    for (size_t at = start; at < end; at++) {
        uint8_t byte = part.from[at], mask = byte == part.former[at] ? 0 : UINT8_MAX;
        part.to[at] ^= (part.to[at] ^ (table ? table[byte] : byte)) & mask;
    }
}

/* A null table leaves each byte as it is. */
ALWAYS_INLINE void translate(const uint8_t table[CODEPAGE_SIZE], CobolTransfer part)
{
    if (!part.former) {
        for (size_t at = 0; at < part.size; at++)
            part.to[at] = table ? table[part.from[at]] : part.from[at];
        return;
    }
    size_t at = 0;
    for (; at + COMPARED_AT_ONCE <= part.size; at += COMPARED_AT_ONCE)
        if (memcmp(part.from + at, part.former + at, COMPARED_AT_ONCE) != 0)
            translate_changed(table, part, at, at + COMPARED_AT_ONCE);
    translate_changed(table, part, at, part.size);
}

static void reverse(CobolTransfer part)
{
    for (size_t at = 0; at < part.size; at++)
        part.to[at] = part.from[part.size - 1 - at];
}

/* GnuCOBOL's number is in the host's byte order, which is little-endian. */
ALWAYS_INLINE bool convert_float(const CobolConversion *conversion, CobolTransfer part, unsigned size)
{
    uint64_t bits = 0;
    if (part.former && memcmp(part.from, part.former, size) == 0)
        return true;
    if (conversion->is_to_guest) {
        memcpy(&bits, part.from, size);
        if (!floating_to_hexadecimal(&bits, size))
            return false;
        put_be(part.to, size, bits);
    } else {
        bits = get_be(part.from, size);
        if (!floating_to_binary(&bits, size))
            return false;
        memcpy(part.to, &bits, size);
    }
    return true;
}

ALWAYS_INLINE bool convert_piece(const CobolConversion *conversion, PieceKind kind, CobolTransfer part)
{
    switch (kind) {
    case PIECE_TEXT:
        translate(conversion->text, part);
        break;
    case PIECE_RAW:
        translate(NULL, part);
        break;
    case PIECE_SIGN:
    case PIECE_LAST_DIGIT:
        translate(kind == PIECE_SIGN ? conversion->sign : conversion->last_digit, part);
        break;
    case PIECE_REVERSED:
        if (!is_unchanged(part))
            reverse(part);
        break;
    case PIECE_FLOAT:
        return part.size == sizeof(float) ? convert_float(conversion, part, sizeof(float))
                                          : convert_float(conversion, part, sizeof(double));
    }
    return true;
}

const CobolPiece *conversion_apply(const CobolConversion *conversion, CobolPieces pieces, CobolTransfer transfer)
{
    if (is_unchanged(transfer))
        return NULL;
    const CobolPiece *unfit = NULL;
    size_t done = 0;
    for (size_t i = 0; i < pieces.count && pieces.items[i].offset < transfer.size; i++) {
        const CobolPiece *piece = &pieces.items[i];
        translate(conversion->text, part_of(transfer, done, piece->offset - done));
        size_t length = MIN(piece->length, transfer.size - piece->offset);
        PieceKind kind = length < piece->length && piece->kind != PIECE_TEXT ? PIECE_RAW : piece->kind;
        if (!convert_piece(conversion, kind, part_of(transfer, piece->offset, length)) && !unfit)
            unfit = piece;
        done = piece->offset + length;
    }
    translate(conversion->text, part_of(transfer, done, transfer.size - done));
    return unfit;
}
