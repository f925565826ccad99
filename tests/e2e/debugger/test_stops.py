"""What the monitor does at a stop without being asked again: displays, ignored hits and lists of commands."""

import re

import support

COUNTING = support.program("""
         SR    2,2
         L     3,TURNS
LOOP     LA    2,1(,2)
STORE    ST    2,COUNT
         BCT   3,LOOP
         LA    4,COUNT
         USING REC,4
DONE     NOPR  0
""", """
TURNS    DC    F'5'
COUNT    DC    F'0'
REC      DSECT
NUMBER   DS    F
""")


class StopCase(support.TestCase):
    def debug(self, *commands, options=()):
        self.write("main.asm", COUNTING)
        return self.deckhand("debug", *options, "main.asm", stdin="\n".join(commands) + "\n", status=None)

    def output(self, *commands, options=()):
        result = self.debug(*commands, options=options)
        self.assertEqual(result.stderr, "")
        return result.stdout

    def counts(self, *commands, options=()):
        """Return the values of COUNT that the commands print."""
        return [int(value) for value in re.findall(r"COUNT = F'(\d+)'", self.output(*commands, options=options))]


class Displays(StopCase):
    def test_a_display_is_shown_at_once_and_at_each_stop_but_the_end(self):
        self.assertEqual(self.counts("display COUNT", "break STORE", "c", "step", "c", "delete", "c"), [0, 0, 1, 1])

    def test_a_display_outlasts_a_restart(self):
        self.assertEqual(self.counts("until DONE", "display COUNT", "start"), [5, 0])

    def test_display_alone_shows_all(self):
        self.assertRegex(self.output("display COUNT", "display/x R2", "display"), r"\n1: COUNT = .*\n2: R2 = .*\n$")

    def test_removing_and_disabling(self):
        for command in "undisplay 1", "undisplay", "undisplay 1 1", "delete display 1", "disable display":
            with self.subTest(command):
                self.assertEqual(self.counts("display COUNT", command, "step"), [0])
        self.assertEqual(self.counts("display COUNT", "disable display 1", "enable display 1", "step"), [0, 0])

    def test_the_listing(self):
        output = self.output("info display", "display R2", "display R3", "display/i PC", "undisplay 1",
                             "disable display 2", "info display")
        self.assertIn("There are no displays.\n", output)
        self.assertTrue(output.endswith("Num Enabled What\n2   no      R3\n3   yes     /i PC\n"), output)

    def test_a_format_of_x_leaves_the_place_of_the_next_x(self):
        output = self.output("x/1d TURNS", "display/2i PC", "until STORE", "x")
        self.assertRegex(output, r"1: x/2i PC\n.*\n=>.* ST .*\n.*\n.* BCT .*\n.*F'0'.*\n$")

    def test_a_field_waits_for_its_using(self):
        output = self.output("display NUMBER", "until DONE")
        self.assertRegex(output, r"(?s)1: NUMBER = <[^\n]*no active USING.*1: NUMBER = F'5'")

    def test_mistakes_change_nothing(self):
        for command, message in (("display CUONT", "did you mean COUNT"), ("display/q R2", "format"),
                                 ("display/i", "missing"), ("undisplay 1 7", "no display 7"),
                                 ("undisplay R2", "number is needed")):
            with self.subTest(command):
                result = self.debug("display R3", command, "info display")
                self.assertIn(message, result.stderr)
                self.assertTrue(result.stdout.endswith("What\n1   yes     R3\n"), result.stdout)

    def test_short_names_keep_their_meaning(self):
        self.assertEqual(self.output("un DONE", "i d", "dis"), self.output("until DONE", "info dd", "disable"))


class IgnoredHits(StopCase):
    def test_ignored_hits_are_counted(self):
        for engine in support.ENGINES:
            with self.subTest(engine):
                output = self.output("break STORE", "ignore 1 3", "c", "print R2", "i b", options=("--engine", engine))
                self.assertIn("Breakpoint 1 will ignore its next 3 hits.\n", output)
                self.assertRegex(output, r"R2 = X'00000004'.*\n.*\n1 +break +yes +4 .*\n$")

    def test_a_false_condition_is_no_hit(self):
        self.assertEqual(self.counts("break LOOP if COUNT >= 2", "ignore 1 1", "c", "print COUNT"), [3])

    def test_watchpoints_and_temporary_breakpoints(self):
        self.assertEqual(self.counts("watch COUNT", "ignore 1 2", "c", "print COUNT"), [3])
        self.assertEqual(self.counts("tbreak LOOP", "ignore 1 2", "c", "print COUNT"), [2])

    def test_steps_count_each_arrival_once(self):
        output = self.output("until LOOP", "break STORE", "ignore 1 4", "step", "step 3", "step 2", "info breakpoints")
        self.assertRegex(output, r"yes +2 .*\n    It will ignore its next 2 hits.\n$")

    def test_a_count_of_0_ends_it(self):
        self.assertEqual(self.counts("break LOOP", "ignore 1 3", "ignore 1 0", "c", "print COUNT"), [0])

    def test_mistakes(self):
        for command, message in (("ignore", "number is needed"), ("ignore 2 1", "no point 2"),
                                 ("ignore 1", "count is missing"), ("ignore 1 -1", "a count is from 0")):
            with self.subTest(command):
                self.assertIn(message, self.debug("break LOOP", command).stderr)


class CommandLists(StopCase):
    def test_the_latest_point_gets_the_commands(self):
        self.assertEqual(self.counts("break DONE", "break LOOP", "commands", " print COUNT", "end", "c", "c"), [0, 1])

    def test_the_list_ends_at_the_first_command_that_runs_the_program(self):
        commands = "break LOOP", "commands 1", "print COUNT", "continue", "print COUNT", "end", "continue"
        self.assertEqual(self.counts(*commands), [0, 1, 2, 3, 4])

    def test_silent_hides_the_stop_and_the_displays(self):
        output = self.output("display R2", "break LOOP", "commands", "silent", "print 1", "end", "continue")
        self.assertRegex(output, r"Breakpoint 1 at .*\n1 = X'00000001' 1\n$")

    def test_several_points_and_a_temporary_one(self):
        commands = "tbreak LOOP", "tbreak DONE", "commands 1 2", "print COUNT", "c", "END", "c"
        self.assertEqual(self.counts(*commands), [0, 5])

    def test_a_list_is_shown_and_replaced(self):
        output = self.output("break LOOP", "commands", "print R2", "# a comment", "", "step", "end", "i b",
                             "commands", "end", "i b")
        self.assertRegex(output, r"LOOP.*\n      print R2\n      step\nNum.*\n.*LOOP.*\n$")

    def test_very_many_hits(self):
        commands = "set TURNS = 50000", "break LOOP", "commands", "silent", "c", "end", "break DONE", "c", "p COUNT"
        self.assertEqual(self.counts(*commands), [50000])

    def test_a_mistake_ends_the_list_and_names_its_point(self):
        for mistake in "print NOTHING", "commands 1":
            with self.subTest(mistake):
                result = self.debug("break LOOP", "commands", mistake, "c", "end", "c", "print COUNT")
                self.assertIn("in the commands of point 1: ", result.stderr)
                self.assertIn("COUNT = F'0'", result.stdout)

    def test_a_list_needs_a_point(self):
        self.assertIn("number is needed", self.debug("commands").stderr)
        self.assertIn("no point 2", self.debug("break LOOP", "commands 1 2").stderr)

    def test_the_end_of_a_file_ends_a_list(self):
        self.write("setup", "break DONE\ncommands\nprint COUNT\n")
        self.assertEqual(self.counts("continue", options=("-x", "setup")), [5])
