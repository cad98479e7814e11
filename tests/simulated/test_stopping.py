"""One signal ends the program, wherever the driver is blocked."""

import os
import signal

from harness import Test, ends_soon, eventually, running
from screen import open_screen
from simulator import LAYER, Device


class Blocked(Test):
    def status(self, call, number, *flags, program="vkdata", screen=None, times=1):
        device = Device(self.folder, layers=[LAYER], screen=screen, block_at=call)
        with running("--size", "64x48", *flags, env=device.env, program=program) as process:
            eventually(lambda: self.assertIn("blocked", process.log()))
            return ends_soon(process, number, times).returncode

    def test_in_a_present(self):
        screen = self.enter(open_screen())
        for program, number in ("vkdata_glfw", signal.SIGINT), ("vkdata_display", signal.SIGTERM):
            self.assertEqual(self.status("vkQueuePresentKHR", number, program=program, screen=screen), 0)

    def test_more_signals_do_not_put_the_end_off(self):
        self.assertEqual(self.status("vkWaitForFences", signal.SIGINT, "--headless", times=6), 0)

    def test_unfinished_work_is_a_failure_and_leaves_no_file(self):
        picture = self.folder / "pictures/a.png"
        picture.parent.mkdir()
        self.assertEqual(self.status("vkWaitForFences", signal.SIGTERM, "--output", picture), 1)
        self.assertEqual(list(picture.parent.iterdir()), [])
        self.assertEqual(self.status("vkCreateDevice", signal.SIGINT, "--self-test"), 1)

    def test_finished_work_is_a_success(self):
        self.assertEqual(self.status("vkDestroyDevice", signal.SIGINT, "--output", os.devnull), 0)
