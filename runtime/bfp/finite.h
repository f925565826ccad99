/*
 * finite.h - unrounded arithmetic on finite binary numbers of up to 113 bits. The sign of a zero sum is left open.
 */
#ifndef RUNTIME_BFP_FINITE_H
#define RUNTIME_BFP_FINITE_H

#include "support/number/number.h"

Number bfp_sum(Number a, Number b);
/* Exact for short and long operands. */
Number bfp_product(Number a, Number b);
/* `b` is not zero. Enough bits to round to `digits`. */
Number bfp_quotient(Number a, Number b, int digits);
/* `a` is positive. Enough bits to round to `digits`. */
Number bfp_root(Number a, int digits);

#endif
