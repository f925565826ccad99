"""GnuCOBOL finds the modules of `compile --shared`, which share one job step that ends with the COBOL run."""

import gzip
import shutil
import unittest
from pathlib import Path

import host_support
import support
from shared_module_support import WRITER, WRITER_DATA, Case, cobol

SAMPLE = Path(__file__).with_name("module_version_1.hex")

# Each call returns one more than the last. The second entry point adds its argument instead.
COUNTER = """\
{name:8} CSECT
         ENTRY {name:.5}$UP
         USING *,15
         LA    0,1
         LA    15,ADD
         BR    15
{name:.5}$UP L 1,0(,1)
         L     0,0(,1)
         BALR  15,0
         USING *,15
ADD      A     0,COUNT
         ST    0,COUNT
         LR    15,0
         BR    14
COUNT    DC    F'0'
         END
"""


def counting(*calls):
    return "".join(f"CANCEL '{call[1:]}'\n" if call[0] == "-" else
                   f"CALL '{call}' USING TEN RETURNING N DISPLAY N ' ' NO ADVANCING\n" for call in calls)


class Finding(Case):
    DATA = "01 N PIC 99. 01 TEN PIC 9(9) COMP VALUE 10. 01 NAME PIC X(8) VALUE 'FIRST'."

    def setUp(self):
        super().setUp()
        self.report = self.module("FIRST", COUNTER.format(name="FIRST")).stderr
        self.module("OTHER", COUNTER.format(name="OTHER"))

    def test_storage_lasts_until_cancel(self):
        self.assertIn("COBOL can call FIRST FIRST$UP\n", self.report)
        self.build(cobol(self.DATA, counting("FIRST", "FIRST", "OTHER", "FIRST$UP", "-FIRST", "FIRST$UP", "OTHER",
                                             "-FIRST$UP", "-OTHER", "-OTHER", "OTHER") +
                         "CALL NAME RETURNING N DISPLAY N"))
        for physical in "0", "1":
            self.assertEqual(self.main(env={"COB_PHYSICAL_CANCEL": physical}).lines, ["01 02 01 12 10 02 01 01"])

    def test_a_second_entry_point_by_preloading_by_a_link_or_statically(self):
        source = cobol(self.DATA, counting("FIRST$UP", "FIRST", "-FIRST", "FIRST"))
        self.build(source)
        self.assertIn("FIRST$UP", self.main(status=1).stderr)
        self.assertEqual(self.main(env={"COB_PRE_LOAD": "FIRST"}).lines, ["10 11 01"])
        (self.directory / "FIRST$UP.so").symlink_to("FIRST.so")
        self.execute("strip", "FIRST.so")
        self.assertEqual(self.main().lines, ["10 11 01"])
        (self.directory / "FIRST$UP.so").unlink()
        self.build(source, "-static", "-Q", "./FIRST.so")
        self.assertIn("FIRST.so", self.execute("readelf", "--dynamic", "main").stdout)
        self.assertEqual(self.main().lines, ["10 11 01"])

    def test_the_files_name_is_the_entry_point_and_each_entry_has_its_own_declarations(self):
        self.deckhand("compile", "--shared", "src/FIRST.asm", "-o", "re-named.so", "--argument", "FIRST$UP=raw")
        self.build(cobol(self.DATA + " 01 G. 05 PIC 9(9) COMP VALUE 7.", counting("re-named") +
                         "CALL 'FIRST$UP' USING G RETURNING N DISPLAY N CALL 'FIRST' USING G"))
        result = self.main(status=support.CANNOT_RUN)
        self.assertEqual(result.lines, ["01 08"])
        self.assertIn('CALL "FIRST": argument 1 is a group', result.stderr)

    def test_modules_must_agree_on_the_steps_options(self):
        self.module("OTHER", COUNTER.format(name="OTHER"), "--codepage", "1047")
        self.build(cobol(self.DATA, counting("FIRST", "OTHER")))
        self.assertIn("OTHER and FIRST share a job step", self.main(status=support.CANNOT_RUN).stderr)

    def test_a_carried_member_is_the_copy_that_cobol_calls(self):
        self.module("USER", support.program("  LOAD EP=FIRST\n  LR 15,0\n  BALR 14,15", name="USER"))
        shutil.rmtree(self.directory / "src")
        self.build(cobol(self.DATA, counting("USER", "FIRST", "USER")))
        self.assertEqual(self.main().lines, ["01 02 03"])

    def test_a_module_of_version_1_still_runs(self):
        """The sample is examples/interest.asm with --argument ACCOUNT. It seeks its runtime only beside itself."""
        self.write("INTEREST.so", gzip.decompress(bytes.fromhex(SAMPLE.read_text())))
        self.execute("cobc", "-x", support.ROOT / "examples" / "savings.cbl", "-o", "main")
        (self.directory / "libdeckhand-cobol.so.0").symlink_to(support.DECKHAND.with_name("libdeckhand-cobol.so.0"))
        self.assertEqual(self.main(status=4).lines[0], "Lovelace has +01100.71 after +0003 years")


