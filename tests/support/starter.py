"""Building the starter from outside the tree, by the manual's own lines."""

import re
import shutil

from debian import shell
from harness import ROOT, need_tools, run, succeeded
from pictures import Shot, check, decode

PAGE = (ROOT / "docs/taking-the-code.md").read_text()


def copy_starter(folder):
    folder.mkdir()
    for file in ROOT.glob("docs/examples/window.*"):
        shutil.copy(file, folder)
    return folder


def check_starter(program, env=None):
    check(decode(succeeded(run("-", program=program, env=env)).stdout), Shot("example_window", 1, 800, 600, 21))


def starters_on(test, prefix, *options):
    """One is built on an installed library by CMake, and one by pkg-config."""
    need_tools("pkg-config")
    folder = copy_starter(test.folder / "mine")
    lines = re.search(r"```cmake\n(find_package.*?)```", PAGE, re.S)[1]
    (folder / "CMakeLists.txt").write_text(f"cmake_minimum_required(VERSION 3.21)\nproject(mine CXX)\n{lines}")
    shell("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", *options, cwd=folder)
    shell("cmake", "--build", "build", cwd=folder)
    headers = "".join(file.read_text() for file in folder.rglob("*.o.d"))
    test.assertIn(f"{prefix}/include/vkdata/volk.h", headers)
    test.assertNotRegex(headers, "/usr/include/(vulkan|volk|cglm)")
    commands = re.search(r"```sh\n([^`]*pkg-config.*?)```", PAGE, re.S)[1]
    shell("sh", "-ec", commands, cwd=folder, env={"PKG_CONFIG_PATH": str(next(prefix.rglob("pkgconfig")))})
    return folder / "build/mine", folder / "window"
