"""The assembler routines that a job's COBOL program calls have the step's data sets."""

import support
from shared_module_support import Case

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
        self.assertIn("while COBOL has it open", self.job("OPEN", status=support.CANNOT_RUN).stderr)
