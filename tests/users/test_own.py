"""A program that draws for itself, and the command that runs it on a simulated device."""

import re
import sys

import own
from exercises import build
from harness import BUILT, ROOT, Test, describe, run
from pictures import Shot, check, decode
from screen import open_screen
from simulator import PROFILES


class OwnDrawing(Test):
    def test_lines_and_triangles_with_two_bindings_on_every_profile(self):
        own.check_everywhere(self, "user_own", self.enter(open_screen()))

    def test_validation_sees_a_shader_read_a_copy_with_no_barrier(self):
        result = run("no-barrier", program="user_own")
        self.assertEqual(result.returncode, 1, describe(result))
        self.assertRegex(result.stderr, "vkCmdDraw.*READ.AFTER.WRITE|READ.AFTER.WRITE.*vkCmdDraw")


class Simulate(Test):
    def simulate(self, *words, env=None):
        return run("-B", ROOT / "tests/support/simulate.py", *words, program=[sys.executable], env=env)

    def test_a_right_program_passes_and_its_output_is_untouched(self):
        result = self.simulate("Discrete", BUILT["vkdata"], *Shot("knot").flags(), "--output", "-")
        self.assertEqual(result.returncode, 0, describe(result))
        self.assertRegex(result.stderr, "(?s)simulated discrete.* 0 objections")
        check(decode(result.stdout), Shot("knot"))
        result = self.simulate("discrete", BUILT["user_own"], "window", env=self.enter(open_screen()).env)
        self.assertEqual(result.returncode, 0, describe(result))

    def test_a_mistake_is_named_once_and_fails_the_run(self):
        for mistake, words in ("no-flush", "did not flush"), ("one-slot", "was in flight"):
            result = self.simulate("minimum", BUILT["user_own"], mistake)
            self.assertEqual((result.returncode, result.stderr.count(words)), (1, 1), describe(result))

    def test_an_unflushed_copy_into_an_image_is_named(self):
        unflushed = "texture.cpp", "    TRY(create_texture()", "    vkFlushMappedMemoryRanges = [](auto...) { return VK_SUCCESS; };\n    TRY(create_texture()"
        result = self.simulate("minimum", build(self.folder, [unflushed]), "-")
        self.assertEqual((result.returncode, result.stderr.count("did not flush")), (1, 1), describe(result))

    def test_a_right_compute_program_passes_and_a_missing_invalidate_is_named(self):
        for profile in PROFILES:
            for how in "copied", "mapped":
                result = self.simulate(profile, BUILT["user_compute"], how)
                self.assertEqual(result.returncode, 0, describe(result))
        result = self.simulate("minimum", BUILT["user_compute"], "no-invalidate")
        self.assertEqual(re.findall("simulator: .*", result.stderr),
                         ["simulator: the GPU wrote to non-coherent memory for the CPU, which did not invalidate it"])

    def test_a_wrong_name_lists_the_profiles(self):
        for words, expected in ((["discreet", BUILT["vkdata"]], "discreet.*choose discrete, .*minimum, .* or tiler"),
                                (["tiler", self.folder / "absent"], "cannot run .*absent")):
            result = self.simulate(*words)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, f"^[^\n]*{expected}[^\n]*\n$")
