"""`deckhand compile` makes an executable that does what `deckhand run` does, with nothing of deckhand's beside it."""

import json
import os
import re
import shutil
import struct
import subprocess
from pathlib import Path

import host_support
import support

WORKLOADS = support.ROOT / "bench" / "workloads"
ANSWER = host_support.ANSWER
SAMPLE = Path(__file__).with_name("payload_version_1.hex")


def saying(text, name, code=""):
    return support.program(f"  WTO '{text}'\n{code}\n  SR 15,15", name=name)


def figure(result, name):
    return float(re.search(rf"deckhand: {name}: +([\d.]+)", result.stderr)[1])


def compiled_share(result):
    return figure(result, "run natively") - figure(result, "run as baseline code")


class Case(support.TestCase):
    def compile(self, source, *options, **keywords):
        """Make the executable `out` of a source in a folder of its own, which is then removed."""
        self.write("src/main.asm", source)
        result = self.deckhand("compile", "src/main.asm", "-o", "out", *options, **keywords)
        shutil.rmtree(self.directory / "src")
        return result

    def execute(self, *options, status=0, under=(), stdin="", **keywords):
        result = subprocess.run([*under, "./out", *options], cwd=self.directory, env=self.environment, input=stdin,
                                capture_output=True, text=True, timeout=support.HANG_SECONDS, **keywords)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def execute_on_oldest_processor(self, *options):
        if host_support.SANITIZED:
            self.skipTest("the sanitizers do not run under QEMU")
        return self.execute(*options, under=("qemu-x86_64", "-cpu", "qemu64"))

    def check_compiled_sum(self, result):
        self.assertEqual(result.stdout, ANSWER)
        self.assertGreater(compiled_share(result), 90)
        self.assertEqual(figure(result, "compilations"), 0)


