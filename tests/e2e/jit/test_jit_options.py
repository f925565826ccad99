"""What the JIT lets people see: --stats, --dump-ir, --perf-map and --disable."""

import re
import subprocess
from pathlib import Path

import support

# 1 + 2 + ... + 1000 is 500500, which ends in X'14'.
SUM = support.program("""
         SR    2,2
         LA    3,1
LOOP     AR    2,3
         LA    3,1(,3)
         C     3,=F'1000'
         BNH   LOOP
         N     2,=F'255'
         LR    15,2
""")
RESULT = 0x14
# The standard linkage has 7 instructions before the code and 4 behind it, and returns to an SVC.
INSTRUCTIONS = 7 + 2 + 4 * 1000 + 2 + 4 + 1


class Options(support.TestCase):
    def figures(self, *options, source=SUM):
        """Returns the figures of --stats by their names, and the whole report as "text"."""
        report = self.run_source(source, "--stats", *options, status=RESULT).stderr
        self.assertTrue(all(line.startswith("deckhand: ") for line in report.splitlines()), report)
        return dict(re.findall(r"^deckhand: (\w[^:]*): +([\d.]+)", report, re.M)) | {"text": report}

    def test_every_engine_counts_the_instructions(self):
        for engine in support.ENGINES:
            self.assertEqual(int(self.figures("--engine", engine)["instructions"]), INSTRUCTIONS, engine)

    def test_an_interrupted_block_counts_only_as_far_as_it_ran(self):
        def source(rounds, failing):
            return support.program(f"""
         ESPIE SET,IGNORE,(4,6,7,9)
         L     10,=F'{rounds}'
LOOP     AHI   2,1
         {failing}
         AHI   2,1
         AHI   2,1
         BCT   10,LOOP
         LA    15,{RESULT}
         B     RETURN
IGNORE   BR    14
""", "BAD      DC    X'00'\nZERO     DC    F'0'")

        # Native code leaves the first two to the interpreter, and calls the interpreter's routine for the last.
        for failing in "AP    BAD,BAD", "D     4,ZERO", "CDS   4,6,ZERO+1":
            for engine in support.ENGINES:
                with self.subTest(failing=failing, engine=engine):
                    once, often = (int(self.figures("--engine", engine, source=source(rounds, failing))["instructions"])
                                   for rounds in (1, 1001))
                    # A round has the loop's five instructions, the exit's one, and the SVC to which the exit returns.
                    self.assertEqual(often - once, 1000 * (5 + 1 + 1))

    def test_the_listed_shares_add_up_to_what_was_interpreted(self):
        source = support.program(f"""
         ESPIE SET,IGNORE,(7)
         L     10,=F'200000'
LOOP     AP    BAD,BAD
         AHI   2,1
         AHI   2,1
         BCT   10,LOOP
         LA    15,{RESULT}
         B     RETURN
IGNORE   BR    14
""", "BAD      DC    X'00'")
        # ASan would search its stand-in stack after each of the interruptions.
        self.environment["ASAN_OPTIONS"] = self.environment.get("ASAN_OPTIONS", "") + ":detect_stack_use_after_return=0"
        for program in SUM, source:
            for engine in support.ENGINES:
                with self.subTest(engine=engine):
                    figures = self.figures("--engine", engine, source=program)
                    listed = figures["text"].partition("most interpreted places")[2]
                    shares = sum(map(float, re.findall(r"([\d.]+)%", listed)))
                    # Each of up to eight shares is rounded to a tenth.
                    self.assertAlmostEqual(shares, 100 - float(figures["run natively"]), delta=0.4, msg=listed)

    def test_the_interpreter_says_where_and_why(self):
        figures = self.figures("--engine", "interp")
        self.assertEqual((figures["run natively"], figures["regions"]), ("0.00", "0"))
        self.assertRegex(figures["text"], r"most interpreted.*\n.*MAIN\+00001C +99\.\d% +the engine is interp")

    def test_a_hot_place_names_the_instructions_that_keep_it_slow(self):
        source = support.program(f"""
         L     10,=F'3000000'
LOOP     LA    4,SAVEAREA
         LA    5,8
         CKSM  2,4
         BCT   10,LOOP
         LA    15,{RESULT}
""")
        compiled, baseline = (self.figures("--engine", engine, source=source)["text"] for engine in ("jit", "baseline"))
        self.assertIn("CKSM at MAIN+000022 calls a routine, 3000000 times", compiled)
        self.assertNotIn("only baseline code", compiled)
        self.assertIn("it has only baseline code: the engine is baseline", baseline)

    def test_a_hot_place_names_the_assumption_that_failed(self):
        """The field is a plain number until the last million rounds, when it gets a minus sign."""
        source = support.program(f"""
         L     10,=F'30000000'
LOOP     ZAP   PRODUCT,FACTOR
         MP    PRODUCT,=P'3'
         C     10,=F'1000000'
         BNE   SAME
         ZAP   FACTOR,=P'-7'
SAME     BCT   10,LOOP
         LA    15,{RESULT}
""", "PRODUCT  DS    PL8\nFACTOR   DC    PL3'7'")
        self.assertRegex(self.figures("--engine", "jit", source=source)["text"],
                         r"MP at MAIN\+000020 finds a decimal field overlapped, invalid or negative, \d+ time")

    def test_a_short_run_does_not_start_the_compiler(self):
        figures = self.figures()
        self.assertEqual((figures["compilations"], figures["baseline regions"]), ("0", "0"))
        self.assertIn("too short to pay for translating", figures["text"])
        self.assertIn("too short to start the compiler", self.figures("--disable", "baseline")["text"])

    def test_baseline_code_needs_no_compiler(self):
        figures = self.figures("--engine", "baseline")
        self.assertGreater(float(figures["run as baseline code"]), 99)
        self.assertEqual((figures["compilations"], figures["regions"]), ("0", "0"))

    def test_a_long_run_goes_through_every_tier(self):
        """Each instruction is counted once, wherever it runs. Tiering by the clock would need a far longer run."""
        rounds = 3_000_000
        source = support.program(f"""
         L     3,=F'{rounds}'
LOOP     AR    2,3
         BCT   3,LOOP
         LA    15,{RESULT}
""")
        figures = self.figures("--jit-param", "deterministic=1", "--jit-param", "compile-latency=100000", source=source)
        once = self.figures(source=source.replace(str(rounds), "1"))
        self.assertEqual(int(figures["instructions"]) - int(once["instructions"]), 2 * (rounds - 1))
        self.assertGreater(float(figures["run as baseline code"]), 0, figures["text"])
        self.assertLess(float(figures["run as baseline code"]), float(figures["run natively"]), figures["text"])
        self.assertNotEqual(figures["compilations"], "0")

    def test_translation_is_counted(self):
        figures = self.figures("--engine", "jit")
        self.assertGreater(float(figures["run natively"]), 99)
        for name in "regions", "compile time", "folded pairs", "removed condition codes":
            self.assertGreater(float(figures[name]), 0, name)
        self.assertEqual(figures["invalidations"], "0")

    def test_data_that_was_taken_for_code_is_not_compiled_again_and_again(self):
        source = support.program(f"""
         LA    3,200
LOOP     STC   3,SOURCE+1
         MVC   FIELD,SOURCE
         LTR   3,3
         BZ    FIELD              never
         BCT   3,LOOP
         LA    15,{RESULT}
""", """
SOURCE   DC    8X'1812'
         DS    0H
FIELD    DC    0XL16'0',8X'1812'
""")
        self.assertLess(int(self.figures("--engine", "jit", source=source)["compilations"]), 10)

    def test_a_region_is_made_again_once_its_operands_leave_their_range(self):
        """The loop is reached through storage, so that its region is planned when R4 points into the module."""
        source = support.program(f"""
         GETMAIN R,LV=8
         LR    5,1
         MVI   0(5),{RESULT}
         LA    4,OWN
         LA    3,1000
         LA    6,LOOP
         ST    6,TARGET
         L     6,TARGET
         BR    6
LOOP     IC    2,0(,4)
         LR    4,5
         BCT   3,LOOP
         N     2,=F'255'
         LR    15,2
""", """
TARGET   DS    F
OWN      DC    X'01'
""")
        figures = self.figures("--engine", "jit", source=source)
        self.assertIn(int(figures["exits for roaming operands"]), range(1, 100), figures["text"])
        figures = self.figures("--engine", "jit", "--disable", "ranges", source=source)
        self.assertEqual(figures["exits for roaming operands"], "0")

    def test_optimisations_switch_off(self):
        figures = self.figures("--engine", "jit", "--disable", "all")
        self.assertEqual((figures["folded pairs"], figures["removed condition codes"]), ("0", "0"))

    def test_a_mistyped_optimisation_gets_a_suggestion(self):
        result = self.run_source(SUM, "--disable", "bases,foldnig", status=support.CANNOT_RUN)
        self.assertIn("did you mean folding?", result.stderr)

    def test_ir_is_dumped_although_the_cache_is_warm(self):
        self.run_source(SUM, "--engine", "jit", status=RESULT)
        self.run_source(SUM, "--engine", "jit", "--dump-ir", "sum.ll", status=RESULT)
        self.assertRegex((self.directory / "sum.ll").read_text(), r"(?s)^; MAIN\+000000\n.*define .*ghccc i64 @region_")

    def test_the_perf_map_names_regions(self):
        command = [support.DECKHAND, "run", "--engine", "jit", "--perf-map", self.write("sum.asm", SUM)]
        with subprocess.Popen(command, env=self.environment) as process:
            self.assertEqual(process.wait(), RESULT)
        path = Path(f"/tmp/perf-{process.pid}.map")
        self.addCleanup(path.unlink)
        self.assertRegex(path.read_text(), r"^[0-9a-f]+ [0-9a-f]+ MAIN\+000000\n")
