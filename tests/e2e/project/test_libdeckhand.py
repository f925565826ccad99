"""libdeckhand exports its header and nothing else, and its manual is true."""

import re
import subprocess

import support

BUILD = support.DECKHAND.parent
SOURCES = support.ROOT / "libdeckhand"
FOR_DECOMPILED = support.ROOT / "decompiled/deckhand/library.h"
MANUAL = (support.ROOT / "docs" / "library.md").read_text()


def symbols(*arguments):
    listing = subprocess.check_output(["nm", *arguments], text=True)
    return set(re.findall(r"(?m) [^A] (\S+)$", listing))


class Library(support.TestCase):
    def declared(self):
        names = set(re.findall(r"(?m)^(?!typedef)\w.*?\b(deckhand_\w+)\(", (SOURCES / "deckhand.h").read_text()))
        names |= set(re.findall(r"(?m)^(?!typedef)\w.*?\b(deckhand_\w+)\(", FOR_DECOMPILED.read_text()))
        self.assertLess({"deckhand_call", "deckhand_main"}, names)
        return names

    def test_both_libraries_export_just_the_functions_of_the_headers(self):
        shared = symbols("--dynamic", "--defined-only", BUILD / "libdeckhand.so")
        self.assertIn("deckhand_call@@DECKHAND_0.1", shared)
        self.assertEqual({name.partition("@@DECKHAND_")[0] for name in shared}, self.declared())
        self.assertEqual(symbols("--extern-only", "--defined-only", BUILD / "libdeckhand.a"), self.declared())

    def test_nothing_in_it_ends_the_process_or_takes_a_signal(self):
        # deckhand_main() is a program's whole command line, so cli/ and decompiled/ are left out.
        files = [*BUILD.glob("*/lib*.a"), *BUILD.glob("libdeckhand/**/*.c.o")]
        used = symbols("--undefined-only", *files)
        self.assertIn("calloc", used)
        self.assertEqual(used & {"exit", "_exit", "quick_exit", "signal", "alarm", "fork"}, set())
        # One file takes back the handlers that GnuCOBOL's runtime installs when it starts.
        listing = subprocess.check_output(["nm", "--undefined-only", "--print-file-name", *files], text=True)
        self.assertEqual(set(re.findall(r"(?m)([\w.:]+): +U sigaction$", listing)), {"process.c.o"})

    def test_only_one_file_writes_since_a_failed_write_raises_a_signal(self):
        archives = [BUILD / name / f"lib{name}.a" for name in ("support", "dataset", "svc", "jit", "api")]
        listing = subprocess.check_output(["nm", "--undefined-only", "--print-file-name", *archives], text=True)
        writers = set(re.findall(r"(?m):(\w+\.c)\.o: +U (?:p?writev?(?:64)?|dprintf)$", listing))
        self.assertEqual(writers, {"write_signals.c"})

    def test_the_header_is_plain_c_and_cpp(self):
        for language in ["-xc", "-std=c99"], ["-xc++", "-std=c++11"]:
            result = subprocess.run(["cc", *language, "-fsyntax-only", "-pedantic", "-Wall", "-Wextra",
                                     SOURCES / "deckhand.h"], capture_output=True, text=True)
            self.assertEqual((result.returncode, result.stderr), (0, ""))

    def test_the_manual_has_the_example_and_every_option(self):
        self.assertIn(re.search(r"(?s)```c\n(.*?)```", MANUAL)[1], (support.ROOT / "examples/weekday.c").read_text())
        options = set(re.findall(r'\{"(-[-\w]+)"', (SOURCES / "settings.c").read_text()))
        self.assertEqual({option for option in options if f"`{option}`" not in MANUAL}, set())
        of_run = set(re.findall(r"(?m)^  (-[-\w]+)", self.deckhand("run", "--help").stdout))
        self.assertEqual(options - of_run, {"--compiler"})
