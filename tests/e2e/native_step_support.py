"""What the tests of Linux programs in jobs share: a native library, and a COBOL program that obeys SYSIN."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import job_support
import support


def compile_cobol(source, output, *options):
    """Compiles free-format source. Of the options, one must be -m for a module or -x for an executable."""
    output.with_suffix(".cbl").write_text(source)
    subprocess.run(["cobc", "-free", "-O0", "-w", *options, "-o", output, output.with_suffix(".cbl")], check=True,
                   timeout=support.HANG_SECONDS)
    output.with_suffix(".cbl").unlink()


class NativeCase(job_support.JobCase):
    """The directory `native` is a native library of every job. It starts with the class's `programs`.

    Each of those is a file's name, its COBOL source and the options of cobc.
    """

    programs: tuple[tuple[str, ...], ...] = ()
    compiled: Path

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="deckhand-cobol-")
        cls.addClassCleanup(scratch.cleanup)
        cls.compiled = Path(scratch.name)
        for name, source, *options in cls.programs:
            compile_cobol(source, cls.compiled / name, *options)

    def setUp(self):
        super().setUp()
        shutil.copytree(self.compiled, self.directory / "native")

    def job_arguments(self, jcl, *options):
        return super().job_arguments(jcl, "--native", "native", *options)

    def script(self, name, commands):
        self.write(f"native/{name}", f"#!/bin/sh\n{commands}\n").chmod(0o755)
