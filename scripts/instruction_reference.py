#!/usr/bin/env python3
"""Rewrites the reference at the end of docs/instructions.md from the instruction table."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "instructions.md"
MARKER = "<!-- scripts/instruction_reference.py writes the rest of this page. -->\n"

SETS = {
    "GENERAL": "General",
    "DECIMAL": "Decimal",
    "HFP": "Hexadecimal floating point",
    "ZARCH": "z/Architecture",
    "BFP": "Binary floating point",
    "DFP": "Decimal floating point",
    "ASSIST": "ASSIST",
    "PRIVILEGED": "Privileged: S0C2",
    "UNSUPPORTED": "Not installed: S0C1",
}


class Operand(NamedTuple):
    """One of the macros in a row of formats.def."""

    kind: str
    arguments: list[str]


class Row(NamedTuple):
    mnemonic: str
    opcode: str
    format: str
    set: str
    action: str


def read_formats() -> dict[str, list[Operand]]:
    text = (ROOT / "frontend" / "formats.def").read_text()
    return {name: [Operand(kind, arguments.split(", ")) for kind, arguments in re.findall(r"(\w+)\((.*?)\)", operands)]
            for name, operands in re.findall(r"^FORMAT\((\w+),(.*?)\)$", text, re.MULTILINE | re.DOTALL)}


def read_rows() -> list[Row]:
    rows = []
    for path in (ROOT / "frontend" / "table").glob("*.def"):
        for kind, text in re.findall(r"^(STEPS|ROUTINE)\((.*?)\)", path.read_text(), re.MULTILINE | re.DOTALL):
            columns = [column.strip() for column in text.split(",")]
            action = columns[6 if kind == "STEPS" else 4]
            rows.append(Row(columns[0], columns[1].removeprefix("0x"), columns[2], columns[3], action))
    return sorted(rows)


def notation(operand: Operand) -> str:
    name = operand.arguments[0].upper()
    number = name[-1]
    if operand.kind == "SIZED":
        return f"D{number}(L,B{number})"
    return {
        "OPTIONAL": f"[{name}]",
        "RELATIVE": "label",
        "RELATIVE_IN": "label",
        "BASED": f"D{number}(B{number})",
        "BASED_LONG": f"DL{number}(B{number})",
        "INDEXED": "D2(X2,B2)",
        "INDEXED_LONG": "DL2(X2,B2)",
        "SIZED_BY_REGISTER": "D1(R1,B1)",
    }.get(operand.kind, name)


def reference() -> str:
    formats, rows = read_formats(), read_rows()
    lines = []
    for name, title in SETS.items():
        members = [row for row in rows if row.set == name]
        if not members:
            continue
        lines += ["", f"### {title} ({len(members)})", ""]
        lines += ["| Mnemonic | Opcode | Operands | Action |", "|---|---|---|---|"]
        for row in members:
            operands = ",".join(map(notation, formats[row.format])).replace(",[", "[,")
            lines.append(f"| {row.mnemonic} | {row.opcode} | {operands} | {row.action.replace('_', ' ')} |")
    return "\n".join(lines) + "\n"


def current_page() -> str:
    return PAGE.read_text().partition(MARKER)[0] + MARKER + reference()


if __name__ == "__main__":
    PAGE.write_text(current_page())
