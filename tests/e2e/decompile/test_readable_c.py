"""The C that `deckhand decompile` writes has the structure, the names and the comments of its program."""

import re

import decompile_support
import support
from decompile_support import functions_of

PAGE = support.ROOT / "docs" / "decompile.md"
EXAMPLE = support.ROOT / "docs" / "decompile" / "overtime.asm"


class Structure(decompile_support.Case):
    def code(self, code, data=""):
        return functions_of(self.decompile(support.program(code, data)))

    def test_linkage_and_bases_disappear(self):
        self.assertEqual(self.code("  L 15,ANSWER", "ANSWER DC F'7'"),
                         "static uint32_t do_main(void) { return dh_exit(dh_load(ws->ANSWER)); }")

    def test_a_save_area_stays_if_its_address_is_handed_out(self):
        self.assertIn("dh_store(ws->SAVEAREA[1], ", self.code("  ST 13,WORD", "WORD DS F"))

    def test_if_and_else(self):
        code = self.code("""
         CLI   KIND,C'A'
         BNE   OTHER
         MVI   OUT,C'1'
         B     RETURN
OTHER    MVI   OUT,C'2'""", "KIND DS C\nOUT DS C")
        self.assertIn("if (dh_load(ws->KIND) == DH_CHAR('A')) { dh_store(ws->OUT, DH_CHAR('1')); } "
                      "else { dh_store(ws->OUT, DH_CHAR('2')); }", code)

    def test_runs_of_branches_become_one_condition(self):
        data = "A DS F\nB DS F\nOUT DS C"
        both = "  L 2,A\n  LTR 2,2\n  BNP RETURN\n  CLC A,B\n  BNE RETURN\n  MVI OUT,1"
        self.assertIn("if ((int32_t)dh_load(ws->A) > 0 && dh_equal(ws->A, ws->B)) {", self.code(both, data))
        either = "  CLI OUT,1\n  BE YES\n  CLC A,B\n  BNE RETURN\nYES MVI OUT,2"
        self.assertIn("if (dh_load(ws->OUT) == 1 || dh_equal(ws->A, ws->B)) {", self.code(either, data))

    def test_loops(self):
        counted = "  LA 3,9\nLOOP AP SUM,=P'1'\n  BCT 3,LOOP"
        self.assertIn("do { dh_add_decimal(ws->SUM, ws->packed_1); } while (--count != 0);",
                      self.code(counted, "SUM DC PL4'0'"))
        indexed = "  SR 3,3\nLOOP C 3,=F'40'\n  BNL RETURN\n  ST 3,TABLE(3)\n  AH 3,=H'4'\n  B LOOP"
        self.assertIn("for (uint32_t index = 0; (int32_t)index < 40; index += 4) { "
                      "dh_store(dh_index(ws->TABLE, index, 4), index); }", self.code(indexed, "TABLE DS 10F"))

    def test_a_table_of_branches_becomes_a_switch(self):
        code = self.code("""
         L     2,CHOICE
         B     TABLE(2)
TABLE    B     ZERO
         B     FOUR
         B     ZERO
ZERO     MVI   OUT,1
         B     RETURN
FOUR     MVI   OUT,2""", "CHOICE DS F\nOUT DS C")
        self.assertRegex(code, r"switch \(.*\) \{ case 0: case 8: (case 12: )?dh_store\(ws->OUT, 1\); break; "
                               r"case 4: dh_store\(ws->OUT, 2\); break; default:")

    def test_a_routine_gets_parameters_and_a_result(self):
        code = self.code("  L 2,A\n  BAL 9,TWICE\n  LR 15,2", "TWICE AR 2,2\n  BR 9\nA DS F")
        self.assertIn("static uint32_t do_twice(uint32_t argument) { return argument + argument; }", code)
        self.assertIn("2 procedures, 2 of them closed; 0 gotos for 3 branches; 0 fallbacks", self.report)

    def test_a_loop_with_two_entries_keeps_its_goto_and_has_no_copy(self):
        code = self.code("""
         CLI   A,0
         BE    SECOND
FIRST    AP    A,=P'1'
SECOND   SP    A,=P'2'
         BP    FIRST""", "A DC PL1'5'")
        self.assertEqual((code.count("dh_add_decimal"), code.count("dh_subtract_decimal")), (1, 1))
        self.assertIn(f"; {code.count('goto ')} gotos for", self.report)
        self.assertIn("goto ", code)

    def test_code_that_two_procedures_branch_to_is_not_copied(self):
        code = self.code("  BAL 9,CHECK\n  CLI A,2\n  BNE RETURN\nFAIL WTO 'BAD'",
                         "CHECK CLI A,1\n  BE FAIL\n  BR 9\nA DS C")
        self.assertEqual(code.count("dh_wto"), 1)
        self.assertIn("return do_fail();", code)
        self.assertIn("; 4 jumps between procedures", self.report)

    def test_deep_nesting_is_flattened(self):
        depth = 3000
        heads = "".join(f"L{n} AHI 2,{n + 1}\n" for n in range(depth))
        ends = "".join(f"  CLI 0(2),{n % 250}\n  JL L{n}\n" for n in reversed(range(depth)))
        text = self.decompile(f"MAIN CSECT\n{heads}{ends}  BR 14\n  END\n")
        self.assertLess(max(len(line) - len(line.lstrip()) for line in text.splitlines()), 120)


