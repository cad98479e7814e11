"""make bench: vkdata --bench, and then each of the project's targets as a ratio within this run.

Everything measured also goes to bench.json in the build folder.
"""

import contextlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any, Callable
from unittest import SkipTest

from harness import BUILT, environment, need
from screen import open_screen

Figures = dict[str, float]
COUNTS = ["10000", "100000", "1000000"]


def report_of(*words: str) -> dict[str, Any]:
    return json.loads(subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout)


def whole_run(words: list[str], env: dict[str, str]) -> Figures:
    start = time.perf_counter()
    process = subprocess.Popen(words, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0, f"{words} failed"
    return {"ms": 1e3 * (time.perf_counter() - start),
            "mib": usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)}


def interleave(names: list[str], turn: Callable[[str], Figures], rounds: int) -> dict[str, Figures]:
    samples: dict[str, list[Figures]] = {name: [] for name in names}
    for number in range(rounds):
        for name in names[::-1] if number % 2 else names:
            samples[name].append(turn(name))
    return {name: {key: median(run[key] for run in runs) for key in runs[0]}
            for name, runs in samples.items()}


def start_up() -> dict[str, Figures]:
    commands = {
        "vkdata": [need(BUILT.get("vkdata_glfw"), "a GLFW build"), "--scene", "cube", "--frames", "1"],
        "vkcube": [need(shutil.which("vkcube"), "vkcube"), "--c", "1"]}
    with contextlib.ExitStack() as stack:
        env = dict(os.environ)
        if not env.get("DISPLAY"):
            env = environment(stack.enter_context(open_screen(size="1024x768")).env)
        return interleave(list(commands), lambda name: whole_run(commands[name], env), 31)


def at_scale(objects: str) -> Figures:
    flags = [BUILT["vkdata"], "--objects", objects, "--path", "instanced", "--frames", "3"]
    row = report_of(*flags, "--bench", "--json")["results"][0]
    return {"cpu": row["cpu_ms"]["median"], "frame": row["frame_ms"]["median"],
            "mib": whole_run([*flags, "--headless"], dict(os.environ))["mib"]}


def show(measure: str, ours: float, other: float, most: float) -> None:
    print(f"| {measure} | {ours:.4g} | {other:.4g} | {ours / other:.3f} | {most:g} | "
          f"{'met' if ours / other <= most else '**missed**'} |")


def show_targets(results: dict[str, Any]) -> None:
    times, scale, start = results["comparison"], results["scale"], results["start"]
    baseline = times["baseline"]
    print("\n| measure, in ms or MiB | ours | other | ours / other | at most | |")
    print("|---|--:|--:|--:|--:|---|")
    show("CPU time, `instanced` against the baseline", times["instanced"]["cpu"], baseline["cpu"], 0.1)
    show("whole frame, the same", times["instanced"]["frame"], baseline["frame"], 0.4)
    show("writing the objects, against `memcpy`", times["instanced"]["write"],
         times["memcpy"]["write"], 1.3)
    for path in "uniform", "dynamic", "push":
        for key, name in ("cpu", "CPU time"), ("frame", "whole frame"):
            show(f"{name}, `{path}` against the baseline", times[path][key], baseline[key], 1)
    show("staging 1,000 x 1 KiB, against the baseline", *times["small"].values(), 1 / 8)
    show("staging 64 MiB, against `memcpy`", *times["large"].values(), 2.5)
    for key, name in (("ms", "start to exit"), ("mib", "peak memory")) if start else ():
        show(f"{name}, `cube` against vkcube", start["vkdata"][key], start["vkcube"][key], 1)
    for key, name in ("cpu", "CPU time"), ("frame", "whole frame"), ("mib", "peak memory"):
        for few, many in zip(COUNTS, COUNTS[1:]):
            show(f"{name}, {int(many):,} objects against {int(few):,}", scale[many][key],
                 scale[few][key], 10)


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return f"{found[1] if found else platform.machine()}, {os.cpu_count()} cores"


def main() -> None:
    subprocess.run([BUILT["vkdata"], "--bench"], check=True)
    print("\nMeasuring 100,000 objects beside the baseline, then start-up and scale.", flush=True)
    comparison = report_of(BUILT["compare"], "--bench", "--objects", "100000", "--frames", "21")
    results = {
        "processor": processor(),
        "device": comparison["device"],
        "comparison": comparison,
        "scale": interleave(COUNTS, at_scale, 3),
        "start": None,
    }
    try:
        results["start"] = start_up()
    except SkipTest as reason:
        print(f"Start-up could not be measured: it {reason}.")
    Path(BUILT["build"], "bench.json").write_text(json.dumps(results, indent=1) + "\n")
    show_targets(results)


main()
