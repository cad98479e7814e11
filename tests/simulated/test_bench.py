"""--bench on devices with other clocks, and with little memory."""

import json

from harness import Test, run, succeeded
from simulator import LAYER, Device

FLAGS = ["--bench", "--frames", 2, "--objects", 8, "--size", "16x16"]


def bench(device, *flags):
    return run(*FLAGS, *flags, env=device.env)


class Clocks(Test):
    def gpu_times(self, profile="plain", **settings):
        self.device = Device(self.folder, profile, layers=[LAYER], **settings)
        report = json.loads(succeeded(bench(self.device, "--path", "dynamic", "--json")).stdout)
        return [row["gpu_ms"] and row["gpu_ms"]["median"] for row in report["results"]]

    def test_ticks_become_milliseconds(self):
        for period, bits, ticks, expected in ((40, 64, "1000 51000", 2), (0.25, 64, "0 6000000", 1.5),
                                              (1, 64, "5 6000000005", 6000),
                                              (10, 36, f"{2**36 - 100000} {2**36 + 200000}", 3)):
            self.assertEqual(self.gpu_times(timestampPeriod=period, timestampValidBits=bits,
                                            ticks=ticks), [expected] * 2)

    def test_a_slow_device_keeps_its_gpu_time(self):
        self.assertEqual(self.gpu_times(fence_delay=3, timestampPeriod=1, ticks="0 3000000"), [3, 3])

    def test_with_no_timestamps_there_is_no_gpu_time_and_the_table_says_why(self):
        for settings, why in (({"profile": "minimum"}, b"has no timestamps, so there is no GPU time"),
                              ({"timestamps": "never"}, b"did not deliver its timestamps, so")):
            self.assertEqual(self.gpu_times(**settings), [None, None])
            self.assertIn(why, succeeded(bench(self.device, "--path", "push")).stdout)