class CallsInBothDirections(Case):
    """The routine OUTER calls the COBOL program MIDDLE, which calls the module INNER."""

    def setUp(self):
        super().setUp()
        self.write("MIDDLE.cbl", cobol("01 G. 05 PIC X.", """
            IF WORD = "bad" CALL "INNER" USING G END-IF
            CALL "INNER" USING WORD
            MOVE "m" TO WORD(2:1)""", "MIDDLE", "01 WORD PIC X(3).", using="USING WORD"))
        self.execute("cobc", "-m", "-free", "MIDDLE.cbl")
        self.module("INNER", support.program("  L 2,0(,1)\n  CLI 0(2),C'!'\n  BE BAD\n  MVI 0(2),C'i'\n  LA 15,4",
                                             "BAD ABEND 7", "INNER"))
        self.native = "MIDDLE.so,argument=text,length=3"
        self.module("OUTER", support.program("  L 2,0(,1)\n  CALL MIDDLE,((2)),VL\n  MVI 2(2),C'o'", name="OUTER"),
                    "--native", self.native)

    def test_a_cobol_program_that_a_module_has_called_may_call_modules(self):
        self.build(cobol("01 WORD PIC X(3).", """ACCEPT WORD FROM ARGUMENT-VALUE
                         IF WORD = "1st" CALL "INNER" USING WORD END-IF
                         PERFORM 2 TIMES CALL "OUTER" USING WORD DISPLAY WORD END-PERFORM"""))
        self.assertEqual(self.main("...", status=4).lines, ["imo", "imo"])
        self.assertRegex(self.main("!", status=support.ABEND).stderr, r"(?s)abend U0007 at INNER\+.*MIDDLE.*OUTER")
        self.assertRegex(self.main("bad", status=support.ABEND).stderr, r'U4038.*MIDDLE: CALL "INNER": argument 1 is a')
        option = f"--native={self.directory}/{self.native}"
        self.assertIn(f"OUTER needs {option}", self.main("1st", status=support.CANNOT_RUN).stderr)
        self.assertEqual(self.main("1st", status=4, env={"DECKHAND_OPTIONS": option}).lines, ["imo", "imo"])

    def test_under_deckhand_run_it_is_told_to_call_back(self):
        result = self.run_source(support.program("  CALL MIDDLE,(WORD),VL", "WORD DC C'...'"), "--native", self.native,
                                 status=support.ABEND)
        self.assertIn("callback=", result.stderr)


