"""A program that draws for itself, and the command that runs it on a simulated device."""

import re
import sys

import own
from exercises import build
from harness import BUILT, ROOT, Test, describe, run, succeeded
from pictures import Shot, check, decode
from screen import open_screen
from simulator import PROFILES, Device


class OwnDrawing(Test):
    def test_lines_and_triangles_with_two_bindings_on_every_profile(self):
        own.check_everywhere(self, "user_own", self.enter(open_screen()))

    def test_validation_sees_a_shader_read_a_copy_with_no_barrier(self):
        result = run("no-barrier", program="user_own")
        self.assertEqual(result.returncode, 1, describe(result))
        self.assertRegex(result.stderr, "vkCmdDraw.*READ.AFTER.WRITE|READ.AFTER.WRITE.*vkCmdDraw")


class Offers(Test):
    def offers(self, profile):
        lines = succeeded(run(program="user_offers", env=Device(self.folder, profile).env)).stdout.decode().splitlines()
        return {name: int(number) for name, number in map(str.split, lines)}

    def test_the_minimum_has_only_what_vulkan_requires(self):
        self.assertEqual(self.offers("minimum"), {
            "robust": 1, "BC": 1, "captured": 0, "invocations": 128, "deep": 64, "samplers": 16, "offset": -8, "filters-97": 1, "filters-109": 0,
            "D32": 0, "D24S8": 1, "R16_UNORM": 0, "R32_UINT": 1, "256-layers": 1, "257-layers": 0})
        discrete = self.offers("discrete")
        self.assertEqual([discrete[name] for name in ("D32", "D24S8", "R16_UNORM", "257-layers")], [1, 0, 1, 1])

    def test_a_comparison_sampler_works_on_moltenvk_unless_the_program_chose_its_own_features(self):
        self.offers("portability")
        result = run("own-subset", program="user_offers", env=Device(self.folder, "portability").env)
        self.assertEqual((result.returncode, "mutableComparisonSamplers-04450" in result.stderr), (1, True), describe(result))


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

    def test_a_crash_is_named_by_its_signal(self):
        result = self.simulate("minimum", "/bin/sh", "-c", "kill -SEGV $$")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, "^The program was ended by the signal SIGSEGV[^\n]*\n$")

    def test_a_wrong_name_lists_the_profiles(self):
        for words, expected in ((["discreet", BUILT["vkdata"]], "discreet.*choose discrete, .*minimum, .* or tiler"),
                                (["tiler", self.folder / "absent"], "cannot run .*absent")):
            result = self.simulate(*words)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, f"^[^\n]*{expected}[^\n]*\n$")
