"""A program calls the C functions of routines.c, and they call back."""

import json
import shutil
import subprocess
from signal import SIGABRT

import support
from support import ABEND, CANNOT_RUN, program

LIBRARY = support.DECKHAND.parent / "tests/e2e/libnative_routines.so"
NUMBERS = "A        DC    F'30'\nB        DC    F'12'\nSUM      DC    F'0'\n"


def routine(name, code):
    """A section that can be put among a program's data. Like the program, it has standard linkage."""
    return f"""
{name:8} CSECT
         STM   14,12,12(13)
         LR    12,15
         USING {name},12
         GETMAIN R,LV=96
         ST    13,4(,1)
         ST    1,8(,13)
         LR    15,1
         L     1,24(,13)
         LR    13,15
         SR    15,15
{code}
         L     13,4(,13)
         L     14,12(,13)
         LM    0,12,20(13)
         BR    14
         LTORG
"""


class Case(support.TestCase):
    def setUp(self):
        super().setUp()
        shutil.copy(LIBRARY, self.directory / "c.so")

    def run_native(self, code, data="", *options, attributes="", **keywords):
        return self.run_source(program(code, data), "--native", "c.so" + attributes, *options, **keywords)


class Reaching(Case):
    def test_an_unresolved_name_is_a_function(self):
        self.run_everywhere(program("  CALL ADD,(A,B,SUM),VL\n  A 15,SUM", NUMBERS), "--native", "c.so", status=84)

    def test_link_load_xctl_attach_and_bldl_find_it(self):
        ways = {"  LINK EP=ADD,PARAM=(A,B,SUM),VL=1": 42,
                "  LOAD EP=ADD\n  LR 15,0\n  CALL (15),(A,B,SUM),VL": 42,
                "  L 13,4(,13)\n  L 14,12(,13)\n  XCTL EP=SEVEN": 7,
                "  ATTACH EP=SEVEN,ECB=SUM\n  ST 1,A\n  WAIT ECB=SUM\n  DETACH A\n  SR 15,15\n  IC 15,SUM+3": 7,
                "  BLDL 0,LIST": 0}
        for code, status in ways.items():
            with self.subTest(code):
                self.run_native(code, NUMBERS + "LIST DC H'1,14',CL8'ADD',XL6'0'", status=status)

    def test_every_addressing_mode(self):
        self.run_native("  CALL ADD,(A,B,SUM),VL", NUMBERS + "MAIN AMODE 31\nMAIN RMODE ANY", status=42)
        self.run_native("  LA 1,LIST\n  L 15,=V(ADD)\n  BASR 14,15",
                        NUMBERS + "LIST DC AD(A,B,SUM)\nMAIN AMODE 64", status=42)

    def test_a_caller_by_bassm_gets_its_mode_back(self):
        self.run_native("  L 15,=V(SEVEN)\n  O 15,=X'80000000'\n  BASSM 14,15\n  TAM\n  BZ RETURN\n  LA 15,1", status=7)

    def test_the_stub_leaves_a_z390_program_its_dialect(self):
        self.run_native("  CALL SEVEN\n  LR 2,15\n  LINK EP=SEVEN\n  AR 15,2", "", "--abi", "z390", status=14)

    def test_a_finished_module_gets_the_names_that_it_lacks(self):
        self.write("main.asm", program("  CALL SEVEN", "  DC V(NEVER)"))
        self.deckhand("link", "--ncal", "main.asm", "-o", "main.xmi", status=None)
        self.deckhand("run", "main.xmi", "--native", "c.so", status=7)

    def test_national_characters_are_spelt_in_hexadecimal(self):
        self.run_native("  CALL A#B@$", status=9)

    def test_a_member_comes_first(self):
        self.write("seven.asm", program("  LA 15,3", name="SEVEN"))
        self.run_native("  CALL SEVEN\n  LR 2,15\n  LINK EP=SEVEN\n  AR 15,2", status=6)

    def test_only_the_librarys_own_functions_count(self):
        self.write("base.c", "int BASE(void) { return 0; }")
        self.write("top.c", "int BASE(void); int top(void) { return BASE(); }")
        subprocess.run("cc -shared -fPIC base.c -o base.so && cc -shared -fPIC top.c ./base.so -o top.so",
                       shell=True, check=True, cwd=self.directory)
        result = self.run_native("  CALL BASE\n  CALL VARIABLE\n  CALL PUTS", "", "--native", "top.so",
                                 status=CANNOT_RUN)
        self.assertIn("unresolved external names: BASE, VARIABLE, PUTS", result.stderr)

    def test_a_directory_has_a_file_for_each_routine(self):
        self.write("lib/seven.so", LIBRARY.read_bytes())
        self.write("lib/OTHER.so", LIBRARY.read_bytes())
        self.run_source(program("  LINK EP=SEVEN"), "--native", "lib", "--confine", status=7)
        self.assertIn("S806", self.run_source(program("  LINK EP=ADD"), "--native", "lib", status=ABEND).stderr)
        self.assertIn("S806", self.run_source(program("  LINK EPLOC=NAME", "NAME DC CL8'../C'"), "--native", "lib",
                                              status=ABEND).stderr)
        self.assertIn("lib/OTHER.so has no function OTHER",
                      self.run_source(program("  CALL OTHER"), "--native", "lib", status=CANNOT_RUN).stderr)

    def test_bad_options_are_named(self):
        self.write("text.so", "This is no library.\n" * 10)
        cases = {"libc.so.6": "libc.so.6: No such file", "text.so": "invalid ELF header", "/dev/null": "is neither",
                 "c.so,replace=NONE": "c.so has no function NONE", "c.so,replace=A/B": "'A/B' is not a name",
                 "c.so,colour=red": "'colour' is none of", "c.so,": "KEYWORD=VALUE", ",replace=A": "path is empty",
                 "c.so,replace=ADD,replace=ADD": "already"}
        for value, message in cases.items():
            with self.subTest(value):
                self.assertIn(message, self.run_source(program("*"), "--native", value, status=CANNOT_RUN).stderr)

    def test_svc_255_means_what_it_did_anywhere_else(self):
        self.run_native("  SVC 255", "", "--svc", "255=5", status=5)

    def test_the_steps_of_a_job_call_it_and_run_it(self):
        self.write("job.jcl", f"""//TEST JOB
//ASM EXEC PGM=ASMA90,PARM='OBJECT,NODECK,NOLIST'
//SYSPRINT DD DUMMY
//SYSLIN DD DSN=&&DECK,DISP=(NEW,PASS)
//SYSIN DD *
{program("  CALL SEVEN")}/*
//LKED EXEC PGM=IEWL
//SYSPRINT DD DUMMY
//SYSLIN DD DSN=&&DECK,DISP=(OLD,DELETE)
//SYSLMOD DD DSN=&&LOAD(GO),DISP=(NEW,PASS),SPACE=(TRK,(1,1,1))
//GO EXEC PGM=*.LKED.SYSLMOD
//STOP EXEC PGM=QUIT
//AGAIN EXEC PGM=QUIT
//LAST EXEC PGM=COUNT
""")
        self.deckhand("job", "job.jcl", "--native", "c.so", "--result", "result.json", status=12)
        steps = json.loads((self.directory / "result.json").read_text())["steps"]
        self.assertEqual([step["return_code"] for step in steps], [0, 0, 7, 12, 12, 1])

    def test_an_executable_keeps_the_option_unless_it_is_given_another(self):
        self.write("main.asm", program("  CALL SEVEN\n  LR 2,15\n  LINK EP=COUNT,PARAM=(A,B),VL=1\n  AR 15,2", NUMBERS))
        self.deckhand("compile", "main.asm", "--native", "c.so", "-o", "main")

        def run(*options):
            return subprocess.run([self.directory / "main", *options], cwd="/", capture_output=True, text=True)

        self.assertEqual(run().returncode, 9)
        moved = (self.directory / "c.so").rename(self.directory / "moved.so")
        self.assertIn("c.so: No such file", run().stderr)
        self.assertEqual(run("--native", moved).returncode, 9)
        self.assertIn("no library given with --native has the routine SEVEN", run("--native", self.directory).stderr)


