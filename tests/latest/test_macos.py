"""The program and a user's own, linked for macOS by zig. Nothing here can run them."""

import shutil
import struct
from pathlib import Path

from debian import shell
from harness import BUILT, LATEST, ROOT, Test, need

need(LATEST, "make test-latest")

MACH_O_ARM64, LC_RPATH = (0xFEEDFACF, 0x0100000C), 0x8000001C


def run_paths(binary):
    at, found = 32, []
    for _ in range(struct.unpack_from("<I", binary, 16)[0]):
        command, size, text = struct.unpack_from("<III", binary, at)
        if command == LC_RPATH:
            found.append(binary[at + text:at + size].rstrip(b"\0").decode())
        at += size
    return found


class MacOs(Test):
    def test_both_link_with_no_warning_and_look_in_the_loaders_folder(self):
        zig, build = Path(BUILT["build"]).parent / "zig/bin/zig", self.folder / "build"
        for name, words in ("c++", "c++ -target aarch64-macos"), ("ar", "ar"), ("ranlib", "ranlib"):
            (self.folder / name).write_text(f'#!/bin/sh\nexec "{zig}" {words} "$@"\n')
            (self.folder / name).chmod(0o755)
        (self.folder / "lib").mkdir()
        (self.folder / "lib/libvulkan.dylib").touch()
        for file in ROOT.glob("docs/examples/window.*"):
            shutil.copy(file, self.folder)
        (self.folder / "CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.21)
            project(mine CXX)
            add_subdirectory("{ROOT}" vkdata)
            add_executable(mine window.cpp)
            target_link_libraries(mine PRIVATE vkdata_sample)
            vkdata_add_shaders(mine window.vert window.frag)""")
        env = {"HOMEBREW_PREFIX": str(self.folder), "ZIG_GLOBAL_CACHE_DIR": str(self.folder / "cache"), "LD_LIBRARY_PATH": ""}
        shell("cmake", "-B", build, "-DCMAKE_SYSTEM_NAME=Darwin", "-DCMAKE_INSTALL_NAME_TOOL=/bin/true", "-DVKDATA_WSI=display",
              "-DVKDATA_WERROR=ON", f"-DCMAKE_CXX_COMPILER={self.folder}/c++", f"-DCMAKE_AR={self.folder}/ar",
              f"-DCMAKE_RANLIB={self.folder}/ranlib", cwd=self.folder, env=env)
        self.assertNotIn("warning", shell("cmake", "--build", build, "--parallel", 2, "--target", "vkdata", "mine", env=env))
        for name in "vkdata/vkdata", "mine":
            binary = (build / name).read_bytes()
            self.assertEqual(struct.unpack_from("<II", binary), MACH_O_ARM64)
            self.assertEqual(run_paths(binary), [f"{self.folder}/lib"], name)
