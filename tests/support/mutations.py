"""make test-mutations: breaks a copy of the program in one way after another, and expects a test to
notice each, for the right reason. Arguments name the only mutations to try."""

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
    sign: str  # what the failing test must print; empty for a change that is legal, and must pass
    edits: list[tuple[str, str, str]]  # a file under src/, its text, and what replaces it


NO_BARRIER = "staging.cpp", "vkCmdPipelineBarrier(on_graphics", "if (0) vkCmdPipelineBarrier(on_graphics"
NO_WAIT = "staging.cpp", "return commands_wait(ctx, batch);", "return true;"

MUTATIONS = [
    Mutation("no flush", "simulated.SelfTest", "FAIL  uniform: staged", [
        ("buffer.cpp", "return memory_flush(", "return true || memory_flush(")]),
    Mutation("no invalidate", "simulated.SelfTest", "actual #3e3e3e3e", [
        ("offscreen.cpp", "return buffer_invalidate(", "return true || buffer_invalidate(")]),
    Mutation("stride not rounded", "simulated.SelfTest", "minUniformBufferOffsetAlignment", [
        ("path_dynamic.cpp", "align_up(sizeof(Object), alignment)", "sizeof(Object)")]),
    Mutation("one uniform region for all frames", "simulated.SelfTest", "was in flight", [
        ("camera.cpp", "Type, &camera->buffers[slot]", "Type, &camera->buffers[0]"),
        ("camera.cpp", "buffer = &camera->buffers[slot]", "buffer = &camera->buffers[0]")]),
    Mutation("a staging copy with a wait and no barrier", "simulated.SelfTest", "", [NO_BARRIER]),
    Mutation("a staging copy with a barrier and no wait", "simulated.SelfTest", "", [NO_WAIT]),
    Mutation("a staging copy with neither", "simulated.SelfTest", "neither a barrier nor a wait", [
        NO_BARRIER, NO_WAIT]),
    Mutation("a staging copy with neither, under validation alone", "program.SelfTest", "READ-AFTER-WRITE", [
        NO_BARRIER, NO_WAIT]),
    Mutation("the staging barrier misses bytes", "simulated.SelfTest", "has not acquired it", [
        ("staging.cpp", ".size = range.end - range.start", ".size = range.end - range.start - 4")]),
    Mutation("the staging barrier is for a later stage", "simulated.SelfTest", "neither a barrier", [
        NO_WAIT, ("mesh.cpp", "STAGE_VERTEX_INPUT_BIT", "STAGE_FRAGMENT_SHADER_BIT")]),
    Mutation("the ownership wait orders nothing", "simulated.SelfTest", "not wait for its release", [
        ("staging.cpp", "STAGE_ALL_COMMANDS_BIT", "STAGE_BOTTOM_OF_PIPE_BIT")]),
    Mutation("the acquire wait orders nothing", "simulated.Display", "does not hold back", [
        ("frame.cpp", "STAGE_COLOR_ATTACHMENT_OUTPUT_BIT", "STAGE_BOTTOM_OF_PIPE_BIT")]),
    Mutation("readback with a wait and no barrier", "simulated.SelfTest", "without both", [
        ("offscreen.cpp", "HOST_BIT, 0, 1,", "HOST_BIT, 0, 0,")]),
    Mutation("readback from UNDEFINED", "simulated.SelfTest", "actual #3e3e3e3e", [
        ("offscreen.cpp", "DRAWN, SOURCE)", "VK_IMAGE_LAYOUT_UNDEFINED, SOURCE)")]),
    Mutation("colour not stored", "simulated.SelfTest", "actual #3e3e3e3e", [
        ("target.cpp", "STORE_OP_STORE", "STORE_OP_DONT_CARE")]),
    Mutation("depth not cleared", "simulated.SelfTest", "FAIL  depth: on", [
        ("depth.cpp", ".loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR", ".loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE")]),
    Mutation("kept draws outlive a resize of one axis", "program.Window", "FAIL: test_resizing_with", [
        ("target.cpp", "    target->extent = extent;\n    target->generation++;",
         "target->generation += extent.width != target->extent.width; target->extent = extent;")]),
    Mutation("a turned window's size unswapped", "simulated.Presenting", "FAIL: test_a_turned_window", [
        ("swapchain.cpp", "size = {size.height, size.width};", "size = {size.width, size.height};")]),
    Mutation("the knot twists", "unit.scenes", "the_knot_is_a_tube", [
        ("scene_generated.cpp", "z_axis = {0, 0, 1}", "z_axis = {1, 0, 1}")]),
    Mutation("the knot is inside out", "unit.scenes", "the_knot_is_closed", [
        ("scene_generated.cpp", "crossn(side, tangent, up)", "crossn(tangent, side, up)")]),
    Mutation("globalAlpha is 0", "simulated.Display", "not opaque", [
        ("platform_display.cpp", ".globalAlpha = 1", ".globalAlpha = 0")]),
    Mutation("a display transform assumed", "simulated.Display", "lacks that transform", [
        ("platform_display.cpp", "lowest_bit(display.supportedTransforms)", "1")]),
    Mutation("the self-test compares one frame", "simulated.SelfTest", "FAIL: test_one_wrong_byte", [
        ("tool/self_test.cpp", "k < frames && !verdict", "k < 1 && !verdict")]),
    Mutation("the timestamp period divides", "simulated.Clocks", "FAIL: test_ticks_become", [
        ("tool/bench_frames.cpp", "* nanoseconds_a_tick", "/ nanoseconds_a_tick")]),
    Mutation("no fsync before the rename", "program.Output", "FAIL: test_the_picture_is_on", [
        ("output.cpp", "return fsync(file) == 0;", "return true;")]),
    Mutation("an error swallowed", "simulated.HeadlessFaults", "the error was swallowed", [
        ("commands.cpp", "VK_TRY(vkResetCommandPool(", "(void)(vkResetCommandPool(")]),
    Mutation("a failed create call trusted", "simulated.HeadlessFaults", "3e3e3e3e3e3e3e3e", [
        ("log.h", "*(handle) = VK_NULL_HANDLE;", "")]),
    Mutation("an allocation in a window's frame", "simulated.Counts", "allocations grow", [
        ("platform_glfw.cpp", "    if (wait && glfw", "glfw.keys_in += !log_calloc(1, 1); if (wait && glfw")]),
    Mutation("a copy command for each write", "unit.staging", "expected regions", [
        ("staging.cpp", "if (target->handle != staging->target ||", "if (true ||")]),
    Mutation("no acquire on the graphics queue", "simulated.SelfTest", "has not acquired it", [
        ("staging.cpp", "vkCmdPipelineBarrier(staging->acq",
         "if (0) vkCmdPipelineBarrier(staging->acq")]),
    Mutation("no depth dependency", "program.Pictures", "SYNC-HAZARD-WRITE-AFTER-WRITE", [
        ("target.cpp", "= COUNT_OF(dependencies)", "= 1")]),
    Mutation("present semaphore per frame", "simulated.Presenting", "present semaphore is reused", [
        ("frame.cpp", "rendered[frame->image]", "rendered[frame->slot % 2]"),
        ("frame.cpp", "rendered[image]",
         "rendered[(ctx->frame_count - 1) % ctx->frames_in_flight % 2]")]),
    Mutation("std140 padding removed", "project.Layout", "offsetof(Std140, pair) = 16", [
        ("std140.h", "alignas(8) float pair[2];", "float pair[2];")]),
    Mutation("std140 padding removed", "simulated.SelfTest", "FAIL  std140: vec2", [
        ("std140.h", "alignas(8) float pair[2];", "float pair[2];")]),
    Mutation("std430 taken for C", "simulated.SelfTest", "FAIL  std430: array of vec3", [
        ("std140.h", "alignas(16) float triples[2][4];", "float triples[2][3]; float gap[3] = {};")]),
    *[Mutation(f"no flush on the {name} path", "simulated.SelfTest", f"FAIL  {name}: staged", [
        (f"path_{name.replace('-', '_')}.cpp", "return buffer_flush(", "return true || buffer_flush(")])
      for name in ("address", "push-descriptor")],
    Mutation("no flush on the indirect path", "simulated.SelfTest", "stale indirect commands", [
        ("path_indirect.cpp", "return buffer_flush(", "return true || buffer_flush(")]),
    Mutation("one region for all frames, by address", "simulated.SelfTest", "was in flight", [
        ("path_address.cpp", "buffer = &route->buffers[slot]", "buffer = &route->buffers[0]"),
        ("path_address.cpp", "address_of(ctx, &route->buffers[slot])", "address_of(ctx, route->buffers)")]),
    Mutation("one region for all frames, by a pushed descriptor", "simulated.SelfTest", "was in flight", [
        ("path_push_descriptor.cpp", "buffer = &route->buffers[slot]", "buffer = &route->buffers[0]"),
        ("path_push_descriptor.cpp", "{route->buffers[slot].handle", "{route->buffers[0].handle")]),
    Mutation("addressable memory shared", "unit.memory", "request.addressable", [
        ("memory_blocks.cpp", "block->addressable == request", "block->addressable >= request")]),
    Mutation("addresses asked for needlessly", "simulated.SelfTest", "and only there", [
        ("buffer.cpp", "= buffer->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT", "= true")]),
    Mutation("the CPU and the GPU write to one block", "unit.memory", "request.gpu_writes", [
        ("memory_blocks.cpp", "block->gpu_writes == request", "block->gpu_writes >= request")]),
    Mutation("every winner hard-coded", "simulated.Verdicts", "FAIL: test_when_binding", [
        ("tool/bench_report.cpp", "json_bool(standing->leads[TIME_CPU])", "json_bool(true)")]),
    Mutation("the upload winner inverted", "simulated.Verdicts", "FAIL: test_when_binding", [
        ("tool/bench_report.cpp", "staged ? UPLOAD_STAGED : UPLOAD_MAPPED", "staged ? UPLOAD_MAPPED : UPLOAD_STAGED")]),
    Mutation("the CPU time is 0", "simulated.Verdicts", "FAIL: test_when_binding", [
        ("tool/bench_frames.cpp", "1e3 * (recorded - start)", "0")]),
    Mutation("no spare bytes to align an address", "simulated.Features", "past the end of its buffer", [
        ("path_address.cpp", "sizeof(Object) + ALIGNMENT", "sizeof(Object)")]),
    Mutation("the shader promises too much alignment", "project.Layout", "ALIGNMENT % 64", [
        ("../shaders/address.vert", "buffer_reference_align = 16", "buffer_reference_align = 64")]),
    Mutation("a plane's index for its stack index", "simulated.Display", "place in the stack", [
        ("platform_display.cpp", "planes[i].currentStackIndex", "i")]),
    Mutation("kept command buffers leak at each resize", "simulated.Presenting", "FAIL: test_rebuilding_leaves", [
        ("draw.cpp", "vkDestroyCommandPool(", "if (0) vkDestroyCommandPool(")]),
    Mutation("each Ctrl-C restarts the deadline", "simulated.Blocked", "test_more_signals_do_not", [
        ("os.cpp", "    if (!interrupted)\n", "")]),
    Mutation("no advice about a missing driver", "program.LinuxMachine", "FAIL: test_nothing_installed", [
        ("tool/advice.cpp", '"the driver is missing or broken: " GET_DRIVER', '"use the installed drivers"')]),
    Mutation("OpenGL's depth range", "program.SelfTest", "FAIL  depth: from 0", [
        ("maths.h", "#define CGLM_FORCE_DEPTH_ZERO_TO_ONE", "")]),
    Mutation("a gap is taken although it is too small", "unit.memory", "expected last_byte", [
        ("memory_blocks.cpp", "+ needs.size <= gap_end", "+ needs.size / 2 <= gap_end")]),
    Mutation("blocks are not cut to whole resources", "unit.memory", "expected ratio", [
        ("memory_blocks.cpp", "wanted / stride * stride", "wanted + 0 * stride")]),
    Mutation("one mapped buffer for all frames", "simulated.SelfTest", "was in flight", [
        ("mesh.cpp", "own = &geometry->changing[slot];", "own = &geometry->changing[0 * slot];")]),
    Mutation("no flush of vertices that change", "simulated.SelfTest", "FAIL  mapped: new vertices", [
        ("mesh.cpp", "return !own->mapped ||", "return true ||")]),
    Mutation("no barrier before a write's copy", "users.Writes", "WRITE-AFTER-READ", [
        ("writes.cpp", "commands_barrier(commands, users,", "if (0) commands_barrier(commands, users,")]),
    Mutation("no barrier after a write's copy", "simulated.SelfTest", "neither a barrier nor a wait", [
        ("writes.cpp", "commands_barrier(commands, COPY_SCOPE,", "if (0) commands_barrier(commands, COPY_SCOPE,")]),
    Mutation("a write goes to the wrong range", "simulated.SelfTest", "FAIL  staged: a partial update", [
        ("writes.cpp", "{source.offset, span->start, size}", "{source.offset, span->start - call->start, size}")]),
    Mutation("a mixed usage gets a mesh's barriers", "users.Random", "FAIL", [
        ("writes.cpp", "buffer_scope(usage, stages", "buffer_scope(usage & 0x80 ? 0x80u : usage, stages")]),
    Mutation("staging overtakes the writes that wait", "users.Writes", "of_any_two_writes", [
        ("staging.cpp", "TRY(writes_submit(ctx));", "")]),
    Mutation("a write overtakes staging", "users.Writes", "of_any_two_writes", [
        ("writes.cpp", "TRY(staging_complete(", "TRY(true || staging_complete(")]),
    Mutation("staged copies overlap", "users.Writes", "of_any_two_writes", [
        ("staging.cpp", "overlaps |= each", "overlaps |= false && each")]),
    Mutation("a drain leaves writes waiting", "users.Writes", "after_a_drain", [
        ("device.cpp", " && writes_submit(ctx)", "")]),
    Mutation("the pool ignores descriptorCount", "users.Random", "FAIL", [
        ("descriptors.cpp", "= info.bindings[i].descriptorCount * info.set_count", "= info.set_count")]),
    Mutation("a mesh may change its index size", "users.Slips", "FAIL", [
        ("mesh.cpp", "data->index_size == index_size", "index_size")]),
    Mutation("a buffer is retired with the wrong frame", "users.Random", "destroyed while a submit", [
        ("retire.cpp", "(ctx->frame_count + count - 1) % count", "ctx->frame_count % count")]),
    Mutation("retired buffers go before the fence", "users.Random", "destroyed while a submit", [
        ("frame.cpp", "    // After this wait", "buffer_destroy_retired(ctx, frame); // After this wait")]),
    Mutation("an idle GPU lets the newest object go first", "users.Retiring", "case='memory'", [
        ("retire.cpp", "    const size_t header =", "if (!finished) return destroy(ctx, object), memset(object, 0, size); const size_t header =")]),
    Mutation("a drain keeps what is retired", "users.Random", "device_drain keeps", [
        ("device.cpp", "retire_destroy_all(ctx);", "")]),
    Mutation("a drain takes what the open frame has retired", "users.Retiring", "case='drain'", [
        ("retire.cpp", "(!frame && each->frame && !each->frame->begun)", "!frame")]),
    Mutation("no flush of the writes", "simulated.SelfTest", "did not flush", [
        ("writes.cpp", "return staging_pool_flush(", "return true || staging_pool_flush(")]),
    Mutation("no barrier before the writes", "users.Writes", "the_masks_follow", [
        ("writes.cpp", "barrier(commands, users, COPY_SCOPE", "barrier(commands, COPY_SCOPE, COPY_SCOPE")]),
    Mutation("the writes forget indices", "users.Random", "neither a barrier nor a wait", [
        ("writes.cpp", "VK_ACCESS_INDEX_READ_BIT", "0")]),
    Mutation("the earlier write wins", "users.Writes", "the_later_of_two", [
        ("write_list.cpp", "merge(spare, middle, middle, end, out)", "merge(middle, end, spare, middle, out)")]),
    Mutation("staging memory is reused before the fence", "simulated.SelfTest", "was in flight", [
        ("writes.cpp", "slot->staged = writes->staged;", "staging_pool_give_back(ctx, &writes->staged);")]),
    Mutation("staged bytes are packed", "users.Writes", "both_offsets", [
        ("writes.cpp", "{size, 4, target_offset % 4}", "{size, 1, target_offset * 0}")]),
    Mutation("small writes reserve no padding", "users.Writes", "small_writes_fit", [
        ("writes.cpp", "+ 6 * (", "+ 0 * (")]),
    Mutation("the copies wait for the screen", "users.Writes", "the_copies_are_a_batch", [
        ("frame.cpp", "{.sType = info.sType,", "{.sType = info.sType, .waitSemaphoreCount = info.waitSemaphoreCount, "
         ".pWaitSemaphores = info.pWaitSemaphores, .pWaitDstStageMask = &stage,"),
        ("frame.cpp", "    const VkQueue queue =", "const_cast<VkSubmitInfo&>(batches[1]).waitSemaphoreCount = 0; const VkQueue queue =")]),
    Mutation("no flush of a filled buffer", "simulated.SelfTest", "FAIL  buffer_create_filled", [
        ("writes.cpp", "made.mapped ? buffer_flush(ctx, &made)", "made.mapped ? true")]),
    Mutation("a filled buffer goes into the PCIe BAR", "users.Writes", "test_the_memory_types_decide", [
        ("device_memory.cpp", "mapped.needs.memoryTypeBits &= ~(1u << i);", "(void)0;")]),
    Mutation("a failed create keeps its handle", "users.Writes", "a_create_that_fails", [
        ("buffer.cpp", "        buffer_destroy(ctx, &made);\n        return false;", "return false;")]),
    Mutation("the list never drops what is cancelled", "users.Writes", "the_list_stays_short", [
        ("write_list.cpp", "if (list->calls[i].is_needed)", "if (true)")]),
    Mutation("staging memory is never given back", "users.Writes", "a_steady_load", [
        ("writes.cpp", "ctx, WRITE_IDLE_FRAMES,", "ctx, ~0u,")]),
    Mutation("a destroyed buffer keeps its writes", "users.Writes", "a_target_may_go_while", [
        ("buffer.cpp", "write_list_cancel(", "if (0) write_list_cancel(")]),
    Mutation("a retired buffer goes before its writes", "users.Writes", "a_target_may_go_while", [
        ("writes.cpp", "retire_with_frame(ctx, frame);", "(void)0;")]),
    Mutation("a destroyed buffer keeps its staged copies", "users.Writes", "a_target_may_go_before", [
        ("buffer.cpp", "(void)staging_complete(ctx, buffer->handle);", "(void)0;")]),
    Mutation("every texture comes from UNDEFINED", "simulated.SelfTest", "FAIL  image_write", [
        ("image_copies.cpp", "from == SAMPLED && call->kind != WRITE_COPY", "from == SAMPLED")]),
    Mutation("a new texture is not cleared", "simulated.SelfTest", "FAIL  image_write", [
        ("image_copies.cpp", "vkCmdClearColorImage(", "if (0) vkCmdClearColorImage(")]),
    Mutation("rectangles overlap with no barrier", "users.Random", "HAZARD", [
        ("image_copies.cpp", "if (needs_barrier)", "if (false)")]),
    Mutation("a copy's offset is not aligned to its texels", "users.Random", "bufferOffset", [
        ("texture.cpp", "AT_LEAST(target->texel_size, 4)", "4")]),
    Mutation("every layer is layer 0 to the list", "users.Writes", "the_stages_narrow", [
        ("texture.cpp", "(uint64_t)call.layer * image->levels + call.level", "call.level")]),
    Mutation("the pitch is ignored", "users.Random", "FAIL", [
        ("texture.cpp", "in + row * pitch", "in + row * row_size")]),
    Mutation("a block of the table is turned", "users.Formats", "FAIL", [("formats.h", "{16, 12, 10}", "{16, 10, 12}")]),
    Mutation("a window with no _SRGB format is drawn into directly", "users.Passes", "FAIL", [
        ("swapchain.cpp", "srgb_is_automatic(info->imageFormat) != target->is_srgb", "false")]),
    Mutation("the stencil is not cleared", "users.Passes", "FAIL", [
        ("depth.cpp", ".stencilLoadOp = VK_ATTACHMENT_LOAD_OP_CLEAR", ".stencilLoadOp = VK_ATTACHMENT_LOAD_OP_LOAD")]),
    Mutation("stage_next misses the fragment stage", "users.Random", "expected stage.pNext", [
        ("pipeline.cpp", "{.pNext = info.stage_next, .pSpecializationInfo = info.constants}};", "{.pSpecializationInfo = info.constants}};")]),
    Mutation("a mapped filled buffer has no address", "users.Random", "must be addressable", [
        ("buffer.cpp", "request.gpu_writes = usage &", "request.addressable = false, request.gpu_writes = usage &")]),
    Mutation("only the last image's stages count", "users.Random", "barriers[3].to", [
        ("image_copies.cpp", "later_stages |= later.stages", "later_stages = later.stages")]),
    Mutation("only the last buffer's mapping counts", "users.Random", "barriers[0].from", [
        ("writes.cpp", "stages |= list->calls", "stages = list->calls")]),
    Mutation("a retired handle goes before its writes", "users.Writes", "a_retired_handle", [
        ("retire.cpp", "retired->kind == RETIRE_AFTER_WRITES", "false")]),
    Mutation("padding at a chunk's end counts as room", "users.Writes", "sizes_at_each_edge", [
        ("staging_pool.cpp", "next_offset(chunk, request) + request.size >", "chunk->used + request.size >")]),
    Mutation("strides inside an array of matrices go unchecked", "users.Blocks", "column_majors[]", [
        ("../shaders/blocks.cmake", "    check_inside(\"${own}\" ${part_${array}}",
         "if(kind_${part_${array}} STREQUAL Matrix)\nset(code \"${code}\" PARENT_SCOPE)\nreturn()\nendif()\ncheck_inside(\"${own}\" ${part_${array}}")]),
    Mutation("a second context's functions stay", "users.Slips", "a second context", [
        ("contexts.cpp", "if (youngest != oldest)", "if (false)")]),
    Mutation("a swapchain is shared with the transfer family", "users.Random", "not shared with", [
        ("swapchain.cpp", "ctx->device.present.family};", "ctx->device.transfer.family};")]),
    Mutation("the wave's time is narrowed first", "program.Pictures", "FAIL: test_motion_is_exact", [
        ("scene_generated.cpp", "fmod(time, PERIOD)", "fmod((double)(float)time, PERIOD)")]),
    Mutation("features are sought only first in a chain", "users.Random", "pEnabledFeatures", [
        ("gpu_features.cpp", "next; item; item = item->pNext)\n        if (item->sType ==", "next; item; item = nullptr)\n        if (item->sType ==")]),
    Mutation("too many indirect draws in one call", "simulated.Features", "maxDrawIndirectCount", [
        ("path_indirect.cpp", "AT_MOST(mesh.object_count - done, most)", "mesh.object_count + 0 * most")]),
    Mutation("a crowded rectangle is taken to overlap nothing", "users.Steady", "a_crowd_of_strokes", [
        ("write_list.cpp", "call->starts_round = true;", "")]),
    Mutation("empty blocks are not kept", "users.Steady", "new_meshes_in_each_frame", [
        ("device_memory.cpp", "if (ctx->frame_count == 0 ||", "if (true ||")]),
    Mutation("what is kept does not give way", "users.Steady", "what_is_kept_gives_way", [
        ("device_memory.cpp", "1u << heap_of(ctx, type), 0, 0)", "0, 0, 0)")]),
    Mutation("a lack of staging memory fails the write", "users.Steady", "the_writes_go_early", [
        ("writes.cpp", "TRY(writes->ran_out);", "TRY(false);")]),
    Mutation("coherence assumed", "simulated.Memory", "did not flush", [
        ("memory_blocks.cpp", "return (flags & VK_MEMORY", "return false && (flags & VK_MEMORY")]),
]

