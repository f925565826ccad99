"""What a run leaves uncompiled is compiled after it, by a process that disturbs nothing and can always be ended."""

import contextlib
import fcntl
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import host_support as host
import support

PR_SET_CHILD_SUBREAPER = 36

# The loop is warm but never hot, so the run itself compiles nothing.
LOOP = """
         L     3,=F'29000'
LOOP     LR    4,3
         N     4,=F'3'
         BZ    SKIP
         AR    2,4
         XR    2,3
SKIP     LA    5,1(,5)
         LA    6,2(,6)
         BCT   3,LOOP
"""
WARM = support.program(LOOP)
# The loop is in a module of its own, which is deleted before the program ends.
CALLER = support.program("""
         LOAD  EP=WARM
         LR    15,0
         BALR  14,15
         DELETE EP=WARM
""")
# Each round calls every routine once. A routine has steps that are taken in different shares of the rounds.
ROUTINES, ROUNDS = 6, 20000
ROUTINE = "R{0}       LA    4,1(,4)\n" + "".join(f"""\
         LR    5,3
         N     5,=F'{mask}'
         BNZ   R{{0}}M{mask}
         LA    6,1(,6)
R{{0}}M{mask:<4}  LA    7,1(,7)
""" for mask in (1, 3, 7, 15, 31)) + "         BR    9\n"
MANY_ROUTINES = support.program(
    f"         L     3,=F'{ROUNDS}'\nLOOP     DS    0H\n"
    + "".join(f"         BAL   9,R{number}\n" for number in range(ROUTINES)) + "         BCT   3,LOOP\n",
    "".join(ROUTINE.format(number) for number in range(ROUTINES)))
# The loop stores into a page that it has put a BR 9 into, and that is freed before the program ends.
CODE_AMONG_DATA = support.program("""
         GETMAIN RU,LV=4096,BNDRY=PAGE
         LR    8,1
         MVC   0(2,8),=X'07F9'
         BALR  9,8
         L     3,=F'29000'
LOOP     LR    4,3
         N     4,=F'252'
         AR    4,8
         ST    3,1024(,4)
         ST    3,2048(,4)
         BCT   3,LOOP
         FREEMAIN RU,LV=4096,A=(8)
""")
# The loop is compiled after the run only if this much lower threshold is given.
EAGERLY = "--jit-param=background-after=100000"


