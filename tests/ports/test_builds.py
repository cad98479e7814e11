"""Other people's ways to build and install, each from a copy of the source."""

import os
import re
import shutil
from pathlib import Path

import debian
import mutations
import own
from debian import shell
from harness import BUILT, ROOT, Test, copy_source, names, need, need_tools, run, succeeded
from pictures import Shot, check, decode, draw
from screen import open_screen
from starter import check_starter, starters_on


def check_runs(binary):
    result = run(*Shot("pair").flags(), "--output", "-", program=[binary], cwd="/")
    check(decode(succeeded(result).stdout), Shot("pair"))


class Make(Test):
    def test_from_a_folder_with_a_space_to_packages(self):
        need_tools("dpkg-shlibdeps", "file")
        source = copy_source(self.folder / "my source")
        build = source / "my build"

        def make(*words):
            return shell("make", "-j2", "BUILD=my build", *words, cwd=source)
        output = make("run", "ARGS=--scene cube --size 199x151")
        self.assertIn("The picture is in my build/vkdata.png", output)
        check(decode((build / "vkdata.png").read_bytes()), Shot("cube"))
        self.assertRegex(make("run", "DEVICE=tiler"), "(?s)simulated tiler.*0 objections.*The picture is in")
        self.assertRaisesRegex(AssertionError, "choose discrete", make, "run", "DEVICE=x")
        self.assertRaisesRegex(AssertionError, "choose one of: window by_hand", make, "run", "EXAMPLE=x")
        for name, device in ("window", ""), ("by_hand", "minimum"):
            output = make("run", f"EXAMPLE={name}", f"DEVICE={device}")
            self.assertEqual((f"is in my build/example_{name}.png" in output, "0 objections" in output), (True, bool(device)))
            check(decode((build / f"example_{name}.png").read_bytes()), Shot(f"example_{name}", 1, 800, 600, 21))
        (self.folder / "my program").write_text("#!/bin/sh\ncat beside\n")
        (self.folder / "beside").write_text("found it")
        (self.folder / "my program").chmod(0o755)
        for device in "", "tiler":
            self.assertIn("found it", shell("sh", "-c", f"make -C 'my source' 'BUILD=my build' run 'PROGRAM=my program' DEVICE={device}",
                                            cwd=self.folder))
        self.assertRaisesRegex(AssertionError, "PROGRAM absent was not found", make, "run", "PROGRAM=absent")
        commands = (build / "compile_commands.json").read_text()
        self.assertEqual({level for line in commands.splitlines() if "/src/" in line for level in re.findall(" (-O.) ", line)}, {"-O2"})
        self.assertNotIn("-Werror", commands)
        self.assertNotIn("Building", make())

        make("install", f"DESTDIR={self.folder}/staged root", "PREFIX=/opt/x")
        shell("cpack", cwd=build)
        shell("dpkg", "-x", next(build.glob("vkdata_*.deb")), self.folder / "deb")
        shell("tar", "-xf", next(build.glob("vkdata-*.tar.gz")), "-C", self.folder)

        shared = source / "shaders/blocks.glsl"
        shared.write_text(shared.read_text().replace("= vertex_colour", "= 0 * vertex_colour"))
        make()
        self.assertRaisesRegex(AssertionError, "pixels are wrong", check_runs, build / "vkdata")
        make("clean")
        self.assertFalse(build.exists())

        shutil.rmtree(source)
        for prefix in "staged root/opt/x", "deb/usr", next(self.folder.glob("vkdata-*")):
            check_runs(self.folder / prefix / "bin/vkdata")
            for name in "vkdata.1", "libvkdata_sample.a", "context.h", "rules.cmake", "vkdata-config.cmake", "vkdata.pc":
                self.assertTrue(list((self.folder / prefix).rglob(name)), (prefix, name))

    def test_a_folder_that_is_copied_or_moved_builds_itself(self):
        settings = "WSI=display", "CXXFLAGS=-O0"
        first, copy, moved = copy_source(self.folder / "first"), self.folder / "copy", self.folder / "moved"
        shell("make", *settings, cwd=first)
        shell("cp", "-a", first, copy)
        first.rename(moved)
        first.symlink_to(shutil.copytree(moved, self.folder / "original", symlinks=True))
        self.assertRaisesRegex(AssertionError, "copied or moved.*-O0", shell, "make", "install", f"DESTDIR={self.folder}/root", cwd=copy)
        for folder in copy, moved:
            main = folder / "src/tool/main.cpp"
            main.write_text(main.read_text().replace('"vkdata %s', f'"{folder.name} %s'))
            shell("make", *settings, cwd=folder)
            self.assertRegex(shell(folder / "build/vkdata", "--version"), f"^{folder.name} ")
            first.unlink(missing_ok=True)
        self.assertNotIn("Building", shell("make", *settings, cwd=moved))

    def test_the_compiler_and_its_flags_are_the_callers(self):
        compiler = self.folder / "compiler"
        compiler.write_text(f'#!/bin/sh\necho "$@" >>{self.folder}/log\nexec c++ "$@"\n')
        compiler.chmod(0o755)
        build = self.folder / "build"
        shell("make", f"BUILD={build}", "WSI=display", f"CXX={compiler}", "CXXFLAGS=-O0 -DMINE",
              "LDFLAGS=-Wl,-z,now", cwd=ROOT)
        log = (self.folder / "log").read_text()
        self.assertRegex(log, r"-O0 -DMINE .*frame\.cpp\n")
        self.assertRegex(log, r"-Wl,-z,now .*-o vkdata")
        self.assertNotRegex(log, "-O[23s]")
        check_runs(build / "vkdata")

    def test_a_static_link_is_refused_with_the_reason(self):
        for flags in "LDFLAGS=-static", "LDFLAGS=-s -static-pie", "CXXFLAGS=-O2 -static":
            with self.assertRaisesRegex(AssertionError, r"(?s)cannot be linked with -static.*run\s+time"):
                shell("make", "configure", "WSI=display", f"BUILD={self.folder}/build", flags, cwd=ROOT)
        shell("make", "configure", "WSI=display", f"BUILD={self.folder}/build",
              "LDFLAGS=-static-libgcc", cwd=ROOT)

    def test_a_missing_dependency_is_named(self):
        with self.assertRaisesRegex(AssertionError, r"(?s)glfw was not.*make setup.*libglfw3-dev"):
            shell("make", f"BUILD={self.folder}/build",
                  "CMAKE_ARGS=-DCMAKE_DISABLE_FIND_PACKAGE_glfw3=ON", cwd=ROOT)