class Replacing(Case):
    OLD = "  ENTRY SEVEN\nSEVEN LA 15,1\n  BR 14"

    def test_a_routine_stays_unless_it_is_named(self):
        self.run_native("  CALL SEVEN", self.OLD, status=1)

    def test_every_way_into_it_is_replaced_in_hot_code_too(self):
        source = program("""
         L     3,=F'30000'
         SR    2,2
AGAIN    BAL   14,SEVEN
         AR    2,15
         BRASL 14,SEVEN
         AR    2,15
         L     15,=V(SEVEN)
         BALR  14,15
         AR    2,15
         BCT   3,AGAIN
         SRDA  2,32
         D     2,=F'30000'
         LR    15,3""", self.OLD)
        self.run_source(source, "--engine", "jit", status=3)
        self.run_everywhere(source, "--native", "c.so,replace=SEVEN", status=21)

    def test_in_a_finished_module_that_is_fetched(self):
        self.write("source/sub.asm", program("  CALL SEVEN", self.OLD, name="SUB"))
        self.deckhand("link", "source/sub.asm", "-o", "sub.xmi")
        self.run_native("  LINK EP=SUB", attributes=",replace=SEVEN", status=7)

    def test_a_member_is_not_even_read(self):
        self.write("seven.asm", program("  CALL MISSING", name="SEVEN"))
        self.run_native("  CALL SEVEN\n  LR 2,15\n  LINK EP=SEVEN\n  AR 15,2", attributes=",replace=seven", status=14)

    def test_a_name_that_no_routine_has_is_reported(self):
        self.assertIn("SEVEN was not replaced", self.run_native("*", attributes=",replace=SEVEN").stderr)
        result = self.run_native("*", "  ENTRY SEVEN\n  DS X\nSEVEN DS 3X", attributes=",replace=SEVEN",
                                 status=CANNOT_RUN)
        self.assertIn("no instruction can begin there", result.stderr)