class Background(host.TestCase):
    """The test adopts each process that outlives its run, so that it can see them all and leaves none behind."""

    def setUp(self):
        super().setUp()
        del self.environment["DECKHAND_NO_BACKGROUND"]
        self.folder = self.cache / "deckhand"
        self.write("warm.asm", WARM)
        host.prctl(PR_SET_CHILD_SUBREAPER, 1)
        self.addCleanup(self.end_adopted)

    def adopted(self):
        return host.children(os.getpid())

    def end_adopted(self):
        for pid in self.adopted():
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)

    def run_warm(self, *options, program="warm.asm", **keywords):
        """Returns the figures of the run. It returns only when nothing holds the run's pipes any longer."""
        result = subprocess.run([self.executable, "run", program, "--stats", *options], cwd=self.directory, text=True,
                                env=self.environment, input="", capture_output=True, timeout=support.HANG_SECONDS,
                                **keywords)
        self.assertEqual(result.returncode, 0, result.stderr)
        return {name: float(value) for name, value in re.findall(r"(?m)^deckhand: (\w[^:]*): +([\d.]+)", result.stderr)}

    def wait_as_a_script_does(self):
        for pid in self.adopted():
            # Other tests may keep the processors busy. Only a privileged user can raise the priority again.
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, pid, 0)
                os.sched_setscheduler(pid, os.SCHED_OTHER, os.sched_param(0))
        subprocess.run(["flock", f"{self.folder}/", "true"], check=True, timeout=support.HANG_SECONDS)

    def start_stuck_compilation(self, *options, **keywords):
        """Runs the program with a compiler that never ends, and returns that compiler's process once it has started."""
        self.replace_compiler("exec sleep 1000")
        self.run_warm(EAGERLY, *options, **keywords)
        pid, = self.adopted()
        deadline = time.monotonic() + support.HANG_SECONDS
        while Path(f"/proc/{pid}/comm").read_text() != "sleep\n":
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
        return pid

    def run_twice(self, source, *options):
        """Returns the figures of a program's second run."""
        self.write("twice.asm", source)
        options += EAGERLY, "--jit-param=background-time=3600"
        self.run_warm(*options, program="twice.asm")
        self.wait_as_a_script_does()
        return self.run_warm(*options, "--no-background", program="twice.asm")

    def test_the_second_run_is_all_in_compiled_code(self):
        options = EAGERLY, "--jit-param=background-time=3600"
        self.assertEqual(self.run_warm(*options)["regions"], 0)
        self.wait_as_a_script_does()
        self.end_adopted()
        figures = self.run_warm(*options)
        self.assertGreater(figures["regions from the cache"], 0)
        self.assertEqual(figures["baseline regions"], 0)
        self.assertEqual(self.adopted(), [])

    def check_tight_loop_is_kept(self, compilations, *options):
        """Such a loop comes out the same however it is compiled. It runs longer until the compiler has answered."""
        options += "--jit-param=background-time=3600", "--jit-param=background-after=1"
        for power in range(26, 40):
            self.write("tight.asm", support.program(f"  LG 3,=FD'{2 ** power}'\nLOOP AR 2,3\n  BRCTG 3,LOOP"))
            if self.run_warm(*options, program="tight.asm")["compilations"] >= compilations:
                break
        self.wait_as_a_script_does()
        self.assertGreater(self.run_warm(*options, program="tight.asm")["regions from the cache"], 0)

    def test_a_region_that_the_run_has_compiled_twice_alike_is_kept(self):
        self.check_tight_loop_is_kept(2, "--jit-param=promote-after=1", "--no-background")

    def test_a_region_that_is_compiled_alike_after_the_run_is_kept(self):
        self.check_tight_loop_is_kept(1, "--jit-param=promote-after=1000000000")

    def test_code_that_the_program_has_freed_is_compiled_too(self):
        self.write("caller.asm", CALLER)
        self.write("library/warm.asm", WARM)
        options = EAGERLY, "--jit-param=background-time=3600", "--jit-param=rescue-share=1", "--lib=library"
        self.run_warm(*options, program="caller.asm")
        self.wait_as_a_script_does()
        self.assertGreater(self.run_warm(*options, program="caller.asm")["regions from the cache"], 0)

    def test_no_routine_is_cut_between_regions(self):
        # Without chaining, each move to another region is an exit. Only calls and returns should make one.
        figures = self.run_twice(MANY_ROUTINES, "--disable=chaining,copies", "--jit-param=region-size=20")
        self.assertGreater(figures["regions from the cache"], 1)
        self.assertEqual(figures["baseline regions"], 0)
        self.assertLessEqual(figures["exits to the dispatcher"], (2 * ROUTINES + 1) * ROUNDS)

    def test_a_freed_page_that_held_code_is_not_taken_for_heap(self):
        figures = self.run_twice(CODE_AMONG_DATA)
        self.assertGreater(figures["regions from the cache"], 0)
        self.assertEqual(figures["regions given up"], 0)

    def test_a_short_program_starts_none(self):
        self.run_warm()
        self.assertEqual(self.adopted(), [])
        self.assertFalse(self.cache.exists())

    def test_options_that_start_none(self):
        for option in ("--no-background", "--no-cache", "--engine=baseline", "--jit-param=deterministic=1"):
            with self.subTest(option):
                self.run_warm(EAGERLY, option)
                self.assertEqual(self.adopted(), [])

    def test_the_variable_switches_it_off(self):
        self.environment["DECKHAND_NO_BACKGROUND"] = "1"
        self.run_warm(EAGERLY)
        self.assertEqual(self.adopted(), [])

    def test_it_has_the_lowest_priority(self):
        pid = self.start_stuck_compilation()
        self.assertEqual(os.sched_getscheduler(pid), os.SCHED_IDLE)
        self.assertEqual(os.getpriority(os.PRIO_PROCESS, pid), 19)

    def test_it_holds_nothing_of_the_run(self):
        with open(self.directory / "inherited", "w") as inherited:
            pid = self.start_stuck_compilation("--dd=UNUSED=warm.asm", pass_fds=[inherited.fileno()])
        held = {os.readlink(path) for path in Path(f"/proc/{pid}/fd").iterdir()}
        self.assertEqual({path for path in held if not path.startswith(("/usr/", "/lib", "/etc/"))},
                         {"/memfd:deckhand-job (deleted)", "/dev/null", str(self.folder), str(self.folder / "lock")})
        self.assertEqual(os.readlink(f"/proc/{pid}/cwd"), "/")
        self.assertEqual(os.getpgid(pid), pid)

    def test_it_ends_on_time_even_if_its_parent_ignored_the_alarm(self):
        def ignore_alarms():
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
        self.replace_compiler("exec sleep 1000")
        self.run_warm(EAGERLY, "--jit-param=background-time=1", preexec_fn=ignore_alarms)
        pid, = self.adopted()
        self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), -signal.SIGALRM)

    def test_a_script_is_kept_waiting_while_it_lasts(self):
        self.start_stuck_compilation()
        folder = os.open(self.folder, os.O_RDONLY)
        self.addCleanup(os.close, folder)
        self.assertRaises(BlockingIOError, fcntl.flock, folder, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def test_many_runs_at_once_start_one(self):
        self.replace_compiler("exec sleep 1000")
        for process in [self.start(EAGERLY, program="warm.asm") for _ in range(12)]:
            self.assertEqual(self.finish(process), (0, "", ""))
        self.assertEqual(len(self.adopted()), 1)

    def test_a_run_that_began_before_it_ended_starts_no_second_one(self):
        self.write("waits.asm", support.program(LOOP + """
         WTO   'LOOPED'
         OPEN  SYSIN
         GET   SYSIN,CARD
DONE     SR    15,15
""", """
SYSIN    DCB   DDNAME=SYSIN,DSORG=PS,MACRF=GM,LRECL=80,EODAD=DONE
CARD     DS    CL80
"""))
        options = EAGERLY, "--jit-param=background-time=3600"
        early = self.start(*options, program="waits.asm")
        self.assertEqual(early.stdout.readline(), "LOOPED\n")
        self.run_warm(*options, program="waits.asm")
        self.wait_as_a_script_does()
        before = set(self.adopted()) - {early.pid}
        self.assertEqual(self.finish(early), (0, "", ""))
        self.assertEqual(set(self.adopted()), before)

    def test_many_programs_start_only_a_few(self):
        self.replace_compiler("exec sleep 1000")
        for number in range(10):
            self.write("warm.asm", support.program(LOOP, f"         DC    F'{number}'"))
            self.run_warm(EAGERLY)
        self.assertEqual(len(self.adopted()), 8)

    def test_the_next_run_starts_another_if_it_was_killed(self):
        self.start_stuck_compilation("--jit-param=background-time=3600")
        self.end_adopted()
        self.executable = support.DECKHAND
        self.test_the_second_run_is_all_in_compiled_code()

    def test_a_cache_that_has_been_deleted_is_not_made_again(self):
        os.mkfifo(self.directory / "go")
        self.replace_compiler(f'cat {self.directory}/go; exec {support.DECKHAND.parent}/deckhand-jit "$@"')
        self.run_warm(EAGERLY, "--jit-param=background-time=3600")
        pid, = self.adopted()
        (self.folder / "lock").unlink()
        self.folder.rmdir()
        self.write("go", "")
        self.assertEqual(os.waitpid(pid, 0)[1], 0)
        self.assertFalse(self.folder.exists())

    def test_a_missing_compiler_does_not_disturb_the_run(self):
        self.replace_compiler(None)
        self.assertEqual(self.finish(self.start(EAGERLY, program="warm.asm")), (0, "", ""))
