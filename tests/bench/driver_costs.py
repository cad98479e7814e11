"""What each path and upload costs the CPU on real drivers, which run here without their hardware."""

import json
import os
import platform
import re
import tempfile
from pathlib import Path
from typing import Any, Optional

import drivers
from drivers import Driver
from harness import listed, names, need, need_tools, succeeded

OBJECTS = 5000
drivers.DEADLINE = 600  # under qemu, PowerVR's benchmark takes minutes


def counted(driver: Driver, function: str, words: list[object], binary: Optional[Path] = None) -> float:
    """Instructions in a function for each frame, once the first have grown the driver's buffers."""
    # A shader cache would be cold for one run and warm for the other, which changes the heap.
    no_cache = {"MESA_SHADER_CACHE_DISABLE": "true"}

    def total(frames: int) -> int:
        with tempfile.NamedTemporaryFile("r") as counts:
            succeeded(driver.run(*words, frames, binary=binary, env=no_cache,
                                 under=["valgrind", "--tool=callgrind", f"--toggle-collect={function}*",
                                        f"--callgrind-out-file={counts.name}"]))
            return int(re.findall(r"^summary: (\d+)", Path(counts.name).read_text(), re.M)[0])
    return (total(14) - total(4)) / 10


def instructions(driver: Driver, path: str) -> float:
    return counted(driver, "frame_draw", ["--headless", "--path", path, "--objects", OBJECTS, "--frames"]) / OBJECTS


def writes(driver: Driver) -> dict[str, float]:
    """Instructions for each of 1,000 ranges of 256 bytes."""
    binary = driver.link("write_cost.cpp", "-O2", "-ffunction-sections", "-Wl,--gc-sections")
    return {way: counted(driver, "counted_frame", [way], binary) / 1000
            for way in ("one-command", "a-command-each", "rising", "shuffled")}


def bench(driver: Driver, objects: int, *flags: str) -> dict[str, Any]:
    if driver is drivers.POWERVR:  # its time to record grows with nearly the square of the draws
        objects = 1000
    result = driver.run("--bench", "--json", "--frames", 11, "--objects", objects, *flags)
    return json.loads(succeeded(result).stdout)


def recording(driver: Driver) -> dict[str, float]:
    times = {row["path"]: row["record_ms"]["median"]
             for row in bench(driver, OBJECTS)["results"] if not row["reuse_commands"]}
    return {path: time / times["dynamic"] for path, time in times.items()}


def ratios(driver: Driver) -> dict[str, float]:
    report = bench(driver, 20000, "--path", "dynamic")
    fresh, reused = (row["record_ms"]["median"] for row in report["results"])
    uploads = [row["time_ms"]["median"] for row in report["uploads"]]
    return {"staged / mapped, 1,000 x 1 KiB": uploads[0] / uploads[1],
            "staged / mapped, 64 MiB": uploads[2] / uploads[3], "reused / recorded": reused / fresh}


def streams(driver: Driver) -> dict[str, float]:
    """The CPU time of a frame that changes 4 MiB, over that of its rival in the same rounds."""
    report = bench(driver, 1, "--path", "instanced", "--frames", "50")
    written = report["writes"][-1]
    return {"`buffer_write` / by hand": written["cpu_ms"]["median"] / written["by_hand_cpu_ms"]["median"],
            **{f"{row['upload']} stream / `memcpy`": row["cpu_ms"]["median"] / row["memcpy_ms"]["median"]
               for row in report["streams"] if row["bytes"] == 4 << 20}}


def load_times(driver: Driver, group: str) -> dict[str, float]:
    return {way: row["ms"] for way, row in driver.load(group)[0].items()}


def loading(driver: Driver) -> dict[str, float]:
    meshes, textures = load_times(driver, "meshes"), load_times(driver, "textures")
    return {"200 meshes by `buffer_create_filled` / mapped": meshes["filled"] / meshes["mapped"],
            "200 meshes by `buffer_write` / mapped": meshes["written"] / meshes["mapped"],
            "a texture of 1024x1024 / by hand": textures["large"] / textures["large by hand"],
            "40 textures of 300x300 / by hand": textures["many"] / textures["many by hand"]}


def glyphs(driver: Driver) -> dict[str, float]:
    times = load_times(driver, "glyphs")
    return {"4,000 / 400": times["4000"] / times["400"], "40,000 / 4,000": times["40000"] / times["4000"]}


def measure() -> dict[str, dict[str, dict[str, float]]]:
    need(platform.machine() == "x86_64", "an x86-64 machine")
    need_tools("valgrind", "apt-get")
    chosen = [drivers.AMD, drivers.NVIDIA, drivers.ADRENO, drivers.MALI, drivers.PI]
    counts = {each.name: {path: instructions(each, path) for path in names("Paths")} for each in chosen[:2]}
    if os.environ.get("BACKPORTS", "") not in ("", "0"):
        chosen += [drivers.APPLE, drivers.POWERVR]
        counts[drivers.AMD_HEAP.name] = {path: instructions(drivers.AMD_HEAP, path) for path in listed("Paths")}
    return {
        "instructions": counts,
        "recording": {each.name: recording(each) for each in chosen[2:]},
        "writes": {each.name: writes(each) for each in chosen[:2]},
        "streams": {each.name: streams(each) for each in chosen[:2]},
        "loading": {each.name: loading(each) for each in chosen[:5]},
        "glyphs": {each.name: glyphs(each) for each in chosen[:2]},
        "pi_mib": {way: {"MiB": drivers.PI.load(way)[1]} for way in ("mapped", "filled", "written", "atlas", "tiles")},
        "ratios": {each.name: ratios(each) for each in chosen},
    }
