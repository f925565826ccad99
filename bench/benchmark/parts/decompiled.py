"""The workloads as decompiled C, built with -O2, against a first and a second `deckhand run`."""

import shutil

from .. import programs
from ..results import Grid, mean_ratio, ratio, ratios
from ..session import Command, Session, output_of
from ..tables import Report, Table, Target, number, timing
from ..trials import AUTO, WARM, Trial, command_trial, engine_trial

WORKLOADS = *programs.EIGHT, "records"
COMPILERS = "gcc", "clang-19"
MOST_TIME = 1.5


def trials(session: Session) -> list[Trial]:
    rounds, build, result = session.options.rounds, session.build, []
    library: Command = ["-I", build / "include", "-L", build, f"-Wl,-rpath,{build}", "-ldeckhand"]
    for program in programs.selected(session):
        if program.name not in WORKLOADS:
            continue
        source = session.scratch / f"{program.name}.c"
        output_of(session.deckhand, "decompile", "--no-cache", *program.arguments, "-o", source)
        result += [engine_trial(session, program.name, engine, rounds, program.check, program.arguments)
                   for engine in (AUTO, WARM)]
        for compiler in filter(shutil.which, COMPILERS):
            executable = session.scratch / f"{program.name}.{compiler}"
            output_of(compiler, "-O2", source, "-o", executable, *library)
            result.append(command_trial(session, program.name, compiler, rounds, program.check, [executable]))
    return result


def report(grid: Grid) -> Report:
    compilers = [name for name in COMPILERS if any(name in row for row in grid.values())]
    runners = [AUTO, WARM, *compilers]
    pairs = [(compiler, base) for base in (AUTO, WARM) for compiler in compilers]
    heading = ["Program", *runners, *(f"{compiler} / {base}" for compiler, base in pairs)]
    rows = [[name, *(timing(row[runner]) for runner in runners), *(number(ratio(row, *pair)) for pair in pairs)]
            for name, row in grid.items()]
    return Report([Table("Decompiled C, seconds and ratios", [heading, *rows])], [
        Target(f"Decompiled C by GCC against a first run, geometric mean of {len(grid)}",
               mean_ratio(grid, "gcc", AUTO), "at most", MOST_TIME),
        Target("Decompiled C by GCC against a first run, the highest", max(ratios(grid, "gcc", AUTO), default=None),
               "at most", MOST_TIME),
    ])
