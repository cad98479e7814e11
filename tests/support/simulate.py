"""usage: simulate.py PROFILE PROGRAM [ARGUMENT]...

make run DEVICE=PROFILE: runs a program on a simulated device, under validation. The status is the
program's, or 1 if the simulator or validation objects to anything.
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from pathlib import Path
from typing import IO
from unittest import SkipTest

from harness import BUILT, OLD_VALIDATION, ROOT
from simulator import Device

OBJECTION = re.compile(rb"^simulator: |Validation Error|VUID-|SYNC-HAZARD")
# In a window, an old layer forgets a fence: see races_with_itself in src/validation.cpp.
MISTAKEN = re.compile(rb"vkQueueSubmit: Hazard.*?(VkCommandBuffer 0x\w+\[).*command_buffer: \1")
SYNC = "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT"


def relay(source: IO[bytes], target: IO[bytes], objections: Counter[bytes]) -> None:
    """Passes the program's output on. A mistake is made in every frame, and is shown once."""
    for line in source:
        if OLD_VALIDATION and MISTAKEN.search(line):
            continue
        if OBJECTION.search(line):
            objections[line] += 1
        if objections[line] < 2:
            target.write(line)
            target.flush()


def validation_for(program: str, device: Device) -> tuple[list[str], dict[str, str]]:
    """vkdata has a flag. Any other program gets the layer's checks through the environment."""
    if Path(program).resolve() == Path(BUILT["vkdata"]).resolve():
        return ["--validate"], {}
    if not OLD_VALIDATION:
        return [], {"VK_LAYER_VALIDATE_SYNC": "1", "VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC": "1"}
    if device.profile == "discrete" and "DISPLAY" in os.environ:  # see is_mistaken in src/validation.cpp
        return [], {"VK_LAYER_ENABLES": SYNC}
    return [], {"VK_LAYER_ENABLES": f"{SYNC}:VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT"}


def main(profile: str, program: str, *arguments: str) -> int:
    profiles = sorted(file.stem for file in ROOT.glob("tests/layer/profiles/*.txt"))
    if profile.lower() not in profiles:
        sys.exit(f"unknown DEVICE {profile!r}; choose {', '.join(profiles[:-1])} or {profiles[-1]}")
    with tempfile.TemporaryDirectory(prefix="vkdata-") as folder:
        try:
            device = Device(folder, profile.lower(), trace=os.devnull)
            flags, checks = validation_for(program, device)
            # The simulated surfaces are X11's, and these variables would choose another driver.
            env = {name: str(value) for name, value in {**os.environ, **device.env, **checks}.items()
                   if name not in ("WAYLAND_DISPLAY", "VK_DRIVER_FILES")}
            process = subprocess.Popen([os.path.abspath(program), *flags, *arguments], env=env,
                                       stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        except SkipTest as reason:
            sys.exit(f'A simulated device {reason}. Run "make setup test".')
        except OSError as error:
            sys.exit(f"cannot run {program!r}: {error.strerror}")
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the program, which then ends
        objections: Counter[bytes] = Counter()
        errors = threading.Thread(target=relay, args=(process.stderr, sys.stderr.buffer, objections))
        errors.start()
        assert process.stdout
        relay(process.stdout, sys.stdout.buffer, objections)
        errors.join()
        status = process.wait()
    if status < 0:
        name = next((each.name for each in signal.Signals if each == -status), str(-status))
        print(f"The program was ended by the signal {name}, after {sum(objections.values())} objections from the simulated "
              f"{device.profile} device and validation.", file=sys.stderr)
        return 1
    print(f"The simulated {device.profile} device and validation made {sum(objections.values())} objections.",
          file=sys.stderr)
    return 1 if objections else status


sys.exit(main(*sys.argv[1:]))
