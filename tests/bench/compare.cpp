// Takes vkdata's flags. With --bench it sets the program's routes beside the baseline and memcpy,
// in the same shuffled rounds, and prints the median times as JSON. Without, it draws the
// baseline's picture.

#include "animate.h"
#include "bench.h"
#include "commands.h"
#include "device.h"
#include "log.h"
#include "os.h"
#include "paths.h"
#include "renderer.h"
#include "target.h"
#include "tutorial.h"

#include <cstdio>
#include <cstring>
#include <vector>

static double timed_memcpy(std::vector<uint8_t>* target, const void* source)
{
    const double start = os_seconds();
    memcpy(target->data(), source, target->size());
    return 1e3 * (os_seconds() - start);
}

struct Frames {
    FrameBench bench; // its last row is the baseline's; memcpy comes after that
    std::vector<uint8_t> copy;
};

static bool frames_turn(Context* ctx, void* state, uint32_t index, double times[MAX_METRICS])
{
    Frames* frames = (Frames*)state;
    Scene* scene = &frames->bench.scene;
    scene->animate = index == frames->bench.row_count - 1 ? tutorial_animate : animate_spin;
    if (index < frames->bench.row_count)
        return bench_frames_turn(ctx, &frames->bench, index, times);
    scene->animate(scene, frames->bench.time, rotation_aspect(ctx)); // the same warmth of cache
    times[TIME_WRITE] = timed_memcpy(&frames->copy, scene->objects);
    return true;
}

static bool add_baseline(Context* ctx, FrameBench* bench)
{
    FrameRow* row = &bench->rows[bench->row_count++];
    Route* route = &bench->routes[PATH_COUNT];
    row->route = route;
    TRY(frame_create(ctx, &row->frame, 0));
    TRY(route_create(ctx, route, &TUTORIAL_PATH, &bench->scene, true));
    return bench_frames_rehearse(ctx, bench, row); // early, as bench_frames_create does for ours
}

static bool compare_frames(Context* ctx, const Options* options)
{
    Frames frames = {.copy = std::vector<uint8_t>(options->objects * sizeof(Object), 1)};
    FrameBench* bench = &frames.bench;
    bool ok = bench_frames_create(ctx, bench, options) && add_baseline(ctx, bench);
    Contest contest = {"frames", bench->row_count + 1, options->frames, 30, frames_turn, &frames};
    Standing standings[MAX_CONTESTANTS] = {};
    ok = device_drain(ctx, ok && bench_rounds(ctx, &contest, standings));
    for (uint32_t i = 0; ok && i < contest.contestant_count; i++) {
        const FrameRow* row = &bench->rows[i];
        const Summary* times = standings[i].times;
        printf("\"%s%s\": {\"animate\": %f, \"write\": %f, \"record\": %f, \"cpu\": %f, "
               "\"frame\": %f},\n",
               row->route ? row->route->path->name : "memcpy", row->reuse_commands ? "+reuse" : "",
               times[TIME_ANIMATE].median, times[TIME_WRITE].median, times[TIME_RECORD].median,
               times[TIME_CPU].median, times[TIME_FRAME].median);
    }
    printf("\"rounds\": %u,\n", contest.rounds);
    bench_frames_destroy(ctx, bench);
    return ok;
}

struct Uploads {
    UploadBench bench;
    Commands commands;
    std::vector<uint8_t> copy;
};

// Both sides create their buffers, and neither is timed destroying them.
static bool small_turn(Context* ctx, void* state, uint32_t index, double times[MAX_METRICS])
{
    const Uploads* uploads = (Uploads*)state;
    const UploadBench* bench = &uploads->bench;
    Geometry ours = {};
    std::vector<OwnBuffer> theirs(bench->mesh_count);
    const double start = os_seconds();
    bool ok =
        index == 1 || geometry_create(ctx, &ours, bench->meshes, bench->mesh_count, UPLOAD_STAGED);
    for (size_t i = 0; ok && index == 1 && i < theirs.size(); i++)
        ok = tutorial_upload(ctx, uploads->commands.pool, bench->bytes + i * bench->mesh_size,
                             bench->mesh_size, &theirs[i]);
    times[0] = 1e3 * (os_seconds() - start);
    ok = device_drain(ctx, ok);
    geometry_destroy(ctx, &ours);
    for (OwnBuffer& buffer : theirs)
        own_buffer_destroy(ctx, &buffer);
    return ok;
}

static bool large_turn(Context* ctx, void* state, uint32_t index, double times[MAX_METRICS])
{
    Uploads* uploads = (Uploads*)state;
    if (index == 0)
        return bench_uploads_turn(ctx, &uploads->bench, UPLOAD_STAGED, times);
    times[0] = timed_memcpy(&uploads->copy, uploads->bench.bytes);
    return true;
}

static bool compare_uploads(Context* ctx, Contest contest, uint32_t count, uint32_t size)
{
    Uploads uploads = {.bench = {count, size}, .copy = std::vector<uint8_t>(size, 1)};
    contest.state = &uploads;
    Standing standings[2] = {};
    const bool ok = device_drain(
        ctx, bench_uploads_create(ctx, &uploads.bench) && uploads.bench.fits[UPLOAD_STAGED] &&
                 commands_create(ctx, &uploads.commands, &ctx->device.graphics,
                                 VK_COMMAND_BUFFER_LEVEL_PRIMARY) &&
                 bench_rounds(ctx, &contest, standings));
    printf("\"%s\": {\"staged\": %f, \"other\": %f},\n", contest.name, standings[0].times[0].median,
           standings[1].times[0].median);
    commands_destroy(ctx, &uploads.commands);
    bench_uploads_destroy(ctx, &uploads.bench);
    return ok;
}

static bool compare(Context* ctx, const Options* options)
{
    TRY(renderer_create(ctx, &options->setup));
    TRY(list_device(ctx, true));
    TRY(compare_frames(ctx, options));
    TRY(compare_uploads(ctx, {"small", 2, options->frames, 3, small_turn}, BENCH_SMALL_MESHES,
                        BENCH_SMALL_MESH_SIZE));
    TRY(compare_uploads(ctx, {"large", 2, options->frames, 3, large_turn}, 1,
                        BENCH_LARGE_MESH_SIZE));
    printf("\"objects\": %u}\n", options->objects);
    return true;
}

static bool draw_baseline(Context* ctx, Options options)
{
    const SceneKind field = {"field", [](Scene* scene, uint32_t objects) {
                                 scene->animate = tutorial_animate;
                                 return SCENE_FIELD->build(scene, objects);
                             }};
    options.scene = &field;
    options.technique.path = &TUTORIAL_PATH;
    return run_headless(ctx, &options);
}

int main(int argc, char** argv)
{
    Options options;
    if (!options_parse(&options, argc, argv))
        return 2;
    options.setup.headless = true;
    options.setup.frames_in_flight = 1;
    Context ctx = {};
    bool ok =
        options.action == ACTION_BENCH ? compare(&ctx, &options) : draw_baseline(&ctx, options);
    if (ctx.device.handle) {
        ok = device_drain(&ctx, ok);
        tutorial_path_destroy(&ctx);
    }
    return renderer_destroy(&ctx, ok) ? 0 : 1;
}
