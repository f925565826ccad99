/* Conversion between radixes and from text, by multiplying and dividing a long integer by powers of 2 and 5. */
#include <stddef.h>

#include "support/ascii.h"
#include "support/number/number.h"

enum {
    /* More than any binary number or midpoint has, so later digits of a text matter only by not being zero. */
    MOST_SIGNIFICANT_DIGITS = 11600,
    /* A text beyond this power of ten, either way, is far outside every format. */
    FARTHEST_MAGNITUDE = 6400,
    FARTHEST_EXPONENT = 1000000000,
    LIMBS = 704, /* 128 bits times 5^(MOST_SIGNIFICANT_DIGITS + FARTHEST_MAGNITUDE) */
    FIVES_IN_A_LIMB = 27,
    TWOS_IN_A_LIMB = 63,
    /* Sizes to aim a result at: longer than any format, and within the limits of Number, even if two bits off. */
    RESULT_BITS = 117,
    RESULT_DIGITS = 36,
    /* Logarithms with 24 binary places. */
    LOG_PLACES = 24,
    LOG2_OF_5 = 38955489,
    LOG10_OF_2 = 5050445,
};

typedef struct LongInteger {
    unsigned length;
    bool sticky;           /* a division left a remainder */
    uint64_t limbs[LIMBS]; /* least significant first */
} LongInteger;

static void multiply_add(LongInteger *x, uint64_t factor, uint64_t carry)
{
    for (unsigned i = 0; i < x->length; i++) {
        Uint128 product = (Uint128)x->limbs[i] * factor + carry;
        x->limbs[i] = (uint64_t)product;
        carry = high_half(product);
    }
    if (carry)
        x->limbs[x->length++] = carry;
}

static void divide(LongInteger *x, uint64_t divisor)
{
    uint64_t remainder = 0;
    for (unsigned i = x->length; i--;) {
        Uint128 dividend = join_halves(remainder, x->limbs[i]);
        x->limbs[i] = (uint64_t)(dividend / divisor);
        remainder = (uint64_t)dividend - x->limbs[i] * divisor;
    }
    x->sticky |= remainder != 0;
    x->length -= x->length && !x->limbs[x->length - 1];
}

/* Takes as many factors of 2 or 5 from `count` as fit a limb, and returns their product. */
static uint64_t take_factors(unsigned base, int *count)
{
    uint64_t product = 1;
    for (int room = base == 2 ? TWOS_IN_A_LIMB : FIVES_IN_A_LIMB; room && *count; room--, --*count)
        product *= base;
    return product;
}

/* Multiplies by 2^twos * 5^fives. Dividing last makes the truncations add up to one. */
static void scale(LongInteger *x, int twos, int fives)
{
    for (int count = fives; count > 0;)
        multiply_add(x, take_factors(5, &count), 0);
    for (int count = twos; count > 0;)
        multiply_add(x, take_factors(2, &count), 0);
    for (int count = -twos; count > 0;)
        divide(x, take_factors(2, &count));
    for (int count = -fives; count > 0;)
        divide(x, take_factors(5, &count));
}

static int times_logarithm(int value, int64_t logarithm)
{
    return (int)(value * logarithm >> LOG_PLACES);
}

/* x * 2^twos * 5^fives, where x is not zero. An exact decimal result gets the exponent nearest `preferred`. */
static Number in_radix(LongInteger *x, int twos, int fives, unsigned radix, int preferred)
{
    int bits = 64 * (int)(x->length - 1) + bit_length(x->limbs[x->length - 1]) + twos;
    bits += times_logarithm(fives, LOG2_OF_5);
    Number n = {0};
    if (radix == 10) {
        n.exponent = times_logarithm(bits, LOG10_OF_2) - RESULT_DIGITS;
        scale(x, twos - n.exponent, fives - n.exponent);
    } else {
        n.exponent = radix == 2 ? bits - RESULT_BITS : (bits - RESULT_BITS) >> 2;
        scale(x, twos - (radix == 2 ? n.exponent : 4 * n.exponent), fives);
    }
    n.coefficient = join_halves(x->limbs[1], x->limbs[0]);
    n.sticky = x->sticky;
    return radix == 10 ? number_trimmed(radix, n, preferred) : n;
}

Number number_convert(Number n, unsigned from_radix, unsigned to_radix)
{
    if (from_radix == to_radix)
        return n;
    if (!n.coefficient)
        return (Number){.negative = n.negative};
    LongInteger x; /* too large to clear for nothing */
    x.limbs[0] = (uint64_t)n.coefficient;
    x.limbs[1] = high_half(n.coefficient);
    x.length = x.limbs[1] ? 2 : 1;
    x.sticky = false;
    Number result =
        in_radix(&x, from_radix == 16 ? 4 * n.exponent : n.exponent, from_radix == 10 ? n.exponent : 0, to_radix, 0);
    result.negative = n.negative;
    return result;
}

/* Adds an exponent such as E-5, if there is one. */
static const char *read_exponent(const char *text, int64_t *exponent)
{
    if (*text != 'E' && *text != 'e')
        return text;
    const char *at = text + 1 + (text[1] == '+' || text[1] == '-');
    if (!is_digit(*at))
        return text;
    int64_t value = 0;
    for (; is_digit(*at); at++)
        value = value < FARTHEST_EXPONENT ? 10 * value + (*at - '0') : value;
    *exponent += text[1] == '-' ? -value : value;
    return at;
}

const char *number_parse(const char *text, unsigned radix, Number *n)
{
    bool negative = *text == '-', after_point = false;
    text += negative || *text == '+';
    if (!is_digit(text[*text == '.']))
        return NULL;
    LongInteger x = {0};
    int significant = 0;
    int64_t exponent = 0;
    for (; is_digit(*text) || (*text == '.' && !after_point); text++) {
        if (*text == '.') {
            after_point = true;
        } else if (significant < MOST_SIGNIFICANT_DIGITS) {
            multiply_add(&x, 10, (uint64_t)(*text - '0'));
            significant += x.length != 0;
            exponent -= after_point;
        } else {
            x.sticky |= *text != '0';
            exponent += !after_point;
        }
    }
    text = read_exponent(text, &exponent);
    int lowest = -FARTHEST_MAGNITUDE - significant, highest = FARTHEST_MAGNITUDE - significant;
    int tens = exponent < lowest ? lowest : exponent > highest ? highest : (int)exponent;
    *n = x.length ? in_radix(&x, tens, tens, radix, tens) : (Number){.exponent = radix == 10 ? tens : 0};
    n->negative = negative;
    return text;
}

Number number_shortest_decimal(const NumberFormat *format, Number n, int least)
{
    Number exact = number_convert(n, format->radix, 10), near = exact;
    for (int digits = least; digits < MOST_DECIMAL_DIGITS - 1; digits++) {
        Rounding rounding = {.mode = ROUND_HALF_EVEN};
        near = number_round_digits(&rounding, 10, exact, digits);
        near.sticky = false;
        Number back = number_round(&rounding, format, number_convert(near, 10, format->radix));
        if (back.kind == NUMBER_FINITE && !number_compare(format->radix, back, n))
            break;
    }
    return near;
}

int decimal_text(char *text, Uint128 value)
{
    int count = 1;
    for (Uint128 rest = value; rest >= 10; rest /= 10)
        count++;
    text[count] = '\0';
    for (int i = count; i--; value /= 10)
        text[i] = (char)('0' + value % 10);
    return count;
}
