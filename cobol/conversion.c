#include "cobol/conversion.h"

#include <string.h>

#include "support/number/number.h"

enum { HIGH_VALUE = 0xFF, LONGEST_NUMBER = 16 };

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

static CobolTransfer part_of(CobolTransfer whole, size_t offset, size_t size)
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

static void translate(const uint8_t table[CODEPAGE_SIZE], CobolTransfer part)
{
    if (!part.former) {
        for (size_t at = 0; at < part.size; at++)
            part.to[at] = table[part.from[at]];
        return;
    }
    for (size_t at = 0; at < part.size; at++)
        if (part.from[at] != part.former[at])
            part.to[at] = table[part.from[at]];
}

static void copy(CobolTransfer part)
{
    if (!part.former) {
        memcpy(part.to, part.from, part.size);
        return;
    }
    for (size_t at = 0; at < part.size; at++)
        if (part.from[at] != part.former[at])
            part.to[at] = part.from[at];
}

static void reverse(uint8_t *to, const uint8_t *from, size_t size)
{
    for (size_t at = 0; at < size; at++)
        to[at] = from[size - 1 - at];
}

/* Rounds a big-endian number to the nearest one of another radix. Returns false if that has no such value. */
static bool change_radix(uint8_t *bytes, unsigned size, unsigned from_radix, unsigned to_radix)
{
    Number number = number_decode(number_format(from_radix, size), get_be(bytes, size));
    if (number.kind != NUMBER_FINITE)
        return false;
    const NumberFormat *format = number_format(to_radix, size);
    Rounding rounding = {.mode = ROUND_HALF_EVEN};
    number = number_round(&rounding, format, number_convert(number, from_radix, to_radix));
    if (rounding.raised & IEEE_OVERFLOW)
        return false;
    put_be(bytes, size, (uint64_t)number_encode(format, number));
    return true;
}

static bool convert_float(const CobolConversion *conversion, CobolTransfer part)
{
    uint8_t bytes[LONGEST_NUMBER] = {0};
    if (conversion->is_to_guest) {
        reverse(bytes, part.from, part.size);
        if (!change_radix(bytes, (unsigned)part.size, 2, 16))
            return false;
        memcpy(part.to, bytes, part.size);
    } else {
        memcpy(bytes, part.from, part.size);
        if (!change_radix(bytes, (unsigned)part.size, 16, 2))
            return false;
        reverse(part.to, bytes, part.size);
    }
    return true;
}

static bool convert_piece(const CobolConversion *conversion, PieceKind kind, CobolTransfer part)
{
    switch (kind) {
    case PIECE_TEXT:
        translate(conversion->text, part);
        break;
    case PIECE_RAW:
        copy(part);
        break;
    case PIECE_SIGN:
        translate(conversion->sign, part);
        break;
    case PIECE_LAST_DIGIT:
        translate(conversion->last_digit, part);
        break;
    case PIECE_REVERSED:
        if (!is_unchanged(part))
            reverse(part.to, part.from, part.size);
        break;
    case PIECE_FLOAT:
        return is_unchanged(part) || convert_float(conversion, part);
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
