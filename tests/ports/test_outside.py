"""The starter, built from outside the tree in each way that the manual gives."""

import re
import shutil

import debian
from debian import shell
from harness import ROOT, Test, copy_source, need_tools
from starter import PAGE, check_starter, copy_starter, starters_on


class PlainMake(Test):
    def setUp(self):
        super().setUp()
        self.source, self.mine = copy_source(self.folder / "vkdata"), copy_starter(self.folder / "mine")
        for part in "demo", "tool":
            shutil.rmtree(self.source / "src" / part)
        shutil.copy(ROOT / "docs/examples/Makefile", self.mine)

    def make(self, *words):
        return shell("make", "-j2", "VKDATA=../vkdata", *words, cwd=self.mine)

    def test_it_builds_and_follows_each_kind_of_edit(self):
        def edit(file, old, new):
            self.assertIn(old, file.read_text())
            file.write_text(file.read_text().replace(old, new))
        flags = "CXXFLAGS=-O0 -DMINE", "LDFLAGS=-Wl,-z,now"
        self.assertRegex(self.make(*flags), "(?s)-DVKDATA_GLFW.*-DMINE.*-Wl,-z,now")
        check_starter([self.mine / "window"])
        self.assertIn("up to date", self.make(*flags))
        (self.source / "src/rotation.h").touch()
        self.assertRegex(self.make(*flags), r"-c window\.cpp")

        (self.mine / "block.glsl").write_text("mat4 model;\n")
        edit(self.mine / "window.vert", "450\n", "450\n#extension GL_GOOGLE_include_directive : require\n")
        edit(self.mine / "window.vert", "    mat4 model;", '#include "block.glsl"')
        self.assertRegex(self.make(*flags), r"-c window\.cpp")
        (self.mine / "block.glsl").write_text("layout(offset = 16) mat4 model;\n")
        self.assertRaisesRegex(AssertionError, "PerDraw.model", self.make, *flags)
        (self.mine / "block.glsl").unlink()
        edit(self.mine / "window.vert", '#include "block.glsl"', "mat4 model;")
        self.make(*flags)
        self.assertRaisesRegex(AssertionError, "window.frag.inc: No such file", self.make, *flags, "SHADERS=window.vert")

        self.make(*flags, "WSI=display")
        self.assertNotIn("libglfw", shell("ldd", self.mine / "window"))
        self.assertRaisesRegex(AssertionError, "set VKDATA", self.make, "VKDATA=absent")

    def test_cross_compiled_for_arm64(self):
        need_tools("aarch64-linux-gnu-g++", "qemu-aarch64")
        self.make(*re.search(r"^make VKDATA=\S+ (WSI=display CXX=\S+) (CPPFLAGS=\S+)$", PAGE, re.M).expand(r"\1 \2").split(), "CXXFLAGS=-O0")
        root = debian.sysroot("arm64")
        check_starter(["qemu-aarch64", "-L", root, "-E", "LD_PRELOAD=libgcc_s.so.1", self.mine / "window"],
                      {"VK_ICD_FILENAMES": next(root.glob("usr/share/vulkan/icd.d/lvp_*")), "MESA_SHADER_CACHE_DIR": self.folder,
                       "VK_LAYER_PATH": root / "usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json"})


class Installed(Test):
    def test_with_the_source_gone_and_the_prefix_moved(self):
        source = copy_source(self.folder / "source")
        budgets = source / "src/budgets.h"  # so that a program which saw another would crash
        budgets.write_text(budgets.read_text().replace("MAX_MEMORY_BLOCKS = 128", "MAX_MEMORY_BLOCKS = 200"))
        shell("make", "install", "CXXFLAGS=-O0", f"DESTDIR={self.folder}/staged", "PREFIX=/opt/x", cwd=source)
        shutil.rmtree(source)
        prefix = (self.folder / "staged/opt/x").rename(self.folder / "moved")
        for file in prefix.rglob("*"):
            self.assertFalse(file.is_file() and re.search(rb"/opt/x|" + re.escape(bytes(self.folder)), file.read_bytes()), file)
        for program in starters_on(self, prefix):
            check_starter([program])


class FromGit(Test):
    def test_a_local_url(self):
        need_tools("git")
        source, mine = copy_source(self.folder / "source"), copy_starter(self.folder / "mine")
        shell("sh", "-ec", "git init -q; git add -A; git -c user.name=test -c user.email= commit -qm all; git branch -M main", cwd=source)
        (mine / "CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.21)
            project(mine CXX)
            include(FetchContent)
            FetchContent_Declare(vkdata GIT_REPOSITORY file://{source} GIT_TAG main)
            FetchContent_MakeAvailable(vkdata)
            add_executable(mine window.cpp)
            target_link_libraries(mine PRIVATE vkdata::sample)
            vkdata_add_shaders(mine window.vert window.frag)""")
        shell("cmake", "-B", "build", cwd=mine)
        shell("cmake", "--build", "build", "--parallel", 2, cwd=mine)
        check_starter([mine / "build/mine"])