# make test-latest plants these, and looks for the sign in what the simulator says.
HEAP_MUTATIONS = [
    Mutation(name, "latest.SimulatedHeap", sign, [("path_heap.cpp", old, new) for old, new in edits])
    for name, sign, *edits in (
        ("no flush of the objects", "did not flush", ("return buffer_flush(ctx, buffer);", "return ctx;")),
        ("no flush of the heap", "did not flush", ("return buffer_flush(ctx, &heap->buffer);", "return true;")),
        ("one region for all frames", "was in flight", ("buffer = &route->buffers[slot]", "buffer = &route->buffers[0]"),
         ("address_of(ctx, &route->buffers[slot])", "address_of(ctx, route->buffers)")),
        ("a misaligned heap", "misaligned", ("align_up(start, limits.resourceHeapAlignment)", "start + 256")),
        ("a reserved range aligned for buffers", "reserved range", ("limits.imageDescriptorAlignment", "limits.bufferDescriptorAlignment")),
        ("no reserved range", "reserved range is too small", (" + limits.minResourceHeapReservedRange", "")),
    )] + [
    Mutation("the heap goes before its command buffers", "latest.SimulatedHeap", "still holds its reserved", [
        ("renderer.cpp", "unload(Context* ctx)\n{", "unload(Context* ctx)\n{ route_destroy(ctx, &ctx->demo->route);")])]


