"""Swapchains that behave as real ones may."""

import signal
import time
from collections import Counter

from harness import Test, eventually, failed, finish, messages, names, run, running, succeeded
from pictures import Shot, check, turned_back
from screen import open_screen
from simulator import LAYER, PROFILES, Device, paths_of

CUBE = Shot("cube")
RGB10, SRGB, FIFO, MAILBOX = 64, 50, 2, 1


class Presenting(Test):
    def setUp(self):
        super().setUp()
        self.screen = self.enter(open_screen())

    def play(self, frames, *flags, shot=CUBE, profile="plain", look=None, notes=0, **settings):
        """Shows that many frames, and checks the last and that each acquired image was presented."""
        device = self.device = Device(self.folder, profile, screen=self.screen, **settings)
        self.result = device.run_and_look(look or (lambda: self.screen.shows(shot)), *shot.flags(),
                                          "--frames", frames, *flags, program="vkdata_glfw")
        self.assertEqual(self.result.returncode, 0, self.result.stderr)
        self.assertEqual(len(messages(self.result)), notes, self.result.stderr)
        images = [call for call in device.calls("vkAcquireNextImageKHR") if hasattr(call, "image")]
        self.assertEqual((len(images), device.counts()["vkQueuePresentKHR"]), (frames, frames))
        self.assertEqual(device.leaks(), {})
        return device.calls("vkCreateSwapchainKHR")

    def test_every_profile_shows_every_scene(self):
        for number, profile in enumerate(PROFILES):
            for index, scene in enumerate(names("Scenes")):
                with self.subTest(profile=profile, scene=scene):
                    path = paths_of(profile)[(number + index) % len(paths_of(profile))]
                    self.play(1, "--path", path, shot=Shot(scene, 0.4), profile=profile)

    def test_semaphores_follow_images_however_many_there_are(self):
        for profile, images in zip(PROFILES, (2, 3, 4, 3)):
            for frames_in_flight in 1, 2, 4:
                [swapchain] = self.play(12, "--frames-in-flight", frames_in_flight, profile=profile)
                self.assertEqual((swapchain.images, swapchain.families),
                                 (images, 2 if profile == "discrete" else 0))

    def test_srgb_is_found_wherever_it_is_listed(self):
        for offered, expected in (("srgb p3, unorm, srgb", SRGB), ("srgb, unorm", SRGB),
                                  ("srgb p3, rgb10", RGB10)):
            [swapchain] = self.play(1, shot=Shot("pair"), surface_formats=offered)
            self.assertEqual((swapchain.format, swapchain.colour_space), (expected, 0))

    def test_a_missing_present_mode_falls_back_and_says_so(self):
        self.assertEqual(self.play(2, "--present-mode", "mailbox")[0].mode, MAILBOX)
        [swapchain] = self.play(2, "--present-mode", "mailbox", present_modes="fifo", notes=1)
        self.assertEqual(swapchain.mode, FIFO)
        self.assertIn("mailbox is not offered here; using fifo", self.result.stderr)

    def test_suboptimal_images_are_drawn_and_rebuild_nothing_in_vain(self):
        self.assertEqual(len(self.play(6, acquires="SUBOPTIMAL " * 6)), 1)
        self.assertEqual(len(self.play(6, presents="SUBOPTIMAL " * 6)), 1)

    def test_out_of_date_several_times_running(self):
        self.assertEqual(len(self.play(6, acquires="SUCCESS " + "OUT_OF_DATE " * 5)), 6)
        self.assertEqual(len(self.play(6, acquires="OUT_OF_DATE " * 2)), 3)
        self.assertEqual(len(self.play(6, "--reuse-commands", presents="OUT_OF_DATE " * 4)), 5)

    def test_an_acquire_that_times_out_is_tried_again(self):
        self.assertEqual(len(self.play(4, acquires="TIMEOUT SUCCESS TIMEOUT TIMEOUT")), 1)

    def test_a_surface_with_no_size_of_its_own_has_limits_still(self):
        [swapchain] = self.play(2, profile="tiler", max_extent="120x100",
                                look=lambda: self.screen.shows(Shot("cube", 0, 120, 100)))
        self.assertEqual((swapchain.width, swapchain.height), (120, 100))

    def test_a_turned_window_reports_the_turned_size_and_rotate_adds_to_it(self):
        for reported, added in (90, 0), (270, 0), (180, 0), (0, 90), (90, 90), (270, 180):
            def look():
                picture = self.screen.grab(199, 151)
                for _ in range((reported + added) // 90):
                    picture = turned_back(picture)
                check(picture, Shot("cube", 0, picture.width, picture.height))
            [swapchain] = self.play(2, "--rotate", added, rotation=reported,
                                    look=lambda: eventually(look))
            self.assertEqual((swapchain.width, swapchain.height), (199, 151))

    def test_a_gpu_that_cannot_present_is_passed_over(self):
        self.play(1, gpus="discrete screenless, software")
        self.assertIn("using GPU 1", self.result.stderr)
        device = Device(self.folder, screen=self.screen, gpus="discrete screenless")
        failed(run(env=device.env, program="vkdata_glfw"), 1, "no GPU can present to this window system")

    def test_an_empty_list_from_the_driver_is_an_error_that_names_it(self):
        for settings, words in (({"surface_formats": ""}, "offers no format"), ({"no_images": 1}, "has no images"),
                                ({"present_modes": "none"}, "offers no present mode"),
                                ({"alpha": "none"}, "offers no composite alpha"), ({"families": ""}, "no GPU can")):
            device = Device(self.folder, layers=[LAYER], screen=self.screen, **settings)
            failed(run("--frames", 1, env=device.env, program="vkdata_glfw"), 1, words)
            self.assertEqual(device.leaks(), {})

    def test_rebuilding_leaves_nothing_behind_even_inside_a_pool(self):
        def most_alive(rebuilds):
            self.play(8 * rebuilds + 7, "--reuse-commands", presents=("SUCCESS " * 7 + "OUT_OF_DATE ") * rebuilds)
            alive, most = Counter(), Counter()
            for kind, change in self.device.births_and_deaths():
                alive[kind] += change
                most |= alive
            return most, max(call.alive for call in self.device.calls("vkAllocateCommandBuffers"))
        self.assertEqual(most_alive(4), most_alive(1))


class ChangingSurface(Test):
    def open(self, profile="plain"):
        self.screen = self.enter(open_screen(window_manager=True))
        self.device = Device(self.folder, profile, screen=self.screen)
        self.process = self.enter(running(*CUBE.flags(), "--validate", env=self.device.env,
                                          program="vkdata_glfw"))
        self.window = self.screen.window()
        self.screen.shows(CUBE)

    def wait_for(self, name, more):
        goal = self.device.counts()[name] + more
        eventually(lambda: self.assertGreaterEqual(self.device.counts()[name], goal, name))

    def hide(self):
        self.device.change(extent="zero")
        self.wait_for("vkGetPhysicalDeviceSurfaceCapabilitiesKHR", 3)

    def test_a_zero_extent_is_waited_out_without_spinning(self):
        self.open()
        self.hide()
        start, before = time.monotonic(), self.device.counts()
        self.wait_for("vkWaitForFences", 5)
        during = self.device.counts() - before
        self.assertEqual((during["vkQueueSubmit"], during["vkCreateSwapchainKHR"]), (0, 0))
        # A bound that a slow machine only widens. Spinning makes thousands of turns a second.
        self.assertLess(during["vkWaitForFences"], 20 + 100 * (time.monotonic() - start))
        self.device.change(extent="window")
        self.wait_for("vkQueuePresentKHR", 3)
        self.screen.shows(CUBE)
        succeeded(finish(self.process, signal.SIGINT))

    def test_a_close_is_honoured_at_a_zero_extent(self):
        self.open()
        self.hide()
        self.screen.close_window()
        succeeded(finish(self.process))
        self.assertEqual(self.device.leaks(), {})

    def test_resizes_are_followed_unprompted_and_leave_no_memory_behind(self):
        self.open("tiler")  # never reports out-of-date

        def blocks():
            counts = self.device.counts()
            return counts["vkAllocateMemory"] - counts["vkFreeMemory"]
        before = blocks()
        for width, height in (640, 480), (50, 70), (300, 300), (600, 100), (199, 151):
            self.screen.xdotool("windowsize", self.window, width, height)
            self.screen.shows(Shot("cube", 0, width, height))
            self.assertEqual(blocks(), before)
        succeeded(finish(self.process, signal.SIGINT))

    def test_a_panel_that_turns_costs_one_rebuild(self):
        self.open()
        before = self.device.counts()["vkCreateSwapchainKHR"]
        self.device.change(rotation=90)
        eventually(lambda: check(turned_back(self.screen.grab(199, 151)), Shot("cube", 0, 151, 199)))
        self.wait_for("vkQueuePresentKHR", 10)
        self.assertEqual(self.device.counts()["vkCreateSwapchainKHR"], before + 1)
        succeeded(finish(self.process, signal.SIGINT))
