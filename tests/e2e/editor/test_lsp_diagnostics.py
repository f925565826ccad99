"""The language server's diagnostics for programs, members and jobs, and its quick fixes."""

import lsp_support
import support
from lsp_support import ERROR, WARNING

CLEAR = """\
         MACRO
         CLEAR &FIELD,&FILL=0
         AIF   ('&FILL' EQ '0').ZEROS
         MVI   &FIELD,&FILL
.ZEROS   XC    &FIELD,&FIELD
         MEND
"""


class Programs(lsp_support.TestCase):
    def test_faults_come_and_go_as_one_types(self):
        self.open("a.asm", "A CSECT\n LR 1,1\n END\n")
        self.assertEqual(self.faults("a.asm"), [])
        self.replace("a.asm", "1,1", "1,17")
        self.assertEqual(self.faults("a.asm"), [(2, "17")])
        self.assertEqual(self.diagnostics("a.asm")[0]["severity"], ERROR)
        self.replace("a.asm", "17", "13")
        self.assertEqual(self.faults("a.asm"), [])

    def test_the_warnings_of_inspect_are_shown(self):
        self.open("a.asm", "A CSECT\n LR 15,5 the code\n BR 14\n END\n")
        self.assertEqual(self.faults("a.asm"), [(2, "LR 15,5")])
        warning, = self.diagnostics("a.asm")
        self.assertEqual((warning["severity"], warning["message"]), (WARNING, "R5 is used before it is set"))
        self.replace("a.asm", "15,5", "15,1")
        self.assertEqual(self.faults("a.asm"), [])

    def test_closing_a_document_withdraws_its_faults(self):
        self.open("a.asm", " LR 1,17\n END\n")
        self.assertEqual(self.faults("a.asm"), [(1, "17")])
        self.close("a.asm")
        self.client.wait_until(lambda: not self.client.published[self.uri("a.asm")]["diagnostics"])

    def test_positions_count_utf16_units(self):
        for number, constant in enumerate(("C'é'", "C'e\u0301'", "C'😀😀'", "\tC'A'")):
            for end in "\n", "\r\n":
                with self.subTest(constant=constant, end=end):
                    name = f"{number}{len(end)} é.asm"
                    self.open(name, f"\ufeff* 😀{end}\tDC {constant},A(NOWHERE),C'X'{end} END{end}")
                    self.replace(name, "'X'", "'Y'")
                    self.assertEqual(self.faults(name)[-1], (2, "NOWHERE"))

    def test_a_document_need_not_be_a_file(self):
        self.write("CLEAR.mac", CLEAR)
        self.open("untitled:Untitled-1", support.program(" CLEAR SAVEAREA\n LR 1,17"))
        self.assertEqual(self.faults("untitled:Untitled-1"), [(11, "17")])

    def test_a_fault_in_a_macro_stands_at_the_call_and_leads_inwards(self):
        self.write("CLEAR.mac", CLEAR)
        self.open("a.asm", support.program(" CLEAR SAVEAREA,FILL=300"))
        self.assertEqual(self.faults("a.asm"), [(10, "CLEAR")])
        diagnostic, = self.diagnostics("a.asm")
        self.assertIn("MVI SAVEAREA,300", diagnostic["message"])
        self.assertEqual([self.place(each["location"]) for each in diagnostic["relatedInformation"]],
                         [("CLEAR.mac", 4, "&FIELD,&FILL")])

    def test_the_options_of_the_command_line_count(self):
        self.write("macros/CLEAR.mac", CLEAR)
        self.start("-I", "macros", "--sysparm", "17")
        self.open("a.asm", support.program(" CLEAR SAVEAREA\n LR 1,&SYSPARM"))
        self.assertEqual(self.faults("a.asm"), [(11, "1,&SYSPARM")])

    def test_source_for_z390_is_recognised(self):
        self.open("a.mlc", "A SUBENTRY\n WTO 'HELLO'\n\tLR\t1,17\n DC C\"A B\"\n SUBEXIT\n END\n")
        self.assertEqual(self.faults("a.mlc"), [(3, "17")])

    def test_the_listing_is_that_of_the_unsaved_text(self):
        self.write("a.asm", " END\n")
        self.open("a.asm", "A CSECT\n LR 1,2\n END\n")
        self.assertRegex(self.client.request("deckhand/listing", self.about("a.asm"))["text"],
                         r"000000 1812 +2  LR 1,2")


