// Per-frame data in a uniform buffer: the camera, in set 0.
//
// The GPU may still be reading the last frame's camera while the CPU writes the next, and
// validation does not see that mistake. So each frame in flight has a slot of its own: a buffer,
// and a descriptor set that points at that buffer.

#include "camera.h"
#include "buffer.h"
#include "descriptors.h"
#include "log.h"

#include <string.h>

bool camera_create(Context* ctx)
{
    CameraUniforms* camera = &ctx->camera;
    const VkDescriptorSetLayoutBinding binding = {
        .binding = 0,
        .descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
        .descriptorCount = 1,
        .stageFlags = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT,
    };
    TRY(descriptors_create_sets(ctx, &camera->descriptors, {&binding, 1, ctx->frames_in_flight}));

    for (uint32_t slot = 0; slot < ctx->frames_in_flight; slot++) {
        TRY(buffer_create(ctx, &camera->buffers[slot], sizeof(Camera),
                          VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | camera->extra_usage,
                          BUFFER_CPU_TO_GPU));
        TRY(descriptors_write(ctx, {camera->descriptors.sets[slot], binding.binding,
                                    binding.descriptorType, &camera->buffers[slot]}));
    }
    return true;
}

void camera_destroy(Context* ctx)
{
    descriptors_destroy(ctx, &ctx->camera.descriptors);
    for (Buffer& buffer : ctx->camera.buffers)
        buffer_destroy(ctx, &buffer);
    ctx->camera = {};
}

bool camera_write(Context* ctx, uint32_t slot, const Camera* camera)
{
    if (slot >= ctx->frames_in_flight || !ctx->camera.buffers[slot].mapped)
        return log_error("the camera has no slot %u", slot);
    const Buffer* buffer = &ctx->camera.buffers[slot];
    memcpy(buffer->mapped, camera, sizeof(Camera));
    return buffer_flush(ctx, buffer);
}

void camera_bind(Context* ctx, VkCommandBuffer commands, VkPipelineLayout layout, uint32_t slot)
{
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, 0, 1,
                            &ctx->camera.descriptors.sets[slot], 0, nullptr);
}
