// For the special case of data that changes in every frame, within a capacity that is fixed at the
// start. Otherwise use buffer_write, or a mapped buffer for each slot.
#pragma once

#include "context.h"

struct StreamInfo {
    VkDeviceSize capacity; // the most bytes that one frame may write
    Upload upload;
    VkBufferUsageFlags usage; // how the GPU reads them; 0 for vertices and indices, or the target's

    // With UPLOAD_STAGED, a buffer of yours to change, of any size, with TRANSFER_DST usage. It
    // must outlive the stream. If this is null, the stream makes a buffer of `capacity` bytes.
    const Buffer* target;
};

bool stream_create(Context* ctx, Stream* stream, const StreamInfo& info);
void stream_destroy(Context* ctx, Stream* stream);

// Gives a range of the buffer new bytes, for this frame's draws. Call it any number of times after
// frame_begin and before the render pass. If it fails for lack of room, it has written nothing.
//
// With UPLOAD_STAGED the rest of the buffer keeps its contents. With UPLOAD_MAPPED it does not, so
// each frame must write everything that it draws.
bool stream_write(Context* ctx, Stream* stream, const Frame* frame, VkDeviceSize offset,
                  const void* data, VkDeviceSize size);

// The buffer for this frame's draws to bind.
VkBuffer stream_buffer(const Stream* stream, const Frame* frame);

#ifndef VKDATA_NO_OLDER_NAMES
#include "mesh.h"
#endif
