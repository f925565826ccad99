#!/usr/bin/env python3
"""Checks the tree against the table of folders in docs/architecture.md, and that the types in headers are unique.

Every folder of the product has a row, subfolders included. A folder may include its own headers and those that its row
names under "May use", which must stand above it, so there can be no circle. `svc/*` there stands for svc/ and those of
its subfolders that stand above the row.
"""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

PAGE = "docs/architecture.md"
LLVM = "LLVM"
OUTSIDE_THE_PRODUCT = re.compile(r"(tests|bench|examples|node_modules|build[^/]*|\.[^/]*)/")
ROW = re.compile(r"^\| *`([\w/]+)/` *\|.*\|([^|]*)\| *$", re.MULTILINE)
INCLUDE = re.compile(r'\s*#\s*include\s*["<](.*?)[">]')

# The ways in which clang-format lays out the definition of a type. `typedef struct Task Task;` defines nothing.
TYPE_DEFINITIONS = [re.compile(pattern, re.MULTILINE) for pattern in (
    r"^(?:typedef )?(?:struct|union|enum) (\w+) \{",  # typedef struct Task {
    r"^\} (\w+);",  # } Task;
    r"^typedef (?!(?:struct|union|enum) \w+ \w+;).*[ *](\w+)(?:\[.*\])?;",  # typedef VEC(Frame) Frames;
    r"^typedef [\w ]+[ *]\(?\*?(?!VEC\b)(\w+)\)?\(",  # typedef void Service(Task *task);
)]

# This maps each folder, in the order of the rows, to the folders that it may use.
Table = dict[str, set[str]]


def read_table(root: Path) -> Table:
    page = (root / PAGE).read_text()
    text = "".join(re.findall(r"\| *May use *\|\n((?:\|.*\n?)*)", page))
    table: Table = {}
    for folder, cell in ROW.findall(text):
        uses = set()
        for name in (name.strip(" `/") for name in cell.split(",")):
            if name.endswith("/*"):
                uses |= {above for above in table if f"{above}/".startswith(name[:-1])} or {name}
            elif name != "nothing":
                uses.add(name)
        table[folder] = uses
    return table


def faults_of_table(root: Path, table: Table) -> Iterator[str]:
    above = {LLVM}
    for folder, uses in table.items():
        if not (root / folder).is_dir():
            yield f"{PAGE}: there is no folder {folder}/"
        for name in sorted(uses - above):
            yield f"{PAGE}: {folder}/ may use {name}, which does not stand above it"
        above.add(folder)


def product_sources(root: Path) -> list[str]:
    names = (str(path.relative_to(root)) for pattern in ("*.[ch]", "*.def") for path in root.rglob(pattern))
    return sorted(name for name in names if not OUTSIDE_THE_PRODUCT.match(name))


def used_by(root: Path, source: Path, header: str, table: Table) -> str | None:
    """Returns the folder that an include reaches, or None for the system's headers and for generated ones."""
    if re.match(r"llvm[-/]", header):
        return LLVM
    beside = source.parent / header
    folder = os.path.dirname(os.path.relpath(beside if beside.exists() else root / header, root))
    return folder if folder in table else None


def faults_of_includes(root: Path, table: Table) -> Iterator[str]:
    for name in product_sources(root):
        folder = os.path.dirname(name)
        if folder not in table:
            yield f"{name}: its folder is not in {PAGE}"
            continue
        for number, line in enumerate((root / name).read_text().splitlines(), 1):
            include = INCLUDE.match(line)
            used = used_by(root, root / name, include[1], table) if include else None
            if used and used != folder and used not in table[folder]:
                yield f"{name}:{number}: {folder}/ may not use {used}"


def faults_of_types(root: Path) -> Iterator[str]:
    """A type that a header defines has no namesake anywhere. Two .c files may each have a private one of one name."""
    files_by_type = defaultdict(list)
    for name in product_sources(root):
        text = (root / name).read_text()
        for type_name in {found for pattern in TYPE_DEFINITIONS for found in pattern.findall(text)}:
            files_by_type[type_name].append(name)
    for type_name, files in sorted(files_by_type.items()):
        if len(files) > 1 and any(name.endswith(".h") for name in files):
            yield f"the type {type_name} is defined in {' and in '.join(files)}"


def faults(root: Path) -> list[str]:
    table = read_table(root)
    return [*faults_of_table(root, table), *faults_of_includes(root, table), *faults_of_types(root)]


if __name__ == "__main__":
    tree = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    sys.exit("\n".join(faults(tree)) or None)
