"""A GnuCOBOL program in a job reads and writes data sets and clusters, with the file statuses of IBM's COBOL.

The statuses are those of the Enterprise COBOL Language Reference (SC27-8713), "File status key".
"""

import sqlite3
from contextlib import closing

import native_step_support

KEYED = "05 {0}-ID PIC X(3). 05 {0}-TEAM PIC XX. 05 PIC X(5)."
SEQUENTIAL = ("READ", "WRITE", "REWRITE")
PRINTING = ("WRITE", "AFTER", "BEFORE", "PAGE")
SEARCHES = ("NEXT", "READ", "WRITE", "REWRITE", "DELETE", "START=", "START>", "START>=")

# Each file has the rest of its SELECT and of its FD, its fields, and the verbs that the program has for it.
FILES = {
    "FIX": ("ASSIGN UT-S-F", "", "05 PIC X(10).", SEQUENTIAL),
    "VAR": ("ASSIGN F", "RECORD VARYING 2 TO 10 DEPENDING N", "05 PIC X(10).", SEQUENTIAL),
    "OPT": ("ASSIGN F", "", "05 PIC X(10).", SEQUENTIAL),
    "LIN": ("ASSIGN F ORGANIZATION LINE SEQUENTIAL", "", "05 PIC X(10).", ("READ", "WRITE")),
    "OWN": ("ASSIGN 'own.txt' ORGANIZATION LINE SEQUENTIAL", "", "05 PIC X(10).", ("WRITE",)),
    "PRT": ("ASSIGN F", "", "05 PIC X(10).", PRINTING),
    "PAG": ("ASSIGN F", "LINAGE 4 FOOTING 4 TOP 1 BOTTOM 1", "05 PIC X(10).", ("LINE",)),
    "KEY": ("ASSIGN F INDEXED ACCESS DYNAMIC RECORD KEY KEY-ID", "", KEYED, SEARCHES + ("PREFIX>", "PREVIOUS")),
    "ALT": ("ASSIGN F INDEXED ACCESS DYNAMIC RECORD KEY ALT-ID ALTERNATE KEY ALT-TEAM DUPLICATES", "", KEYED,
            SEARCHES + ("TEAM",)),
    "KSQ": ("ASSIGN F INDEXED RECORD KEY KSQ-ID", "", KEYED, SEQUENTIAL + ("DELETE",)),
    "REL": ("ASSIGN F RELATIVE ACCESS DYNAMIC RELATIVE KEY N", "", "05 PIC X(10).", SEARCHES),
    "RSQ": ("ASSIGN F RELATIVE RELATIVE KEY N", "", "05 PIC X(10).", SEQUENTIAL),
    "NUM": ("ASSIGN F", "", "05 PIC X. 05 ZONED PIC S999. 05 PACKED PIC S9(7) COMP-3. 05 WHOLE PIC S9(4) COMP.",
            ("READ", "WRITE", "SHOW", "SET")),
}

VERBS = {
    "INPUT": "OPEN INPUT {0}F", "OUTPUT": "OPEN OUTPUT {0}F", "I-O": "OPEN I-O {0}F", "EXTEND": "OPEN EXTEND {0}F",
    "CLOSE": "CLOSE {0}F", "LOCK": "CLOSE {0}F WITH LOCK",
    "READ": "READ {0}F PERFORM {0}-SHOW", "NEXT": "READ {0}F NEXT PERFORM {0}-SHOW", "PREVIOUS": "READ {0}F PREVIOUS",
    "TEAM": "READ {0}F KEY ALT-TEAM PERFORM {0}-SHOW",
    "WRITE": "WRITE {0}-R", "REWRITE": "REWRITE {0}-R", "DELETE": "DELETE {0}F",
    "START=": "START {0}F KEY = {1}", "START>": "START {0}F KEY > {1}", "START>=": "START {0}F KEY >= {1}",
    "PREFIX>": "START {0}F KEY > {1} WITH LENGTH 1",
    "AFTER": "WRITE {0}-R AFTER N", "BEFORE": "WRITE {0}-R BEFORE N", "PAGE": "WRITE {0}-R AFTER PAGE",
    "LINE": "WRITE {0}-R AT EOP MOVE 'EOP' TO SHOWN END-WRITE MOVE LINAGE-COUNTER TO N",
    "SHOW": "DISPLAY ZONED ' ' PACKED ' ' WHOLE", "SET": "MOVE 'A' TO NUM-R COMPUTE ZONED PACKED WHOLE = 0 - N",
}