class CMake(Test):
    def test_alone_in_a_folder_that_looks_like_a_pattern(self):
        source = copy_source(self.folder / "build[2]/my source")
        shell("cmake", "-B", "build", cwd=source)
        shell("cmake", "--build", "build", "--parallel", 2, cwd=source)
        output = shell("ctest", "--test-dir", "build", "-R", "unit|SelfTest|Layout|Docs", cwd=source)
        self.assertIn("100% tests passed", output)

    def test_as_a_subproject(self):
        copy_source(self.folder / "vkdata")
        (self.folder / "main.cpp").write_text("""#include "device_memory.h"
            int main() { try { throw align_up(80, 64); } catch (VkDeviceSize n) { return n != 128; } }""")
        (self.folder / "CMakeLists.txt").write_text("""cmake_minimum_required(VERSION 3.21)
            project(parent CXX)
            enable_testing()
            foreach(name core headers lint bench pictures reference)
                add_custom_target(${name})
            endforeach()
            add_subdirectory(vkdata)
            get_property(targets DIRECTORY vkdata PROPERTY BUILDSYSTEM_TARGETS)
            get_property(folders DIRECTORY vkdata PROPERTY SUBDIRECTORIES)
            message("added: ${targets}${folders}${CMAKE_PROJECT_VERSION}${CMAKE_BUILD_TYPE}")
            add_executable(parent main.cpp)
            target_link_libraries(parent vkdata_sample)""")
        build = self.folder / "build"
        added = re.search("added: (.*)", shell("cmake", "-B", build, cwd=self.folder))[1]
        self.assertRegex(added, r"^(vkdata[a-z_]*;?)+$")
        shell("cmake", "--build", build, "--parallel", 2)
        shell(build / "parent")
        self.assertEqual([*build.rglob("libvkdata_tool.a"), *build.glob("vkdata/vkdata")], [])
        shell("cmake", "--build", build, "--parallel", 2, "--target", "vkdata")
        check_runs(build / "vkdata/vkdata")
        self.assertIn("Total Tests: 0", shell("ctest", "-N", cwd=build))
        shell("cmake", "--install", build, "--prefix", self.folder / "installed")
        self.assertEqual([*self.folder.glob("installed"), *build.rglob("CPack*"),
                          *build.glob("compile_commands.json")], [])

    def test_a_parent_with_a_window_needs_one_library(self):
        copy_source(self.folder / "vkdata")
        for name, copy in ("own.cpp", "main.cpp"), ("own.vert", "own.vert"), ("own.frag", "own.frag"):
            shutil.copy(ROOT / "tests/users" / name, self.folder / copy)
        for file in ROOT.glob("docs/examples/window.*"):
            shutil.copy(file, self.folder)
        recipe = re.search(r"```cmake\n(.*?)```", (ROOT / "docs/taking-the-code.md").read_text(), re.S)[1]
        (self.folder / "CMakeLists.txt").write_text(recipe)
        shell("cmake", "-B", "build", cwd=self.folder)
        shell("cmake", "--build", "build", "--parallel", 2, "--target", "mine", cwd=self.folder)
        self.assertIn("window.cpp", (self.folder / "build/compile_commands.json").read_text())
        check(decode(succeeded(run("-", program=[self.folder / "build/mine"])).stdout), Shot("example_window", 1, 800, 600, 21))

        (self.folder / "CMakeLists.txt").write_text(recipe.replace("window.cpp", "main.cpp").replace("window.", "own."))
        shell("cmake", "--build", "build", "--parallel", 2, "--target", "mine", cwd=self.folder)
        own.check_everywhere(self, [self.folder / "build/mine"], self.enter(open_screen()))

        # A parent may bring a platform of its own, and may link statically.
        (self.folder / "main.cpp").write_text('#include "platform_display.cpp"\n#include "renderer.h"\n'
                                              "int main() { static Context ctx; return !renderer_destroy(&ctx, PLATFORM_HAS_DISPLAYS); }")
        shell("cmake", "--build", "build", "--target", "mine", cwd=self.folder)
        shell(self.folder / "build/mine")
        shell("cmake", "-B", "build", "-DVKDATA_WSI=display", "-DCMAKE_EXE_LINKER_FLAGS=-static", cwd=self.folder)
        shell("cmake", "--build", "build", cwd=self.folder)
        shell(self.folder / "build/mine")

    def test_a_plug_in_with_shaders_that_share_a_name_and_include_a_file(self):
        copy_source(self.folder / "vkdata")
        manual = (ROOT / "docs/taking-the-code.md").read_text()
        extension = re.search("#extension GL_GOOGLE.*", manual)[0]
        load_volk = re.search(r"```cpp\n(VK_TRY\(volkInitialize.*?)```", manual, re.S)[1]
        files = {"CMakeLists.txt": """cmake_minimum_required(VERSION 3.21)
                     project(parent CXX)
                     add_subdirectory(vkdata)
                     add_library(plugin MODULE plugin.cpp)
                     add_executable(host host.cpp)
                     target_link_libraries(plugin PRIVATE vkdata_sample)
                     target_link_libraries(host PRIVATE vkdata_sample)
                     vkdata_add_shaders(plugin a/same.vert b/same.vert b/push.vert)""",
                 "a/same.vert": f'#version 450\n{extension}\n#include "../outer.glsl"\n',
                 "outer.glsl": '#include "empty[0].glsl" // from [0 up; \\ and\n#include "inner.glsl"\n', "empty[0].glsl": "\n",
                 "inner.glsl": "void main() {}\n",
                 "b/same.vert": "#version 450\nvoid main() { gl_PointSize = 1; }\n",
                 "b/push.vert": "#version 450\nvoid main() { gl_PointSize = 2; }\n",
                 "plugin.cpp": '#include "buffer.h"\n#include "log.h"\n#include <stdio.h>\n' + "".join(
                     f'static const uint32_t {name}[] = {{\n#include "{file}.vert.inc"\n}};\n'
                     for name, file in (("A", "a/same"), ("B", "b/same"), ("C", "push"))) + """
                     extern "C" bool plug(Context* ctx) { %s
                         printf("%%d %%d", sizeof(A) == sizeof(B), sizeof(B) == sizeof(C));
                         Buffer buffer = {};
                         TRY(buffer_create(ctx, &buffer, 4, 1, BUFFER_STAGING));
                         return buffer_retire(ctx, &buffer); }""" % load_volk,
                 "host.cpp": """#include "context.h"
                     #include <dlfcn.h>
                     int main() { static Context ctx; auto plug = (bool (*)(Context*))dlsym(dlopen("build/libplugin.so", RTLD_NOW), "plug");
                         return !context_destroy(&ctx, context_create(&ctx, {.headless = true, .validate = true}) && plug(&ctx)); }"""}
        for name, text in files.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_text(text)

        def sizes_agree():
            shell("cmake", "--build", "build", "--parallel", 2, "--target", "plugin", "host", cwd=self.folder)
            return succeeded(run(program=[self.folder / "build/host"], cwd=self.folder)).stdout
        shell("cmake", "-B", "build", cwd=self.folder)
        self.assertEqual(sizes_agree(), b"0 1")
        (self.folder / "inner.glsl").write_text("void main() { gl_PointSize = 3; }\n")
        self.assertEqual(sizes_agree(), b"1 1")
        (self.folder / "plugin.cpp").write_text(files["plugin.cpp"].replace("a/same", "same"))
        self.assertRaisesRegex(AssertionError, "several shaders are called same.vert", sizes_agree)
        (self.folder / "CMakeLists.txt").write_text(files["CMakeLists.txt"] + "\nvkdata_add_shaders(plugin b/push.vert OPTIONS -DOTHER)")
        self.assertRaisesRegex(AssertionError, r"(?s)b/push.vert is added to plugin twice.*#define", sizes_agree)

    def test_shader_options_debug_information_and_checking_again_after_an_edit(self):
        copy_source(self.folder / "vkdata")
        options = re.search(r"^vkdata_add_shaders\(mine sum.comp OPTIONS.*", (ROOT / "docs/taking-the-code.md").read_text(), re.M)[0]
        files = {"CMakeLists.txt": "cmake_minimum_required(VERSION 3.21)\nproject(mine CXX)\nadd_subdirectory(vkdata)\nset(CMAKE_CXX_STANDARD 20)\n"
                                   f"add_executable(mine main.cpp)\n{options[:-1]} -Iother)",
                 "sum.comp": """#version 450
                     #extension GL_KHR_shader_subgroup_arithmetic : require
                     #extension GL_GOOGLE_include_directive : require
                     #include "block.glsl"
                     void main() { total = subgroupAdd(GROUP_SIZE); }""",
                 "other/block.glsl": "layout(binding = 0) buffer Sum { uint total; };\n",
                 "main.cpp": """#include "sum.comp.blocks.h"
                     #include <stdio.h>
                     struct Sum { unsigned total; }; CHECK_BLOCK(Sum, Sum);
                     const unsigned CODE[] = {\n#include "sum.comp.inc"\n};
                     int main() { return fwrite(CODE, sizeof(CODE), 1, stdout) != 1; }"""}
        for name, text in files.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_text(text)

        def spirv():
            shell("cmake", "--build", "build", "--target", "mine", cwd=self.folder)
            return run(program=[self.folder / "build/mine"]).stdout
        for kind in "Release", "Debug":
            shell("cmake", "-B", "build", f"-DCMAKE_BUILD_TYPE={kind}", cwd=self.folder)
            self.assertEqual([text in spirv() for text in (b"total", b"subgroupAdd(GROUP_SIZE)")], [kind == "Debug"] * 2)
        (self.folder / "other/block.glsl").write_text("layout(binding = 0) buffer Sum { layout(offset = 4) uint total; };\n")
        self.assertRaisesRegex(AssertionError, "Sum.total: the shader has 4 bytes at offset 4", spirv)

    def test_a_build_uses_only_the_shaders_that_are_listed_today(self):
        def write(name, text):
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(text)

        def build(shaders, name="a.vert"):
            write("CMakeLists.txt", f"cmake_minimum_required(VERSION 3.18)\nproject(mine CXX)\nadd_subdirectory({ROOT} vkdata)\n"
                                    "add_library(mine OBJECT main.cpp)\ntarget_link_libraries(mine PRIVATE vkdata_sample)\n"
                                    f"vkdata_add_shaders(mine {shaders})")
            source = (f'const unsigned CODE[] = {{\n#include "{name}.inc"\n}};\n#include "{name}.blocks.h"\n'
                      "struct Block { float x; }; CHECK_BLOCK(Block, Block);")
            if not (self.folder / "main.cpp").exists() or name != "a.vert":
                write("main.cpp", source)
            shell("cmake", "-B", "my build", "-DVKDATA_WSI=display", cwd=self.folder)
            shell("cmake", "--build", "my build", "--parallel", 2, "--target", "mine", cwd=self.folder)
        start = "#version 450\n#extension GL_GOOGLE_include_directive : require\n"
        block = "layout(binding = 0) uniform Block {{ {} x; }};\nvoid main() {{ gl_Position = vec4(x); }}\n".format
        write("a.vert", start + block("float"))
        build("a.vert")
        write("sky/a.vert", start + block("vec4"))
        self.assertRaisesRegex(AssertionError, "Block.x", build, "sky/a.vert")

        # The innermost file lies beside neither the shader nor the file that names it.
        write("sky/a.vert", start + '#include "one/outer.glsl"\n')
        write("sky/one/outer.glsl", '#include "two/middle.glsl"\n')
        write("sky/one/two/middle.glsl", '#include "inner.glsl"\n')
        write("sky/one/inner.glsl", block("float"))
        build("sky/a.vert")
        write("sky/one/inner.glsl", block("vec4"))
        self.assertRaisesRegex(AssertionError, "Block.x", build, "sky/a.vert")

        write("sky/a.vert", start + '#include "blocks.glsl"\n')
        write("own/blocks.glsl", block("float"))
        build("sky/a.vert OPTIONS -Iown")
        write("b.vert", start + block("float"))
        self.assertRaisesRegex(AssertionError, "a.vert.inc: No such file", build, "b.vert")
        self.assertRaisesRegex(AssertionError, "colour.frag.inc: No such file", build, "b.vert", "colour.frag")

    def test_a_shader_is_rebuilt_when_an_include_changes_and_only_then(self):
        old = self.folder / "old-glslang"  # before 11.9, it escapes nothing in the list of includes
        old.write_text(f"""#!/bin/sh
            "{BUILT['glslang']}" "$@" || exit
            for word; do case $word in *.d) sed -i 's/\\\\//g' "$word"; esac; done""")
        old.chmod(0o755)
        for number, glslang in enumerate((BUILT["glslang"], old)):
            with self.subTest(glslang):
                mine = self.folder / f"my program {number}"
                (mine / "other").mkdir(parents=True)
                includes = {"beside it.glsl": "const int A = 1;\n", "other/far.glsl": "const int B = 1;\n"}
                files = {"CMakeLists.txt": f"""cmake_minimum_required(VERSION 3.21)
                             project(mine CXX)
                             add_subdirectory("{ROOT}" vkdata EXCLUDE_FROM_ALL)
                             add_library(mine OBJECT main.cpp)
                             vkdata_add_shaders(mine a.vert OPTIONS -Iother)""",
                         "a.vert": '#version 450\n#extension GL_GOOGLE_include_directive : require\n'
                                   '#include "beside it.glsl"\n#include "far.glsl"\nvoid main() { gl_PointSize = A + B; }\n',
                         "main.cpp": 'const unsigned CODE[] = {\n#include "a.vert.inc"\n};\n', **includes}
                for name, text in files.items():
                    (mine / name).write_text(text)

                def compiles():
                    return "main.cpp.o" in shell("cmake", "--build", "build", cwd=mine)
                shell("cmake", "-B", "build", "-DVKDATA_WSI=display", f"-DGLSLANG={glslang}", cwd=mine)
                self.assertEqual([compiles(), compiles()], [True, False])
                for name, text in includes.items():
                    (mine / name).write_text(text.replace("1", "2"))
                    self.assertEqual([compiles(), compiles()], [True, False], name)

    def test_with_no_operating_system_the_library_needs_only_standard_c(self):
        need_tools("clang++", "llvm-nm")
        need(Path("/usr/include/newlib").exists(), "libnewlib-dev")
        toolchain, build = self.folder / "bare.cmake", self.folder / "build"
        toolchain.write_text(re.search(r"```cmake\n(.*?)```", (ROOT / "docs/porting.md").read_text(), re.S)[1])
        shell("cmake", "-S", ROOT, "-B", build, f"-DCMAKE_TOOLCHAIN_FILE={toolchain}", "-DVKDATA_WERROR=ON")
        shell("cmake", "--build", build, "--parallel", 2)
        symbols = re.findall(r" ([A-Z]) (\S+)", shell("llvm-nm", build / "libvkdata_sample.a"))
        wanted = {name for kind, name in symbols if kind == "U"} - {name for kind, name in symbols if kind != "U"}
        standard = set("""atanf calloc cosf expf fmod fprintf free getenv isspace memcmp memcpy memset powf printf puts realloc sinf
                          snprintf sqrtf strcmp strcspn strlen strncmp strspn strstr strtoul tanf tolower vsnprintf putchar
                          _ctype_ _impure_ptr""".split())  # the last two are newlib's ctype.h and stderr
        self.assertEqual({name for name in wanted if not name.startswith("__aeabi_")} - standard, set())

    def test_the_headers_compile_beside_those_that_a_port_includes(self):
        ours = "".join(f'#include "{file}"\n' for file in [*ROOT.glob("src/*.h"), *ROOT.glob("src/demo/*.h")])
        for compiler, theirs in (("c++", "X11/Xlib.h X11/Xutil.h X11/Xatom.h X11/extensions/Xrandr.h"), ("c++", "xcb/xcb.h"),
                                 ("c++", "wayland-client.h"), ("c++", "xf86drm.h xf86drmMode.h"),
                                 ("c++", "linux/input.h linux/fb.h linux/kd.h termios.h unistd.h"),
                                 ("x86_64-w64-mingw32-g++", "windows.h windowsx.h")):
            need_tools(compiler)
            (self.folder / "port.cpp").write_text("".join(f"#include <{name}>\n" for name in theirs.split()) + ours)
            shell(compiler, "-std=c++20", "-fsyntax-only", f"-I{ROOT}/src", "-I/usr/include/libdrm", "-idirafter/usr/include",
                  self.folder / "port.cpp")

    def test_a_toolchain_file(self):
        need_tools("aarch64-linux-gnu-g++", "qemu-aarch64")
        toolchain, build = self.folder / "board.cmake", self.folder / "build"
        toolchain.write_text("""set(CMAKE_SYSTEM_NAME Linux)
            set(CMAKE_SYSTEM_PROCESSOR aarch64)
            set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
            set(CMAKE_FIND_ROOT_PATH /usr/aarch64-linux-gnu)
            set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
            set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)""")
        shell("cmake", "-S", ROOT, "-B", build, f"-DCMAKE_TOOLCHAIN_FILE={toolchain}",
              "-DVKDATA_WSI=display")
        shell("cmake", "--build", build)
        self.assertRegex(shell("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", build / "vkdata",
                               "--version"), r"^vkdata \d")


