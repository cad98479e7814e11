"""Fails one Vulkan call after another.

Each run must end with status 1 and one line that names the call, and leave nothing behind. Only a
full heap may be recovered from, by another type and with the right picture; and
the benchmark may skip what does not fit, if it says so. With VKDATA_FULL_SWEEP set, every call of a run gets its turn;
without, the last call from each place in the program.
"""

import os

from harness import Test, describe, failed, names, run, succeeded
from pictures import Shot, check, decode
from screen import open_screen
from simulator import LAYER, VALIDATION, Device

FULL = os.environ.get("VKDATA_FULL_SWEEP")
SHOT = Shot("cube", 0, 120, 80)

# Calls that the loader or GLFW makes inside one of the program's.
OUTER_CALLS = {"vkEnumerateDeviceExtensionProperties": "vkCreateDevice",
               "vkCreateXcbSurfaceKHR": "glfwCreateWindowSurface"}
CAN_LOSE = {
    "DEVICE_LOST": "vk(QueueSubmit|WaitForFences|DeviceWaitIdle|AcquireNextImageKHR|QueuePresentKHR"
                   "|CreateSwapchainKHR|CreateDevice|GetQueryPoolResults)",
    "SURFACE_LOST": "vk(GetPhysicalDeviceSurface.*|AcquireNextImageKHR|QueuePresentKHR"
                    "|CreateSwapchainKHR)",
    "OUT_OF_DEVICE_MEMORY": "vkAllocateMemory",
}


def sweep(test, attempt, error="OUT_OF_HOST_MEMORY", calls=None, every=FULL, **settings):
    """`attempt` runs the program on a device, and checks the picture if the run succeeds.

    Returns the number of runs that recovered.
    """
    def device(**fault):
        return Device(test.folder, layers=(LAYER, VALIDATION), **settings, **fault)

    clean = device()
    succeeded(attempt(clean))
    victims = [call for call in clean.calls(calls or CAN_LOSE.get(error, ".*")) if hasattr(call, "n")]
    victims = victims if every else list({(call.name, call.site): call for call in victims}.values())
    test.assertTrue(victims)
    recovered = 0
    for victim in victims:
        with test.subTest(call=victim.name, n=victim.n, error=error):
            faulty = device(fail=f"{victim.n} {error}")
            result = attempt(faulty)
            [name] = [call.name for call in faulty.calls() if hasattr(call, "injected")]
            if result.returncode == 0 and b"skipped" in result.stdout and "--bench" in result.args:
                failed(result, 0, f"{name} failed with VK_ERROR_{error}")
            elif result.returncode == 0:
                test.assertEqual((name, error), ("vkAllocateMemory", "OUT_OF_DEVICE_MEMORY"),
                                 f"the error was swallowed: {describe(result)}")
                recovered += bool(succeeded(result))
            else:
                named = name if name in result.stderr else OUTER_CALLS.get(name, name)
                failed(result, 1, f"{named} failed with VK_ERROR_{error}", " at src/")
            test.assertEqual(faulty.leaks(), {})
    return recovered


def headless(*flags, shot=SHOT):
    def attempt(device):
        result = run(*shot.flags(), "--validate", "--output", "-", *flags, env=device.env)
        if result.returncode == 0:
            check(decode(result.stdout), shot)
        else:
            assert len(result.stdout) == 0 or "vkDeviceWaitIdle" in result.stderr, "half a picture"
        return result
    return attempt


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
