"""Translated code against the interpreter, on programs that break each of the JIT's assumptions late in their run.

GUARD_SEEDS names other seeds: GUARD_SEEDS="$(seq 100 150)".
"""

import os
import random
import re

import guard_programs
import support

SEEDS = os.environ.get("GUARD_SEEDS", "1 2 3").split()
OPTIMISATIONS = re.findall(r'^OPTIMISATION\(\w+, +"(.+?)"', (support.ROOT / "jit/optimisations.def").read_text(), re.M)


class Guards(support.TestCase):
    def test_every_engine_agrees_with_the_interpreter(self):
        for scenario in guard_programs.SCENARIOS:
            for seed in SEEDS:
                source = guard_programs.generate(scenario, seed)
                disabled = ",".join(random.Random(source).sample(OPTIMISATIONS, 2))
                with self.subTest(scenario=scenario.__name__, seed=seed):
                    expected = self.output(source, "--engine", "interp")
                    self.assertRegex(expected, "^[0-9A-F]{8}\n$")
                    # The second run of each starts with what the first has kept.
                    for options in (["--engine", "jit"], ["--engine", "jit"], [], [],
                                    ["--engine", "jit", "--disable", disabled]):
                        self.assertEqual(self.output(source, *options), expected, f"with {options}\n{source}")

    def output(self, source, *options):
        return self.run_source(source, "--clock", "2000-01-01T00:00:00", *options).stdout
