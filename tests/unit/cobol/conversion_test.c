/* The expected bytes are those of the Principles of Operation, of IEEE 754, and of GnuCOBOL's manual. */
#include <string.h>

#include "cobol/conversion.h"
#include "cobol/libcob.h"
#include "tests/unit/hex.h"
#include "tests/unit/unit.h"

enum { LONGEST = 32 };

static CobolConversions conversions_for(const char *page_name, bool has_ebcdic_signs)
{
    Codepage page;
    CobolConversions conversions;
    Error error = {0};
    CU_ASSERT(codepage_open(&page, page_name, &error));
    conversions_init(&conversions, &page, has_ebcdic_signs);
    return conversions;
}

/* The item is one piece. A null `expected` means that its value must be refused. */
static bool converts(const CobolConversion *conversion, PieceKind kind, const char *given, const char *expected)
{
    uint8_t from[LONGEST], to[LONGEST] = {0}, wanted[LONGEST] = {0};
    CobolPiece piece = {.length = from_hex(from, given), .kind = kind};
    const CobolPiece *unfit = conversion_apply(conversion, (CobolPieces){.items = &piece, .count = 1},
                                               (CobolTransfer){.from = from, .to = to, .size = piece.length});
    if (expected)
        from_hex(wanted, expected);
    return (unfit == NULL) == (expected != NULL) && memcmp(to, wanted, LONGEST) == 0;
}

TEST(any_text_survives_a_round_trip_and_high_values_stay)
{
    static const char *const pages[] = {"37", "1047", "1140", "875"};
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        CobolConversions both = conversions_for(pages[i], false);
        for (unsigned byte = 0; byte < CODEPAGE_SIZE; byte++)
            CU_ASSERT(both.to_cobol.text[both.to_guest.text[byte]] == byte);
        CU_ASSERT(converts(&both.to_guest, PIECE_TEXT, "00 20 41 61 39 FF", "00 40 C1 81 F9 FF"));
    }
}

TEST(signs_follow_the_convention_of_the_cobol_program)
{
    CobolConversions ascii = conversions_for("37", false), ebcdic = conversions_for("273", true);
    CU_ASSERT(converts(&ascii.to_guest, PIECE_SIGN, "35 75 70 45 4E 20", "C5 D5 D0 C5 D5 40"));
    CU_ASSERT(converts(&ascii.to_cobol, PIECE_SIGN, "C5 D5 F5 A5 B5 E5 40", "35 75 35 35 75 35 20"));
    CU_ASSERT(converts(&ascii.to_guest, PIECE_LAST_DIGIT, "35 75", "F5 D5"));
    CU_ASSERT(converts(&ebcdic.to_guest, PIECE_SIGN, "7B 7D 45 4E 35", "C0 D0 C5 D5 F5"));
    CU_ASSERT(converts(&ebcdic.to_cobol, PIECE_SIGN, "C0 D0 C5 D5 F5", "7B 7D 45 4E 35"));
    CU_ASSERT(converts(&ebcdic.to_cobol, PIECE_LAST_DIGIT, "C0 D5", "30 4E"));
}

TEST(floating_point_is_rounded_or_refused)
{
    CobolConversions both = conversions_for("37", false);
    CU_ASSERT(converts(&both.to_guest, PIECE_FLOAT, "0000F6C2", "C27B0000"));                 /* -123 */
    CU_ASSERT(converts(&both.to_guest, PIECE_FLOAT, "CDCCCC3D", "4019999A"));                 /* 0.1 */
    CU_ASSERT(converts(&both.to_cobol, PIECE_FLOAT, "401999999999999A", "9A9999999999B93F")); /* 0.1 */
    CU_ASSERT(converts(&both.to_cobol, PIECE_FLOAT, "43001000", "0000803F"));                 /* 1, unnormalised */
    CU_ASSERT(converts(&both.to_guest, PIECE_FLOAT, "2020202020202020", "0000000000000000")); /* 6E-154 */
    CU_ASSERT(converts(&both.to_guest, PIECE_FLOAT, "0000807F", NULL));                       /* infinity */
    CU_ASSERT(converts(&both.to_guest, PIECE_FLOAT, "000000000000007F", NULL));               /* 5E303 */
    CU_ASSERT(converts(&both.to_cobol, PIECE_FLOAT, "7F100000", NULL));                       /* 5E74 */
}

TEST(only_what_has_changed_is_stored)
{
    static const CobolPiece pieces[] = {{2, 2, PIECE_RAW}, {4, 2, PIECE_REVERSED}, {6, 2, PIECE_REVERSED}};
    CobolConversions both = conversions_for("37", false);
    uint8_t former[LONGEST], from[LONGEST], to[LONGEST], wanted[LONGEST];
    size_t size = from_hex(former, "C1C2 0102 0304 0506 C3");
    from_hex(from, "C1C9 0902 0304 0509 C3");
    from_hex(wanted, "EE49 09EE EEEE 0905 EE");
    memset(to, 0xEE, size);
    conversion_apply(&both.to_cobol, (CobolPieces){.items = pieces, .count = COUNT_OF(pieces)},
                     (CobolTransfer){.from = from, .former = former, .to = to, .size = size});
    CU_ASSERT(memcmp(to, wanted, size) == 0);
}

TEST(a_symbol_spells_out_what_c_does_not_allow)
{
    char *symbol = libcob_symbol_name("1A$B#-c@");
    CU_ASSERT_STRING_EQUAL(symbol, "_1A_24B_23__c_40");
    free(symbol);
}
