"""A real window, under Xvfb and a window manager."""

import re
import signal

from harness import (VALIDATION, Test, describe, eventually, failed, finish, lavapipe, names, need, need_tools,
                     run, running, succeeded)
from pictures import Shot
from screen import open_screen


class Window(Test):
    def open(self, shot, *flags, screen=None, **env):
        need(VALIDATION, "validation layers")
        self.screen = screen or self.enter(open_screen(window_manager=True))
        self.process = self.enter(running(*shot.flags(), "--validate", *flags, program="vkdata_glfw",
                                          env={**self.screen.env, **env}))
        self.window = self.screen.window()
        self.screen.xdotool("windowactivate", "--sync", self.window)

    def press(self, *keys):
        self.screen.xdotool("key", *keys)

    def title_becomes(self, pattern):
        eventually(lambda: self.assertRegex(self.screen.xdotool("getwindowname", self.window),
                                            f"^vkdata: {pattern}$"))

    def freeze(self):
        self.press("space", "Home")
        self.title_becomes(".*paused")

    def check_resizing(self, *flags, scene="field"):
        shot = Shot(scene, 1.5)
        self.open(shot, *flags)
        self.freeze()
        for width, height in (320, 200), (101, 333), (16, 16), (401, 299), (401, 150), (250, 150):
            self.screen.xdotool("windowsize", self.window, width, height)
            self.screen.shows(shot._replace(width=width, height=height))
        for step in range(20):  # as a drag does, with no wait for a frame
            self.screen.xdotool("windowsize", self.window, 200 + 7 * step, 300 - 5 * step)
        self.screen.shows(shot._replace(width=333, height=205))
        self.screen.close_window()
        succeeded(finish(self.process))

    def test_resizing(self):
        self.check_resizing()

    def test_resizing_with_reused_commands(self):
        self.check_resizing("--reuse-commands", "--path", "dynamic")

    def test_resizing_with_vertices_that_change(self):
        for upload in names("Uploads"):
            self.check_resizing("--reuse-commands", "--upload", upload, scene="wave")

    def test_a_window_past_the_gpus_limit_waits_until_it_fits(self):
        self.open(Shot("cube"))
        self.screen.shows(Shot("cube"))
        self.screen.xdotool("windowsize", self.window, 17000, 60)
        self.title_becomes("cube, instanced, 0 fps")
        self.screen.xdotool("windowsize", self.window, 300, 200)
        self.screen.shows(Shot("cube", 0, 300, 200))
        failed(finish(self.process, signal.SIGINT), 0, "larger than the GPU's limit")

    def test_minimising_stops_the_drawing_and_restoring_resumes_it(self):
        self.open(Shot("cube"))
        self.title_becomes(r"cube, instanced, [1-9]\d* fps")
        self.screen.xdotool("windowminimize", self.window)
        self.title_becomes("cube, instanced, 0 fps")
        self.assertEqual(set(self.screen.grab(199, 151).rgb), {0})
        self.screen.xdotool("windowactivate", "--sync", self.window)
        self.screen.shows(Shot("cube"))
        self.press("Escape")
        succeeded(finish(self.process))

    def test_a_minimised_window_still_quits(self):
        self.open(Shot("cube"))
        self.title_becomes(r".* [1-9]\d* fps")
        self.screen.xdotool("windowminimize", self.window)
        self.title_becomes(".* 0 fps")
        succeeded(finish(self.process, signal.SIGINT))

    def test_reused_commands_follow_the_scene_and_the_path(self):
        self.open(Shot("cube", 0.7), "--reuse-commands", "--path", "dynamic")
        self.freeze()
        for keys, title, shot in ((["Right"], "pair, dynamic", Shot("pair", 0.7)),
                                  (["Right", "Down"], "depth, (?!dynamic|push,).*", Shot("depth", 0.7)),
                                  (["d"], "depth, .*no depth", Shot("depth", 0.7, depth=False))):
            self.press(*keys)
            self.title_becomes(title + ".*")
            self.screen.shows(shot)
        succeeded(finish(self.process, signal.SIGINT))

    def test_keys_step_through_scenes_paths_and_depth(self):
        listing = succeeded(run("--list-gpus", env={"VK_ICD_FILENAMES": lavapipe()})).stdout.decode()
        scenes, paths = names("Scenes"), re.search("paths:(.*)", listing)[1].split()
        self.open(Shot(scenes[-1], 0.7), "--path", paths[-1])
        self.freeze()
        for number, scene in enumerate(scenes):
            self.press("Right", "Down")
            self.title_becomes(rf"{scene}, {paths[number % len(paths)]}, \d+ fps, paused")
            self.screen.shows(Shot(scene, 0.7))
        self.press("Up", *["Left"] * (len(scenes) - 1 - scenes.index("depth")), "d")
        self.title_becomes(f"depth, {paths[(len(scenes) - 2) % len(paths)]}, .*no depth, paused")
        self.screen.shows(Shot("depth", 0.7, depth=False))
        self.press("Escape")
        succeeded(finish(self.process))

    def test_a_letter_is_the_key_that_types_it_or_else_its_us_place(self):
        need_tools("setxkbmap")
        us_d, us_h = 40, 43  # X's key codes
        for layout, right, wrong in (["us", "dvorak"], us_h, us_d), (["ru"], us_d, us_h):
            self.screen = self.enter(open_screen(window_manager=True))
            self.press("shift")  # the first key makes the server take up the test keyboard's layout
            succeeded(run(*layout, program=["setxkbmap"], env=self.screen.env))
            self.open(Shot("depth"), screen=self.screen)
            self.press(wrong, "space")
            self.title_becomes(r".* fps, paused")
            self.press(right)
            self.title_becomes(r".* fps, no depth, paused")

    def test_a_lost_x_server_is_a_failure_with_a_reason(self):
        # Xlib may call exit() itself, and then there is no teardown to look for leaks after.
        self.open(Shot("cube"), "--frames", "1,000,000,000", ASAN_OPTIONS="detect_leaks=0")
        self.screen.shows(Shot("cube"))
        self.screen.xdotool("windowkill", self.window)
        result = finish(self.process)
        self.assertEqual(result.returncode, 1, describe(result))
        self.assertRegex(result.stderr, "X connection .* broken|XIO: +fatal|window system has gone")

    def test_the_picture_moves_unless_paused(self):
        self.open(Shot("quad"))
        self.freeze()
        self.screen.shows(Shot("quad"))
        still = self.screen.grab(199, 151)
        self.press("space")
        eventually(lambda: self.assertFalse(self.screen.grab(199, 151) == still, "nothing moves"))
        succeeded(finish(self.process, signal.SIGTERM))