class NativeCode(Case):
    def check_on_both_processors(self):
        self.check_compiled_sum(self.execute("--stats"))
        self.check_compiled_sum(self.execute_on_oldest_processor("--stats"))

    def trained_instructions(self, source, *options):
        return int(re.search(r"from the training run: (\d+)", self.compile(source, "--train", *options).stderr)[1])

    def check_workload(self, source, result):
        checksum = re.search(r" LEAVE ([0-9A-F]{8})", source.read_text())[1]
        self.assertEqual(result.stdout, f"CHECKSUM {checksum}\n")
        self.assertGreater(compiled_share(result), 90)

    def test_analysis_alone_finds_the_loop(self):
        self.assertIn("there is no profile", self.compile(host_support.SUMMER).stderr)
        self.assertFalse(self.cache.exists())
        self.check_on_both_processors()
        self.assertFalse(self.cache.exists())

    def test_training_runs_the_program_once_and_is_repeatable(self):
        result = self.compile(host_support.SUMMER, "--train")
        self.assertEqual(result.stdout, ANSWER)
        self.assertRegex(result.stderr, r"from the training run: [1-9]")
        first = (self.directory / "out").read_bytes()
        self.compile(host_support.SUMMER, "--train")
        self.assertTrue(first == (self.directory / "out").read_bytes())
        self.assertFalse(self.cache.exists())
        self.check_on_both_processors()

    def test_a_short_training_run_has_its_hottest_code_compiled_thoroughly(self):
        """Only a thorough region has a copy of so long a subroutine for each of its two calls."""
        length = 80
        source = support.program("  LA 2,2000\nLOOP BAL 9,WORK\n  BAL 9,WORK\n  BCT 2,LOOP\n  SR 15,15",
                                 "WORK DS 0H\n" + length * "  AR 3,2\n" + "  BR 9")
        self.assertGreater(self.trained_instructions(source), 2 * length)
        self.execute()

    def test_a_thorough_region_that_the_programs_end_has_spoilt_gets_no_quick_rival(self):
        """The region takes STEP for a constant. A quick one for the outer loop must not take the inner one in."""
        length = 40
        source = support.program("  LA 2,100\nOUTER L 3,=F'20000'\n  B INNER\nINNER DS 0H\n"
                                 + length * "  A 4,STEP\n" + "  BCT 3,INNER\n  BCT 2,OUTER\n  ST 2,STEP\n  SR 15,15",
                                 "STEP DC F'3'")
        self.assertIn(self.trained_instructions(source, "--jit-param", "promote-after=1"), range(length, 2 * length))
        self.execute()

    def test_the_profile_of_an_earlier_run_is_taken_from_the_cache(self):
        source = WORKLOADS / "selfmod.asm"
        for _ in range(20):  # A short run may end before its compiler has answered.
            self.deckhand("run", source)
            report = self.deckhand("compile", source, "-o", "out").stderr
            if "no profile" not in report:
                break
        self.assertRegex(report, r"from the cache's profile: [1-9]")
        for execute in self.execute, self.execute_on_oldest_processor:
            self.check_workload(source, execute("--stats"))
        self.assertIn("there is no profile", self.deckhand("compile", source, "-o", "out", "--no-cache").stderr)

    def test_an_older_processor_than_was_asked_for_gets_baseline_code(self):
        self.compile(host_support.SUMMER, "--cpu", "x86-64-v3")
        result = self.execute_on_oldest_processor("--stats")
        self.assertEqual((result.stdout, figure(result, "regions")), (ANSWER, 0))
        self.assertGreater(figure(result, "baseline regions"), 0)

    def test_code_that_changes_after_training_is_not_run_as_it_was(self):
        source = support.program("""
         L     1,0(,1)
         LH    5,0(,1)
         LA    6,2
PASS     L     2,=F'1000000'
         SR    3,3
STEP     LA    3,1(,3)
         BCT   2,STEP
         LA    4,STEP-1(5)
         LTR   5,5
         BZ    *+8
         MVI   3(4),7
         BCT   6,PASS
         SR    2,2
         D     2,=F'1000000'
         LR    15,3
""")
        self.compile(source, "--train")
        self.execute(status=1)
        self.execute("--parm", "X", status=7)

    def test_workloads_give_their_checksums(self):
        for name, options in ("payroll", ()), ("selfmod", ()), ("calls", ("--train",)), ("matrix", ("--train",)):
            with self.subTest(name):
                source = WORKLOADS / f"{name}.asm"
                self.deckhand("compile", source, "-o", "out", *options)
                self.check_workload(source, self.execute("--stats"))