class Sysroot(Test):
    def test_headers_come_from_the_target_and_glslang_from_the_host(self):
        need_tools("aarch64-linux-gnu-g++")
        usr, build = self.folder / "sysroot/usr", self.folder / "build"
        for part in "vulkan", "vk_video":
            shutil.copytree(Path("/usr/include", part), usr / "include" / part)
        (usr / "bin").mkdir()
        for name in "glslang", "glslangValidator":
            (usr / "bin" / name).write_text("#!/absent/loader\n")
            (usr / "bin" / name).chmod(0o755)

        def configure(words):
            shell("make", "configure", "WSI=display", f"BUILD={build}", "CROSS_COMPILE=aarch64-linux-gnu-",
                  f"CXX=aarch64-linux-gnu-g++ --sysroot={usr.parent}", f"CMAKE_ARGS=-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY {words}", cwd=ROOT)
            return (build / "CMakeCache.txt").read_text()
        self.assertIn(f"VULKAN_INCLUDE_DIR:PATH={usr}/include\n", configure(""))
        self.assertIn("GLSLANG:FILEPATH=/usr/bin/glslang", configure(f"-DCMAKE_PREFIX_PATH={usr}"))
        self.assertRaisesRegex(AssertionError, "(?s)sysroot/usr/bin/glslang.*-DGLSLANG=", configure, f"-DGLSLANG={usr}/bin/glslang")
        self.assertNotIn(f"{usr}/bin", (build / "CMakeCache.txt").read_text())

    def test_an_sdks_own_c_compiler_and_flags_are_kept(self):
        (self.folder / "cmake").write_text('#!/bin/sh\necho "[$CC] [$CFLAGS]"; exit 1\n')
        (self.folder / "cmake").chmod(0o755)
        for env, expected in ({}, r"\[board-gcc\] \[\]"), ({"CC": "gcc --sysroot=/sdk", "CFLAGS": "-DMINE"}, r"\[gcc --sysroot=/sdk\] \[-DMINE\]"):
            self.assertRaisesRegex(AssertionError, expected, shell, "make", "configure", f"BUILD={self.folder}/build", cwd=ROOT,
                                   env={"PATH": f"{self.folder}:{os.environ['PATH']}", "CROSS_COMPILE": "board-", **env})


