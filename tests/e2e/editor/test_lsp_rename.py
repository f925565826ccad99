"""The language server renames within the columns of a card, and refuses what would change a program."""

import lsp_support
import support

REQUEST_FAILED = -32803


def card(text, mark=" ", number=""):
    return f"{text:71}{mark}{number}".rstrip() + "\n"


class TestCase(lsp_support.TestCase):
    def renamed(self, source, marked, new_name, name="a.asm"):
        self.open(name, source)
        return self.after(self.ask("rename", name, marked, newName=new_name))

    def check(self, source, marked, new_name, expected):
        self.assertEqual(self.renamed(source, marked, new_name), {"a.asm": expected})

    def refusal(self, source, marked, new_name):
        self.open("a.asm", source)
        answer = self.client.answer(self.client.begin("textDocument/rename",
                                                      self.about("a.asm", marked, newName=new_name)))
        self.assertEqual(answer.get("error", {}).get("code"), REQUEST_FAILED, answer)
        return answer["error"]["message"]


class Layout(TestCase):
    def test_other_fields_remarks_and_sequence_numbers_keep_their_columns(self):
        def source(name):
            return (card(f"{name:8} DC    {f'A({name})':20}{'the SUM, é'}", number="00000010")
                    + card(f"         DC    {f'A({name}+1,{name})':30}C'SUM'") + " END\n")
        self.check(source("SUM"), "|SUM", "TOTAL", source("TOTAL"))
        self.check(source("SUM"), "|SUM", "S", source("S"))

    def test_a_long_label_pushes_the_fields_only_as_far_as_it_must(self):
        self.check("A        DC    F'1'     one\n END\n", "|A", "ALONGNAME1", "ALONGNAME1 DC  F'1'     one\n END\n")

    def test_operands_that_pass_column_71_are_continued(self):
        filler = "0," * 25
        short = card(f"         DC    A({filler}SUM)", number="00000010") + "SUM EQU 1\n END\n"
        long = (card(f"         DC    A({filler}SUBT", "X", "00000010") + card(" " * 15 + "OTAL)")
                + "SUBTOTAL EQU 1\n END\n")
        self.check(short, "|SUM EQU", "SUBTOTAL", long)
        self.check(long, "|OTAL)", "SUM", short.replace("SUM EQU", "SUM      EQU"))
        self.check(short.replace("\n", "\r\n"), "|SUM EQU", "SUBTOTAL", long.replace("\n", "\r\n"))

    def test_a_string_that_is_continued_moves_with_the_text(self):
        def source(name):
            text = f"{name:8} DC    A({name}),C'" + "AB " * 30 + "'"
            return card(text[:71], "*") + card(" " * 15 + text[71:]) + " END\n"
        self.check(source("SUM"), "|SUM", "TOTAL", source("TOTAL"))
        self.check(source("SUM"), "|SUM", "S", source("S"))

    def test_operands_on_lines_of_their_own_stay_there(self):
        def source(name):
            return (card(f"{name:8} DC    {f'A({name}),':20}first", "+") + card(f"{'':15}{f'A({name})':20}second")
                    + " END\n")
        self.check(source("SUM"), "|SUM", "TOTAL", source("TOTAL"))

    def test_a_remark_without_room_goes_to_a_continuation_line(self):
        remark = "r" * 49
        self.check(f"A        DC    A(A)   {remark}\n END\n", "|A", "LONGER",
                   card("LONGER   DC    A(LONGER)", "X") + f"{'':22}{remark}\n END\n")

    def test_a_remark_between_operands_needs_room(self):
        source = card("A        DC    A(A), " + "r" * 50, "X") + f"{'':15}F'1'\n END\n"
        self.assertIn("line 1 of a.asm has no room", self.refusal(source, "|A", "LONGER"))

    def test_the_columns_of_ictl_count(self):
        self.check("         ICTL  1,41,5\nA DC A(" + "0," * 16 + "A)\n END\n", "|A DC", "ABC",
                   "         ICTL  1,41,5\nABC DC A(" + "0," * 16 + "X\n    ABC)\n END\n")


