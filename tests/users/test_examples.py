"""The two examples, and the changes to them that the guide suggests."""

import re
import subprocess
import sys

from harness import BUILT, ROOT, Test, describe, eventually, finish, need, run, running, succeeded
from pictures import Shot, check, decode
from screen import open_screen
from simulator import PROFILES, Device

EXAMPLES = "example_window", "example_by_hand"
GUIDE = (ROOT / "docs/guide.md").read_text()
PICTURE = {"VKDATA_PICTURE": "-"}


def shot(scene):
    return Shot(scene, 1, 800, 600)


class Examples(Test):
    def test_their_pixels_on_every_profile_headless_and_in_a_window(self):
        screen = self.enter(open_screen(size="800x600"))
        for name in EXAMPLES:
            for profile in PROFILES:
                with self.subTest(name=name, profile=profile):
                    device = Device(self.folder, profile)
                    picture = decode(succeeded(run(program=f"{name}_unattended", env={**device.env, **PICTURE})).stdout)
                    check(picture, shot(name))
                    self.assertEqual(device.leaks(), {})
                    succeeded(Device(self.folder, profile, screen=screen).run_and_look(
                        lambda: screen.shows(shot(name)), program=f"{name}_unattended"))

    def test_as_they_are_they_move_and_end_at_a_key(self):
        screen = self.enter(open_screen(window_manager=True, size="800x600"))
        for name in EXAMPLES:
            with running(program=name, env=screen.env) as process:
                window, seen = eventually(lambda: screen.xdotool("search", "--name", "^vkdata$")), set()

                def moves():
                    seen.add(screen.grab(100, 100, 350, 250))
                    self.assertGreater(len(seen), 5)
                eventually(moves)
                screen.xdotool("windowactivate", "--sync", window, "key", "Escape")
                succeeded(finish(process))


class Exercises(Test):
    def build(self, edits):
        """`edits` are a file of docs/, its text, and what replaces that. Runs the result as make would."""
        need(BUILT["nm"] and BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        files = {file.name: file.read_text() for file in ROOT.glob("docs/example_*")}
        for name, old, new in edits:
            self.assertEqual(files[name].count(old), 1, f"{name} must have exactly one\n{old}")
            files[name] = files[name].replace(old, new)
        for name, text in files.items():
            (self.folder / name).write_text(text)
            if not name.endswith(".cpp"):
                subprocess.run([BUILT["glslang"], "--quiet", "-V", "-x", "-o", f"{name}.inc", name], cwd=self.folder, check=True)
        sanitizer = [BUILT["sanitizer"], ROOT / "tests/support/sanitizers.cpp"] if BUILT["sanitizer"] else []
        subprocess.run([BUILT["compiler"], "-std=c++20", *sanitizer, *[f"-I{each}" for each in BUILT["includes"].split("|")],
                        "-Drenderer_create=unattended_create", "-Dos_seconds=unattended_seconds",
                        "-Dplatform_next_key=unattended_next_key", edits[0][0].split(".")[0] + ".cpp",
                        BUILT["unattended"], BUILT["vkdata_tool"], self.platform(), BUILT["vkdata_sample"], "-ldl", "-o", "changed"],
                       cwd=self.folder, check=True)
        return run("-B", ROOT / "tests/support/simulate.py", "minimum", self.folder / "changed",
                   program=[sys.executable], env=PICTURE)

    def platform(self):
        """One that needs no library, compiled without the renaming."""
        if not (self.folder / "platform.o").exists():
            subprocess.run([BUILT["compiler"], "-std=c++20", *[f"-I{each}" for each in BUILT["includes"].split("|")], "-c",
                            ROOT / "src/platform_display.cpp", "-o", "platform.o"], cwd=self.folder, check=True)
        return "platform.o"

    def diffs(self, heading):
        """Each hunk of each diff under a heading of the guide."""
        section = re.search(rf"^### {heading}\n(.*?)(?=^##|\Z)", GUIDE, re.S | re.M)[1]
        return [(name, *("".join(line[1:] for line in hunk.splitlines(True) if line[0] != other) for other in "+-"))
                for name, diff in re.findall(r"```diff docs/(\S+)\n(.*?)```", section, re.S) for hunk in re.split(r"^@@.*\n", diff, flags=re.M) if hunk]

    def test_each_exercise_draws_what_it_says(self):
        for heading, scene in (("Add a normal", "example_by_hand+normal"), ("Add a value for each frame", "example_by_hand+value"),
                               ("Add a second uniform buffer", "example_by_hand+fog"),
                               ("Change the mesh in every frame", "example_by_hand+stream"),
                               ("Change a scene's mesh in every frame", "example_window+changing")):
            with self.subTest(heading):
                result = self.build(self.diffs(heading))
                self.assertEqual(result.returncode, 0, describe(result))
                check(decode(result.stdout), shot(scene))

    def test_each_broken_rule_is_caught_in_the_words_that_the_guide_quotes(self):
        said = re.findall(r"^simulator: .*", GUIDE, re.M)
        self.assertEqual(len(said), 3)
        for edit, words in zip(self.diffs("Break a rule"), said):
            result = self.build([edit])
            self.assertEqual((result.returncode, words in result.stderr), (1, True), describe(result))

    def test_each_technique_makes_a_visible_difference(self):
        for edit in (("cpp", "dynamic_offset = i * object_stride", "dynamic_offset = 0"), ("cpp", "&tints[i]", "&tints[0]"),
                     ("cpp", ".depthTestEnable = VK_TRUE", ".depthTestEnable = VK_FALSE"), ("frag", " * frame.light.rgb", ""),
                     ("cpp", "0, VERTICES, sizeof", "0, VERTICES, 0 * sizeof")):
            with self.subTest(edit):
                result = self.build([(f"example_by_hand.{edit[0]}", *edit[1:])])
                self.assertRaisesRegex(AssertionError, "pixels are wrong", check, decode(result.stdout), shot("example_by_hand"))
