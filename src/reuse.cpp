// Recording a frame's draws once, and submitting them again in later frames.
//
// A draw names buffers, not the values in them, so a recording stays right while those values
// change. It also names one framebuffer, so it lasts only until the window's size changes.
//
// Each slot keeps a primary command buffer for each image. One secondary command buffer could serve
// every image, but some drivers record a secondary all over again each time that it is executed.

#include "log.h"
#include "renderer.h"

#include <stdlib.h>

static bool forget_stale_recordings(Context* ctx, Frame* frame)
{
    if (frame->kept && frame->kept_generation == ctx->target.generation)
        return true;
    if (frame->kept)
        vkFreeCommandBuffers(ctx->device.handle, frame->kept_pool, frame->kept_count, frame->kept);
    free(frame->kept);
    frame->kept_generation = ctx->target.generation;
    frame->kept_count = ctx->target.image_count;
    frame->kept = NEW_ARRAY(VkCommandBuffer, frame->kept_count);
    return frame->kept;
}

bool reuse_find_or_begin(Context* ctx, Frame* frame, uint32_t image, VkCommandBuffer* commands,
                         bool* recorded)
{
    TRY(forget_stale_recordings(ctx, frame));
    *commands = frame->kept[image];
    *recorded = *commands;
    if (*recorded)
        return true;

    // The recordings have a pool of their own, because the frame resets its other pool.
    const VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .queueFamilyIndex = ctx->device.graphics.family,
    };
    if (!frame->kept_pool)
        VK_CREATE(vkCreateCommandPool, ctx->device.handle, &pool, nullptr, &frame->kept_pool);
    const VkCommandBufferAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = frame->kept_pool,
        .level = VK_COMMAND_BUFFER_LEVEL_PRIMARY,
        .commandBufferCount = 1,
    };
    VK_TRY(vkAllocateCommandBuffers(ctx->device.handle, &info, commands));
    frame->kept[image] = *commands;
    const VkCommandBufferBeginInfo many_times = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    return VK_OK(vkBeginCommandBuffer(*commands, &many_times));
}

void reuse_destroy(Context* ctx, Frame* frame)
{
    if (frame->kept_pool)
        vkDestroyCommandPool(ctx->device.handle, frame->kept_pool, nullptr);
    free(frame->kept);
}
