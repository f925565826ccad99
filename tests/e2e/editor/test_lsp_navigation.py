"""The language server's definitions, references, hover, completion, outline, folding and semantic tokens."""

import lsp_support

SOURCE = """\
         MACRO
&LABEL   ADD   &TO,&BY=1           adds to a fullword
.* The sum is left in register 0.
         GBLA  &CALLS
&CALLS   SETA  &CALLS+1
&LABEL   L     0,&TO
         AIF   ('&BY' EQ '0').DONE
         AHI   0,&BY
.DONE    ST    0,&TO
         MEND
* The program begins here.
* It adds.
PAY      CSECT
         USING PAY,15
         GBLA  &CALLS
&TO      SETC  'TOTAL'
FIRST    ADD   TOTAL,BY=STEP
         AGO   .DONE
         MVC   TOTAL,=C'TOTAL'     never assembled, nor is TOTAL here
.DONE    LA    R3,L'total(R3)
         GETMAIN R,LV=8
         BNE   FIRST
TOTAL    DC    F'&CALLS'
PRICE    DC    PL3'12.50'
STEP     EQU   5
R        EQU   8
         YREGS
         COPY  RECORD
         END
"""

RECORD = """\
* One employee.
RECORD   DSECT
NAME     DS    CL20
WAGE     DS    CL(STEP)
"""


class TestCase(lsp_support.TestCase):
    def setUp(self):
        super().setUp()
        self.write("RECORD.cpy", RECORD)
        self.open("a.asm", SOURCE)


