"""The build with no window system, on simulated displays."""

import signal

from harness import Test, eventually, failed, finish, lavapipe, run, running, succeeded
from pictures import Shot, check, draw, turned_back
from screen import open_screen
from simulator import PROFILES, Device

TWO_DISPLAYS = {
    "displays": "Left\x1b 240x160 320x200@60 240x160@30 240x160@60, NULL 1x1 100x140@50 64x64@75",
    "planes": "reaches-1 opaque, reaches-0 reaches-1 opaque",
}


class Display(Test):
    def setUp(self):
        super().setUp()
        self.screen = self.enter(open_screen())

    def show(self, *flags, size=(240, 160), profile="plain", rotate=0, **settings):
        """Checks the presented pixels, and returns how the surface was made."""
        device = Device(self.folder, profile, screen=self.screen, **settings)

        def look():
            picture = self.screen.grab(*size)
            for _ in range((settings.get("rotation", 0) + rotate) // 90):
                picture = turned_back(picture)
            check(picture, Shot("cube", 0, picture.width, picture.height))
        succeeded(device.run_and_look(lambda: eventually(look), "--scene", "cube", "--frames", 6,
                                      "--rotate", rotate, *flags, program="vkdata_display"))
        self.assertEqual((device.leaks(), device.counts()["vkCreateSwapchainKHR"]), ({}, 1))
        return device.calls("vkCreateDisplayPlaneSurfaceKHR")[0]

    def refuse(self, flags, words, **settings):
        device = Device(self.folder, screen=self.screen, **settings)
        failed(run("--validate", *flags, env=device.env, program="vkdata_display"), 1, *words)
        self.assertEqual(device.leaks(), {})

    def test_the_default_is_the_fastest_native_mode_on_every_profile(self):
        for profile in PROFILES:
            self.assertEqual(self.show(profile=profile).hertz, 60)

    def test_a_display_and_a_mode_can_be_chosen(self):
        for choice, size, expected in (("0:0", (320, 200), (0, 60)), ("0:1", (240, 160), (0, 30)),
                                       ("1", (100, 140), (1, 50)), ("1:64X64", (64, 64), (1, 75))):
            surface = self.show("--display", choice, size=size, **TWO_DISPLAYS)
            self.assertEqual((surface.display, surface.hertz), expected)
        self.refuse(["--display", "2"], ["no display 2", "--list-displays"], **TWO_DISPLAYS)
        for choice in "0:3", "0:640x480":
            self.refuse(["--display", choice], ["no such mode"], **TWO_DISPLAYS)
        for choice in "first", "0:", "0:1x", "-1", "0:1:2":
            failed(run("--display", choice, program="vkdata_display"), 2, "0:1280x720")

    def test_the_list(self):
        result = run("--list-displays", "--validate", env=Device(self.folder, **TWO_DISPLAYS).env,
                     program="vkdata_display")
        self.assertEqual([line.strip() for line in succeeded(result).stdout.decode().splitlines()][1:],
                         ["display 0: Left?", "0:0  320x200 at 60.00 Hz", "0:1  240x160 at 30.00 Hz",
                          "0:2  240x160 at 60.00 Hz (default)", "display 1: unnamed",
                          "1:0  100x140 at 50.00 Hz (default)", "1:1  64x64 at 75.00 Hz"])

    def test_planes_that_cannot_serve_are_passed_over(self):
        unfit = "reaches-1 opaque, reaches-0 reaches-1 showing-1 opaque, reaches-0 cursor opaque"
        displays = TWO_DISPLAYS["displays"]
        surface = self.show(displays=displays, planes=unfit + ", reaches-0 showing-0 opaque")
        self.assertEqual(surface.plane, 3)
        self.refuse([], ["no free plane"], displays=displays, planes=unfit)

    def test_a_plane_with_no_opaque_alpha(self):
        for alpha in "global", "per-pixel", "premultiplied":
            self.show(planes=f"reaches-0 {alpha}")

    def test_the_transform_is_one_that_the_display_has(self):
        for offered, size, bit in (("0 90 180", (240, 160), 1), ("180 270", (240, 160), 4),
                                   ("90", (160, 240), 2)):
            self.assertEqual(self.show(size=size, display_transforms=offered).transform, bit)

    def test_rotated_panels(self):
        for rotation in 90, 180, 270:
            self.show(rotation=rotation)
            self.show(rotate=rotation)
        self.show(rotation=90, rotate=180)
        self.show("--reuse-commands", rotation=270, profile="minimum")

    def test_no_display(self):
        self.refuse([], ["connect one", "--headless"], displays="")
        result = run("--list-displays", env=Device(self.folder, displays="").env,
                     program="vkdata_display")
        self.assertIn(b"no display", succeeded(result).stdout)

    def test_a_display_whose_lists_are_empty(self):
        self.refuse([], ["offers no mode"], displays="Panel 240x160")
        self.refuse([], ["offers no transform"], display_transforms="none")
        self.refuse([], ["no free plane"], planes="")

    def test_the_gpu_with_the_display_is_chosen(self):
        self.show(gpus="discrete screenless, integrated")

    def test_a_compositor_holds_the_screen(self):
        for result in "INITIALIZATION_FAILED", "NATIVE_WINDOW_IN_USE", "SURFACE_LOST":
            self.refuse([], ["vkCreateSwapchainKHR", "compositor"], compositor=result)
        self.refuse([], ["cannot present", "compositor"], families="graphics")

    def test_a_driver_with_no_such_extension(self):
        bare = {"VK_ICD_FILENAMES": lavapipe(), "XDG_DATA_DIRS": self.folder}
        failed(run(env=bare, program="vkdata_display"), 1, "VK_KHR_display", "--headless")
        check(draw(Shot("knot"), program="vkdata_display"), Shot("knot"))
        succeeded(run("--self-test", env=bare, program="vkdata_display"))

    def test_signals_end_it_cleanly(self):
        for number, extent in (signal.SIGINT, "window"), (signal.SIGTERM, "window"), \
                              (signal.SIGTERM, "zero"):
            device = Device(self.folder, screen=self.screen)
            with running("--scene", "cube", "--validate", env=device.env,
                         program="vkdata_display") as process:
                eventually(lambda: self.assertGreater(device.counts()["vkQueuePresentKHR"], 2))
                device.change(extent=extent)
                succeeded(finish(process, number))
            self.assertEqual(device.leaks(), {})
