"""The heap path, on a current lavapipe and validation layer. A skip of it here is a failure."""

import json
import re
import signal
import subprocess
from pathlib import Path

from faults import headless, sweep
from harness import (BUILT, LATEST, ROOT, Test, environment, eventually, failed, finish, names, need, need_tools,
                     over_loader, run, running, succeeded)
from mutations import HEAP_MUTATIONS, mutated
from pictures import Shot, check, draw
from screen import background, open_screen
from simulator import LAYER, Device

need(LATEST, "make test-latest")


class Heap(Test):
    def test_every_scene_through_every_path_with_reused_commands(self):
        for scene in names("Scenes"):
            for path in set(names("Paths")) - {"push"}:
                with self.subTest(scene=scene, path=path):
                    check(draw(Shot(scene, 1), "--path", path, "--frames", 4, "--reuse-commands"), Shot(scene, 1.05))

    def test_the_keys_go_to_it_and_back(self):
        screen, shot = self.enter(open_screen(window_manager=True)), Shot("cube")
        with running(*shot.flags(), "--validate", "--path", "push-descriptor", env=screen.env) as process:
            window = screen.window()
            for key, path in ("Down", "heap"), ("Down", "indirect"), ("Up", "heap"), ("Up", "push-descriptor"):
                screen.xdotool("windowactivate", "--sync", window, "key", key)
                eventually(lambda: self.assertRegex(screen.xdotool("getwindowname", window), rf", {path}, [1-9]"))
                screen.shows(shot)
            succeeded(finish(process, signal.SIGINT))

    def test_it_is_skipped_where_the_layer_would_crash_rewriting_its_shaders(self):
        missing = "needs a validation layer of 1.4.344 or later"
        for flag in "--validate-gpu", "--shader-printf":
            with self.subTest(flag):  # with either flag, the layer also prints notes about its own settings
                alone, self_test = run("--headless", "--path", "heap", flag), run("--self-test", flag)
                self.assertEqual((alone.returncode, self_test.returncode), (1, 0), alone.stderr + self_test.stderr)
                self.assertIn(f"the path heap {missing};", alone.stderr)
                self.assertIn(f"skip  heap: {missing}", self_test.stdout.decode())

    def test_it_is_skipped_under_the_systems_layer_which_is_too_old_to_know_it(self):
        manifest = Path("/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json")
        need(manifest.exists() and re.search(r'"api_version" *: *"1\.[0-3]\.', manifest.read_text()), "a layer of Vulkan 1.3")
        name = "libVkLayer_khronos_validation.so"  # which LD_LIBRARY_PATH would find among the latest
        (self.folder / "layer.json").write_text(manifest.read_text().replace(name, str(next(Path("/usr/lib").glob(f"*/{name}")))))
        old = {"VK_LAYER_PATH": self.folder}
        for flags, env in (["--validate"], old), ([], {**old, "VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation"}):
            self.assertIn(b"skip  heap: needs a validation layer of 1.4.340", succeeded(run("--self-test", *flags, env=env)).stdout)
        failed(run("--headless", "--validate", "--path", "heap", env=old), 1, "1.4.340", "would crash")
        succeeded(run("--validate", "--frames", 3, env={**old, **self.enter(open_screen()).env}))

    def test_it_makes_no_pipeline_layout_and_binds_no_set(self):
        device = Device(self.folder, "heap")
        draw(Shot("field"), "--path", "heap", "--frames", 5, env=device.env)
        counts = device.counts()
        self.assertEqual([counts[name] for name in ("vkCreatePipelineLayout", "vkCmdBindDescriptorSets",
                                                    "vkWriteResourceDescriptorsEXT", "vkCmdDrawIndexed")], [0, 0, 2, 5 * 60])
        self.assertEqual(device.leaks(), {})