class MicrosoftsDialect(Test):
    def test_clang_parses_the_source_as_msvc_would_over_mingws_headers(self):
        need_tools("clang", "x86_64-w64-mingw32-g++")
        (self.folder / "forced.h").write_text("#include <stddef.h>\n#include <_mingw.h>\n#define __MINGW_IMPORT extern\n"
                                              "#pragma GCC poison max_align_t\n")  # which Microsoft's <stddef.h> lacks
        for part in "vulkan", "vk_video", "volk.h", "volk.c", "cglm", "GLFW":
            (self.folder / part).symlink_to(Path("/usr/include", part))
        shell("clang", "--driver-mode=cl", "--target=x86_64-pc-windows-msvc", "/std:c++20", "/Zs", "/W4", "/WX", "/permissive-",
              "/clang:-fgnuc-version=12", "-Wno-missing-field-initializers", "/imsvc/usr/x86_64-w64-mingw32/include", f"/imsvc{self.folder}",
              "/FIforced.h", f"/I{ROOT}/src", f"/I{ROOT}/src/demo", f"/I{BUILT['build']}/shaders/vkdata_sample.short", "--", *ROOT.glob("src/**/*.cpp"), cwd=self.folder)


class MultiConfig(Test):
    def test_a_generator_of_visual_studios_kind(self):
        need_tools("ninja")
        build = self.folder / "build"
        shell("cmake", "-G", "Ninja Multi-Config", "-S", ROOT, "-B", build)
        shell("cmake", "--build", build, "--config", "Debug")
        output = shell("ctest", "-C", "Debug", "-j2", "-R", "unit|SelfTest|project|Verdicts|users", cwd=build)
        self.assertIn("100% tests passed", output)
        check_runs(build / "Debug/vkdata")


