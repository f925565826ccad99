#!/usr/bin/env python3
"""A runner for the oracles: decompile a deck, build its C with UBSan, and run that."""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

FLAGS = ["-Wall", "-Wextra", "-Werror", "-fsanitize=undefined", "-fno-sanitize-recover=all"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--options", type=shlex.split, default=[], help="for decompile, as in --options=--exact")
    parser.add_argument("--cc", type=shlex.split, default=["cc"], metavar="COMMAND", help="the C compiler")
    parser.add_argument("deckhand", type=Path, help="the program in its build directory, where the library is too")
    parser.add_argument("deck")
    options = parser.parse_args()
    library = subprocess.check_output(["pkg-config", "--cflags", "--libs", "deckhand"], text=True,
                                      env={**os.environ, "PKG_CONFIG_PATH": str(options.deckhand.parent)})
    with tempfile.TemporaryDirectory() as scratch:
        source, executable = Path(scratch, "program.c"), Path(scratch, "program")
        subprocess.run([options.deckhand, "decompile", "--no-cache", *options.options, options.deck, "-o", source],
                       stdout=subprocess.DEVNULL, check=True)
        subprocess.run([*options.cc, *FLAGS, source, "-o", executable, *shlex.split(library)], check=True)
        return subprocess.run([executable]).returncode


if __name__ == "__main__":
    sys.exit(main())