def mutated(mutation: Mutation) -> dict[str, str]:
    """The new text of each file that changes."""
    files: dict[str, str] = {}
    for name, old, new in mutation.edits:
        name = next(each for each in (name, f"demo/{name}", f"tool/{name}") if (ROOT / "src" / each).exists())
        text = files.get(name) or (ROOT / "src" / name).read_text()
        assert text.count(old) == 1, f"{name} no longer has exactly one {old}"
        files[name] = text.replace(old, new)
    return files


def is_noticed(copy: Path, mutation: Mutation) -> bool:
    for name, text in mutated(mutation).items():
        (copy / "src" / name).write_text(text)
    subprocess.run(["cmake", "--build", "build", "--parallel", str(os.cpu_count())], cwd=copy,
                   check=True, capture_output=True)
    result = subprocess.run(["ctest", "--output-on-failure", "-R", f"^{mutation.test}$"],
                            cwd=copy / "build", capture_output=True, text=True)
    for name in mutated(mutation):
        shutil.copyfile(ROOT / "src" / name, copy / "src" / name)
    noticed = (result.returncode != 0) == bool(mutation.sign) and mutation.sign in result.stdout
    verdicts = ("MISSED", "caught") if mutation.sign else ("REFUSED", "allowed")
    print(f"{verdicts[noticed]} by {mutation.test}: {mutation.name}", flush=True)
    if not noticed:
        print(result.stdout[:3000])
    return noticed


def main(mutations: list[Mutation]) -> int:
    copy = copy_source(Path(BUILT["build"], "mutant"))
    subprocess.run(["cmake", "-B", "build"], cwd=copy, check=True, stdout=subprocess.DEVNULL)
    return 0 if all([is_noticed(copy, mutation) for mutation in mutations]) else 1


if __name__ == "__main__":
    sys.exit(main([each for each in MUTATIONS if not sys.argv[1:] or each.name in sys.argv]))
