"""What the tests of `deckhand compile --shared` share: building both sides of a call, and a routine that shows it."""

import subprocess

import host_support
import support

# SHOW writes a line for each argument, with as many of its bytes in hexadecimal as the table LENGTHS says.
SHOW = """
         LR    2,1
         LA    3,LENGTHS
NEXT     L     4,0(,2)
         LH    5,0(,3)
         MVC   LINE+4(64),=CL64' '
         LA    6,LINE+4
BYTE     MVC   CELL(1),0(4)
         UNPK  0(3,6),CELL(2)
         TR    0(2,6),DIGITS-C'0'
         MVI   2(6),C' '
         LA    4,1(,4)
         LA    6,2(,6)
         BCT   5,BYTE
         WTO   MF=(E,LINE)
         TM    0(2),X'80'
         LA    2,4(,2)
         LA    3,2(,3)
         BZ    NEXT
         SR    15,15"""
SHOW_DATA = """
LINE     DC    H'68',H'0',CL65' '
CELL     DS    CL2,CL240
DIGITS   DC    C'0123456789ABCDEF'
LENGTHS  DC    H'{}'"""
# Writes its argument to the DD OUT, which it opens at its first call and never closes.
WRITER = """
         L     2,0(,1)
         TM    OUT+48,X'10'
         BO    OPENED
         OPEN  (OUT,OUTPUT)
OPENED   PUT   OUT,(2)
         SR    15,15"""
WRITER_DATA = "OUT DCB DDNAME=OUT,DSORG=PS,MACRF=PM,RECFM=FB,LRECL=4,BLKSIZE=400"


def showing(*lengths, name="SHOW", then=""):
    """A routine that shows its arguments, and then runs some more code with R1 as it was at entry."""
    data = SHOW_DATA.replace("LENGTHS  DC    H'{}'", "LENGTHS  DS    0H") + "".join(f"\n  DC H'{n}'" for n in lengths)
    return support.program(f"  LR 11,1{SHOW}\n  LR 1,11\n{then.strip(chr(10))}", data, name=name)


def cobol(data, procedure, name="MAIN", linkage="", using=""):
    """A program in free format."""
    return (f"IDENTIFICATION DIVISION.\nPROGRAM-ID. {name}.\nDATA DIVISION.\nWORKING-STORAGE SECTION.\n{data}\n"
            f"LINKAGE SECTION.\n{linkage}\nPROCEDURE DIVISION {using}.\n{procedure}\n.\n")


class Case(support.TestCase):
    def setUp(self):
        super().setUp()
        self.environment = {name: value for name, value in self.environment.items()
                            if not name.startswith(("COB_", "DECKHAND_OPTIONS"))} | host_support.COBC_SETTINGS

    def module(self, name, source, *options, **keywords):
        self.write(f"src/{name}.asm", source)
        return self.deckhand("compile", "--shared", f"src/{name}.asm", "-o", f"{name}.so", *options, **keywords)

    def copybook(self, name, text):
        self.write(name, "".join(f"       {line.strip()}\n" for line in text.strip().splitlines()))

    def execute(self, *command, status=0, env=None):
        result = subprocess.run(command, cwd=self.directory, env=self.environment | (env or {}), capture_output=True,
                                text=True, errors="replace", timeout=support.HANG_SECONDS)
        if status is not None:
            self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def build(self, source, *options):
        self.write("main.cbl", source)
        self.execute("cobc", "-x", "-free", "-w", "main.cbl", *options)

    def main(self, *arguments, **keywords):
        """Run the COBOL program. The result has its `lines`, without the blanks at their ends."""
        result = self.execute("./main", *arguments, **keywords)
        result.lines = [line.rstrip() for line in result.stdout.splitlines()]
        return result

    def build_choices(self, data, *procedures, options=(), **keywords):
        """Build a program whose argument chooses one of the procedures, by its index."""
        cases = "".join(f"WHEN {index}\n{procedure}\n" for index, procedure in enumerate(procedures))
        self.build(cobol(f"01 CHOICE PIC 99.\n{data}",
                         f"ACCEPT CHOICE FROM ARGUMENT-VALUE\nEVALUATE CHOICE\n{cases}END-EVALUATE", **keywords),
                   *options)
