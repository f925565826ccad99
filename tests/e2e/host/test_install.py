"""An installation and the Debian package work by themselves, and their manual page and completion follow the help."""

import re
import shlex
import shutil
import subprocess

import support

BUILD = support.DECKHAND.parent
FILES = {"bin/deckhand", "libexec/deckhand/deckhand-jit", "share/man/man1/deckhand.1",
         "share/bash-completion/completions/deckhand", "include/deckhand.h", "lib/libdeckhand.a", "lib/libdeckhand.so",
         "lib/libdeckhand.so.0", "lib/pkgconfig/deckhand.pc", "libexec/deckhand/deckhand-runtime",
         "libexec/deckhand/deckhand-extfh.so", "libexec/deckhand/deckhand-step",
         "lib/libdeckhand-cobol.so.0"}
FILES |= {f"include/deckhand/{header.name}" for header in (support.ROOT / "decompiled/deckhand").glob("*.h")}
FILES |= {f"include/deckhand/runtime/usual/{header.name}" for header in (support.ROOT / "runtime/usual").glob("*.h")}
CMAKE_PACKAGE = "lib/cmake/deckhand/"

USERS_PROJECT = """cmake_minimum_required(VERSION 3.18)
project(user C)
find_package(deckhand 0.1 REQUIRED)
add_executable(shared weekday.c)
target_link_libraries(shared deckhand::deckhand)
add_executable(static eager.c)
target_link_libraries(static deckhand::static)
"""


class Case(support.TestCase):
    def execute(self, *command, status=0):
        result = subprocess.run(command, cwd=self.directory, env=self.environment, capture_output=True, text=True)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def options_by_command(self):
        commands = re.findall(r"deckhand (\w+) +\[options\]", self.deckhand("--help").stdout)
        self.assertIn("run", commands)
        return {command: re.findall(r"^  (-[-\w]+)(\S*(?: \S+)?) +(.*)", self.deckhand(command, "--help").stdout, re.M)
                for command in commands}


