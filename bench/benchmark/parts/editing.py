"""`deckhand lsp` while one types in a long source: the time from a keystroke to its diagnostics."""

import json
import subprocess
import time
from pathlib import Path
from typing import Any

from ..results import Grid
from ..session import Sample, Session
from ..tables import Report, Table, Target, timing
from ..trials import Trial, prints
from . import assembly

LINES = 10_000
KEYSTROKES = 10  # A trial is the slowest of so many.
LSP = "lsp"


class Editor:
    """A client with one open document."""

    def __init__(self, server: "subprocess.Popen[bytes]", source: Path) -> None:
        assert server.stdin and server.stdout
        self.to_server, self.from_server = server.stdin, server.stdout
        self.document: dict[str, Any] = {"uri": source.resolve().as_uri(), "version": 0}
        self.send("initialize", {"capabilities": {}}, id=0)
        self.send("textDocument/didOpen", {"textDocument": self.document | {"text": source.read_text()}})
        self.diagnostics()

    def send(self, method: str, params: object, **members: int) -> None:
        content = json.dumps({"jsonrpc": "2.0", "method": method, "params": params} | members).encode()
        self.to_server.write(b"Content-Length: %d\r\n\r\n%s" % (len(content), content))
        self.to_server.flush()

    def diagnostics(self) -> list[Any]:
        while True:
            length = int((self.from_server.readline() + self.from_server.readline()).split()[1])
            params = json.loads(self.from_server.read(length)).get("params", {})
            if params.get("version") == self.document["version"]:
                return list(params["diagnostics"])

    def type(self, line: int) -> tuple[float, list[Any]]:
        """Types a letter at the start of a line. Returns the diagnostics, and the seconds until they came."""
        position = {"line": line, "character": 0}
        self.document["version"] += 1
        began = time.perf_counter()
        self.send("textDocument/didChange", {
            "textDocument": self.document,
            "contentChanges": [{"range": {"start": position, "end": position}, "text": "Q"}]})
        diagnostics = self.diagnostics()
        return time.perf_counter() - began, diagnostics


def typing_trial(session: Session, name: str, text: str) -> Trial:
    source = session.scratch / f"{name}.asm"
    source.write_text(text)
    # Each keystroke makes a label longer, and so leaves the symbol that it was undefined.
    line = text.count("\n", 0, text.index("\nP0 DC") + 1)

    def run() -> Sample:
        with subprocess.Popen([session.deckhand, LSP], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            editor = Editor(server, source)
            results = [editor.type(line) for _ in range(KEYSTROKES)]
        session.output.write_text("".join(each["message"] + "\n" for _, found in results for each in found))
        return Sample(max(seconds for seconds, _ in results), None, 0, session.output, "")

    return Trial(f"{name}, {session.scaled(LINES):,} lines", LSP, session.options.rounds,
                 prints(f"(P0 is not defined.*\n){{{KEYSTROKES}}}"), run)


def trials(session: Session) -> list[Trial]:
    lines = max(session.scaled(LINES), assembly.ROUTINE.count("\n"))
    return [typing_trial(session, kind.__name__, "".join(("BENCH    CSECT\n", *kind(lines), "         END\n")))
            for kind in (assembly.plain, assembly.macros)]


def report(grid: Grid) -> Report:
    rows = [[name, timing(row[LSP], 1000)] for name, row in grid.items()]
    slowest = max(row[LSP].median for row in grid.values()) * 1000
    return Report([Table("From a keystroke to its diagnostics", [["Source", "Milliseconds"], *rows])],
                  [Target("Milliseconds from a keystroke to its diagnostics", slowest, "under", 100)])
