#!/usr/bin/env python3
"""A runner for the oracles: make a stand-alone executable of a deck, and run that."""

import argparse
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--train", action="store_true", help="compile from a training run")
    parser.add_argument("--under", type=shlex.split, default=[], metavar="COMMAND", help="such as an emulator")
    parser.add_argument("deckhand")
    parser.add_argument("deck")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        executable = Path(scratch, "program")
        training = ["--train"] if options.train else []
        subprocess.run([options.deckhand, "compile", "--no-cache", *training, options.deck, "-o", executable],
                       stdout=subprocess.DEVNULL, check=True)
        # The carried code is used from the start, since the programs are short.
        return subprocess.run([*options.under, executable, "--jit-param", "cache-after=0"]).returncode


if __name__ == "__main__":
    sys.exit(main())
