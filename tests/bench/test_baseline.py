"""The baseline does the same work as the program, and does it validly."""

import json

from harness import Test, names, run, succeeded
from pictures import Shot, check, draw


class Baseline(Test):
    def test_it_draws_the_same_picture(self):
        shot = Shot("field", 2.37)
        check(draw(shot, program="compare"), shot)

    def test_the_comparison_has_every_contestant(self):
        result = run("--bench", "--validate", "--frames", 1, "--objects", 8, program="compare")
        self.assertLessEqual({*names("Paths"), "baseline", "memcpy", "small", "large", "device"},
                             set(json.loads(succeeded(result).stdout)))
