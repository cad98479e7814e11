"""Other CPUs, systems and drivers. Each runs the self-test and is held against the rasteriser."""

import itertools
import json
import os
import re
import signal
import sys

import debian
from debian import FOLDER, shell
from drivers import compile_once, display_build
from harness import (ROOT, Test, ends_soon, environment, eventually, failed, finish, lavapipe, names,
                     need_tools, over_loader, run, running, skips, succeeded)
from pictures import Shot, check, decode
from screen import background, open_screen

STRICT = "CMAKE_ARGS=-DVKDATA_WERROR=ON"

# Prints the console's code page while a child runs and after it has ended: by returning, by Ctrl-C,
# and by Ctrl-C while it is stuck.
CONSOLE = r"""#include <windows.h>
#include <stdio.h>
#include "os.h"
int main(int argc, char** argv) {
    HANDLE ready = CreateEventA(nullptr, FALSE, FALSE, "vkdata-ready"), go = CreateEventA(nullptr, FALSE, FALSE, "vkdata-go");
    if (argc > 1) {
        os_use_utf8(&argc, &argv);
        if (argv[1][0] == '2') os_catch_signals();
        return SignalObjectAndWait(ready, go, 20000, FALSE) != WAIT_OBJECT_0;
    }
    FreeConsole();
    AllocConsole();
    SetConsoleCtrlHandler([](DWORD) -> BOOL { return TRUE; }, TRUE);
    SetConsoleCtrlHandler(nullptr, FALSE);
    for (char way = '0'; way <= '2'; way++) {
        SetConsoleOutputCP(437);
        char line[] = {'c', ' ', way, 0};
        STARTUPINFOA start = {sizeof(start)};
        PROCESS_INFORMATION child;
        CreateProcessA("console.exe", line, nullptr, nullptr, FALSE, 0, nullptr, nullptr, &start, &child);
        WaitForSingleObject(ready, 20000);
        printf("%u ", GetConsoleOutputCP());
        way == '0' ? SetEvent(go) : GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0);
        printf("%u ", WaitForSingleObject(child.hProcess, 10000) ? 0 : GetConsoleOutputCP());
    }
}"""


def prove(program, env, *flags, lacks=()):
    """Returns the device's name."""
    result = succeeded(run("--self-test", "--json", *flags, program=program, env=env))
    report = json.loads(result.stdout)
    assert report["passed"] > 30 and report["completed"], report
    assert tuple(skip["path"] for skip in skips(report)) == lacks, skips(report)
    for scene, path, upload in zip(itertools.cycle(["field", "knot", "depth", "field", "slide"]),
                                   [path for path in names("Paths") if path not in lacks],
                                   itertools.cycle(names("Uploads"))):
        shot = Shot(scene, 1.3)
        result = run(*shot.flags(), "--path", path, "--upload", upload, "--output", "-", *flags,
                     program=program, env=env)
        check(decode(succeeded(result).stdout), shot)
    return report["device"]


def check_small(binary, prefix):
    size = sum(map(int, shell(f"{prefix}size", binary).splitlines()[1].split()[:2]))
    print(f"{binary.parent.name} has {size} bytes of code and data")
    assert size <= 256 * 1024, f"expected at most 256 KiB, actual {size} bytes"
    assert "GNU_RELRO" in shell(f"{prefix}readelf", "-l", binary), "the toolchain's hardening is off"
    libraries = set(re.findall(r"NEEDED.*\[(?!ld-)(\w+)", shell(f"{prefix}readelf", "-d", binary)))
    assert libraries == {"libc", "libm"}, f"expected only libc and libm, actual {libraries}"


def cube_on(screen):
    """Finds the scene by its grey, inside whatever frame it has; checks it; returns its size."""
    grey = [divmod(i, 400) for i, red in enumerate(screen.grab(400, 300).rgb[::3]) if red == 124]
    assert grey, "there is no picture"
    (top, left), (bottom, right) = grey[0], grey[-1]
    size = max(right - left, 0) + 1, bottom - top + 1
    check(screen.grab(*size, left, top), Shot("cube", 0, *size))
    return size


