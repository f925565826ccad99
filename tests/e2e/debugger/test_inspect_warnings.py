"""The warnings of `deckhand inspect`. A remark such as `<unset_register` marks each line that must get one."""

import json
import re

import support

SUBROUTINE = """\
SUB      CSECT
{}
         END
"""


class WarningCase(support.TestCase):
    def warnings(self, name):
        return json.loads(self.deckhand("inspect", "--json", name).stdout)["warnings"]

    def check_source(self, source):
        """Check that just the marked lines get warnings, and return their messages."""
        self.write("main.asm", source)
        expected = [(number, kind) for number, line in enumerate(source.splitlines(), 1)
                    for kind in re.findall(r" <(\w+)", line)]
        found = self.warnings("main.asm")
        self.assertEqual([(warning["line"], warning["kind"]) for warning in found], expected, found)
        return [warning["message"] for warning in found]

    def check(self, code, data="WORD     DS    F"):
        return self.check_source(support.program(code, data))

    def check_routine(self, code):
        return self.check_source(SUBROUTINE.format(code.strip("\n")))


class UnsetRegisters(WarningCase):
    def test_operands_bases_and_indexes_get_one_warning_each(self):
        messages = self.check("""
         LR    2,3 <unset_register
         AR    2,3
         L     2,0(,4) <unset_register
         L     2,WORD(5) <unset_register
         ST    6,WORD <unset_register
         XDECO 7,WORD <unset_register
""")
        self.assertEqual(messages, [f"R{r} is used before it is set" for r in range(3, 8)])

    def test_a_counter_that_is_never_cleared(self):
        self.check("""
         LA    3,10
LOOP     LA    5,1(,5) <unset_register
         BCT   3,LOOP
""")

    def test_a_use_before_the_load(self):
        self.check("""
         C     5,WORD <unset_register
         L     5,WORD
""")

    def test_the_odd_register_of_a_division(self):
        self.check("""
         SR    2,2
         D     2,WORD <unset_register
""")

    def test_idioms_that_need_no_value(self):
        self.check("""
         XR    2,2
         SRDA  2,32
         CR    4,4
         ICM   5,3,WORD
         IC    6,WORD
         AR    5,6
         SR    9,9
         MVCL  2,8
         ST    10,WORD
         L     10,WORD
         NOPR  11
""")

    def test_one_path_that_sets_the_register_is_enough(self):
        self.check("""
         LTR   1,1
         BZ    SKIP
         LA    5,1
SKIP     ST    5,WORD
""")

    def test_subroutines_pass_and_return_values(self):
        self.check("""
         LA    2,1
         BAL   14,ROUTINE
         AR    3,4 <unset_register
         B     RETURN
ROUTINE  LR    3,2
         LR    0,7 <unset_register
         BR    14
""")

    def test_the_target_of_an_execute(self):
        self.check("""
         LA    3,1
         EX    3,SCAN
         LTR   2,2
         EX    3,MOVE <unset_register
""", "WORD     DS    F\nSCAN     TRT   WORD(0),WORD\nMOVE     MVC   WORD(0),0(8)")

    def test_an_exit_has_what_the_program_sets_anywhere(self):
        self.check("""
         OPEN  (IN,INPUT)
         SR    5,5
READ     GET   IN,WORD
         B     READ
EOF      AR    5,6 <unset_register
""", "WORD     DS    F\nIN       DCB   DDNAME=IN,DSORG=PS,MACRF=GM,EODAD=EOF")

    def test_r12_may_be_the_anchor_of_the_caller(self):
        self.check_routine("""
         STM   14,12,12(13)
         LR    11,15
         L     2,8(,12)
         LM    14,12,12(13)
         BR    14
""")


class Bases(WarningCase):
    def test_a_base_that_is_never_loaded(self):
        messages = self.check_routine("""
         USING SUB,12
         L     15,=F'4' <unloaded_base
         BR    14
""")
        self.assertEqual(messages, ["R12 is the base of a USING, but has not been loaded"])

    def test_the_base_of_a_dsect(self):
        self.check("""
         USING REC,3
         MVC   WORD,FIELD <unloaded_base
""", "WORD     DS    F\nREC      DSECT\nFIELD    DS    F")

    def test_a_base_that_points_elsewhere(self):
        messages = self.check_routine("""
         BALR  1,0
         USING SUB,1
         L     15,=F'4' <unloaded_base
         BR    14
""")
        self.assertEqual(messages, ["R1 points 2 bytes behind the address that its USING gives"])

    def test_a_base_that_is_overwritten(self):
        self.check("""
         LA    12,10
         L     2,WORD <unloaded_base
""")

    def test_r15_does_not_outlast_an_access_method(self):
        self.check_routine("""
         USING SUB,15
         LR    2,14
         PUT   (1),(0)
         L     15,=F'4' <unloaded_base
         BR    2
""")

    def test_a_using_may_describe_each_element_of_a_table_or_low_core(self):
        self.check("""
         LA    3,TABLE+4
         USING TABLE,3
         L     2,TABLE
         SR    4,4
         USING LOW,4
         L     2,FIELD
""", "TABLE    DS    2F\nLOW      DSECT\nFIELD    DS    F")


