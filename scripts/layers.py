#!/usr/bin/env python3
"""Checks every #include against the table of folders in docs/architecture.md.

A folder may include its own headers and those that its row names under "May use", which must stand above it.
"""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

PAGE = "docs/architecture.md"
LLVM = "LLVM"
OUTSIDE_THE_PRODUCT = re.compile(r"(tests|bench|build[^/]*|\.[^/]*)/")
ROW = re.compile(r"^\| *`([\w/]+)/` *\|.*\|([^|]*)\| *$", re.MULTILINE)
INCLUDE = re.compile(r'\s*#\s*include\s*["<](.*?)[">]')

Table = dict[str, set[str]]


def read_table(root: Path) -> Table:
    page = (root / PAGE).read_text()
    text = "".join(re.findall(r"\| *May use *\|\n((?:\|.*\n?)*)", page))
    return {folder: {name.strip(" `/") for name in uses.split(",")} - {"nothing"} for folder, uses in ROW.findall(text)}


def faults_of_table(root: Path, table: Table) -> Iterator[str]:
    above = {LLVM}
    for folder, uses in table.items():
        if not (root / folder).is_dir():
            yield f"{PAGE}: there is no folder {folder}/"
        for name in sorted(uses - above):
            yield f"{PAGE}: {folder}/ may use {name}, which does not stand above it"
        above.add(folder)


def folder_of(path: str, table: Table) -> str | None:
    return max((folder for folder in table if path.startswith(folder + "/")), default=None)


def used_by(root: Path, source: Path, header: str, table: Table) -> str | None:
    """The folder that an include reaches; None for the system's and for generated headers."""
    if re.match(r"llvm[-/]", header):
        return LLVM
    beside = source.parent / header
    return folder_of(os.path.relpath(beside if beside.exists() else root / header, root), table)


def faults_of_sources(root: Path, table: Table) -> Iterator[str]:
    for source in sorted(path for pattern in ("*.[ch]", "*.def") for path in root.rglob(pattern)):
        name = str(source.relative_to(root))
        folder = folder_of(name, table)
        if not folder:
            if not OUTSIDE_THE_PRODUCT.match(name):
                yield f"{name}: its folder is not in {PAGE}"
            continue
        for number, line in enumerate(source.read_text().splitlines(), 1):
            used = (include := INCLUDE.match(line)) and used_by(root, source, include[1], table)
            if used and used != folder and used not in table[folder]:
                yield f"{name}:{number}: {folder}/ may not use {used}"


def faults(root: Path) -> list[str]:
    table = read_table(root)
    return [*faults_of_table(root, table), *faults_of_sources(root, table)]


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1])) or None)
