"""Decompiled C does what the program does, however that passes control or changes itself."""

import decompile_support
import support

SOURCE_OF_A_COMPUTED_BRANCH = support.program("""
         LA    3,5
LOOP     L     2,DISTANCE
         ALR   2,12
         BR    2
TARGET   AHI   15,3
         BCT   3,LOOP""", "DISTANCE DC A(TARGET-MAIN)")


class HardParts(decompile_support.Case):
    def test_execute_becomes_a_call_with_a_length(self):
        code = self.translate(support.program("""
         LH    2,LENGTH
         EX    2,MOVE
         WTO   MF=(E,MESSAGE)""", """
MOVE     MVC   TEXT(0),=C'ABCDE'
LENGTH   DC    H'2'
MESSAGE  DC    H'9,0'
TEXT     DC    C'.....'"""))
        self.assertRegex(code, r"dh_move\(dh_part\(ws->TEXT, 0, \(.* & 0xFF\) \+ 1\), ws->text_abcde\);")
        self.assertEqual((self.execute().stdout, self.fallen_back()), ("ABC..\n", 0))

    def test_a_patched_branch_becomes_a_flag(self):
        code = self.translate(support.program("""
         LA    3,3
ONCE     NOP   LATER
         OI    ONCE+1,X'F0'
         AHI   15,10
LATER    AHI   15,1
         BCT   3,ONCE"""))
        self.assertIn("if (!dh_is_on(ws->ONCE_flag)) { dh_set_bits(ws->ONCE_flag, 0xF0);", code)
        self.assertEqual(self.fallen_back(status=13), 0)

    def test_a_patched_displacement_becomes_a_field(self):
        code = self.translate(support.program("""
         LA    3,3
         LA    15,1
LOOP     STC   3,SHIFT+3
SHIFT    SLL   15,0
         BCT   3,LOOP"""))
        self.assertIn("dh_load(ws->SHIFT_displacement)", code)
        self.assertEqual(self.fallen_back(status=1 << 3 + 2 + 1), 0)

    def test_any_other_changed_instruction_is_interpreted_and_marked(self):
        text = self.decompile(support.program("""
         LA    3,4
LOOP     STC   3,ADD+3
         MVI   ADD+2,X'F0'
ADD      LA    15,0(,15)
         BCT   3,LOOP"""))
        self.assertIn("/* Fallback: LA 15,0(,15) is changed by the program. */", text)
        self.assertIn("; 1 fallbacks", self.report)
        self.build()
        self.assertEqual(self.fallen_back(status=4 + 3 + 2 + 1), 4)

    def test_skip_returns_and_parameters_in_line(self):
        code = self.translate(support.program("""
         LA    3,4
LOOP     BAL   9,COUNT
         B     RETURN
         BAL   9,ADD
         DC    FL4'7'
         B     LOOP""", """
COUNT    BCT   3,4(,9)
         BR    9
ADD      A     15,0(,9)
         B     4(,9)"""))
        self.assertRegex(code, r"while \(dh_call\(do_count, BAL, r9, 0x\w+\) == 4\)")
        self.assertEqual(self.fallen_back(status=21), 0)

    def test_coroutines(self):
        self.translate(support.program("""
         LA    9,OTHER
         LA    3,5
LOOP     BALR  8,9
         BCT   3,LOOP""", """
OTHER    AHI   15,1
         BALR  9,8
         AHI   15,10
         BALR  9,8
         B     OTHER"""))
        self.execute(status=23)

    def test_calls_that_never_return_do_not_exhaust_the_stack(self):
        self.translate(support.program("""
         L     3,=F'300000'
         BAL   9,AGAIN""", """
AGAIN    BCT   3,DEEPER
         LA    15,5
         B     RETURN
DEEPER   BAL   9,AGAIN
         BR    9"""))
        self.execute(status=5)

    def test_a_profile_resolves_a_branch(self):
        self.assertIn("Fallback: the target is not known.", self.decompile_deck(SOURCE_OF_A_COMPUTED_BRANCH))
        self.build()
        self.assertGreater(self.fallen_back(status=15), 0)
        self.decompile_deck(SOURCE_OF_A_COMPUTED_BRANCH, "--train")
        self.build()
        self.assertEqual(self.fallen_back(status=15), 0)

    def test_the_cache_gives_a_profile_too(self):
        source = SOURCE_OF_A_COMPUTED_BRANCH.replace("LA    3,5", "LLILH 3,X'200'").replace("AHI   15,3", "LA 15,3")
        self.deckhand("asm", self.write("main.asm", source).name, "-o", "main.obj")
        for _ in range(20):  # A short run may end before its compiler has answered.
            self.deckhand("run", "main.obj", status=3)
            report = self.deckhand("decompile", "main.obj", "-o", "main.c").stderr
            if "profile" in report:
                break
        self.assertIn("the profile is from the cache", report)
        self.assertIn("r15 = 3;", (self.directory / "main.c").read_text())

    def test_a_profile_changes_nothing_where_analysis_knows_all(self):
        source, sales = (support.ROOT / "examples" / name for name in ("report.asm", "sales.txt"))
        self.assertEqual(self.decompile(source, "--train", "--dd", f"SALES={sales}"), self.decompile(source))

    def test_a_deck_without_names_and_a_module_in_amode_64(self):
        self.decompile_deck(" CSECT\n LA 15,3\n BR 14\n END\n")
        self.build()
        self.assertEqual(self.fallen_back(status=3), 0)
        self.translate("MAIN CSECT\nMAIN AMODE 64\n LGHI 15,4\n BR 14\n END\n")
        self.assertIn("AMODE 64, so all of it is left to the interpreter", self.report)
        self.assertEqual(self.fallen_back(status=4), 2)

    def test_a_lost_base_is_guessed_and_tested(self):
        text = self.decompile(support.program("""
         ST    12,0(,13)
         SR    12,12
         LR    2,13
         XR    2,12
         L     12,0(,2)
         B     NEXT
         DC    H'0'
NEXT     LA    15,6"""))
        self.assertIn("Fallback: the base register is not as expected.", text)
        self.build()
        self.assertEqual(self.fallen_back(status=6), 0)

    def test_a_move_that_is_long_enough_to_reach_instructions(self):
        self.translate(support.program("""
         LH    2,LENGTH
         EX    2,MOVE
         B     BEHIND
FIELD    DS    H
BEHIND   LA    15,1""", """
MOVE     MVC   FIELD(0),NEW
LENGTH   DC    H'5'
NEW      DC    H'0',X'41F00002'"""))
        self.execute(status=2)


