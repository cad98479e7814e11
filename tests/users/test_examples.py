"""The examples, and the changes to them that the manual suggests."""

import itertools
import math
import re
import signal
import sys

import exercises
from exercises import build, diffs
from floor import check_tiles, pixel
from harness import BUILT, ROOT, UNATTENDED, Test, describe, eventually, failed, finish, need, run, running, succeeded
from pictures import Shot, check, decode
from screen import open_screen
from simulator import PROFILES, Device

EXAMPLES = "example_window", "example_by_hand", "example_scene"

ALL_EXAMPLES = (*EXAMPLES, "example_particles", "example_texture", "example_texture_by_hand", "example_minimap")


def shot(scene, size=(800, 600), gems=21):
    return Shot(scene, 1, *size, gems)


class Examples(Test):
    def test_their_pixels_on_every_profile_headless_and_in_a_window(self):
        screen = self.enter(open_screen(size="800x600"))
        for name in EXAMPLES:
            for profile in PROFILES:
                with self.subTest(name=name, profile=profile):
                    device = Device(self.folder, profile)
                    check(decode(succeeded(run("-", program=name, env=device.env)).stdout), shot(name))
                    self.assertEqual(device.leaks(), {})
                    succeeded(Device(self.folder, profile, screen=screen).run_and_look(
                        lambda: screen.shows(shot(name)), program=f"{name}_unattended", validate=False))

    def test_with_no_validation_layer_they_say_so_and_run(self):
        for name in EXAMPLES:
            result = run("-", program=name, env={"VK_LAYER_PATH": self.folder})
            failed(result, 0, "running without validation")
            check(decode(result.stdout), shot(name))

    def test_the_core_alone_links_no_scene_and_no_path(self):
        def demo_in(name):
            symbols = run("-C", BUILT[name], program=[need(BUILT["nm"], "nm")]).stdout.decode()
            self.assertIn("frame_begin", symbols)
            return set(re.findall(r"(?<= )(?:scenes?|animate|geometry|camera|renderer|paths?|PATH|features)_\w+|frame_draw", symbols))
        self.assertEqual(set().union(*[demo_in(name) for name in ALL_EXAMPLES if name != "example_scene"]), set())
        self.assertLessEqual({"PATH_PUSH", "scene_check"}, demo_in("example_scene"))


