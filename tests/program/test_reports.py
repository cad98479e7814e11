"""What --self-test and --bench print. No test here asserts a time."""

import json
import os
import re
import subprocess

from harness import LATEST, Test, command, environment, listed, names, need, run, skips, succeeded

SMALL_BENCH = ["--bench", "--objects", 30, "--size", "64x48", "--frames", 2]


class SelfTest(Test):
    def test_it_needs_no_file_window_or_layer(self):
        result = succeeded(run("--self-test", cwd=self.folder, env={"VK_LAYER_PATH": self.folder}))
        device, *checks, total = result.stdout.decode().splitlines()
        self.assertRegex(device, r"^GPU \d+: ")
        skipped = checks[-1].startswith("skip  heap: needs ") and not LATEST
        self.assertEqual([line for line in checks if not line.startswith("ok ")], checks[-1:] * skipped)
        self.assertEqual(total, f"{len(checks) - skipped} passed, 0 failed" + ", 1 skipped" * skipped)

    def test_it_covers_every_route_and_is_valid(self):
        report = json.loads(succeeded(run("--self-test", "--json", "--validate")).stdout)
        passed = [check["name"] for check in report["checks"] if check["passed"]]
        self.assertEqual((report["passed"], report["failed"], report["completed"]),
                         (len(passed), 0, True))
        for path in names("Paths"):
            for detail in *names("Uploads"), "new data in each frame in flight":
                self.assertIn(f"{path}: {detail}", passed)
        for topic in ("16-bit", "32-bit", "larger than the staging", "depth: on", "std140: nested",
                      "std430: array of vec3", "depth: from 0", "staged: new vertices", "mapped: new vertices",
                      "partial update keeps the rest", "uploaded and retired", "buffer_write: ", "image_write: "):
            self.assertIn(topic, "\n".join(passed))


class Bench(Test):
    def test_json_has_a_row_for_each_path_and_reuse(self):
        report = json.loads(succeeded(run(*SMALL_BENCH, "--json", "--validate")).stdout)
        self.assertLessEqual({"version", "device", "driver"}, set(report))
        self.assertEqual((report["width"], report["height"], report["frames"]), (64, 48, 2))
        draws = {(row["path"], row["reuse_commands"]): row["draws"] for row in report["results"]}
        paths = set(listed("Paths")) - {skip["path"] for skip in report["skipped"]}
        self.assertEqual(set(draws), {(path, reuse) for path in paths
                                      for reuse in (False, True)} - {("push", True)})
        for path, count in {"uniform": 30, "dynamic": 30, "storage": 1, "instanced": 1}.items():
            self.assertEqual((draws[path, False], draws[path, True]), (count, count), path)
        self.assertEqual(report["skipped"] if LATEST else skips(report), [])
        for row in report["results"]:
            own = row["path"] not in ("storage", "instanced")
            self.assertEqual(row["draws"], 30 if own else 1)
            # Two frames decide nothing, so every row leads wherever it competes.
            self.assertEqual([row[key] for key in ("least_cpu", "least_frame", "draw_per_object",
                                                   "least_cpu_per_draw", "least_frame_per_draw")],
                             [True, True, own, own, own])
            self.assertEqual(row["objects"], 30)
            self.assertGreaterEqual(row["bytes"], 128 + 30 * 80)
            for metric in "animate_ms", "write_ms", "record_ms", "cpu_ms", "frame_ms":
                self.assertEqual(set(row[metric]), {"median", "p95"})
            self.assertIn("gpu_ms", row)
        self.assertEqual([(row["upload"], row["meshes"]) for row in report["uploads"]],
                         [("staged", 1000), ("mapped", 1000), ("staged", 1), ("mapped", 1)])
        for row in report["uploads"]:
            self.assertEqual(set(row), {"upload", "meshes", "mesh_bytes", "least_time", "time_ms"})
        self.assertEqual([(row["upload"], row["bytes"]) for row in report["streams"]],
                         [(upload, size) for size in (64 << 10, 4 << 20) for upload in ("staged", "mapped")])
        for row in report["streams"]:
            self.assertEqual(set(row), {"upload", "bytes", "least_frame", "cpu_ms", "frame_ms", "memcpy_ms"})
        self.assertEqual([(row["ranges"], row["range_bytes"]) for row in report["writes"]], [(50, 256), (1, 4 << 20)])
        for row in report["writes"]:
            self.assertEqual(set(row), {"ranges", "range_bytes", "cpu_ms", "frame_ms", "by_hand_cpu_ms", "by_hand_frame_ms"})

    def test_the_table_names_no_winner_on_two_frames(self):
        result = succeeded(run(*SMALL_BENCH, "--path", "dynamic"))
        table = result.stdout.decode()
        self.assertEqual(set(re.findall(r"^(\S+) .*\d +#+\s*$", table, re.M)),
                         {"dynamic", "dynamic+reuse", "staged", "mapped"})
        self.assertEqual((table.lower().count("too few rounds"), table.count("noise") + table.count("winner")), (6, 0), table)
        self.assertNotIn("round", result.stderr)

    def test_a_terminal_sees_progress(self):
        need(hasattr(os, "openpty"), "pseudo-terminals")
        ours, theirs = os.openpty()
        subprocess.run(command(SMALL_BENCH, "vkdata"), env=environment(), stderr=theirs,
                       stdout=subprocess.DEVNULL, check=True)
        self.assertIn(b"frames: round 2 of at most 2\r", os.read(ours, 4096))