class OldDependencies(Test):
    def sdk(self, name, *edits):
        """Debian 11's headers, and a glslang, in a folder such as VULKAN_SDK names."""
        old = debian.package("libvulkan-dev", "libcglm-dev", suite="bullseye")
        folder = shutil.copytree(old / "usr", self.folder / name, symlinks=True)
        (folder / "bin").mkdir(exist_ok=True)
        shutil.copy(BUILT["glslang"], folder / "bin/glslangValidator")  # Debian 11's own is too old
        shutil.copy("/usr/include/volk.h", folder / "include")
        shutil.copy("/usr/include/volk.c", folder / "include")
        for file, old_text, new_text in edits:
            (folder / file).write_text((folder / file).read_text().replace(old_text, new_text))
        return folder

    def make(self, sdk, *words):
        return shell("make", f"BUILD={self.folder}/build", "WSI=display", "CXXFLAGS=-O0", *words, cwd=ROOT,
                     env={"VULKAN_SDK": str(sdk)})

    def headers(self):
        return "".join(file.read_text() for file in (self.folder / "build").rglob("*.o.d"))

    def test_the_oldest_draw_right_and_a_change_of_sdk_is_followed(self):
        first, program = self.sdk("first"), [self.folder / "build/vkdata"]
        self.make(first, "CMAKE_ARGS=-DVKDATA_WERROR=ON")
        self.assertRegex(self.headers(), "(?s)first/include/vulkan/.*first/include/cglm/")
        succeeded(run("--self-test", "--validate", program=program))
        check(draw(Shot("knot"), program=program), Shot("knot"))

        second = first.rename(self.folder / "second")
        self.make(second, "CMAKE_ARGS=-DVKDATA_WERROR=ON")
        self.assertNotIn("first/include", self.headers())
        shell("cmake", self.folder / "build", env={"VULKAN_SDK": str(self.sdk("third"))})
        cache = (self.folder / "build/CMakeCache.txt").read_text()
        self.assertEqual(("/second/" in cache, "/third/bin/glslang" in cache), (False, True))

    def test_an_older_one_is_refused_with_the_version_needed_or_else_fetched(self):
        for name, oldest, edit in (("vulkan", "1.2.162", ("include/vulkan/vulkan_core.h", "VERSION 162", "VERSION 161")),
                                   ("volk", "1.2.162", ("include/volk.h", "HEADER_VERSION ", "HEADER_VERSION 140 // ")),
                                   ("cglm", "0.7.9", ("include/cglm/version.h", "MINOR 7", "MINOR 6")),
                                   ("glslang", "11.3", ())):
            sdk = self.sdk(name, *filter(None, [edit]))
            if not edit:
                (sdk / "bin/glslangValidator").write_text("#!/bin/sh\necho Glslang Version: 10:11.2.0\n")
            with self.assertRaisesRegex(AssertionError, rf"(?s){name} is too old.*version\s+{oldest}\s+or\s+later"):
                self.make(sdk, "configure")
            # With the switch it goes on to the download, which git is told not to make.
            with self.assertRaisesRegex(AssertionError, rf"(?s)git clone.*for '{name}-populate'.*not allowed"):
                self.make(sdk, "configure", "FETCH=1", "GIT_ALLOW_PROTOCOL=none")

    def test_setup_copes_where_there_is_no_package_of_volk(self):
        for name, script in (("dpkg-query", "exit 1"), ("sudo", '"$@"'), ("apt-cache", '[ "$2" != libvulkan-volk-dev ]'),
                             ("apt-get", f'echo "$@" >>{self.folder}/log; case "$*" in *volk*) exit 100; esac')):
            (self.folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (self.folder / name).chmod(0o755)
        output = shell("make", "setup", cwd=ROOT, env={"PATH": f"{self.folder}:{os.environ['PATH']}"})
        self.assertIn("add FETCH=1", output)
        self.assertRegex((self.folder / "log").read_text(), "install .* libvulkan-dev git .*libcglm-dev")


class Fetch(Test):
    def test_the_switch_builds_from_source_trees(self):
        trees = {"GLFW": debian.glfw_source()}
        for name, inside, parts in (("VULKAN", "include", ["vulkan", "vk_video"]),
                                    ("VOLK", ".", ["volk.h", "volk.c"]), ("CGLM", "include", ["cglm"])):
            trees[name] = self.folder / name
            (trees[name] / inside).mkdir(parents=True)
            shell("cp", "-r", *[Path("/usr/include", part) for part in parts], trees[name] / inside)
        build = self.folder / "build"
        options = " ".join(f"'-DFETCHCONTENT_SOURCE_DIR_{name}={tree}'" for name, tree in trees.items())
        shell("make", "FETCH=1", f"BUILD={build}", f"CMAKE_ARGS={options}", cwd=ROOT)
        headers = "".join(file.read_text() for file in build.rglob("*.o.d"))
        for tree in trees.values():
            self.assertIn(tree.name, headers)
        self.assertNotRegex(headers, "/usr/include/(vulkan|volk|cglm|GLFW)")
        check_runs(build / "vkdata")
        shell("make", "install", "FETCH=1", f"BUILD={build}", f"CMAKE_ARGS={options}", f"PREFIX={self.folder}/prefix", cwd=ROOT)
        for tree in build, *[trees[name] for name in ("VULKAN", "VOLK", "CGLM")]:
            shutil.rmtree(tree)
        for program in starters_on(self, self.folder / "prefix", "-DCMAKE_DISABLE_FIND_PACKAGE_glfw3=ON"):
            check_starter([program])
            self.assertNotIn("libglfw", shell("ldd", program))


class Mutations(Test):
    def test_each_still_applies(self):
        for mutation in mutations.MUTATIONS + mutations.HEAP_MUTATIONS:
            with self.subTest(mutation.name):
                for name, text in mutations.mutated(mutation).items():
                    self.assertNotEqual(text, (ROOT / "src" / name).read_text())


class Recipes(Test):
    def test_a_vertex_attribute_and_a_value_for_each_frame_as_the_architecture_page_adds_them(self):
        source = copy_source(self.folder / "source")
        for name, old, new in (
                ("src/vertex.h", "float colour[3];", "float colour[3]; float normal[3];"),
                ("src/pipeline.h", "colour)},\n", "colour)}, {10, 0, VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, normal)},\n"),
                ("shaders/blocks.glsl", "in vec3 vertex_colour;", "in vec3 vertex_colour; layout(location = 10) in vec3 normal;"),
                ("shaders/blocks.glsl", "= vertex_colour *", "= (vertex_colour + normal) *"),
                ("src/demo/blocks.h", "projection[4][4];", "projection[4][4]; float gain[4];"),
                ("src/demo/blocks.h", "sizeof(Camera) == 128", "sizeof(Camera) == 144"),
                ("shaders/blocks.glsl", "mat4 projection;", "mat4 projection; vec4 gain;"),
                ("src/demo/animate.cpp", "View v = scene->view;", "View v = scene->view; scene->camera.gain[2] = 1;"),
                ("shaders/colour.frag", "#version 450", '#version 450\n#extension GL_GOOGLE_include_directive : require\n#include "blocks.glsl"'),
                ("shaders/colour.frag", "(colour, 1)", "(colour * camera.gain.z, 1)")):
            text = (source / name).read_text()
            self.assertEqual(text.count(old), 1, old)
            (source / name).write_text(text.replace(old, new))
        shell("make", "WSI=display", "CXXFLAGS=-O0", cwd=source)
        for path in names("Paths"):
            check(draw(Shot("wave"), "--path", path, program=[source / "build/vkdata"]), Shot("wave"))
