"""The libraries can be used together, and inside a process that is not theirs."""

import re
import subprocess

import support

BUILD = support.DECKHAND.parent

# With these, code would end the process, take its signals, or reach its streams or environment past the Host.
FORBIDDEN = {"exit", "_exit", "quick_exit", "signal", "sigaction", "alarm", "setitimer", "timer_create", "system",
             "getenv", "secure_getenv", "setenv", "environ", "stdin", "stdout", "stderr", "printf", "puts", "putchar",
             "perror", "chdir", "umask"}
ALLOWED = {
    ("host.c.o", "environ"),  # host_of_process() hands it over when it is asked to.
    ("fatal.c.o", "stderr"),  # A fatal failure that has no guard to go to says why it aborts.
}


def undefined_names(files):
    """Return the pairs of an object file's name and a name that it uses."""
    listing = subprocess.check_output(["nm", "--undefined-only", "--print-file-name", *files], text=True)
    return set(re.findall(r"(?m)([^:/]+): +U (\w+)$", listing))


class Libraries(support.TestCase):
    def test_all_headers_compile_together_in_one_file(self):
        headers = sorted(str(path.relative_to(support.ROOT)) for path in support.ROOT.rglob("*.h"))
        # The headers for decompiled C define macros such as r1 and cc, and are never used with the others.
        left_out = r"decompiled/deckhand/|tests/|bench/|node_modules/|build|\."
        headers = [name for name in headers if not re.match(left_out, name)]
        self.assertIn("api/run.h", headers)
        llvm = subprocess.check_output(["llvm-config-19", "--includedir"], text=True).strip()
        for order in (headers, headers[::-1]):
            source = self.write("all.c", "".join(f'#include "{name}"\n' for name in order))
            result = subprocess.run(["cc", "-std=gnu11", "-D_GNU_SOURCE", "-fsyntax-only", "-Wall", "-Werror",
                                     "-I", support.ROOT, "-isystem", llvm, source], capture_output=True, text=True)
            self.assertEqual(result.stderr, "")
            self.assertEqual(result.returncode, 0)

    def test_library_code_leaves_the_process_to_its_host(self):
        archives = sorted(BUILD.glob("*/lib*.a"))
        self.assertIn(BUILD / "api" / "libapi.a", archives)
        uses = undefined_names(archives)
        self.assertIn(("alloc.c.o", "calloc"), uses)
        self.assertEqual({use for use in uses if use[1] in FORBIDDEN} - ALLOWED, set())

    def test_libdeckhand_touches_the_process_only_to_undo_what_a_native_routine_has_done(self):
        uses = undefined_names((BUILD / "libdeckhand/CMakeFiles").rglob("*.c.o"))
        self.assertEqual({use for use in uses if use[1] in FORBIDDEN},
                         {("process.c.o", "stdout"), ("process.c.o", "sigaction")})
