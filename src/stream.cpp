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
// way, and the frame's command buffer copies from there, between the two barriers that
// buffer_record_copy shows. A stream allocates nothing as it runs.

#include "stream.h"
#include "buffer.h"
#include "device_memory.h"
#include "log.h"

#include <string.h>

bool stream_create(Context* ctx, Stream* stream, const StreamInfo& info)
{
    const bool staged = info.upload == UPLOAD_STAGED;
    const VkFlags copied = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    if (ctx->frames_in_flight == 0 || info.capacity == 0)
        return log_error("a stream needs a capacity, and a context with frames in flight");
    if (info.target && !(staged && info.target->handle))
        return log_error("a stream's target needs UPLOAD_STAGED, and must have been created");
    if (info.target && info.target->usage && !(info.target->usage & copied))
        return log_error("a stream's target needs TRANSFER_DST usage");
    const VkFlags mesh = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT;
    const VkBufferUsageFlags usage = info.usage ? info.usage : mesh;
    *stream = {.owns_target = staged && !info.target, .capacity = info.capacity, .usage = usage};

    if (info.target) {
        stream->target = *info.target;
        stream->target.usage |= info.usage; // the target's usage decides the barriers
    } else if (staged) {
        TRY(buffer_create(ctx, &stream->target, info.capacity, usage | copied, BUFFER_GPU_ONLY));
    }

    bool ok = true;
    for (uint32_t slot = 0; ok && slot < ctx->frames_in_flight; slot++) {
        Buffer* region = &stream->regions[slot];
        ok = staged ? buffer_create(ctx, region, info.capacity, VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                                    BUFFER_STAGING)
                    : buffer_create(ctx, region, info.capacity, usage, BUFFER_CPU_TO_GPU);
    }
    if (!ok)
        stream_destroy(ctx, stream);
    return ok;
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
        buffer_record_copy(frame->commands.buffer, region, &stream->target,
                           {.srcOffset = start, .dstOffset = offset, .size = size});
    return true;
}
