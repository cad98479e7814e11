"""Building an example with changes, such as those that the manual shows as diffs."""

import re
import subprocess

from harness import BUILT, ROOT, need

INCLUDES = [f"-I{each}" for each in BUILT["includes"].split("|")]


def compile_shader(file):
    """As vkdata_add_shaders does. The results lie beside the shader."""
    subprocess.run([BUILT["cmake"], f"-DGLSLANG={BUILT['glslang']}", f"-DSHADER={file}", f"-DOUTPUT={file}",
                    "-P", ROOT / "shaders/compile.cmake"], check=True)


def diffs(heading, page="guide.md", root=ROOT):
    """Each hunk of each diff under a heading: a file of docs/examples, its text, and what replaces that."""
    section = re.search(rf"^###? {heading}\n(.*?)(?=^##|\Z)", (root / "docs" / page).read_text(), re.S | re.M)[1]
    return [(name, *("".join(line[1:] for line in hunk.splitlines(True) if line[0] != other) for other in "+-"))
            for name, diff in re.findall(r"```diff docs/examples/(\S+)\n(.*?)```", section, re.S)
            for hunk in re.split(r"^@@.*\n", diff, flags=re.M) if hunk]


def build(folder, edits, *words, glfw=False, root=ROOT):
    """`words` go to the compiler. Without `glfw`, the program has the platform that needs no library."""
    need(BUILT["nm"] and BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
    example = edits[0][0].split(".")[0]
    files = {file.name: file.read_text() for file in root.glob(f"docs/examples/{example}.*")}
    for shader in re.findall(r'#include "(\w+\.\w+)\.inc"', files[f"{example}.cpp"]):
        files[shader] = (root / "docs/examples" / shader).read_text()
    for name, old, new in edits:
        assert files[name].count(old) == 1, f"{name} must have exactly one\n{old}"
        files[name] = files[name].replace(old, new)
    for name, text in files.items():
        (folder / name).write_text(text)
        if not name.endswith(".cpp"):
            compile_shader(folder / name)
    compiler = [BUILT["compiler"], "-std=c++20", *INCLUDES]
    if not (folder / "platform.o").exists():
        subprocess.run([*compiler, "-c", ROOT / "src/platform_display.cpp", "-o", "platform.o"], cwd=folder, check=True)
    sanitizer = [BUILT["sanitizer"], ROOT / "tests/support/sanitizers.cpp"] if BUILT["sanitizer"] else []
    libraries = [BUILT["vkdata_sample"], "-lglfw"] if glfw else ["platform.o", BUILT["vkdata_sample"]]
    subprocess.run([*compiler, *sanitizer, f"{example}.cpp", *words, *libraries, "-ldl", "-o", "changed"], cwd=folder, check=True)
    return folder / "changed"


# Changes to by_hand, whose pictures the guide shows.
ONE_OFFSET = "by_hand.cpp", "dynamic_offset = i * object_stride", "dynamic_offset = 0"
ONE_TINT = "by_hand.cpp", "&tints[i]", "&tints[0]"
NO_DEPTH = "by_hand.cpp", ".depthTestEnable = VK_TRUE", ".depthTestEnable = VK_FALSE"
NO_LIGHT = "by_hand.frag", " * frame.light.rgb", ""
NO_FLIP = "by_hand.cpp", "projection[1][1] *= -1;", ""
WRONG_OFFSET = "by_hand.cpp", "offsetof(MyVertex, colour)", "0"
WRONG_STRIDE = "by_hand.cpp", "{0, sizeof(MyVertex),", "{0, 12,"
ZERO_DEPTH = "by_hand.cpp", "{.depth = 1}", "{.depth = 0}"
OPENGL_DEPTH = "by_hand.cpp", "glm_perspective(glm_rad(45), rotation_aspect(&ctx), 1, 10, projection);", \
    "glm_perspective(glm_rad(45), rotation_aspect(&ctx), 1, 10, projection); projection[2][2] = -11 / 9.0f; projection[3][2] = -20 / 9.0f;"
