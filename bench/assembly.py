#!/usr/bin/env python3
"""Time `deckhand asm` on generated sources of growing size, to show that the time is linear.

    bench/assembly.py [--deckhand build/deckhand] [--lines 10000 100000 1000000]
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

RUNS = 3

MACRO = """\
         MACRO
&L       SUM   &TO
         LCLA  &I
&L       SR    0,0
.NEXT    AIF   (&I+1 GE N'&SYSLIST).DONE
&I       SETA  &I+1
         A     0,&SYSLIST(&I+1)
         AGO   .NEXT
.DONE    ST    0,&TO
         MEND
"""

ROUTINE = """\
*  Routine {n}
R{n} STM 14,12,12(13)
         BALR  12,0
         USING *,12
         L     2,=F'{n}'
         LA    3,T{n}+4
L{n} CLC K{n},0(3)         compare the key
         BE    X{n}
         AP    P{n},=P'1'
         MVC   K{n}(2),=C'AB'
         {call}
         BCT   2,L{n}
X{n} LM 14,12,12(13)
         BR    14
K{n} DC CL(N{n})'KEY'
P{n} DC PL3'12.5'
T{n} DC A(R{n}),2F'1'
N{n} EQU 6
         LTORG
         DROP  12
"""


def routines(lines: int, call: str) -> Iterator[str]:
    for n in range(lines // ROUTINE.count("\n")):
        yield ROUTINE.format(n=n, call=call.format(n=n))


def plain(lines: int) -> Iterator[str]:
    """Instructions, constants and literals, with forward references."""
    return routines(lines, "ST    2,T{n}")


def macros(lines: int) -> Iterator[str]:
    """The same, with a call of a looping macro in every twenty lines."""
    yield MACRO
    yield from routines(lines, "SUM   T{n},T{n}+4,T{n}+8,=F'7'")


def backwards(lines: int) -> Iterator[str]:
    """The worst order: each size and each value depends on the next, to the last line."""
    pairs = lines // 2
    for n in range(pairs):
        yield f"F{n} DS (N{n})H\nN{n} EQU N{n + 1}\n"
    yield f"N{pairs} EQU 1\n"


def measure(deckhand: Path, source: Path) -> tuple[float, float]:
    """The shortest elapsed time in seconds, and the peak memory in MiB."""
    results = []
    for _ in range(RUNS):
        start = time.perf_counter()
        process = subprocess.Popen([deckhand, "asm", source, "-o", source.with_suffix(".obj")])
        _, status, usage = os.wait4(process.pid, 0)
        results.append((time.perf_counter() - start, usage.ru_maxrss / 1024))
        if status:
            raise SystemExit(f"{source.name} did not assemble")
    return min(results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--deckhand", type=Path, default=Path(__file__).resolve().parents[1] / "build" / "deckhand")
    parser.add_argument("--lines", type=int, nargs="+", default=[10_000, 100_000, 1_000_000])
    arguments = parser.parse_args()
    kinds: tuple[Callable[[int], Iterator[str]], ...] = (plain, macros, backwards)
    print(f"{'source':10} {'lines':>9} {'seconds':>8} {'MiB':>6}")
    with tempfile.TemporaryDirectory() as scratch:
        for kind in kinds:
            for lines in arguments.lines:
                source = Path(scratch, f"{kind.__name__}.asm")
                with source.open("w") as file:
                    file.writelines(("BENCH    CSECT\n", *kind(lines), "         END\n"))
                seconds, memory = measure(arguments.deckhand, source)
                print(f"{kind.__name__:10} {lines:9,} {seconds:8.3f} {memory:6.0f}", flush=True)


if __name__ == "__main__":
    main()
