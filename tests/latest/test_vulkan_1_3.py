"""Dynamic rendering and synchronization2: with the manual's files copied, and on the core."""

import shutil
import signal
import subprocess

from copying import SYSTEM, files_for, rows_in
from exercises import build
from harness import BUILT, LATEST, ROOT, UNATTENDED, Test, eventually, finish, need, run, running, succeeded
from pictures import decode
from screen import open_screen
from simulator import VALIDATION

need(LATEST, "make test-latest")
ROWS = rows_in((ROOT / "docs/taking-the-code.md").read_text())


class Vulkan13(Test):
    def draw(self, old="", new=""):
        """Returns what it prints. With no messenger, validation reports on standard output too."""
        text = (ROOT / "tests/latest/vulkan_1_3.cpp").read_text()
        self.assertIn(old, text)
        (self.folder / "main.cpp").write_text(text.replace(old, new))
        subprocess.run([BUILT["compiler"], "-std=c++20", *self.folder.glob("*.cpp"), *[f"-isystem{each}" for each in SYSTEM], "-ldl"],
                       cwd=self.folder, check=True)
        env = {"VK_INSTANCE_LAYERS": VALIDATION, "VK_LAYER_VALIDATE_SYNC": 1}
        return succeeded(run(program=[self.folder / "a.out"], env=env)).stdout.decode()

    def test_it_draws_with_depth_and_a_middle_grey_and_needs_its_barriers(self):
        for name in set().union(*[files_for(ROWS, row) for row in ("data", "pipelines")]):
            shutil.copy(ROOT / "src" / name, self.folder)
        shutil.copy(ROOT / "docs/examples/vulkan_1_3.vert", self.folder)
        subprocess.run([BUILT["glslang"], "--quiet", "-V", "-x", "-o", "vulkan_1_3.vert.inc", "vulkan_1_3.vert"], cwd=self.folder, check=True)
        self.assertEqual(self.draw(), "124 0 0\n")
        self.assertEqual(self.draw("&DEPTH_TEST", "nullptr"), "0 124 0\n")
        self.assertRegex(self.draw(".memoryBarrierCount = 1", ".memoryBarrierCount = 0"), "READ.AFTER.WRITE")
        self.assertRegex(self.draw("image_barrier(commands, transition);", ""), "Validation Error")


class GuidesProgram(Test):
    def build(self, old="int main(", new="int main("):
        return [build(self.folder, [("vulkan_1_3.cpp", old, new)], *UNATTENDED, f"-L{BUILT['build']}/../packages/lib", glfw=True)]

    def check(self, picture):
        for x, expected in (20, (0, 0, 0)), (400, (124, 0, 0)), (600, (0, 124, 0)):
            self.assertEqual(tuple(picture.rgb[3 * (450 * 800 + x):][:3]), expected)

    def test_it_draws_headless_and_in_a_window_and_needs_the_last_transition(self):
        program, screen = self.build(), self.enter(open_screen(size="800x600"))
        self.check(decode(succeeded(run("-", program=program)).stdout))
        with running(program=program, env={**screen.env, "VKDATA_STAY": 1}) as process:
            eventually(lambda: self.check(screen.grab(800, 600)))
            succeeded(finish(process, signal.SIGINT))
        result = run(program=self.build("drawn, ctx.target.final_layout", "drawn, drawn"), env=screen.env)
        self.assertRegex(result.stderr, "validation: .*PRESENT_SRC")
