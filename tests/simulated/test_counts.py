"""How much work a frame and an upload cost, in calls."""

import itertools

from harness import Test, names, run, succeeded
from screen import open_screen
from simulator import LAYER, Device


class Counts(Test):
    def trace(self, *flags, profile="plain", screen=None, program="vkdata"):
        device = self.last = Device(self.folder, profile, layers=[LAYER], screen=screen)
        result = succeeded(run("--size", "64x48", *flags, env=device.env, program=program))
        device.stdout = result.stdout
        return device

    def ten_steady_frames(self, *flags, **options):
        short, long = (self.trace("--objects", 50, "--frames", frames, *flags, **options)
                       for frames in (5, 15))
        self.assertGreater(int(short.stdout), 0)
        self.assertEqual(short.stdout, long.stdout, "heap allocations grow with the frames")
        extra = long.counts() - short.counts()
        self.assertNotRegex(" ".join(extra), r"\w*(Create|Alloc|Idle|MapMemory|Update)\w*")
        self.assertEqual((extra["vkQueueSubmit"], extra["vkWaitForFences"]), (10, 10))
        return extra

    def test_a_steady_frame_is_one_wait_one_submit_and_no_allocation(self):
        draws = {"uniform": 50, "dynamic": 50, "push": 50, "storage": 1, "instanced": 1,
                 "first-instance": 50, "address": 50, "push-descriptor": 50, "indirect": 1}
        for path in names("Paths"):
            extra = self.ten_steady_frames("--headless", "--path", path, program="counted_display")
            allowed = [draws[path]] if path in draws else range(1, 51)
            self.assertIn((extra["vkCmdDrawIndexed"] + extra["vkCmdDrawIndexedIndirect"]) / 10, allowed, path)

    def test_the_same_holds_on_a_screen(self):
        screen = self.enter(open_screen())
        for program in "counted_glfw", "counted_display":
            extra = self.ten_steady_frames(profile="discrete", screen=screen, program=program)
            self.assertEqual(extra["vkQueuePresentKHR"], 10)

    def test_vertices_that_change_add_at_most_one_copy_and_other_scenes_add_nothing(self):
        for upload, reuse in itertools.product(names("Uploads"), ([], ["--reuse-commands"])):
            cube, wave = (self.ten_steady_frames("--headless", "--scene", scene, "--upload", upload, *reuse,
                                                 profile="discrete", program="counted_display")
                          for scene in ("cube", "wave"))
            copies = 10 * (upload == "staged")
            self.assertEqual((wave["vkCmdCopyBuffer"], wave["vkCmdPipelineBarrier"]), (copies, 2 * copies))
            self.assertEqual({call.regions for call in self.last.calls("vkCmdCopyBuffer")}, {1} if copies else set())
            self.assertEqual((cube["vkCmdCopyBuffer"], cube["vkCmdPipelineBarrier"], cube["vkBeginCommandBuffer"]),
                             (0, 0, 0 if reuse else 10))

    def test_the_heap_counter_counts(self):
        field, knot = (int(self.trace("--headless", "--scene", scene, program="counted_display").stdout)
                       for scene in ("field", "knot"))
        self.assertEqual(knot - field, 2)  # its vertices and its indices

    def test_reused_commands_are_recorded_once_for_each_slot(self):
        device = self.trace("--headless", "--path", "dynamic", "--objects", 50, "--frames", 20,
                            "--frames-in-flight", 3, "--reuse-commands")
        counts = device.counts()
        self.assertEqual((counts["vkCmdDrawIndexed"], counts["vkCmdExecuteCommands"]), (3 * 50, 0))
        self.assertEqual(counts["vkBeginCommandBuffer"], 3 + 1)  # and the upload's

    def test_on_a_screen_that_is_once_for_each_slot_and_image(self):
        device = self.trace("--frames", 30, "--reuse-commands", program="vkdata_glfw",
                            screen=self.enter(open_screen()))
        self.assertEqual(device.counts()["vkCmdDrawIndexed"], 2 * 3)

    def test_frames_really_are_in_flight(self):
        for count in 1, 2, 3, 4:
            device = self.trace("--headless", "--frames", 8, "--frames-in-flight", count)
            self.assertEqual(device.calls("vkQueueSubmit")[-1].in_flight, count - 1)

    def test_a_run_builds_one_pipeline_and_makes_few_allocations(self):
        for profile in "minimum", "discrete", "tiler", "portability":
            counts = self.trace("--size", "800x600", "--output", "-", profile=profile).counts()
            self.assertLessEqual(counts["vkAllocateMemory"], 8, profile)
            self.assertEqual(counts["vkCreateGraphicsPipelines"], 1)

    def test_uploads_are_batched_through_one_bounded_buffer(self):
        device = self.trace("--bench", "--path", "push", "--objects", 1, "--frames", 1)
        sources = [call.size for call in device.calls("vkBindBufferMemory") if call.usage & 1]
        # After it come buffer_write's chunks for the two streams, and then the staging memory of the two loads.
        self.assertEqual(sources, [1 << 20, 1 << 20, 4 << 20, 50 * 256, 4 << 20, 4 << 20])
        # Each of four rounds fills 1,000 KiB and then 64 MiB, in batches of 512 KiB. Each stream has a trial and three.
        # The writes have three rounds, both ways; 4 MiB is one copy either way. A trial of each load
        # goes with the first turn.
        self.assertEqual([call.regions for call in device.calls("vkCmdCopyBuffer")],
                         [1] * (1 + 4 * 2 + 4 * 128 + 2 * 4) + [50] * (1 + 3 * 2) + [1] * (1 + 3 * 2))
