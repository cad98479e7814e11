"""Paths that need more than Vulkan 1.0, on devices that have it and on devices that do not."""

import json
import re
import signal
from pathlib import Path

from harness import (BUILT, Test, eventually, failed, finish, listed, over_loader, run, running, skips,
                     succeeded)
from pictures import Shot, check, decode, draw
from screen import open_screen
from simulator import LAYER, Device, paths_of

ADDRESS, PUSH = "VK_KHR_buffer_device_address", "VK_KHR_push_descriptor"
DEVICES = [
    ({}, {}),
    ({"profile": "minimum"}, {"address": ADDRESS, "push-descriptor": PUSH, "indirect": "multiDrawIndirect"}),
    ({"profile": "tiler"}, {"push-descriptor": PUSH, "indirect": "multiDrawIndirect"}),
    ({"extensions": "buffer_device_address push_descriptor"}, {"address": "VK_KHR_device_group"}),
    ({"bufferDeviceAddress": 0, "drawIndirectFirstInstance": 0},
     {"address": "bufferDeviceAddress", "indirect": "drawIndirectFirstInstance"}),
    ({"vulkan_minor": 2, "extensions": "none"}, {"push-descriptor": PUSH}),
    ({"vulkan_minor": 2, "extensions": "push_descriptor", "bufferDeviceAddress": 0},
     {"address": "bufferDeviceAddress"}),
]


