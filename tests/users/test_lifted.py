"""The sample's parts, used in ways that the program itself does not use them."""

import re
from pathlib import Path

from harness import BUILT, Test, describe, failed, lavapipe, over_loader, run, succeeded
from screen import open_screen
from simulator import LAYER, PROFILES, Device


class Lifted(Test):
    def test_addresses_work_with_functions_that_come_from_the_instance(self):
        for env in {"VK_ICD_FILENAMES": lavapipe()}, Device(self.folder).env, Device(self.folder, "portability").env:
            succeeded(run("address", program="user_lifted", env=env))

    def test_the_simulator_names_a_buffer_that_is_destroyed_too_early(self):
        for profile in PROFILES:
            result = run("too-early", program="user_lifted", env=Device(self.folder, profile).env)
            self.assertIn("simulator: a buffer is destroyed while a submit that uses it is in flight", result.stderr)

    def test_the_simulator_sees_a_missing_flush_of_indirect_commands(self):
        result = run("indirect", program="user_lifted", env=Device(self.folder, "portability").env)
        self.assertEqual(result.returncode, 1, describe(result))
        self.assertRegex(result.stderr, "did not flush\nsimulator: stale indirect commands")

    def test_growing_a_buffer_as_the_manual_shows(self):
        device = Device(self.folder, "minimum")
        succeeded(run("grow", program="user_lifted", env=device.env))
        self.assertEqual(device.leaks(), {})

    def test_each_core_feature_that_a_gpu_lacks_is_named_as_vulkan_names_it(self):
        header = next(file for folder in BUILT["includes"].split("|") for file in Path(folder).glob("vulkan/vulkan_core.h"))
        members = re.findall(r"(\w+);", re.search(r"struct VkPhysicalDeviceFeatures \{(.*?)\}", header.read_text(), re.S)[1])
        members = [each for each in members if each not in ("robustBufferAccess", "textureCompressionBC")]
        result = run("features", program="user_lifted", env=Device(self.folder, "minimum", layers=[LAYER]).env)
        self.assertEqual((result.returncode, re.findall(r"lacks the feature (\w+)", result.stderr)), (0, members))

    def test_validation_looks_between_submits_unasked(self):
        discrete = Device(self.folder, "discrete", screen=self.enter(open_screen()))  # a present queue of its own
        for flags, env in ([], {}), ([], {"VK_LAYER_ENABLES": "SOMETHING_ELSE"}), (["window"], discrete.env):
            result = run("hazard", *flags, program="user_lifted", env=env)
            self.assertEqual(result.returncode, 1, describe(result))
            self.assertRegex(result.stderr, "WRITE.AFTER.WRITE")


class Slips(Test):
    def test_each_works_or_gets_one_line(self):
        slips = [line.split(":", 1) for line in run(program="user_slips").stdout.decode().splitlines()]
        self.assertGreater(len(slips), 40)
        screen = self.enter(open_screen())
        for name, says in slips:
            with self.subTest(name):
                result = run(name, program="user_slips", env=screen.env)
                if says:
                    failed(result, 1, says)
                else:
                    succeeded(result)


class Hooks(Test):
    def test_a_port_supplies_the_entry_point_and_takes_the_log(self):
        env = over_loader("old_loader", self.folder)
        for name in "libvulkan.so", "libvulkan.so.1":
            (self.folder / name).write_text("")  # so that there is no loader to open
        result = run(env["VKDATA_REAL_LOADER"], program="user_hooks", env=env)
        self.assertRegex(succeeded(result).stdout.decode(), r'^\[using GPU 0, .*\]\n\[no GPU matches "abacus".*; advice\]\n<.*; mine>\n$')
        self.assertNotIn("vkdata:", result.stderr)
        self.assertIn(b"[no Vulkan loader found]", run(program="user_hooks", env=env).stdout)
