// --bench: which path and which upload are fastest on this device.

#include "bench.h"

constexpr double FRAME_SECONDS = 10, UPLOAD_SECONDS = 1;
constexpr uint32_t SMALL_STREAM_SIZE = 64 << 10, LARGE_STREAM_SIZE = 4 << 20; // bytes
constexpr uint32_t MOST_UPLOAD_ROUNDS = 50; // a long run of frames need not repeat the uploads

static bool measure_frames(Context* ctx, const Options* options, BenchResults* results)
{
    FrameBench bench = {};
    bool ok = bench_frames_create(ctx, &bench, options);
    Contest contest = {
        .name = "frames",
        .contestant_count = bench.row_count,
        .rounds = options->frames,
        .seconds = FRAME_SECONDS,
        .turn = bench_frames_turn,
        .state = &bench,
    };
    for (uint32_t i = 0; ok && i < bench.row_count; i++) {
        const FrameRow* row = &bench.rows[i];
        const Group own = row->reuse_commands ? OWN_DRAWS_REUSED : OWN_DRAWS_RECORDED;
        const Group group = row->draws >= options->objects ? own : SHARED_DRAWS;
        results->rows[i] = {row->route->path->name, row->reuse_commands, row->draws, group};
        contest.groups[i] = group;
    }
    ok = device_drain(ctx, ok && bench_rounds(ctx, &contest, results->standings));

    results->objects = options->objects;
    results->frames = contest.rounds;
    results->no_gpu_time = bench.no_gpu_time;
    results->row_count = bench.row_count;
    memcpy(results->skipped, bench.skipped, sizeof(bench.skipped));
    results->skipped_count = bench.skipped_count;
    bench_frames_destroy(ctx, &bench);
    return ok;
}

static bool measure_uploads(Context* ctx, const Options* options, UploadResult* result)
{
    UploadBench bench = {result->mesh_count, result->mesh_size};
    Contest contest = {
        .name = "uploads",
        .contestant_count = UPLOAD_COUNT,
        .rounds = AT_MOST(options->frames, MOST_UPLOAD_ROUNDS),
        .seconds = UPLOAD_SECONDS,
        .turn = bench_uploads_turn,
        .state = &bench,
    };
    const bool ok = device_drain(ctx, bench_uploads_create(ctx, &bench) &&
                                          bench_rounds(ctx, &contest, result->standings));
    result->rounds = contest.rounds;
    memcpy(result->fits, bench.fits, sizeof(bench.fits));
    bench_uploads_destroy(ctx, &bench);
    return ok;
}

bool bench_run(Context* ctx, const Options* options)
{
    Setup setup = options->setup;
    setup.frames_in_flight = 1;
    TRY(renderer_create(ctx, &setup));
    if (!options->path_given)
        TRY(capture_skip_what_cannot_replay(ctx));

    BenchResults results = {
        .uploads = {{BENCH_SMALL_MESHES, BENCH_SMALL_MESH_SIZE}, {1, BENCH_LARGE_MESH_SIZE}},
        .streams = {{SMALL_STREAM_SIZE}, {LARGE_STREAM_SIZE}},
        .writes = {{BENCH_WRITE_RANGES, 256, true}, {1, LARGE_STREAM_SIZE}},
    };
    TRY(measure_frames(ctx, options, &results));
    advice_memory_is_fixed();
    for (UploadResult& upload : results.uploads)
        TRY(measure_uploads(ctx, options, &upload));
    for (StreamResult& stream : results.streams)
        TRY(bench_streams(ctx, &stream, AT_MOST(options->frames, MOST_UPLOAD_ROUNDS),
                          UPLOAD_SECONDS));
    for (WriteResult& load : results.writes)
        TRY(bench_writes(ctx, &load, AT_MOST(options->frames, MOST_UPLOAD_ROUNDS), UPLOAD_SECONDS));
    TRY(list_device(ctx, options->json));
    (options->json ? bench_print_json : bench_print_table)(ctx, &results);
    return true;
}
