// To be fair, this is the kind reading of a tutorial. Objects share one buffer, mapped once a
// frame; sets are written once; a mesh's vertices and indices go up together.

#include "tutorial.h"
#include "animate.h"
#include "descriptors.h"
#include "device_memory.h"
#include "log.h"
#include "maths.h"
#include "mesh.h"
#include "pipeline.h"

#include <string.h>

constexpr VkFlags MAPPABLE =
    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;

static const uint32_t SHADER[] = {
#include "uniform.vert.inc"
};

static OwnBuffer uniforms;

static bool own_buffer_create(Context* ctx, OwnBuffer* buffer, VkDeviceSize size, VkFlags usage,
                              VkFlags properties)
{
    const VkDevice device = ctx->device.handle;
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size, usage};
    VK_TRY(vkCreateBuffer(device, &info, nullptr, &buffer->handle));
    MemoryRequest request = {.required = properties};
    vkGetBufferMemoryRequirements(device, buffer->handle, &request.needs);
    const VkMemoryAllocateInfo memory = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr,
                                         request.needs.size,
                                         memory_choose_type(&ctx->gpu.memory, request)};
    if (memory.memoryTypeIndex == NO_MEMORY_TYPE)
        return log_error("the baseline found no memory type");
    VK_TRY(vkAllocateMemory(device, &memory, nullptr, &buffer->memory));
    return VK_OK(vkBindBufferMemory(device, buffer->handle, buffer->memory, 0));
}

void own_buffer_destroy(Context* ctx, OwnBuffer* buffer)
{
    vkDestroyBuffer(ctx->device.handle, buffer->handle, nullptr);
    vkFreeMemory(ctx->device.handle, buffer->memory, nullptr);
    *buffer = {};
}

void tutorial_animate(Scene* scene, double time, float aspect)
{
    animate_camera(scene, aspect);
    for (uint32_t i = 0; i < scene->object_count; i++) {
        const float degrees = (float)time * (float)scene->turns_per_hour[i] / DEGREES_A_SECOND;
        mat4 model = GLM_MAT4_IDENTITY_INIT;
        glm_translate(model, scene->placements[i].position);
        glm_rotate(model, glm_rad(degrees), scene->placements[i].axis);
        memcpy(scene->objects[i].model, model, sizeof(model));
    }
}

static bool create(Context* ctx, Route* route)
{
    const VkDeviceSize stride =
        align_up(sizeof(Object), ctx->gpu.properties.limits.minUniformBufferOffsetAlignment);
    route->stride = (uint32_t)stride;
    TRY(own_buffer_create(ctx, &uniforms, stride * route->object_count,
                          VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, MAPPABLE));
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1,
                                                  VK_SHADER_STAGE_VERTEX_BIT};
    TRY(descriptors_create_sets(ctx, &route->descriptors, {&binding, 1, route->object_count}));
    for (uint32_t i = 0; i < route->object_count; i++) {
        const VkDescriptorBufferInfo object = {uniforms.handle, i * stride, sizeof(Object)};
        const VkWriteDescriptorSet update = {
            .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
            .dstSet = route->descriptors.sets[i],
            .descriptorCount = 1,
            .descriptorType = binding.descriptorType,
            .pBufferInfo = &object,
        };
        vkUpdateDescriptorSets(ctx->device.handle, 1, &update, 0, nullptr);
    }
    const VkDescriptorSetLayout sets[] = {ctx->demo->camera.descriptors.layout,
                                          route->descriptors.layout};
    const VkPipelineLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                               nullptr, 0, COUNT_OF(sets), sets};
    VK_TRY(vkCreatePipelineLayout(ctx->device.handle, &layout, nullptr, &route->layout));
    return pipeline_build(ctx, &route->pipeline, route->layout,
                          route->depth_test ? &DEPTH_TEST : nullptr, {SHADER, sizeof(SHADER)});
}

static bool write(Context* ctx, const Route* route, uint32_t)
{
    void* mapped = nullptr;
    VK_TRY(vkMapMemory(ctx->device.handle, uniforms.memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    for (size_t i = 0; i < route->object_count; i++)
        memcpy((uint8_t*)mapped + i * route->stride, &route->objects[i], sizeof(Object));
    vkUnmapMemory(ctx->device.handle, uniforms.memory);
    return true;
}

static void record(Context* ctx, const Route* route, uint32_t, VkCommandBuffer commands)
{
    mesh_bind(ctx, commands, ctx->demo->geometry.meshes); // the field has one mesh
    for (uint32_t i = 0; i < route->object_count; i++) {
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, route->layout, 1, 1,
                                &route->descriptors.sets[i], 0, nullptr);
        mesh_draw(ctx, commands, ctx->demo->geometry.meshes, 1, 0);
    }
}

const Path TUTORIAL_PATH = {"baseline", create, write, record};

void tutorial_path_destroy(Context* ctx)
{
    own_buffer_destroy(ctx, &uniforms);
}

static bool copy_and_wait(Context* ctx, VkCommandPool pool, VkBuffer from, VkBuffer to,
                          VkDeviceSize size)
{
    const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                              nullptr, pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    VK_TRY(vkAllocateCommandBuffers(ctx->device.handle, &info, &commands));
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                            VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    VK_TRY(vkBeginCommandBuffer(commands, &begin));
    const VkBufferCopy copy = {.size = size};
    vkCmdCopyBuffer(commands, from, to, 1, &copy);
    VK_TRY(vkEndCommandBuffer(commands));
    const VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = 1,
        .pCommandBuffers = &commands,
    };
    VK_TRY(vkQueueSubmit(ctx->device.graphics.handle, 1, &submit, VK_NULL_HANDLE));
    VK_TRY(vkQueueWaitIdle(ctx->device.graphics.handle));
    vkFreeCommandBuffers(ctx->device.handle, pool, 1, &commands);
    return true;
}

bool tutorial_upload(Context* ctx, VkCommandPool pool, const void* bytes, VkDeviceSize size,
                     OwnBuffer* mesh)
{
    const VkFlags usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
                          VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    OwnBuffer staging = {};
    void* mapped = nullptr;
    bool ok = own_buffer_create(ctx, &staging, size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, MAPPABLE) &&
              VK_OK(vkMapMemory(ctx->device.handle, staging.memory, 0, size, 0, &mapped));
    if (ok) {
        memcpy(mapped, bytes, (size_t)size);
        vkUnmapMemory(ctx->device.handle, staging.memory);
        ok = own_buffer_create(ctx, mesh, size, usage, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT) &&
             copy_and_wait(ctx, pool, staging.handle, mesh->handle, size);
    }
    own_buffer_destroy(ctx, &staging);
    return ok;
}
