"""These tests type at the monitor on a pseudo-terminal."""

import fcntl
import os
import re
import select
import struct
import subprocess
import termios

import support

PROMPT = "(deckhand) "
UP, TAB, CTRL_C, CTRL_D = "\x1b[A", "\t", "\x03", "\x04"

SPIN = support.program("""
         WTO   'SPINNING'
FOREVER  LA    3,1(,3)
         B     FOREVER
""", "BALANCE  DC    PL4'250'\nBALLOTS  DC    F'7'")

SORTS = support.program("  LINK EP=SORT\nSORTED WTO 'SORTED'")
DUMPS = support.program("""
         OPEN  (DUMP,OUTPUT)
         SNAP  DCB=DUMP,STORAGE=(FIRST,LAST)
         CLOSE DUMP
         SR    15,15""", """
DUMP     DCB   DDNAME=DUMP,DSORG=PS,MACRF=W,RECFM=VBA,LRECL=125
FIRST    DC    4000CL33'NO TWO LINES IN A ROW ARE ALIKE'
         DC    16C'$'
LAST     DC    C'$'""")
READS = support.program("""
         OPEN  (IN,INPUT)
         WTO   'READING'
         GET   IN,CARD
         WTOR  'REPLY',CARD+2,2,ECB
         WAIT  ECB=ECB
         SR    15,15
DONE     DS    0H""", "CARD DS CL4\nECB DC F'0'\nIN DCB DDNAME=IN,DSORG=PS,MACRF=GM,RECFM=F,LRECL=4")
STILL_BUSY = "another Ctrl-C"


class Terminal:
    """A terminal on which the monitor has been started with a program, and waits at its first prompt."""

    def __init__(self, case, *options, source=SPIN, **environment):
        self.case, self.unread = case, ""
        self.master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 120, 0, 0))
        inherited = {name: value for name, value in case.environment.items() if name not in ("NO_COLOR", "EDITRC")}
        self.process = subprocess.Popen(
            [support.DECKHAND, "debug", case.write("main.asm", source).name, *options], cwd=case.directory,
            env=inherited | {"TERM": "xterm", "HOME": str(case.directory)} | environment,
            stdin=slave, stdout=slave, stderr=slave, start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(slave)
        case.addCleanup(self.close)
        self.greeting = self.prompt()

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)

    def expect(self, text):
        """Wait for a text, and return what the terminal shows up to its end."""
        while text not in self.unread:
            self.case.assertTrue(select.select([self.master], [], [], support.HANG_SECONDS)[0], self.unread)
            self.unread += os.read(self.master, 4096).decode()
        end = self.unread.index(text) + len(text)
        shown, self.unread = self.unread[:end], self.unread[end:]
        return shown

    def prompt(self, text=PROMPT):
        """Wait until the line editor has the terminal, and return what was shown before."""
        shown = self.expect(text)
        while termios.tcgetattr(self.master)[3] & termios.ICANON:
            self.case.assertIsNone(self.process.poll())
            select.select([], [], [], 0.001)
        return shown

    def await_program(self):
        """Wait until the line editor has given up the terminal, so that the program gets what is typed."""
        while not termios.tcgetattr(self.master)[3] & termios.ICANON:
            self.case.assertIsNone(self.process.poll())
            select.select([], [], [], 0.001)

    def type(self, keys):
        os.write(self.master, keys.encode())

    def command(self, keys):
        self.type(keys + "\n")
        self.expect("\n")
        return self.prompt()


