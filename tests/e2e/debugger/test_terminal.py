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


class Terminal:
    """A terminal on which the monitor has been started with SPIN, and waits at its first prompt."""

    def __init__(self, case, *options, **environment):
        self.case, self.unread = case, ""
        self.master, slave = os.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 120, 0, 0))
        inherited = {name: value for name, value in case.environment.items() if name not in ("NO_COLOR", "EDITRC")}
        self.process = subprocess.Popen(
            [support.DECKHAND, "debug", case.write("main.asm", SPIN).name, *options], cwd=case.directory,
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
