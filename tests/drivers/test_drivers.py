"""Real drivers without their hardware: validity, endings, memory and CPU cost. No pixels."""

import itertools
import json
import re
import signal
from pathlib import Path

import drivers
from debian import shell
from harness import (BUILT, Test, describe, ends_soon, eventually, failed, messages, names, running,
                     skips, succeeded)

LOCAL, VISIBLE, CACHED = 1, 2, 8


class Amd(Test):
    driver = drivers.AMD
    with_vulkan_1_2 = {}  # the environment of a validated run that asks for it

    def paths(self):
        return [path for path in names("Paths") if path not in self.driver.lacks]

    def cases(self):
        """Tuples of a scene, a path, an upload, reuse and the frames in flight."""
        scenes, uploads = names("Scenes"), names("Uploads")
        if self.driver.architecture == "amd64":
            return itertools.product(scenes, self.paths(), uploads, (False, True), (1, 4))
        # Under qemu: each path both ways in everything, and each scene with both uploads.
        return [(scene, path, uploads[way], (way + number) % 2 == 1, (1, 4)[(way + number // 2) % 2])
                for number, (scene, path) in enumerate(zip(scenes, itertools.cycle(self.paths())))
                for way in (0, 1)]

    def test_every_route_is_valid(self):
        cases = list(self.cases())
        self.assertEqual({case[1] for case in cases}, set(self.paths()))
        for scene, path, upload, reuse, in_flight in cases:
            with self.subTest(scene=scene, path=path, upload=upload, reuse=reuse, in_flight=in_flight):
                result = self.driver.run(
                    "--validate", "--output", "-", "--size", "199x151", "--objects", 20, "--frames",
                    in_flight + 1, "--scene", scene, "--path", path, "--upload", upload,
                    "--frames-in-flight", in_flight, *["--reuse-commands"] * (reuse and path != "push"))
                self.assertIn(self.driver.device, succeeded(result).stderr)

    def test_the_sysroots_layer_is_loaded_and_checks_synchronisation(self):
        result = self.driver.run(binary=self.driver.link("hazard.cpp"), env={"VK_LOADER_DEBUG": "layer"})
        self.assertEqual(result.returncode, 1, describe(result))
        self.assertRegex(result.stderr, "vkdata: validation: .*WRITE.AFTER.WRITE")
        self.assertIn(f"{self.driver.env['VK_LAYER_PATH']}/VkLayer_khronos_validation", result.stderr)

    def test_the_list_names_the_device(self):
        listing = succeeded(self.driver.run("--list-gpus")).stdout.decode()
        [heading] = re.findall(r"^GPU .*", listing, re.M)
        self.assertIn(self.driver.device, heading)
        self.assertNotIn("software", heading)
        self.assertEqual(re.search("paths:(.*)", listing)[1].split(), self.paths())
        for path in self.driver.lacks:
            failed(self.driver.run("--headless", "--path", path), 1, f"{path} needs")

    def test_the_self_test_is_valid_ends_and_never_passes(self):
        result = self.driver.run("--self-test", "--json", "--validate", "--frames-in-flight", 4,
                                 env=self.with_vulkan_1_2)
        self.assertEqual((result.returncode, messages(result)), (1, []), describe(result))
        report = json.loads(result.stdout)
        self.assertEqual((report["passed"], report["completed"]), (0, True))
        self.assertGreater(report["failed"], 30)
        self.assertEqual(tuple(skip["path"] for skip in skips(report)), self.driver.lacks)

    def test_the_examples_are_valid(self):
        build = drivers.display_build(self.driver.architecture)
        for name in "window", "particles", "texture", "texture_by_hand", "minimap":
            with drivers.locked(build):
                shell("cmake", "--build", build, "--target", f"example_{name}")
            succeeded(self.driver.run("-", binary=build / f"docs/examples/example_{name}"))

    def test_the_benchmark_ends(self):
        self.bench = succeeded(self.driver.run("--bench", "--json"))
        report = json.loads(self.bench.stdout)
        self.assertEqual({row["path"] for row in report["results"]}, set(self.paths()))
        self.assertEqual((len(report["uploads"]), len(report["streams"]), len(report["writes"])), (4, 4, 2))

    def test_each_use_gets_the_right_memory(self):
        chosen = json.loads(succeeded(self.driver.run(binary=self.driver.link("memory_types.cpp"))).stdout)

        def offered(flags, without=0):
            return any(each & (flags | without) == flags for each in chosen["offered"])
        for use, flag, expected in (
                ("staging", VISIBLE, True), ("staging", LOCAL, not offered(VISIBLE, without=LOCAL)),
                ("uniforms", VISIBLE, True), ("uniforms", LOCAL, offered(VISIBLE | LOCAL)),
                ("readback", VISIBLE, True), ("readback", CACHED, offered(VISIBLE | CACHED)),
                ("meshes", LOCAL, True), ("meshes", VISIBLE, not offered(LOCAL, without=VISIBLE)),
                ("colour", LOCAL, True), ("depth", LOCAL, True)):
            self.assertEqual(bool(chosen[use] & flag), expected, f"{use}, flag {flag}, in {chosen}")


class Nvidia(Amd):
    driver = drivers.NVIDIA


class Adreno(Amd):
    driver = drivers.ADRENO

    def test_a_board_fills_a_new_buffer_with_no_copy(self):
        ways, _ = self.driver.load("meshes")
        print(f"buffer_create_filled took {ways['filled']['ms'] / ways['mapped']['ms']:.2f} times the CPU time of mapped memory")
        self.assertEqual((ways["filled"]["copies"], ways["written"]["copies"]), (0, 200))


class Mali(Adreno):
    driver = drivers.MALI

    def test_memory_does_not_grow_while_vertices_change(self):
        for upload in names("Uploads"):
            log = succeeded(self.driver.run(upload, binary=self.driver.link("growth.cpp"))).stderr
            early, late = ([int(size) for size in line] for line in re.findall(r"in use: (\d+) (\d+)", log))
            print(f"{upload}: heap and mappings are {early} after 100 frames, and {late} after 1,000")
            # A leak takes at least 32 bytes in each frame. Less is malloc's own caches, which vary.
            self.assertLess(max(b - a for a, b in zip(early, late)), 900 * 16)


class Pi(Mali):
    driver = drivers.PI

    def test_etc2_is_valid(self):
        succeeded(self.driver.run(binary=self.driver.link("compressed.cpp")))

    def test_a_level_is_one_copy(self):
        ways, _ = self.driver.load("textures")
        for name, copies in ("large", 1), ("many", 40):
            print(f"{name}: image_write took {ways[name]['ms'] / ways[f'{name} by hand']['ms']:.2f} times the CPU time of copies by hand")
            self.assertEqual(ways[name]["copies"], copies)

    def test_tiles_share_copy_commands_and_so_take_little_memory(self):
        ways, mebibytes = self.driver.load("tiles")
        mebibytes -= self.driver.load("atlas")[1]
        print(f"50 tiles with five levels took {ways['tiles']['copies']} commands and {mebibytes:.0f} MiB")
        self.assertTrue(ways["tiles"]["copies"] <= 10 and mebibytes <= 12, (ways["tiles"], mebibytes))

    def test_filled_buffers_take_about_the_memory_of_mapped_ones(self):
        self.assertLessEqual(self.driver.load("filled")[1], self.driver.load("mapped")[1] + 2)

    def test_the_benchmark_ends(self):
        super().test_the_benchmark_ends()
        mebibytes = int(re.search(r"kernel: (\d+) bytes", self.bench.stderr)[1]) / 2**20
        mebibytes -= 3 * 4  # the streams' three buffers, which are made after the uploads' are freed
        mebibytes -= 4 + 4 + 5 + (2 * 50 + 5) / 2  # the writes' target and staging, and half a MiB for each region
        print(f"--bench took {mebibytes:.0f} MiB of driver buffers before the streams")
        self.assertTrue(128 < mebibytes <= 160, f"expected 128 to 160 MiB, actual {mebibytes:.0f}")


class BackportsApple(Amd):
    driver = drivers.APPLE


class BackportsHeap(Test):
    def test_amds_driver_takes_every_scene_through_the_heap_path(self):
        latest = Path(BUILT["build"], "latest/packages")  # Debian's layer is too old for the extension
        drivers.AMD_HEAP.command()
        manifest = json.loads((latest / "share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json").read_text())
        manifest["layer"]["library_path"] = str(latest / "lib/libVkLayer_khronos_validation.so")
        (self.folder / "layer.json").write_text(json.dumps(manifest))
        for scene, reuse in itertools.product(names("Scenes"), ([], ["--reuse-commands"])):
            succeeded(drivers.AMD_HEAP.run("--headless", "--validate", "--frames", 3, "--scene", scene, "--path", "heap",
                                           *reuse, env={"VK_LAYER_PATH": self.folder}))


class BackportsPowerVr(Amd):
    driver = drivers.POWERVR
    # Without descriptor indexing, its update-after-bind limits are 0. Layer 1.4.309 checks pipeline layouts against
    # them, though VUID-VkPipelineLayoutCreateInfo-descriptorType-03023 allows the ordinary limits if they are greater.
    with_vulkan_1_2 = {"VK_LAYER_MESSAGE_ID_FILTER": ",".join(
        f"VUID-VkPipelineLayoutCreateInfo-{rule}" for rule in (
            "descriptorType-03023", "descriptorType-03024",
            "descriptorType-03022", "descriptorType-03025", "pSetLayouts-03036", "pSetLayouts-03041",
            "pSetLayouts-03037", "pSetLayouts-03038", "pSetLayouts-03039"))}


class Monitor(Test):
    """Mesa's own VK_KHR_display code, on AMD's driver and a stand-in monitor."""

    def show(self, *flags):
        return drivers.AMD.run("--validate", *flags, preloads=["monitor.cpp"])

    def test_the_list(self):
        lines = succeeded(self.show("--list-displays")).stdout.decode().splitlines()
        self.assertEqual([line.strip() for line in lines[2:]], [
            "0:0  1280x720 at 50.00 Hz", "0:1  1920x1080 at 60.00 Hz (default)",
            "0:2  1280x720 at 60.00 Hz"])

    def test_sixty_frames_in_the_chosen_mode(self):
        for flags, mode in (([], "1920x1080 at 60"), (["--display", "0:0"], "1280x720 at 50"),
                            (["--display", "0:1280x720", "--reuse-commands"], "1280x720 at 60")):
            log = succeeded(self.show("--frames", 60, *flags)).stderr
            self.assertEqual(re.findall(r"monitor: mode (.*) Hz", log), [mode])
            # The first frame is the mode set, and the last may still be queued at the end.
            self.assertIn(log.count("monitor: flip"), range(56, 60))

    def test_a_mode_that_is_not_there(self):
        failed(self.show("--display", "0:640x480"), 1, "no such mode")

    def test_a_signal_ends_it_while_the_console_is_away(self):
        with running(program=drivers.AMD.command(preloads=["monitor.cpp"]),
                     env={**drivers.AMD.env, "VKDATA_CONSOLE_LEAVES": 5}) as process:
            eventually(lambda: self.assertIn("monitor: refused", process.log()))
            self.assertEqual(ends_soon(process, signal.SIGTERM).returncode, 0)
