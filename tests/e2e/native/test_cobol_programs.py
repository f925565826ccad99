"""An assembler program calls GnuCOBOL programs, and they call back."""

import json
import subprocess

import support
from support import ABEND, CANNOT_RUN, program

ORDER = """\
       01 ORDER-RECORD.
          05 CUSTOMER PIC X(6).
          05 QUANTITY PIC S9(3).
          05 PRICE    PIC S9(3)V99 COMP-3.
          05 TOTAL    PIC S9(8) COMP-5.
"""
PROGRAMS = {
    "PRICER": ("", "COPY ORDER.", "ORDER-RECORD", """
        DISPLAY CUSTOMER " " QUANTITY " " PRICE
        COMPUTE TOTAL = QUANTITY * PRICE * 100
        MOVE "Priced" TO CUSTOMER  MOVE 4 TO RETURN-CODE"""),
    "TALLY": ("01 CALLS PIC 99 VALUE 0.", "", "", 'ADD 1 TO CALLS  CALL "HELPER"  MOVE CALLS TO RETURN-CODE'),
    "HELPER": ("", "", "", "CONTINUE"),
    "MANY": ("", "".join(f"01 A{n} PIC X ANY LENGTH.\n" for n in range(8)), " ".join(f"A{n}" for n in range(8)),
             'MOVE "xy" TO A7  DISPLAY A0 " " A6 " " NUMBER-OF-CALL-PARAMETERS'),
    "PROMPT": ("", "", "", 'DISPLAY "ONE " WITH NO ADVANCING'),
    "STOPPER": ("", "", "", "MOVE 8 TO RETURN-CODE  STOP RUN"),
    "BROKEN": ("", "", "", 'CALL "NOWHERE"'),
    "CALLER": ("01 W PIC X(4) VALUE 'abcd'.", "01 A PIC X(4).", "A", """
        MOVE "Z" TO A(1:1)  CALL "UPPER" USING W  DISPLAY W " " A  ADD 1 TO RETURN-CODE"""),
}
SOURCE = "".join(f"IDENTIFICATION DIVISION.\nPROGRAM-ID. {name}.\nDATA DIVISION.\nWORKING-STORAGE SECTION.\n{data}\n"
                 f"LINKAGE SECTION.\n{linkage}\nPROCEDURE DIVISION {using and 'USING'} {using}.\n{code}\nGOBACK.\n"
                 f"END PROGRAM {name}.\n" for name, (data, linkage, using, code) in PROGRAMS.items())

RECORD = "RECORD   DC    CL6'Muller',ZL3'-12',PL3'2.50'\nTOTAL    DC    FL4'0'\n"
CALLER = ",program=CALLER,argument=text,length=4,callback=UPPER,argument=text,length=4"
RETRYING = """
         ESTAE RECOVER
         LA    5,3
AGAIN    STM   0,15,KEPT
{}
RETRY    LM    0,15,KEPT-RETRY(15)
         BCT   5,AGAIN
         CALL  TALLY"""
RECOVERY = """
KEPT     DS    16F
         USING RECOVER,15
RECOVER  L     2,=A(RETRY)
         SETRP RC=4,RETADDR=(2),FRESDWA=YES
         BR    14
         DROP  15
         LTORG
         IHASDWA"""


