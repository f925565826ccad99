"""Chains of decimal instructions that never raise a data or divide exception.

Between snippets each slot is a valid 16-byte packed number. A field is the right-hand end
of a slot, so fields overlap only in the way the architecture defines. Q addresses some slot.
"""

from dataclasses import dataclass

from . import flow, general
from .builder import SLOT_COUNT, SLOT_SIZE, SLOTS, At, Builder, Menu


@dataclass(frozen=True)
class Field:
    at: At
    size: int

    def __str__(self) -> str:
        return self.at.sized(self.size)

    @property
    def last(self) -> At:
        return self.at + (self.size - 1)

    def left(self, size: int) -> "Field":
        return Field(self.at, size)

    def right(self, size: int) -> "Field":
        return Field(self.at + (self.size - size), size)


def number(b: Builder, size: int) -> bytes:
    room = 2 * size - 1
    count = b.rng.choice((room, b.rng.randint(1, room), min(room, 2)))
    digits = "".join(b.rng.choices(b.pick("0123456789 0123456789 0123456789 9 0 05"), k=count))
    return bytes.fromhex(digits.zfill(room) + b.pick("C C C D D F A B E"))


def initial_slots(b: Builder) -> bytes:
    return b"".join(number(b, SLOT_SIZE) for _ in range(SLOT_COUNT))


def field(b: Builder, low: int = 1, high: int = SLOT_SIZE, slot: int | None = None) -> Field:
    if slot is None:
        slot = min(b.rng.randrange(SLOT_COUNT), b.rng.randrange(SLOT_COUNT))
        start = At("", "Q") if b.chance(0.2) else SLOTS + SLOT_SIZE * slot
    else:
        start = SLOTS + SLOT_SIZE * slot
    size = b.widths[slot] if b.chance(0.8) else b.rng.randint(1, SLOT_SIZE)
    return Field(start, SLOT_SIZE).right(max(low, min(size, high)))


def operand(b: Builder, high: int = SLOT_SIZE) -> Field:
    if b.chance(0.75):
        return field(b, high=high)
    size = b.rng.randint(1, min(high, 4))
    return Field(b.literal(number(b, size)), size)


def _maybe_use_cc(b: Builder) -> None:
    if b.chance(0.4):
        general.use_cc(b)


def refresh(b: Builder) -> None:
    if b.chance(0.5):
        r = b.target()
        b.draw(r, b.rng.choice((2, 7, 16, 32, 32)))
        b.emit(f"cvd {r},{field(b, 8, 8).at}")
    else:
        to = field(b)
        table = b.literal(b"".join(number(b, to.size) for _ in range(4)))
        b.draw("TEMP", 2)
        b.emit(f"mhi TEMP,{to.size}", f"la TEMP,{table.indexed('TEMP')}", f"mvc {to},0(TEMP)")


def add(b: Builder) -> None:
    first = field(b)
    for _ in range(b.rng.randint(1, 3)):
        b.emit(f"{b.pick('ap ap sp sp zap')} {first},{operand(b)}")
    _maybe_use_cc(b)


def compare(b: Builder) -> None:
    first = field(b)
    b.emit(f"cp {first},{operand(b)}")
    if b.chance(0.4):
        _edit_bytes(b, first)
    general.use_cc(b)


def make_room(b: Builder, first: Field, room: int) -> None:
    """Clear the leftmost bytes, as MP requires and as keeps a quotient within bounds."""
    if b.chance(0.7):
        b.emit(f"zap {first},{operand(b, first.size - room)}")
    else:
        b.emit(f"xc {first.left(room)},{first.at}")


def multiply(b: Builder) -> None:
    second = operand(b, 8)
    first = field(b, min(SLOT_SIZE, second.size + b.rng.randint(1, 6)))
    make_room(b, first, second.size)
    b.emit(f"mp {first},{second}")
    if b.chance(0.5):
        _shift(b, first)


def divide(b: Builder) -> None:
    home, elsewhere = b.rng.sample(range(SLOT_COUNT), 2)
    second = operand(b, 8)
    first = field(b, min(SLOT_SIZE, second.size + b.rng.randint(1, 6)), slot=home)
    quotient, remainder = first.left(first.size - second.size), first.right(second.size)
    make_room(b, first, second.size)
    b.emit(f"cp {second},{Field(b.literal(bytes([0x0C])), 1)}")
    with b.unless(8):
        b.emit(f"dp {first},{second}",
               f"{b.pick('zap ap sp')} {field(b, slot=elsewhere)},{b.rng.choice((quotient, remainder))}",
               b.rng.choice((f"zap {first},{quotient}", f"zap {first},{remainder}",
                             f"ni {quotient.last},0xf0")))


