"""The tools that people debug with: RenderDoc, GFXReconstruct, and validation inside shaders."""

import json
import re

from debian import shell
from exercises import build
from harness import (BUILT, ROOT, Test, copy_source, describe, failed, lavapipe, names, need_tools, run,
                     skips, succeeded)
from pictures import Picture, Shot, check, decode
from screen import open_screen

SMALL_BENCH = ["--bench", "--frames", 1, "--objects", 8, "--size", "16x16"]


class RenderDoc(Test):
    def capture(self, *flags, env=None):
        need_tools("renderdoccmd")
        env = {"VK_ICD_FILENAMES": lavapipe(), "HOME": self.folder, "VK_LOADER_DEBUG": "layer", **(env or {})}
        result = run("capture", "-w", BUILT["vkdata_glfw"], *flags, program=["renderdoccmd"], env=env)
        self.assertRegex(result.stderr, "Insert instance layer .?VK_LAYER_RENDERDOC_Capture")
        result.stdout = result.stdout.partition(b"\n")[2]  # the first line is renderdoccmd's own
        return result  # whose status is always 0, so the messages are what counts

    def test_the_default_scene_in_a_window_and_as_a_picture(self):
        self.assertIn("using GPU", succeeded(self.capture("--frames", 5, env=self.enter(open_screen()).env)).stderr)
        succeeded(self.capture(*Shot("field").flags(), "--output", self.folder / "field.png"))
        check(decode((self.folder / "field.png").read_bytes()), Shot("field"))

    def test_the_self_test_and_the_benchmark_skip_only_addresses(self):
        reason = "needs bufferDeviceAddress, which vkCreateDevice refuses"
        for flags in ["--self-test"], SMALL_BENCH:
            report = json.loads(succeeded(self.capture(*flags, "--json")).stdout)
            self.assertEqual(skips(report), [{"path": "address", "reason": reason}])
            self.assertEqual(report.get("failed", 0), 0)
        failed(self.capture("--headless", "--path", "address"), 0, reason, "RenderDoc")


class Capture(Test):
    """Under gfxreconstruct, which watches mapped memory by the page."""

    def capture(self, **env):
        need_tools("gfxrecon-replay")
        self.file = self.folder / "capture.gfxr"
        return {"VK_INSTANCE_LAYERS": "VK_LAYER_LUNARG_gfxreconstruct", "VK_ICD_FILENAMES": lavapipe(),
                "GFXRECON_CAPTURE_FILE": self.file, "GFXRECON_CAPTURE_FILE_TIMESTAMP": "false",
                "GFXRECON_LOG_LEVEL": "error", **env}

    def replay(self, *flags, env=None):
        result = run(*flags, self.file, program=["gfxrecon-replay"], env=env, cwd=self.folder)
        self.assertEqual(result.returncode, 0, result.stdout)

    def test_the_self_test_passes_and_replays(self):
        succeeded(run("--self-test", "--frames-in-flight", 4, env=self.capture()))
        self.replay()

    def test_the_library_notices_the_tool(self):
        self.assertIn(b"captured 1", succeeded(run(program="user_offers", env=self.capture())).stdout)

    def test_only_what_cannot_replay_is_skipped(self):
        skipped = [{"path": "address", "reason": "needs bufferDeviceAddressCaptureReplay"}]
        for flags in ["--self-test"], SMALL_BENCH:
            report = json.loads(succeeded(run(*flags, "--json", env=self.capture())).stdout)
            self.assertEqual(skips(report), skipped)
            self.replay()
        succeeded(run(*SMALL_BENCH, "--path", "address", env=self.capture()))  # asked for by name

    def test_a_replay_shows_the_same_picture(self):
        screen, shot = self.enter(open_screen()), Shot("field", 1.3, 200, 150)
        for upload in names("Uploads"):
            succeeded(run(*shot.flags(), "--upload", upload, "--frames", 1, program="vkdata_glfw",
                          env=self.capture(**screen.env)))
            self.replay("--screenshots", 1, env=screen.env)
            bmp = next(self.folder.glob("*.bmp")).read_bytes()
            pixels, step = bmp[int.from_bytes(bmp[10:14], "little"):], bmp[28] // 8
            starts = (step * (200 * y + x) for y in reversed(range(150)) for x in range(200))
            check(Picture(200, 150, b"".join(pixels[i:i + 3][::-1] for i in starts)), shot)


class InsideShaders(Test):
    def test_a_shader_prints_and_a_stray_address_is_caught_headless_and_in_a_window(self):
        source = copy_source(self.folder / "source")
        manual = (ROOT / "docs/debugging.md").read_text()
        extension, call = (re.search(pattern, manual)[0] for pattern in ("#extension GL_EXT_debug_printf.*", "debugPrintfEXT\\(.*"))
        for name, old, new in (("push.vert", "#include", f"{extension}\n#include"), ("push.vert", "emit_vertex(", f"{call}\nemit_vertex("),
                               ("address.vert", "Object object;", "Object first, object;")):
            shader = source / "shaders" / name
            shader.write_text(shader.read_text().replace(old, new))
        shell("make", "CXXFLAGS=-O0", cwd=source)
        screen = self.enter(open_screen())
        for where in ["--headless"], []:
            def draw(*flags):
                return run("--scene", "triangle", "--frames", 1, *where, *flags, env=screen.env,
                           program=[source / "build/vkdata"])
            result = draw("--shader-printf", "--path", "push")
            self.assertEqual(result.returncode, 0, describe(result))
            self.assertEqual(sorted(re.findall(r"vkdata: shader: .*vertex (\d) is at (\S+)", result.stderr)),
                             [("0", "0.000000,"), ("1", "-0.500000,"), ("2", "0.500000,")])
            succeeded(draw("--validate-gpu", "--path", "storage"))
            result = draw("--validate-gpu", "--path", "address")
            self.assertEqual(result.returncode, 1, describe(result))
            self.assertRegex(result.stderr, "(?i)out of bounds")


class Leaks(Test):
    def test_the_manuals_file_hides_the_layers_leaks_and_not_ones_own(self):
        named = re.search(r"## AddressSanitizer.*?\]\((.*?)\)", (ROOT / "docs/debugging.md").read_text(), re.S)[1]
        for leak in "", "NEW_ARRAY(char, 77); ":
            program = build(self.folder, [("window.cpp", "    while (gem_count < 21)", f"{leak}while (gem_count < 21)")],
                            "-fsanitize=address", ROOT / "docs" / named)
            result = run("-", program=[program])
            self.assertEqual((result.returncode != 0, "77 byte(s)" in result.stderr), (bool(leak),) * 2, describe(result))