class Members(lsp_support.TestCase):
    def test_a_program_follows_its_unsaved_member(self):
        self.write("FIELDS.cpy", "TOTAL DS F\n")
        self.open("a.asm", support.program(" L 1,TOTAL", " COPY FIELDS"))
        self.open("FIELDS.cpy")
        self.assertEqual(self.faults("a.asm"), [])
        self.replace("FIELDS.cpy", "TOTAL", "SUM")
        self.client.wait_until(lambda: self.client.published[self.uri("a.asm")]["diagnostics"])
        self.assertEqual(self.faults("a.asm"), [(10, "TOTAL")])
        self.close("FIELDS.cpy")
        self.assertEqual(self.faults("a.asm"), [])

    def test_a_member_that_has_never_been_saved_is_found(self):
        self.open("a.asm", support.program(" CLEAR SAVEAREA"))
        self.assertEqual(self.faults("a.asm"), [(10, "CLEAR")])
        self.open("CLEAR.mac", CLEAR)
        self.assertEqual(self.faults("a.asm"), [])

    def test_a_change_on_disk_counts_once_the_client_tells_of_it(self):
        self.write("FIELDS.cpy", "TOTAL DS F\n")
        self.open("a.asm", " COPY FIELDS\n END\n")
        self.assertEqual(self.faults("a.asm"), [])
        self.write("FIELDS.cpy", "* é\nTOTAL DS W\n")
        self.client.notify("workspace/didChangeWatchedFiles", {"changes": [{"uri": self.uri("FIELDS.cpy"), "type": 2}]})
        self.diagnostics("a.asm")
        fault, = self.client.published[self.uri("FIELDS.cpy")]["diagnostics"]
        self.assertEqual(self.place(fault | {"uri": self.uri("FIELDS.cpy")}), ("FIELDS.cpy", 2, "W"))

    def test_a_member_by_itself_has_only_faults_of_its_own(self):
        self.open("PART.cpy", " L R1,TOTAL\nHERE B HERE\n AIF (&DEBUG).OUT\n AGO .OUT\n MEXIT\n OWNMACRO 1\n LR 1,17\n")
        self.assertEqual(self.faults("PART.cpy"), [(7, "17")])
        self.open("LOOP.cpy", ".NEXT AIF (&LEFT EQ 0).OUT\n AGO .NEXT\n.OUT LR 1,17\n")
        self.assertEqual(self.faults("LOOP.cpy"), [(3, "17")])
        self.open("CLEAR.mac", CLEAR + "  DCL 1 FIELD BASED; /* This is PL/S, which no call reads. */\n")
        self.assertEqual(self.faults("CLEAR.mac"), [])

    def test_a_program_without_end_is_no_member(self):
        self.open("a.asm", "A CSECT\n LR R1,2\n")
        self.assertEqual(self.faults("a.asm"), [(2, "R1"), (1, "A CSECT")])

    def test_an_open_program_shows_a_members_undefined_symbols(self):
        self.open("PART.cpy", " LR R1,R2\n")
        self.assertEqual(self.faults("PART.cpy"), [])
        self.open("a.asm", "R1 EQU 1\n COPY PART\n END\n")
        self.diagnostics("a.asm")
        self.assertEqual(self.faults("PART.cpy"), [(1, "R2")])

    def test_mistyped_names_are_found_in_a_macro_that_is_never_called(self):
        self.open("CLEAR.mac", CLEAR.replace(").ZEROS", ").ZERSO").replace("MVI   &FIELD", "MVI   &FEILD"))
        self.assertEqual(self.faults("CLEAR.mac"), [(3, ".ZERSO"), (4, "&FEILD")])
        self.assertEqual({each["severity"] for each in self.diagnostics("CLEAR.mac")}, {WARNING})

    def test_a_name_that_may_be_declared_out_of_sight_is_let_pass(self):
        for number, line in enumerate((" COPY GLOBALS", " GBLA &(&SYSECT)", "&(&SYSECT) SETA 1")):
            self.open(f"{number}.mac", f" MACRO\n M\n{line}\n DC F'&COUNT'\n MEND\n")
            self.assertEqual(self.faults(f"{number}.mac"), [])


