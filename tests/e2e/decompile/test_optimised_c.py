"""An optimised build has inline code for the usual cases of instructions, and leaves the others to the library."""

import decompile_support
import host_support
import support

COMPILERS = [decompile_support.COMPILER] if host_support.SANITIZED else [["cc"], ["clang-19"]]
ANY = None

# A case has instructions, the fields A and B before them, and A and the condition code after them.
CASES = [
    ("AP A(3),B(2)", "00999C", "001F", "01000C", 2),
    ("AP A(2),B(2)", "125D", "125A", "000C", 0),
    ("AP A(2),B(1)", "999D", "1B", "000D", 3),
    ("AP A(9),B(1)", "00999999999999999C", "1C", "01000000000000000C", 2),
    ("SP A(5),B(7)", "000000001C", "0000000001000C", "000000999D", 1),
    ("ZAP A(6),B(1)", "FFFFFFFFFFFF", "0D", "00000000000C", 0),
    ("CP A(2),B(3)", "002D", "00001D", "002D", 1),
    ("MP A(8),B(3)", "000000999999999C", "99999D", "099998999900001D", ANY),
    ("DP A(5),B(2)", "001234567D", "321C", "03846D001D", ANY),
    ("SRP A(3),64-2,5", "12350D", "00", "00124D", 1),
    ("SRP A(2),1,0", "123C", "00", "230C", 3),
    ("PACK A(8),B(16)", "00" * 8, "F9" + "F1F2F3F4F5" * 2 + "F6F7F8F9D0", "123451234567890D", ANY),
    ("PACK A(3),A(3)", "F1F2C3", "00", "00123C", ANY),
    ("UNPK A(10),B(5)", "00" * 11, "123456789D", "F0F1F2F3F4F5F6F7F8D900", ANY),
    ("UNPK A(3),A+1(2)", "00123C", "00", "F1F2C3", ANY),
    ("CVB 3,B;BCTR 3,0;CVD 3,A", "00" * 8, "000002147483647D", "000002147483648D", ANY),
    ("LD 0,A;AD 0,B;STD 0,A", "41F0000000000000", "4120000000000000", "4211000000000000", 2),
    ("LD 0,A;SE 0,B;STD 0,A", "4110000012345678", "40FFFFFF", "3B10000012345678", 2),
    ("LD 0,A;SDR 0,0;STD 0,A", "C110000000000000", "00", "0000000000000000", 0),
    ("LD 0,A;ME 0,B;STD 0,A", "4120000012345678", "C1300000", "C160000000000000", ANY),
    ("LD 0,A;MD 0,B;STD 0,A", "4300200000000000", "4300300000000000", "4160000000000000", ANY),
    ("LD 0,A;MD 0,B;STD 0,A", "0110000000000000", "0110000000000000", "0000000000000000", ANY),
    ("TR A(9),B", "010001000100010001" + "00", "C1C2", "C2C1C2C1C2C1C2C1C2" + "00", ANY),
    ("TR A(3),A", "010000", "00", "000000", ANY),
    ("TRT B(10),A;STC 2,A;LA 3,B;SLR 1,3;STC 1,A+1", "0077", "00" * 9 + "01", "7709", 3),
    ("TRT B(10),A;STC 2,A", "0077", "00" * 3 + "01" * 7, "7777", 1),
    ("IC 3,B;EX 3,MOVE", "FF" * 17, "02" + "11" * 16, "021111" + "FF" * 14, ANY),
    ("IC 3,B;EX 3,MOVE", "FF" * 17, "0F" + "11" * 16, "0F" + "11" * 15 + "FF", ANY),
]


def source_of_cases():
    """Returns a program whose return code is the number of the first case that fails."""
    code, data = ["SR 1,1"], ["MOVE MVC A(0),B", "A DS XL32", "B DS XL256"]
    for number, (instructions, first, second, result, condition) in enumerate(CASES, 1):
        data += [f"{name}{number} DC X'{value}'" for name, value in (("A", first), ("B", second), ("R", result))]
        code += [f"LA 15,{number}", f"MVC A(L'A{number}),A{number}", f"MVC B(L'B{number}),B{number}"]
        code += instructions.split(";")
        if condition is not ANY:
            code.append(f"BC {15 - (8 >> condition)},RETURN")
        code += [f"CLC R{number},A", "BNE RETURN"]
    return support.program("".join(f" {line}\n" for line in [*code, "SR 15,15"]), "\n".join(data))


# The parameter's first character chooses an instruction that fails.
FAILURES = support.program("""
         L     2,0(,1)
         CLI   2(2),C'A'
         BNE   DIVIDE
         AP    ONE,BLANK
DIVIDE   CLI   2(2),C'D'
         BNE   FLOAT
         DP    ONE,=P'0'
FLOAT    CLI   2(2),C'F'
         BNE   STORE
         LD    0,LARGE
         MDR   0,0
STORE    IC    3,2(,2)
         SR    4,4
         EX    3,MOVE""", """
MOVE     MVC   0(0,4),ONE
ONE      DC    PL2'1'
BLANK    DC    C' '
LARGE    DC    X'7F10000000000000'""")


class OptimisedC(decompile_support.Case):
    def builds(self, source):
        self.decompile(source)
        self.assertIn("; 0 fallbacks", self.report)
        for compiler in COMPILERS:
            self.compile_c(*compiler, "-O2", "main.c", "-o", "main", *decompile_support.LIBRARY)
            yield compiler[0]

    def test_results_and_condition_codes(self):
        for compiler in self.builds(source_of_cases()):
            with self.subTest(compiler):
                self.assertEqual(self.fallen_back(status=0), 0)

    def test_an_interruption_has_its_code_and_its_place(self):
        for compiler in self.builds(FAILURES):
            for parm, code in ("A", "S0C7"), ("D", "S0CB"), ("F", "S0CC"), ("0", "S0C4"):
                with self.subTest(compiler, parm=parm):
                    report = self.execute("--parm", parm, status=254).stderr
                    place = self.deckhand("run", "main.asm", "--parm", parm, status=254).stderr.split()[4]
                    self.assertRegex(place, r"^MAIN\+")
                    self.assertIn(f"abend {code} at {place}", report)
