"""What the tests of `deckhand decompile` share: writing the C of a program, building it, and running that."""

import re
import subprocess

import host_support
import support

BUILD = support.DECKHAND.parent
WARNINGS = ["-Wall", "-Wextra", "-Werror"]
LIBRARY = [f"-I{BUILD}/include", f"-L{BUILD}", f"-Wl,-rpath,{BUILD}", "-ldeckhand"]
# A sanitized library needs a program that has the sanitizers' runtime.
COMPILER = ["clang-19", "-fsanitize=address,undefined"] if host_support.SANITIZED else ["cc", "-fsanitize=undefined"]


def functions_of(text):
    """Returns the bodies of the procedures, without comments and counts, and with single blanks."""
    bodies = "".join(re.findall(r"(?ms)^static [^\n;]*\)\n\{.*?^\}\n", text))
    return " ".join(re.sub(r"(?s)/\*.*?\*/|dh_count\(\d+\);", "", bodies).split())


class Case(support.TestCase):
    def decompile(self, source, *options):
        """Write main.c and return its text. The command's messages are left in `report`."""
        file = source if not isinstance(source, str) else self.write("main.asm", source).name
        self.report = self.deckhand("decompile", "--no-cache", file, "-o", "main.c", *options).stderr
        return (self.directory / "main.c").read_text()

    def decompile_deck(self, source, *options):
        self.deckhand("asm", self.write("deck.asm", source).name, "-o", "deck.obj")
        return self.decompile(self.directory / "deck.obj", *options)

    def compile_c(self, *command):
        result = subprocess.run([*command, *WARNINGS], cwd=self.directory, capture_output=True, text=True)
        self.assertEqual((result.returncode, result.stderr), (0, ""))

    def build(self):
        self.compile_c(*COMPILER, "-fno-sanitize-recover=all", "main.c", "-o", "main", *LIBRARY)

    def execute(self, *options, status=0, stdin=""):
        result = subprocess.run(["./main", *options], cwd=self.directory, env=self.environment, input=stdin,
                                capture_output=True, text=True, timeout=support.HANG_SECONDS)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def fallen_back(self, *options, status=0):
        """Run the built program, and return how many instructions the interpreter has run."""
        return int(re.search(r"fallen back +(\d+)", self.execute("--stats", *options, status=status).stderr)[1])

    def translate(self, source, *options):
        """Decompile and build a source, and return the functions of its C."""
        text = self.decompile(source, *options)
        self.build()
        return functions_of(text)
