"""The program's pictures against the reference rasteriser, on the default device."""

import itertools

from harness import LATEST, Test, names, run, succeeded
from pictures import Shot, bounds, check, decode, draw, turned_back


class EveryPath(Test):
    def test_still_and_changing_meshes_with_frames_in_flight(self):
        for path in names("Paths"):
            for scene, upload in ("field", "staged"), ("wave", "mapped"):
                with self.subTest(path=path, scene=scene):
                    check(draw(Shot(scene, 1), "--path", path, "--upload", upload, "--frames", 4), Shot(scene, 1.05))


class EveryRoute(Test):
    def check_at(self, time):
        for scene in names("Scenes"):
            for path in names("Paths"):
                for upload in names("Uploads"):
                    with self.subTest(scene=scene, path=path, upload=upload):
                        shot = Shot(scene, time)
                        check(draw(shot, "--path", path, "--upload", upload), shot)

    def test_at_the_start(self):
        self.check_at(0)

    def test_later(self):
        self.check_at(2.37)


class Pictures(Test):
    def test_the_defaults_are_a_thousand_cubes_at_800x600(self):
        picture = decode(succeeded(run("--output", "-")).stdout)
        check(picture, Shot("field", 0, 800, 600, 1000))

    def test_extreme_shapes(self):
        for width, height in (1, 1), (1, 300), (1500, 2), (90, 250):
            shot = Shot("field", 1, width, height)
            check(draw(shot), shot)

    def test_rotation_turns_the_picture_and_keeps_its_size(self):
        for scene in "field", "slide", "cube":
            for turns in range(4):
                picture = draw(Shot(scene, 0.3, 200, 120), "--rotate", 90 * turns)
                self.assertEqual(picture[:2], (200, 120))
                for _ in range(turns):
                    picture = turned_back(picture)
                check(picture, Shot(scene, 0.3, picture.width, picture.height))
        succeeded(run("--self-test", "--rotate", 90))

    def test_no_depth_shows_the_bar_in_front(self):
        right, wrong = Shot("depth"), Shot("depth", depth=False)
        for path in names("Paths"):
            picture = draw(wrong, "--path", path)
            check(picture, wrong)
            self.assertRaisesRegex(AssertionError, "pixels are wrong", check, picture, right)

    def test_many_frames_end_as_one_frame_at_that_time(self):
        expected = draw(Shot("field", 1.5))
        for number, path in enumerate(names("Paths")):
            flags = ["--path", path, "--frames", 31, "--frames-in-flight", 1 + number % 4]
            self.assertTrue(draw(Shot("field", 1), *flags) == expected, flags)

    def test_reused_commands_give_the_same_picture(self):
        for scene in "field", "pair", "wave":
            expected = draw(Shot(scene, 1.25))
            for path in set(names("Paths")) - {"push"}:
                flags = ["--path", path, "--frames", 16, "--reuse-commands"]
                self.assertTrue(draw(Shot(scene, 1), *flags) == expected, flags)

    def test_vertices_that_change_with_any_number_of_frames_in_flight(self):
        expected = draw(Shot("wave", 1.25))
        self.assertRaisesRegex(AssertionError, "pixels are wrong", check, expected, Shot("wave", 1.25 - 1 / 60))
        for upload, in_flight, reuse in itertools.product(names("Uploads"), (1, 2, 3, 4), ([], ["--reuse-commands"])):
            flags = ["--upload", upload, "--frames", 16, "--frames-in-flight", in_flight, *reuse]
            self.assertTrue(draw(Shot("wave", 1), *flags) == expected, flags)

    def test_motion_is_exact_after_years(self):
        for scene in "slide", "pair", "field", "wave":
            shot = Shot(scene, 100_000_003.31)  # the nearest float is over three seconds away
            check(draw(shot), shot)

    def test_the_reference_leaves_little_room(self):
        for scene in names("Scenes"):
            least, most = bounds(Shot(scene))
            loose = sum(high - low > 16 for low, high in zip(least, most))
            self.assertLess(loose / len(least), 0.03, scene)


class Million(Test):
    def test_every_path_draws_the_same_million_objects(self):
        # lavapipe 26.2 crashes with these at about 65,000 objects: it maps memory for a set for each.
        limited = ["uniform", "dynamic", "push-descriptor"] if LATEST else []
        self.agree("1,000,000", [path for path in names("Paths") if path not in limited])
        if limited:
            self.agree("50,000", [*limited, "instanced"])

    def agree(self, objects, paths):
        flags = ["--objects", objects, "--frames-in-flight", 1, "--output", "-"]
        pictures = {decode(succeeded(run(*flags, "--path", path)).stdout) for path in paths}
        self.assertEqual(len(pictures), 1)
        self.assertGreater(len(set(pictures.pop().rgb)), 200, "expected a picture of many colours")