class Features(Test):
    def test_a_path_runs_or_names_what_is_missing(self):
        for settings, lacks in DEVICES:
            for path in "address", "push-descriptor", "indirect":
                with self.subTest(settings=settings, path=path):
                    env = Device(self.folder, **settings).env
                    if path not in lacks:
                        check(draw(Shot("pair"), "--path", path, env=env), Shot("pair"))
                        continue
                    for action in "--headless", "--bench":
                        result = run(action, "--validate", "--path", path, env=env)
                        failed(result, 1, f"{path} needs {lacks[path]},", "--list-gpus")
                        self.assertEqual((result.stderr.count("vkdata:"), result.stdout), (1, b""))

    def test_the_list_and_the_self_test_say_what_is_missing(self):
        for settings, lacks in DEVICES:
            with self.subTest(settings=settings):
                env = Device(self.folder, **settings).env
                has = [path for path in paths_of("plain") if path not in lacks]
                listing = succeeded(run("--list-gpus", "--validate", env=env)).stdout.decode()
                self.assertEqual(re.search("paths:(.*)", listing)[1].split(), has)
                self.assertEqual(dict(re.findall(r"not (?!heap)(\S+), which needs (\S+)", listing)), lacks)
                report = json.loads(succeeded(run("--self-test", "--json", env=env)).stdout)
                self.assertEqual(skips(report), [{"path": path, "reason": f"needs {missing}"}
                                                     for path, missing in lacks.items()])
                topics = {check["name"].split(":")[0] for check in report["checks"]}
                self.assertEqual(topics & set(paths_of("plain")), set(has))
                self.assertEqual((report["passed"], report["failed"]), (len(report["checks"]), 0))

    def test_skips_in_the_tables_and_in_the_benchmark(self):
        env = Device(self.folder, "tiler").env
        self.assertRegex(succeeded(run("--self-test", env=env)).stdout.decode(),
                         rf"\nskip  push-descriptor: needs {PUSH}\nskip  heap: needs .*\nskip  indirect: needs multiDrawIndirect\n"
                         r"\d+ passed, 0 failed, 3 skipped\n$")
        bench = ["--bench", "--frames", 1, "--objects", 4, "--size", "8x8"]
        self.assertIn(f"push-descriptor was skipped: it needs {PUSH}.",
                      succeeded(run(*bench, env=env)).stdout.decode())
        report = json.loads(succeeded(run(*bench, "--json", env=env)).stdout)
        self.assertEqual(skips(report), [{"path": "push-descriptor", "reason": f"needs {PUSH}"},
                                         {"path": "indirect", "reason": "needs multiDrawIndirect"}])
        self.assertEqual({row["path"] for row in report["results"]}, set(paths_of("tiler")))

    def test_a_headless_run_asks_only_for_what_its_path_needs(self):
        expected = {"address": (2, 2, 1), "push-descriptor": (1, 1, 0), "indirect": (0, 0, 2)}
        for path in paths_of("plain"):
            device = Device(self.folder)
            draw(Shot("pair"), "--path", path, env=device.env)
            [instance], [made] = device.calls("vkCreateInstance"), device.calls("vkCreateDevice")
            self.assertEqual((instance.minor, made.extensions, made.features),
                             expected.get(path, (0, 0, 0)), path)

    def test_half_of_what_a_path_needs_is_not_enabled(self):
        device = Device(self.folder, "tiler", bufferDeviceAddress=0)
        succeeded(run("--self-test", env=device.env))
        self.assertEqual([call.features for call in device.calls("vkCreateDevice")], [0])

    def test_each_object_has_an_indirect_command_and_a_call_keeps_to_the_limit(self):
        device, flags = Device(self.folder, "portability"), ["--objects", 140000, "--size", "64x48", "--output", "-"]
        pictures = {succeeded(run(*flags, "--validate", "--path", path, env=device.env)).stdout for path in ("indirect", "storage")}
        self.assertEqual(([call.draws for call in device.calls("vkCmdDrawIndexedIndirect")], len(pictures)), ([65535, 65535, 8930], 1))

    def test_the_keys_step_over_what_is_missing(self):
        screen = self.enter(open_screen(window_manager=True))
        device = Device(self.folder, "tiler", screen=screen)
        with running(*Shot("cube").flags(), "--validate", "--path", "uniform", env=device.env,
                     program="vkdata_glfw") as process:
            window = screen.window()
            for key, path in ("Up", "address"), ("Down", "uniform"):
                screen.xdotool("windowactivate", "--sync", window, "key", key)
                eventually(lambda: self.assertIn(f", {path},", screen.xdotool("getwindowname", window)))
                screen.shows(Shot("cube"))
            succeeded(finish(process, signal.SIGINT))

    def test_a_loader_of_vulkan_1_0_runs_everything_through_extensions(self):
        env = over_loader("old_loader", self.folder)
        report = json.loads(succeeded(run("--self-test", "--json", "--validate", env=env)).stdout)
        self.assertEqual((report["failed"], skips(report)), (0, []))
        device = Device(self.folder, "portability")  # whose addresses are core, so out of reach
        failed(run("--headless", "--path", "address", env={**env, **device.env}), 1, ADDRESS)

    def test_what_a_layer_refuses_stops_only_the_run_that_needs_it(self):
        screen = self.enter(open_screen())
        for refused, path, what in ("features", "address", "bufferDeviceAddress"), (PUSH, "push-descriptor", PUSH):
            device = Device(self.folder, layers=[LAYER], screen=screen, refuses=refused)
            reason = f"needs {what}, which vkCreateDevice refuses"
            for flags in ["--self-test"], ["--bench", "--frames", 1, "--objects", 4, "--size", "8x8"]:
                report = json.loads(succeeded(run(*flags, "--json", env=device.env)).stdout)
                self.assertEqual(skips(report), [{"path": path, "reason": reason}])
            for other in {"address", "push-descriptor", "instanced"} - {path}:
                succeeded(run("--frames", 2, "--validate", "--path", other, env=device.env, program="vkdata_glfw"))
            failed(run("--headless", "--path", path, env=device.env), 1, f"{path} {reason}", "RenderDoc")
            self.assertEqual(device.leaks(), {})

    def test_without_its_headers_or_its_extension_the_heap_path_is_listed_and_skipped(self):
        env = Device(self.folder, vulkan_minor=3).env
        built = b"vkCmdPushDataEXT\0" in Path(BUILT["vkdata"]).read_bytes()
        missing = "VK_EXT_descriptor_heap" if built else "Vulkan headers 1.4.340 or later"
        self.assertIn("heap", listed("Paths"))
        failed(run("--headless", "--path", "heap", env=env), 1, f"heap needs {missing}",
               "--list-gpus" if built else "FETCH=heap")
        for flags in ["--self-test"], ["--bench", "--frames", 1, "--objects", 4, "--size", "8x8"]:
            report = json.loads(succeeded(run(*flags, "--json", env=env)).stdout)
            self.assertEqual(report["skipped"], [{"path": "heap", "reason": f"needs {missing}"}])

    def test_an_address_is_aligned_within_its_buffer_wherever_the_buffer_starts(self):
        for skew in 0, 4, 8, 12:
            device = Device(self.folder, layers=[LAYER], address_skew=skew, address_reads="80 16")
            result = run(*Shot("field").flags(), "--path", "address", "--output", "-", env=device.env)
            check(decode(succeeded(result).stdout), Shot("field"))