class Navigation(TestCase):
    def definition(self, marked, name="a.asm"):
        location = self.ask("definition", name, marked)
        return location and self.place(location)

    def references(self, marked, name="a.asm", declaration=True):
        found = self.ask("references", name, marked, context={"includeDeclaration": declaration})
        return [self.place(each) for each in found]

    def lines(self, marked, **keywords):
        return [line for _, line, _ in self.references(marked, **keywords)]

    def test_each_kind_of_name_leads_to_its_definition(self):
        for marked, place in {
            "ADD   TO|TAL": ("a.asm", 23, "TOTAL"), "L'total|(": ("a.asm", 23, "TOTAL"),
            "BNE   |FIRST": ("a.asm", 17, "FIRST"),
            "0,|&TO": ("a.asm", 2, "&TO"), "F'&|CALLS": ("a.asm", 4, "&CALLS"), "|BY=STEP": ("a.asm", 2, "&BY"),
            ").|DONE": ("a.asm", 9, ".DONE"), "AGO   |.DONE": ("a.asm", 20, ".DONE"),
            "FIRST    |ADD": ("a.asm", 2, "ADD"),
            "COPY  |RECORD": ("RECORD.cpy", 1, ""), "nor is |TOTAL": None, "GETMAIN |R": None, "|MVC": None,
        }.items():
            with self.subTest(marked):
                self.assertEqual(self.definition(marked), place)

    def test_a_built_in_macro_opens_as_a_file(self):
        name, line, text = self.definition("|GETMAIN")
        self.assertTrue(name.startswith(str(self.cache)) and name.endswith("/GETMAIN.mac"), name)
        self.assertEqual(text, "GETMAIN")
        self.assertIn("LV=", self.text(name).split("\n")[line - 1])
        self.assertEqual(self.definition("|LV=8")[::2], (name, "&LV"))

    def test_a_macro_that_is_never_called_is_found_too(self):
        self.write("INNER.mac", " MACRO\n INNER &KEY=\n MEND\n")
        self.open("OUTER.mac", " MACRO\n OUTER\n INNER KEY=1\n MEND\n")
        self.assertEqual(self.definition("|INNER", "OUTER.mac"), ("INNER.mac", 2, "INNER"))
        self.assertEqual(self.definition("|KEY", "OUTER.mac"), ("INNER.mac", 2, "&KEY"))

    def test_a_name_that_a_macro_puts_together_leads_to_the_call(self):
        self.open("b.asm", " MACRO\n FIELD &N\n&N.LEN EQU 4\n&N DS F\n MEND\n FIELD SUM\n DC A(SUM,SUMLEN)\n END\n")
        self.assertEqual(self.definition("|SUMLEN", "b.asm"), ("b.asm", 6, "FIELD"))
        self.assertEqual(self.definition("A(|SUM", "b.asm"), ("b.asm", 6, "SUM"))

    def test_references_cover_what_is_not_assembled_but_no_string_or_remark(self):
        self.assertEqual(self.lines("|TOTAL    DC"), [17, 19, 20, 23])
        self.assertEqual(self.lines("|TOTAL    DC", declaration=False), [17, 19, 20])
        self.assertEqual(self.lines("FIRST    |ADD"), [2, 17])
        self.assertEqual(self.lines("COPY  |RECORD"), [28])

    def test_variable_and_sequence_symbols_keep_to_their_scopes(self):
        self.assertEqual(self.lines("0,|&TO"), [2, 6, 9])
        self.assertEqual(self.lines("|&TO      SETC"), [16])
        self.assertEqual(self.lines("F'|&CALLS"), [4, 5, 5, 15, 23])
        self.assertEqual(self.lines("|&BY=1"), [2, 7, 8, 17])
        self.assertEqual(self.lines("AGO   |.DONE"), [18, 20])

    def test_the_letters_of_constants_and_operators_are_no_symbols(self):
        self.open("b.asm", "F EQU 1\nEQ EQU F\n DC F'1',(F)F'2',A(F),CL(F)'F'\n L 1,=F'3'+F\n AIF (F EQ F).A\n.A END\n")
        self.assertEqual(self.lines("|F EQU", name="b.asm"), [1, 2, 3, 3, 3, 4, 5, 5])
        self.assertEqual(self.lines("|EQ EQU", name="b.asm"), [2])

    def test_a_member_is_seen_through_the_programs_that_are_open(self):
        self.open("b.asm", "STEP EQU 1\n COPY RECORD\n DC A(L'NAME)\n END\n")
        self.open("RECORD.cpy")
        self.replace("a.asm", "PL3'12.50'", "A(L'NAME)")
        self.diagnostics("a.asm")
        self.assertEqual(self.definition("(|STEP", "RECORD.cpy"), ("a.asm", 25, "STEP"))
        self.assertCountEqual(self.references("|NAME", "RECORD.cpy"),
                              [("a.asm", 24, "NAME"), ("b.asm", 3, "NAME"), ("RECORD.cpy", 3, "NAME")])

    def test_the_users_of_a_macro_or_a_member_are_found_in_programs_that_are_not_open(self):
        self.write("b.asm", " OWN\n COPY RECORD\n END\n")
        self.write("c.asm", " MACRO\n OWN\n MEND\n OWN\n END\n")
        self.open("OWN.mac", " MACRO\n OWN\n MEND\n")
        self.assertEqual(self.references("|OWN", "OWN.mac"), [("OWN.mac", 2, "OWN"), ("b.asm", 1, "OWN")])
        self.assertEqual(self.references("COPY  |RECORD"), [("a.asm", 28, "RECORD"), ("b.asm", 2, "RECORD")])

    def test_programs_of_one_file_share_no_names(self):
        self.open("b.asm", "A CSECT\nX DC A(X)\n END\nB CSECT\nX DC Y(X)\n END\n")
        self.assertEqual(self.lines("Y(|X", name="b.asm"), [5, 5])

    def test_highlights_tell_what_is_set_from_what_is_read(self):
        self.assertEqual([each["kind"] for each in self.ask("documentHighlight", "a.asm", "F'|&CALLS")],
                         [3, 3, 2, 3, 2])


