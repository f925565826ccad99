"""A call from C into a warm routine, through the shared library."""

import dataclasses

from ..results import Grid
from ..session import Sample, Session
from ..tables import Report, Table, Target, timing
from ..trials import AUTO, Trial, prints

WARMING_CALLS, TIMED_CALLS = 2_000_000, 10_000_000
PROGRAM = "a call with two arguments"
NANOSECONDS = 1_000_000_000


def trials(session: Session) -> list[Trial]:
    """The seconds of a sample are those of one call, by the caller's own clock."""
    warming, timed = session.scaled(WARMING_CALLS), session.scaled(TIMED_CALLS)
    check = prints(rf"\d+ {warming + timed}\n")

    def run() -> Sample:
        sample = session.measure([session.build / "bench_library_calls", str(warming), str(timed)])
        if check(sample):
            return sample
        return dataclasses.replace(sample, seconds=int(sample.output.read_text().split()[0]) / NANOSECONDS / timed)

    return [Trial(PROGRAM, AUTO, session.options.rounds, check, run)]


def report(grid: Grid) -> Report:
    series = grid[PROGRAM][AUTO]
    return Report([Table("The library", [["Work", "ns"], [PROGRAM, timing(series, NANOSECONDS)]])],
                  [Target("A call from C into a warm routine, ns", series.median * NANOSECONDS, "under", 100)])