class Services(decompile_support.Case):
    def test_the_report(self):
        self.translate(support.ROOT / "examples" / "report.asm")
        self.write("sales", f"{'North':10}{'Nails':20}0003 00250\n{'North':10}{'Glue':20}00x1 00100\n")
        lines = self.execute("--dd", "SALES=sales", status=4).stdout.splitlines()
        self.assertEqual([line.split() for line in lines[1:]],
                         [["North", "Nails", "3", "$7.50"], ["Glue", "not", "a", "number"], ["subtotal", "$7.50"],
                          ["Total", "$7.50"]])

    def test_storage_and_a_fetched_member(self):
        self.write("sub.asm", support.program("  L 15,0(,1)", name="SUB"))
        code = self.translate(support.program("""
         GETMAIN R,LV=16
         LR    2,1
         GETMAIN RU,LV=8
         LR    3,1
         MVC   0(4,2),=F'9'
         MVC   0(4,3),0(2)
         FREEMAIN R,LV=16,A=(2)
         LR    1,3
         LINK  EP=SUB
         LR    4,15
         FREEMAIN RU,LV=8,A=(3)
         LR    15,4"""))
        for call in "= dh_getmain(16);", "dh_getmain_with(", "dh_freemain(", "dh_freemain_with(":
            self.assertIn(call, code)
        (self.directory / "sub.asm").unlink()
        self.execute(status=9)

    def test_assist(self):
        self.translate(support.program("""
         XREAD CARD,20
         XDECI 2,CARD
         XDECI 0,0(,1)
         AR    2,0
         XDECO 2,LINE+1
         XPRNT LINE,13""", "CARD DS CL21\nLINE DC CL13' '"), "--assist")
        self.assertEqual(self.execute(stdin="40 2\n").stdout.split(), ["42"])

    def test_z390s_open_gives_the_size_of_the_file(self):
        self.write("in.txt", "ABCDE")
        self.translate("""
MAIN     SUBENTRY
         OPEN  (IN,(INPUT))
         LR    15,0
         SUBEXIT RC=(15)
IN       DCB   DDNAME=IN,RECFM=F,LRECL=5,MACRF=GM
         END
""", "--abi", "z390")
        self.execute("--dd", "IN=in.txt,binary", status=5)

    def test_the_time_limit_ends_a_loop(self):
        self.translate(support.program("  B *"))
        self.assertIn("S322", self.execute("--time", "0.1", status=support.ABEND).stderr)


