"""The promises of buffer_write and image_write, and passes of a program's own."""

import signal
import subprocess
from xml.etree import ElementTree

from exercises import INCLUDES
from harness import BUILT, LATEST, Test, eventually, finish, manifest, messages, need, run, running, succeeded
from screen import open_screen
from simulator import Device

VERTEX_BUFFER = 0x80


class Writes(Test):
    def keeps(self, promise, profile, *words, **settings):
        with self.subTest(promise=promise, profile=profile):
            device = Device(self.folder, profile, **settings)
            result = run(promise, *words, program="user_writes", env=device.env)
            self.assertEqual((result.stdout.decode(), messages(result), result.returncode), ("", [], 0))
            self.assertEqual(device.leaks(), {})

    def test_each_promise(self):
        promises = run(program="user_writes").stdout.decode().split()
        self.assertGreater(len(promises), 10)
        for promise in promises:
            for profile in "minimum", "discrete", *["portability", "tiler"] * ("fill" in promise):
                self.keeps(promise, profile)

    def test_in_a_window(self):
        for profile in "minimum", "tiler", "discrete":
            self.keeps("a_result_comes_back_in_every_frame", profile, "window", screen=self.enter(open_screen()))
        self.keeps("ending_a_frame_creates_nothing", "minimum", "window", screen=self.enter(open_screen()))
        self.keeps("the_copies_are_a_batch_that_does_not_wait_for_the_screen", "tiler", "window", screen=self.enter(open_screen()))

    def test_the_memory_types_decide_whether_a_filled_buffer_is_copied(self):
        bar_first = {"heaps": "1024 local, 2048, 256 local", "memory_types": "0 local, 2 local visible coherent, 1 visible coherent"}
        also_all = {**bar_first, "memory_types": bar_first["memory_types"] + ", 0 local visible coherent cached"}
        for profile, settings, copies, flags in (
                ("minimum", {}, 21, 1), ("discrete", {}, 21, 1), ("plain", bar_first, 21, 1), ("plain", also_all, 0, 15),
                ("tiler", {"gpus": "discrete"}, 0, 7), ("nvidia", {}, 0, 7), ("portability", {}, 0, 11)):
            with self.subTest(profile=profile, **settings):
                device = Device(self.folder, profile, **settings)
                succeeded(run("-", program="example_window", env=device.env))
                gems = {call.memory for call in device.calls("vkBindBufferMemory") if call.usage & VERTEX_BUFFER}
                self.assertEqual((device.counts()["vkCmdCopyBuffer"], gems), (copies, {flags}))


class Steady(Test):
    def test_each_promise(self):
        promises = run(program="user_steady").stdout.decode().split()
        self.assertGreater(len(promises), 10)
        for promise in promises:
            board = {"heaps": "48 local"} if promise.startswith("on_a_board") else {}
            for profile in ["tiler"] if board else ["discrete", "tiler"]:
                with self.subTest(promise=promise, profile=profile):
                    device = Device(self.folder, profile, **board)
                    result = run(promise, program="user_steady", env=device.env)
                    self.assertEqual((result.stdout.decode(), messages(result), result.returncode), ("", [], 0))
                    self.assertEqual(device.leaks(), {})


class Formats(Test):
    def test_the_table_has_what_vulkans_registry_says(self):
        registry = ElementTree.parse(need(manifest("registry/vk.xml"), "vk.xml"))
        numbers = {each.get("name"): int(each.get("value")) for each in registry.findall("enums[@name='VkFormat']/enum")}
        expected = {}
        for each in registry.findall("formats/format"):
            channels = {part.get("name") for part in each.findall("component")}
            if each.get("name") in numbers and not channels & {"D", "S"} and (len(channels) != 3 or each.get("packed") or each.get("compressed")):
                expected[numbers[each.get("name")]] = [int(each.get("blockSize")), *map(int, each.get("blockExtent", "1,1").split(",")[:2])]
        rows = [list(map(int, line.split())) for line in succeeded(run(program="user_formats")).stdout.splitlines()]
        self.assertGreater(len(expected), 140)
        self.assertEqual({number: block for number, *block in rows}, expected)


