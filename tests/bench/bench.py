"""make bench: vkdata --bench, and then the tables of docs/performance.md.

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

import driver_costs
from harness import BUILT, environment, listed, need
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


def interleave(who: list[str], turn: Callable[[str], Figures], rounds: int) -> dict[str, Figures]:
    samples: dict[str, list[Figures]] = {name: [] for name in who}
    for number in range(rounds):
        for name in who[::-1] if number % 2 else who:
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


def table(heading: str, rows: dict[str, dict[str, float]], style: str = ".3g") -> None:
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    print(f"\n| {heading} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name, row in rows.items():
        cells = [format(row[column], style) if column in row else "" for column in columns]
        print(f"| {name} | {' | '.join(cells)} |")


def by_path(figures: dict[str, Figures]) -> dict[str, Figures]:
    return {f"`{path}`": {driver: row[path] for driver, row in figures.items() if path in row}
            for path in listed("Paths") if any(path in row for row in figures.values())}


def show(results: dict[str, Any]) -> None:
    times = results["comparison"]
    table("against the baseline", {f"`{path}`": {
        f"{title}{how}": times[path + reuse][key] / times["baseline"][key]
        for reuse, how in (("", ""), ("+reuse", ", reused")) if path + reuse in times
        for key, title in (("cpu", "CPU time"), ("frame", "whole frame"))}
        for path in listed("Paths") if path in times}, ".2f")
    table("ratio of times on this device", {name: {"ours / other": ours / other} for name, (ours, other) in {
        "staging 1,000 x 1 KiB, against the baseline": times["small"].values(),
        "staging 64 MiB, against `memcpy`": times["large"].values()}.items()}, ".2g")
    table("replacing a buffer, in µs, among", {
        sizes: {**{f"{int(count):,}": time for count, time in times.items()}, "20,000 / 200": times["20000"] / times["200"]}
        for sizes, times in results["allocator"].items()}, ".2f")
    table("wall time in each frame", {"ratio": results["steady"]}, ".2f")
    table("objects", {f"{int(count):,}": {"CPU time, ms": row["cpu"], "whole frame, ms": row["frame"],
                                          "peak memory, MiB": row["mib"]}
                      for count, row in results["scale"].items()}, ",.1f")
    if results["start"]:
        table("one frame of a cube", {name: {"start to exit, ms": row["ms"], "peak memory, MiB": row["mib"]}
                                      for name, row in results["start"].items()}, ".0f")
    if results["drivers"]:
        table("instructions per object", by_path(results["drivers"]["instructions"]), ",.0f")
        table("recording time against `dynamic`", by_path(results["drivers"]["recording"]), ".2f")
        table("instructions for each of 1,000 ranges", results["drivers"]["writes"], ",.0f")
        table("CPU time to change 4 MiB", results["drivers"]["streams"], ".2f")
        table("CPU time to load", results["drivers"]["loading"], ".2f")
        table("CPU time for glyphs", results["drivers"]["glyphs"], ".1f")
        table("the Pi's driver's buffers, after a load", results["drivers"]["pi_mib"], ".0f")
        table("ratio of CPU times", results["drivers"]["ratios"], ".2f")


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return f"{found[1] if found else platform.machine()}, {os.cpu_count()} cores"


def main() -> None:
    subprocess.run([BUILT["vkdata"], "--bench"], check=True)
    print("\nMeasuring 100,000 objects beside the baseline, then scale, start-up and drivers.", flush=True)
    comparison = report_of(BUILT["compare"], "--bench", "--objects", "100000", "--frames", "21")
    results = {
        "processor": processor(),
        "device": comparison["device"],
        "comparison": comparison,
        "allocator": report_of(BUILT["allocator"]),
        "steady": report_of(BUILT["steady"]),
        "scale": interleave(COUNTS, at_scale, 3),
        "start": None,
        "drivers": None,
    }
    for key, measure in ("start", start_up), ("drivers", driver_costs.measure):
        try:
            results[key] = measure()
        except SkipTest as reason:
            print(f'"{key}" could not be measured: it {reason}.')
    Path(BUILT["build"], "bench.json").write_text(json.dumps(results, indent=1) + "\n")
    show(results)


main()