class InTheRoutine(Case):
    def test_the_list_ends_at_its_mark(self):
        self.run_native("  CALL COUNT,(A,B,SUM),VL", NUMBERS, status=3)
        self.run_native("  SR 1,1\n  CALL COUNT", status=0)

    def test_registers_go_in_and_out_and_the_rest_stay(self):
        self.run_native("  LA 0,20\n  LA 1,2\n  CALL SKIP\n  LA 0,0\n  AR 0,1\n  LR 15,0", status=42)

    def test_failures_are_abends_that_name_the_routine(self):
        cases = {"  CALL ADD,(A,B),VL": "S0C4 at ADD+000000: native ADD: the parameter list has only 2 of the 3",
                 "  L 1,=A(X'E00000')\n  CALL ADD": "S0C4 at ADD+000000: native ADD: the parameter list at X'E00000'",
                 "  SR 2,2\n  CALL ADD,(A,B,(2)),VL": "S0C4 at ADD+000000: native ADD: the program may not change",
                 "  CALL UNPACK,(A),VL": "S0C7 at UNPACK+000000: native UNPACK: ",
                 "  CALL FAIL": "U4038 at FAIL+000000: native FAIL: the function has returned the status 3",
                 "  CALL REFUSE": "U0042 at REFUSE+000000: native REFUSE: the account is closed (reason 10)"}
        for code, headline in cases.items():
            with self.subTest(code):
                report = self.run_native(code, NUMBERS, status=ABEND).stderr
                self.assertIn("deckhand: abend " + headline, report)
                self.assertRegex(report, r"#0  \w+\+000000 \(native, c.so\)\n  #1  MAIN\+")

    def test_output_stays_in_order(self):
        self.assertEqual(self.run_native("  WTO 'ONE'\n  CALL SAY\n  WTO 'TWO'").stdout, "ONE\nFROM C\nTWO\n")

    def test_exit_ends_the_step_and_completes_its_output(self):
        self.run_native("  OPEN (OUT,OUTPUT)\n  PUT OUT,LINE\n  CALL QUIT",
                        "LINE DC CL8'KEPT'\nOUT DCB DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=F,LRECL=8",
                        "--dd", "OUT=out.txt", status=12)
        self.assertEqual((self.directory / "out.txt").read_text(), "KEPT\n")

    def test_a_crash_names_the_routine(self):
        self.assertIn("the native routine CRASH has crashed", self.run_native("  CALL CRASH", status=-SIGABRT).stderr)

    def test_the_machine_cannot_be_taken_away(self):
        self.run_native("  CALL MEDDLE", status=5)

    def test_the_trace_names_it(self):
        self.assertRegex(self.run_native("  CALL SEVEN", "", "--trace", status=7).stderr,
                         r"SEVEN\+000000 +native SEVEN +R15=00000007 -> MAIN\+")


