"""Headless drawing on each simulated device."""

import json
import re

from harness import Test, failed, messages, names, run, succeeded
from pictures import Shot, check, draw
from simulator import LAYER, PROFILES, Device, paths_of

LOCAL, VISIBLE, COHERENT, CACHED, LAZY = 1, 2, 4, 8, 16
D16, D24, D32 = 124, 125, 126
COPY_SOURCE, COPY_TARGET, UNIFORM_BUFFER, INDEX_BUFFER = 1, 2, 16, 64


class Minimum(Test):
    profile = "minimum"

    def test_every_scene_path_and_upload(self):
        device = Device(self.folder, self.profile)
        for scene in names("Scenes"):
            # Three frames use a slot twice. 250 objects are more than the least uniform range.
            first, last = Shot(scene, 1, objects=250), Shot(scene, 1 + 2 / 60, objects=250)
            pictures = {draw(first, "--path", path, "--upload", upload, "--frames", 3, env=device.env)
                        for path in paths_of(self.profile) for upload in names("Uploads")}
            self.assertEqual(len(pictures), 1, f"the routes disagree on {scene}")
            check(pictures.pop(), last)
        self.assertEqual(device.leaks(), {})


class Discrete(Minimum):
    profile = "discrete"


class Tiler(Minimum):
    profile = "tiler"


class Portability(Minimum):
    profile = "portability"


class SelfTest(Test):
    def test_it_passes_on_every_profile(self):
        for profile, frames_in_flight in zip(PROFILES, (2, 3, 4, 1)):
            with self.subTest(profile):
                result = run("--self-test", "--validate", "--frames-in-flight", frames_in_flight,
                             env=Device(self.folder, profile).env)
                self.assertIn(f"simulated {profile}", succeeded(result).stdout.decode())

    def test_it_fails_on_a_broken_driver(self):
        broken = Device(self.folder, "minimum", lose_flushes=1).env
        result = run("--self-test", env=broken)
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stdout.decode(), r"FAIL  push: mapped: frame 0, pixel 0,0: "
                                                 r"expected #[0-9a-f]{8}, actual #000000ff")
        report = json.loads(run("--self-test", "--json", env=broken).stdout)
        self.assertEqual((report["passed"], report["completed"]), (0, True))
        self.assertLessEqual({"where", "expected", "actual"}, set(report["checks"][-1]))

    def failures(self, frame, x, y, channel):
        device = Device(self.folder, layers=[LAYER], spoil=f"{frame} {4 * (160 * y + x) + channel}")
        result = run("--self-test", "--json", "--frames-in-flight", 4, env=device.env)
        self.assertEqual((result.returncode, messages(result)), (1, []))
        return {check["name"]: check.get("where") for check in json.loads(result.stdout)["checks"]}

    def test_one_wrong_byte_in_any_frame_fails_it(self):
        places = [(159, 159), (0, 0), (159, 0), (0, 159), (77, 3), (5, 130), (80, 80), (158, 159)]
        for frame, (x, y) in enumerate(places):
            for name, where in self.failures(frame, x, y, frame % 4).items():
                frames = (0 if name.startswith("std") else 2 if name == "depth: on" else
                          8 if name.endswith(("in flight", "reused commands")) else 1)
                self.assertEqual(where, f"frame {frame}, pixel {x},{y}" if frame < frames else None,
                                 name)

    def test_one_wrong_bit_in_a_layouts_number_fails_it(self):
        for row, bit, name, where in ((0, 0, "std140: scalars", "component 0"),
                                      (67, 31, "std140: array of structs", "component 5"),
                                      (93, 12, "std430: vec3 then float", "component 3")):
            self.assertEqual([item for item in self.failures(0, bit, row, 0).items()
                              if item[0].startswith("std") and item[1]], [(name, where)])


