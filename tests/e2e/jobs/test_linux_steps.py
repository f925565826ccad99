"""A step's program may be a script, a compiled executable or a GnuCOBOL program in a library of --native."""

import signal
import subprocess

import job_support
import native_step_support
import support

ENDER = """PROGRAM-ID. ENDER. ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL. SELECT F ASSIGN MISSING.
DATA DIVISION. FILE SECTION. FD F. 01 R PIC X.
WORKING-STORAGE SECTION. 01 ABEND-CODE PIC S9(9) BINARY VALUE 999. 01 CARD PIC X(20).
LINKAGE SECTION. 01 PARM. 05 N PIC S9(4) COMP. 05 T PIC X(100). 01 NOWHERE PIC X.
PROCEDURE DIVISION USING PARM.
EVALUATE T
    WHEN 'ABEND' DISPLAY 'last words' CALL 'CEE3ABD' USING ABEND-CODE ABEND-CODE
    WHEN 'FAULT' MOVE 'X' TO NOWHERE
    WHEN 'OPEN' OPEN INPUT F
    WHEN 'CALL' CALL 'ABSENT'
    WHEN 'ONE' MOVE 1 TO RETURN-CODE
    WHEN 'STOP' MOVE 4095 TO RETURN-CODE STOP RUN
    WHEN 'BACK' MOVE 256 TO RETURN-CODE
    WHEN 'ACCEPT' ACCEPT CARD DISPLAY '<' CARD '>' DISPLAY FUNCTION CURRENT-DATE(1:12)
    WHEN 'ROUTINE' CALL 'FAIL'
    WHEN 'SORT' CALL 'SORTER'
    WHEN OTHER DISPLAY N ' ' T(1:N)
END-EVALUATE
GOBACK."""

SORTER = """PROGRAM-ID. SORTER. ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
SELECT I ASSIGN UNSORTED. SELECT O ASSIGN SORTED. SELECT W ASSIGN WORK.
DATA DIVISION. FILE SECTION. FD I. 01 IR PIC X(80). FD O. 01 OU PIC X(80). SD W. 01 WR PIC X(80).
PROCEDURE DIVISION. SORT W ASCENDING WR USING I GIVING O GOBACK."""

TO_SORT = "//UNSORTED DD *\npear\napple\n//SORTED DD SYSOUT=*\n"


