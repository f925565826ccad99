"""The assembler routines that a job's COBOL program calls have the step's data sets."""

import support
from shared_module_support import WRITER, WRITER_DATA, Case, cobol

# Copies IN to OUT, and puts a packed count of the records into each.
NUMBER = """
         OPEN  (IN,INPUT,OUT,OUTPUT)
NEXT     GET   IN,CARD
         AP    COUNT,=P'1'
         MVC   CARD+3(1),COUNT
         PUT   OUT,CARD
         B     NEXT
DONE     CLOSE (IN,,OUT)
         SR    15,15"""
NUMBER_DATA = """
CARD     DS    CL4
COUNT    DC    P'0'
IN       DCB   DDNAME=IN,DSORG=PS,MACRF=GM,EODAD=DONE
OUT      DCB   DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=FB,LRECL=4"""

# Writes the DD IN and has it numbered, twice, and then writes to OUT itself. With PARM=OPEN it leaves IN open.
CALLER = """IDENTIFICATION DIVISION. PROGRAM-ID. CALLER.
ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL. SELECT CARDS ASSIGN TO "IN". SELECT SUMS ASSIGN TO "OUT".
DATA DIVISION. FILE SECTION. FD CARDS. 01 CARD PIC X(4). FD SUMS. 01 LAST-CARD PIC X(4).
LINKAGE SECTION. 01 PARM. 05 PIC XX. 05 FAULT PIC X(4).
PROCEDURE DIVISION USING PARM.
    OPEN OUTPUT CARDS WRITE CARD FROM "one"
    IF FAULT NOT = "OPEN" CLOSE CARDS END-IF
    CALL "NUMBER"
    OPEN OUTPUT CARDS WRITE CARD FROM "two" CLOSE CARDS
    CALL "NUMBER"
    OPEN EXTEND SUMS WRITE LAST-CARD FROM "end" CLOSE SUMS
    GOBACK.
"""
JOB = """//J JOB
//FIRST EXEC PGM=CALLER,PARM='{parm}'
//IN DD DSN=&&CARDS,DISP=(NEW,DELETE)
//OUT DD DSN=NUMBERED,DISP=(NEW,CATLG)
//SECOND EXEC PGM=CALLER,PARM='GOOD'
//IN DD DSN=&&CARDS,DISP=(NEW,DELETE)
//OUT DD DSN=NUMBERED,DISP=MOD
"""

# Has two records written, and then fails as its PARM says. With an asterisk behind that, it does so in a second
# program, which a routine has called.
FAILING = """IDENTIFICATION DIVISION. PROGRAM-ID. FAILING.
DATA DIVISION. LINKAGE SECTION. 01 PARM. 05 PIC XX. 05 FAULT PIC X(4). 05 DEPTH PIC X.
PROCEDURE DIVISION USING PARM.
    CALL "WRITE" USING "one." CALL "WRITE" USING "two."
    IF DEPTH = "*" CALL "OUTER" USING FAULT ELSE CALL "FAIL" USING FAULT END-IF
    CALL "WRITE" USING "late"
    GOBACK.
"""
FAIL = """IDENTIFICATION DIVISION. PROGRAM-ID. FAIL.
ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL. SELECT FULL-FILE ASSIGN TO "FULL".
DATA DIVISION. FILE SECTION. FD FULL-FILE. 01 CARD PIC X(4).
LINKAGE SECTION. 01 FAULT PIC X(4). 01 NOWHERE PIC X.
PROCEDURE DIVISION USING FAULT.
    EVALUATE FAULT
    WHEN "CALL" CALL "MISSING"
    WHEN "USER" CALL "CEE3ABD" USING 42
    WHEN "NULL" MOVE "x" TO NOWHERE
    WHEN "TERM" CALL "raise" USING BY VALUE 15
    WHEN "FULL" OPEN OUTPUT FULL-FILE WRITE CARD FROM "full" CLOSE FULL-FILE
    WHEN "LOOP" CALL "LOOP"
    END-EVALUATE
    GOBACK.
"""
ABENDS = {"CALL": "U4038", "USER": "U0042", "NULL": "S0C4", "TERM": "S222", "FULL": "SB37"}


