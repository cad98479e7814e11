// Data that changes while frames are in flight, such as vertices that the CPU computes for each
// frame. We call such a buffer a stream.
//
// The rule: the GPU may still be reading the old bytes for an earlier frame, so nothing may
// overwrite them yet. There are two ways to keep to it, and neither makes the CPU wait.
//
// Mapped: each frame in flight has its own host-visible region, and the draws read that region. The
// CPU writes a region only after the wait for that frame's fence, and then flushes it.
//
// Staged: the draws read one device-local buffer. The CPU writes the frame's own region in the same
// way, and the frame's command buffer copies from there. One barrier makes the copy wait for
// earlier draws and copies, and a second barrier makes this frame's draws wait for the copy.

#include "stream.h"
#include "buffer.h"
#include "device_memory.h"
#include "log.h"

#include <string.h>

constexpr VkBufferUsageFlags MESH_USAGE =
    VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT;

bool stream_create(Context* ctx, Stream* stream, const StreamInfo& info)
{
    const bool staged = info.upload == UPLOAD_STAGED;
    if (ctx->frames_in_flight == 0 || info.capacity == 0)
        return log_error("a stream needs a capacity, and a context with frames in flight");
    if (info.target && !(staged && info.target->handle))
        return log_error("a stream's target needs UPLOAD_STAGED, and must have been created");
    VkBufferUsageFlags usage = info.usage ? info.usage : MESH_USAGE;
    if (info.target)
        usage |= info.target->usage & ~VkBufferUsageFlags(VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    *stream = {.owns_target = staged && !info.target, .capacity = info.capacity, .usage = usage};

    if (info.target)
        stream->target = *info.target;
    else if (staged)
        TRY(buffer_create(ctx, &stream->target, info.capacity,
                          usage | VK_BUFFER_USAGE_TRANSFER_DST_BIT, BUFFER_GPU_ONLY));

    for (uint32_t slot = 0; slot < ctx->frames_in_flight; slot++) {
        Buffer* region = &stream->regions[slot];
        if (staged)
            TRY(buffer_create(ctx, region, info.capacity, VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                              BUFFER_STAGING));
        else
            TRY(buffer_create(ctx, region, info.capacity, usage, BUFFER_CPU_TO_GPU));
    }
    return true;
}

void stream_destroy(Context* ctx, Stream* stream)
{
    for (Buffer& region : stream->regions)
        buffer_destroy(ctx, &region);
    if (stream->owns_target)
        buffer_destroy(ctx, &stream->target);
    *stream = {};
}

static const Buffer* region_of(const Stream* stream, const Frame* frame)
{
    return &stream->regions[frame->slot];
}

VkBuffer stream_buffer(const Stream* stream, const Frame* frame)
{
    return stream->target.handle ? stream->target.handle : region_of(stream, frame)->handle;
}

// The copy runs on the graphics queue, in the frame's own submit. On one queue, barriers are all
// that it needs: there is no semaphore, no extra submit and no ownership transfer.
static void record_copy(const Stream* stream, const Frame* frame, const VkBufferCopy& copy)
{
    // Vertices and indices are read in one known stage. Other data may be read in any stage.
    const bool mesh = (stream->usage & ~MESH_USAGE) == 0;
    const VkPipelineStageFlags readers =
        mesh ? VK_PIPELINE_STAGE_VERTEX_INPUT_BIT : VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkPipelineStageFlags copies = VK_PIPELINE_STAGE_TRANSFER_BIT;
    const VkCommandBuffer commands = frame->commands.buffer;

    // Earlier draws only have to finish. What earlier copies wrote must also reach memory first.
    const VkBufferMemoryBarrier before = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .buffer = stream->target.handle,
        .offset = copy.dstOffset,
        .size = copy.size,
    };
    VkBufferMemoryBarrier after = before;
    after.dstAccessMask = mesh ? VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT | VK_ACCESS_INDEX_READ_BIT
                               : VK_ACCESS_MEMORY_READ_BIT;

    vkCmdPipelineBarrier(commands, readers | copies, copies, 0, 0, nullptr, 1, &before, 0, nullptr);
    vkCmdCopyBuffer(commands, region_of(stream, frame)->handle, stream->target.handle, 1, &copy);
    vkCmdPipelineBarrier(commands, copies, readers, 0, 0, nullptr, 1, &after, 0, nullptr);
}

static bool check_room(const char* where, VkDeviceSize offset, VkDeviceSize size, VkDeviceSize room)
{
    return (offset <= room && size <= room - offset) ||
           log_error("stream_write: %llu bytes at offset %llu do not fit in %s of %llu bytes",
                     (unsigned long long)size, (unsigned long long)offset, where,
                     (unsigned long long)room);
}

bool stream_write(Context* ctx, Stream* stream, const Frame* frame, VkDeviceSize offset,
                  const void* data, VkDeviceSize size)
{
    const bool staged = stream->target.handle;
    if (!frame || !frame->begun || (staged && !frame->recording) ||
        !region_of(stream, frame)->mapped)
        return log_error(
            "call stream_write after stream_create, between frame_begin and frame_end");
    if (staged && frame->pass_begun)
        return log_error("call stream_write before the render pass, which allows no copy");
    if (stream->frame_count != ctx->frame_count) { // a new frame starts with an empty region
        stream->frame_count = ctx->frame_count;
        stream->used = 0;
    }

    // Staged ranges lie one after another in the region. A mapped range lies where it is read.
    const VkDeviceSize start = staged ? stream->used : offset;
    TRY(!staged || check_room("a buffer", offset, size, stream->target.size));
    TRY(check_room("the frame's capacity", start, size, stream->capacity));
    if (size == 0) // Vulkan allows no empty copy
        return true;

    const Buffer* region = region_of(stream, frame);
    memcpy(region->mapped + start, data, (size_t)size);
    TRY(memory_flush(ctx, &region->allocation, start, size));
    stream->used += size;
    if (staged)
        record_copy(stream, frame, {.srcOffset = start, .dstOffset = offset, .size = size});
    return true;
}
