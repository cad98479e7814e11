// Everything that a frame needs, in the order that it is created and destroyed.

#include "renderer.h"
#include "camera.h"
#include "device.h"
#include "log.h"
#include "paths.h"
#include "staging.h"
#include "stream.h"
#include "swapchain.h"
#include "target.h"

static bool take_setup(Context* ctx, const Setup* setup)
{
    if (ctx->instance.handle)
        return log_error("call renderer_destroy before calling renderer_create again");
    if (setup->frames_in_flight > MAX_FRAMES_IN_FLIGHT)
        return log_error("frames_in_flight is %u; vkdata's own limit, MAX_FRAMES_IN_FLIGHT, is %u",
                         setup->frames_in_flight, MAX_FRAMES_IN_FLIGHT);
    ctx->instance = {.shader_check = setup->shader_check, .entry_point = setup->entry_point};
    ctx->frames_in_flight =
        setup->frames_in_flight ? setup->frames_in_flight : AT_MOST(2, MAX_FRAMES_IN_FLIGHT);
    ctx->frame_count = 0;
    ctx->target.extra_turns = setup->quarter_turns % 4;
    TRY(!setup->path || features_wish(ctx, setup->path->needs));
    return !setup->other_paths || paths_wish_for_all(ctx);
}

bool renderer_create(Context* ctx, const Setup* setup)
{
    static const Setup DEFAULTS = {};
    setup = setup ? setup : &DEFAULTS;
    const bool present = !setup->headless;
    const VkExtent2D size = {setup->size.width ? setup->size.width : 800,
                             setup->size.height ? setup->size.height : 600};
    TRY(take_setup(ctx, setup));
    TRY(instance_create(ctx, present, setup->validate));
    TRY(gpu_choose(ctx, setup->gpu, present));
    TRY(gpu_check_size(ctx, size));
    TRY(features_check(ctx, &ctx->gpu));
    if (setup->path)
        TRY(path_check(ctx, setup->path));
    if (present)
        TRY(platform_create_surface(ctx, size, &setup->display));
    TRY(device_create(ctx));
    if (setup->path) // again, because the device may refuse what the GPU offered
        TRY(path_check(ctx, setup->path));
    TRY(present ? swapchain_create(ctx, setup->present_mode) : offscreen_create(ctx, size));
    TRY(staging_create(ctx));
    TRY(camera_create(ctx));
    log_note("using GPU %u, %s", ctx->gpu.index, ctx->gpu.properties.deviceName);
    return true;
}

static void unload(Context* ctx)
{
    for (Frame& frame : ctx->frames)
        frame_destroy(ctx, &frame);
    route_destroy(ctx, &ctx->route);
    stream_destroy(ctx, &ctx->stream);
    geometry_destroy(ctx, &ctx->geometry);
}

static bool check_technique(Context* ctx, const Path* path, const Technique* technique)
{
    if (!ctx->target.render_pass)
        return log_error("call renderer_create before renderer_load");
    for (const Frame& frame : ctx->frames)
        if (frame.begun)
            return log_error("call frame_end before renderer_load");
    if (technique->reuse_commands && path->why_not_reusable)
        return log_error("the path %s cannot reuse commands, because %s", path->name,
                         path->why_not_reusable);
    return true;
}

static bool load(Context* ctx, const Scene* scene, const Path* path, const Technique* technique)
{
    TRY(geometry_create(ctx, &ctx->geometry, scene->meshes, scene->mesh_count, technique->upload));
    VkDeviceSize changing = 0;
    for (uint32_t i = 0; i < scene->mesh_count; i++)
        if (scene->meshes[i].changes)
            changing += (VkDeviceSize)scene->meshes[i].vertex_count * sizeof(Vertex);
    if (changing)
        TRY(stream_create(ctx, &ctx->stream, {changing, technique->upload}));
    TRY(route_create(ctx, &ctx->route, path, scene, technique->depth_test));
    for (uint32_t slot = 0; slot < ctx->frames_in_flight; slot++)
        TRY(frame_create(ctx, &ctx->frames[slot], slot, technique->reuse_commands));
    return true;
}

bool renderer_load(Context* ctx, const Scene* scene, const Technique* technique)
{
    static const Technique DEFAULTS = {.depth_test = true};
    technique = technique ? technique : &DEFAULTS;
    const Path* path = technique->path ? technique->path : DEFAULT_PATH;
    TRY(check_technique(ctx, path, technique) && scene_check(scene));
    TRY(device_drain(ctx, true));
    unload(ctx);
    if (load(ctx, scene, path, technique))
        return true;
    ctx->route.path = nullptr; // so that frame_draw refuses a scene that is only half loaded
    return false;
}

bool renderer_destroy(Context* ctx, bool ok)
{
    if (ctx->device.handle) {
        ok = device_drain(ctx, ok);
        target_destroy(ctx);
        swapchain_destroy(ctx);
        offscreen_destroy(ctx);
        unload(ctx);
        camera_destroy(ctx);
        staging_destroy(ctx);
        device_destroy(ctx);
    }
    instance_destroy(ctx);
    if (ctx->instance.validation_errors) // only now, because a leak is reported last
        return log_error("validation found %u errors", ctx->instance.validation_errors);
    return ok;
}
