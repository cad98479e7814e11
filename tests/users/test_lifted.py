"""The sample's parts, used in ways that the program itself does not use them."""

from harness import Test, describe, lavapipe, run, succeeded
from screen import open_screen
from simulator import PROFILES, Device


class Lifted(Test):
    def test_addresses_work_with_functions_that_come_from_the_instance(self):
        for env in {"VK_ICD_FILENAMES": lavapipe()}, Device(self.folder).env, Device(self.folder, "portability").env:
            succeeded(run("address", program="user_lifted", env=env))

    def test_staging_serves_a_reader_on_the_cpu(self):
        for profile in PROFILES:
            succeeded(run("host", program="user_lifted", env=Device(self.folder, profile).env))

    def test_validation_looks_between_submits_unasked(self):
        discrete = Device(self.folder, "discrete", screen=self.enter(open_screen()))  # a present queue of its own
        for flags, env in ([], {}), ([], {"VK_LAYER_ENABLES": "SOMETHING_ELSE"}), (["window"], discrete.env):
            result = run("hazard", *flags, program="user_lifted", env=env)
            self.assertEqual(result.returncode, 1, describe(result))
            self.assertRegex(result.stderr, "WRITE.AFTER.WRITE")