class Returns(WarningCase):
    def ending_with(self, *lines):
        start = "STM   14,12,12(13)", "LR    12,15", "USING SUB,12", "LA    2,1", "LA    3,1", "LA    4,1"
        chain = "ST    13,SAVE+4", "LA    13,SAVE", "SVC   11"
        code = "".join(f"         {line}\n" for line in start + chain + lines)
        return self.check_routine(code + "SAVE     DS    18F")

    def test_the_usual_endings(self):
        self.ending_with("L     13,4(,13)", "RETURN (14,12),RC=0")
        self.ending_with("L     13,SAVE+4", "L     14,12(,13)", "LM    2,12,28(13)", "BR    14")
        self.ending_with("L     5,4(,13)", "LR    13,5", "LM    14,12,12(13)", "BR    14")

    def test_a_reload_that_is_missing_short_or_misplaced(self):
        for reload, names in (("NOPR  0", "R2 to R4 and R12"), ("LM    14,3,12(13)", "R4 and R12"),
                              ("LM    2,12,12(13)", "R2 to R12")):
            with self.subTest(reload):
                messages = self.ending_with("L     13,4(,13)", reload, "BR    14 <unrestored_register")
                self.assertEqual(messages, [f"the routine returns without restoring {names}"])

    def test_a_save_area_that_is_not_unchained(self):
        self.assertIn("R13", self.ending_with("LM    14,12,12(13)", "BR    14 <unrestored_register")[0])

    def test_the_end_behind_an_exit(self):
        source = support.program("""
         LA    5,1
READ     GET   IN,SAVEAREA
         B     READ
EOF      CLOSE IN
""", "IN       DCB   DDNAME=IN,DSORG=PS,MACRF=GM,EODAD=EOF")
        self.check_source(source)
        shortened = source.replace("LM    0,12,", "LM    0,4,")
        self.check_source(shortened.replace("BR    14", "BR    14 <unrestored_register"))

    def test_a_subroutine_must_save_registers_and_a_main_program_need_not(self):
        self.check_routine("         LA    5,1\n         BR    14 <unrestored_register")
        self.check_routine("         LA    5,1\n         SVC   11\n         BR    14")

    def test_another_section_is_a_subroutine(self):
        self.check("         CALL  OTHER", """
OTHER    CSECT
         LA    5,1
         BR    14 <unrestored_register
""")

    def test_other_ways_to_keep_a_register(self):
        self.check_routine("         LR    0,5\n         LA    5,1\n         LR    5,0\n         BR    14")
        self.check_routine("         ST    5,0(,1)\n         LA    5,1\n         L     5,0(,1)\n         BR    14")
        self.check_routine("         BAKR  14,0\n         LA    5,1\n         PR")

    def test_a_call_that_overwrites_the_return_address(self):
        messages = self.check("""
         BAL   14,CARELESS
         BAL   14,CAREFUL
         B     RETURN
CARELESS BAL   14,INNER
         BR    14 <unrestored_register
CAREFUL  ST    14,WORD
         BAL   14,INNER
         L     14,WORD
         BR    14
INNER    LA    5,1
         BR    14
""")
        self.assertEqual(messages, ["the routine returns without restoring R14, which a call has changed"])


class Stores(WarningCase):
    STORING = SUBROUTINE.format("""\
         USING SUB,15
         ST    0,0(,1)
         ST    0,WORD{}
         BR    14
WORD     DS    F""")

    def test_stores_into_literals(self):
        self.check_routine("""
         USING SUB,15
         ST    0,=F'1' <literal_store
         LA    1,=C'TEXT'
         MVI   1(1),C'A' <literal_store
         MVC   LAST(12),0(1) <literal_store
         MVC   LAST,=CL8'FETCHED'
         BR    14
         DS    0D
LAST     DS    CL8
""")

    def test_only_a_reentrant_section_must_not_be_stored_into(self):
        self.check_source(self.STORING.format(""))
        marked = self.STORING.format(" <reentrant_store")
        self.check_source(marked.replace("CSECT", "RSECT"))
        self.check_source("*PROCESS RENT\n" + marked)

    def test_decks_and_load_modules_say_so_too(self):
        self.write("plain.asm", self.STORING.format(""))
        self.write("read.asm", self.STORING.format("").replace("CSECT", "RSECT"))
        self.deckhand("asm", "read.asm", "-o", "read.obj")
        self.deckhand("link", "plain.asm", "--reus", "rent", "-o", "rent.xmi")
        for name in "read.obj", "rent.xmi":
            with self.subTest(name):
                [warning] = self.warnings(name)
                self.assertEqual((warning["kind"], warning["offset"], warning["target"]["offset"]),
                                 ("reentrant_store", 4, 12))


class Reports(WarningCase):
    def test_a_deck_in_text_and_in_json(self):
        self.write("sub.asm", SUBROUTINE.format("         LR    15,5\n         BR    14"))
        self.deckhand("asm", "sub.asm", "-o", "sub.obj")
        self.assertIn("\nWarnings\n  SUB+000000: LR 15,5: R5 is used before it is set\n",
                      self.deckhand("inspect", "sub.obj").stdout)
        self.assertEqual(self.warnings("sub.obj"), [
            {"place": "SUB+000000", "offset": 0, "instruction": "LR 15,5", "sure": True, "kind": "unset_register",
             "message": "R5 is used before it is set", "registers": [5], "target": None}])

    def test_our_own_programs_get_none(self):
        sources = [*(support.ROOT / "examples").glob("*.asm"), *(support.ROOT / "bench" / "workloads").glob("*.asm")]
        self.assertGreater(len(sources), 10)
        for source in sources:
            with self.subTest(source.name):
                self.assertEqual(self.warnings(str(source)), [])
