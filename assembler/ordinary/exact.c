#include "assembler/ordinary/exact.h"

#include <stdlib.h>

#include "support/alloc.h"

enum { HFP_BIAS = 64, HFP_HIGHEST_CHARACTERISTIC = 127, HFP_LONG_DIGITS = 14 };

/* digits * 10^decimal * 2^binary, as a fraction. */
static void make_fraction(mpz_t numerator, mpz_t denominator, const Exact *number, long decimal, long binary)
{
    mpz_ui_pow_ui(denominator, 10, (unsigned long)labs(decimal));
    mpz_set(numerator, number->digits);
    if (decimal > 0) {
        mpz_mul(numerator, numerator, denominator);
        mpz_set_ui(denominator, 1);
    }
    mpz_ptr scaled = binary > 0 ? numerator : denominator;
    mpz_mul_2exp(scaled, scaled, (mp_bitcnt_t)labs(binary));
}

/* For a magnitude that is not exact. `half` compares what was dropped with one half. */
static bool rounds_away(const Exact *number, const mpz_t kept, int half)
{
    switch (number->rounding) {
    case ROUND_HALF_AWAY:
        return half >= 0;
    case ROUND_HALF_EVEN:
        return half > 0 || (!half && mpz_odd_p(kept));
    case ROUND_HALF_TO_ZERO:
        return half > 0;
    case ROUND_AWAY:
        return true;
    case ROUND_UP:
        return !number->negative;
    case ROUND_DOWN:
        return number->negative;
    case ROUND_FOR_SHORTER:
        return mpz_divisible_ui_p(kept, 5);
    default:
        return false;
    }
}

/* digits * 10^decimal * 2^binary, rounded to an integer. */
static void round_scaled(mpz_t result, const Exact *number, long decimal, long binary)
{
    mpz_t rest, denominator;
    mpz_inits(rest, denominator, NULL);
    make_fraction(rest, denominator, number, decimal, binary);
    mpz_tdiv_qr(result, rest, rest, denominator);
    mpz_mul_2exp(rest, rest, 1);
    if (mpz_sgn(rest) && rounds_away(number, result, mpz_cmp(rest, denominator)))
        mpz_add_ui(result, result, 1);
    mpz_clears(rest, denominator, NULL);
}

static long bit_length(const mpz_t value)
{
    return (long)mpz_sizeinbase(value, 2);
}

/* The n with 2^(n-1) <= number < 2^n. */
static long binary_magnitude(const Exact *number)
{
    mpz_t numerator, denominator;
    mpz_inits(numerator, denominator, NULL);
    make_fraction(numerator, denominator, number, number->exponent, 0);
    long guess = bit_length(numerator) - bit_length(denominator);
    make_fraction(numerator, denominator, number, number->exponent, -guess);
    guess += mpz_cmp(numerator, denominator) >= 0;
    mpz_clears(numerator, denominator, NULL);
    return guess;
}

static void append_bits(mpz_t result, unsigned long value, long count)
{
    mpz_mul_2exp(result, result, (mp_bitcnt_t)count);
    mpz_add_ui(result, result, value);
}

/* Puts a field to the left of the lowest `position` bits. */
static void put_above(mpz_t result, unsigned long value, long position)
{
    mpz_t field;
    mpz_init_set_ui(field, value);
    mpz_mul_2exp(field, field, (mp_bitcnt_t)position);
    mpz_add(result, result, field);
    mpz_clear(field);
}

static void set_highest(mpz_t result, unsigned long radix, long digits)
{
    mpz_ui_pow_ui(result, radix, (unsigned long)digits);
    mpz_sub_ui(result, result, 1);
}

void exact_to_fixed(mpz_t result, const Exact *number, long scale)
{
    round_scaled(result, number, number->exponent, scale);
}

