"""What the tests of a hostile host share: a hot program that goes at the test's pace, and ways to confine a process."""

import contextlib
import ctypes
import os
import resource
import shutil
import struct
import subprocess
import time
from pathlib import Path

import support

SANITIZED = b"__asan_init" in support.DECKHAND.read_bytes()
# A library with sanitizers can be loaded only into a program that has their runtime.
CC = ["clang-19", "-fsanitize=address"] if SANITIZED else ["cc"]
COBC_SETTINGS = {"COB_CC": CC[0], "COB_LDFLAGS": CC[1]} if SANITIZED else {}
TERMS = 1_200_000
ANSWER = f"{TERMS * (TERMS + 1) // 2:012}\n"

# Prints a sum, and does so again for each line of standard input.
SUMMER = support.program(f"""
         OPEN  SYSIN
AGAIN    LGFI  2,{TERMS}
         SGR   3,3
TERM     AGR   3,2
         BRCTG 2,TERM
         CVDG  3,PACKED
         UNPK  TEXT+2(12),PACKED(16)
         OI    TEXT+13,X'F0'
         WTO   TEXT=TEXT
         GET   SYSIN,CARD
         B     AGAIN
DONE     SR    15,15
""", """
SYSIN    DCB   DDNAME=SYSIN,DSORG=PS,MACRF=GM,LRECL=80,EODAD=DONE
TEXT     DC    H'12',CL12' '
PACKED   DS    2D
CARD     DS    CL80
""")

PR_SET_SECCOMP, PR_CAPBSET_DROP, PR_SET_NO_NEW_PRIVS, PR_SET_MDWE, PR_GET_MDWE = 22, 24, 38, 65, 66
CAP_DAC_OVERRIDE = 1


def prctl(*arguments):
    return ctypes.CDLL(None).prctl(*map(ctypes.c_ulong, (*arguments, 0, 0, 0, 0)[:5]))


def limited(kind, value):
    return lambda: resource.setrlimit(kind, (value, value))


def bound_by_permissions():
    """Even as root."""
    prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE)


def killed_at(system_call):
    """A seccomp filter: load the call's number; if it is this one, kill the process; otherwise allow it."""
    steps = ((0x20, 0, 0, 0), (0x15, 0, 1, system_call), (0x06, 0, 0, 0x80000000), (0x06, 0, 0, 0x7FFF0000))

    def install():
        code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
        program = ctypes.create_string_buffer(struct.pack("HP", len(steps), ctypes.addressof(code)))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        prctl(PR_SET_NO_NEW_PRIVS, 1)
        prctl(PR_SET_SECCOMP, 2, ctypes.addressof(program))
    return install


def mappings(pid):
    """The permissions and the name of each."""
    lines = Path(f"/proc/{pid}/maps").read_text().splitlines()
    return [(fields[1], "".join(fields[5:])) for fields in map(str.split, lines)]


def has_native_code(process):
    return ("r-xp", "") in mappings(process.pid)


def children(pid):
    found = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            if f"\nPPid:\t{pid}\n".encode() in status.read_bytes():
                found.append(int(status.parent.name))
    return found


def has_native_code_and_compiler(process):
    return has_native_code(process) and children(process.pid)


class TestCase(support.TestCase):
    def setUp(self):
        super().setUp()
        self.executable = support.DECKHAND
        self.write("sum.asm", SUMMER)

    def replace_compiler(self, script):
        """From now on, use a copy of deckhand that has this shell script, or nothing, for its compiler."""
        self.executable = self.directory / "bin" / "deckhand"
        if not self.executable.exists():
            self.executable.parent.mkdir()
            shutil.copy(support.DECKHAND, self.executable)
        if script is not None:
            self.write("bin/deckhand-jit", f"#!/bin/sh\n{script}\n").chmod(0o755)

    def start(self, *options, confine=None, program="sum.asm"):
        """`confine` is called in the new process."""
        process = subprocess.Popen([self.executable, "run", program, *options], cwd=self.directory, text=True,
                                   env=self.environment, preexec_fn=confine, stdin=subprocess.PIPE,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def repeat_until(self, process, condition):
        """Have the sum made again and again, and check it each time. One answer is left unread."""
        deadline = time.monotonic() + support.HANG_SECONDS
        while True:
            self.assertEqual(os.read(process.stdout.fileno(), len(ANSWER)).decode(), ANSWER)
            done = condition(process)
            os.write(process.stdin.fileno(), b"\n")
            if done:
                return
            self.assertLess(time.monotonic(), deadline)

    def finish(self, process):
        """Its status, standard output and standard error."""
        output, errors = process.communicate(timeout=support.HANG_SECONDS)
        return process.returncode, output, errors

    def succeeds(self, process):
        """Its standard error."""
        status, output, errors = self.finish(process)
        self.assertEqual((status, output), (0, ANSWER), errors)
        return errors
