"""The source keeps to docs/architecture.md: its layers, and the line around the sample."""

import graphlib
import re
from fnmatch import fnmatch

from harness import BUILT, ROOT, Test, need, run, succeeded

FILES = {file.name: file.read_text(encoding="utf-8") for file in ROOT.glob("src/*")}
ROWS = re.findall(r"^\| (\d) \|(.*?)\|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.M)


def layer(name):
    layers = [int(number) for number, files in ROWS for pattern in re.findall(r"`(.*?)`", files)
              if fnmatch(name.split(".")[0], pattern.split(".")[0])]
    assert len(layers) == 1, f"docs/architecture.md must give {name} one layer"
    return layers[0]


def is_tool(name):
    return name.startswith(("tool", "main."))


def check_direction(uses):
    for user, others in uses.items():
        for other in others:
            assert layer(other) <= layer(user) and is_tool(other) <= is_tool(user), f"{user} uses {other}"
    graphlib.TopologicalSorter(uses).prepare()  # raises on a circle


class Includes(Test):
    def test_includes_run_downward_and_the_sample_includes_nothing_of_the_tool(self):
        check_direction({name: re.findall(r'#include "(\w+\.h)"', text) for name, text in FILES.items()})

    def test_one_file_names_glfw_and_none_the_simulator(self):
        for word, expected in ("glfw", ["platform_glfw.cpp"]), ("simulat", []):
            self.assertEqual([name for name, text in FILES.items() if word in text.lower()], expected)


class Calls(Test):
    def test_calls_run_downward_even_between_files_that_share_a_header(self):
        result = run("-A", BUILT["vkdata_sample"], BUILT["vkdata_tool"], program=[need(BUILT["nm"], "nm")])
        symbols = re.findall(r"(\w+\.cpp)\.o(?:bj)?:[\s\w]* ([TU]) (\S+)", result.stdout.decode())
        homes = {symbol: file for file, kind, symbol in symbols if kind == "T"}
        uses = {}
        for file, kind, symbol in symbols:
            if kind == "U" and symbol in homes:
                uses.setdefault(file, set()).add(homes[symbol])
        self.assertIn("staging.cpp", uses["mesh.cpp"])
        check_direction(uses)

    def test_the_sample_names_no_flag(self):
        flags = set(re.findall(r"--[a-z-]+", succeeded(run("--help")).stdout.decode()))
        shaders = {file.name: file.read_text() for file in ROOT.glob("shaders/*")}
        for name, text in {**FILES, **shaders}.items():
            if not is_tool(name):
                self.assertEqual(flags & set(re.findall(r"--[a-z-]+", text)), set(), name)
