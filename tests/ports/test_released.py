"""What follows the last release's manual still builds and draws. That release comes from git's history."""

import functools
import io
import re
import shutil
import subprocess
import tarfile

import exercises
from debian import package, shell
from harness import BUILT, ROOT, UNATTENDED, Test, copy_source, need, run, succeeded
from pictures import Shot, check, decode
from screen import open_screen
from simulator import Device

RELEASE = "f793f38"  # 1.5.0


@functools.lru_cache(maxsize=None)
def archive():
    result = shutil.which("git") and subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    need(result and result.returncode == 0, "git, and the project's history")
    return result.stdout


class Released(Test):
    def setUp(self):
        super().setUp()
        self.old = self.folder / "released"
        with tarfile.open(fileobj=io.BytesIO(archive())) as tar:
            tar.extractall(self.old)

    def build(self, name, *words, edits=(), glfw=False):
        unchanged = f"{name}.cpp", "int main(", "int main("
        return [exercises.build(self.folder, [unchanged, *edits], *words, glfw=glfw, root=self.old)]

    def test_its_examples_and_recipes_draw_what_they_drew_on_it(self):
        shell("make", "WSI=display", "CXXFLAGS=-O0", cwd=self.old)
        cases = [[(f"{name}.cpp", "int main(", "int main(")] for name in ("window", "by_hand", "scene", "particles", "texture")]
        for page in "guide.md", "techniques.md", "taking-the-code.md":
            for section in (self.old / "docs" / page).read_text().split("\n### ")[1:]:
                heading = section.split("\n")[0]
                if heading not in ("Break a rule", "A struct that does not match"):  # these are mistakes
                    cases += filter(None, [exercises.diffs(re.escape(heading), page, self.old)])
        self.assertGreater(len(cases), 14)
        for edits in cases:
            with self.subTest(edits[0]):
                name = edits[0][0].split(".")[0]
                now = succeeded(run("-", program=self.build(name, edits=edits), env=Device(self.folder, "discrete").env))
                shell(BUILT["compiler"], "-std=c++20", "-Ireleased/src", f"{name}.cpp", "released/build/libvkdata_sample.a", "-ldl", cwd=self.folder)
                self.assertEqual(decode(now.stdout), decode(succeeded(run("-", program=[self.folder / "a.out"])).stdout))

    def test_its_examples_in_a_window(self):
        screen = self.enter(open_screen(size="800x600"))
        for name in "window", "by_hand", "scene":
            program = self.build(name, *UNATTENDED, glfw=True)
            for profile in "tiler", "minimum":
                succeeded(Device(self.folder, profile, screen=screen).run_and_look(
                    lambda: screen.shows(Shot(f"example_{name}", 1, 800, 600, 21)), program=program, validate=False))

    def test_its_other_examples(self):
        device = Device(self.folder, "discrete")
        self.assertIn(b"came back", succeeded(run(program=self.build("own_device"), env=device.env)).stdout)
        self.assertEqual(device.leaks(), {})
        imgui = package("libimgui-dev", suite="trixie") / "usr/include/imgui"
        self.build("vulkan_1_3")  # these two need more than this test has, to run
        self.build("ui", "-fsyntax-only", f"-I{imgui}", f"-I{imgui}/backends")

    def test_its_cmake_lines(self):
        copy_source(self.folder / "vkdata")
        for file in self.old.glob("docs/examples/window.*"):
            shutil.copy(file, self.folder)
        recipe = re.search(r"```cmake\n(.*?)```", (self.old / "docs/taking-the-code.md").read_text(), re.S)[1]
        (self.folder / "CMakeLists.txt").write_text(recipe)
        shell("cmake", "-B", "build", cwd=self.folder)
        shell("cmake", "--build", "build", "--target", "mine", cwd=self.folder)
        check(decode(succeeded(run("-", program=[self.folder / "build/mine"])).stdout), Shot("example_window", 1, 800, 600, 21))