/* Gives the characteristic, which may be out of range. */
static long hfp_fraction(mpz_t fraction, const Exact *number, long digits, long scale)
{
    if (number->special == SPECIAL_MAX) {
        set_highest(fraction, 16, digits);
        return HFP_HIGHEST_CHARACTERISTIC;
    }
    if (number->special) {
        mpz_ui_pow_ui(fraction, 16, number->special == SPECIAL_MIN ? (unsigned long)MAX(digits - 1, 0) : 0);
        return 0;
    }
    mpz_set_ui(fraction, 0);
    if (!mpz_sgn(number->digits))
        return 0;
    long exponent = ((binary_magnitude(number) + 3) >> 2) + scale;
    round_scaled(fraction, number, number->exponent, 4 * (digits - exponent));
    if (mpz_sgn(fraction) && bit_length(fraction) > 4 * (digits - scale)) {
        mpz_tdiv_q_2exp(fraction, fraction, 4);
        exponent++;
    }
    return exponent + HFP_BIAS;
}

Fit exact_to_hfp(mpz_t result, const Exact *number, unsigned size, long scale)
{
    if (number->special > SPECIAL_DMIN)
        return FIT_NO_SUCH_VALUE;
    bool extended = size > 8;
    long digits = 2 * ((long)size - 1 - extended), characteristic = hfp_fraction(result, number, digits, scale);
    if (characteristic < 0 || characteristic > HFP_HIGHEST_CHARACTERISTIC)
        return characteristic < 0 ? FIT_TOO_SMALL : FIT_TOO_LARGE;
    unsigned long sign = (unsigned long)number->negative << 7;
    if (extended) {
        /* The second half has a sign and a characteristic of its own, in the midst of the fraction. */
        long low_bits = 4 * (digits - HFP_LONG_DIGITS);
        long second = mpz_sgn(result) ? (characteristic - HFP_LONG_DIGITS) & HFP_HIGHEST_CHARACTERISTIC : 0;
        unsigned long low = mpz_fdiv_ui(result, 1UL << low_bits);
        mpz_tdiv_q_2exp(result, result, (mp_bitcnt_t)low_bits);
        append_bits(result, sign | (unsigned long)second, 8);
        append_bits(result, low, low_bits);
    }
    put_above(result, sign | (unsigned long)characteristic, 8 * ((long)size - 1));
    return FIT_WELL;
}

static void bfp_special(mpz_t result, Special special, long fraction_bits, unsigned long infinite)
{
    /* The exponent field and the first two bits of the fraction. */
    const unsigned long leading[] = {[SPECIAL_MAX] = infinite << 2,      [SPECIAL_MIN] = 1 << 2,
                                     [SPECIAL_INF] = infinite << 2,      [SPECIAL_NAN] = infinite << 2 | 2,
                                     [SPECIAL_QNAN] = infinite << 2 | 3, [SPECIAL_SNAN] = infinite << 2 | 1};
    mpz_set_ui(result, leading[special]);
    append_bits(result, special == SPECIAL_DMIN, fraction_bits - 2);
    if (special == SPECIAL_MAX)
        mpz_sub_ui(result, result, 1);
}

Fit exact_to_bfp(mpz_t result, const Exact *number, unsigned size, unsigned bits)
{
    long exponent_bits = size == 4 ? 8 : size == 8 ? 11 : 15, fraction_bits = (long)bits - 1 - exponent_bits;
    long infinite = (1L << exponent_bits) - 1, bias = infinite / 2;
    mpz_set_ui(result, 0);
    if (number->special) {
        bfp_special(result, number->special, fraction_bits, (unsigned long)infinite);
    } else if (mpz_sgn(number->digits)) {
        /* The unit bit adds one to the exponent field, which also takes care of subnormal numbers and of a carry. */
        long biased = MAX(binary_magnitude(number) - 1 + bias, 1);
        round_scaled(result, number, number->exponent, fraction_bits - (biased - bias));
        if (!mpz_sgn(result))
            return FIT_TOO_SMALL;
        if (biased + (bit_length(result) > fraction_bits + 1) >= infinite)
            return FIT_TOO_LARGE;
        put_above(result, (unsigned long)biased - 1, fraction_bits);
    }
    put_above(result, number->negative, (long)bits - 1);
    return FIT_WELL;
}

typedef struct DecimalFormat {
    long digits, continuation_bits, lowest, highest; /* the exponents are those of the last digit */
} DecimalFormat;