class CallingBack(Case):
    # DOWN(N) adds the numbers up to N, each by a call through RELAY.
    DOWN = routine("DOWN", """
         L     2,0(,1)
         ICM   2,15,0(2)
         BZ    BOTTOM
         LR    3,2
         BCTR  3,0
         ST    3,72(,13)
         ST    12,76(,13)
         LA    3,72(,13)
         ST    3,80(,13)
         OI    80(13),X'80'
         LA    1,76(,13)
         CALL  RELAY
         AR    15,2
BOTTOM   DS    0H""")
    BAD = routine("BAD", "  DC H'0'")

    def test_calls_nest(self):
        source = program("  CALL DOWN,(N),VL\n  S 15,=F'125250'", "N DC F'500'" + self.DOWN)
        self.run_everywhere(source, "--native", "c.so")

    def test_endless_nesting_is_an_abend(self):
        result = self.run_native("  CALL DOWN,(N),VL", "N DC F'-1'" + self.DOWN, status=ABEND)
        self.assertIn("S878 at RELAY+000000: native RELAY: more than 1000 calls", result.stderr)
        self.assertEqual(result.stdout.count("RELAY CLEANS UP"), 1000)

    def test_a_routine_is_found_by_name_and_a_member_keeps_its_storage(self):
        self.run_native("  CALL BYNAME,(NAME),VL", "NAME DC CL8'DOWN'" + self.DOWN, status=210)
        self.write("tally.asm", program("  L 1,0(,1)\n  L 15,T\n  A 15,0(,1)\n  ST 15,T", "T DC F'0'", name="TALLY"))
        self.run_native("  CALL BYNAME,(NAME),VL\n  CALL BYNAME,(NAME),VL", "NAME DC CL8'TALLY'", status=40)

    def test_the_report_has_every_caller(self):
        result = self.run_native("  CALL RELAY,(BAD),VL", self.BAD, status=ABEND)
        self.assertRegex(result.stderr, r"#0  BAD\+.*\n  #1  RELAY\+000000 \(native, c.so\).*\n  #2  MAIN\+.*\n$")
        self.assertEqual(result.stdout, "RELAY CLEANS UP\n")
        result = self.run_native("  LINK EP=RELAY,PARAM=(LEAF),VL=1", "LEAF DC H'0'", status=ABEND)
        self.assertRegex(result.stderr, r"#0  MAIN\+.*\n  #1  RELAY\+000000 \(native, c.so\).*\n  #2  MAIN\+.*\n$")

    def test_an_abend_after_a_call_back_is_the_routines_own(self):
        result = self.run_native("  CALL BYNAME,(NAME),VL", "NAME DC CL8'LEAF'\n  ENTRY LEAF\nLEAF LHI 15,-1\n  BR 14",
                                 status=ABEND)
        self.assertRegex(result.stderr, r"(?s)U0099 at BYNAME\+000000.*#0  BYNAME\+[^#]*#1  MAIN\+[^#]*$")

    def test_a_retry_leaves_the_routine_as_often_as_it_likes(self):
        source = program("""
         LR    11,12
         ESTAE RECOVER
         LA    5,1500
         ST    5,LEFT
AGAIN    STM   0,15,KEPT
         CALL  RELAY,(BAD),VL
RETRY    LM    0,15,KEPT-RETRY(15)
         BCT   5,AGAIN
         CALL  RELAY,(GOOD),VL""", """
LEFT     DS    F
KEPT     DS    16F
GOOD     LA    15,6
         BR    14
         USING RECOVER,15
RECOVER  L     2,=A(RETRY)
         SETRP RC=4,RETADDR=(2),FRESDWA=YES
         BR    14
         DROP  15
         LTORG
         IHASDWA""" + self.BAD)
        self.assertEqual(self.run_everywhere(source, "--native", "c.so", status=6).stdout, "RELAY CLEANS UP\n" * 1500)

    def test_two_tasks_leave_their_routines_in_either_order(self):
        self.run_native("""
         IDENTIFY EP=SUB,ENTRY=SUBTASK
         CALL  RELAY,(FIRST),VL
         LR    2,15
         POST  LEAVE
         WAIT  ECB=ENDED
         DETACH TCB
         SR    15,15
         IC    15,ENDED+3
         AR    15,2""", """
FIRST    LR    9,14
         ATTACH EP=SUB,ECB=ENDED
         ST    1,TCB
         WAIT  ECB=INSIDE
         LA    15,10
         BR    9
SUBTASK  LR    12,15
         USING SUBTASK,12
         LR    8,14
         CALL  RELAY,(SECOND),VL
         BR    8
SECOND   LR    9,14
         POST  INSIDE
         WAIT  ECB=LEAVE
         LA    15,3
         BR    9
         LTORG
TCB      DS    F
ENDED    DC    F'0'
INSIDE   DC    F'0'
LEAVE    DC    F'0'""", status=13)

    def test_the_monitor_stops_within_a_call_back_and_starts_afresh(self):
        self.write("main.asm", program("  CALL DOWN,(N),VL", "N DC F'3'" + self.DOWN))
        result = self.deckhand("debug", "main.asm", "--native", "c.so", status=None,
                               stdin="break BOTTOM\ncontinue\nbacktrace\ndelete\nrun\n")
        self.assertEqual(result.stdout.count("RELAY+000000 (native, c.so)"), 3)
        self.assertEqual(result.stdout.count("RELAY CLEANS UP"), 3)
        self.assertIn("return code 6", result.stdout)
