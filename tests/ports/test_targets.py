"""Other CPUs, systems and drivers. Each runs the self-test and is held against the rasteriser."""

import json
import re
import signal
import sys

import debian
from debian import FOLDER, shell
from drivers import display_build
from harness import (ROOT, Test, environment, eventually, failed, finish, lavapipe, names,
                     need_tools, run, running, succeeded)
from pictures import Shot, check, decode
from screen import background, open_screen

STRICT = "CMAKE_ARGS=-DVKDATA_WERROR=ON"


def prove(program, env, *flags):
    """Returns the device's name."""
    result = succeeded(run("--self-test", "--json", *flags, program=program, env=env))
    report = json.loads(result.stdout)
    assert report["passed"] > 30 and report["completed"], report
    for scene, path, upload in zip(["field", "knot", "depth", "field", "slide"], names("Paths"),
                                   names("Uploads") * 3):
        shot = Shot(scene, 1.3)
        result = run(*shot.flags(), "--path", path, "--upload", upload, "--output", "-", *flags,
                     program=program, env=env)
        check(decode(succeeded(result).stdout), shot)
    return report["device"]


def check_small(binary, prefix, folder):
    shell(f"{prefix}strip", "-o", folder / "stripped", binary)
    size = (folder / "stripped").stat().st_size
    print(f"stripped, {binary.parent.name} is {size} bytes")
    assert size <= 160 * 1024, f"expected at most 160 KiB, actual {size} bytes"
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
        check_small(build / "vkdata", "", self.folder)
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
        check_small(build / "vkdata", self.prefix, self.folder)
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
               "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe="}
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
        failed(run("--path", "x", program=program, env=env), 2, "unknown path")

        with running(*Shot("cube").flags(), program=program, env=env) as process:
            window = screen.window()
            eventually(lambda: self.assertEqual(cube_on(screen), (199, 151)))
            screen.xdotool("windowsize", window, 300, 200)
            eventually(lambda: self.assertGreater(cube_on(screen), (250, 0), "it has not grown"))
            screen.xdotool("windowactivate", "--sync", window, "key", "Escape")
            succeeded(finish(process))


class Wayland(Test):
    def test_under_weston(self):
        need_tools("weston")
        glfw = next(debian.package("libglfw3-wayland").glob("usr/lib/*/libglfw.so.3")).parent
        screen = self.enter(open_screen())
        env = {"XDG_RUNTIME_DIR": self.folder, "WAYLAND_DISPLAY": "weston", "LD_LIBRARY_PATH": glfw,
               "VK_ICD_FILENAMES": lavapipe()}
        # weston draws into Xvfb, where its pixels can be read, and makes every window fill it.
        self.enter(background(
            ["weston", "--backend=x11-backend.so", "--use-pixman", "--shell=kiosk-shell.so",
             "--socket=weston", "--no-config", "--width=301", "--height=203"],
            env=environment({**screen.env, "XDG_RUNTIME_DIR": self.folder})))
        eventually(lambda: self.assertTrue((self.folder / "weston").exists(), "weston did not start"))
        prove("vkdata_glfw", env, "--validate")
        with running(*Shot("cube").flags(), "--validate", program="vkdata_glfw", env=env) as process:
            screen.xdotool("mousemove", 299, 201)  # or weston draws the pointer on the picture
            eventually(lambda: self.assertGreater(cube_on(screen), (250, 0), "it has not grown"))
            succeeded(finish(process, signal.SIGINT))


def chromium():
    return debian.package("chromium-common") / "usr/lib/chromium"


class SwiftShader(Test):
    def test_a_second_driver(self):
        env = {"VK_ICD_FILENAMES": chromium() / "vk_swiftshader_icd.json"}
        self.assertIn("SwiftShader", prove("vkdata", env, "--validate"))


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
                           ("display", "Display"), ("profiles", "SelfTest")):
            shell(sys.executable, "-B", "support/run.py", f"simulated/test_{file}.py", test,
                  cwd=ROOT / "tests", env={"VKDATA_VALIDATION": str(manifest)})
