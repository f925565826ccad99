#include "assembler/ordinary/numbers.h"

#include "assembler/diagnostics.h"
#include "assembler/ordinary/exact.h"
#include "support/bits.h"

enum { HIGHEST_EXPONENT = 20000, MOST_DIGITS = 20000, EXPONENT_PER_STEP = 32 };

static void skip_blanks(Scan *scan)
{
    while (scan_accept(scan, ' '))
        continue;
}

bool scan_sign(Scan *scan)
{
    skip_blanks(scan);
    return !scan_accept(scan, '+') && scan_accept(scan, '-');
}

static long small_number(Scan *scan)
{
    if (!is_digit(scan_peek(scan)))
        scan_expected(scan, "a number");
    long value = 0;
    for (; is_digit(scan_peek(scan)); skip_blanks(scan))
        if ((value = value * 10 + *scan->at++ - '0') > HIGHEST_EXPONENT)
            scan_fail(scan, scan->at - 1, "this exponent is beyond the range of every format");
    return value;
}

static void parse_special(Scan *scan, Exact *number)
{
    static const char *const names[] = {
        [SPECIAL_MAX] = "(MAX)", [SPECIAL_MIN] = "(MIN)",   [SPECIAL_DMIN] = "(DMIN)", [SPECIAL_INF] = "(INF)",
        [SPECIAL_NAN] = "(NAN)", [SPECIAL_QNAN] = "(QNAN)", [SPECIAL_SNAN] = "(SNAN)"};
    for (Special special = SPECIAL_MAX; special < COUNT_OF(names); special++)
        if (span_is(span_trim_end(scan_rest(scan)), names[special])) {
            number->special = special;
            scan->at = scan->end;
            return;
        }
    scan_expected(scan, "a number, or (MAX), (MIN), (DMIN), (INF), (NAN), (QNAN) or (SNAN)");
}

static void parse_decimal(Scan *scan, Exact *number)
{
    size_t count = 0;
    for (bool fraction = false;; skip_blanks(scan)) {
        if (is_digit(scan_peek(scan)) && count++ < MOST_DIGITS) {
            mpz_mul_ui(number->digits, number->digits, 10);
            mpz_add_ui(number->digits, number->digits, (unsigned long)(*scan->at++ - '0'));
            number->exponent -= fraction;
        } else if (!fraction && scan_accept(scan, '.')) {
            fraction = true;
        } else if (scan_peek(scan) != ' ') {
            break;
        }
    }
    if (count > MOST_DIGITS)
        scan_fail(scan, scan->at, "a number may have up to %d digits", MOST_DIGITS);
    if (!count)
        scan_expected(scan, "a number");
    if (scan_accept(scan, 'E'))
        number->exponent += scan_sign(scan) ? -small_number(scan) : small_number(scan);
}

/* The suffix Rn has the numbers of the instructions' rounding methods. */
static Rounding parse_rounding(Scan *scan, ConstantKind kind)
{
    enum { FIRST_DECIMAL = 8 };
    static const struct {
        long number;
        Rounding rounding;
    } methods[] = {{1, ROUND_HALF_AWAY},   {4, ROUND_HALF_EVEN},  {5, ROUND_TO_ZERO},       {6, ROUND_UP},
                   {7, ROUND_DOWN},        {8, ROUND_HALF_EVEN},  {9, ROUND_TO_ZERO},       {10, ROUND_UP},
                   {11, ROUND_DOWN},       {12, ROUND_HALF_AWAY}, {13, ROUND_HALF_TO_ZERO}, {14, ROUND_AWAY},
                   {15, ROUND_FOR_SHORTER}};
    const char *at = scan->at;
    if (kind == CONSTANT_FIXED || !scan_accept(scan, 'R'))
        return kind == CONSTANT_BFP || kind == CONSTANT_DFP ? ROUND_HALF_EVEN : ROUND_HALF_AWAY;
    long number = small_number(scan);
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (methods[i].number == number && (number >= FIRST_DECIMAL) == (kind == CONSTANT_DFP))
            return methods[i].rounding;
    scan_fail(scan, at, "the rounding mode must be %s", kind == CONSTANT_DFP ? "R8 to R15" : "R1, or R4 to R7");
    return ROUND_HALF_AWAY;
}

static Fit to_fixed(Scan *scan, mpz_t result, const Exact *number, long scale, unsigned bits, bool is_unsigned)
{
    if (number->special)
        return FIT_NO_SUCH_VALUE;
    exact_to_fixed(result, number, scale);
    if (mpz_sizeinbase(result, 2) > bits)
        return FIT_TOO_LARGE;
    uint64_t magnitude = mpz_get_ui(result), sign_bit = UINT64_C(1) << (bits - 1);
    if (number->negative && magnitude > sign_bit)
        return FIT_TOO_LARGE;
    if (!number->negative && !is_unsigned && magnitude >= sign_bit)
        diagnose(scan->as, scan->origin, scan->at, SEVERITY_WARNING,
                 "this value reaches the sign bit, and so is negative; U before the digits marks it as unsigned");
    mpz_set_ui(result, (number->negative ? -magnitude : magnitude) & low_bits(bits));
    return FIT_WELL;
}

static Fit convert(Scan *scan, mpz_t result, const Exact *number, const Constant *constant, const Slot *slot,
                   bool is_unsigned)
{
    switch (constant->type->kind) {
    case CONSTANT_FIXED:
        return to_fixed(scan, result, number, constant_attributes(scan, constant).scale, slot->bits, is_unsigned);
    case CONSTANT_HFP: {
        int32_t digits = 2 * ((int32_t)slot->size - 1 - (slot->size > DOUBLEWORD));
        return exact_to_hfp(result, number, slot->size,
                            constant_modifier(scan, constant->scale, "this scale", 0, MAX(digits - 1, 0)));
    }
    case CONSTANT_BFP:
        return exact_to_bfp(result, number, constant->type->length, slot->bits);
    default:
        return exact_to_dfp(result, number, slot->size);
    }
}

void generate_number(Scan *scan, const Constant *constant, const Slot *slot)
{
    static const char *const misfits[] = {
        [FIT_TOO_LARGE] = "is too large", [FIT_TOO_SMALL] = "is too small", [FIT_NO_SUCH_VALUE] = "does not exist"};
    const char *start = scan->at;
    Exact number = {
        .exponent = constant_modifier(scan, constant->exponent, "an exponent", -HIGHEST_EXPONENT, HIGHEST_EXPONENT)};
    mpz_t result;
    mpz_inits(number.digits, result, NULL);
    bool is_unsigned = constant->type->kind == CONSTANT_FIXED && scan_accept(scan, 'U');
    number.negative = !is_unsigned && scan_sign(scan);
    if (scan_peek(scan) == '(')
        parse_special(scan, &number);
    else
        parse_decimal(scan, &number);
    number.rounding = parse_rounding(scan, constant->type->kind);
    if (scan_finish(scan) && spend_steps(scan->as, scan->origin, (size_t)labs(number.exponent) / EXPONENT_PER_STEP)) {
        Fit fit = convert(scan, result, &number, constant, slot, is_unsigned);
        if (fit == FIT_WELL)
            mpz_export(slot->bytes + slot->size - (mpz_sizeinbase(result, 2) + 7) / 8, NULL, 1, 1, 0, 0, result);
        else
            scan_fail(scan, start, "this value %s for a constant of type %s with %u bits", misfits[fit],
                      constant->type->name, slot->bits);
    }
    mpz_clears(number.digits, result, NULL);
}
