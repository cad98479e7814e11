"""The source keeps to docs/architecture.md: its three parts, and its layers."""

import graphlib
import re
import shutil
import subprocess
from fnmatch import fnmatch
from pathlib import Path

from copying import SYSTEM
from exercises import compile_shader
from harness import BUILT, ROOT, Test, need, run, succeeded
from pictures import Shot, check, decode

FILES = {file.relative_to(ROOT / "src").as_posix(): file.read_text(encoding="utf-8") for file in ROOT.glob("src/**/*.*")}
ROWS = re.findall(r"^\| (core|demo|tool) \| (\d) \|(.*?)\|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.M)


def place(name):
    """A file's part and its layer."""
    places = [(part, int(number)) for part, number, files in ROWS for pattern in re.findall(r"`(.*?)`", files)
              if fnmatch(name, pattern if "." in pattern else f"{pattern}.*")]
    assert len(places) == 1, f"docs/architecture.md must give {name} one layer"
    return places[0]


# The calls that run in a circle. docs/architecture.md says why.
CIRCLE = [("buffer", "staging", "staging_complete"), ("writes", "staging", "staging_complete"), ("buffer", "writes", "writes_allocate")]


def check_direction(uses):
    for user, others in uses.items():
        for other in others:
            assert place(other)[1] <= place(user)[1], f"{user} uses {other}"
    graphlib.TopologicalSorter(uses).prepare()  # raises on a circle


CURRENT = [BUILT["compiler"], "-std=c++20", "-DVKDATA_GLFW" if "vkdata_glfw" in BUILT else "-w",
           *[f"-I{folder}" for folder in BUILT["includes"].split("|")]]


class Includes(Test):
    def test_includes_run_downward(self):
        def included(name):
            """As the compiler sees them, with -H, where one dot is a direct include."""
            found = run("-H", "-M", "-MG", "-xc++", ROOT / "src" / name, program=CURRENT).stderr
            files = [Path(each).resolve() for each in re.findall(r"^\. (.*)", found, re.M)]
            return [file.relative_to(ROOT / "src").as_posix() for file in files if ROOT / "src" in file.parents]
        need(BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        uses = {name: included(name) for name in FILES}
        for name, other, _ in CIRCLE:
            uses[f"{name}.cpp"].remove(f"{other}.h")
        self.assertIn("swapchain.h", uses["frame.cpp"])
        check_direction(uses)
        subjects = {}  # a source file, its header and its checks count as one; context.h holds the state of all
        for name, others in uses.items():
            subject, *used = (each if each == "context.cpp" else re.sub(r"(_checks)?\..*", "", each) for each in (name, *others))
            subjects.setdefault(subject, set()).update(set(used) - {subject})
        graphlib.TopologicalSorter(subjects).prepare()
        parts = [part for part, _, _ in sorted(ROWS, key=lambda row: row[1])]
        self.assertEqual(parts, sorted(parts), "the core's layers come first, then the demo's, then the tool's")


class Core(Test):
    def test_it_builds_alone_and_leaves_the_demos_names_to_a_program(self):
        need(BUILT["nm"] and BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        for file in [*ROOT.glob("src/*.*"), *ROOT.glob("docs/examples/window.*"), *ROOT.glob("shaders/*.*")]:
            if file.name != "platform_glfw.cpp":
                shutil.copy(file, self.folder)
        for shader in [*self.folder.glob("*.vert"), *self.folder.glob("*.frag")]:
            compile_shader(shader)
        with open(self.folder / "window.cpp", "a") as starter:
            starter.write("struct Mesh {}; struct Camera {}; struct Object {}; struct Scene {}; struct Route {};\n")
        subprocess.run([BUILT["compiler"], "-std=c++20", *[f"-isystem{each}" for each in SYSTEM], *self.folder.glob("*.cpp"), "-ldl"],
                       cwd=self.folder, check=True)
        check(decode(succeeded(run("-", program=[self.folder / "a.out"])).stdout), Shot("example_window", 1, 800, 600, 21))


class Calls(Test):
    def test_calls_run_downward_and_only_its_platform_calls_glfw(self):
        result = run("-A", BUILT["vkdata_sample"], BUILT["vkdata_tool"], program=[need(BUILT["nm"], "nm")])
        symbols = re.findall(r"(\w+\.cpp)\.o(?:bj)?:[\s\w]* ([TU]) (\S+)", result.stdout.decode())
        paths = {Path(name).name: name for name in FILES}
        symbols = [(paths[file], kind, symbol) for file, kind, symbol in symbols
                   if not any(file == f"{name}.cpp" and function in symbol for name, _, function in CIRCLE)]
        homes = {symbol: file for file, kind, symbol in symbols if kind == "T"}
        uses = {}
        for file, kind, symbol in symbols:
            if kind == "U" and symbol in homes:
                uses.setdefault(file, set()).add(homes[symbol])
        self.assertIn("staging.cpp", uses["demo/mesh.cpp"])
        check_direction(uses)
        self.assertLessEqual({file for file, _, symbol in symbols if re.match("_?glfw", symbol)}, {"platform_glfw.cpp"})

    def test_the_library_names_no_flag(self):
        flags = set(re.findall(r"--[a-z-]+", succeeded(run("--help")).stdout.decode()))
        for name, text in FILES.items():
            if place(name)[0] != "tool":
                self.assertEqual(flags & set(re.findall(r"--[a-z-]+", text)), set(), name)
