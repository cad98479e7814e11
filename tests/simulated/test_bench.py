"""--bench on devices with other clocks, and with little memory."""

import json
import re

from harness import Test, failed, listed, messages, run, succeeded
from simulator import LAYER, Device, paths_of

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


class Verdicts(Test):
    """By a clock that only the simulator moves, so every time is known exactly."""

    def reports(self, costs, profile="minimum", **settings):
        device = Device(self.folder, profile, layers=[LAYER], costs=costs, **settings)
        report, table = (succeeded(run(*FLAGS, "--frames", 10, *flags, env=device.env, program="clocked")).stdout
                         for flags in (["--json"], []))
        return json.loads(report), table.decode()

    def check(self, costs, cpu, winners):
        report, table = self.reports(costs)
        rows = {row["path"] + "+reuse" * row["reuse_commands"]: row for row in report["results"]}
        for name, (write, record) in cpu.items():
            self.assertEqual([rows[name][f"{key}_ms"]["median"] for key in ("write", "record", "cpu", "frame")],
                             [write, record, write + record, write + record + 1], name)
        for key, expected in winners.items():
            self.assertEqual({name for name, row in rows.items() if row[key] and not row["reuse_commands"]}, expected)
        named = re.search(r"in every frame:\s+Least cpu time: (\S+) is the winner", table)
        self.assertEqual({named[1]}, winners["least_cpu_per_draw"])
        self.check_uploads(report, table, "mapped")
        return table

    def check_uploads(self, report, table, winner):
        self.assertEqual([row["upload"] for row in report["uploads"] if row["least_time"]], [winner] * 2)
        self.assertEqual(re.findall(r"Uploading.*?The winner is (\w+)", table, re.S), [winner] * 2)

    def test_when_only_mapped_memory_needs_a_flush(self):
        report, table = self.reports("vkFlushMappedMemoryRanges 7", memory_types="0 local visible, 1 visible coherent")
        self.check_uploads(report, table, "staged")
        self.assertEqual([row["time_ms"]["median"] for row in report["uploads"]], [0, 7, 0, 7])
        self.assertEqual([(row["cpu_ms"]["median"], row["memcpy_ms"]["median"], row["least_frame"])
                          for row in report["streams"]], [(0, 0, True), (7, 0, False)] * 2)
        self.assertEqual(re.findall(r"Changing.*?The winner is (\w+)", table, re.S), ["staged"] * 2)

    def test_ties_are_named_group_by_group_within_100_columns(self):
        report, table = self.reports("vkCmdCopyBuffer 3, vkWaitForFences 2", profile="plain")
        self.assertLessEqual(max(map(len, table.splitlines())), 100, table)
        own = [path for path in paths_of("plain") if path not in ("storage", "instanced")]
        for how, rows in (("recorded in every frame", own),
                          ("with reused commands", [f"{path}+reuse" for path in own if path != "push"])):
            noise = f"{', '.join(rows)}; the difference is within the noise."
            self.assertIn(f"{how}: Least cpu time: {noise} Least frame time: {noise}", " ".join(table.split()))
        self.assertEqual([(row["cpu_ms"]["median"], row["frame_ms"]["median"], row["least_frame"])
                          for row in report["streams"]], [(5, 7, False), (2, 4, True)] * 2)
        self.assertEqual([[row[f"{key}_ms"]["median"] for key in ("cpu", "frame", "by_hand_cpu", "by_hand_frame")]
                          for row in report["writes"]], [[5, 7, 5, 7]] * 2)

    def test_when_binding_and_flushing_are_dear(self):
        table = self.check("vkCmdBindDescriptorSets 2, vkFlushMappedMemoryRanges 5, vkQueueSubmit 1",
                                 {"dynamic": (10, 18), "dynamic+reuse": (10, 0), "push": (5, 2)},
                                 {key: {"push"} for key in ("least_cpu", "least_frame", "least_cpu_per_draw",
                                                            "least_frame_per_draw")})
        self.assertIn("\nLeast cpu time: push is the winner.\nLeast frame time: push is the winner.", table)
        self.assertRegex(table, r"\ndynamic +28.000 +28.000 +- +- +29.000")

    def test_when_pushing_is_dear(self):
        self.check("vkCmdBindDescriptorSets 2, vkCmdPushConstants 9, vkQueueSubmit 1",
                   {"push": (0, 74), "first-instance": (0, 4)},
                   {"least_cpu": set(), "least_cpu_per_draw": {"first-instance"}})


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
        self.assertEqual((measured | skipped, measured & skipped), (set(listed("Paths")), set()))
        self.assertTrue("push" in measured and "storage" in skipped, report)
        self.assertIn("fewer --objects", messages(self.result)[0])
        self.assertEqual([row["cpu_ms"] is None for row in report["streams"]], [False, False, True, True])

    def test_with_no_path_to_measure_it_fails(self):
        failed(bench(Device(self.folder, heaps="8 local"), "--objects", 200000, "--path", "storage"),
               1, "fewer --objects")
