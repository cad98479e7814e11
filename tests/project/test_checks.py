"""A test that cannot fail, or cannot run, does not pass."""

import sys

from harness import ROOT, Test, need_tools, run


class Checks(Test):
    def ctest(self, *options, **env):
        need_tools("cmake", "ctest")
        self.assertEqual(run("-S", ROOT, "-B", self.folder, "-DVKDATA_WSI=display", *options,
                             program=["cmake"]).returncode, 0)
        result = run("-R", "project.Floors", program=["ctest"], cwd=self.folder, env=env)
        return result.returncode == 0, b"Skipped" in result.stdout

    def test_asserts_are_never_turned_off(self):
        result = run("-B", "support/run.py", "project/test_floors.py", "Floors", cwd=ROOT / "tests",
                     program=[sys.executable], env={"PYTHONOPTIMIZE": 1})
        self.assertEqual((result.returncode, "no test could fail" in result.stderr), (1, True))
        self.assertEqual(self.ctest(PYTHONOPTIMIZE=1), (True, False))

    def test_no_python_is_a_skip_or_under_no_skips_a_failure(self):
        hidden = "-DCMAKE_DISABLE_FIND_PACKAGE_Python3=ON"
        self.assertEqual(self.ctest(hidden, VKDATA_NO_SKIPS=""), (True, True))
        self.assertEqual(self.ctest(hidden, VKDATA_NO_SKIPS=1), (False, False))
