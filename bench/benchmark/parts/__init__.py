"""The parts of the benchmark. Each says which trials to run, and what to make of their results."""

from typing import Protocol

from ..results import Grid
from ..session import Session
from ..tables import Report
from ..trials import Trial
from . import (assembly, batch, cobol, compiled, copy, decompiled, editing, executables, library, optimisations,
               scaling, short, startup, workloads)


class Part(Protocol):
    def trials(self, session: Session) -> list[Trial]: ...

    def report(self, grid: Grid) -> Report: ...


PARTS: dict[str, Part] = {
    "workloads": workloads,
    "compiled": compiled,
    "startup": startup,
    "short": short,
    "scaling": scaling,
    "copy": copy,
    "batch": batch,
    "executables": executables,
    "decompiled": decompiled,
    "library": library,
    "cobol": cobol,
    "assembly": assembly,
    "editing": editing,
    "optimisations": optimisations,
}