class Meanings(TestCase):
    MACRO = """\
 MACRO
 CLEAR &FIELD,&FILL=0
 AIF ('&FILL' EQ '0').DONE
 MVI &FIELD.+1,&FILL
.DONE MEND
"""
    SOURCE = MACRO + support.program("&FIELD SETA 1\n CLEAR AREA,FILL=1\n AGO .DONE\n L 1,AREA\n.DONE ANOP",
                                     "AREA DS F")

    def test_each_kind_of_name_is_renamed_within_its_scope(self):
        for marked, new_name, expected in (
                ("\n|AREA DS", "SPOT",
                 self.SOURCE.replace(" AREA", " SPOT").replace(",AREA", ",SPOT").replace("\nAREA", "\nSPOT")),
                ("MVI |&FIELD", "&PLACE", self.SOURCE.replace("&FIELD", "&PLACE", 2)),
                ("|FILL=1", "BYTE", self.SOURCE.replace("FILL", "BYTE")),
                ("|.DONE MEND", ".EXIT", self.SOURCE.replace(".DONE", ".EXIT", 2)),
                ("|CLEAR AREA", "ERASE", self.SOURCE.replace("CLEAR", "ERASE"))):
            with self.subTest(marked):
                self.check(self.SOURCE, marked, new_name, expected)

    def test_the_range_to_rename_leaves_out_the_ampersand(self):
        self.open("a.asm", self.SOURCE)
        span = self.ask("prepareRename", "a.asm", "MVI |&FIELD")["range"]
        self.assertEqual(lsp_support.text_in(self.SOURCE, span), "FIELD")

    def test_a_macros_option_is_told_from_a_symbol_of_its_name(self):
        source = support.program(" GETMAIN R,LV=8\n LA 1,R", "R EQU 3")
        self.check(source, "|R EQU", "Q", source.replace("1,R\n", "1,Q\n").replace("R EQU", "Q EQU"))

    def test_a_dcb_is_told_from_its_ddname_and_from_an_option_of_open(self):
        def source(name):
            return support.program(f" OPEN ({name},(INPUT))\n AGO .A\n CALL X,({name},{name})\n.A CLOSE {name}",
                                   f"{name} DCB DDNAME=INPUT,DSORG=PS,MACRF=GM")
        self.check(source("INPUT"), "|INPUT DCB", "CARDS", source("CARDS"))

    def test_an_operand_that_a_macro_keeps_for_later_is_a_symbol(self):
        source = " COPY ASMMSP\n" + support.program(" DO UNTIL=(CLI,DONE,EQ,1)\n ENDDO", "DONE DS X")
        self.check(source, "|DONE DS", "OVER", source.replace("DONE", "OVER"))

    def test_the_options_within_a_librarys_macro_are_no_symbols(self):
        source = support.program(" WTO TEXT=L", "L DC H'0'")
        self.check(source, "|L DC", "M", source.replace("=L", "=M").replace("L DC", "M DC"))

    def test_a_source_with_errors_can_be_renamed_in(self):
        self.check("SUM DC A(SUM\n LR 17,SUM\n END\n", "|SUM", "ALL", "ALL DC A(ALL\n LR 17,ALL\n END\n")

    def test_a_members_name_changes_in_every_program_that_copies_it(self):
        files = {"RECORD.cpy": "WAGE DS F\n", "MORE.cpy": " DC A(WAGE)\n", "a.asm": " COPY RECORD\n DC A(WAGE)\n END\n",
                 "b.asm": " COPY RECORD\n COPY MORE\n END\n", "c.asm": "WAGE DS H\n COPY MORE\n END\n"}
        for name, text in (files | {"unrelated.asm": "WAGE DS F\n END\n"}).items():
            self.write(name, text)
        expected = {name: text.replace("WAGE", "RATE") for name, text in files.items() if name != "b.asm"}
        self.assertEqual(self.renamed(None, "|WAGE", "RATE", "RECORD.cpy"), expected)
        self.assertEqual(self.renamed(None, "|WAGE", "RATE"), expected)
        self.write("b.asm", " COPY RECORD\nRATE DS F\n END\n")
        self.assertIn("b.asm has a symbol RATE already", self.refusal(None, "|WAGE", "RATE"))


class Refusals(TestCase):
    def test_what_cannot_be_done_rightly_is_refused_with_the_reason(self):
        self.write("OWN.mac", " MACRO\n OWN\n MEND\n")
        self.write("PART.cpy", "")
        spelling = " MACRO\n&L NAMED\n&L DC C'&L'\n&L.END EQU *\n MEND\n"
        for source, marked, new_name, reason in (
                ("A DS F\n", "|A", "1A", "a name is a letter"),
                ("A DS F\nB DS F\n", "|A", "b", "has a symbol B already"),
                ("A DS F\n DC A(B)\n", "|A", "B", "object code"),
                (" DC A(B)\n", "|B", "C", "nothing defines"),
                ("A CSECT\n", "|A", "B", "external name"),
                (" ENTRY A\nA DS F\n", "|A DS", "B", "external name"),
                (" LR 1,2\n", "|LR", "B", "not a name that the source defines"),
                (" DC C'&SYSDATE'\n", "|&SYSDATE", "B", "not a name that the source defines"),
                (" YREGS\n LR R1,2\n", "|R1", "B", "put together"),
                (" OWN\n", "|OWN", "B", "name of its file"),
                (" COPY PART\n", "|PART", "B", "name of its file"),
                (" MACRO\n M\n MEND\n LR 1,2\n", " |M\n", "LR", "operation LR"),
                (spelling + "A NAMED\n", "|A NAMED", "B", "object code"),
                (spelling + "A NAMED\n DC A(AEND)\n", "|AEND)", "B", "put together"),
                ("&N SETC 'A'\nA DC A(&N)\n", "|A DC", "B", "A is not defined"),
                ("&A SETA 1\n&B SETA 2\n", "|&A", "B", "variable symbol B already"),
                (" LR 1,2 remark\n", "|remark", "B", "no name here")):
            with self.subTest(source=source):
                self.assertIn(reason, self.refusal(source + " END\n", marked, new_name))
