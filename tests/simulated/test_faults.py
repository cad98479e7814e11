"""The fault sweep of tests/support/faults.py, over each kind of run."""

from faults import SHOT, headless, sweep
from harness import Test, names, run
from screen import open_screen


def on_screen(screen, program):
    def attempt(device):
        def look():
            if device.counts()["vkQueuePresentKHR"] == 3 and not any(
                    call.result < 0 for call in device.calls("vkQueuePresentKHR")):
                screen.shows(SHOT)
        return device.run_and_look(look, *SHOT.flags(), "--frames", 3, "--path", "push",
                                   *(["--display", "0:120x80"] if "display" in program else []),
                                   program=program)
    return attempt


def sweep_a_window(test, **options):
    screen = test.enter(open_screen())
    sweep(test, on_screen(screen, "vkdata_glfw"), profile="discrete", screen=screen,
          acquires="SUCCESS OUT_OF_DATE", **options)  # so that there is a rebuild


class HeadlessFaults(Test):
    def test_start_up_frames_and_readback(self):
        sweep(self, headless("--frames", 3, "--path", "dynamic", "--reuse-commands"),
              profile="discrete")

    def test_a_lost_device(self):
        sweep(self, headless("--frames", 3), "DEVICE_LOST", every=True, profile="discrete")

    def test_a_full_heap_is_recovered_from(self):
        self.assertGreater(sweep(self, headless(), "OUT_OF_DEVICE_MEMORY", every=True,
                                 profile="discrete"), 3)


class RouteFaults(Test):
    def test_what_each_path_adds(self):
        for path in names("Paths"):
            sweep(self, headless("--path", path, "--upload", "mapped"), profile="portability",
                  calls="vk(CreatePipelineLayout|FlushMapped.*|CreateDescriptor.*|CreateBuffer"
                        "|EnumerateDeviceExt.*)")

    def test_vertices_that_change(self):
        for upload in names("Uploads"):
            shot = SHOT._replace(scene="wave")
            sweep(self, headless("--upload", upload, "--reuse-commands", shot=shot), profile="minimum",
                  calls="vk(CreateBuffer|BindBufferMemory|FlushMapped.*|.*CommandBuffer|.*CommandPool)")

    def test_an_upload_in_several_batches(self):
        sweep(self, headless(shot=SHOT._replace(scene="knot")), profile="minimum",
              calls="vk(QueueSubmit|FlushMappedMemoryRanges)", every=True)

    def test_writes_to_buffers_and_images(self):
        for name in "example_window", "example_texture":
            sweep(self, lambda device: run("-", program=name, env=device.env), profile="minimum", every=False, place=" at ",
                  calls="vk(CreateBuffer|CreateImage.*|.*ImageFormatProperties|FlushMapped.*|.*CommandBuffer|.*CommandPool|CreateFence)")

    def test_the_self_test_and_the_benchmark(self):
        bench = ["--bench", "--frames", 1, "--objects", 1, "--path", "storage", "--size", "8x8"]
        for flags, calls in ((["--self-test"], "vk(CreatePipelineLayout|Invalidate.*)"),
                             (bench, "vk(.*QueryPool.*|CreateBuffer)")):
            sweep(self, lambda device: run(*flags, "--validate", env=device.env), calls=calls,
                  every=False, profile="tiler")


class WindowFaults(Test):
    def test_start_up_frames_and_a_rebuild(self):
        sweep_a_window(self)


class ScreenLosses(Test):
    def test_a_lost_device_and_a_lost_surface(self):
        sweep_a_window(self, error="DEVICE_LOST", every=True)
        sweep_a_window(self, error="SURFACE_LOST", every=True)

    def test_a_display(self):
        screen = self.enter(open_screen())
        sweep(self, on_screen(screen, "vkdata_display"), calls="vk.*Display.*", screen=screen)
