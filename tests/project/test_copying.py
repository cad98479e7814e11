"""The manual's lists of files to copy, each built outside the tree."""

import re
import shutil
import subprocess

from harness import BUILT, LATEST, ROOT, Test, lavapipe, listed, need, run, succeeded
from simulator import VALIDATION, Device

PAGE = (ROOT / "docs/taking-the-code.md").read_text()
ROWS = {name: (re.findall(r"\w+", others), re.findall(r"`(.*?)`", files))
        for name, others, files in re.findall(r"^\| `?([\w-]+)`? \|([\w ,]*)\| (`.*) \|$", PAGE, re.M)}
SYSTEM = [folder for folder in BUILT["includes"].split("|")
          if folder not in (str(ROOT / "src"), "/usr/include")]


def files_for(row):
    others, files = ROWS[row]
    return set(files).union(*map(files_for, others))


def released(*units):
    return {f"{unit}.{kind}" for unit in units for kind in ("cpp", "h")}


class Copying(Test):
    def setUp(self):
        need(BUILT["nm"] and BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        super().setUp()

    def compile(self, *words):
        return subprocess.run([BUILT["compiler"], "-std=c++20", f"-I{ROOT}/src", *map(str, words),
                               *[f"-isystem{folder}" for folder in SYSTEM]],
                              cwd=self.folder, capture_output=True, text=True)

    def check_list(self, files, exact):
        """The compiler says which files each source reads, and the linker which objects it needs."""
        objects = {name: name.replace(".cpp", ".o") for name in files if name.endswith(".cpp")}
        read = set()
        for source, output in objects.items():
            if not (self.folder / output).exists():
                self.assertEqual(self.compile("-c", "-MMD", ROOT / "src" / source).stderr, "")
            read.update(re.findall(r"/src/(\w+\.\w+)", (self.folder / output).with_suffix(".d").read_text()))
        self.assertEqual(read ^ files if exact else read - files, set())
        self.assertEqual(self.compile("main.o", *objects.values(), "-ldl").stderr, "")
        needless = [each for each in objects.values()
                    if exact and self.compile("main.o", *set(objects.values()) - {each}, "-ldl").returncode == 0]
        self.assertLessEqual(len(needless), 1, "only the file that was asked for can be left out")

    def test_each_list_is_just_what_it_needs_and_those_of_1_0_0_are_still_enough(self):
        (self.folder / "main.cpp").write_text('#include "volk.cpp"\nint main() {}\n')
        self.assertEqual(self.compile("-c", "main.cpp").stderr, "")
        self.assertLessEqual({*listed("Paths"), "buffers", "staging"}, set(ROWS))
        for row in ROWS:
            with self.subTest(row):
                self.check_list(files_for(row), exact=row != "heap" or LATEST)  # old headers leave it empty
        buffers = released("buffer", "device_memory", "log", "text") | {"context.h", "blocks.h", "budgets.h"}
        staging = buffers | released("staging", "commands")
        path = staging | released("descriptors", "mesh", "pipeline", "camera") | {"path.h"}
        for files in buffers, staging, *[path | {file.name} for file in ROOT.glob("src/path_*.cpp")]:
            self.check_list(files, exact=False)

    def test_the_lists_build_in_a_program_that_links_the_loader(self):
        example = (ROOT / "docs/example.cpp").read_text()
        example = re.sub(r".*(VOLK_IMPLEMENTATION|<volk.h>|volkInitialize|volkLoadInstance).*\n", "", example)
        (self.folder / "main.cpp").write_text("#include <vulkan/vulkan.h>\n" + example)
        (self.folder / "volk.h").write_text("#error this program has no volk")
        files = set().union(*map(files_for, ("meshes", "camera", "streams")))
        define = re.search(r"`(-D\w+)`", PAGE)[1]
        self.assertEqual(self.compile(define, "-I.", "main.cpp", *[ROOT / "src" / name for name in files if name.endswith(".cpp")],
                                      "-lvulkan", "-o", "linked").stderr, "")
        others = [ROOT / "src" / name for row in ROWS for name in ROWS[row][1] if name.endswith(".cpp")]
        self.assertEqual(self.compile(define, "-I.", "-fsyntax-only", *set(others)).stderr, "")
        self.assertIn(b"came back", succeeded(run(program=[self.folder / "linked"])).stdout)

    def test_every_write_of_a_descriptor_names_its_binding(self):
        for file in *ROOT.glob("src/*.cpp"), *ROOT.glob("docs/*.cpp"):
            text = file.read_text()
            self.assertEqual(text.count(".dstBinding ="), text.count("TYPE_WRITE_DESCRIPTOR_SET"), file.name)

    def test_the_example_builds_with_one_command_and_runs_under_validation(self):
        source = self.folder / "elsewhere"
        source.mkdir()
        for file in ROOT / "docs/example.cpp", *[ROOT / "src" / name for name in files_for("staging")]:
            shutil.copy(file, source)
        discrete = Device(self.folder, "discrete")
        command = re.search(r"```sh\n(.*?)```", PAGE, re.S)[1]
        plain = {"VK_ICD_FILENAMES": lavapipe(), "VK_INSTANCE_LAYERS": VALIDATION, "CPATH": ":".join(SYSTEM)}
        for program, env in (["sh", "-ec", command], plain), ([source / "example"], discrete.env):
            if env is discrete.env and BUILT["sanitizer"]:  # the layer is built with it
                self.assertEqual(self.compile(BUILT["sanitizer"], *source.glob("*.cpp"), "-ldl", "-o", program[0],
                                              ROOT / "tests/support/sanitizers.cpp").stderr, "")
            result = run(program=program, cwd=source, env={**env, "VK_LOADER_DEBUG": "layer"})
            # With no messenger, validation reports on standard output.
            self.assertEqual(succeeded(result).stdout, b"2800000 bytes went to the GPU and came back\n")
            self.assertRegex(result.stderr, f'Insert instance layer "?{VALIDATION}')
        self.assertEqual({call.family for call in discrete.calls("vkQueueSubmit")}, {0, 1})
        self.assertEqual(discrete.leaks(), {})