class Memory(Test):
    def trace(self, profile, *flags, scene="knot", **settings):
        device = Device(self.folder, profile, **settings)
        check(draw(Shot(scene), *flags, env=device.env), Shot(scene))
        return device

    def mesh_memory(self, device):
        return [c.memory for c in device.calls("vkBindBufferMemory") if c.usage & INDEX_BUFFER]

    def test_flushes_and_invalidates_run_where_needed_and_only_there(self):
        for profile, flushes, invalidates in (("minimum", True, 1), ("discrete", True, 1),
                                              ("tiler", False, 1), ("plain", False, 0)):
            counts = self.trace(profile).counts()
            self.assertEqual((counts["vkFlushMappedMemoryRanges"] > 0,
                              counts["vkInvalidateMappedMemoryRanges"]), (flushes, invalidates))

    def test_staged_meshes_are_local_and_go_by_the_transfer_queue(self):
        device = self.trace("discrete")
        self.assertEqual(self.mesh_memory(device), [LOCAL])
        families = [call.family for call in device.calls("vkQueueSubmit")]
        self.assertEqual(families, [0] * 7 + [1] * 3)  # 3.4 MiB; the acquire, the frame, readback

    def test_mapped_meshes_are_local_until_that_heap_is_full(self):
        small = self.trace("discrete", "--upload", "mapped", scene="cube")
        self.assertEqual(self.mesh_memory(small), [LOCAL | VISIBLE | COHERENT])
        large = self.trace("discrete", "--upload", "mapped")
        self.assertEqual(self.mesh_memory(large), [VISIBLE | CACHED])
        self.assertEqual(large.counts()["vkCmdCopyBuffer"], 0)

    def test_staging_leaves_the_cards_window_alone_even_where_that_is_listed_first(self):
        device = self.trace("nvidia")
        memory = {call.usage: call.memory for call in device.calls("vkBindBufferMemory")}
        system, window = VISIBLE | COHERENT | CACHED, LOCAL | VISIBLE | COHERENT
        self.assertEqual((memory[COPY_SOURCE], memory[COPY_TARGET], memory[UNIFORM_BUFFER]),
                         (system, system, window))

    def test_a_full_card_spills_into_system_memory(self):
        device = self.trace("discrete", heaps="2 local, 2048, 2 local")
        self.assertEqual(self.mesh_memory(device), [VISIBLE | CACHED])

    def test_no_room_anywhere_is_reported(self):
        for heaps, words in ("6 local", "vkAllocateMemory"), ("2 local", "no memory type"):
            device = Device(self.folder, heaps=heaps)
            failed(run("--headless", "--size", "1024x768", "--validate", env=device.env), 1, words)
            self.assertEqual(device.leaks(), {})

    def test_advice_about_memory_names_only_flags_that_could_help(self):
        many = ["--headless", "--size", "8x8", "--objects", 200000]
        for flags, heaps, expected in ((many, "9 local", ["--objects", "--size"]),
                                       (["--headless", "--size", "2000x2000"], "9 local", ["--size"]),
                                       ([*many, "--scene", "knot"], "6 local", ["--size"]),
                                       (["--self-test"], "3 local", [])):
            result = run(*flags, env=Device(self.folder, heaps=heaps).env)
            failed(result, 1)
            self.assertEqual(re.findall(r"--\w+", messages(result)[0]), expected)

    def test_depth_has_an_offered_format_and_is_lazy_on_a_tiler(self):
        for profile, expected in (("minimum", (D24, LOCAL)), ("discrete", (D32, LOCAL)),
                                  ("tiler", (D24, LOCAL | LAZY))):
            depth = self.trace(profile, scene="depth").calls("vkBindImageMemory")[-1]
            self.assertEqual((depth.format, depth.memory), expected)

    def test_depth_falls_back_to_16_bits_on_a_driver_that_does_not_conform(self):
        for scene in names("Scenes"):
            device = self.trace("minimum", scene=scene, depth_formats="d16")
            self.assertEqual(device.calls("vkBindImageMemory")[-1].format, D16)

    def test_thousands_of_objects_fit_the_least_limits(self):
        for path in paths_of("minimum"):
            device = Device(self.folder, "minimum")
            shot = Shot("field", objects=5000)
            check(draw(shot, "--path", path, env=device.env), shot)
            self.assertLessEqual(device.counts()["vkAllocateMemory"], 8)
            self.assertEqual(device.calls("vkCreateDevice")[0].features, 0)


class Gpus(Test):
    def test_the_most_capable_gpu_is_chosen_and_named(self):
        device = Device(self.folder, gpus="software, discrete, integrated")
        for flags, index in ([], 1), (["--gpu", 2], 2):
            self.assertIn(f"using GPU {index}, simulated device",
                          succeeded(run("--headless", *flags, env=device.env)).stderr)

    def test_an_unknown_kind_ranks_above_software_and_one_that_cannot_draw_is_refused(self):
        self.assertIn("using GPU 1", succeeded(run("--headless", env=Device(self.folder, gpus="software, virtual").env)).stderr)
        failed(run("--headless", env=Device(self.folder, families="compute transfer").env), 1, "no GPU can draw")

    def test_a_drivers_name_stays_text(self):
        device = Device(self.folder, "minimum", name='a "b" \\ %s \x1b[2J \udcff é')
        clean = 'a "b" \\ %s ?[2J ? é'
        self.assertIn(clean, succeeded(run("--list-gpus", env=device.env)).stdout.decode())
        result = succeeded(run("--self-test", "--json", env=device.env))
        self.assertEqual(json.loads(result.stdout)["device"], clean)
        self.assertIn(clean, result.stderr)

    def test_a_drivers_version_is_unpacked_as_that_driver_packs_it(self):
        nvidia, mesa = 550 << 22 | 120 << 14 | 3 << 6, 26 << 22 | 1 << 12 | 6
        for vendor, driver, version, expected in ((0x10DE, 24, mesa, "26.1.6"), (0x10DE, 4, nvidia, "550.120.3"),
                                                  (0x10DE, None, nvidia, "550.120.3"), (0x8086, 6, mesa, "26.1.6"),
                                                  (0x8086, 5, 101 << 14 | 5972, "101.5972")):
            named = {"extensions": "driver_properties", "driverID": driver} if driver else {}
            device = Device(self.folder, vendorID=vendor, driverVersion=version, **named)
            self.assertIn(f", driver {expected}\n", succeeded(run("--list-gpus", "--validate", env=device.env)).stdout.decode())

    def test_a_validation_error_fails_the_run(self):
        below_the_spec = Device(self.folder, maxPushConstantsSize=64)
        result = run("--headless", "--validate", "--path", "push", env=below_the_spec.env)
        self.assertEqual(result.returncode, 1)
        self.assertIn("maxPushConstantsSize", result.stderr)
        self.assertRegex(messages(result)[-1], r"validation found \d+ errors")
