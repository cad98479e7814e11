"""Programs made at random, by random.cpp and infos.cpp. VKDATA_SEEDS=N tries N seeds on each device, not one."""

import os

from harness import Test, run, succeeded
from screen import open_screen
from simulator import PROFILES, Device


class Random(Test):
    def test_on_the_default_device_and_each_simulated_one(self):
        screen = self.enter(open_screen())
        for number, profile in enumerate([None, "nvidia", *PROFILES]):
            for seed in range(number, 6 * int(os.environ.get("VKDATA_SEEDS", 1)), 6):
                with self.subTest(profile=profile, seed=seed):
                    device = profile and Device(self.folder, profile, screen=screen)
                    succeeded(run(seed, 250, "window", program="user_random", env=(device or screen).env))
                    self.assertFalse(device and device.leaks())

    def test_each_member_of_an_info_reaches_the_driver(self):
        for seed in range(int(os.environ.get("VKDATA_SEEDS", 1))):
            result = run(seed, program="user_infos")
            self.assertEqual(result.stdout.decode(), "")
            succeeded(result)