class Cobol(native_step_support.NativeCase):
    programs = (("ENDER.so", ENDER, "-m", "-fcallfh=EXTFH"), ("SORTER.so", SORTER, "-m"),
                ("SORTMAIN", SORTER, "-x", "-fcallfh=EXTFH"))

    def test_the_parm_has_its_length_in_front(self):
        for parm, shown in (("'café au lait'", "+0012 café au lait"), ("'12/31/99'", "+0008 12/31/99"),
                            ("'JUNE/RPTOPTS(ON)'", "+0004 JUNE")):
            self.assertEqual(self.job(f"//S EXEC PGM=ENDER,PARM={parm}\n").stdout, shown + "\n")

    def test_the_return_code_has_12_bits(self):
        self.job("".join(f"//{parm} EXEC PGM=ENDER,PARM={parm}\n" for parm in ("ONE", "BACK", "STOP")), status=253)
        self.assertEqual([step["return_code"] for step in self.result()["steps"]], [1, 256, 4095])

    def test_abends(self):
        for parm, code in (("ABEND", "U0999"), ("FAULT", "S0C4"), ("OPEN", "U4038"), ("CALL", "U4038")):
            result = self.job(f"//S EXEC PGM=ENDER,PARM={parm}\n//NEW DD DSN=A,DISP=(NEW,CATLG,DELETE)\n", status=254)
            self.assertEqual((self.result()["steps"][0]["abend"], self.catalogued()), (code, []))
            self.assertEqual(result.stdout, "last words\n" * (parm == "ABEND"))

    def test_the_abend_of_an_assembler_routine_is_the_steps(self):
        self.deckhand("compile", "--shared", "lib/FAIL.asm", "-o", "native/FAIL.so")
        self.job("//S EXEC PGM=ENDER,PARM=ROUTINE\n", status=254)
        self.assertEqual(self.result()["steps"][0]["abend"], "S0C1")

    def test_a_library_that_is_a_file_may_have_several_programs(self):
        native_step_support.compile_cobol(f"{ENDER} END PROGRAM ENDER.\n{SORTER} END PROGRAM SORTER.",
                                          self.directory / "both.so", "-m")
        (self.directory / "native/SORTER.so").unlink()
        self.assertEqual(self.job(f"//S EXEC PGM=SORTER\n{TO_SORT}", "--native=both.so").stdout, "apple\npear\n")

    def test_accept_reads_sysin_and_display_writes_sysout(self):
        self.job("//S EXEC PGM=ENDER,PARM=ACCEPT\n//SYSIN DD *\n  señor\n//SYSOUT DD DSN=A,DISP=(NEW,CATLG),LRECL=16\n",
                 "--clock=2001-02-03T04:05:06")
        self.assertEqual((self.catalog / "A").read_text(), " <  señor\n       >\n 200102030405\n")

    def test_sort_reaches_the_dds_from_any_program(self):
        self.script("WRAPPER", "native/SORTMAIN")
        for program in ("SORTER", "SORTMAIN", "ENDER,PARM=SORT", "WRAPPER"):
            self.assertEqual(self.job(f"//S EXEC PGM={program}\n{TO_SORT}").stdout, "apple\npear\n")
        result = self.job("//S EXEC PGM=SORTER\n//SORTED DD DUMMY\n", status=254)
        self.assertIn("abend U4038: SORT or MERGE has got the status 35", result.stderr)

    def test_sort_has_the_order_of_ebcdic(self):
        result = self.job("//S EXEC PGM=SORTER\n//UNSORTED DD *\n1\nA\na\n//SORTED DD SYSOUT=*\n")
        self.assertEqual(result.stdout, "a\nA\n1\n")

    def test_a_script_and_its_cobol_program_see_each_others_records(self):
        self.script("WRAPPER", 'printf "b\\na\\n" > "$DD_UNSORTED"; native/SORTMAIN; cat "$DD_SORTED"')
        result = self.job("//S EXEC PGM=WRAPPER\n//UNSORTED DD RECFM=FB,LRECL=80\n//SORTED DD DSN=A,DISP=(NEW,CATLG)\n")
        self.assertEqual((result.stdout, self.printed("DSN=A")), ("a\nb\n", ["a", "b"]))

    def test_many_records_pass_in_order(self):
        lines = [f"{number:06}\n" for number in range(5000)]
        self.write("data/A", "".join(reversed(lines)))
        self.job("//S EXEC PGM=SORTER\n//UNSORTED DD DSN=A,DISP=SHR\n//SORTED DD DSN=B,DISP=(NEW,CATLG)\n")
        self.assertEqual((self.catalog / "B").read_text(), "".join(lines))

    def test_a_module_that_lacks_the_program_cannot_be_run(self):
        (self.directory / "native/ENDER.so").rename(self.directory / "native/OTHER.so")
        for options in ((), ("--check",)):
            self.assertIn("has no PROGRAM-ID OTHER", self.job("//S EXEC PGM=OTHER\n", *options, status=255).stderr)