class Retiring(Test):
    def test_objects_go_in_the_order_that_they_were_retired(self):
        for case in "pool", "memory", "end", "nested", "drain", "own":
            with self.subTest(case=case):
                device = Device(self.folder, "discrete")
                succeeded(run(case, program="user_retire"))
                succeeded(run(case, program="user_retire", env=device.env))
                self.assertEqual(device.leaks(), {})

    def test_what_cannot_be_copied_as_bytes_does_not_compile(self):
        need(BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        for declaration, argument, compiles in (("std::map<int, int> x", "&x", False), ("struct { std::string s; } x", "&x", False),
                                                ("Buffer x[2]", "x", False), ("Buffer x[2]", "&x", False),
                                                ("Buffer x[2]", "&x[1]", True), ("std::string* x", "&x", True)):
            source = ('#include "buffer.h"\n#include <map>\n#include <string>\ntemplate <class T> void end(Context*, T*) {}\n'
                      f"bool f(Context* ctx) {{ {declaration} = {{}}; return RETIRE(ctx, end, {argument}); }}")
            result = subprocess.run([BUILT["compiler"], "-std=c++20", *INCLUDES, "-fsyntax-only", "-xc++", "-"],
                                    input=source, text=True, capture_output=True)
            self.assertEqual((result.returncode == 0, "retire a pointer to it, or each element" in result.stderr),
                             (compiles, not compiles), source + result.stderr)


def encoded(linear):
    return 12.92 * linear if linear < 0.0031308 else 1.055 * linear ** (1 / 2.4) - 0.055


class Passes(Test):
    # The linear value that is shown inside the half that is drawn, on its edge if that is known, and outside.
    CASES = {"srgb": (0.2, None, 0), "unorm": (0.2, None, 0), "float": (0.2, None, 0), "two": (0.4, None, 0), "id": (0.1, None, 0),
             "multisampled": (0.2, "between", 0), "shadow": (0.4, None, 1), "reversed": (0.2, None, 1), "stencil": (0.2, None, 0),
             "constant": (0.2, None, 0), "vertex-constant": (0.2, None, 0), "blended": (0.5, None, 0), "prefer-unorm": (0.2, None, 0)}

    def compare(self, pixels, values):
        self.assertEqual(len(pixels), 3)
        for value, pixel in zip(values, pixels):
            if value == "between":  # a driver may average the samples before or after it encodes them
                self.assertTrue(0 < pixel < pixels[0] - 10, pixels)
            elif value is not None:
                self.assertAlmostEqual(pixel, 255 * encoded(value), delta=2)

    def test_each_is_saved_with_the_same_values_whatever_the_windows_format(self):
        screen = self.enter(open_screen())
        for what, values in self.CASES.items():
            for words, profile in ([], "tiler"), (["window"], "minimum"), (["window"], "discrete"):
                if (what, profile) == ("id", "minimum"):  # which lacks independentBlend
                    continue
                with self.subTest(what=what, profile=profile):
                    device = Device(self.folder, profile, screen=screen)
                    self.compare([*map(int, succeeded(run(what, *words, program="user_passes", env=device.env)).stdout.split())], values)
                    self.assertEqual(device.leaks(), {})

    def test_each_reaches_the_screen_with_the_same_values_whatever_its_format(self):
        for what, values in self.CASES.items():
            for bits, profile in (24, None), (24, "minimum" * (what != "id")), *[(30, None)] * LATEST:  # an older lavapipe shows nothing at 30 bits
                with self.subTest(what=what, bits=bits, profile=profile), open_screen(bits=bits) as screen:
                    env = Device(self.folder, profile, screen=screen).env if profile else screen.env
                    with running(what, "stay", program="user_passes", env=env) as process:
                        eventually(lambda: self.compare([screen.grab(16, 16).rgb[3 * (8 * 16 + x)] for x in (2, 7, 13)], values))
                        self.assertEqual(messages(finish(process, signal.SIGKILL)), [])
