"""Checks of tests/users/own.cpp, wherever it was built."""

from harness import eventually, run, succeeded
from simulator import PROFILES, Device

EXPECTED = b"".join(bytes((0, 255, 0) if y == 4 else (255, 255, 0) if 5 <= x < 13 and 8 <= y < 16 else (0, 0, 255))
                    for y in range(32) for x in range(32))


def check_everywhere(test, program, screen):
    for profile in PROFILES:
        with test.subTest(profile):
            device = Device(test.folder, profile)
            picture = bytearray(succeeded(run("headless", program=program, env=device.env)).stdout)
            del picture[3::4]
            test.assertEqual((picture, device.leaks()), (EXPECTED, {}))

            def look():
                eventually(lambda: test.assertEqual(screen.grab(32, 32).rgb, EXPECTED))
            succeeded(Device(test.folder, profile, screen=screen).run_and_look(look, "window", program=program))
