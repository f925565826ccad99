/*
 * conversion.h - turns the bytes of a GnuCOBOL data item into those that it would have on a mainframe, and back.
 *
 * An item has the same length on both sides. Its bytes are text, apart from the pieces that its description lists.
 * Nothing here needs libcob or a guest, and nothing allocates.
 */
#ifndef COBOL_CONVERSION_H
#define COBOL_CONVERSION_H

#include "support/codepage.h"

/* The values are stored in the modules of `compile --shared`, so a new kind goes last. */
typedef enum PieceKind {
    PIECE_TEXT,       /* ISO 8859-1 stands for EBCDIC. This also serves for the digits of a zoned number. */
    PIECE_RAW,        /* The bytes are the same on both sides, as those of COMP and COMP-3 are. */
    PIECE_SIGN,       /* The byte is the digit that has a zoned number's sign: '5' is C5, and 'u' or 'N' is D5. */
    PIECE_LAST_DIGIT, /* The byte ends a zoned number that need not have a sign. It differs in that '5' is F5. */
    PIECE_REVERSED,   /* The bytes are in the opposite order, as those of COMP-5 are. */
    PIECE_FLOAT,      /* A float or a double stands for hexadecimal floating point. */
} PieceKind;

typedef struct CobolPiece {
    uint32_t offset, length;
    PieceKind kind;
} CobolPiece;

/* The pieces are in order, and do not overlap. They may reach beyond the item. With none, the item is all text. */
typedef struct CobolPieces {
    const CobolPiece *items;
    size_t count;
} CobolPieces;

/* The tables for one direction. Each gives the new byte for an old one. */
typedef struct CobolConversion {
    bool is_to_guest;
    uint8_t text[CODEPAGE_SIZE], sign[CODEPAGE_SIZE], last_digit[CODEPAGE_SIZE];
} CobolConversion;

typedef struct CobolConversions {
    CobolConversion to_guest, to_cobol;
} CobolConversions;

/*
 * The two tables of text undo each other, so any bytes survive a round trip. LOW-VALUE and HIGH-VALUE stay 00 and FF.
 * `has_ebcdic_signs` says that the COBOL program was compiled with -fsign=EBCDIC.
 */
void conversions_init(CobolConversions *conversions, const Codepage *page, bool has_ebcdic_signs);

/* One item's bytes on both sides. The areas must not overlap. */
typedef struct CobolTransfer {
    const uint8_t *from;
    /* Unless this is null, it has what `from` held earlier, and only the bytes and numbers that differ are stored. */
    const uint8_t *former;
    uint8_t *to;
    size_t size;
} CobolTransfer;

/*
 * Converts an item. Returns null, or else the first floating-point piece whose value the other side cannot hold, which
 * is left as it was. A number that is cut short by the end of the item is copied as it is.
 */
const CobolPiece *conversion_apply(const CobolConversion *conversion, CobolPieces pieces, CobolTransfer transfer);

#endif
