"""A call from GnuCOBOL into a module of `compile --shared`, with a record of 80 bytes."""

import dataclasses

from ..results import Grid
from ..session import ROOT, Sample, Session, output_of
from ..tables import Report, Table, Target, timing
from ..trials import AUTO, Trial, prints

CALLS = 10_000_000
PROGRAM = "a call with an 80-byte record"
NANOSECONDS = 1_000_000_000
SOURCE = ROOT / "bench" / "tools" / "cobol_calls.cbl"


def trials(session: Session) -> list[Trial]:
    """The seconds of a sample are those of the whole run, divided by its calls."""
    calls, caller = session.scaled(CALLS), session.scratch / "cobol_calls"
    output_of(session.deckhand, "compile", "--shared", SOURCE.with_suffix(".asm"), "--argument",
              f"{SOURCE}:ORDER-RECORD", "-o", session.scratch / "ORDER.so")
    output_of("cobc", "-x", "-O2", SOURCE, "-o", caller)
    variables = {"COB_LIBRARY_PATH": str(session.scratch), "DECKHAND_OPTIONS": "--no-cache"}

    def run() -> Sample:
        sample = session.measure([caller, str(calls)], variables)
        return dataclasses.replace(sample, seconds=sample.seconds / calls)

    return [Trial(PROGRAM, AUTO, session.options.rounds, prints(rf"\+{calls:09} \+{calls:09}\n"), run)]


def report(grid: Grid) -> Report:
    series = grid[PROGRAM][AUTO]
    return Report([Table("COBOL", [["Work", "ns"], [PROGRAM, timing(series, NANOSECONDS)]])],
                  [Target("A call from COBOL with an 80-byte record, ns", series.median * NANOSECONDS, "under", 1000)])
