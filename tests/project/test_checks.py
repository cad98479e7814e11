"""A test that cannot fail, or cannot run, does not pass."""

import subprocess
import sys

from harness import ROOT, Test, failed, need_tools, run
from simulator import Device


class Checks(Test):
    def ctest(self, *options, **env):
        need_tools("cmake", "ctest")
        self.assertEqual(run("-S", ROOT, "-B", self.folder, "-DVKDATA_WSI=display", *options,
                             program=["cmake"]).returncode, 0)
        result = run("-R", "project.Includes", program=["ctest"], cwd=self.folder, env=env)
        return result.returncode == 0, b"Skipped" in result.stdout

    def test_asserts_are_never_turned_off(self):
        result = run("-B", "support/run.py", "project/test_architecture.py", "Includes", cwd=ROOT / "tests",
                     program=[sys.executable], env={"PYTHONOPTIMIZE": 1})
        self.assertEqual((result.returncode, "no test could fail" in result.stderr), (1, True))
        self.assertEqual(self.ctest(PYTHONOPTIMIZE=1), (True, False))

    def test_no_python_is_a_skip_or_under_no_skips_a_failure(self):
        hidden = "-DCMAKE_DISABLE_FIND_PACKAGE_Python3=ON"
        self.assertEqual(self.ctest(hidden, VKDATA_NO_SKIPS=""), (True, True))
        self.assertEqual(self.ctest(hidden, VKDATA_NO_SKIPS=1), (False, False))

    def test_a_word_is_not_found_inside_another(self):
        result = subprocess.CompletedProcess([], 1, b"", "vkdata: use the installed drivers")
        failed(result, 1, "installed")
        self.assertRaises(AssertionError, failed, result, 1, "install")

    def test_a_mistyped_setting_or_call_is_refused(self):
        for settings in {"min_image": 3}, {"alpha": "opaqe"}, {"block_at": "vkQueuePresent"}:
            self.assertRaisesRegex(AssertionError, "the simulator", Device, self.folder, **settings)
        device = Device(self.folder)
        for ask in (lambda: device.calls("vk(QueueSubmit|QueueSubmt)"), lambda: device.counts()["vkCmdCopy"],
                    lambda: (device.counts() - device.counts())["vkCmdCopy"]):
            self.assertRaisesRegex(AssertionError, "does not trace", ask)
