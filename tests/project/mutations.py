"""make test-mutations: breaks a copy of the program in one way after another, and expects a test to
notice each, for the right reason."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from harness import BUILT, ROOT, copy_source


class Mutation(NamedTuple):
    name: str
    test: str
    sign: str  # what the failing test must print
    edits: list[tuple[str, str, str]]  # a file in src/, its text, and what replaces it


MUTATIONS = [
    Mutation("no flush", "simulated.SelfTest", "FAIL  uniform: staged", [
        ("buffer.cpp", "return memory_flush(", "return true || memory_flush(")]),
    Mutation("no invalidate", "simulated.SelfTest", "actual #3e3e3e3e", [
        ("offscreen.cpp", "return memory_invalidate(", "return true || memory_invalidate(")]),
    Mutation("stride not rounded", "simulated.SelfTest", "minUniformBufferOffsetAlignment", [
        ("path_dynamic.cpp", "align_up(sizeof(Object), alignment)", "sizeof(Object)")]),
    Mutation("one uniform region for all frames", "simulated.SelfTest", "was in flight", [
        ("camera.cpp", "{camera->buffers[slot].handle", "{camera->buffers[0].handle"),
        ("camera.cpp", "&ctx->camera.buffers[slot]", "&ctx->camera.buffers[0]")]),
    Mutation("no barrier after the staging copy", "simulated.SelfTest", "no barrier after the copy", [
        ("staging.cpp", "vkCmdPipelineBarrier(batch->", "if (0) vkCmdPipelineBarrier(batch->")]),
    Mutation("no acquire on the graphics queue", "simulated.SelfTest", "has not acquired it", [
        ("staging.cpp", "vkCmdPipelineBarrier(staging->acq",
         "if (0) vkCmdPipelineBarrier(staging->acq")]),
    Mutation("no depth dependency", "program.Pictures", "SYNC-HAZARD-WRITE-AFTER-WRITE", [
        ("target.cpp", "= COUNT_OF(dependencies)", "= 1")]),
    Mutation("present semaphore per frame", "simulated.Presenting", "present semaphore is reused", [
        ("frame.cpp", "rendered[image]", "rendered[frame->slot % 2]"),
        ("swapchain.cpp", "rendered[image]",
         "rendered[(ctx->frame_count - 1) % ctx->frames_in_flight % 2]")]),
    Mutation("std140 padding removed", "project.Layout", "offsetof(Std140, pair) = 16", [
        ("std140.h", "alignas(8) float pair[2];", "float pair[2];")]),
    Mutation("std140 padding removed", "simulated.SelfTest", "FAIL  std140: vec2", [
        ("std140.h", "alignas(8) float pair[2];", "float pair[2];")]),
    Mutation("coherence assumed", "simulated.Memory", "pixels are wrong", [
        ("device_memory.cpp", "return (flags & VK_MEMORY", "return false && (flags & VK_MEMORY")]),
]


def is_noticed(copy: Path, mutation: Mutation) -> bool:
    for name, old, new in mutation.edits:
        text = (copy / "src" / name).read_text()
        assert text.count(old) == 1, f"{name} no longer has exactly one {old}"
        (copy / "src" / name).write_text(text.replace(old, new))
    subprocess.run(["cmake", "--build", "build", "--parallel", str(os.cpu_count())], cwd=copy,
                   check=True, capture_output=True)
    result = subprocess.run(["ctest", "--output-on-failure", "-R", f"^{mutation.test}$"],
                            cwd=copy / "build", capture_output=True, text=True)
    for name, _, _ in mutation.edits:
        shutil.copyfile(ROOT / "src" / name, copy / "src" / name)
    noticed = result.returncode != 0 and mutation.sign in result.stdout
    print(f"{'caught' if noticed else 'MISSED'} by {mutation.test}: {mutation.name}", flush=True)
    if not noticed:
        print(result.stdout[:3000])
    return noticed


def main(mutations: list[Mutation]) -> int:
    copy = copy_source(Path(BUILT["build"], "mutant"))
    subprocess.run(["cmake", "-B", "build"], cwd=copy, check=True, stdout=subprocess.DEVNULL)
    return 0 if all([is_noticed(copy, mutation) for mutation in mutations]) else 1


if __name__ == "__main__":
    sys.exit(main(MUTATIONS))