class Interruptions(decompile_support.Case):
    def test_the_code_the_place_and_the_line_are_kept(self):
        for code, abend in ("AP A,B", "S0C7"), ("ST 2,0(,3)", "S0C4"), ("D 4,ZERO", "S0C9"):
            text = self.decompile(support.program(f"  L 3,BAD\n  LM 4,5,ZERO\n  {code}   fails", """
A        DC    P'1'
B        DC    X'AB'
ZERO     DC    2F'0'
BAD      DC    F'16'"""))
            self.build()
            line = 1 + [n for n, each in enumerate(text.splitlines()) if "/* fails */" in each][0]
            report = self.execute(status=support.ABEND).stderr
            self.assertIn(f"abend {abend} at MAIN+00001E:", report)
            self.assertIn(f"In the C it is at main.c:{line}.", report)

    def test_an_exit_sees_and_changes_the_exact_state(self):
        self.translate(support.program("""
         ESPIE SET,EXIT,(9)
         LA    4,0
         LA    5,77
         LA    6,30
         D     4,=F'0'
         AR    5,6
         LR    15,5""", """
         USING EXIT,15
EXIT     L     2,8+4*5(,1)        R5 in the EPIE
         AHI   2,100
         ST    2,8+4*5(,1)
         BR    14"""))
        self.assertIn("keeps the registers exact, because the program sets an exit", self.report)
        self.execute(status=207)

    def test_an_unforeseen_store_into_code_stops_unless_the_c_is_exact(self):
        source = support.program("""
         L     2,DISTANCE
         ALR   2,12
         MVI   0(2),9
TARGET   LA    15,1""", "DISTANCE DC A(TARGET+3-MAIN)")
        self.translate(source)
        self.assertIn("`deckhand decompile --exact`", self.execute(status=support.CANNOT_RUN).stderr)
        for option in "--exact", "--train":
            self.translate(source, option)
            self.execute(status=9)

    def test_an_unforeseen_store_into_another_procedure_is_followed(self):
        self.translate(support.program("""
         L     2,DISTANCE
         ALR   2,12
         MVI   0(2),9
         BAL   9,SET
         DC    FL4'0'""", """
SET      LA    15,1
         B     4(,9)
DISTANCE DC    A(SET+3-MAIN)"""))
        self.assertNotIn("exact", self.report)
        self.execute(status=9)

    def test_parameters_in_line_that_read_as_instructions_may_be_changed(self):
        self.translate(support.program("""
         LA    3,3
LOOP     BAL   9,COUNT
         DC    X'18001800'
         BCT   3,LOOP""", """
COUNT    IC    15,3(,9)
         LA    15,1(,15)
         STC   15,3(,9)
         B     4(,9)"""))
        self.assertEqual(self.fallen_back(status=3), 0)
