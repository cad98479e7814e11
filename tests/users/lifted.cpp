// usage: lifted address|indirect|grow|too-early|features|hazard [window]
//
// The sample's parts, used in ways that the program itself does not use them.

#include "buffer.h"
#include "commands.h"
#include "device.h"
#include "log.h"
#include "paths.h"
#include "renderer.h"
#include "scenes.h"
#include "staging.h"

#include <string>

// With device functions that come from the instance, whether or not their extensions are enabled.
static bool draw_through(Context* ctx, const Path* path)
{
    volkLoadInstance(ctx->instance.handle);
    Scene scene = {};
    const Technique technique = {path};
    const bool ok = scenes_build(&scene, SCENE_FIELD, 8) &&
                    renderer_load(ctx, &scene, &technique) && frame_draw(ctx, &scene, 0);
    scene_destroy(&scene);
    return ok;
}

// The objects are flushed, but the last command is changed afterwards.
static bool write_without_flush(Context* ctx, const Route* route, uint32_t slot)
{
    TRY(PATH_INDIRECT.write(ctx, route, slot));
    route->buffers[slot].mapped[route->buffers[slot].size - 4] = 0;
    return true;
}

static bool grow(Context* ctx, Buffer* buffer, const void* data, size_t size)
{
    Buffer larger = {};
    const bool ok = buffer_create(ctx, &larger, 2 * size, buffer->usage, BUFFER_GPU_ONLY) &&
                    buffer_write(ctx, &larger, 0, data, size) && buffer_retire(ctx, buffer);
    if (ok)
        *buffer = larger;
    else
        buffer_retire(ctx, &larger); // the old buffer is still whole
    return ok;
}

static bool grow_in_each_frame(Context* ctx, Buffer* buffer)
{
    const std::string data(1 << 12, 'a');
    TRY(buffer_create(ctx, buffer, 4, VK_BUFFER_USAGE_TRANSFER_DST_BIT, BUFFER_GPU_ONLY));
    for (size_t size = 8; size <= data.size(); size *= 2) {
        Frame* frame = nullptr;
        VkCommandBuffer commands = VK_NULL_HANDLE;
        TRY(frame_begin(ctx, &frame, &commands) && buffer_write(ctx, buffer, 0, "abc", 4));
        TRY(grow(ctx, buffer, data.data(), size) && frame_end(ctx, frame));
    }
    return buffer->size == 2 * data.size();
}

static bool destroy_too_early(Context* ctx, Buffer* buffer)
{
    Frame* frame = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    TRY(buffer_create(ctx, buffer, 4, VK_BUFFER_USAGE_TRANSFER_DST_BIT, BUFFER_GPU_ONLY));
    TRY(frame_begin(ctx, &frame, &commands) && buffer_write(ctx, buffer, 0, "abc", 4));
    TRY(frame_end(ctx, frame));
    buffer_destroy(ctx, buffer);
    return true;
}

static bool ask_for_each_feature()
{
    static Context ctx;
    for (size_t i = 0; i < sizeof(VkPhysicalDeviceFeatures) / sizeof(VkBool32); i++) {
        ContextInfo info = {.headless = true};
        ((VkBool32*)&info.features)[i] = VK_TRUE;
        const bool is_required =
            info.features.robustBufferAccess || info.features.textureCompressionBC;
        TRY(context_destroy(&ctx, context_create(&ctx, info)) == is_required);
    }
    return true;
}

// Two submits fill one buffer with nothing between them.
static bool race(Context* ctx, Buffer* buffer)
{
    TRY(buffer_create(ctx, buffer, 64, VK_BUFFER_USAGE_TRANSFER_DST_BIT, BUFFER_GPU_ONLY));
    TRY(staging_create(ctx));
    for (const Commands& commands : ctx->staging.batches) {
        TRY(commands_begin(ctx, &commands));
        vkCmdFillBuffer(commands.buffer, buffer->handle, 0, VK_WHOLE_SIZE, 0);
        TRY(commands_submit(ctx, &commands, &ctx->device.transfer, {}));
    }
    return true;
}

int main(int argc, char** argv)
{
    const std::string what = argc > 1 ? argv[1] : "";
    if (what == "features")
        return !ask_for_each_feature();
    Setup setup = {.headless = argc < 3, .validate = true, .size = {8, 8}, .frames_in_flight = 1};
    setup.present_mode = VK_PRESENT_MODE_FIFO_KHR;
    for (uint32_t i = 0; i < PATH_COUNT; i++)
        setup.path = what == PATHS[i]->name ? PATHS[i] : setup.path;
    static Context ctx;
    if (!renderer_create(&ctx, &setup))
        return !renderer_destroy(&ctx, false);
    Path unflushed = PATH_INDIRECT;
    unflushed.write = write_without_flush;
    Buffer buffer = {};
    const bool ok = device_drain(
        &ctx, setup.path       ? draw_through(&ctx, what == "indirect" ? &unflushed : setup.path)
              : what == "grow" ? grow_in_each_frame(&ctx, &buffer)
              : what == "too-early" ? destroy_too_early(&ctx, &buffer)
                                    : race(&ctx, &buffer));
    buffer_destroy(&ctx, &buffer);
    return !renderer_destroy(&ctx, ok);
}
