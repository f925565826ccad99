#!/usr/bin/env python3
"""Compare a deck runner's binary and decimal floating point with exact arithmetic."""

import argparse
import collections
import sys

from common.runner import Runner, argument_parser, names, supervise
from exact_arithmetic import cases
from single_instruction import harness


def parse_arguments() -> argparse.Namespace:
    parser = argument_parser(__doc__, keeps=False)
    parser.add_argument("--cases", type=int, default=200, metavar="N", help="for each mnemonic (default: %(default)s)")
    parser.add_argument("--only", type=names, default=list(cases.INSTRUCTIONS), metavar="MNEMONIC,...")
    parser.add_argument("--show", type=int, default=2, metavar="N",
                        help="mismatches to print for each mnemonic (default: %(default)s)")
    options = parser.parse_args()
    if unknown := set(options.only) - set(cases.INSTRUCTIONS):
        parser.error(f"no model of: {', '.join(sorted(unknown))}")
    if options.cases < 1 or not options.run:
        parser.error("give --run, and at least one case")
    return options


def judge(options: argparse.Namespace, runner: Runner) -> int:
    chosen = [cases.generate(mnemonic, options.seed, n) for mnemonic in options.only for n in range(options.cases)]
    failed: collections.Counter[str] = collections.Counter()
    for batch in harness.batches(chosen):
        got, trouble = runner.run(harness.pack(batch), harness.parse)
        if trouble or set(got) != set(range(len(batch))):
            print(f"CRASH at or after {batch[min(len(got), len(batch) - 1)].text}: {trouble or 'missing output'}")
            return 1
        for n, case in enumerate(batch):
            if lines := cases.differences(case, got[n]):
                failed[case.mnemonic] += 1
                if failed[case.mnemonic] <= options.show:
                    print(f"MISMATCH {case.mnemonic}", *lines, sep="\n")
    if failed:
        print("failing:", *(f"{mnemonic}({count})" for mnemonic, count in failed.items()))
    print(f"{len(chosen) - failed.total()} of {len(chosen)} cases passed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(supervise("exact", parse_arguments(), judge))