def _shift(b: Builder, first: Field) -> None:
    amount = b.rng.choice((b.rng.randint(-4, 3) % 64, b.rng.randint(-2, -1) % 64, f"0({b.source()})"))
    b.emit(f"srp {first},{amount},{b.pick('0 5 5 9')}")
    _maybe_use_cc(b)


def shift(b: Builder) -> None:
    _shift(b, field(b))


def to_binary(b: Builder) -> None:
    whole, r = field(b, 8, 8), b.target()
    b.emit(f"zap {whole},{operand(b, 5)}")
    if b.chance(0.3):
        _edit_bytes(b, whole.right(4))
    b.emit(f"cvb {r},{whole.at}")
    b.fold(r)
    if b.chance(0.5):
        b.emit(general.arithmetic(b), f"cvd {r},{field(b, 8, 8).at}")


def zoned(b: Builder) -> None:
    text = Field(b.place(), b.rng.randint(1, 16))
    b.emit(f"unpk {text},{field(b)}")
    if b.chance(0.5):
        b.emit(b.rng.choice((f"oi {text.last},0xf0", f"xi {text.last},0x10",
                             f"mvi {text.at},{0xF0 + b.rng.randrange(10):#x}")))
    b.emit(f"pack {field(b)},{text.right(b.rng.randint(1, text.size))}")


def edit(b: Builder) -> None:
    source = field(b, high=8)
    pattern = [0x20] * (2 * source.size - 1)
    pattern[b.rng.randrange(len(pattern))] = b.rng.choice((0x20, 0x21, 0x21))
    for _ in range(b.rng.randrange(3)):
        pattern.insert(b.rng.randrange(len(pattern)), b.rng.choice(b"\x4b\x6b"))
    whole = bytes([b.rng.choice(b"\x40\x5c"), *pattern]) + b.rng.choice((b"", b"\x60", b"\xc3\xd9"))
    text = Field(b.place(), len(whole))
    b.emit(f"mvc {text},{b.literal(whole)}")
    if b.chance(0.7):
        b.emit(f"ed {text},{source.at}")
        _maybe_use_cc(b)
    else:
        b.emit(f"la 1,{text.last}", f"edmk {text},{source.at}")
        _maybe_use_cc(b)
        b.emit("slr 1,DATA")
        b.fold(1)
    b.emit(f"l TEMP,{text.at + b.rng.randrange(text.size)}")
    b.fold("TEMP")


def _edit_bytes(b: Builder, first: Field) -> None:
    ways = [f"oi {first.last},{b.pick('0x0f 0x01 0x0c')}", f"ni {first.last},{b.pick('0xfe 0x0f')}",
            f"xi {first.last},1", f"{b.pick('mvn mvz')} {first.last.sized(1)},{field(b).last}",
            f"mvc {first},{field(b, first.size, first.size).at}",
            f"mvc {first},{b.literal(bytes(first.size - 1) + bytes([0x0D]))}"]
    if first.size > 1:
        digits = first.left(b.rng.randint(1, first.size - 1))
        ways += [f"mvi {digits.last},0x{b.rng.randrange(100):02}", f"ni {digits.last},{general.byte(b)}",
                 f"xc {digits},{digits.at}", f"mvo {first},{digits}"]
    b.emit(b.rng.choice(ways))


def edit_bytes(b: Builder) -> None:
    first = field(b)
    b.emit(f"{b.pick('ap sp zap')} {first},{operand(b)}")
    _edit_bytes(b, first)
    b.emit(f"{b.pick('ap sp zap cp')} {field(b)},{first}")
    _maybe_use_cc(b)


def peek(b: Builder) -> None:
    """Look at the bytes of a result that the next instruction replaces."""
    first, r = field(b), b.target()
    b.emit(f"{b.pick('ap sp zap')} {first},{operand(b)}",
           b.rng.choice((f"ic {r},{first.last}", f"l {r},{first.last + -3}" if first.size > 3 else
                         f"ic {r},{first.at}", f"mvc {b.place().sized(first.size)},{first.at}")),
           f"{b.pick('ap zap')} {first},{operand(b)}")
    b.fold(r)


def repoint(b: Builder) -> None:
    with b.sometimes(b.base_changes):
        b.draw("TEMP", 2, shift=4)
        b.emit(f"la Q,{SLOTS.indexed('TEMP')}")


MENU: Menu = {refresh: 12, add: 14, compare: 6, multiply: 7, divide: 5, shift: 4, to_binary: 4, zoned: 4,
              edit: 4, edit_bytes: 8, peek: 4, repoint: 3, flow.call: 1}