class CobolPrograms(support.TestCase):
    library = b""

    def setUp(self):
        super().setUp()
        self.write("ORDER.cpy", ORDER)
        if not self.library:
            self.write("all.cbl", SOURCE)
            subprocess.run(["cobc", "-m", "-free", "-w", "all.cbl"], cwd=self.directory, check=True)
            type(self).library = (self.directory / "all.so").read_bytes()
        self.write("all.so", self.library)

    def run_cobol(self, code, data, attributes, *options, **keywords):
        return self.run_source(program(code, data), "--native", "all.so" + attributes, *options, **keywords)

    def test_a_record_is_converted_both_ways(self):
        self.write("PRICER.so", self.library)
        source = program("""
         CALL  PRICER,(RECORD),VL
         CLC   RECORD(12),WANTED
         BNE   *+2
         CLC   TOTAL,=F'-3000'
         BNE   *+2""", RECORD + "WANTED   DC    C'Priced',X'F0F1D200250C'")
        for value in "PRICER.so,argument=ORDER.cpy", ".,program=PRICER,argument=ORDER.cpy":
            result = self.run_source(source, "--native", value, status=4)
            self.assertEqual(result.stdout, "Muller -012 +002.50\n")

    def test_arguments_that_overlap_share_their_bytes(self):
        result = self.run_cobol("  CALL MANY,(A,A,A,A,A,A,B,A+1),VL\n  CLC A,=C'Axy'\n  BNE *+2",
                                "A DC C'ABC'\nB DC C'D'",
                                ",program=MANY" + ",argument=text,length=3" * 6 + ",argument=text,length=1"
                                ",argument=text,length=2")
        self.assertRegex(result.stdout, r"^Axy D \+0*8\n$")

    def test_output_stays_in_order(self):
        self.assertEqual(self.run_cobol("  CALL PROMPT\n  WTO 'TWO'", "", ",program=PROMPT").stdout, "ONE TWO\n")

    def test_a_second_task_is_kept_out(self):
        result = self.run_cobol("  CALL CALLER,(OWN),VL", """
         ENTRY UPPER
UPPER    ATTACH EP=TALLY,ECB=ENDED
         WAIT  ECB=ENDED
         ABEND 1
OWN      DC    C'1234'
ENDED    DC    F'0'""", CALLER + ",program=TALLY", status=ABEND)
        self.assertIn("U4038 at TALLY+000000: another task is in a COBOL program", result.stderr)

    def test_working_storage_lasts_for_the_step_and_stop_run_ends_only_that(self):
        self.write("twice.asm", program("  CALL TALLY\n  LINK EP=TALLY", name="TWICE"))
        self.write("stop.asm", program("  OPEN (OUT,OUTPUT)\n  PUT OUT,=C'KEPT'\n  CALL TALLY\n  CALL STOPPER",
                                       "OUT DCB DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=F,LRECL=4", name="STOP"))
        self.write("job.jcl",
                   "//TEST JOB\n//A EXEC PGM=TWICE\n//B EXEC PGM=STOP\n//OUT DD SYSOUT=*\n//C EXEC PGM=TWICE\n")
        result = self.deckhand("job", "job.jcl", "--lib", ".", "--native", "all.so,program=TALLY,program=STOPPER",
                               "--result", "result.json", status=8)
        steps = json.loads((self.directory / "result.json").read_text())["steps"]
        self.assertEqual([step["return_code"] for step in steps], [2, 8, 2])
        self.assertIn("KEPT", result.stdout)

    def test_a_call_back_sees_the_changes_so_far_and_its_own_come_back(self):
        result = self.run_cobol("  CALL CALLER,(OWN),VL", """
OWN      DC    C'1234'
         ENTRY UPPER
UPPER    L     1,0(,1)
         OC    0(4,1),BLANKS
         MVC   OWN+3(1),OWN
         LA    15,5
         BR    14
BLANKS   DC    CL4' '""", CALLER, status=6)
        self.assertEqual(result.stdout, "ABCD Z23Z\n")

    def test_a_retry_leaves_cobol_fit_to_be_called_again(self):
        attributes = CALLER + ",program=BROKEN,program=TALLY"
        self.run_cobol(RETRYING.format("  CALL BROKEN"), RECOVERY, attributes, status=1)
        result = self.run_cobol(RETRYING.format("  CALL CALLER,(OWN),VL"),
                                "OWN DC C'1234'\n  ENTRY UPPER\nUPPER DC H'0'" + RECOVERY, attributes, status=1)
        self.assertEqual((result.stdout, result.stderr), ("", ""))

    def test_failures_are_abends_that_say_why(self):
        order = ",program=PRICER,argument=ORDER.cpy"
        cases = [("  CALL TALLY", "", "U4038", "TALLY is a COBOL program, whose arguments must be declared"),
                 ("  CALL BROKEN", ",program=BROKEN", "U4038", "'NOWHERE' not found"),
                 ("  SR 1,1\n  CALL PRICER", order, "S0C4", "only 0 of the 1 addresses"),
                 ("  L 2,=A(X'E00000')\n  CALL PRICER,((2)),VL", order, "S0C4", "may not read the 16 bytes"),
                 ("  CALL PRICER,(RECORD),VL", order + ",length=12", "U4038", "stored beyond the 12 bytes"),
                 ("  CALL CALLER,(RECORD),VL", CALLER, "S806", 'CALL "UPPER"'),
                 ("  CALL CALLER,(RECORD),VL", CALLER + "0", "U4038", "has 4 bytes, and is declared with 40")]
        for code, attributes, abend, cause in cases:
            with self.subTest(attributes):
                result = self.run_cobol(code, RECORD, attributes, status=ABEND)
                self.assertRegex(result.stderr, f"deckhand: abend {abend} at .*{cause}")

    def test_bad_declarations_are_refused_before_the_run(self):
        cases = {",program=NONE": "all.so has no program NONE", ",argument=text": "all.so has no program ALL",
                 ",program=TALLY,argument=text": "text or raw with length=N",
                 ",program=TALLY,argument=no.cpy": "no.cpy: No such file",
                 ",program=TALLY,program=TALLY": "TALLY is declared twice"}
        for attributes, message in cases.items():
            with self.subTest(attributes):
                self.assertIn(message, self.run_cobol("*", "", attributes, status=CANNOT_RUN).stderr)
