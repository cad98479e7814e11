"""An X server of the test's own, whose pixels it can read."""

import contextlib
import struct
import subprocess
import tempfile
from pathlib import Path

from harness import environment, eventually, lavapipe, need_tools
from pictures import Picture, check


@contextlib.contextmanager
def background(words, **options):
    with subprocess.Popen(words, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Screen:
    """Windows open in the top left corner, with no frame."""

    def __init__(self, folder, number):
        self.file = Path(folder, "Xvfb_screen0")
        self.env = {"DISPLAY": f":{number}", "VK_ICD_FILENAMES": lavapipe()}

    def grab(self, width, height, left=0, top=0):
        xwd = self.file.read_bytes()
        header = struct.unpack(">25I", xwd[:100])
        stride = header[12]
        start = header[0] + 12 * header[19] + top * stride + 4 * left
        bgrx = b"".join(xwd[start + y * stride:start + y * stride + 4 * width] for y in range(height))
        if header[11] == 32 and header[3] == 30:  # ten bits a channel, with a mask for each
            shifts = [mask.bit_length() - 8 for mask in header[14:17]]
            return Picture(width, height, bytes(word >> shift & 255 for [word] in struct.iter_unpack("<I", bgrx) for shift in shifts))
        rgb = bytearray(3 * width * height)
        rgb[0::3], rgb[1::3], rgb[2::3] = bgrx[2::4], bgrx[1::4], bgrx[0::4]
        return Picture(width, height, bytes(rgb))

    def shows(self, shot):
        eventually(lambda: check(self.grab(shot.width, shot.height), shot))

    def xdotool(self, *words):
        need_tools("xdotool")
        result = subprocess.run(["xdotool", *map(str, words)], env=environment(self.env), text=True,
                                capture_output=True, timeout=30)
        assert result.returncode == 0, f"xdotool {words} failed: {result.stderr}"
        return result.stdout.strip()

    def window(self):
        return eventually(lambda: self.xdotool("search", "--name", "^vkdata: "))

    def close_window(self):
        """As the window's close button does. Needs the window manager."""
        self.xdotool("key", "F4")


@contextlib.contextmanager
def open_screen(window_manager=False, size="640x480", bits=24):
    need_tools("Xvfb", *(["openbox"] if window_manager else []))
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="vkdata-"))
        server = stack.enter_context(background(
            ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x{bits}", "-fbdir", folder,
             "-nocursor", "-noreset", "-nolisten", "tcp"], stdout=subprocess.PIPE))
        screen = Screen(folder, int(server.stdout.readline()))
        if window_manager:
            ready = Path(folder, "ready")
            stack.enter_context(background(
                ["openbox", "--config-file", Path(__file__).with_name("openbox.xml"), "--startup",
                 f"touch '{ready}'"], env=environment({**screen.env, "XDG_CACHE_HOME": folder}),
                stdout=subprocess.DEVNULL))

            def started():
                assert ready.exists(), "openbox did not start"
            eventually(started)
        yield screen