class Small(Test):
    def test_the_display_build_is_small_and_knows_no_window_system(self):
        build = display_build("amd64")
        check_small(build / "vkdata", "")
        headers = "".join(file.read_text() for file in build.rglob("*.o.d"))
        self.assertIn("vulkan_core.h", headers)
        self.assertNotRegex(headers, "GLFW/|X11/|xcb|wayland")
        prove([build / "vkdata"], {}, "--validate")


class Arm64(Test):
    architecture, prefix, qemu = "arm64", "aarch64-linux-gnu-", "qemu-aarch64"
    cpuinfo = "Features\t: fp asimd\nCPU implementer\t: 0x41\nCPU part\t: 0xd08\n"

    def test_under_qemu(self):
        need_tools(self.prefix + "g++", self.qemu)
        build, root = display_build(self.architecture), debian.sysroot(self.architecture)
        check_small(build / "vkdata", self.prefix)
        # Files, not folders: under 32-bit qemu the loader cannot list a folder.
        share = root / "usr/share/vulkan"
        env = {"VK_ICD_FILENAMES": next(share.glob("icd.d/lvp_*")),
               "VK_LAYER_PATH": share / "explicit_layer.d/VkLayer_khronos_validation.json"}
        # lavapipe's compiler needs to see an ARM CPU, a cache of its own, and libgcc's symbols.
        (root / "proc").mkdir(exist_ok=True)
        (root / "proc/cpuinfo").write_text(self.cpuinfo)
        env["MESA_SHADER_CACHE_DIR"] = build
        program = [self.qemu, "-L", root, "-E", "LD_PRELOAD=libgcc_s.so.1", build / "vkdata"]
        prove(program, env, "--validate")
        # On 32 bits, the handles that this retires are all one integer type.
        writes = compile_once(self.architecture, "../users/writes.cpp", f"-I{ROOT}/src", f"-I{build}/include",
                              ROOT / "src/platform_display.cpp", build / "libvkdata_sample.a", "-static-libstdc++")
        for promise in "anything_retired_goes_after_its_frame_and_no_later", "a_target_may_go_while_its_writes_wait":
            succeeded(run(promise, program=[*program[:-1], writes], env=env))
        large = self.folder / "large.png"
        with open(large, "wb") as file:
            file.truncate(3 << 30)
        os.utime(large, (2**32, 2**32))
        succeeded(run(*Shot("cube").flags(), "--output", large, program=program, env=env))
        check(decode(large.read_bytes()), Shot("cube"))
        # Validation really is loaded: when asked for advice, it has some.
        advice = {**env, "VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_BEST_PRACTICES_EXT"}
        result = run("--list-gpus", "--validate", program=program, env=advice)
        self.assertIn("BestPractices", result.stderr)


class Armhf(Arm64):
    architecture, prefix, qemu = "armhf", "arm-linux-gnueabihf-", "qemu-arm"
    cpuinfo = "Features\t: vfp neon vfpv3 vfpv4\nCPU implementer\t: 0x41\nCPU part\t: 0xc0f\n"


