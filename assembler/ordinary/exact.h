/*
 * exact.h - a decimal number of any precision, and its rounding to each of the machine's formats.
 *
 * Each format is given as an unsigned integer with the bits of the whole constant.
 */
#ifndef ASSEMBLER_ORDINARY_EXACT_H
#define ASSEMBLER_ORDINARY_EXACT_H

#include <gmp.h>
#include <stdbool.h>

typedef enum Rounding {
    ROUND_HALF_AWAY,
    ROUND_HALF_EVEN,
    ROUND_HALF_TO_ZERO,
    ROUND_TO_ZERO,
    ROUND_AWAY,
    ROUND_UP,
    ROUND_DOWN,
    ROUND_FOR_SHORTER,
} Rounding;

typedef enum Special {
    SPECIAL_NONE,
    SPECIAL_MAX,
    SPECIAL_MIN,
    SPECIAL_DMIN,
    SPECIAL_INF,
    SPECIAL_NAN,
    SPECIAL_QNAN,
    SPECIAL_SNAN
} Special;

/* digits * 10^exponent, unless it is special. */
typedef struct Exact {
    mpz_t digits;
    long exponent;
    bool negative;
    Special special;
    Rounding rounding;
} Exact;

typedef enum Fit { FIT_WELL, FIT_TOO_LARGE, FIT_TOO_SMALL, FIT_NO_SUCH_VALUE } Fit;

/* The magnitude, times 2^scale. */
void exact_to_fixed(mpz_t result, const Exact *number, long scale);

/* The fraction is shifted right by `scale` hexadecimal digits. The size is in bytes. */
Fit exact_to_hfp(mpz_t result, const Exact *number, unsigned size, long scale);
/* The format of that size, with its fraction cut down so that the whole has so many bits. */
Fit exact_to_bfp(mpz_t result, const Exact *number, unsigned size, unsigned bits);
Fit exact_to_dfp(mpz_t result, const Exact *number, unsigned size);

#endif
