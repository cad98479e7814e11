"""The manual's files, copied into a program that uses dynamic rendering and synchronization2."""

import shutil
import subprocess

from copying import SYSTEM, files_for, rows_in
from harness import BUILT, LATEST, ROOT, Test, need, run, succeeded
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

    def test_it_draws_with_depth_and_needs_each_part_that_the_guide_quotes(self):
        for name in set().union(*[files_for(ROWS, row) for row in ("buffers", "depth", "pipelines")]):
            shutil.copy(ROOT / "src" / name, self.folder)
        shutil.copy(ROOT / "docs/examples/window.vert", self.folder)
        subprocess.run([BUILT["glslang"], "--quiet", "-V", "-x", "-o", "window.vert.inc", "window.vert"], cwd=self.folder, check=True)
        self.assertEqual(self.draw(), "255 0 0\n")
        self.assertEqual(self.draw("&DEPTH_TEST", "nullptr"), "0 255 0\n")
        self.assertRegex(self.draw(".memoryBarrierCount = 1", ".memoryBarrierCount = 0"), "READ.AFTER.WRITE")
        self.assertRegex(self.draw("image_barrier(commands, transition);", ""), "Validation Error")