class Windows(Test):
    def test_under_wine(self):
        need_tools("x86_64-w64-mingw32-g++", "wine", "wineserver")
        build = FOLDER / "windows"
        shell("make", "CROSS_COMPILE=x86_64-w64-mingw32-", f"BUILD={build}", "FETCH=1",
              f"{STRICT} '-DFETCHCONTENT_SOURCE_DIR_GLFW={debian.glfw_source()}'", cwd=ROOT)
        screen = self.enter(open_screen(window_manager=True))
        env = {**screen.env, "WINEPREFIX": FOLDER / "wine", "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8",
               "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe="}
        (FOLDER / "wine").mkdir(exist_ok=True)
        self.enter(background(["wineserver", "--foreground", "--persistent"], env=environment(env)))
        self.addCleanup(run, "--kill", program=["wineserver"], env=env)  # this prefix's only
        with running(program=["wine", "wineboot"], env=env) as boot:
            self.assertEqual(finish(boot).returncode, 0)
        program = ["wine", build / "vkdata.exe"]
        prove(program, env)

        picture = self.folder / "a picture é.png"
        picture.write_text("earlier")
        succeeded(run("--scene", "cube", "--size", "199×151", "--output", picture.name,
                      program=program, env=env, cwd=self.folder))
        check(decode(picture.read_bytes()), Shot("cube"))
        (self.folder / "図").mkdir()
        for name in "Łódź.png", "図/絵.png":
            (self.folder / "Lódz.png").write_text("another file")
            succeeded(run(*Shot("cube").flags(), "--output", name, program=program, env=env, cwd=self.folder))
            check(decode((self.folder / name).read_bytes()), Shot("cube"))
            self.assertEqual((self.folder / "Lódz.png").read_text(), "another file")
        failed(run("--output", "無/絵.png", program=program, env=env, cwd=self.folder), 1, '"無/絵.png"')
        failed(run("--path", "x", program=program, env=env), 2, "unknown path")
        failed(run("--headless", "--validate", program=program, env=env), 1, "install the Vulkan SDK")
        self.assertEqual(re.findall(rb".{0,40}on Debian.{0,40}", (build / "vkdata.exe").read_bytes()), [])

        (self.folder / "console.cpp").write_text(CONSOLE)
        shell("x86_64-w64-mingw32-g++", "-std=c++20", "-static", f"-I{ROOT}/src", f"-I{build}/include", "console.cpp",
              ROOT / "src/os.cpp", ROOT / "src/log.cpp", ROOT / "src/text.cpp", "-o", "console.exe", cwd=self.folder)
        self.assertEqual(run("console.exe", program=["wine"], env=env, cwd=self.folder).stdout.split(), [b"65001", b"437"] * 3)

        with running(*Shot("cube").flags(), program=program, env=env) as process:
            window = screen.window()
            eventually(lambda: self.assertEqual(cube_on(screen), (199, 151)))
            screen.xdotool("windowsize", window, 300, 200)
            eventually(lambda: self.assertGreater(cube_on(screen), (250, 0), "it has not grown"))
            screen.xdotool("windowactivate", "--sync", window, "key", "Escape")
            succeeded(finish(process))

    def test_with_no_window_system_it_links(self):
        need_tools("x86_64-w64-mingw32-g++")
        shell("make", "CROSS_COMPILE=x86_64-w64-mingw32-", "WSI=display", f"BUILD={self.folder}/build", "CXXFLAGS=-O0",
              STRICT, cwd=ROOT)
        self.assertIn(b"VK_KHR_display", (self.folder / "build/vkdata.exe").read_bytes())


