"""Fails one Vulkan call after another.

Each run must end with status 1 and one line that names the call, and leave nothing behind. Only a
full heap may be recovered from, by another type and with the right picture; and
the benchmark may skip what does not fit, if it says so. With VKDATA_FULL_SWEEP set, every call of a run gets its turn;
without, the last call from each place in the program.
"""

import os

from harness import describe, failed, names, run, succeeded
from pictures import Shot, check, decode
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


def sweep(test, attempt, error="OUT_OF_HOST_MEMORY", calls=None, every=FULL, place=" at src/", **settings):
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
            if result.returncode == 0 and b"does not fit" in result.stdout and "--bench" in result.args:
                failed(result, 0, f"{name} failed with VK_ERROR_{error}")
            elif result.returncode == 0:
                test.assertEqual((name, error), ("vkAllocateMemory", "OUT_OF_DEVICE_MEMORY"),
                                 f"the error was swallowed: {describe(result)}")
                recovered += bool(succeeded(result))
            else:
                named = name if name in result.stderr else OUTER_CALLS.get(name, name)
                failed(result, 1, f"{named} failed with VK_ERROR_{error}", place)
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