class InJobs(Case):
    def job(self, parm, **keywords):
        (self.directory / parm).mkdir()
        self.write("job.jcl", JOB.format(parm=parm))
        return self.deckhand("job", "job.jcl", "--catalog", parm, "--native", ".", "--layout", "OUT=text",
                             **keywords)

    def test_a_routine_reads_what_cobol_has_written_and_its_output_is_catalogued(self):
        self.module("NUMBER", support.program(NUMBER, NUMBER_DATA, "NUMBER"))
        self.write("CALLER.cbl", CALLER)
        self.execute("cobc", "-m", "-free", "CALLER.cbl")
        self.job("GOOD")
        one, two, end = "9695851C", "A3A6962C", "85958440"
        self.assertEqual((self.directory / "GOOD/NUMBERED").read_bytes().hex().upper(), two + end + one + two + end)
        messages = self.job("OPEN", status=support.CANNOT_RUN).stderr
        self.assertIn("while COBOL has it open", messages)
        self.assertNotIn("missing", messages)


class Abends(Case):
    """The routine WRITE has the DD OUT open when the step abends."""

    def setUp(self):
        super().setUp()
        self.module("WRITE", support.program(WRITER, WRITER_DATA, "WRITE"))
        self.module("LOOP", support.program("AGAIN B AGAIN", name="LOOP"))
        self.write("FAILING.cbl", FAILING)
        self.write("FAIL.cbl", FAIL)
        self.execute("cobc", "-m", "-free", "-w", "FAILING.cbl", "FAIL.cbl")
        native = f"--native={self.directory}/FAIL.so,argument=text,length=4"
        self.module("OUTER", support.program("  L 2,0(,1)\n  CALL FAIL,((2)),VL", name="OUTER"), native)
        self.environment["DECKHAND_OPTIONS"] = native

    def abend(self, operands, disposition="(MOD,CATLG,CATLG)"):
        """Runs a job of one step. Returns its messages, and what the data set then holds."""
        (self.directory / "catalog").mkdir(exist_ok=True)
        self.write("job.jcl", f"//J JOB\n//S EXEC {operands}\n//FULL DD PATH='/dev/full'\n"
                              f"//OUT DD DSN=WRITTEN,DISP={disposition}\n")
        result = self.deckhand("job", "job.jcl", "--catalog", "catalog", "--native", ".", status=support.ABEND)
        return result.stderr, (self.directory / "catalog/WRITTEN").read_text()

    def test_each_kind_of_abend_keeps_the_records_so_far(self):
        expected = ""
        for depth in "", "*":
            for fault, code in ABENDS.items():
                messages, written = self.abend(f"PGM=FAILING,PARM='{fault}{depth}'")
                expected += "one.\ntwo.\n"
                self.assertIn(code, messages, fault + depth)
                self.assertEqual(written, expected, fault + depth + messages)

        backup = self.directory / "catalog/WRITTEN.before-abend"
        backup.unlink(missing_ok=True)
        self.assertEqual(self.abend("PGM=FAILING,PARM=USER", "OLD")[1], "one.\ntwo.\n")
        self.assertEqual(backup.read_text(), expected)

    def test_the_time_limit_stops_a_routine(self):
        messages, written = self.abend("PGM=FAILING,PARM=LOOP,TIME=(,2)")
        self.assertIn("S322", messages)
        self.assertEqual(written, "one.\ntwo.\n")

    def test_a_program_that_a_script_has_started(self):
        self.build(cobol("", 'CALL "WRITE" USING "one." CALL "FAIL" USING "USER"'))
        self.write("SCRIPT", "#!/bin/sh\n./main\necho status $? >&2\nkill $$\n").chmod(0o755)
        self.assertIn("status 254", self.abend("PGM=SCRIPT")[0])
        self.assertEqual(self.abend("PGM=SCRIPT", "MOD")[1].count("one."), 2)