class Wayland(Test):
    def start(self, *options):
        """weston draws into Xvfb, where its pixels can be read."""
        need_tools("weston")
        glfw = next(debian.package("libglfw3-wayland").glob("usr/lib/*/libglfw.so.3")).parent
        self.screen = self.enter(open_screen())
        self.env = {"XDG_RUNTIME_DIR": self.folder, "WAYLAND_DISPLAY": "weston",
                    "LD_LIBRARY_PATH": glfw, "VK_ICD_FILENAMES": lavapipe()}
        self.weston = self.enter(background(
            ["weston", "--backend=x11-backend.so", "--use-pixman", "--socket=weston", "--no-config",
             *options], env=environment({**self.screen.env, "XDG_RUNTIME_DIR": self.folder})))
        eventually(lambda: self.assertTrue((self.folder / "weston").exists(), "weston did not start"))

    def fill_a_kiosk(self, *flags):
        self.start("--shell=kiosk-shell.so", "--width=301", "--height=203")
        process = self.enter(running(*Shot("cube").flags(), *flags, program="vkdata_glfw", env=self.env))
        self.screen.xdotool("mousemove", 299, 201)  # or weston draws the pointer on the picture
        eventually(lambda: self.assertGreater(cube_on(self.screen), (250, 0), "it has not grown"))
        return process

    def test_under_weston(self):
        succeeded(finish(self.fill_a_kiosk("--validate"), signal.SIGINT))
        prove("vkdata_glfw", self.env, "--validate")

    def test_drivers_that_have_only_x11_surfaces_get_advice_about_x11(self):
        self.start()
        env = over_loader("x11_loader", self.folder)
        env["LD_LIBRARY_PATH"] = f"{self.folder}:{self.env['LD_LIBRARY_PATH']}"
        result = run("--frames", 1, program="vkdata_glfw", env={**self.env, **env})
        failed(result, 1, "has surfaces for this window system", "to try X11", "libglfw3")
        self.assertNotIn("missing", result.stderr)

    def test_a_compositor_that_dies_is_a_failure(self):
        process = self.fill_a_kiosk("--frames", "1,000,000")
        self.weston.kill()
        failed(finish(process), 1, "window system has gone")

    def test_a_signal_ends_it_while_the_compositor_takes_no_frames(self):
        process = self.fill_a_kiosk()
        self.weston.send_signal(signal.SIGSTOP)
        self.addCleanup(self.weston.send_signal, signal.SIGCONT)
        succeeded(ends_soon(process, signal.SIGTERM))

    def test_the_size_is_in_pixels_on_a_scaled_screen(self):
        self.start("--scale=2", "--width=320", "--height=240")
        with running("--size", "200x150", program="vkdata_glfw",
                     env={**self.env, "WAYLAND_DEBUG": "client"}) as process:
            def settles():
                after = process.log().partition("set_buffer_scale(2)")[2]
                self.assertGreater(after.count(".frame("), 20)
                sizes = re.findall(r"create_buffer\(.*, 0, (\d+), (\d+),", process.log())
                self.assertEqual([size for size in sizes if int(size[0]) > 100][-1], ("200", "150"))
            eventually(settles)
            succeeded(finish(process, signal.SIGINT))


def chromium():
    return debian.package("chromium-common") / "usr/lib/chromium"


class SwiftShader(Test):
    def test_a_second_driver(self):
        env = {"VK_ICD_FILENAMES": chromium() / "vk_swiftshader_icd.json"}
        self.assertIn("SwiftShader", prove("vkdata", env, "--validate", lacks=("push-descriptor",)))

    def test_etc2_and_astc_come_back_right(self):
        env = {"VK_ICD_FILENAMES": chromium() / "vk_swiftshader_icd.json"}
        sampled = {name for seed in range(3) for name in succeeded(run(seed, 250, program="user_random", env=env)).stdout.decode().split()}
        self.assertLessEqual({"ETC2_R8G8B8_UNORM_BLOCK", "ASTC_5x4_UNORM_BLOCK", "ASTC_12x10_UNORM_BLOCK"}, sampled)


class LaterValidation(Test):
    def test_simulated_devices_under_a_recent_validation_layer(self):
        manifest = self.folder / "validation.json"
        manifest.write_text(json.dumps({"file_format_version": "1.2.0", "layer": {
            "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL", "api_version": "1.4.0",
            "implementation_version": "1", "description": "validation",
            "library_path": str(chromium() / "libVkLayer_khronos_validation.so"),
            "instance_extensions": [{"name": name, "spec_version": "1"} for name in
                                    ("VK_EXT_debug_utils", "VK_EXT_validation_features")]}}))
        for file, test in (("presenting", "Presenting"), ("presenting", "ChangingSurface"),
                           ("display", "Display"), ("profiles", "SelfTest"), ("features", "Features")):
            shell(sys.executable, "-B", "support/run.py", f"simulated/test_{file}.py", test,
                  cwd=ROOT / "tests", env={"VKDATA_VALIDATION": str(manifest)})
