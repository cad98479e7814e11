// Times one frame of one path, step by step.
//
// Each frame is finished before the next begins. Frames in flight would hide the shorter of the
// CPU's and the GPU's work, and let one path's work spill into another's turn.

#include "bench_frames.h"
#include "commands.h"
#include "frame.h"
#include "log.h"
#include "os.h"
#include "paths.h"
#include "target.h"

static uint32_t timestamp_bits(Context* ctx)
{
    return ctx->gpu.families[ctx->device.graphics.family].timestampValidBits;
}

static bool record(Context* ctx, const FrameBench* bench, FrameRow* row)
{
    const VkCommandBuffer commands = row->frame.commands.buffer;
    const uint64_t draws_before = ctx->draw_count;
    TRY(commands_begin(ctx, &row->frame.commands));
    if (bench->timestamps) {
        vkCmdResetQueryPool(commands, bench->timestamps, 0, 2);
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, bench->timestamps, 0);
    }
    TRY(frame_record(ctx, &row->frame, row->route, bench->scene.clear, 0));
    if (bench->timestamps)
        vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, bench->timestamps, 1);
    row->draws = AT_LEAST(row->draws, ctx->draw_count - draws_before); // reused ones count once
    return true;
}

// A row has its own command pool, so that it pays for resetting only what it recorded.
static bool add_row(Context* ctx, FrameBench* bench, const Route* route, bool reuse_commands)
{
    if (bench->row_count == MAX_CONTESTANTS)
        return log_error("too many paths to measure; raise MAX_CONTESTANTS");
    FrameRow* row = &bench->rows[bench->row_count++];
    *row = {route, reuse_commands};
    return frame_create(ctx, &row->frame, 0, reuse_commands);
}

bool bench_frames_create(Context* ctx, FrameBench* bench, const Options* options)
{
    Scene* scene = &bench->scene;
    const Technique* technique = &options->technique;
    bench->time = options->time;
    TRY(scenes_build(scene, options->scene, options->objects));
    TRY(geometry_create(ctx, &ctx->geometry, scene->meshes, scene->mesh_count, technique->upload));

    for (uint32_t i = 0; i < PATH_COUNT; i++) {
        if (options->path_given && PATHS[i] != technique->path)
            continue;
        Route* route = &bench->routes[i];
        TRY(add_row(ctx, bench, route, false));
        if (!PATHS[i]->why_not_reusable)
            TRY(add_row(ctx, bench, route, true));
        TRY(route_create(ctx, route, PATHS[i], scene, technique->depth_test));
    }

    const VkQueryPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
        .queryType = VK_QUERY_TYPE_TIMESTAMP,
        .queryCount = 2,
    };
    if (timestamp_bits(ctx))
        VK_TRY(vkCreateQueryPool(ctx->device.handle, &info, nullptr, &bench->timestamps));

    // A driver may record into heap memory, which it then reuses. A row that first records after
    // the heap has been broken up can be a third slower for good, so all of them do it now.
    for (uint32_t i = 0; i < bench->row_count; i++)
        TRY(record(ctx, bench, &bench->rows[i]));
    return true;
}

void bench_frames_destroy(Context* ctx, FrameBench* bench)
{
    vkDestroyQueryPool(ctx->device.handle, bench->timestamps, nullptr);
    for (FrameRow& row : bench->rows)
        frame_destroy(ctx, &row.frame);
    for (Route& route : bench->routes)
        route_destroy(ctx, &route);
    scene_destroy(&bench->scene);
}

static bool read_gpu_time(Context* ctx, VkQueryPool pool, double* milliseconds)
{
    uint64_t ticks[2];
    VK_TRY(vkGetQueryPoolResults(ctx->device.handle, pool, 0, 2, sizeof(ticks), ticks,
                                 sizeof(ticks[0]),
                                 VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
    const uint64_t valid = UINT64_MAX >> (64 - timestamp_bits(ctx)); // the counter may wrap
    const double nanoseconds_a_tick = (double)ctx->gpu.properties.limits.timestampPeriod;
    *milliseconds = (double)((ticks[1] - ticks[0]) & valid) * nanoseconds_a_tick / 1e6;
    return true;
}

bool bench_frames_turn(Context* ctx, void* state, uint32_t index, double times[MAX_METRICS])
{
    FrameBench* bench = (FrameBench*)state;
    FrameRow* row = &bench->rows[index];
    bench->time += 1.0 / 60;

    const double start = os_seconds();
    bench->scene.animate(&bench->scene, bench->time, target_aspect(ctx));
    const double animated = os_seconds();
    TRY(frame_write(ctx, &row->frame, row->route, &bench->scene));
    const double written = os_seconds();
    TRY(record(ctx, bench, row));
    const double recorded = os_seconds();
    TRY(commands_submit(ctx, &row->frame.commands, &ctx->device.graphics, {}));
    TRY(commands_wait(ctx, &row->frame.commands));
    const double finished = os_seconds();

    times[TIME_ANIMATE] = 1e3 * (animated - start);
    times[TIME_WRITE] = 1e3 * (written - animated);
    times[TIME_RECORD] = 1e3 * (recorded - written);
    times[TIME_CPU] = 1e3 * (recorded - start);
    times[TIME_FRAME] = 1e3 * (finished - start);
    return !bench->timestamps || read_gpu_time(ctx, bench->timestamps, &times[TIME_GPU]);
}
