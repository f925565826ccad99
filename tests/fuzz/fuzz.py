#!/usr/bin/env python3
"""Runs the fuzz targets of a build with sanitizers. Their corpora, logs and findings are kept in BUILD/fuzz."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import seeds

TARGETS = sorted(path.stem for path in Path(__file__).with_name("targets").glob("*.c"))
# A module may have 1 GB, and the harness watches for hangs itself.
FLAGS = ["-close_fd_mask=3", "-print_final_stats=1", "-rss_limit_mb=4096", "-timeout=0", "-len_control=0",
         f"-max_len={seeds.LARGEST}"]
# Each machine frees megabytes; holding many of them back would only cost page faults.
SANITIZERS = {"ASAN_OPTIONS": "quarantine_size_mb=16:malloc_context_size=10", "UBSAN_OPTIONS": "print_stacktrace=1"}


def fuzz(target, options):
    """Print one line of figures, or the report of a fault. True if there was none."""
    work = options.build / "fuzz"
    log = work / f"{target}.log"
    length = f"-max_total_time={options.seconds}"
    if options.inputs:
        length = f"-runs={options.inputs + len(list((work / 'corpus' / target).iterdir()))}"
    with tempfile.TemporaryDirectory() as scratch, log.open("w") as output:
        process = subprocess.Popen(
            [options.build / f"fuzz_{target}", *FLAGS, length, f"-seed={options.seed}",
             f"-artifact_prefix={work}/{target}-", work / "corpus" / target],
            stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=SANITIZERS | os.environ | {"TMPDIR": scratch})
        started = time.monotonic()
        _, status, usage = os.wait4(process.pid, 0)
    text = log.read_text(errors="replace")
    progress = list(re.finditer(r"^#\d+\s.*cov: (\d+).*\n", text, re.MULTILINE))
    runs = re.findall(r"number_of_executed_units: (\d+)", text)
    print(f"{target}: {runs[-1] if runs else 0} inputs, {progress[-1][1] if progress else 0} edges, "
          f"{time.monotonic() - started:.0f} s elapsed, {usage.ru_utime + usage.ru_stime:.0f} s of CPU time",
          flush=True)
    if status:
        print(text[progress[-1].end() if progress else 0:], flush=True)
    return not status


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(TARGETS)}; the default is all")
    parser.add_argument("--build", type=lambda path: Path(path).resolve(), default=seeds.ROOT / "build-sanitize")
    parser.add_argument("--seconds", type=int, default=600, help="for each target")
    parser.add_argument("--inputs", type=int, help="new ones for each target, however long they take")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="targets at a time")
    parser.add_argument("--seed", type=int, default=0, help="of the mutations; 0 takes a new one")
    parser.add_argument("--seeds", type=Path, metavar="DIR", help="add what the tests have left there to the corpora")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"no such target: {', '.join(unknown)}")
    if options.seeds:
        seeds.make(seeds.ROOT / "build" / "deckhand", options.seeds, options.build / "fuzz" / "corpus")
    elif not (options.build / "fuzz" / "corpus").is_dir():
        parser.error("there is no corpus yet; scripts/sanitize makes one")
    with ThreadPoolExecutor(options.jobs) as pool:
        return not all(list(pool.map(lambda target: fuzz(target, options), options.targets or TARGETS)))


if __name__ == "__main__":
    sys.exit(main())