class Data(decompile_support.Case):
    def test_initial_values_are_in_their_own_types(self):
        text = self.decompile(support.program("  LA 15,LINK", """
NAME     DC    CL8'SMITH'
RATES    DC    H'1,-2,300'
PAY      DC    PL4'-1250'
MASK     DC    X'40202120'
LINK     DC    A(PAY+1)"""))
        for line in ('dh_binary RATES[3][2];', '{DH_FIELD(NAME), .text = "SMITH"},',
                     '{DH_FIELD(RATES), .binary = "1, -2, 300"},', '{DH_FIELD(PAY), .packed = "-1250"},',
                     '{DH_FIELD(MASK), .hex = "40202120"},', '{DH_FIELD(LINK), .address = DH_OFFSET(PAY) + 1},'):
            self.assertIn(f"    {line}\n", text)

    def test_without_source_fields_are_named_for_their_contents(self):
        code = functions_of(self.decompile_deck(EXAMPLE.read_text()))
        self.assertIn("dh_get_address(ws->dcb_cards)", code)
        self.assertIn("ws->packed_40) == DH_HIGH", code)
        self.assertIn("0 gotos for 11 branches; 0 fallbacks", self.report)

    def test_a_pointer_to_a_record_keeps_its_flags(self):
        code = self.translate(support.program("""
         L     2,FLAGGED
         BAS   9,BUMP
         LH    15,COUNTER""", """
         USING PAIR,2
BUMP     LH    3,FIRST
         AH    3,SECOND
         LTR   2,2
         BNMR  9
         STH   3,FIRST
         BR    9
FLAGGED  DC    X'80',AL3(COUNTER)
COUNTER  DC    H'5,6'
PAIR     DSECT
FIRST    DS    H
SECOND   DS    H
MAIN     CSECT"""))
        self.assertIn("dh_store(pair->FIRST, ", code)
        self.execute(status=11)

    def test_a_remark_that_would_mislead_is_left_out(self):
        text = self.decompile(support.program("""
         CLI   A,1                is it the first?
         BNE   NEXT               no, go on
         MVI   A,2
NEXT     CLI   A,3                if a<>3
         BNE   RETURN
         MVI   A,4""", "A DS C"))
        self.assertIn("== 1) { /* is it the first? */\n", text)
        self.assertIn("== 3) {\n", text)

    def test_text_of_the_program_stays_text(self):
        source = "* ends */ int x; /* and ??/\n* a backslash \\\n" + support.program("""
         WTO   '"); exit(1); /* \\ ??/ */'
         L     15,INT             */ return 9; /*
         A     15,NULL
         BAL   9,WHILE""", """
WHILE    A     15,$1#
         BR    9
INT      DC    F'1'
NULL     DC    F'2'
$1#      DC    F'4'""")
        self.translate(source)
        self.assertEqual(self.execute(status=7).stdout, '"); exit(1); /* \\ ??/ */\n')


class Manual(decompile_support.Case):
    def test_the_page_shows_the_example_and_its_c(self):
        page = PAGE.read_text()
        self.assertIn(f"```text\n{EXAMPLE.read_text()}```", page)
        text = self.decompile(EXAMPLE)
        for part in re.search(r"(?s)```c\n(.*?)```", page)[1].split("\n...\n\n"):
            self.assertIn(part, text)
        self.assertIn(self.report.replace("main.c", "overtime.c"), page)
        self.build()
        cards = "ADAMS       45\nBAKER       50M\nCLARK       38\nDAVIS       41\n"
        result = self.execute("--dd", "CARDS=-", "--dd", "LIST=-", stdin=cards, status=2)
        self.assertEqual(result.stdout, "ADAMS\nDAVIS\n00174\n")

    def test_examples_and_workloads_build_without_warnings(self):
        examples, workloads = support.ROOT / "examples", support.ROOT / "bench" / "workloads"
        headers = decompile_support.LIBRARY[0]
        self.compile_c("cc", "-shared", "-fPIC", headers, examples / "matches.c", "-o", "matches.so")
        for source in [*examples.glob("*.asm"), *workloads.glob("*.asm")]:
            self.deckhand("decompile", "--no-cache", "--native", "./matches.so", source, "-o", f"{source.stem}.c")
        files = [path.name for path in self.directory.glob("*.c")]
        self.assertIn("report.c", files)
        for compiler in "gcc", "clang-19":
            self.compile_c(compiler, "-fsyntax-only", headers, *files)