class OnATerminal(support.TestCase):
    def test_completion(self):
        terminal = Terminal(self)
        self.assertIn("BALANCE = PL4'250'", terminal.command(f"pri{TAB}bala{TAB}"))
        self.assertIn("PSW", terminal.command(f"inf{TAB}reg{TAB}"))
        terminal.type(f"print B{TAB}{TAB}")
        self.assertRegex(terminal.expect(PROMPT), r"BALANCE +BALLOTS")
        self.assertIn("F'7'", terminal.command(f"L{TAB}"))

    def test_history(self):
        terminal = Terminal(self)
        terminal.command("print 6*7")
        terminal.command("print 1")
        self.assertIn("X'0000002A' 42", terminal.command(UP + UP))

    def test_enter_repeats(self):
        terminal = Terminal(self)
        self.assertIn("MAIN+000004", terminal.command("step"))
        self.assertIn("MAIN+000006", terminal.command(""))
        first = int(re.search(r"[0-9A-F]{8}", terminal.command("x MAIN 16"))[0], 16)
        self.assertIn(f"{first + 16:08X}", terminal.command(""))

    def test_a_list_of_commands_has_its_own_prompt_and_ctrl_c_stops_it(self):
        terminal = Terminal(self)
        terminal.command("break FOREVER")
        terminal.type(f"comm{TAB}\n")
        for line in "silent", "continue", "end":
            terminal.prompt("> ")
            terminal.type(line + "\n")
        terminal.prompt()
        terminal.type("continue\n")
        terminal.expect("SPINNING")
        terminal.type(CTRL_C)
        self.assertIn("Interrupted", terminal.prompt())

    def test_ctrl_c_stops_a_tight_loop(self):
        for engine in support.ENGINES:
            with self.subTest(engine):
                terminal = Terminal(self, "--engine", engine)
                terminal.type("continue\n")
                terminal.expect("SPINNING")
                terminal.type(CTRL_C)
                self.assertRegex(terminal.prompt(), r"(?s)Interrupted.*FOREVER")
                terminal.command("break FOREVER")
                self.assertIn("Breakpoint 1", terminal.command("continue"))
                terminal.type("quit\n")
                self.assertEqual(terminal.process.wait(support.HANG_SECONDS), 0)

    def test_ctrl_c_drops_the_line_and_ctrl_d_quits(self):
        terminal = Terminal(self)
        terminal.type("nonsense")
        terminal.expect("nonsense")
        terminal.type(CTRL_C)
        terminal.prompt()
        self.assertIn("X'00000002' 2", terminal.command("print 2"))
        terminal.type(CTRL_D)
        self.assertEqual(terminal.process.wait(support.HANG_SECONDS), 0)

    def test_colour(self):
        self.assertIn("\x1b[36m", Terminal(self).greeting)
        self.assertNotIn("\x1b[36m", Terminal(self, NO_COLOR="1").greeting)


class CtrlCInAService(support.TestCase):
    """Each service works on a named pipe, so that it is sure to be in progress when the key is pressed."""

    def setUp(self):
        super().setUp()
        self.pipe = self.directory / "pipe"
        os.mkfifo(self.pipe)

    def start_sort(self):
        self.write("control", " SORT FIELDS=(1,4,CH,A)\n")
        terminal = Terminal(self, "--dd=SORTIN=pipe,text,recfm=F,lrecl=4", "--dd=SORTOUT=out,text",
                            "--dd=SYSIN=control", source=SORTS)
        terminal.type("continue\n")
        records = self.enterContext(open(self.pipe, "w"))
        print("two.", file=records, flush=True)
        terminal.type(CTRL_C)
        terminal.expect(STILL_BUSY)
        return terminal, records

    def test_a_sort_is_finished_first(self):
        terminal, records = self.start_sort()
        print("one.", file=records)
        records.close()
        self.assertIn("Interrupted", terminal.prompt())
        self.assertIn("X'00000000' 0", terminal.command("print r15"))
        terminal.command("continue")
        self.assertEqual((self.directory / "out").read_text(), "one.\ntwo.\n")

    def test_a_second_ctrl_c_makes_it_give_up(self):
        terminal, _ = self.start_sort()
        terminal.type(CTRL_C)
        self.assertIn("Interrupted", terminal.prompt())
        self.assertIn("X'00000010' 16", terminal.command("print r15"))

    def test_a_dump_is_finished_first(self):
        terminal = Terminal(self, "--dd=DUMP=pipe,text", source=DUMPS)
        terminal.type("continue\n")
        with open(self.pipe) as dump:
            dump.readline()
            terminal.type(CTRL_C)
            terminal.expect(STILL_BUSY)
            terminal.type("continue\n")
            self.assertIn("$$$$$$$$", dump.read())

    def test_a_read_and_a_reply_are_taken_up_again(self):
        terminal = Terminal(self, "--dd=IN=pipe,text", source=READS)
        self.enterContext(open(self.pipe, "r+b", buffering=0))
        terminal.command("break DONE")
        for awaited in "READING", "REPLY":
            terminal.type("continue\n")
            terminal.expect(awaited)
            terminal.type(CTRL_C)
            self.assertNotIn(STILL_BUSY, terminal.prompt())
            self.pipe.write_text("abcd\n")
        terminal.type("continue\n")
        terminal.await_program()
        terminal.type("yz\n")
        terminal.expect("Breakpoint 1")
        terminal.prompt()
        self.assertIn("'abyz'", terminal.command("print CARD"))