class QuickFixes(lsp_support.TestCase):
    def fixes(self, name):
        """Returns the texts that the fixes for a document's first diagnostic give."""
        diagnostic = self.diagnostics(name)[0]
        actions = self.ask("codeAction", name, range=diagnostic["range"], context={"diagnostics": [diagnostic]})
        self.assertEqual([action["diagnostics"] for action in actions], [[diagnostic]] * len(actions))
        return [self.after(action["edit"]) for action in actions]

    def test_each_kind_of_name_is_mended(self):
        self.write("FIELDS.cpy", "TOTAL    DS    F\n")
        source = CLEAR + support.program("""
&COUNT   SETA  1
         LA    1,&COUNT
         MVCIN 0(1,1),0(1)
         CLEAR TOTAL,FILL=1
         AGO   .FINISH
.FINISH  L     1,TOTAL             the sum""", "         COPY  FIELDS")
        for number, (right, wrong) in enumerate((
                ("1,TOTAL ", "1,TOTALS"), ("MVCIN ", "MVICN "), ("CLEAR TOTAL", "CLAER TOTAL"), ("FIELDS", "FEILDS"),
                ("1,&COUNT", "1,&CUONT"), ("FILL=1", "FIL=1"), ("CLEAR TOTAL", "CLEAR TOTLA"),
                ("  .FINISH", "  .FINSH"),
                (",&FILL\n", ",&FILLL\n"))):
            with self.subTest(wrong):
                name = f"{number}.asm"
                self.open(name, source.replace(right, wrong))
                self.assertEqual(self.fixes(name), [{name: source}])

    def test_a_fault_without_a_near_name_has_no_fix(self):
        self.open("a.asm", support.program(" L 1,NOWHERE"))
        self.assertEqual(self.fixes("a.asm"), [])


class Jobs(lsp_support.TestCase):
    JOB = """\
//PAY      JOB
//SORT     EXEC PGM=SORT
//SORTIN   DD   DSN=PAY.MASTER,DISP=SHR
//SORTOUT  DD   SYSOUT=*
//SYSOUT   DD   SYSOUT=*
//SYSIN    DD   *
  SORT FIELDS=(1,8,CH,A)
/*
//REPORT   EXEC PGM=PAYROLL
"""

    def lines(self, name):
        return [line for line, _ in self.faults(name)]

    def test_faults_of_jcl_and_of_control_statements_are_shown(self):
        self.open("pay", self.JOB, language="jcl")
        self.assertEqual(self.faults("pay"), [])
        self.replace("pay", "DISP=SHR", "DISP=SHRE")
        self.assertEqual(self.faults("pay"), [(3, "SHRE")])
        self.replace("pay", "SHRE", "SHR")
        self.replace("pay", "CH,A", "CH,Q")
        self.assertEqual(self.lines("pay"), [7])

    def test_every_job_of_a_file_is_checked(self):
        self.open("pay.jcl", self.JOB + self.JOB.replace("DISP=", "DSIP="), language="")
        self.assertEqual(self.faults("pay.jcl"), [(12, "DSIP")])

    def test_with_a_catalog_what_is_missing_is_shown_too(self):
        (self.directory / "catalog").mkdir()
        self.start("--catalog", "catalog")
        self.open("pay.jcl", self.JOB)
        self.assertEqual(self.lines("pay.jcl"), [3, 9])

    def test_procedures_come_from_the_libraries_given(self):
        self.write("procs/NOTHING", "//NOTHING PROC\n//GO EXEC PGM=IEFBR14\n")
        self.start("--proclib", "procs")
        self.open("pay.jcl", "//PAY JOB\n//A EXEC NOTHING\n//B EXEC OTHER\n")
        self.assertEqual(self.faults("pay.jcl"), [(3, "OTHER")])

    def test_a_procedure_by_itself_has_only_faults_of_its_own(self):
        self.open("copy.jcl", "//COPY PROC FROM=A.B\n//GO EXEC PGM=IEFBR14\n//IN DD DSN=&FROM,DISP=SHR\n// PEND\n")
        self.assertEqual(self.faults("copy.jcl"), [])
        self.replace("copy.jcl", "SHR", "SHRE")
        self.assertEqual(self.faults("copy.jcl"), [(3, "SHRE")])
