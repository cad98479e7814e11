// Drawing a Scene, between frame_begin and frame_end as any program would.
//
// A draw names buffers, not the values in them, so a recording stays right while those values
// change, and can be submitted again. It also names one framebuffer, so each slot keeps a primary
// command buffer for each image, until the window's size changes. One secondary command buffer
// could serve every image, but some drivers record a secondary again each time that it is executed.

#include "draw.h"
#include "animate.h"
#include "camera.h"
#include "commands.h"
#include "frame.h"
#include "log.h"
#include "mesh.h"
#include "path.h"
#include "rotation.h"
#include "stream.h"
#include "target.h"

#include <stdlib.h>

bool frame_write(Context* ctx, const Frame* frame, const Route* route, const Scene* scene)
{
    const Camera camera = rotation_turn_camera(ctx, scene->camera);
    TRY(camera_write(ctx, frame->slot, &camera));
    return !route->object_count || route->path->write(ctx, route, frame->slot);
}

// The meshes that change lie one after another in the stream, and mesh_bind finds them there.
static bool stream_meshes(Context* ctx, const Frame* frame, const Scene* scene)
{
    VkDeviceSize offset = 0;
    for (uint32_t i = 0; i < ctx->geometry.mesh_count; i++) {
        Mesh* mesh = &ctx->geometry.meshes[i];
        if (!mesh->changes)
            continue;
        const VkDeviceSize size = (VkDeviceSize)mesh->vertex_count * sizeof(Vertex);
        TRY(stream_write(ctx, &ctx->stream, frame, offset, scene->meshes[i].vertices, size));
        mesh->stream_buffer = stream_buffer(&ctx->stream, frame);
        mesh->stream_offset = offset;
        offset += size;
    }
    return true;
}

void reuse_destroy(Context* ctx, Frame* frame)
{
    if (frame->kept_pool)
        vkDestroyCommandPool(ctx->device.handle, frame->kept_pool, nullptr); // frees its buffers
    free(frame->kept);
    frame->kept_pool = VK_NULL_HANDLE;
    frame->kept = nullptr;
}

// The recordings have a pool of their own, because frame_begin resets the frame's other pool.
static bool start_new_recordings(Context* ctx, Frame* frame)
{
    reuse_destroy(ctx, frame);
    frame->on_destroy = reuse_destroy;
    const VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .queueFamilyIndex = ctx->device.graphics.family,
    };
    VK_CREATE(vkCreateCommandPool, ctx->device.handle, &pool, nullptr, &frame->kept_pool);
    frame->kept_generation = ctx->target.generation;
    frame->kept_count = ctx->target.image_count;
    frame->kept = NEW_ARRAY(VkCommandBuffer, frame->kept_count);
    return frame->kept;
}

bool reuse_find_or_begin(Context* ctx, Frame* frame, uint32_t image, VkCommandBuffer* commands,
                         bool* recorded)
{
    if (!frame->kept || frame->kept_generation != ctx->target.generation)
        TRY(start_new_recordings(ctx, frame));
    *commands = frame->kept[image];
    *recorded = *commands;
    if (*recorded)
        return true;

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

bool frame_record(Context* ctx, Frame* frame, const Route* route, Colour clear, uint32_t image)
{
    bool recorded = false;
    if (frame->reuse_commands)
        TRY(reuse_find_or_begin(ctx, frame, image, &frame->reused, &recorded));
    if (recorded)
        return true;

    const VkCommandBuffer commands = frame->reuse_commands ? frame->reused : frame->commands.buffer;
    target_begin_pass(ctx, commands, image, clear);
    if (route->object_count) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, route->pipeline);
        if (route->layout)
            camera_bind(ctx, commands, route->layout, frame->slot);
        route->path->record(ctx, route, frame->slot, commands);
    }
    vkCmdEndRenderPass(commands);
    return !frame->reuse_commands || VK_OK(vkEndCommandBuffer(commands));
}

static bool is_loaded(const Context* ctx, const Scene* scene)
{
    const Route* route = &ctx->route;
    TRY(route->path && scene->objects == route->objects &&
        scene->object_count == route->object_count &&
        scene->mesh_count == ctx->geometry.mesh_count);
    for (uint32_t i = 0; i < scene->mesh_count; i++) {
        const Mesh* mesh = &ctx->geometry.meshes[i];
        const MeshData* data = &scene->meshes[i];
        TRY(mesh_has_counts_of(mesh, data) && mesh->object_count == data->object_count &&
            mesh->changes == data->changes);
    }
    return true;
}

bool frame_draw(Context* ctx, Scene* scene, double time)
{
    if (!is_loaded(ctx, scene))
        return log_error("call renderer_load before frame_draw, and again after adding a mesh or "
                         "changing its vertex_count or another of its counts");

    // Reused draws have a command buffer of their own. The frame's is then needed only for copies.
    const bool records = !ctx->frames[0].reuse_commands || ctx->stream.target.handle;
    Frame* frame = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    TRY(frame_begin(ctx, &frame, records ? &commands : nullptr));
    if (!frame)
        return true;

    (scene->animate ? scene->animate : animate_spin)(scene, time, rotation_aspect(ctx));
    TRY(frame_write(ctx, frame, &ctx->route, scene));
    TRY(stream_meshes(ctx, frame, scene));
    TRY(frame_record(ctx, frame, &ctx->route, scene->clear, frame->image));
    return frame_end(ctx, frame);
}

bool frame_record(Context* ctx, Frame* frame, const Route* route, Colour clear, uint32_t image,
                  VkCommandBuffer* commands)
{
    TRY(frame->reuse_commands || commands_begin(ctx, &frame->commands));
    TRY(frame_record(ctx, frame, route, clear, image));
    *commands = frame->reuse_commands ? frame->reused : frame->commands.buffer;
    return frame->reuse_commands || VK_OK(vkEndCommandBuffer(*commands));
}