class Members(Case):
    COMPUTED = support.program("  L 1,0(,1)\n  MVC NAME(3),2(1)\n  LINK EPLOC=NAME", "NAME DC CL8' '")

    def setUp(self):
        super().setUp()
        self.write("src/one.asm", saying("FIRST", "ONE", "  LINK EP=TWO"))
        self.write("src/two.asm", saying("SECOND", "TWO"))

    def test_members_that_are_named_come_along_with_what_they_fetch(self):
        self.assertIn("with MAIN ONE TWO\n", self.compile(support.program("  LINK EP=ONE")).stderr)
        self.assertEqual(self.execute().stdout, "FIRST\nSECOND\n")

    def test_training_finds_a_computed_name(self):
        self.compile(self.COMPUTED, "--train", "--parm", "ONE")
        self.assertEqual(self.execute("--parm", "ONE").stdout, "FIRST\nSECOND\n")

    def test_an_option_names_one(self):
        self.compile(self.COMPUTED, "--member", "one")
        self.assertEqual(self.execute("--parm", "ONE").stdout, "FIRST\nSECOND\n")

    def test_any_other_is_reported_and_may_come_from_a_library(self):
        self.assertRegex(self.compile(self.COMPUTED).stderr, r"names are computed at MAIN\+")
        self.assertIn("S806", self.execute("--parm", "TWO", status=support.ABEND).stderr)
        self.write("lib/two.asm", saying("OUTSIDE", "TWO"))
        self.assertEqual(self.execute("--parm", "TWO", "--lib", "lib").stdout, "OUTSIDE\n")

    def test_a_missing_one_is_reported(self):
        self.assertIn("not included: LOST, which LINK names", self.compile(support.program("  LINK EP=LOST")).stderr)
        result = self.compile(self.COMPUTED, "--member", "LOST", status=support.CANNOT_RUN)
        self.assertIn("--member: LOST is not", result.stderr)

    def test_bldl_finds_one(self):
        self.compile(support.program("  BLDL 0,LIST", "LIST DC H'1,12',CL8'TWO',XL4'0'"), "--member", "TWO")
        self.execute()

    def test_patches_apply_when_compiling_and_when_running(self):
        self.write("src/code.asm", "CODE CSECT\n  LA 15,1\n  BR 14\n  END\n")
        self.write("early.zap", " NAME CODE\n VER 0002 0001\n REP 0002 0002\n")
        self.write("late.zap", " NAME CODE\n VER 0002 0002\n REP 0002 0003\n")
        self.compile(support.program("  LINK EP=CODE"), "--zap", "early.zap")
        self.execute(status=2)
        self.execute("--zap", "late.zap", status=3)

    def test_overlay_segments_take_turns(self):
        self.write("src/parts.asm", "LEFT CSECT\n  LA 15,3\n  BR 14\nRIGHT CSECT\n  LA 15,40\n  BR 14\n  END\n")
        self.write("src/tree.txt", " OVERLAY ONE\n INSERT LEFT\n OVERLAY ONE\n INSERT RIGHT\n")
        self.write("src/main.asm", support.program("  CALL LEFT\n  LR 2,15\n  CALL RIGHT\n  AR 15,2"))
        result = self.deckhand("compile", "src/main.asm", "src/parts.asm", "src/tree.txt", "-o", "out")
        self.assertRegex(result.stderr, r"overlay segments at LEFT\+000000 RIGHT\+000000")
        self.execute(status=43)


class LikeRun(Case):
    def test_an_abend_has_the_same_report_with_its_source_lines(self):
        source = support.program("  AP TOTAL,BLANKS", "TOTAL DC P'1'\nBLANKS DC C'  '")
        expected = self.deckhand("run", self.write("src/main.asm", source).relative_to(self.directory),
                                 status=support.ABEND)
        self.assertIn("AP TOTAL,BLANKS", expected.stderr)
        self.assertIn("the training run has abended", self.compile(source, "--train").stderr)
        self.assertEqual(self.execute(status=support.ABEND).stderr, expected.stderr)

    def test_data_sets_and_results(self):
        self.compile(host_support.SUMMER)
        self.write("cards.txt", "A\nB\n")
        self.assertEqual(self.execute("--dd", "SYSIN=cards.txt", "--result", "end.json").stdout, 3 * ANSWER)
        self.assertEqual(json.loads((self.directory / "end.json").read_text())["steps"][0]["program"], "MAIN")

    def test_options_that_describe_the_program_are_kept_and_can_be_overridden(self):
        self.compile(support.program("  SVC 244"), "--svc", "244=9", "--entry", "MAIN", "--region", "8G")
        self.execute("--entry", "main", status=9)
        self.execute("--svc", "244=4", status=4)
        self.execute("--max-rc", "9")

    def test_help_and_refusals(self):
        self.compile(saying("RAN", "MAIN"))
        self.assertRegex(self.execute("--help").stdout, r"(?s)^Usage: \./out \[options\]\n.*--parm")
        for options, message in ((["other.obj"], "takes only options"), (["--engine", "jit"], "need the compiler"),
                                 (["--entry", "X"], "linked already"), (["--abi", "z390"], "other dialect"),
                                 (["--train"], "see './out --help'")):
            result = self.execute(*options, status=support.CANNOT_RUN)
            self.assertEqual(result.stdout, "")
            self.assertIn(message, result.stderr)

    def test_it_is_small_and_runs_in_a_root_that_has_only_the_c_library(self):
        if host_support.SANITIZED:
            self.skipTest("the sanitizers need libraries of their own")
        self.compile(host_support.SUMMER)
        self.assertLess((self.directory / "out").stat().st_size, 4_000_000)
        libraries = re.findall(r"(/\S+) \(", self.execute(under=("ldd",)).stdout)
        self.assertEqual({Path(path).name for path in libraries}, {"libc.so.6", "ld-linux-x86-64.so.2"})
        if os.geteuid() != 0:
            self.skipTest("only root may change its root")
        for path in libraries:
            self.write(path[1:], Path(path).read_bytes()).chmod(0o755)
        self.check_compiled_sum(self.execute("--stats", under=("chroot", ".")))


