"""A display's keys and title, at a pseudo-terminal."""

import os
import signal
import subprocess

from harness import PATIENCE, Test, command, environment, eventually, need, need_tools
from pictures import Shot
from screen import open_screen
from simulator import LAYER, Device


class Terminal(Test):
    def setUp(self):
        need(hasattr(os, "openpty"), "pseudo-terminals")
        super().setUp()
        self.screen = self.enter(open_screen())
        self.ours, self.theirs = os.openpty()
        self.addCleanup(lambda: [os.close(end) for end in (self.ours, self.theirs)])
        os.set_blocking(self.ours, False)
        self.as_found, self.text = self.mode(), ""

    def mode(self):
        import termios
        return termios.tcgetattr(self.theirs)

    def start(self, words, **settings):
        """Runs `words` in a session whose terminal is ours."""
        import fcntl
        import termios
        termios.tcflush(self.ours, termios.TCIFLUSH)  # what an earlier process left unread
        self.device = Device(self.folder, layers=[LAYER], screen=self.screen, **settings)
        self.process = subprocess.Popen(
            words, env=environment({**self.device.env, "PS1": "ready$ ", "ENV": ""}), cwd=self.folder,
            stdin=self.theirs, stdout=self.theirs, stderr=self.theirs, start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        self.addCleanup(lambda process=self.process: (process.kill(), process.wait()))

    def play(self, **settings):
        self.start(command(["--scene", "pair", "--time", 0.7], "vkdata_display"), **settings)
        self.says("vkdata: pair, instanced")
        self.assertNotEqual(self.mode(), self.as_found)

    def type(self, text):
        os.write(self.ours, text.encode())

    def says(self, pattern):
        def check():
            try:
                self.text += os.read(self.ours, 1 << 16).decode()
            except BlockingIOError:
                pass
            self.assertRegex(self.text, pattern)
        eventually(check)
        self.text = ""

    def ends(self, status):
        self.assertEqual(self.process.wait(PATIENCE), status)
        self.assertEqual(self.mode(), self.as_found)

    def start_shell(self):
        need_tools("dash")  # which, unlike bash, would not repair the terminal itself
        self.start(["dash", "-i"])
        self.says("ready")

    def draws_in_the_background(self):
        goal = self.device.counts()["vkQueuePresentKHR"] + 5
        eventually(lambda: self.assertGreater(self.device.counts()["vkQueuePresentKHR"], goal))
        self.assertEqual(self.mode(), self.as_found)

    def quits_in_the_foreground(self):
        self.type("fg; exit $?\n")
        self.says("vkdata: cube")
        self.type("\x1b")
        self.ends(0)

    def test_the_keys_are_a_windows(self):
        first, last = "first-instance", "instanced"
        self.play()
        self.type(" \x1b[H\x1b[C")
        self.says(r"depth, instanced, \d+ fps, paused")
        self.screen.shows(Shot("depth", 0.7, 240, 160))
        self.type("\x1b[[A\x1b[15~\x1bxq" "D")  # F1, F5, Alt-x and q mean nothing
        self.says(r"depth, instanced, \d+ fps, no depth, paused")
        self.screen.shows(Shot("depth", 0.7, 240, 160, depth=False))
        for keys, title in (("\x1bOB", f"depth, {first},"), ("\x1b[1;5A", f"depth, {last},"),
                            ("\x1b[Dd ", rf"pair, {last}, \d+ fps +\r")):
            self.type(keys)
            self.says(title)
        self.type(" \x1b[1~")
        self.screen.shows(Shot("pair", 0.7, 240, 160))
        self.type("\x1b")
        self.ends(0)

    def test_it_is_restored_on_every_way_out(self):
        for number, status in ((signal.SIGTERM, 0), (signal.SIGHUP, -signal.SIGHUP),
                               (signal.SIGABRT, -signal.SIGABRT)):
            self.play()
            self.process.send_signal(number)
            self.ends(status)
        self.play()
        self.device.change(presents="SURFACE_LOST " * 100000)
        self.ends(1)
        self.play()
        self.device.change(block_at="vkQueuePresentKHR")
        self.says("blocked")
        self.type("\x03")
        self.ends(0)

    def test_the_background_and_ctrl_z_leave_it_to_the_shell(self):
        self.start_shell()
        self.type(f"'{command([], 'vkdata_display')[0]}' --scene cube &\n")
        self.draws_in_the_background()
        for _ in range(2):
            self.type("fg\n")
            self.says("vkdata: cube")
            self.type("\x1a")
            self.says("(?s)Stopped.*ready")
            self.type("bg\n")
            self.draws_in_the_background()
        self.quits_in_the_foreground()

    def test_ctrl_z_while_it_is_being_borrowed(self):
        self.start_shell()
        self.type(f"'{command([], 'suspended')[0]}' --scene cube\n")
        self.says("(?s)Stopped.*ready")
        self.type("bg\n")
        self.draws_in_the_background()
        self.quits_in_the_foreground()