class Scripts(native_step_support.NativeCase):
    def test_a_script_gets_its_parm_and_its_standard_streams(self):
        self.script("SHOUT", 'echo "$1 $DECKHAND_JOB $DECKHAND_STEP ${DD_OUTER-none}"; tr a-z A-Z; exit 4')
        jcl = "//J JOB\n//S EXEC PGM=SHOUT,PARM='a b'\n//SYSIN DD *\nhello\n"
        for dd in ("", "//SYSPRINT DD SYSOUT=*\n"):
            self.assertEqual(self.job(jcl + dd, status=4, env={"DD_OUTER": "x"}).stdout, "a b J S none\nHELLO\n")
        self.job(jcl + "//SYSOUT DD DSN=A,DISP=(NEW,CATLG),RECFM=FB,LRECL=20\n", status=4)
        self.assertEqual(self.printed("DSN=A"), ["a b J S none", "HELLO"])

    def test_data_sets_pass_between_guests_and_a_script_as_text(self):
        self.script("REVERSE", 'tac "$DD_IN" > "$DD_OUT"; echo "$DCB_OUT" > "$DD_LOG"; echo new > "$DD_MEMBER"')
        self.write("data/LIB/OLD", "last\n")
        self.write("data/LOG", "begun\n")
        result = self.job("""
//A EXEC PGM=COPY
//IN DD *
one
two
//OUT DD DSN=&&A,DISP=(NEW,PASS),RECFM=FB,LRECL=80
//B EXEC PGM=REVERSE
//IN DD DSN=&&A,DISP=(OLD,DELETE)
// DD DSN=LIB(OLD),DISP=SHR
//OUT DD DSN=&&B,DISP=(NEW,PASS),RECFM=FB,LRECL=20
//LOG DD DSN=LOG,DISP=MOD
//MEMBER DD DSN=LIB(NEW),DISP=SHR
//C EXEC PGM=COPY
//IN DD DSN=&&B,DISP=(OLD,DELETE)
//OUT DD SYSOUT=*
""")
        self.assertEqual(result.stdout, "last\ntwo\none\n")
        self.assertEqual((self.catalog / "LOG").read_text(), "begun\nrecfm=FB,lrecl=20\n")
        self.assertEqual((self.catalog / "LIB/NEW").read_text(), "new\n")

    def test_a_raw_layout_gives_the_mainframes_bytes(self):
        self.script("DUMP", 'od -An -tx1 "$DD_IN"')
        self.write("data/A", "A1\n")
        result = self.job("//S EXEC PGM=DUMP\n//IN DD DSN=A,DISP=SHR,RECFM=F,LRECL=3\n", "--layout=IN=raw")
        self.assertEqual(result.stdout, " c1 f1 40\n")

    def test_a_line_that_is_too_long_is_not_lost_in_silence(self):
        self.write("data/A", "old\n")
        for command, dd, status in (('echo 12345 > "$DD_OUT"', "OUT", 255), ("echo 12345", "SYSOUT", 254)):
            self.script("LONG", command)
            result = self.job(f"//S EXEC PGM=LONG\n//{dd} DD DSN=A,DISP=OLD,RECFM=FB,LRECL=4\n", status=status)
            self.assertRegex(result.stderr, f"DD {dd} .*record 1")
            self.assertEqual((self.catalog / "A").read_text(), "old\n")

    def test_a_signal_is_an_abend_and_a_restart_takes_the_step_back(self):
        self.write("data/LOG", "begun\n")
        jcl = "//S EXEC PGM=NOTE\n//LOG DD DSN=LOG,DISP=MOD\n"
        self.script("NOTE", 'echo first >> "$DD_LOG"; kill -TERM $$')
        self.assertIn("abend S222", self.job(jcl, status=254).stderr)
        self.script("NOTE", 'echo second >> "$DD_LOG"')
        self.job(jcl, "--restart=S")
        self.assertEqual((self.catalog / "LOG").read_text(), "begun\nsecond\n")

    def test_the_time_limit_ends_the_script_and_its_children(self):
        self.script("SLOW", "sleep 1000 & wait")
        self.assertIn("abend S322", self.job("//S EXEC PGM=SLOW\n", "--time=0.05", status=254).stderr)

    def test_an_interruption_ends_the_script_and_changes_nothing(self):
        self.write("data/A", "old\n")
        self.script("SLOW", 'echo new > "$DD_A"; echo ready; sleep 1000')
        arguments = self.job_arguments("//S EXEC PGM=SLOW\n//A DD DSN=A,DISP=OLD\n")
        with subprocess.Popen([support.DECKHAND, *arguments], cwd=self.directory, env=self.environment,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            self.assertEqual(process.stdout.readline(), b"ready\n")
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=support.HANG_SECONDS)
        self.assertEqual((process.returncode, self.states()), (-signal.SIGINT, ["stopped"]))
        self.assertEqual((self.catalog / "A").read_text(), "old\n")

    def test_a_native_library_takes_its_turn_in_the_search(self):
        self.script("CODE", "exit 1")
        self.script("IEFBR14", "exit 2")
        self.job("//S EXEC PGM=CODE,PARM=3\n", status=3)
        self.job("//S EXEC PGM=CODE,PARM=3\n", "--native=native,replace=CODE", status=1)
        self.job("//S EXEC PGM=IEFBR14\n", status=2)
        self.job("//S EXEC PGM=CODE,PARM=3\n//STEPLIB DD DSN=MY.LIB,DISP=SHR\n", "--dd=MY.LIB=native", status=1)

    def test_what_cannot_be_run_is_found_by_a_check(self):
        self.script("GOOD", "touch ran")
        self.write("native/PLAIN", "#!/bin/sh\n")
        self.job("//S EXEC PGM=GOOD\n", "--check")
        for program, option, message in (("PLAIN", "--check", "lacks the permission"), ("ABSENT", "--check", "missing"),
                                         ("GOOD", "--confine", "--confine"), ("GOOD", "--debug=S", "the monitor")):
            self.assertIn(message, self.job(f"//S EXEC PGM={program}\n", option, status=255).stderr)
        self.assertFalse((self.directory / "ran").exists())

    def test_a_compiled_executable_is_a_guest_like_any_other(self):
        self.deckhand("compile", self.write("copy.asm", job_support.COPY), "-o", "native/CARBON")
        result = self.job("//S EXEC PGM=CARBON,PARM=X\n//IN DD *\none\n// DD *\ntwo\n//OUT DD SYSOUT=*\n", status=254)
        self.assertEqual((result.stdout, self.result()["steps"][0]["abend"]), ("one\ntwo\n", "U0042"))