class Failures(Case):
    def test_an_input_is_not_overwritten(self):
        source = self.write("main.asm", host_support.SUMMER)
        result = self.deckhand("compile", "main.asm", "-o", source, status=support.CANNOT_RUN)
        self.assertIn("would overwrite", result.stderr)
        self.assertEqual(source.read_text(), host_support.SUMMER)

    def test_a_failure_leaves_the_old_executable(self):
        old = self.write("out", "old")
        self.write("other.zap", " NAME OTHER\n REP 0000 00\n")
        for options, message in ((["--parm", "X"], "go with --train"), (["--cpu", "386"], "is not one of"),
                                 (["--zap", "other.zap"], "no module named OTHER")):
            self.assertIn(message, self.compile(host_support.SUMMER, *options, status=support.CANNOT_RUN).stderr)
            self.assertEqual(old.read_text(), "old")
        self.assertIn("needs -o", self.deckhand("compile", "out", status=support.CANNOT_RUN).stderr)

    def test_the_runtime_must_be_there_and_be_of_the_same_build(self):
        self.write("main.asm", host_support.SUMMER)
        command = [shutil.copy(support.DECKHAND, self.directory), "compile", "main.asm", "-o", "out"]

        def check_refusal(message):
            result = subprocess.run(command, cwd=self.directory, env=self.environment, capture_output=True, text=True)
            self.assertEqual(result.returncode, support.CANNOT_RUN)
            self.assertIn(message, result.stderr)
            self.assertFalse((self.directory / "out").exists())

        check_refusal("cannot read the runtime")
        shutil.copy("/bin/true", self.directory / "deckhand-runtime")
        check_refusal("from another build")
        shutil.copy(support.DECKHAND.with_name("deckhand-runtime"), self.directory)
        check_refusal("cannot start the LLVM compiler")


class Payload(Case):
    """The sample has MAIN, which issues SVC 244 and adds the result of the member ADDEND, and was made with --svc."""

    def install(self, payload):
        """Put the payload in the place of an executable's own, which the last program header describes."""
        self.compile(support.program(""))
        image = bytearray((self.directory / "out").read_bytes())
        (table,), (entry_size, count) = struct.unpack_from("<Q", image, 32), struct.unpack_from("<HH", image, 54)
        last = table + entry_size * (count - 1)
        (start,) = struct.unpack_from("<Q", image, last + 8)
        struct.pack_into("<QQ", image, last + 32, len(payload), len(payload))
        (self.directory / "out").write_bytes(image[:start] + payload)

    def test_version_1_still_runs(self):
        self.install(bytes.fromhex(SAMPLE.read_text()))
        self.execute(status=42)

    def test_damage_and_a_later_version_are_refused(self):
        sample = bytes.fromhex(SAMPLE.read_text())
        for payload, message in ((sample[:-1], "damaged"), (sample[:40] + b"?" + sample[41:], "damaged"),
                                 (sample[:11] + b"\x63" + sample[12:], "format version 99")):
            self.install(payload)
            self.assertIn(message, self.execute(status=support.CANNOT_RUN).stderr)
