"""The source keeps to docs/architecture.md: its three parts, and its layers."""

import graphlib
import re
from fnmatch import fnmatch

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


class Includes(Test):
    def test_includes_run_downward_but_for_those_that_keep_older_names(self):
        def included(name, text):
            found = re.findall(r'#include "([\w./]+\.(?:h|cpp))"', re.split("// ---- Older names|// An older name for", text)[0])
            return [((ROOT / "src" / name).parent / each).resolve().relative_to(ROOT / "src").as_posix() for each in found]
        check_direction({name: included(name, text) for name, text in FILES.items()})
        parts = [part for part, _, _ in sorted(ROWS, key=lambda row: row[1])]
        self.assertEqual(parts, sorted(parts), "the core's layers come first, then the demo's, then the tool's")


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