class Hover(TestCase):
    def hover(self, marked, name="a.asm"):
        return self.ask("hover", name, marked)["contents"]["value"]

    def test_a_symbol_shows_its_value_type_and_length(self):
        self.open("RECORD.cpy")
        self.assertIn("address X'000014' in RECORD, type C (character), length 5", self.hover("|WAGE", "RECORD.cpy"))
        self.assertIn("type P (packed decimal), length 3, scale 2", self.hover("|PRICE"))
        self.assertIn("value 5 (X'5')", self.hover("BY=|STEP"))
        self.assertIn("STEP     EQU   5", self.hover("BY=|STEP"))

    def test_an_instruction_shows_its_operands_and_object_code(self):
        self.assertRegex(self.hover("|LA    R3"), r"(?s)LA R1,D2\(X2,B2\).*00000C 41330004")
        self.assertRegex(self.hover("|BNE"), r"(?s)BNE D2\(X2,B2\).*a form of BC.* 4770F000")
        self.assertRegex(self.hover("|DC    PL3"), " 01250C")

    def test_operands_are_named_as_in_the_principles_of_operation(self):
        for text in ("MVI D1(B1),I2", "AP D1(L1,B1),D2(L2,B2)", "LM R1,R3,D2(B2)", "ICM R1,M3,D2(B2)", "BRC M1,RI2",
                     "CRJ R1,R2,M3,RI4", "CIB R1,I2,M3,D4(B4)", "STCK D2(B2)", "MVC D1(L,B1),D2(B2)",
                     "RISBG R1,R2,I3,I4[,I5]", "TP D1(L1,B1)", "BRXH R1,R3,RI2",
                     "LMD R1,R3,D2(B2),D4(B4)", "PLO R1,D2(B2),R3,D4(B4)", "MVCOS D1(B1),D2(B2),R3"):
            self.open("b.asm", f" {text.split()[0]}\n")
            self.assertIn(f"\n{text}\n", self.hover(" |", "b.asm"))

    def test_a_macro_shows_its_prototype_its_comment_and_its_expansion(self):
        hover = self.hover("FIRST    |ADD")
        self.assertIn("&LABEL   ADD   &TO,&BY=1           adds to a fullword\n.* The sum is left in register 0.\n",
                      hover)
        self.assertRegex(hover,
                         r"000000 5800F0.. +FIRST    L     0,TOTAL\n000004 A70A0005 +AHI   0,STEP\n000008 5000F0")

    def test_a_model_statement_shows_what_it_has_generated(self):
        self.assertRegex(self.hover("|AHI"), "A70A0005 +AHI   0,STEP")

    def test_a_long_expansion_is_cut_short(self):
        self.open("b.asm", " MACRO\n M\n.A DC X'00'\n&I SETA &I+1\n AIF (&I LT 150).A\n MEND\n M 1\n END\n")
        self.assertIn("(50 more statements)", self.hover("|M 1", "b.asm"))

    def test_a_variable_symbol_shows_its_kind(self):
        self.assertIn("global SETA symbol", self.hover("F'|&CALLS"))
        self.assertIn("keyword parameter of ADD", self.hover("|BY=STEP"))


class Completion(TestCase):
    def completions(self, marked, before=".DONE    LA"):
        """Types a line in front of another, and returns the texts that are offered for the marked position."""
        self.open("a.asm", SOURCE)
        self.replace("a.asm", before, marked.replace("|", "") + "\n" + before)
        items = self.ask("completion", "a.asm", marked + "\n" + before)["items"]
        self.details = {item["label"]: item.get("detail") for item in items}
        self.replaced = {lsp_support.text_in(self.text("a.asm"), item["textEdit"]["range"]) for item in items}
        return {item["textEdit"]["newText"] for item in items}

    def test_operations_are_instructions_directives_and_macros(self):
        self.assertLessEqual({"AD", "ADD", "ADATA", "ADR"}, self.completions(" AD|"))
        self.assertEqual(self.details["ADR"], "R1,R2")
        self.assertLessEqual({"JNE", "LOCRNZ", "AIF", "GETMAIN", "USING"}, self.completions("HERE |"))
        self.assertEqual(self.completions(" freem|"), {"freemain"})

    def test_operands_are_symbols_keywords_and_members(self):
        self.assertEqual(self.completions(" L 1,P|"), {"PAY", "PRICE"})
        self.assertEqual(self.completions(" L 1,W|"), {"WAGE"})
        self.assertEqual(self.completions(" ADD TOTAL,B|"), {"BY="})
        self.assertIn("RECORD", self.completions(" COPY RE|"))
        self.assertEqual(self.completions(f"{' ADD TOTAL,':71}X\n{'':15}B|"), {"BY="})

    def test_variable_and_sequence_symbols_are_those_of_the_scope(self):
        own = {name for name in self.completions(" DC C'&|'", ".DONE    ST") if not name.startswith("&SYS")}
        self.assertEqual(own, {"&LABEL", "&TO", "&BY", "&CALLS"})
        self.assertEqual(self.completions(" DC A(&SYSN|"), {"&SYSNDX", "&SYSNEST"})
        self.assertEqual(self.replaced, {"&SYSN"})
        self.assertEqual(self.completions(" AIF (1).|"), {".DONE"})

    def test_nothing_is_offered_in_free_text(self):
        for line in "* P|", " LR 1,2 P|", " DC C'P|'", "P|":
            self.assertEqual(self.completions(line), set(), line)