/* Three decimal digits in ten bits: densely packed decimal. */
static unsigned long declet(unsigned long value)
{
    unsigned long a = value / 100, b = value / 10 % 10, c = value % 10;
    unsigned long units = (a & 1) << 7 | (b & 1) << 4 | (c & 1);
    switch ((a > 7) << 2 | (b > 7) << 1 | (c > 7)) {
    case 0:
        return a << 7 | b << 4 | c;
    case 1:
        return units | a << 7 | b << 4 | 0x08;
    case 2:
        return units | a << 7 | (c & 6) << 4 | 0x0A;
    case 3:
        return units | a << 7 | 0x4E;
    case 4:
        return units | (c & 6) << 7 | b << 4 | 0x0C;
    case 5:
        return units | (b & 6) << 7 | 0x2E;
    case 6:
        return units | (c & 6) << 7 | 0x0E;
    default:
        return units | 0x6E;
    }
}

static long decimal_length(const mpz_t value)
{
    long length = (long)mpz_sizeinbase(value, 10);
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, 10, (unsigned long)length - 1);
    length -= mpz_cmp(value, power) < 0;
    mpz_clear(power);
    return length;
}

/* Keeps the exponent as it was written if the format allows. Gives the one chosen, which may be too high. */
static long dfp_coefficient(mpz_t coefficient, const Exact *number, const DecimalFormat *format)
{
    if (number->special == SPECIAL_MAX) {
        set_highest(coefficient, 10, format->digits);
        return format->highest;
    }
    if (number->special) {
        mpz_set_ui(coefficient, 1);
        return format->lowest + (number->special == SPECIAL_MIN ? format->digits - 1 : 0);
    }
    long exponent = MAX(MIN(number->exponent, format->highest), format->lowest);
    if (mpz_sgn(number->digits))
        exponent = MAX(exponent, number->exponent + decimal_length(number->digits) - format->digits);
    round_scaled(coefficient, number, number->exponent - exponent, 0);
    if (decimal_length(coefficient) > format->digits) {
        mpz_tdiv_q_ui(coefficient, coefficient, 10);
        exponent++;
    }
    return exponent;
}

static void encode_dfp(mpz_t result, mpz_t coefficient, unsigned long biased, const DecimalFormat *format)
{
    long position = 0;
    for (long digits = 1; digits < format->digits; digits += 3, position += 10)
        put_above(result, declet(mpz_tdiv_q_ui(coefficient, coefficient, 1000)), position);
    unsigned long first = mpz_get_ui(coefficient), top = biased >> format->continuation_bits;
    unsigned long combination = first < 8 ? top << 3 | first : 0x18 | top << 1 | (first & 1);
    put_above(result, biased & ((1UL << format->continuation_bits) - 1), position);
    put_above(result, combination, position + format->continuation_bits);
}

Fit exact_to_dfp(mpz_t result, const Exact *number, unsigned size)
{
    static const DecimalFormat formats[] = {{7, 6, -101, 90}, {16, 8, -398, 369}, {34, 12, -6176, 6111}};
    static const unsigned long first_bytes[] = {
        [SPECIAL_INF] = 0x78, [SPECIAL_NAN] = 0x7C, [SPECIAL_QNAN] = 0x7C, [SPECIAL_SNAN] = 0x7E};
    const DecimalFormat *format = &formats[size / 8];
    Fit fit = FIT_WELL;
    mpz_set_ui(result, 0);
    if (number->special >= SPECIAL_INF) {
        put_above(result, first_bytes[number->special], 8 * ((long)size - 1));
    } else {
        mpz_t coefficient;
        mpz_init(coefficient);
        long exponent = dfp_coefficient(coefficient, number, format);
        if (exponent > format->highest)
            fit = FIT_TOO_LARGE;
        else if (!mpz_sgn(coefficient) && mpz_sgn(number->digits))
            fit = FIT_TOO_SMALL;
        else
            encode_dfp(result, coefficient, (unsigned long)(exponent - format->lowest), format);
        mpz_clear(coefficient);
    }
    put_above(result, number->negative, 8 * (long)size - 1);
    return fit;
}
