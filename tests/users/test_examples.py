"""The examples, and the changes to them that the manual suggests."""

import re
import sys

import exercises
from exercises import build, diffs
from harness import BUILT, ROOT, Test, describe, eventually, failed, finish, need, run, running, succeeded
from pictures import Shot, check, decode
from screen import open_screen
from simulator import PROFILES, Device

EXAMPLES = "example_window", "example_by_hand", "example_scene"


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
        self.assertEqual(demo_in("example_window") | demo_in("example_by_hand"), set())
        self.assertLessEqual({"PATH_PUSH", "scene_check"}, demo_in("example_scene"))


class InAWindow(Test):
    def open(self, program, env=None):
        self.process = self.enter(running(program=program, env={**self.screen.env, "VKDATA_STAY": 1, **(env or {})}))
        self.window = eventually(lambda: self.screen.xdotool("search", "--name", "^vkdata$"))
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
        for name in EXAMPLES:
            self.open(name)
            seen = set()

            def moves():
                seen.add(self.screen.grab(100, 100, 350, 250))
                self.assertGreater(len(seen), 5)
            eventually(moves)
            self.close()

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


class Exercises(Test):
    def simulate(self, edits):
        return run("-B", ROOT / "tests/support/simulate.py", "minimum", build(self.folder, edits), "-", program=[sys.executable])

    def test_each_exercise_draws_what_it_says(self):
        for edits, scene in ((diffs("Add a normal"), "example_by_hand+normal"),
                             (diffs("Add a second uniform buffer"), "example_by_hand+fog"),
                             (diffs("Replace a mesh while frames are in flight"), "example_by_hand+stream"),
                             (diffs("Change part of a large mesh"), "example_by_hand+stream"),
                             (diffs("Drawing a Scene", "taking-the-code.md"), "example_scene+changing")):
            with self.subTest(scene):
                result = self.simulate(edits)
                self.assertEqual(result.returncode, 0, describe(result))
                check(decode(result.stdout), shot(scene))

    def test_the_starter_in_wireframe(self):
        def lit(result):
            self.assertEqual(result.returncode, 0, describe(result))
            return sum(red > 60 for red in decode(result.stdout).rgb[::3])
        wireframe = run("-", program=[build(self.folder, diffs("Features and extensions", "taking-the-code.md"))])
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
