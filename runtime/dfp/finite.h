/*
 * finite.h - unrounded arithmetic on finite decimal numbers, with enough digits to round to `digits` in any mode.
 *
 * An exact result has the exponent nearest the preferred one. The sign of a zero sum is left open.
 */
#ifndef RUNTIME_DFP_FINITE_H
#define RUNTIME_DFP_FINITE_H

#include "support/number/number.h"

Number dfp_sum(Number a, Number b, int digits);
Number dfp_product(Number a, Number b, int digits);
/* `b` is not zero. */
Number dfp_quotient(Number a, Number b, int digits);

#endif
