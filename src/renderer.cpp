// Everything that a frame needs, in the order that it is made and unmade.

#include "renderer.h"
#include "camera.h"
#include "device.h"
#include "log.h"
#include "paths.h"
#include "staging.h"
#include "swapchain.h"
#include "target.h"

bool renderer_create(Context* ctx, const Setup* setup)
{
    const bool present = !setup->headless;
    ctx->frames_in_flight = setup->frames_in_flight;
    ctx->instance.shader_check = setup->shader_check;
    ctx->target.extra_turns = setup->quarter_turns;
    TRY(setup->other_paths ? paths_wish_for_all(ctx)
                           : !setup->path || features_wish(ctx, setup->path->needs));
    TRY(instance_create(ctx, present, setup->validate));
    TRY(gpu_choose(ctx, setup->gpu, present));
    TRY(gpu_check_size(ctx, setup->size));
    TRY(features_check(ctx, &ctx->gpu));
    if (setup->path)
        TRY(path_check(ctx, setup->path));
    if (present)
        TRY(platform_create_surface(ctx, setup->size, &setup->display));
    TRY(device_create(ctx));
    if (setup->path) // again, because the device may refuse what the GPU offered
        TRY(path_check(ctx, setup->path));
    TRY(present ? swapchain_create(ctx, setup->present_mode) : offscreen_create(ctx, setup->size));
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
    geometry_destroy(ctx, &ctx->geometry);
}

bool renderer_load(Context* ctx, const Scene* scene, const Technique* technique)
{
    TRY(device_drain(ctx, true));
    unload(ctx);
    TRY(geometry_create(ctx, &ctx->geometry, scene->meshes, scene->mesh_count, technique->upload));
    TRY(route_create(ctx, &ctx->route, technique->path, scene, technique->depth_test));
    for (uint32_t slot = 0; slot < ctx->frames_in_flight; slot++)
        TRY(frame_create(ctx, &ctx->frames[slot], slot, technique->reuse_commands));
    return true;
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