class Particles(Test):
    def test_each_is_where_the_same_steps_in_python_put_it(self):
        expected = set()
        for start_x, start_y in (-0.4, -0.1), (0.35, 0.2):
            for i in range(8192):
                angle, speed = 2.39996 * i, 0.6 * math.sqrt(i / 8192)
                x, y = start_x + 0.8 * speed * math.cos(angle), start_y + 0.8 * (0.5 + speed * math.sin(angle)) - 0.36
                expected.add((int(400 * (1 + x)), int(300 * (1 - y))))
        for profile in PROFILES:
            device = Device(self.folder, profile)
            reds = decode(succeeded(run("-", program="example_particles", env=device.env)).stdout).rgb[::3]
            lit = {(i % 800, i // 800) for i, red in enumerate(reds) if red > 200}
            self.assertLess(len(lit ^ expected), 0.2 * len(expected), profile)  # a point near a pixel's edge may round either way
            self.assertEqual(device.leaks(), {})

    def test_the_dead_stay_hidden_on_a_gpu_that_clips_no_point_by_its_depth(self):
        unclipped = "particles.vert", "\n}", "\n    gl_Position.z = 0;\n    colour = life > 0 ? colour : vec3(0, 0, 1);\n}"
        picture = decode(succeeded(run("-", program=[build(self.folder, [unclipped])])).stdout)
        self.assertLess(max(picture.rgb[2::3]), 255)

    def test_it_gets_a_family_that_can_compute_where_there_is_one(self):
        device = Device(self.folder, families="graphics present, graphics compute present")
        succeeded(run("-", program="example_particles", env=device.env))
        self.assertEqual({call.family for call in device.calls("vkQueueSubmit")}, {1})
        apart = Device(self.folder, families="compute, graphics present").env
        failed(run("-", program="example_particles", env=apart), 1, "both draw and compute")
        succeeded(run("-", program="example_window", env=apart))


class Texture(Test):
    def test_its_tiles_on_every_profile_headless_and_in_a_window(self):
        screen = self.enter(open_screen(size="800x600"))
        for name, profile in itertools.product(("example_texture", "example_texture_by_hand"), PROFILES):
            with self.subTest(name=name, profile=profile):
                device, glowing = Device(self.folder, profile), name == "example_texture"
                check_tiles(self, decode(succeeded(run("-", program=name, env=device.env)).stdout), glowing)
                self.assertEqual(device.leaks(), {})
                succeeded(Device(self.folder, profile, screen=screen).run_and_look(
                    lambda: eventually(lambda: check_tiles(self, screen.grab(800, 600), glowing)), program=f"{name}_unattended", validate=False))

    def test_by_hand_a_format_that_cannot_be_shrunk_gets_one_level(self):
        program = build(self.folder, [("texture_by_hand.cpp", "(offered.optimalTilingFeatures & shrinking)", "0")])
        device = Device(self.folder, "minimum")
        check_tiles(self, decode(succeeded(run("-", program=[program], env=device.env)).stdout), False)
        self.assertEqual(device.counts()["vkCmdBlitImage"], 0)


def planet(number, size, on_map):
    """The pixel at its middle after one second, on the map or in the window behind it."""
    width, height = size
    half, angle = min(size) / 2, 2.4 * number + 1 / number
    x, y, scale = (width - half / 2, half / 2, 0.45 * half) if on_map else (width / 2, height / 2, 1.6 * half)
    return round(x + scale * 0.16 * (number - 1) * math.cos(angle)), round(y - scale * 0.16 * (number - 1) * math.sin(angle))


def check_minimap(test, picture, chosen):
    size = picture.width, picture.height
    for number, on_map in [(each, True) for each in range(1, 8)] + [(each, False) for each in range(1, 5)]:
        hue = [0.4 + 0.35 * math.cos(number + shift) for shift in (-1, -2, 2)]
        for actual, linear in zip(pixel(picture, *planet(number, size, on_map)), [1] * 3 if number == chosen else hue):
            test.assertAlmostEqual(actual, 255 * (1.055 * linear ** (1 / 2.4) - 0.055), delta=2, msg=(number, on_map))
    # Near the corner of the map's square the mask hides it, and near the middle of that square's top it does not.
    half = min(size) / 2
    for x, red in (size[0] - 0.08 * half, 25), (size[0] - half / 2, 63):
        test.assertAlmostEqual(pixel(picture, x, 0.08 * half)[0], red, delta=2)


class Minimap(Test):
    def test_its_picture_on_every_profile(self):
        for profile in PROFILES:
            with self.subTest(profile):
                device = Device(self.folder, profile)
                check_minimap(self, decode(succeeded(run("-", program="example_minimap", env=device.env)).stdout), 4)
                self.assertEqual(device.leaks(), {})


class InAWindow(Test):
    def open(self, program, env=None):
        self.process = self.enter(running(program=program, env={**self.screen.env, "VKDATA_STAY": 1, **(env or {})}))
        self.window = eventually(lambda: self.screen.xdotool("search", "--name", "^vkdata"))
        self.screen.xdotool("windowactivate", "--sync", self.window)

    def close(self):
        self.screen.xdotool("key", "Escape")
        succeeded(finish(self.process))

    def setUp(self):
        need(BUILT.get("vkdata_glfw"), "a GLFW build")
        super().setUp()
        self.screen = self.enter(open_screen(window_manager=True, size="800x600"))

    def resize(self, size):
        self.screen.xdotool("windowsize", self.window, *size)
        return size

    def test_as_they_are_they_move_and_end_at_a_key(self):
        for name in ALL_EXAMPLES:
            self.open(name)
            seen = set()

            def moves():
                seen.add(self.screen.grab(100, 100, 350, 250))
                self.assertGreater(len(seen), 5)
            eventually(moves)
            self.close()

    def test_a_click_adds_particles_and_the_title_has_the_gpus_count(self):
        device = Device(self.folder, "minimum", screen=self.screen)
        self.open("example_particles_unattended", device.env)
        for count in 2, 3:
            eventually(lambda: self.assertEqual(self.screen.xdotool("getwindowname", self.window), f"vkdata: {count * 8192} particles"))
            self.screen.xdotool("mousemove", 50, 50, "click", 1)
        counts = device.counts()
        self.assertLessEqual(counts["vkWaitForFences"], counts["vkQueuePresentKHR"] + 1)
        self.assertLess(counts["vkCmdCopyBuffer"], 10)  # for the bursts, and none in each frame
        self.assertEqual(counts["vkDeviceWaitIdle"], 1)  # before the swapchain is first made
        self.close()

    def test_the_minimap_follows_the_mouse_with_no_stall_and_follows_a_resize(self):
        for profile in "minimum", "tiler":
            device = Device(self.folder, profile, screen=self.screen)
            self.open("example_minimap_unattended", device.env)
            for size, chosen in ((400, 300), 3), ((300, 420), 6):
                self.resize(size)
                self.screen.xdotool("mousemove", 1, size[1] - 1)
                eventually(lambda: check_minimap(self, self.screen.grab(*size), 0))
                before = device.counts()
                self.screen.xdotool("mousemove", *planet(chosen, size, True))
                eventually(lambda: check_minimap(self, self.screen.grab(*size), chosen))
                during = device.counts() - before
                self.assertEqual(during["vkDeviceWaitIdle"] + during["vkQueueWaitIdle"], 0)
                self.assertLessEqual(during["vkWaitForFences"], during["vkQueuePresentKHR"] + 1)
            self.close()
            self.assertEqual(device.leaks(), {})

    def test_the_depth_buffer_made_by_hand_follows_a_resize(self):
        self.open("example_by_hand_unattended")
        for size in (200, 150), (420, 300), (100, 200):
            self.screen.shows(shot("example_by_hand", self.resize(size)))
        self.close()

    def test_the_starter_answers_keys_clicks_and_drags_with_no_stall(self):
        for profile in "minimum", "discrete":
            device = Device(self.folder, profile, screen=self.screen)
            self.open("example_window_unattended", device.env)
            size = self.resize((240, 180))
            self.screen.shows(shot("example_window", size))
            before = device.counts()
            for words, gems in ((["key", *["Right"] * 9], 30), (["key", *["Left"] * 32], 0),
                                (["mousemove", 50, 50, "click", "--repeat", 3, "--delay", 10, 3], 3)):
                self.screen.xdotool(*words)
                self.screen.shows(shot("example_window", size, gems))
            self.screen.xdotool("mousedown", 1, "mousemove", 150, 90, "mouseup", 1)
            self.screen.shows(shot("example_window+dragged", size, 3))
            during = device.counts() - before
            self.assertEqual((during["vkDeviceWaitIdle"], during["vkQueueWaitIdle"], during["vkCmdCopyBuffer"]), (0, 0, 12))
            self.assertLessEqual(max(during["vkQueueSubmit"], during["vkWaitForFences"]), during["vkQueuePresentKHR"] + 1)
            self.close()
            self.assertEqual(device.leaks(), {})


class OnABoard(Test):
    def test_a_signal_takes_each_example_through_its_teardown(self):
        screen = self.enter(open_screen())
        for name, number in zip(ALL_EXAMPLES, [signal.SIGINT, signal.SIGTERM] * 4):
            with self.subTest(name):
                device = Device(self.folder, screen=screen)
                program = build(self.folder, [(f"{name[8:]}.cpp", "int main(", "int main(")])
                with running(program=[program], env=device.env) as process:
                    eventually(lambda: self.assertGreater(device.counts()["vkQueuePresentKHR"], 2))
                    succeeded(finish(process, number))
                self.assertEqual(device.leaks(), {})


class Saving(Test):
    SAVE = "window.cpp", "    return !failed;", '    return picture_save(&ctx, "first.png") && picture_save(&ctx, "second.png");'

    def attempt(self, program, profile, **settings):
        return run(program=[program], cwd=self.folder, env=Device(self.folder, profile, screen=self.screen, **settings).env)

    def starter(self, options):
        return build(self.folder, [self.SAVE, ("window.cpp", ".validate_if_installed = true", f".validate = true, .size = {{240, 160}}, {options}")],
                     *UNATTENDED)

    def test_a_windows_frame_can_be_saved_twice_if_that_was_asked_for(self):
        self.screen = self.enter(open_screen())
        failed(self.attempt(self.starter(""), "plain"), 1, "set ContextInfo::save_frames")
        program = self.starter(".save_frames = true")
        for profile in PROFILES:
            succeeded(self.attempt(program, profile))
            for name in "first.png", "second.png":
                check(decode((self.folder / name).read_bytes()), shot("example_window", (240, 160)))


class Exercises(Test):
    def simulate(self, edits):
        return run("-B", ROOT / "tests/support/simulate.py", "minimum", build(self.folder, edits), "-", program=[sys.executable])

    def test_each_exercise_draws_what_it_says(self):
        for edits, scene in ((diffs("Add a normal"), "example_by_hand+normal"),
                             (diffs("Add a second uniform buffer"), "example_by_hand+fog"),
                             (diffs("Replace a mesh while frames are in flight"), "example_by_hand+stream"),
                             (diffs("Change part of a large mesh"), "example_by_hand+stream"),
                             (diffs("Drawing a Scene", "recipes.md"), "example_scene+changing"),
                             (diffs("Dear ImGui", "recipes.md"), "example_window"),
                             (diffs("Reversed depth", "techniques.md"), "example_window")):
            with self.subTest(scene):
                result = self.simulate(edits)
                self.assertEqual(result.returncode, 0, describe(result))
                check(decode(result.stdout), shot(scene))

    def test_a_constant_and_blending_put_a_quarter_of_a_gem_over_the_background(self):
        def linear(value):
            return ((value / 255 + 0.055) / 1.055) ** 2.4
        edits = [*diffs("Blending, and specialization constants", "recipes.md"), ("window.cpp", "alpha = 0.5f", "alpha = 0.25f"),
                 ("window.cpp", "{0.01f, 0.01f, 0.03f}", "{0.2f, 0.2f, 0.2f}")]
        blended = decode(succeeded(run("-", program=[build(self.folder, edits)])).stdout)
        opaque = decode(run("-", program="example_window").stdout)
        for gem, mixed in zip(pixel(opaque, 350, 470), pixel(blended, 350, 470)):
            self.assertGreater(gem, 60)
            self.assertAlmostEqual(linear(mixed), 0.25 * linear(gem) + 0.75 * 0.2, delta=0.006)

    def test_an_nv12_frame_has_its_colour(self):
        picture = decode(succeeded(run("-", program=[build(self.folder, diffs("A camera's NV12 frames", "recipes.md"))])).stdout)
        for actual, expected in zip(pixel(picture, 400, 300), (220, 132, 43)):  # BT.709 of 140, 80, 170
            self.assertAlmostEqual(actual, expected, delta=5)

    def test_a_scissor_is_turned_with_the_screen(self):
        for turns, (left, top, right, bottom) in enumerate([(0, 0, 40, 10), (110, 0, 120, 40), (80, 70, 120, 80), (0, 40, 10, 80)]):
            edits = [*diffs("A rotated screen", "recipes.md"),
                     ("window.cpp", ".validate_if_installed = true", f".validate = true, .size = {{120, 80}}, .quarter_turns = {turns}"),
                     ("window.cpp", "    vkCmdEndRenderPass(commands);", """const VkClearAttachment white = {1, 0, {{{1, 1, 1, 1}}}};
                          const VkClearRect area = {turned({{0, 0}, {40, 10}}), 0, 1};
                          vkCmdClearAttachments(commands, 1, &white, 1, &area); vkCmdEndRenderPass(commands);""")]
            picture = decode(succeeded(run("-", program=[build(self.folder, edits)])).stdout)
            self.assertEqual({(x, y) for x in range(120) for y in range(80) if pixel(picture, x, y) == (255, 255, 255)},
                             set(itertools.product(range(left, right), range(top, bottom))))

    def test_the_starter_in_wireframe(self):
        def lit(result):
            self.assertEqual(result.returncode, 0, describe(result))
            return sum(red > 60 for red in decode(result.stdout).rgb[::3])
        wireframe = run("-", program=[build(self.folder, diffs("Features and extensions", "recipes.md"))])
        self.assertTrue(0.1 < lit(succeeded(wireframe)) / lit(run("-", program="example_window")) < 0.5)

    def test_each_broken_rule_is_caught_in_the_words_that_the_guide_quotes(self):
        said, edits = re.findall(r"^simulator: .*", (ROOT / "docs/guide.md").read_text(), re.M), diffs("Break a rule")
        self.assertEqual((len(said), len(edits)), (4, 4))
        for edit, words in zip(edits, said):
            result = self.simulate([edit])
            self.assertEqual((result.returncode, words in result.stderr), (1, True), describe(result))

    def test_the_mistakes_that_the_guide_leaves_to_validation_fail_the_run(self):
        for old, new, words in ((".dstBinding = binding", ".dstBinding = 0", "vkUpdateDescriptorSets"),
                                ("= (uint32_t)stride", "= sizeof(PerObject)", "minUniformBufferOffsetAlignment"),
                                ("TRY(allocate(needs, wanted", "needs.size = size; TRY(allocate(needs, wanted", "vkBindBufferMemory"),
                                (".dependencyCount = 1", ".dependencyCount = 0", "WRITE.AFTER.WRITE")):
            program = build(self.folder, [("by_hand.cpp", old, new)])
            result = run("-", program=[program], env=Device(self.folder, "minimum").env)
            self.assertNotEqual(result.returncode, 0, old)
            self.assertRegex(result.stderr, f"vkdata: validation: .*{words}")

    def test_a_mistake_in_every_frame_is_shown_a_few_times_and_counted_each_time(self):
        result = run("-", program=[build(self.folder, [("by_hand.cpp", "= (uint32_t)stride", "= sizeof(PerObject)")])],
                     env=Device(self.folder, "minimum").env)
        self.assertEqual(len(re.findall("validation: .*pDynamicOffsets-01971", result.stderr)), 5, describe(result))
        self.assertGreaterEqual(int(re.search(r"validation found (\d+) errors", result.stderr)[1]), 10)

    def test_a_texture_on_the_starters_gems_can_be_replaced_in_every_frame(self):
        edits = diffs("A texture on the gems", "recipes.md")
        replace = "window.cpp", "draw_frame(1) &&", "[] { for (uint8_t grey = 250; grey >= 188; grey -= 31) TRY(draw_frame(1) && set_texture(grey)); return draw_frame(1); }() &&"
        result = self.simulate([*edits, replace])
        self.assertEqual(result.returncode, 0, describe(result))
        textured, plain = decode(result.stdout).rgb, decode(run("-", program="example_window").stdout).rgb
        ratios = sorted(a / b for a, b in zip(textured, plain) if b > 150)
        self.assertAlmostEqual(ratios[len(ratios) // 10], 0.72, delta=0.02)  # the last grey, 188, is half the light
        self.assertEqual(ratios[-len(ratios) // 10], 1)

    def test_a_sky_behind_the_starters_gems_has_each_face_in_its_place(self):
        edits, faces = diffs("A sky", "recipes.md"), set()
        colours = [tuple(map(int, each)) for each in re.findall(r"\{(\d+),(\d+),(\d+)\}", "".join(new for _, _, new in edits))]
        sharp = "window.cpp", "VK_FILTER_LINEAR, VK_FILTER_LINEAR", "VK_FILTER_NEAREST, VK_FILTER_NEAREST"
        for yaw, pitch in (-0.8, 0.6), (2.4, -0.6):
            result = self.simulate([*edits, sharp, ("window.cpp", "yaw = -GLM_PIf / 2, pitch = 0.6f", f"yaw = {yaw}f, pitch = {pitch}f")])
            self.assertEqual(result.returncode, 0, describe(result))
            picture = decode(result.stdout)
            back = math.cos(yaw) * math.cos(pitch), math.sin(yaw) * math.cos(pitch), math.sin(pitch)
            right = -math.sin(yaw), math.cos(yaw), 0
            up = -math.cos(yaw) * math.sin(pitch), -math.sin(yaw) * math.sin(pitch), math.cos(pitch)
            for x, y in (5, 5), (795, 5), (5, 595), (795, 595), (400, 5 if pitch < 0 else 595):
                ray = [(x - 400) * r + (300 - y) * u - 300 / math.tan(math.pi / 8) * b for r, u, b in zip(right, up, back)]
                axis = max(range(3), key=lambda i: abs(ray[i]))
                faces.add(face := 2 * axis + (ray[axis] < 0))
                for actual, expected in zip(pixel(picture, x, y), colours[face]):
                    self.assertAlmostEqual(actual, expected, delta=2, msg=(yaw, x, y))
            self.assertNotIn(pixel(picture, 400, 300), colours, "the sky hides the middle gem")
        self.assertEqual(len(faces), 6)

    def test_the_pool_has_room_for_an_array_of_descriptors(self):
        result = self.simulate([("by_hand.cpp", "{0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1,", "{0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 3,"),
                                ("by_hand.cpp", ".descriptorCount = 1,", ".descriptorCount = BINDINGS[binding].descriptorCount,"),
                                ("by_hand.cpp", "= &bytes,", "= (const VkDescriptorBufferInfo*)three,"),
                                ("by_hand.cpp", ".range = range};", ".range = range}, three[] = {bytes, bytes, bytes};")])
        self.assertEqual(result.returncode, 0, describe(result))

    def test_each_technique_makes_a_visible_difference(self):
        for edit in exercises.ONE_OFFSET, exercises.ONE_TINT, exercises.NO_DEPTH, exercises.NO_LIGHT, exercises.NO_FLIP:
            with self.subTest(edit):
                picture = decode(run("-", program=[build(self.folder, [edit])]).stdout)
                self.assertRaisesRegex(AssertionError, "pixels are wrong", check, picture, shot("example_by_hand"))
