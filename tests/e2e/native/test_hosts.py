"""One library of native routines serves under every form of deckhand, however that library was linked."""

import re
import shutil
import sys
import unittest

import host_support
import shared_module_support
import support

BUILD = support.DECKHAND.parent
EXAMPLES = support.ROOT / "examples"
SHARED = [f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-ldeckhand"]
STATIC = [BUILD / "libdeckhand.a", "-lz", "-lbz2", "-lm"]

HOST = """#include <deckhand.h>
#include <stdio.h>
int main(int count, char **arguments)
{
    deckhand_machine *machine = deckhand_new();
    int32_t code;
    if (deckhand_add_file(machine, arguments[1]) || deckhand_set_option(machine, "--native", arguments[2]) ||
        deckhand_set_option(machine, "--parm", "M1 1AE") || deckhand_start(machine) || deckhand_run(machine, &code))
        puts(deckhand_message(machine));
    deckhand_free(machine);
}
"""
# ctypes loads a library for itself alone, so that no other can be bound to it.
PYTHON_HOST = f"""import ctypes
library = ctypes.CDLL("{BUILD}/libdeckhand.so")
library.deckhand_new.restype = ctypes.c_void_p
machine = ctypes.c_void_p(library.deckhand_new())
library.deckhand_add_file(machine, b"postcode.asm")
library.deckhand_set_option(machine, b"--native", b"plain.so")
library.deckhand_set_option(machine, b"--parm", b"M1 1AE")
exit(library.deckhand_start(machine) or library.deckhand_run(machine, None))
"""
ANSWER = "THAT IS A POSTCODE\n"


class Hosts(shared_module_support.Case):
    def setUp(self):
        super().setUp()
        shutil.copy(EXAMPLES / "postcode.asm", self.directory)
        shutil.copy(BUILD / "examples/matches.so", self.directory / "plain.so")
        self.write("host.c", HOST)

    def cc(self, output, *arguments):
        self.execute(*host_support.CC, f"-I{BUILD}/include", *arguments, "-o", output)

    def test_the_command_and_the_shared_library_take_either_kind(self):
        self.cc("linked.so", "-shared", "-fPIC", EXAMPLES / "matches.c", *SHARED)
        self.cc("host", "host.c", *SHARED)
        for library in "plain.so", "linked.so":
            result = self.deckhand("run", "postcode.asm", "--native", library, "--parm", "M1 1AE")
            self.assertEqual(result.stdout, ANSWER)
            self.assertEqual(self.execute("./host", "postcode.asm", library).stdout, ANSWER)

    @unittest.skipIf(host_support.SANITIZED, "Python lacks the sanitizers' runtime")
    def test_a_host_that_loads_the_library_privately(self):
        self.assertEqual(self.execute(sys.executable, "-c", PYTHON_HOST).stdout, ANSWER)

    @unittest.skipIf(host_support.SANITIZED, "a build with sanitizers has no static library")
    def test_a_static_host_that_hides_its_functions_is_told_so(self):
        self.cc("linked.so", "-shared", "-fPIC", EXAMPLES / "matches.c", *SHARED)
        self.cc("host", "host.c", *STATIC)
        self.assertRegex(self.execute("./host", "postcode.asm", "linked.so").stdout, "another copy.*must export")
        self.assertRegex(self.execute("./host", "postcode.asm", "plain.so").stdout, "undefined symbol.*must export")

    def test_cobol_never_ends_the_librarys_process(self):
        self.write("STOPPER.cbl", shared_module_support.cobol("", "STOP RUN", name="STOPPER"))
        self.write("main.asm", support.program("  CALL STOPPER"))
        self.execute("cobc", "-m", "-free", "STOPPER.cbl")
        self.cc("host", "host.c", *SHARED)
        self.assertRegex(self.execute("./host", "main.asm", "STOPPER.so,program=STOPPER").stdout, "U4038.*use GOBACK")

    def test_a_module_for_cobol_can_call_out_but_is_no_native_routine(self):
        self.write("SIX.cbl", shared_module_support.cobol("", "MOVE 6 TO RETURN-CODE GOBACK", name="SIX"))
        self.execute("cobc", "-m", "-free", "SIX.cbl")
        source = support.program("  CALL SIX\n  LR 2,15\n  CALL MATCHES,(A,B),VL\n  AR 15,2",
                                 "A DC CL40'A'\nB DC CL40'B'", name="MIDDLE")
        self.module("MIDDLE", source, "--native", "SIX.so,program=SIX", "--native", "plain.so")
        self.build(shared_module_support.cobol("", 'CALL "MIDDLE"'))
        self.assertEqual(self.main(status=10).stderr, "")
        result = self.run_source(support.program("  CALL MIDDLE"), "--native", ".", status=support.CANNOT_RUN)
        self.assertIn("MIDDLE.so is a module of compile --shared", result.stderr)

    def test_the_manual_has_the_example(self):
        code = re.search(r"(?s)```c\n(.*?)```", (support.ROOT / "docs/native.md").read_text())[1]
        self.assertIn(code, (EXAMPLES / "matches.c").read_text())