class JobStep(Case):
    def setUp(self):
        super().setUp()
        self.module("WRITE", support.program(WRITER, WRITER_DATA, "WRITE"))

    def written(self):
        return (self.directory / "out.txt").read_text()

    def test_each_end_of_the_run_and_its_data_sets(self):
        self.module("FAIL", support.program("  L 2,0(,1)\n  WTO 'failing'\nBAD AP 0(2,2),=P'1'", name="FAIL"))
        endings = ["STOP RUN RETURNING 4", "GOBACK", "CANCEL 'WRITE'",
                   "DISPLAY 'before ' NO ADVANCING CALL 'FAIL' USING 'zz'", "CALL 'MISSING'",
                   "CALL 'raise' USING BY VALUE 15", "CALL 'raise' USING BY VALUE 11"]
        self.build_choices("", *(f"CALL 'WRITE' USING 'one.' CALL 'WRITE' USING 'two.' {end}" for end in endings))
        for choice, status in ("0", 4), ("1", 0), ("2", 0):
            with self.subTest(endings[int(choice)]):
                self.write("out.txt", "old\n")
                self.assertEqual(self.main(choice, status=status, env={"DD_OUT": "out.txt"}).stderr, "")
                self.assertEqual(self.written(), "one.\ntwo.\n")

        self.write("out.txt", "old\n")
        atomic = {"DECKHAND_OPTIONS": "--engine=baseline --dd 'OUT=out.txt,atomic'\n--no-cache"}
        result = self.main("3", status=support.ABEND, env=atomic)
        self.assertEqual(result.lines, ["before failing"])
        self.assertRegex(result.stderr, r"(?s)^deckhand: abend S0C7 at FAIL\+.*BAD AP 0\(2,2\).*"
                                        r'MAIN: CALL "FAIL": the routine has abended')
        self.assertIn("module 'MISSING' not found", self.main("4", status=1, env=atomic).stderr)
        self.main("5", status=None, env=atomic)  # GnuCOBOL 3.1 exits, and 3.2 dies of the signal.
        self.assertEqual(self.written(), "old\n")
        self.main("5", status=None, env={"DD_OUT": "out.txt"})
        self.assertEqual(self.written(), "old\n")
        for choice, status in ("3", support.ABEND), ("4", 1), ("6", None):
            self.write("out.txt", "old\n")
            self.assertNotEqual(self.main(choice, status=status, env={"DD_OUT": "out.txt"}).returncode, 0)
            self.assertEqual(self.written(), "one.\ntwo.\n", endings[int(choice)])

        self.assertIn("No space left", self.main("1", status=support.CANNOT_RUN, env={"DD_OUT": "/dev/full"}).stderr)
        for options, message in ("--bogus", "no option --bogus"), ("--dd A=B(C)", "quoted"), ("--dd A", "--dd A"):
            result = self.main("1", status=support.CANNOT_RUN, env={"DECKHAND_OPTIONS": options})
            self.assertIn(message, result.stderr)

    def test_a_routine_that_is_cancelled_with_its_dcb_open_loses_no_record(self):
        self.build(cobol("", "CALL 'WRITE' USING 'one.' CANCEL 'WRITE' CALL 'WRITE' USING 'two.'"))
        self.main(env={"DD_OUT": "out.txt,mod"})
        self.assertEqual(self.written(), "one.\ntwo.\n")

    def test_a_dcb_in_the_callers_work_area(self):
        self.module("FILE", support.program("""
         LM    2,3,0(1)
         CLI   0(2),C' '
         BNE   OPENED
         MVC   0(96,2),OUT
         OPEN  ((2),OUTPUT)
OPENED   PUT   (2),(3)
         SR    15,15""", WRITER_DATA, "FILE"))
        self.build(cobol("01 WORK PIC X(96).", """SET ENVIRONMENT "DD_OUT" TO "out.txt"
                         CALL "FILE" USING WORK "one." CALL "FILE" USING WORK "two." """))
        self.assertEqual(self.main().stderr, "")
        self.assertEqual(self.written(), "one.\ntwo.\n")

    @unittest.skipIf(host_support.SANITIZED, "Python lacks the sanitizers' runtime")
    def test_a_caller_that_is_not_cobol_is_refused(self):
        result = self.execute("python3", "-c", "import ctypes; ctypes.CDLL('./WRITE.so').WRITE(0)",
                              status=support.CANNOT_RUN)
        self.assertIn("takes calls only from GnuCOBOL", result.stderr)
