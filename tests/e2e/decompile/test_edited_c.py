"""Decompiled C can be edited, and what a release has written keeps working."""

from pathlib import Path

import decompile_support
import support

SAMPLE = Path(__file__).with_name("version_1.c.txt")
SOURCE = support.program("  AP SUM,STEP\n  WTO 'DONE'\n  CVB 15,SUM", "SUM DC PL8'5'\nSTEP DC P'2'")


class Edits(decompile_support.Case):
    def edit(self, *changes):
        text = self.decompile(SOURCE)
        for old, new in changes:
            self.assertIn(old, text)
            text = text.replace(old, new)
        self.write("main.c", text)
        self.build()

    def test_statements_and_values(self):
        statement = "dh_add_decimal(ws->SUM, ws->STEP);"
        self.edit((statement, f"{statement}\n{statement}"), ('.packed = "5"', '.packed = "30"'), ('"DONE"', '"OVER"'))
        self.assertEqual(self.execute(status=34).stdout, "OVER\n")

    def test_an_interruption_names_its_line_when_lines_have_moved(self):
        self.edit(("#define DH_AMODE", "\n#define DH_AMODE"), ('.packed = "2"', '.hex = "22"'))
        lines = (self.directory / "main.c").read_text().splitlines()
        line = 1 + lines.index("    dh_add_decimal(ws->SUM, ws->STEP);")
        report = self.execute(status=support.ABEND).stderr
        self.assertIn("abend S0C7", report)
        self.assertIn(f"main.c:{line}.", report)

    def test_what_cannot_work_is_refused(self):
        for change, message in ((('.packed = "2"', '.packed = "22"'), "is malformed or does not fit"),
                                (("STEP[1];", "STEP[1], MORE[3];"), "its fields must keep their places")):
            self.edit(change)
            self.assertIn(message, self.execute(status=support.CANNOT_RUN).stderr)


class Format(decompile_support.Case):
    def test_version_1_still_builds_and_runs(self):
        self.write("main.c", SAMPLE.read_text())
        self.build()
        result = self.execute("--dd", "IN=-", "--dd", "OUT=-", stdin="012\n030\n", status=42)
        self.assertEqual(result.stdout, "FIRST\n012\n030\n")

    def test_a_damaged_table_is_refused(self):
        lines = SAMPLE.read_text().splitlines(keepends=True)
        del lines[-4]
        self.write("main.c", "".join(lines))
        self.build()
        self.assertIn("changed or cut short", self.execute(status=support.CANNOT_RUN).stderr)


class Command(decompile_support.Case):
    def test_the_output_is_needed_and_may_not_be_an_input(self):
        self.write("main.asm", SOURCE)
        self.assertIn("needs -o FILE", self.deckhand("decompile", "main.asm", status=support.CANNOT_RUN).stderr)
        self.deckhand("decompile", "main.asm", "-o", "main.asm", status=support.CANNOT_RUN)
        self.assertEqual((self.directory / "main.asm").read_text(), SOURCE)

    def test_the_same_program_gives_the_same_c(self):
        self.assertEqual(self.decompile(SOURCE), self.decompile(SOURCE))
