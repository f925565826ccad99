/*
 * fields.h - the fields of a record in the data formats that sort programs know, and the numbers that they hold.
 *
 * The formats have DFSORT's names; see z/OS DFSORT Application Programming Guide (SC23-6878), "Data format
 * descriptions".
 */
#ifndef DATASET_SORT_FIELDS_H
#define DATASET_SORT_FIELDS_H

#include <stdbool.h>

#include "support/bits.h"
#include "support/ebcdic.h"

typedef enum DataFormat {
    DATA_UNSPECIFIED,
    DATA_CH,  /* Characters compare byte by byte. */
    DATA_AC,  /* Characters of code page 1047 compare by their codes in ISO 8859-1. */
    DATA_AQ,  /* Characters compare by a table of the user's. */
    DATA_SS,  /* Characters are searched for a substring. */
    DATA_BI,  /* The field is a binary integer without a sign. */
    DATA_FI,  /* The field is a binary integer in two's complement. */
    DATA_FL,  /* The field has a sign bit and then a magnitude, as normalised floating-point numbers do. */
    DATA_PD,  /* The field is packed decimal. */
    DATA_PD0, /* The field is packed decimal whose first digit and sign do not count. */
    DATA_ZD,  /* The field is zoned decimal, with the sign in its last zone. */
    DATA_CLO, /* The field is zoned decimal, with the sign in its first zone. */
    DATA_CSL, /* The digits follow a character for the sign. */
    DATA_CST, /* The digits are followed by a character for the sign. */
    DATA_FS,  /* The digits at the right of the field count, and a minus just in front of them. */
    DATA_UFF, /* All digits count, and nothing else does. */
    DATA_SFF, /* All digits count, and a minus or a closing parenthesis anywhere makes the number negative. */
    // clang-format off
    /* date_fields.h reads these. */
    DATA_Y2B, DATA_Y2C, DATA_Y2D, DATA_Y2P,
    DATA_Y2T, DATA_Y2U, DATA_Y2V, DATA_Y2W, DATA_Y2X, DATA_Y2Y,
    DATA_Y4T, DATA_Y4U, DATA_Y4V, DATA_Y4W, DATA_Y4X, DATA_Y4Y,
    /* time_stamps.h reads these. */
    DATA_DT1, DATA_DT2, DATA_DT3, DATA_TM1, DATA_TM2, DATA_TM3, DATA_TM4,
    DATA_DC1, DATA_DC2, DATA_DC3, DATA_TC1, DATA_TC2, DATA_TC3, DATA_TC4,
    DATA_DE1, DATA_DE2, DATA_DE3, DATA_TE1, DATA_TE2, DATA_TE3, DATA_TE4,
    // clang-format on
} DataFormat;

enum { MOST_DIGITS = 31, EBCDIC_ZERO = 0xF0 };

/* These sets have a bit for each sign code that means minus. DFSORT adds the odd digits to the machine's B and D. */
enum { MACHINE_MINUS_SIGNS = 0x2800, DFSORT_MINUS_SIGNS = 0x2AAA };

/* A zero may be negative. */
typedef struct FieldNumber {
    Uint128 magnitude;
    bool negative;
    bool invalid; /* A digit is above 9. It and all behind it have been taken as nines. */
} FieldNumber;

static inline bool is_ebcdic_digit(uint8_t byte)
{
    return byte >= EBCDIC_ZERO && byte <= EBCDIC_ZERO + 9;
}

static inline Int128 number_value(FieldNumber number)
{
    return number.negative ? -(Int128)number.magnitude : (Int128)number.magnitude;
}

static inline FieldNumber number_of(Int128 value)
{
    return (FieldNumber){.magnitude = (Uint128)(value < 0 ? -value : value), .negative = value < 0};
}

/* Returns 10 to a power of up to 38. */
Uint128 power_of_ten(unsigned exponent);

/* Returns the longest field that field_number() reads in a format, or 0 if the format holds no such number. */
uint32_t longest_number_field(DataFormat format);
/* Returns how many decimal digits the greatest number in such a field has. */
unsigned field_digits(DataFormat format, uint32_t length);
/* Reads a field, with DFSORT's signs. Of more than MOST_DIGITS digits, the last count. */
FieldNumber field_number(DataFormat format, const uint8_t *bytes, uint32_t length);

#endif
