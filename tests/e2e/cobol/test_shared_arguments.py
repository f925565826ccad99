"""A routine that GnuCOBOL calls gets the bytes that a mainframe's COBOL would give it, and its changes come back."""

import support
from shared_module_support import Case, cobol, showing

RECORD = """
01 REC.
   05 NAME PIC X(2) VALUE "Az".
   05 COUNTS PIC S9(4) COMP VALUE 1.
   05 PAIRS OCCURS 2.
      10 FAST PIC S9(4) COMP-5 VALUE 258.
      10 DEBT PIC S99 VALUE -12.
   05 TOTAL PIC S9(3) COMP-3 VALUE -7.
   05 RATIO COMP-1 VALUE 1.5.
   05 YEAR PIC X(4) VALUE "1964".
   05 YEAR-N REDEFINES YEAR PIC 9(4).
"""
# This adds 1 to COUNTS, and replaces the second pair and RATIO.
CHANGE_RECORD = """
         L     2,0(,1)
         LH    3,2(,2)
         AH    3,=H'1'
         STH   3,2(,2)
         MVC   8(4,2),=X'FFFEF3C4'
         MVC   14(4,2),=E'-0.25'"""


class Elementary(Case):
    def test_each_usage_has_the_mainframes_bytes(self):
        items = [("PIC X(3) VALUE 'Az9'", "C1A9F9"), ("PIC X(2) VALUE HIGH-VALUES", "FFFF"),
                 ("PIC 9(3) VALUE 123", "F1F2F3"), ("PIC S9(3) VALUE 123", "F1F2C3"),
                 ("PIC S9(3) VALUE -120", "F1F2D0"), ("PIC S9(3) SIGN LEADING VALUE -123", "D1F2F3"),
                 ("PIC S99 SIGN TRAILING SEPARATE VALUE -12", "F1F260"), ("PIC -Z9 VALUE '- 5'", "6040F5"),
                 ("PIC S9(3) COMP-3 VALUE -123", "123D"), ("PIC S9(4) COMP VALUE -123", "FF85"),
                 ("PIC S99 COMP VALUE -2", "FFFE"), ("PIC S9(6) COMP VALUE 258", "00000102"),
                 ("PIC S9(9) COMP-5 VALUE 258", "00000102"), ("PIC 9(18) COMP-5 VALUE 258", "0000000000000102"),
                 ("COMP-1 VALUE -123", "C27B0000"), ("COMP-2 VALUE 0.5", "4080000000000000"),
                 ("POINTER VALUE NULL", "00000000")]
        self.module("SHOW", showing(*(len(expected) // 2 for _, expected in items)))
        data = "".join(f"01 ITEM-{n} {clauses}.\n" for n, (clauses, _) in enumerate(items))
        source = cobol(data, "CALL 'SHOW' USING\n" + "\n".join(f"ITEM-{n}" for n in range(len(items))))
        for options in [], ["-fsign=EBCDIC", "-fbinary-byteorder=native", "-fbinary-size=1--8"]:
            with self.subTest(options):
                self.build(source, *options)
                self.assertEqual(self.main().lines, [expected for _, expected in items])

    def test_results_come_back_but_not_into_constants(self):
        values = ["C'Ok'", "Z'-45'", "Z'45'", "P'-45'", "H'-45'", "F'258'", "D'2.5'", "C'no'", "C'no'"]
        stores = "".join(f"  L 2,{4 * n}(,1)\n  MVC 0(L'V{n},2),V{n}\n" for n in range(len(values)))
        self.module("SET", support.program(stores + "  L 15,=F'-70000'",
                                           "".join(f"V{n} DC {value}\n" for n, value in enumerate(values)), "SET"))
        self.build(cobol("""01 T PIC X(3) VALUE "abc". 01 Z1 PIC S99. 01 Z2 PIC 99. 01 P1 PIC S999 COMP-3.
                            01 B1 PIC S99 COMP. 01 B2 PIC S9(9) COMP-5. 01 F1 COMP-2. 01 K PIC XX VALUE "as".""",
                         """CALL "SET" USING T Z1 Z2 P1 B1 B2 F1 "is" BY CONTENT K
                            DISPLAY T " " Z1 " " Z2 " " P1 " " B1 " " B2 " " K " is " RETURN-CODE
                            IF F1 = 2.5 MOVE 7 TO RETURN-CODE"""))
        self.assertEqual(self.main(status=7).lines, ["Okc -45 45 -045 -45 +0000000258 as is -000070000"])

    def test_literals_values_and_omitted_arguments(self):
        self.module("SHOW", showing(3, 4, 4, 2))
        # LIST passes its own parameter list on.
        self.module("LIST", support.program("  ST 1,OUTER\n  OI OUTER,X'80'\n  LA 1,OUTER\n  L 15,=V(INNER)\n"
                                            "  BALR 14,15", "OUTER DS A", "LIST"),
                    self.write("inner.asm", showing(32, name="INNER")))
        self.module("NONE", support.program("  LR 15,1", name="NONE"))
        self.build(cobol("""01 H PIC S9(4) COMP VALUE -2. 01 G PIC S9(18) COMP-5 VALUE 5000000000.
                            01 F1 COMP-1 VALUE 1. 01 T PIC XX VALUE "ab".""",
                         """CALL "SHOW" USING BY CONTENT "Abc" -5 LENGTH OF G FUNCTION UPPER-CASE(T)
                            CALL "LIST" USING BY VALUE H F1 G 258 BY REFERENCE OMITTED BY VALUE -1
                                              BY REFERENCE OMITTED
                            CALL "NONE" """))
        self.assertEqual(self.main().lines, [
            "C18283", "FFFFFFFB", "00000008", "C1C2",
            "FFFFFFFE" "41100000" "000000012A05F200" "00000102" "00000000" "FFFFFFFF" "80000000"])

    def test_amode_64_has_doublewords_in_its_list(self):
        self.module("WIDE", "WIDE CSECT\nWIDE AMODE 64\n  LMG 2,3,0(1)\n  LGF 15,0(,3)\n  AGR 15,2\n  BR 14\n  END\n")
        self.build(cobol("01 N PIC S9(9) COMP VALUE 45.", 'CALL "WIDE" USING BY VALUE -3 BY REFERENCE N'))
        self.main(status=42)

    def test_pointers_lead_to_the_same_bytes_on_both_sides(self):
        self.module("SKIP", support.program("  LM 2,3,0(1)\n  LA 2,2(,2)\n  ST 2,0(,3)", name="SKIP"))
        self.module("GET", support.program("  L 2,0(,1)\n  GETMAIN R,LV=8\n  ST 1,0(,2)\n  MVC 0(4,1),=F'258'\n"
                                           "  SR 15,15", name="GET"))
        self.module("FREE", support.program("  L 1,0(,1)\n  L 2,0(,1)\n  FREEMAIN R,LV=8,A=(1)\n  LR 15,2",
                                            name="FREE"), "--argument", "raw")
        self.module("SHOW", showing(3, 2), "--argument", "text,length=3")
        self.build(cobol('01 T PIC X(5) VALUE "ABCDE". 01 P1 POINTER.', """
            SET P1 TO ADDRESS OF P1
            SET P1 UP BY 64
            CALL "SKIP" USING T P1
            SET ADDRESS OF REST TO P1
            DISPLAY REST
            CALL "SHOW" USING BY VALUE P1 BY REFERENCE REST
            CALL "GET" USING P1
            SET ADDRESS OF WORD TO P1
            ADD 1 TO WORD
            CALL "FREE" USING WORD
            DISPLAY RETURN-CODE
            STOP RUN RETURNING 0""", linkage="01 REST PIC X(3). 01 WORD PIC S9(9) COMP."))
        self.assertEqual(self.main().lines, ["CDE", "C3C4C5", "C3C4", "+000000259"])


class Groups(Case):
    def test_a_copybook_converts_each_field(self):
        self.copybook("rec.cpy", RECORD)
        source = cobol(RECORD, """CALL "SHOW" USING REC
            DISPLAY NAME COUNTS FAST(1) DEBT(1) FAST(2) DEBT(2) TOTAL YEAR
            IF RATIO NOT = -0.25 MOVE 1 TO RETURN-CODE""")
        for attribute, options in ("", []), (",binary=native", ["-fbinary-byteorder=native", "-fsign=EBCDIC"]):
            with self.subTest(options):
                self.module("SHOW", showing(22, then=CHANGE_RECORD), "--argument", "rec.cpy" + attribute)
                self.build(source, *options)
                self.assertEqual(self.main().lines, ["C1A9" "0001" "0102F1D2" "0102F1D2" "007D" "41180000" "F1F9F6F4",
                                                     "Az+0002+00258-12-00002+34-0071964"])

    def test_the_other_declarations(self):
        dsect = "AREA DSECT\nALL DS 0CL8\nWHO DS CL2\nHALF DS H\n  DS CL2\nDIGITS2 DS ZL2\n  DS 0D\nSHOW CSECT\n"
        self.module("SHOW", showing(8, 8, 8, 2).replace("         END", dsect + "  END"), "--argument", "area",
                    "--argument", "text", "--argument", "raw", "--argument", "auto")
        self.build(cobol("""01 G. 05 PIC XX VALUE "AB". 05 H PIC 9(4) COMP VALUE 49. 05 PIC XX VALUE "CD".
                               05 PIC S99 VALUE -12.""", 'CALL "SHOW" USING BY CONTENT G G G H'))
        self.assertEqual(self.main().lines, ["C1C20031C3C4F1D2", "C1C200F1C3C4F199", "4142003143443172", "0031"])

    def test_overlapping_arguments_share_their_storage(self):
        # It returns the distance between its arguments, having stored through one and copied through the other.
        self.module("BOTH", support.program("  LM 2,3,0(1)\n  MVC 0(2,3),=H'7'\n  MVC 4(2,2),2(2)\n  LA 15,0(,3)\n"
                                            "  SR 15,2", name="BOTH"), "--argument", "raw")
        self.build(cobol("01 G. 05 PIC XX. 05 FIRST-ONE PIC S9(4) COMP-5. 05 OTHER-ONE PIC S9(4) COMP.",
                         'CALL "BOTH" USING G FIRST-ONE DISPLAY FIRST-ONE OTHER-ONE'))
        self.assertEqual(self.main(status=2).lines, ["+00007+0007"])

    def test_only_changed_bytes_come_back(self):
        """Neither a punched sign nor 0.1 would survive conversion both ways."""
        record = '01 REC. 05 FLAG PIC X. 05 AMOUNT PIC S99. 05 RATIO COMP-1.'
        self.copybook("rec.cpy", record.replace(". ", ".\n"))
        self.module("MARK", support.program("  L 2,0(,1)\n  MVI 0(2),C'Y'", name="MARK"), "--argument", "rec.cpy")
        self.build(cobol(record, """MOVE "N1E" & X"CDCCCC3D" TO REC CALL "MARK" USING REC
                                    IF REC = "Y1E" & X"CDCCCC3D" DISPLAY "same" """))
        self.assertEqual(self.main().lines, ["same"])

    def test_a_routine_may_lengthen_a_table(self):
        record = "01 REC.\n05 USED PIC S9(4) COMP.\n05 CELL PIC S9(4) COMP-5 OCCURS 0 TO 3 DEPENDING ON USED."
        self.copybook("rec.cpy", record)
        self.module("FILL", support.program("  L 2,0(,1)\n  MVC 0(8,2),=H'3,4,5,6'", name="FILL"),
                    "--argument", "rec.cpy")
        self.build(cobol(record, 'MOVE 0 TO USED CALL "FILL" USING REC DISPLAY USED CELL(3)'))
        self.assertEqual(self.main().lines, ["+0003+00006"])

    def test_redefinitions_that_disagree_need_a_choice(self):
        record = """01 REC.
            05 WORDS-X PIC X(4).
            05 NUMBERS-X REDEFINES WORDS-X.
               10 FILLER PIC XX.
               10 AMOUNT PIC S999 COMP-3."""
        self.copybook("rec.cpy", record)
        result = self.module("SHOW", showing(4), "--argument", "rec.cpy", status=support.CANNOT_RUN)
        self.assertIn("WORDS-X and AMOUNT share the byte at offset 2", result.stderr)
        self.build(cobol(record, 'MOVE "AB1<" TO REC CALL "SHOW" USING REC'))
        for choice, expected in ("words-x", "C1C2F14C"), ("NUMBERS-X", "C1C2313C"):
            self.module("SHOW", showing(4), "--argument", f"rec.cpy,use={choice}")
            self.assertEqual(self.main().lines, [expected])


class LastingStorage(Case):
    def test_an_item_keeps_its_address_and_a_kept_one_takes_part_in_later_calls(self):
        source = support.program("""
         LTR   1,1
         BZ    LATER
         L     2,0(,1)
         LA    2,0(,2)
         ST    2,KEPT
         LR    15,2
         B     RETURN
LATER    L     2,KEPT
         MVC   1(1,2),0(2)""", "KEPT DS A", "KEEP")
        self.build(cobol("""01 ONE PIC XX VALUE "a-". 01 TWO PIC XX.
                            01 AT-1 PIC 9(9). 01 AT-2 PIC 9(9). 01 AT-3 PIC 9(9).""",
                         """CALL "KEEP" USING ONE RETURNING AT-1 CALL "KEEP" USING TWO RETURNING AT-2
                            CALL "KEEP" USING ONE RETURNING AT-3
                            IF AT-1 = AT-3 AND AT-1 NOT = AT-2 AND AT-1 < 16777216 DISPLAY "lasting" END-IF
                            MOVE "b" TO ONE(1:1) CALL "KEEP" DISPLAY ONE
                            CALL "KEEP" USING ONE RETURNING AT-3 DISPLAY ONE"""))
        self.module("KEEP", source, "--argument", "text,kept", "--amode", "31")
        self.assertEqual(self.main().lines, ["lasting", "bb", "bb"])
        self.module("KEEP", source)
        self.assertEqual(self.main().lines, ["lasting", "b-", "ba"], "the store arrives with the next call")

    def test_passing_each_element_of_a_large_table_exhausts_nothing(self):
        self.module("BUMP", support.program("  L 2,0(,1)\n  OI 99(2),X'40'", name="BUMP"))
        self.build(cobol('01 BIG. 05 ROW PIC X(100) OCCURS 200000. 01 N PIC 9(9) COMP. 01 DONE PIC 9(6).',
                         """MOVE ALL "a" TO BIG
                            PERFORM VARYING N FROM 1 BY 1 UNTIL N > 200000
                                CALL "BUMP" USING ROW(N) IF ROW(N)(99:2) = "aA" ADD 1 TO DONE END-IF
                            END-PERFORM DISPLAY DONE"""))
        self.assertEqual(self.main().lines, ["200000"])

    def test_an_argument_too_large_for_the_line_needs_amode_31(self):
        source = support.program("  L 2,0(,1)\n  A 2,=F'19999999'\n  MVI 0(2),C'z'", name="LAST")
        self.build(cobol("01 BIG PIC X(20000000).", 'CALL "LAST" USING BIG DISPLAY BIG(20000000:1)'))
        self.module("LAST", source)
        self.assertIn("argument 1: there is no room", self.main(status=support.CANNOT_RUN).stderr)
        self.module("LAST", source, "--amode", "31")
        self.assertEqual(self.main().lines, ["z"])


class Refusals(Case):
    def test_what_cannot_be_converted_stops_the_run_by_name(self):
        self.copybook("rec.cpy", "01 G.\n05 SMALL PIC S99 COMP.\n05 REST PIC XX.")
        store = support.program("  L 2,0(,1)\n  MVC 0(2,2),=X'7F10'", name="STORE")
        self.module("STORE", store)
        self.module("BUMP", support.program("  L 2,0(,1)\n  OI 3(2),1", name="BUMP"))
        self.module("FOLLOW", support.program("  L 2,0(,1)\n  L 2,0(,2)\n  CLI 0(2),0", name="FOLLOW"))
        self.module("RECORD", store.replace("STORE", "RECORD"), "--argument", "rec.cpy")
        cases = [
            ('"STORE" USING REST G', 'MAIN: CALL "STORE": argument 2 is a group of 3 bytes'),
            ('"RECORD" USING G', "argument 1 has 3 bytes, but its layout rec.cpy has 4"),
            ('"STORE" USING SMALL', "argument 1 comes back as 32528, which its item cannot hold"),
            ('"STORE" USING F1', "argument 1 has a number at offset 0 that GnuCOBOL's COMP-1 cannot hold"),
            ('"STORE" USING F2', "that hexadecimal floating point cannot hold"),
            ('"STORE" USING D1', "argument 1 has a USAGE that the mainframe lacks"),
            ('"STORE" USING BY CONTENT ADDRESS OF G', "argument 1 is ADDRESS OF, an expression or a file"),
            ('"STORE" USING BY VALUE P1', "argument 1 points at storage that has not been passed"),
            ('"BUMP" USING P1', "argument 1 comes back as a pointer into storage that has not been passed"),
        ]
        self.build_choices("01 G. 05 SMALL PIC S99 COMP. 05 REST PIC XX. 01 F1 COMP-1. 01 D1 FLOAT-DECIMAL-16.\n"
                           "01 F2-X PIC X(8) VALUE HIGH-VALUES. 01 F2 REDEFINES F2-X COMP-2. 01 P1 POINTER.",
                           *(f"SET P1 TO ADDRESS OF G CALL {call} DISPLAY 'returned'" for call, _ in cases),
                           'CALL "STORE" USING REST(1:1) CALL "STORE" USING REST(1:1)',
                           'CALL "STORE" USING REST SET P1 TO ADDRESS OF REST CALL "FOLLOW" USING P1')
        for index, (call, message) in enumerate(cases):
            with self.subTest(call):
                result = self.main(str(index), status=support.CANNOT_RUN)
                self.assertIn(message, result.stderr)
                self.assertEqual(result.stdout, "")
        warnings = self.main(str(len(cases))).stderr
        self.assertEqual(warnings.count("argument 1 has 1 bytes, and what the routine stores beyond them is lost"), 1)
        self.assertIn("S0C4", self.main(str(len(cases) + 1), status=support.ABEND).stderr, "it sees no stale copy")

    def test_bad_declarations_and_options(self):
        self.copybook("pointer.cpy", "01 G.\n05 NEXT-ONE POINTER.")
        self.copybook("sliding.cpy", "01 G.\n05 N PIC 9.\n05 T PIC X OCCURS 1 TO 5 DEPENDING N.\n05 AFTER-T COMP-1.")
        for options, message in (
            ("--argument NOWHERE", "--argument NOWHERE: this is not auto, text or raw"),
            ("--argument OTHER=text", "the module has no entry point OTHER"),
            ("--argument text,size=3", "'size=3' is none of"),
            ("--argument text,length=0", "the length must be from 1"),
            ("--argument pointer.cpy", "NEXT-ONE is a pointer"),
            ("--argument sliding.cpy", "T has DEPENDING ON and does not end the record"),
            ("--argument sliding.cpy,use=X", "use=X: the layout has no such item"),
            ("--train", "do not go with --shared"),
            ("--dd IN=dummy", "DECKHAND_OPTIONS"),
        ):
            with self.subTest(options):
                result = self.module("SHOW", showing(1), *options.split(), status=support.CANNOT_RUN)
                self.assertIn(message, result.stderr)
                self.assertFalse((self.directory / "SHOW.so").exists())
        result = self.deckhand("compile", "src/SHOW.asm", "--argument", "raw", "-o", "x", status=support.CANNOT_RUN)
        self.assertIn("--argument goes with --shared", result.stderr)
