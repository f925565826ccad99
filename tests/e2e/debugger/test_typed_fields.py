"""The monitor finds a DSECT's fields by the active USING, and stores a constant as the bytes that it spells."""

import support

RECORDS = support.program("""
         LA    3,FIRST
         LA    4,SECOND
         USING REC,3
ORDINARY LA    5,3
LOOP     AP    AMOUNT,=P'1'
         LA    3,RECLEN(,3)
         BCT   5,LOOP
         LA    3,FIRST
         PUSH  USING
         DROP  3
DROPPED  NOPR  0
         USING REC,4
OTHER    NOPR  0
         POP   USING
POPPED   NOPR  0
         USING PART,KEY
         USING REC+4,4
NEAREST  NOPR  0
         DROP  3,4
IN       USING REC,3
OUT      USING REC,THIRD
LABELLED NOPR  0
         DROP  IN,OUT
         USING REC,SECOND
ANCHORED NOPR  0
         USING LOW,0
         O     3,=X'FF000000'
         USING PART,3
FLAGGED  NOPR  0
""", """
FIRST    DC    CL4'ABCD',PL3'125'
SECOND   DC    CL4'EFGH',PL3'250'
THIRD    DC    CL4'IJKL',PL3'375'
WORK     DS    D
COUNT    DS    F
TOTAL    DS    PL4
REC      DSECT
KEY      DS    CL4
AMOUNT   DS    PL3
RECLEN   EQU   *-REC
PART     DSECT
         DS    C
LETTER   DS    C
LOW      DSECT
         DS    4F
CVTWORD  DS    F
TABLES   DSECT
PAIR     DS    2H
MANY     DS    40H
""")


class FieldCase(support.TestCase):
    def debug(self, *commands, engine="auto"):
        self.write("main.asm", RECORDS)
        return self.deckhand("debug", "--engine", engine, "main.asm", stdin="\n".join(commands) + "\n", status=None)

    def at(self, label, *commands):
        """Run to a label, carry out the commands there, and return the last line that they print."""
        result = self.debug(f"tbreak {label}", "continue", *commands)
        self.assertEqual(result.stderr, "")
        return result.stdout.splitlines()[-1]

    def complaint_at(self, label, command):
        return self.debug(f"tbreak {label}", "continue", command).stderr


class Usings(FieldCase):
    def test_an_ordinary_using(self):
        self.assertIn("PL3'125'", self.at("ORDINARY", "print AMOUNT"))

    def test_a_field_in_arithmetic_is_its_value(self):
        self.assertIn(" 126", self.at("ORDINARY", "print AMOUNT+1"))

    def test_a_part_of_a_field(self):
        self.assertIn("C'BC'", self.at("ORDINARY", "print KEY+1(2)"))

    def test_push_and_pop(self):
        self.assertIn("CL4'EFGH'", self.at("OTHER", "print KEY"))
        self.assertIn("CL4'ABCD'", self.at("POPPED", "print KEY"))

    def test_the_smallest_displacement_wins(self):
        self.assertIn("CL4'ABCD'", self.at("NEAREST", "print KEY"))
        self.assertIn("(SECOND,", self.at("NEAREST", "print &AMOUNT"))

    def test_dependent_usings(self):
        self.assertIn("'B'", self.at("NEAREST", "print LETTER"))
        self.assertIn("PL3'251'", self.at("ANCHORED", "print AMOUNT"))

    def test_labelled_usings(self):
        self.assertIn("CL4'ABCD'", self.at("LABELLED", "print IN.KEY"))
        self.assertIn("CL4'IJKL'", self.at("LABELLED", "print out.key"))
        self.assertIn("write OUT.KEY", self.complaint_at("LABELLED", "print KEY"))
        self.assertIn("no USING with the label IN", self.complaint_at("ANCHORED", "print IN.KEY"))

    def test_register_0_stands_for_the_address_0(self):
        self.assertIn("X'00000010'", self.at("FLAGGED", "print &CVTWORD"))

    def test_the_flags_in_a_base_are_ignored(self):
        self.assertIn("'B'", self.at("FLAGGED", "print LETTER"))

    def test_without_a_using_the_monitor_says_so(self):
        for command in ("print AMOUNT", "print AMOUNT+1", "print AMOUNT == 4", "print &AMOUNT", "print KEY+1(2)",
                        "print REC", "x AMOUNT", "x AMOUNT+1", "watch AMOUNT", "set AMOUNT = 1", "set R1 = AMOUNT"):
            with self.subTest(command=command):
                self.assertIn("no active USING", self.complaint_at("DROPPED", command))

    def test_a_base_that_is_written_out_needs_no_using_and_overrides_one(self):
        for label in "DROPPED", "POPPED":
            for text in "KEY(R4)", "KEY(4)", "KEY+0(4,R4)", "CL4(R4+KEY)", "CL4(KEY+R4)", "CL4(SECOND+KEY)":
                with self.subTest(label=label, text=text):
                    self.assertIn("'EFGH'", self.at(label, f"print {text}"))

    def test_an_offset_needs_no_using(self):
        for label in "DROPPED", "POPPED":
            self.assertIn("X'00000004'", self.at(label, "print AMOUNT-REC"))

    def test_a_condition_follows_the_base_register(self):
        for engine in support.ENGINES:
            with self.subTest(engine=engine):
                result = self.debug("break LOOP if AMOUNT == 375", "continue", "print KEY", engine=engine)
                self.assertIn("KEY = CL4'IJKL'", result.stdout)

    def test_a_condition_without_a_using_stops_and_says_so(self):
        result = self.debug("break DROPPED if AMOUNT == 1", "continue")
        self.assertIn("no active USING", result.stdout + result.stderr)

    def test_watch_set_and_x(self):
        self.assertIn("PL3'126'", self.debug("tbreak LOOP", "c", "watch AMOUNT", "c").stdout)
        self.assertIn("X'00007C'", self.at("OTHER", "set AMOUNT = 7", "print SECOND+4(3)"))
        self.assertIn("C5C6C7C8", self.at("OTHER", "x KEY"))


