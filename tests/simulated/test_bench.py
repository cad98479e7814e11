"""--bench on devices with other clocks, and with little memory."""

import json

from harness import Test, failed, messages, names, run, succeeded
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


class LittleMemory(Test):
    def report(self, heaps, *flags):
        self.device = Device(self.folder, heaps=heaps)
        self.result = bench(self.device, "--validate", "--json", *flags)
        self.assertEqual((self.result.returncode, self.device.leaks()), (0, {}), self.result.stderr)
        return json.loads(self.result.stdout)

    def test_an_upload_that_does_not_fit_is_skipped_and_the_rest_is_kept(self):
        for heaps, skipped in ("48 local", ["staged", "mapped"]), ("100 local", ["mapped"]):
            report = self.report(heaps, "--path", "push")
            self.assertEqual(report["skipped"], [
                {"upload": upload, "meshes": 1, "mesh_bytes": 64 << 20,
                 "reason": "does not fit in memory"} for upload in skipped])
            self.assertEqual((len(report["results"]), len(report["uploads"])), (1, 4 - len(skipped)))
            self.assertNotIn("--objects", self.result.stderr)
            table = bench(self.device, "--path", "push").stdout.decode()
            self.assertEqual(table.count("skipped: does not fit"), len(skipped), table)
            self.assertNotRegex(table, r"\b(inf|nan)\b")

    def test_a_path_that_does_not_fit_is_skipped_too(self):
        report = self.report("11 local", "--objects", 30000, "--frames", 1)
        measured = {row["path"] for row in report["results"]}
        skipped = {row["path"] for row in report["skipped"] if "path" in row}
        self.assertEqual((measured | skipped, measured & skipped), (set(names("Paths")), set()))
        self.assertTrue("push" in measured and "storage" in skipped, report)
        self.assertIn("fewer --objects", messages(self.result)[0])

    def test_with_no_path_to_measure_it_fails(self):
        failed(bench(Device(self.folder, heaps="8 local"), "--objects", 200000, "--path", "storage"),
               1, "fewer --objects")
