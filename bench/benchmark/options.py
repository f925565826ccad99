"""The command line of bench/run."""

import argparse
from collections.abc import Callable, Collection
from pathlib import Path

from . import programs
from .parts import PARTS, compiled, decompiled
from .session import ROOT
from .trials import RUNNERS

NAMES = *programs.NAMES, *compiled.WORKLOADS

EXAMPLES = """\
examples:
  bench/run --json all.json --svg chart.svg
  bench/run workloads --workloads calls,sieve --runners auto,native
  bench/run compiled --runners warm,qemu,native
  bench/run optimisations --disable folding --disable dead-cc --disable folding,dead-cc
  bench/run -- payroll.obj --parm JUNE --dd MASTER=staff.txt
  bench/run --load all.json --markdown
"""


def some_of(choices: Collection[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        for name in text.split(","):
            if name not in choices:
                raise argparse.ArgumentTypeError(f"'{name}' is not one of {', '.join(choices)}")
        return [name for name in choices if name in text.split(",")]
    return names


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not kind(text) > 0:
            raise argparse.ArgumentTypeError(f"{text} is not above 0")
        return kind(text)
    return number


def implied_parts(options: argparse.Namespace) -> list[str]:
    if options.disable:
        return ["optimisations"]
    if options.own:
        return ["workloads"]
    has_work = {"optimisations": False,
                "compiled": any(name in compiled.WORKLOADS for name in options.workloads),
                "executables": any(name in programs.EIGHT for name in options.workloads),
                "decompiled": any(name in decompiled.WORKLOADS for name in options.workloads)}
    return [name for name in PARTS if has_work.get(name, True)]


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run", usage="%(prog)s [PART...] [options] [-- ARGUMENTS]", epilog=EXAMPLES,
        description="Measures deckhand. ARGUMENTS for `deckhand run` name a program to use instead of the workloads.",
        formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", type=some_of(PARTS), help=f"{', '.join(PARTS)}; default: all but the last")
    add("--workloads", type=some_of(NAMES), default=NAMES, metavar="NAME,...", help=", ".join(NAMES))
    add("--runners", type=some_of(RUNNERS), default=RUNNERS, metavar="NAME,...", help=", ".join(RUNNERS))
    add("--rounds", type=positive(int), default=5, metavar="N", help="timed runs of each (%(default)s)")
    add("--slow-rounds", type=positive(int), default=2, metavar="N", help="the most on Hercules (%(default)s)")
    add("--disable", action="append", metavar="NAME,...", help="a setting for the part `optimisations`; repeatable")
    add("--scale", type=positive(float), default=1, metavar="FACTOR", help="of generated programs and files")
    add("--build", type=Path, default=ROOT / "build", metavar="DIR", help="the build to measure")
    add("--markdown", action="store_true", help="print the tables as Markdown")
    add("--json", type=Path, metavar="FILE", help="write every sample, and the headline figures")
    add("--svg", type=Path, metavar="FILE", help="draw the chart of the workloads")
    add("--load", type=Path, metavar="FILE", help="measure nothing, but report on what --json wrote")

    end = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_intermixed_args(arguments[:end])
    options.own = arguments[end + 1 :]
    options.parts = list(dict.fromkeys(name for names in options.parts for name in names)) or implied_parts(options)
    return options