class WholeRecords(FieldCase):
    def fields_at(self, label, text):
        """Return the lines that `print` shows under the one for the expression itself."""
        result = self.debug(f"tbreak {label}", "continue", f"print {text}")
        self.assertEqual(result.stderr, "")
        return result.stdout.partition(f"\n{text} = ")[2].splitlines()[1:]

    def test_by_a_using_on_a_base_and_at_a_place(self):
        second = ["  +0000 KEY    = CL4'EFGH' X'C5C6C7C8'", "  +0004 AMOUNT = PL3'251' X'00251C'"]
        for label, text in (("OTHER", "REC"), ("DROPPED", "REC(R4)"), ("DROPPED", "REC(4)"),
                            ("DROPPED", "REC(SECOND)"), ("POPPED", "REC(FIRST+7)")):
            with self.subTest(text):
                self.assertEqual(self.fields_at(label, text), second)
        self.assertIn("IJKL", self.fields_at("LABELLED", "OUT.REC")[0])

    def test_a_field_at_a_place(self):
        self.assertIn("PL3'376'", self.at("DROPPED", "print AMOUNT(THIRD)"))

    def test_a_part_or_an_address_is_no_record(self):
        for text in "REC+4", "&REC", "REC(2,R3)", "CL4(REC)":
            with self.subTest(text):
                self.assertEqual(self.fields_at("POPPED", text), [])

    def test_bad_data_and_missing_storage_are_shown_field_by_field(self):
        self.assertIn("not packed decimal", self.fields_at("POPPED", "REC(FIRST+4)")[1])
        self.assertIn("AMOUNT = <the program has no storage", self.fields_at("POPPED", "REC(&0x70000000)")[1])

    def test_tables(self):
        lines = self.fields_at("POPPED", "TABLES(MAIN)")
        self.assertRegex(lines[0], r"\+0000 PAIR += H'")
        self.assertRegex(lines[1], r"\+0002 += H'")
        self.assertEqual(lines[2 + 32:], ["        MANY has 40 elements in all."])


class Offsets(FieldCase):
    def test_digits_that_the_source_would_read_as_decimal_get_a_warning(self):
        for command in ("x FIRST+11", "x FIRST-11", "print KEY+11(2)", "set FIRST+11 = X'00'", "watch FIRST+11",
                        "break LOOP if FIRST+11(1) == 0", "display CL1(FIRST+11)"):
            with self.subTest(command):
                complaint = self.complaint_at("POPPED", command)
                self.assertRegex(complaint, r"^deckhand: warning: .11 is hexadecimal here, so it means 17 bytes.*\n$")

    def test_the_spellings_that_the_warning_offers(self):
        self.assertIn("write +0B for 11 bytes, or +011 for 17", self.complaint_at("POPPED", "x FIRST+11"))
        self.assertIn("X'0000000B'", self.at("POPPED", "print A(FIRST+0B)-A(FIRST)"))
        self.assertIn("X'00000011'", self.at("POPPED", "print A(FIRST+011)-A(FIRST)"))

    def test_the_offset_stays_hexadecimal(self):
        self.assertEqual(self.debug("x FIRST+11").stdout, self.debug("x FIRST+X'11'").stdout)

    def test_no_warning_where_there_is_no_doubt(self):
        for command in "x FIRST+9", "x FIRST+1A", "x FIRST+0x11", "print COUNT+11", "x 11(R3)":
            with self.subTest(command):
                self.assertEqual(self.complaint_at("POPPED", command), "")

    def test_no_warning_without_source(self):
        self.write("main.asm", RECORDS)
        self.deckhand("asm", "main.asm", "-o", "main.obj")
        self.assertEqual(self.deckhand("debug", "main.obj", stdin="x MAIN+10\n").stderr, "")

    def test_a_list_of_commands_warns_once(self):
        self.assertEqual(self.debug("break LOOP", "commands", "x FIRST+10", "c", "end", "c").stderr.count("\n"), 1)


class Constants(FieldCase):
    def test_a_constant_of_the_length_of_the_field_means_those_bytes(self):
        for field, constant, stored in (("WORK", "PL8'250'", "000000000000250C"),
                                        ("WORK", "ZL8'-12'", "F0F0F0F0F0F0F1D2"),
                                        ("WORK", "FD'5'", "0000000000000005"),
                                        ("WORK", "DB'1'", "3FF0000000000000"),
                                        ("COUNT", "PL4'250'", "0000250C"),
                                        ("TOTAL", "FL4'250'", "000000FA")):
            with self.subTest(field=field, constant=constant):
                line = self.at("LOOP", f"set {field} = {constant}", f"print {field} == X'{stored}'")
                self.assertIn("= X'00000001'", line)

    def test_a_decimal_constant_without_a_length_is_a_number(self):
        self.assertIn("F'1234567'", self.at("LOOP", "set COUNT = P'1234567'", "print COUNT"))

    def test_a_decimal_constant_never_becomes_floating_point(self):
        self.assertIn("PL8'...'", self.complaint_at("LOOP", "set WORK = P'250'"))