class Structure(TestCase):
    def test_the_outline_has_macros_and_sections_with_their_labels(self):
        outline = self.ask("documentSymbol", "a.asm")
        self.assertEqual([(each["name"], each["range"]["end"]["line"] + 1,
                           [child["name"] for child in each["children"]])
                          for each in outline],
                         [("ADD", 10, [".DONE"]), ("PAY", 28, ["FIRST", ".DONE", "TOTAL", "PRICE", "STEP", "R"])])

    def folds(self, name):
        return sorted((each["startLine"] + 1, each["endLine"] + 1, each.get("kind"))
                      for each in self.ask("foldingRange", name))

    def test_macros_comments_and_sections_fold(self):
        self.assertEqual(self.folds("a.asm"), [(2, 9, None), (11, 12, "comment"), (13, 28, "region")])

    def test_structured_macros_and_continued_statements_fold(self):
        self.open("b.asm", f" DO INF\n IF (CR,1,EQ,2)\n LR 1,2\n ENDIF\n ENDDO\n{' DC F,':71}X\n{'':15}F\n")
        self.assertEqual(self.folds("b.asm"), [(1, 4, None), (2, 3, None), (6, 7, None)])

    def tokens(self, name, method="full", **params):
        numbers = self.ask("semanticTokens/" + method, name, **params)["data"]
        types = self.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
        tokens, line, start = [], 0, 0
        for at in range(0, len(numbers), 5):
            down, right, length, kind, _ = numbers[at:at + 5]
            line, start = line + down, right if down else start + right
            span = {"start": {"line": line, "character": start}, "end": {"line": line, "character": start + length}}
            tokens.append((lsp_support.text_in(self.text(name), span), types[kind]))
        return tokens

    def test_each_word_has_the_token_of_its_meaning(self):
        span = {"start": {"line": 16, "character": 0}, "end": {"line": 18, "character": 1}}
        self.assertEqual(self.tokens("a.asm", "range", range=span), [
            ("FIRST", "property"), ("ADD", "macro"), ("TOTAL", "property"), ("BY", "parameter"), ("STEP", "enumMember"),
            ("AGO", "keyword"), (".DONE", "label"), ("MVC", "function"), ("TOTAL", "property"), ("C", "type"),
            ("'TOTAL'", "string"), ("never assembled, nor is TOTAL here", "comment")])

    def test_tokens_follow_continuations_and_count_utf16_units(self):
        first = " DC C'😀&A" + "." * 62
        self.open("b.asm", f"{first}X00000010\n{'':15}END',\t😀 remark\n CSECT remark\n")
        self.assertEqual(self.tokens("b.asm"), [
            ("DC", "keyword"), ("C", "type"), ("'😀", "string"), ("&A", "variable"), ("." * 62, "string"),
            ("X", "operator"),
            ("00000010", "comment"), ("END'", "string"), ("😀 remark", "comment"), ("CSECT", "keyword"),
            ("remark", "comment")])