def obedient_program():
    """Each line of SYSIN has a file, a verb, and perhaps a record and a number. The program displays the status."""
    selects = entries = cases = paragraphs = ""
    for name, (select, description, fields, verbs) in FILES.items():
        selects += f"SELECT {'OPTIONAL' * (name == 'OPT')} {name}F {select} STATUS S.\n"
        entries += f"FD {name}F {description}. 01 {name}-R. {fields.format(name)}\n"
        paragraphs += f"{name}-SHOW. IF S < '10' MOVE {name}-R TO SHOWN.\n"
        for verb in verbs + ("INPUT", "OUTPUT", "EXTEND", "CLOSE", "LOCK") + ("I-O",) * ("REWRITE" in verbs):
            cases += f"WHEN '{name}' ALSO '{verb}' IF GIVEN NOT = SPACE MOVE GIVEN TO {name}-R END-IF\n"
            cases += VERBS[verb].format(name, f"{name}-ID" if fields == KEYED else "N") + "\n"
    return f"""PROGRAM-ID. OBEY. ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL. {selects}
DATA DIVISION. FILE SECTION. {entries}
WORKING-STORAGE SECTION. 01 S PIC XX. 01 N PIC 999. 01 CARD PIC X(40). 01 WHICH PIC XXX. 01 VERB PIC X(8).
01 GIVEN PIC X(10). 01 DIGITS PIC XXX. 01 SHOWN PIC X(10).
PROCEDURE DIVISION.
PERFORM FOREVER
    MOVE SPACE TO CARD GIVEN DIGITS SHOWN ACCEPT CARD
    IF CARD = SPACE GOBACK END-IF
    UNSTRING CARD DELIMITED ALL SPACE INTO WHICH VERB GIVEN DIGITS
    INSPECT GIVEN REPLACING ALL '_' BY SPACE
    MOVE FUNCTION NUMVAL(DIGITS) TO N
    EVALUATE WHICH ALSO VERB {cases}
        WHEN OTHER CALL 'abort'
    END-EVALUATE
    IF WHICH = 'VAR' AND SHOWN NOT = SPACE MOVE SPACE TO SHOWN(N + 1:) END-IF
    DISPLAY S ' ' SHOWN ' ' N
END-PERFORM.
{paragraphs}"""


CLUSTERS = """\
 DEFINE CLUSTER(NAME(KSDS) KEYS(3 0) RECORDSIZE(10 10))
 DEFINE CLUSTER(NAME(REUSED) KEYS(3 0) RECORDSIZE(10 10) REUSE)
 DEFINE CLUSTER(NAME(RRDS) NUMBERED RECORDSIZE(10 10))
 DEFINE CLUSTER(NAME(ESDS) NONINDEXED RECORDSIZE(5 10))
"""
INDEX = """\
 DEFINE AIX(NAME(TEAMS) RELATE(KSDS) KEYS(2 3) NONUNIQUEKEY UPGRADE)
 BLDINDEX INDATASET(KSDS) OUTDATASET(TEAMS)
"""
NUMBERS = "       01 R. 05 PIC X. 05 Z PIC S999. 05 P PIC S9(7) COMP-3.\n       05 W PIC S9(4) COMP.\n"
KINDS = """\
       01 R.
       05 BODY PIC X(10).
       05 HEADER REDEFINES BODY. 10 WORD PIC X(6). 10 FILLER PIC X(4).
       05 AMOUNTS REDEFINES BODY. 10 PIC X. 10 Z PIC S999.
       10 P PIC S9(7) COMP-3. 10 W PIC S9(4) COMP.
"""
MINUS_123 = bytes.fromhex("C1 F1F2D3 0000123D FF85")


