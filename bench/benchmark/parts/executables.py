"""Stand-alone executables from a training run, against a second `deckhand run`."""

from .. import programs
from ..results import Grid, mean_ratio, ratio, ratios
from ..session import Session, output_of
from ..tables import Report, Table, Target, number, timing
from ..trials import WARM, Trial, command_trial, engine_trial

EXECUTABLE = "executable"


def trials(session: Session) -> list[Trial]:
    rounds, result = session.options.rounds, []
    for program in programs.selected(session):
        if program.name not in programs.EIGHT:
            continue
        executable = session.scratch / f"{program.name}.compiled"
        output_of(session.deckhand, "compile", "--train", *program.arguments, "-o", executable)
        result += [engine_trial(session, program.name, WARM, rounds, program.check, program.arguments),
                   command_trial(session, program.name, EXECUTABLE, rounds, program.check, [executable])]
    return result


def report(grid: Grid) -> Report:
    rows = [[name, timing(row[WARM]), timing(row[EXECUTABLE]), number(ratio(row, EXECUTABLE, WARM))]
            for name, row in grid.items()]
    return Report([Table("Stand-alone executables, seconds", [["Program", WARM, EXECUTABLE, "Ratio"], *rows])], [
        Target(f"An executable against a second run, geometric mean of {len(grid)}",
               mean_ratio(grid, EXECUTABLE, WARM), "at most", 1.1),
        Target("An executable against a second run, the highest", max(ratios(grid, EXECUTABLE, WARM), default=None),
               "at most", 1.1),
    ])