class Install(Case):
    def setUp(self):
        super().setUp()
        manifest = BUILD / "install_manifest.txt"  # the record of the user's own installation
        if manifest.exists():
            self.addCleanup(manifest.write_bytes, manifest.read_bytes())
        else:
            self.addCleanup(manifest.unlink, missing_ok=True)

    def check_tree(self, prefix):
        files = {str(path.relative_to(prefix)) for path in prefix.rglob("*") if path.is_file()}
        self.assertEqual({name for name in files if not name.startswith(("share/doc/deckhand/", CMAKE_PACKAGE))}, FILES)
        self.assertIn(CMAKE_PACKAGE + "deckhand-config.cmake", files)
        self.assertIn("share/doc/deckhand/installing.md", files)
        compiler = prefix / "libexec/deckhand/deckhand-jit"
        for executable in prefix / "bin/deckhand", compiler:
            self.assertNotIn(".symtab", self.execute("readelf", "--sections", executable).stdout)

        link = self.directory / "link"
        link.symlink_to(prefix / "bin/deckhand")
        shutil.copy(BUILD / "bench/workloads/payroll.obj", self.directory)
        result = self.execute(link, "run", "--engine", "jit", "--stats", "payroll.obj")
        self.assertRegex(result.stdout, "^CHECKSUM")  # and its status says that it is the right one
        self.assertRegex(result.stderr, r"run natively: +(99|100)\.")

        self.write("macro.asm", support.program("  WTO 'BUILT IN'\n  SR 15,15"))
        self.assertEqual(self.execute(link, "run", "macro.asm").stdout, "BUILT IN\n")
        self.execute(link, "compile", "macro.asm", "-o", "macro")
        self.assertEqual(self.execute("./macro").stdout, "BUILT IN\n")
        self.check_cobol_example(link, prefix)
        compiler.unlink()
        result = self.execute(link, "run", "--engine", "jit", "macro.asm", status=support.CANNOT_RUN)
        self.assertIn(str(prefix), result.stderr, "it looks for no compiler but its own")

    def check_cobol_example(self, deckhand, prefix):
        for name in "savings.cbl", "interest.asm":
            shutil.copy(support.ROOT / "examples" / name, self.directory)
        self.execute(deckhand, "compile", "--shared", "interest.asm", "--argument", "ACCOUNT", "-o", "INTEREST.so")
        self.assertIn(str(prefix / "lib"), self.execute("ldd", "./INTEREST.so").stdout)
        self.execute("cobc", "-x", "savings.cbl")
        result = self.execute("env", "DECKHAND_OPTIONS=--engine jit", "./savings", status=4)
        self.assertEqual(result.stdout, "Lovelace has +01100.71 after +0003 years\n"
                                        "Lovelace has -00020.00 and is OVERDRAWN\n")

    def copy_example(self):
        """eager.c is the example, changed so that it cannot run without the compiler."""
        for name in "weekday.c", "zeller.asm":
            shutil.copy(support.ROOT / "examples" / name, self.directory)
        start = "check(machine, deckhand_start("
        self.write("eager.c", (self.directory / "weekday.c").read_text().replace(
            start, 'deckhand_set_option(machine, "--engine", "jit"); deckhand_set_environment(machine, 0);' + start))

    def flags(self, folder, *options):
        return shlex.split(self.execute("env", f"PKG_CONFIG_PATH={folder}", "pkg-config", *options, "--cflags",
                                        "--libs", "deckhand").stdout)

    def check_example(self, program):
        result = self.execute(program, "zeller.asm", "1964", "4", "7")
        self.assertEqual((result.stdout, result.stderr), ("Tuesday\n", ""))

    def test_the_library_serves_from_the_build_folder(self):
        self.copy_example()
        self.execute("cc", "eager.c", *self.flags(BUILD))
        self.check_example("./a.out")

    def check_library(self, prefix):
        self.copy_example()
        self.execute("cc", "eager.c", *self.flags(prefix / "lib/pkgconfig"), "-o", "shared")
        static = [flag.replace("-ldeckhand", "-l:libdeckhand.a")
                  for flag in self.flags(prefix / "lib/pkgconfig", "--static")]
        self.execute("cc", "eager.c", *static, "-o", "static")
        self.write("CMakeLists.txt", USERS_PROJECT)
        self.execute("cmake", "-G", "Ninja", "-S", ".", "-B", "user", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.execute("cmake", "--build", "user")
        for program in "./shared", "./static", "user/shared", "user/static":
            self.check_example(program)
            needs_library = "libdeckhand.so.0" in self.execute("readelf", "--dynamic", program).stdout
            self.assertEqual(needs_library, program.endswith("shared"))
        self.check_native_example(prefix)

    def check_native_example(self, prefix):
        for name in "matches.c", "postcode.asm":
            shutil.copy(support.ROOT / "examples" / name, self.directory)
        flags = [flag for flag in self.flags(prefix / "lib/pkgconfig") if flag.startswith("-I")]
        self.execute("cc", "-shared", "-fPIC", "matches.c", *flags, "-o", "matches.so")
        run = [prefix / "bin/deckhand", "run", "postcode.asm", "--native", "matches.so", "--parm"]
        self.assertEqual(self.execute(*run, "SW1A 2AA").stdout, "THAT IS A POSTCODE\n")
        self.assertEqual(self.execute(*run, "90210", status=4).stdout, "THAT IS NO POSTCODE\n")
        for program in "./static", "user/static":
            self.assertIn(" deckhand_get_arguments", self.execute("nm", "--dynamic", "--defined-only", program).stdout)

    def test_any_prefix_even_if_moved(self):
        self.execute("cmake", "--install", BUILD, "--prefix", self.directory / "first")
        moved = (self.directory / "first").rename(self.directory / "moved here")
        self.check_library(moved)
        self.check_tree(moved)

    def test_debian_package(self):
        if not shutil.which("dpkg-deb"):
            self.skipTest("this is not Debian")
        self.execute("cpack", "-G", "DEB", "--config", BUILD / "CPackConfig.cmake", "-B", self.directory,
                     "-D", "CPACK_DEBIAN_COMPRESSION_TYPE=zstd")
        [package] = self.directory.glob("deckhand_*_amd64.deb")
        depends = self.execute("dpkg-deb", "--field", package, "Depends").stdout
        self.assertLessEqual({"libc6", "libedit2"}, {each.split()[0] for each in depends.split(",")})
        self.assertNotIn("llvm", depends)
        self.execute("dpkg-deb", "--extract", package, "root")
        self.assertEqual(self.flags(self.directory / "root/usr/lib/pkgconfig"), ["-ldeckhand"])
        self.copy_example()
        self.execute("cc", "eager.c", "-Iroot/usr/include", "-Lroot/usr/lib", "-ldeckhand",
                     f"-Wl,-rpath,{self.directory}/root/usr/lib")
        self.check_example("./a.out")
        self.assertIn("ldconfig", self.execute("dpkg-deb", "--info", package, "postinst").stdout)
        self.check_tree(self.directory / "root" / "usr")
        notices = (self.directory / "root/usr/share/doc/deckhand/copyright").read_text(encoding="utf-8")
        for holder in "Seward", "Intel Corp", "Lehtinen", "Collet", "Gailly", "LLVM Exceptions":
            self.assertIn(holder, notices)


class Manual(Case):
    def test_has_every_command_and_option(self):
        result = self.execute("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=500n", BUILD / "packaging/deckhand.1")
        self.assertEqual(result.stderr, "")
        page = " ".join(result.stdout.split())
        for command, options in self.options_by_command().items():
            self.assertIn(f"deckhand {command} [options]", page)
            for name, value, meaning in options:
                self.assertIn(f"{name}{value} {meaning}", page)


class Completion(Case):
    def complete(self, *words):
        """The words are as bash splits them, and the last is being typed."""
        program = shlex.quote(str(support.DECKHAND))
        script = f"""source {shlex.quote(str(support.ROOT / "packaging" / "completion.sh"))}
            COMP_WORDS=({program} {shlex.join(words)}) COMP_CWORD={len(words)}
            _deckhand {program} {shlex.quote(words[-1].strip("="))}
            printf '%s\\n' "${{COMPREPLY[@]}}" """
        return set(self.execute("bash", "-c", script).stdout.splitlines()) - {""}

    def test_commands_and_their_options(self):
        table = self.options_by_command()
        self.assertEqual(self.complete(""), {*table, "--help", "--version"})
        for command, options in table.items():
            self.assertEqual(self.complete(command, "-"), {name for name, _, _ in options})

    def test_values(self):
        self.write("my deck.obj", "")
        self.write("maclib/member", "")
        for words, expected in (
            ("run --engine i", {"interp"}),
            ("run --engine =", {"auto", "jit", "interp", "baseline"}),
            ("run --amode = 3", {"31"}),
            ("run --lib m", {"maclib"}),
            ("run --parm m", set()),
            ("run --stats my", {"my deck.obj"}),
            ("run --dd SYSIN = my", {"my deck.obj"}),
            ("run --trace = my", {"my deck.obj"}),
            ("asm -o m", {"my deck.obj", "maclib"}),
        ):
            with self.subTest(words):
                self.assertEqual(self.complete(*words.split()), expected)