class FileCase(native_step_support.NativeCase):
    programs = (("OBEY.so", obedient_program(), "-m", "-fcallfh=EXTFH", "-fassign-clause=dynamic"),)

    def obey(self, dd, script, *options, status=0):
        """Runs lines of the form `FILE VERB RECORD NUMBER: STATUS RECORD NUMBER`, of which the last two may be absent.

        The DD statement F has the operands `dd`. An underscore in a record is a blank.
        """
        lines = script.strip().replace(";", "\n").split("\n")
        commands, _, expected = zip(*(line.strip().partition(":") for line in lines))
        cards = "\n".join(commands)
        result = self.job(f"//S EXEC PGM=OBEY\n//SYSIN DD *\n{cards}\n" + (f"//F DD {dd}\n" if dd else ""), *options,
                          status=status)
        shown = [" ".join(word for word in line.split() if word != "000") for line in result.stdout.splitlines()]
        if any(expected):
            self.assertEqual(list(zip(commands, shown)), list(zip(commands, map(str.strip, expected))), result.stderr)
        return result

    def idcams(self, commands):
        self.job(f"//S EXEC PGM=IDCAMS\n//SYSPRINT DD DUMMY\n//SYSIN DD *\n{commands}")

    def records(self, cluster):
        with closing(sqlite3.connect(self.catalog / cluster)) as database:
            rows = database.execute("SELECT data FROM records ORDER BY key")
            return [data.decode("cp037").rstrip() for data, in rows]

    def text(self, name):
        return (self.catalog / name).read_text()

    def test_fixed_records_are_written_extended_read_and_rewritten(self):
        self.obey("DSN=A,DISP=(NEW,CATLG)", """
            FIX OUTPUT: 00; FIX WRITE one: 00; FIX CLOSE: 00; FIX EXTEND: 00; FIX WRITE two: 00; FIX CLOSE: 00
            FIX I-O: 00; FIX READ: 00 one; FIX REWRITE uno: 00; FIX CLOSE: 00
            FIX INPUT: 00; FIX READ: 00 uno; FIX READ: 00 two; FIX READ: 10; FIX READ: 46""")
        self.assertEqual(self.printed("DSN=A"), ["uno", "two"])

    def test_statements_that_the_mode_forbids(self):
        self.write("data/A", "one\n")
        self.obey("DSN=A,DISP=OLD", """
            FIX READ: 47; FIX WRITE: 48; FIX REWRITE: 49; FIX CLOSE: 42
            FIX INPUT: 00; FIX INPUT: 41; FIX WRITE: 48; FIX REWRITE: 49; FIX CLOSE: 00; FIX CLOSE: 42
            FIX I-O: 00; FIX REWRITE: 43; FIX WRITE: 48; FIX CLOSE: 00
            FIX EXTEND: 00; FIX READ: 47; FIX LOCK: 00; FIX INPUT: 38""")
        self.assertEqual(self.text("A"), "one\n")

    def test_variable_records_keep_their_lengths(self):
        self.obey("DSN=A,DISP=(NEW,CATLG)", """
            VAR OUTPUT: 00; VAR WRITE abcdef 3: 00 003; VAR WRITE x 1: 44 001; VAR WRITE x 11: 44 011
            VAR WRITE defgh 5: 00 005; VAR CLOSE: 00
            VAR I-O: 00; VAR READ: 00 abc 003; VAR REWRITE wxyz 4: 44 004; VAR READ: 00 defgh 005
            VAR REWRITE DEFGH 5: 00 005; VAR CLOSE: 00
            FIX INPUT: 00; FIX READ ??????????: 04 abc???????""", "--catalog=data,binary")
        self.assertEqual((self.catalog / "A").read_bytes(),
                         b"\0\7\0\0" + "abc".encode("cp037") + b"\0\x09\0\0" + "DEFGH".encode("cp037"))

    def test_a_concatenation_of_a_member_a_generation_and_in_stream_data(self):
        self.write("data/LIB/ONE", "member\n")
        self.write("data/DAYS.G0007V00", "generation\n")
        self.idcams(" DEFINE GDG(NAME(DAYS) LIMIT(3))\n")
        self.obey("DSN=LIB(ONE),DISP=SHR\n// DD DSN=DAYS(0),DISP=SHR\n// DD *,LRECL=10\ncard",
                  "FIX INPUT: 00; FIX READ: 00 member; FIX READ: 00 generation; FIX READ: 00 card; FIX READ: 10")

    def test_a_dummy_and_a_missing_dd(self):
        self.obey("DUMMY", """
            FIX INPUT: 00; FIX READ: 10; VAR OUTPUT: 00; VAR WRITE ab 2: 00 002; KEY INPUT: 00; KEY READ: 23""")
        result = self.obey(None, """
            FIX INPUT: 35; FIX OUTPUT: 96; KEY OUTPUT: 96; OPT INPUT: 05; OPT READ: 10; OPT CLOSE: 00""")
        self.assertIn("DD F: the step has no such DD", result.stderr)

    def test_attributes_that_conflict_leave_the_data_set_alone(self):
        self.write("data/A", "one\n")
        result = self.obey("DSN=A,DISP=OLD,RECFM=FB,LRECL=80", "FIX INPUT: 39; FIX OUTPUT: 39; KEY OUTPUT: 39")
        self.assertIn("records have 10 bytes, and the data set has RECFM=FB and LRECL=80", result.stderr)
        self.assertEqual(self.text("A"), "one\n")

    def test_lines_suit_any_length_and_a_path_is_left_to_gnucobol(self):
        self.obey("DSN=A,DISP=(NEW,CATLG),RECFM=FB,LRECL=80", """
            LIN OUTPUT: 00; LIN WRITE one: 00; LIN CLOSE: 00; LIN INPUT: 00; LIN READ xxxxxx: 00 one
            OWN OUTPUT: 00; OWN WRITE mine: 00; OWN CLOSE: 00""")
        self.assertEqual((self.text("A"), (self.directory / "own.txt").read_text()), ("one\n", "mine\n"))

    def test_advancing_adds_carriage_control(self):
        self.obey("DSN=A,DISP=(NEW,CATLG)", """
            PRT OUTPUT; PRT PAGE title; PRT AFTER two 2; PRT AFTER over 0; PRT WRITE next; PRT AFTER far 5
            PRT BEFORE again 2; PRT AFTER three 1""")
        self.assertEqual(self.text("A").splitlines(),
                         ["1title", "0two", "+over", " next", "-", "0far", "+again", "-three"])

    def test_advancing_takes_the_first_byte_if_the_data_set_has_no_room_for_another(self):
        self.obey("DSN=A,DISP=(NEW,CATLG),RECFM=FBA,LRECL=10", "PRT OUTPUT; PRT PAGE _title; PRT WRITE 0own")
        self.assertEqual(self.text("A"), "1title\n0own\n")

    def test_sysout_is_printed_with_its_spacing(self):
        self.obey("SYSOUT=*", "PRT OUTPUT; PRT WRITE one; PRT AFTER two 2; PRT PAGE three", "--spool=spool")
        self.assertEqual((self.directory / "spool/001.S.F.txt").read_text(), "one\n\ntwo\n\fthree\n")

    def test_linage_counts_lines_and_skips_the_margins(self):
        self.obey("DSN=A,DISP=(NEW,CATLG)", """
            PAG OUTPUT: 00; PAG LINE a: 00 002; PAG LINE b: 00 003; PAG LINE c: 00 EOP 004; PAG LINE d: 00 EOP 001""")
        self.assertEqual([line.rstrip() for line in self.text("A").splitlines()], ["0", " a", " b", " c", "-d"])

    def test_what_was_written_before_a_crash_is_kept(self):
        self.obey("DSN=A,DISP=(NEW,CATLG,CATLG)", "FIX OUTPUT; FIX WRITE one; NOW CRASH", status=254)
        self.assertEqual(self.text("A"), "one\n")

    def test_a_record_that_cannot_be_read_ends_the_step_when_it_is_reached(self):
        self.write("data/A", "one\nthis line is too long\n")
        self.obey("DSN=A,DISP=SHR,RECFM=FB,LRECL=10", "FIX INPUT: 00; FIX READ: 00 one")
        result = self.obey("DSN=A,DISP=SHR,RECFM=FB,LRECL=10", "FIX INPUT; FIX READ; FIX READ", status=254)
        self.assertRegex(result.stderr, "abend S001: DD F .*record 2")

    def test_a_cluster_is_loaded_in_order_and_only_once(self):
        self.idcams(CLUSTERS)
        self.obey("DSN=KSDS,DISP=OLD", """
            KSQ INPUT: 35; KSQ I-O: 35; KSQ OUTPUT: 00; KSQ WRITE BBB: 00; KSQ WRITE AAA: 21; KSQ WRITE 111: 00
            KSQ CLOSE: 00; KSQ OUTPUT: 37; KSQ EXTEND: 00; KSQ WRITE CCC: 21; KSQ WRITE 222: 00; FIX INPUT: 39""")
        self.assertEqual(self.records("KSDS"), ["BBB", "111", "222"])
        self.obey("DSN=REUSED,DISP=OLD", """
            KEY OUTPUT: 00; KEY WRITE BBB: 00; KEY CLOSE: 00; KEY OUTPUT: 00; KEY CLOSE: 00
            KEY INPUT: 00; KEY NEXT: 10""")

    def load_keys(self):
        self.idcams(CLUSTERS)
        self.obey("DSN=KSDS,DISP=OLD", "KEY OUTPUT; KEY WRITE 100y1; KEY WRITE BAAx1; KEY WRITE ABAy1; KEY WRITE AAAx2")

    def test_keyed_reading_and_starting(self):
        self.load_keys()
        result = self.obey("DSN=KSDS,DISP=SHR", """
            KEY INPUT: 00; KEY NEXT: 00 AAAx2; KEY READ BAA: 00 BAAx1; KEY NEXT: 00 100y1; KEY NEXT: 10; KEY NEXT: 46
            KEY READ ZZZ: 23; KEY NEXT: 46; KEY START= AAB: 23; KEY START>= AAB: 00; KEY NEXT: 00 ABAy1
            KEY START> ABA: 00; KEY NEXT: 00 BAAx1; KEY PREFIX> AAA: 00; KEY NEXT: 00 BAAx1; KEY START> 100: 23""")
        self.assertIn("the keys ascend in EBCDIC, but not in ASCII", result.stderr)
        result = self.obey("DSN=KSDS,DISP=SHR", "KEY INPUT; KEY PREVIOUS", status=255)
        self.assertIn("READ PREVIOUS", result.stderr)

    def test_keyed_changes_leave_the_position_alone(self):
        self.load_keys()
        self.obey("DSN=KSDS,DISP=SHR", """
            KEY I-O: 00; KEY NEXT: 00 AAAx2; KEY WRITE BAA: 22; KEY WRITE CCCnew: 00; KEY REWRITE BAAnow: 00
            KEY REWRITE DDD: 23; KEY DELETE 100: 00; KEY DELETE 100: 23; KEY NEXT: 00 ABAy1; KEY CLOSE: 00
            KSQ I-O: 00; KSQ DELETE: 43; KSQ READ: 00 AAAx2; KSQ REWRITE AAB: 21; KSQ READ: 00 ABAy1; KSQ DELETE: 00
            KSQ READ: 00 BAAnow; KSQ REWRITE BAAlast: 00""")
        self.assertEqual(self.records("KSDS"), ["AAAx2", "BAAlast", "CCCnew"])

    def test_a_record_that_is_longer_than_the_fd_is_not_cut_short(self):
        self.write("data/A", "AAA456789012\n")
        self.idcams(" DEFINE CLUSTER(NAME(WIDE) KEYS(3 0) RECORDSIZE(8 80))\n REPRO INDATASET(A) OUTDATASET(WIDE)\n")
        self.obey("DSN=WIDE,DISP=SHR", """
            KEY I-O: 00; KEY READ AAA: 04 AAA4567890; KEY REWRITE: 44; KEY CLOSE: 00
            KSQ I-O: 00; KSQ READ: 04 AAA4567890; KSQ REWRITE: 44""")
        self.assertEqual(self.records("WIDE"), ["AAA456789012"])

    def test_an_alternate_key(self):
        self.load_keys()
        self.obey("DSN=KSDS,DISP=SHR", "ALT INPUT: 39")
        self.idcams(INDEX)
        self.obey("DSN=KSDS,DISP=SHR", """
            ALT I-O: 00; ALT TEAM ___y1: 02 ABAy1; ALT NEXT: 00 100y1; ALT TEAM ___zz: 23; ALT WRITE CCCx1: 02
            ALT REWRITE BAAzz: 00; ALT TEAM ___x1: 00 CCCx1; ALT NEXT: 00 AAAx2; ALT READ ABA: 00 ABAy1
            ALT NEXT: 00 BAAzz""")

    def test_a_relative_cluster(self):
        self.idcams(CLUSTERS)
        self.obey("DSN=RRDS,DISP=OLD", """
            RSQ OUTPUT: 00; RSQ WRITE one: 00 001; RSQ WRITE two: 00 002; RSQ CLOSE: 00
            REL I-O: 00; REL WRITE nine 9: 00 009; REL WRITE x 2: 22 002; REL WRITE x 0: 24; REL READ _ 5: 23 005
            REL REWRITE deux 2: 00 002; REL DELETE _ 1: 00 001; REL START>= _ 0: 00; REL NEXT: 00 deux 002
            REL START> _ 2: 00 002; REL NEXT: 00 nine 009; REL START> _ 9: 23 009; REL CLOSE: 00
            RSQ EXTEND: 00; RSQ WRITE ten: 00 010""")
        self.assertEqual(self.records("RRDS"), ["deux", "nine", "ten"])

    def test_an_entry_sequenced_cluster(self):
        self.idcams(CLUSTERS)
        self.obey("DSN=ESDS,DISP=OLD", """
            VAR OUTPUT: 00; VAR WRITE one 3: 00 003; VAR CLOSE: 00; VAR EXTEND: 00; VAR WRITE three 5: 00 005
            VAR CLOSE: 00; VAR I-O: 00; VAR READ: 00 one 003; VAR REWRITE uno 3: 00 003; VAR READ: 00 three 005
            VAR REWRITE tres 4: 44 004; VAR READ: 10; KEY INPUT: 39""")
        self.assertEqual(self.records("ESDS"), ["uno", "three"])

    def test_a_restart_takes_back_the_changes_to_a_cluster(self):
        self.load_keys()
        self.obey("DSN=KSDS,DISP=SHR", "KEY I-O; KEY WRITE NEW; NOW CRASH", status=254)
        self.assertIn("NEW", self.records("KSDS"))
        self.obey("DSN=KSDS,DISP=SHR", "KEY I-O: 00; KEY WRITE NEW: 00", "--restart=S")

    def test_a_layout_converts_each_field_by_its_kind(self):
        self.write("numbers.cpy", NUMBERS)
        self.obey("DSN=PAY.A,DISP=(NEW,CATLG)", "NUM OUTPUT; NUM SET _ 123; NUM WRITE", "--layout=F=numbers.cpy")
        self.assertEqual((self.catalog / "PAY.A").read_bytes(), MINUS_123)
        result = self.obey("DSN=PAY.A,DISP=SHR", "NUM INPUT; NUM READ; NUM SHOW", "--layout=PAY.*=numbers.cpy")
        self.assertIn("-123 -0000123 -0123\n", result.stdout)

    def test_a_text_in_the_record_chooses_among_layouts(self):
        self.write("kinds.cpy", KINDS)
        self.write("data/A", "Header 123".encode("cp037") + MINUS_123)
        script, numbers = "NUM INPUT; NUM READ; NUM READ; NUM SHOW", "--layout=F=kinds.cpy,when=1:A,use=AMOUNTS"
        result = self.obey("DSN=A,DISP=SHR", script, numbers, "--layout=F=kinds.cpy,use=HEADER")
        self.assertRegex(result.stdout, "(?s)00 Header 123.*-123 -0000123 -0123\n")
        self.assertIn("record 1 has none of the texts", self.obey("DSN=A,DISP=SHR", script, numbers, status=255).stderr)

    def test_numbers_are_not_taken_for_text_in_silence(self):
        result = self.obey("DSN=A,DISP=(NEW,CATLG,DELETE)", "NUM OUTPUT; NUM SET _ 123; NUM WRITE", status=255)
        self.assertIn("shows a packed or binary field", result.stderr)
        self.assertEqual(self.catalogued(), [])
        for record, status, message in ((MINUS_123, 255, "X'12' at position 7, which shows a packed or binary"),
                                        (b"\xC1" * 8 + b"\0\xC1", 0, "X'00' at position 9, which may be in a packed"),
                                        (b"\xF1" * 9 + b"\xC0", 255, "X'C0' at position 10, which shows a signed"),
                                        (b"\xF1" * 9 + b"\xD1", 0, "X'D1' at position 10, which may be in a signed")):
            self.write("data/A", record)
            result = self.obey("DSN=A,DISP=SHR", "FIX INPUT; FIX READ", "--catalog=data,binary", status=status)
            self.assertIn(f"DD F: record 1 has {message}", result.stderr)

    def test_a_faulty_layout_stops_the_job_before_its_first_step(self):
        for layout in ("F", "F=missing.cpy", "F=text,when=0:A", "F=auto"):
            result = self.obey("DUMMY", "FIX INPUT", "--layout", layout, status=255)
            self.assertIn(f"--layout {layout}: ", result.stderr)
