"""A deck that only returns, against an empty C program."""

from ..results import Grid, ratio
from ..session import Session
from ..tables import Report, Table, Target, number, timing
from ..trials import AUTO, NATIVE, Trial, command_trial, engine_trial, prints

RUNS_A_ROUND = 40
PROGRAM = "return"


def trials(session: Session) -> list[Trial]:
    rounds, deck = session.options.rounds * RUNS_A_ROUND, session.deck(PROGRAM)
    return [engine_trial(session, PROGRAM, AUTO, rounds, prints(""), [deck]),
            command_trial(session, PROGRAM, NATIVE, rounds, prints(""), [session.build / "bench_empty"])]


def report(grid: Grid) -> Report:
    row = grid[PROGRAM]
    rows = [[name, timing(row[runner], 1000), number(row[runner].megabytes)]
            for name, runner in (("a deck that only returns", AUTO), ("an empty C program", NATIVE))]
    return Report([Table("Start-up", [["Program", "ms", "MB"], *rows])], [
        Target("Start-up against an empty C program", ratio(row, AUTO, NATIVE), "at most", 4),
        Target("Start-up memory, MB", row[AUTO].megabytes, "under", 8),
    ])
