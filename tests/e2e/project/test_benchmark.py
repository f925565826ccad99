"""The benchmark harness runs every part at a tiny scale, and refuses wrong answers. Nothing here depends on a time."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import support

SMALL = "--scale", "0.002", "--rounds", "1"


class Benchmark(support.TestCase):
    def bench(self, *arguments, status=0, build=support.DECKHAND.parent):
        path = f"{support.ROOT / 'bench'}:{support.ROOT / 'tests' / 'oracle'}"
        result = subprocess.run([sys.executable, "-B", "-m", "benchmark", "--build", build, *arguments], text=True,
                                cwd=self.directory, env=self.environment | {"PYTHONPATH": path}, capture_output=True)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def measured(self, *arguments):
        self.bench("--json", "out.json", *arguments)
        return json.loads((self.directory / "out.json").read_text())["parts"]

    def test_every_part_with_every_runner(self):
        parts = self.measured(*SMALL, "--workloads", "flat", "--svg", "chart.svg")
        self.assertEqual(list(parts),
                         ["workloads", "startup", "short", "scaling", "copy", "batch", "library", "cobol",
                          "assembly", "editing"])
        flat = parts["workloads"]["flat"]
        self.assertEqual(list(flat), ["interp", "jit", "auto", "warm", "hercules", "native"])
        self.assertGreater(flat["jit"]["stats"][0]["compiler's peak memory"], 0)
        self.assertLess(max(parts["startup"]["return"]["native"]["kilobytes"]), 8192, "Python's memory is left out")
        self.assertIn("flat", ElementTree.parse(self.directory / "chart.svg").getroot().itertext())
        self.assertFalse(self.cache.exists(), "the user's cache is left alone")

    def test_compiled_workloads_agree_with_their_twins_under_deckhand_and_qemu(self):
        parts = self.measured("compiled", *SMALL, "--runners", "interp,jit,qemu,native")
        runners = {name: list(row) for name, row in parts["compiled"].items()}
        self.assertEqual(runners.pop("loans"), ["interp", "jit", "native"])
        self.assertEqual(runners, dict.fromkeys(["frames", "parser", "pointers", "strings"],
                                                ["interp", "jit", "qemu", "native"]))

    def test_executables(self):
        parts = self.measured("executables", *SMALL, "--workloads", "payroll")
        self.assertEqual(list(parts["executables"]["payroll"]), ["warm", "executable"])

    def test_decompiled(self):
        parts = self.measured("decompiled", *SMALL, "--workloads", "payroll")
        self.assertEqual(list(parts["decompiled"]["payroll"]), ["auto", "warm", "gcc", "clang-19"])

    def test_records(self):
        parts = self.measured("workloads", *SMALL, "--workloads", "records", "--runners", "auto,hercules,native")
        self.assertEqual(list(parts["workloads"]["records"]), ["auto", "native"])

    def test_optimisations(self):
        parts = self.measured(*SMALL, "--workloads", "flat", "--disable", "folding", "--disable", "folding,dead-cc")
        self.assertEqual(list(parts["optimisations"]["flat"]), ["nothing", "folding", "folding,dead-cc"])

    def test_own_program(self):
        self.write("own.asm", support.program("""
         WTO   'HELLO'
         LA    15,4
"""))
        own = self.measured("--rounds", "2", "--", "own.asm", "--parm", "X")["workloads"]["own"]
        self.assertEqual({engine: len(series["seconds"]) for engine, series in own.items()},
                         {"interp": 2, "jit": 2, "auto": 2, "warm": 2})

    def test_own_program_that_varies_or_abends(self):
        prints_the_clock = """
         STCK  TEXT
         UNPK  MSG+4(8),TEXT+3(5)
         OI    MSG+11,X'F0'
         LA    1,MSG
         SVC   35
"""
        abends = """
         DC    H'0'
"""
        data = """
TEXT     DS    D
MSG      DC    H'12,0',CL8' '
"""
        for code, message in ((prints_the_clock, "not that of the first run"), (abends, "exit status 254")):
            self.write("own.asm", support.program(code, data))
            self.assertIn(message, self.bench("--", "own.asm", status=1).stderr)

    def test_wrong_checksum(self):
        self.write("build/native_workloads", "#!/bin/sh\necho CHECKSUM 00000000\n").chmod(0o755)
        for name in "deckhand", "bench_measure":
            (self.directory / "build" / name).symlink_to(support.DECKHAND.with_name(name))
        result = self.bench("workloads", "--workloads", "sieve", "--runners", "native", status=1, build="build")
        self.assertRegex(result.stderr, "sieve under native: .*CHECKSUM 00000000.*CHECKSUM D416E978")

    def test_arithmetic_of_the_report(self):
        def row(auto, native):
            stats = {"instructions": 8e9, "compile time": 30, "own peak memory": 10 * 1024,
                     "compiler's peak memory": 40 * 1024}
            return {"auto": {"seconds": auto, "kilobytes": [40 * 1024], "stats": [stats]},
                    "native": {"seconds": [native]}}

        grid = {"calls": row([9, 3, 4, 5, 1], 2), "sieve": row([8], 1), "flat": row([100], 1)}
        self.write("in.json", json.dumps({"machine": "a machine", "parts": {"workloads": grid}}))
        lines = self.bench("--load", "in.json", "--markdown", "--json", "out.json").stdout.splitlines()
        for line in ("| calls | 4.00 ±25% | 2.00 |", "| calls | 2,000 |", "| geometric mean of 2 | 4.00 |",
                     "| Time against native C, geometric mean of 2 | 4.00 |",
                     "| Peak memory with the compiler's, MB | 50.0 |"):
            self.assertIn(line, lines)
        targets = json.loads((self.directory / "out.json").read_text())["targets"]
        self.assertEqual([(each["relation"], each["limit"], each["met"]) for each in targets],
                         [("at most", 3, False), ("under", 150, True)])
