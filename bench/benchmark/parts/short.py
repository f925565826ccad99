"""Programs that end before, or just after, translation begins to pay."""

from ..flat import BLOCKS, Flat
from ..results import Grid, ratio, ratios
from ..session import Session
from ..tables import Report, Table, Target, number, timing
from ..trials import AUTO, INTERP, WARM, Trial, engine_trial, prints, stats_of

MILLISECONDS = 1, 5, 20, 50, 200
ROUTINES = 2, 64
RUNS_A_ROUND = 5
CALIBRATION_CALLS, CALIBRATION_RUNS = 100_000, 3


def rounds_a_millisecond(session: Session, flat: Flat, routines: int) -> float:
    rounds = CALIBRATION_CALLS // routines
    deck = flat.build(rounds).deck
    samples = (session.measure([session.deckhand, "run", "--engine", INTERP, "--stats", deck])
               for _ in range(CALIBRATION_RUNS))
    return rounds / min(stats_of(sample)["elapsed time"] for sample in samples)


def trials(session: Session) -> list[Trial]:
    result = []
    for routines in ROUTINES:
        flat = Flat(session, routines)
        pace = rounds_a_millisecond(session, flat, routines)
        for length in MILLISECONDS:
            build = flat.build(session.scaled(round(pace * length)))
            result += [engine_trial(session, f"{routines * BLOCKS} blocks, {length} ms", engine,
                                    session.options.rounds * RUNS_A_ROUND, prints(build.output), [build.deck])
                       for engine in (INTERP, AUTO, WARM)]
    return result


def report(grid: Grid) -> Report:
    rows = [[name, *(timing(row[engine], 1000) for engine in (INTERP, AUTO, WARM)),
             *(number(ratio(row, engine, INTERP)) for engine in (AUTO, WARM))] for name, row in grid.items()]
    headings = ["Program", INTERP, AUTO, WARM, f"{AUTO} / {INTERP}", f"{WARM} / {INTERP}"]
    return Report([Table("Short programs, ms", [headings, *rows])], [
        Target("Short programs against the interpreter, the highest", max(ratios(grid, AUTO, INTERP)), "at most", 1.1),
    ])