class SimulatedHeap(Test):
    def test_the_self_test_passes_at_the_worst_limits_from_vulkan_1_2_on(self):
        for minor, more, in_flight in (4, "", 4), (3, "maintenance5", 1), (2, "maintenance5 dynamic_rendering", 3):
            device = Device(self.folder, "heap", vulkan_minor=minor, extensions=f"EXT_descriptor_heap push_descriptor {more}")
            result = run("--self-test", "--json", "--validate", "--frames-in-flight", in_flight, env=device.env)
            self.assertEqual(json.loads(succeeded(result).stdout)["skipped"], [])

    def test_the_reserved_range_is_aligned_for_image_descriptors_too(self):
        # More than a device may ask, but lavapipe's own buffer descriptors leave no room to ask for less.
        device = Device(self.folder, "heap", layers=[LAYER], imageDescriptorAlignment=1024)
        succeeded(run("--headless", "--path", "heap", "--objects", 8, env=device.env))

    def test_no_two_heaps_share_an_address_which_would_mislead_the_validation_layer(self):
        device = Device(self.folder, "heap", layers=[LAYER])
        succeeded(run("--self-test", env=device.env))
        heap_usage = 1 << 28  # VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT
        heaps = [call for call in device.calls("vkBindBufferMemory") if call.usage & heap_usage]
        self.assertGreater(len(heaps), 1)
        self.assertEqual(len({call.address for call in device.calls("vkCmdBindResourceHeapEXT")}), len(heaps))

    def test_every_scene_and_upload(self):
        device = Device(self.folder, "heap")
        for scene in names("Scenes"):
            for upload in names("Uploads"):
                picture = draw(Shot(scene, 1), "--path", "heap", "--upload", upload, "--frames", 4, env=device.env)
                check(picture, Shot(scene, 1.05))
        self.assertEqual(device.leaks(), {})

    def test_a_steady_frame_is_one_wait_one_submit_and_no_allocation(self):
        short, long = (Device(self.folder, "heap", layers=[LAYER]) for _ in range(2))
        allocations = {succeeded(run("--headless", "--path", "heap", "--objects", 50, "--frames", frames, env=device.env,
                                     program="counted_display")).stdout for device, frames in ((short, 5), (long, 15))}
        extra = long.counts() - short.counts()
        self.assertNotRegex(" ".join(extra), "Create|Alloc|Idle|MapMemory|Write")
        self.assertEqual((len(allocations), extra["vkQueueSubmit"], extra["vkWaitForFences"]), (1, 10, 10))

    def test_a_million_objects_fit_those_limits(self):
        flags = ["--objects", 1000000, "--frames-in-flight", 1, "--size", "64x48", "--output", "-"]
        device = Device(self.folder, "heap", layers=[LAYER], trace="/dev/null")
        self.assertTrue(succeeded(run(*flags, "--path", "heap", env=device.env)).stdout == succeeded(run(*flags)).stdout)

    def test_what_a_device_lacks_is_named(self):
        for settings, missing in (({"extensions": "none"}, "VK_EXT_descriptor_heap"), ({"vulkan_minor": 3}, "VK_KHR_maintenance5"),
                                  ({"bufferDeviceAddress": 0}, "bufferDeviceAddress"), ({"refuses": "features"}, "bufferDeviceAddress")):
            env = Device(self.folder, "heap", **settings).env
            failed(run("--headless", "--path", "heap", env=env), 1, f"heap needs {missing},")
            self.assertIn(f"skip  heap: needs {missing}", succeeded(run("--self-test", env=env)).stdout.decode())

    def test_each_of_its_calls_may_fail(self):
        sweep(self, headless("--path", "heap"), profile="heap", every=True,
              calls="vk(CreateBuffer|WriteResource.*|FlushMapped.*|CreateGraphicsPipelines)")

    def test_the_simulator_sees_its_mistakes(self):
        for mutation in HEAP_MUTATIONS:
            with self.subTest(mutation.name):
                [text] = mutated(mutation).values()
                (self.folder / "mutant.cpp").write_text(text)
                subprocess.run([BUILT["compiler"], "-std=c++20", *[f"-I{each}" for each in BUILT["includes"].split("|")],
                                "mutant.cpp", ROOT / "src/tool/main.cpp", ROOT / "src/platform_display.cpp",
                                BUILT["vkdata_tool"], BUILT["vkdata_sample"], "-ldl", "-o", "mutant"],
                               cwd=self.folder, check=True)
                result = run("--headless", "--frames", 3, "--objects", 8, "--path", "heap", program=[self.folder / "mutant"],
                             env=Device(self.folder, "heap", layers=[LAYER], imageDescriptorAlignment=1024).env)
                self.assertRegex(result.stderr, f"simulator: .*{mutation.sign}")


class Glfw(Test):
    def test_on_a_compositor_with_no_seat(self):
        need_tools("weston")
        self.assertRegex((ROOT / "CMakeLists.txt").read_text(), r"glfw_home .* # 3\.5\.1", "this tests the GLFW that we fetch")
        self.enter(background(["weston", "--backend=headless-backend.so", "--use-pixman", "--socket=weston", "--no-config"],
                              env=environment({"XDG_RUNTIME_DIR": self.folder, "LD_LIBRARY_PATH": ""})))
        eventually(lambda: self.assertTrue((self.folder / "weston").exists(), "weston did not start"))
        driver = need(next(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json"), None), "the system's lavapipe, for its Wayland surfaces")
        succeeded(run("--frames", 3, env={"XDG_RUNTIME_DIR": self.folder, "WAYLAND_DISPLAY": "weston", "VK_ICD_FILENAMES": driver}))

    def test_on_wayland_a_driver_with_only_x11_surfaces_gets_an_x11_window(self):
        need_tools("weston")
        screen = self.enter(open_screen())
        self.enter(background(["weston", "--backend=x11-backend.so", "--use-pixman", "--socket=weston", "--no-config"],
                              env=environment({**self.enter(open_screen()).env, "XDG_RUNTIME_DIR": self.folder,
                                               "LD_LIBRARY_PATH": ""})))
        eventually(lambda: self.assertTrue((self.folder / "weston").exists(), "weston did not start"))
        env = {**screen.env, **over_loader("x11_loader", self.folder), "XDG_RUNTIME_DIR": self.folder,
               "WAYLAND_DISPLAY": "weston", "WAYLAND_DEBUG": "client"}
        with running(*Shot("cube").flags(), env=env) as process:
            screen.shows(Shot("cube"))
            self.assertIn("wl_registry", succeeded(finish(process, signal.SIGINT)).stderr, "it never tried Wayland")
