"""PERFORM FLOATING-POINT OPERATION on finite numbers, with no trap enabled."""

import decimal
from decimal import Decimal
from fractions import Fraction

from single_instruction import values
from single_instruction.case import Case, Retry

from . import binary, denary
from .state import INEXACT, INVALID, QUANTUM, Result, State

FORMATS = {first + step: (kind, 4 << step) for kind, first in (("h", 0), ("b", 5), ("d", 8)) for step in range(3)}
NO_INEXACT, PREFER_QUANTUM_ONE = 0x80, 0x10


def _value(kind: str, size: int, bits: int) -> Fraction | None:
    if kind == "d":
        number = values.dfp_number(size, bits)
        return Fraction(number) if number.is_finite() else None
    return (values.hfp_number if kind == "h" else values.bfp_number)(size, bits)


def build(case: Case) -> None:
    target, source = case.rng.sample(sorted(FORMATS), 2)
    bits = case.draw.floating(*FORMATS[source])
    if FORMATS[target][0] == FORMATS[source][0] or _value(*FORMATS[source], bits) is None:
        raise Retry
    case.reserve(0, 1)
    options = case.rng.choice((0, 1, *range(8, 16))) | NO_INEXACT * case.chance(0.2)
    options |= PREFER_QUANTUM_ONE * (FORMATS[target][0] == "d" and case.chance(0.5))
    case.set_low(0, 1 << 24 | target << 16 | source << 8 | options)
    case.fpr[4], case.fpr[6] = divmod(bits << 128 - 8 * FORMATS[source][1], 1 << 64)
    case.floats.append((FORMATS[source][1], 4))
    case.fpc &= 0xFFFFFF
    case.text = "pfpo"


def _to_hfp(size: int, x: Fraction, negative: bool, mode: int) -> Result:
    digits, characteristic, fraction, raised = values.HFP_DIGITS[size], 0, 0, INEXACT * (x != 0)
    if abs(x) >= Fraction(16) ** -65:
        unit = Fraction(16) ** (binary.log2(x) // 4 + 1 - digits)
        y = binary.whole(x / unit, mode) * unit
        characteristic, raised = binary.log2(y) // 4 + 65, INEXACT * (y != x)
        fraction = int(abs(y) / Fraction(16) ** (characteristic - 64 - digits))
    if characteristic > 127:
        characteristic, fraction, raised = 127, 16**digits - 1, INVALID
    bits = (negative << 7 | characteristic) << 4 * digits | fraction
    if size == 16:
        low = negative << 7 | ((characteristic - 14) % 128 if fraction else 0)
        bits = bits >> 56 << 64 | low << 56 | bits % (1 << 56)
    return Result(bits, raised)


def _to_dfp(size: int, x: Fraction, negative: bool, mode: int, quantum_one: bool) -> Result:
    def calculation(context: decimal.Context) -> Decimal:
        return context.divide(Decimal(abs(x.numerator)).copy_sign(-negative), Decimal(x.denominator))

    y, result = denary.rounded(calculation, size, mode, 0)
    if not (quantum_one or result.raised):
        y = denary.bounded(size, mode).normalize(y)
    result.bits = denary.encode(size, y)
    return result


def convert(state: State) -> None:
    target, source, options = state.gpr[0].to_bytes(8, "big")[5:]
    (kind, size), (source_size, bits) = FORMATS[target], state.operands[0]
    x, negative = _value(*FORMATS[source], bits), bool(bits >> 8 * source_size - 1)
    mode = state.bfp_mode() if options & 15 == 1 else state.dfp_mode(options & 15)
    result = (_to_hfp(size, x, negative, mode) if kind == "h"
              else binary.Format(size).round(x, negative, mode, 0) if kind == "b"
              else _to_dfp(size, x, negative, mode, bool(options & PREFER_QUANTUM_ONE)))
    state.ignored = QUANTUM | (INEXACT if options & NO_INEXACT else 0)
    state.fields, result.cc = [0], int(bool(result.raised & ~state.ignored))
    state.set_gpr(1, 4, 0)
    state.deliver(result, size)
