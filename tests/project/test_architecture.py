"""The source keeps to docs/architecture.md: its three parts, and its layers."""

import graphlib
import re
from fnmatch import fnmatch
from pathlib import Path

from harness import BUILT, ROOT, Test, need, run, succeeded

FILES = {file.relative_to(ROOT / "src").as_posix(): file.read_text(encoding="utf-8") for file in ROOT.glob("src/**/*.*")}
ROWS = re.findall(r"^\| (core|demo|tool) \| (\d) \|(.*?)\|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.M)


def place(name):
    """A file's part and its layer."""
    places = [(part, int(number)) for part, number, files in ROWS for pattern in re.findall(r"`(.*?)`", files)
              if fnmatch(name, pattern if "." in pattern else f"{pattern}.*")]
    assert len(places) == 1, f"docs/architecture.md must give {name} one layer"
    return places[0]


def check_direction(uses):
    for user, others in uses.items():
        for other in others:
            assert place(other)[1] <= place(user)[1], f"{user} uses {other}"
    graphlib.TopologicalSorter(uses).prepare()  # raises on a circle


CURRENT = [BUILT["compiler"], "-std=c++20", "-DVKDATA_NO_OLDER_NAMES", "-DVKDATA_GLFW" if "vkdata_glfw" in BUILT else "-w",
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
        self.assertIn("swapchain.h", uses["frame.cpp"])
        check_direction(uses)
        subjects = {}  # a source file and its header count as one; context.h holds the state of all
        for name, others in uses.items():
            subject = name if name == "context.cpp" else name.split(".")[0]
            subjects.setdefault(subject, set()).update({other.split(".")[0] for other in others} - {subject})
        graphlib.TopologicalSorter(subjects).prepare()
        parts = [part for part, _, _ in sorted(ROWS, key=lambda row: row[1])]
        self.assertEqual(parts, sorted(parts), "the core's layers come first, then the demo's, then the tool's")


class CurrentNames(Test):
    def test_the_source_and_the_examples_need_no_older_name(self):
        need(BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        files = [file for file in [*ROOT.glob("src/*.cpp"), *ROOT.glob("docs/examples/*.cpp")]
                 if file.stem not in ("ui", "vulkan_1_3", "platform_glfw" * ("vkdata_glfw" not in BUILT))]  # those need more
        shaders = [f"-I{folder}" for folder in Path(BUILT["build"]).glob("docs/examples/shaders/*.short")]
        result = run("-fsyntax-only", *shaders, *files, program=CURRENT)
        self.assertEqual(result.returncode, 0, result.stderr)
        for old in "pipeline_create", "frame_draw", "target_aspect", "KEY_PAUSE", "features_wish":
            source = "".join(f'#include "{name}.h"\n' for name in ("pipeline", "frame", "target", "platform", "device")) + f"auto x = {old};"
            self.assertIn(old, run("-fsyntax-only", "-xc++", "-", program=CURRENT, input=source.encode()).stderr)


class Calls(Test):
    def test_calls_run_downward_and_only_its_platform_calls_glfw(self):
        result = run("-A", BUILT["vkdata_sample"], BUILT["vkdata_tool"], program=[need(BUILT["nm"], "nm")])
        symbols = re.findall(r"(\w+\.cpp)\.o(?:bj)?:[\s\w]* ([TU]) (\S+)", result.stdout.decode())
        homes = {symbol: file for file, kind, symbol in symbols if kind == "T"}
        uses = {}
        for file, kind, symbol in symbols:
            if kind == "U" and symbol in homes:
                uses.setdefault(file, set()).add(homes[symbol])
        self.assertIn("staging.cpp", uses["mesh.cpp"])
        check_direction(uses)
        self.assertLessEqual({file for file, _, symbol in symbols if re.match("_?glfw", symbol)}, {"platform_glfw.cpp"})

    def test_the_library_names_no_flag(self):
        flags = set(re.findall(r"--[a-z-]+", succeeded(run("--help")).stdout.decode()))
        for name, text in FILES.items():
            if place(name)[0] != "tool":
                self.assertEqual(flags & set(re.findall(r"--[a-z-]+", text)), set(), name)
