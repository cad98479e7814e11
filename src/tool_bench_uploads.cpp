// Times filling buffers that exist already, up to the moment when a draw could use them.

#include "log.h"
#include "os.h"
#include "tool_bench.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool make_meshes(UploadBench* bench)
{
    bench->bytes = (uint8_t*)log_calloc(bench->mesh_count, bench->mesh_size);
    TRY(bench->bytes);
    bench->meshes = NEW_ARRAY(MeshData, bench->mesh_count);
    TRY(bench->meshes);
    // Untouched pages may all be one page of zeros, which would copy unfairly fast.
    memset(bench->bytes, 1, (size_t)bench->mesh_count * bench->mesh_size);

    // They are never drawn. About three quarters is vertices, and the rest indices.
    const uint32_t vertex_count = bench->mesh_size / 4 * 3 / (uint32_t)sizeof(Vertex);
    const uint32_t vertex_bytes = vertex_count * (uint32_t)sizeof(Vertex);
    for (size_t i = 0; i < bench->mesh_count; i++) {
        const uint8_t* bytes = bench->bytes + i * bench->mesh_size;
        bench->meshes[i] = {
            .vertices = (const Vertex*)bytes,
            .vertex_count = vertex_count,
            .indices = bytes + vertex_bytes,
            .index_count = (bench->mesh_size - vertex_bytes) / 4,
            .index_size = 4,
        };
    }
    return true;
}

bool bench_uploads_create(Context* ctx, UploadBench* bench)
{
    if (!make_meshes(bench))
        return true; // so neither fits
    for (uint32_t upload = 0; upload < UPLOAD_COUNT; upload++) {
        Geometry* geometry = &bench->geometries[upload];
        bench->fits[upload] =
            geometry_create(ctx, geometry, bench->meshes, bench->mesh_count, (Upload)upload);
        if (bench->fits[upload])
            continue;
        // Staging that fails part of the way cannot be used again.
        TRY(advice_memory_ran_out() &&
            (upload == UPLOAD_MAPPED || !geometry->buffer.allocation.block));
        geometry_destroy(ctx, geometry);
    }
    return true;
}

void bench_uploads_destroy(Context* ctx, UploadBench* bench)
{
    for (Geometry& geometry : bench->geometries)
        geometry_destroy(ctx, &geometry);
    free(bench->meshes);
    free(bench->bytes);
    *bench = {};
}

bool bench_uploads_turn(Context* ctx, void* state, uint32_t upload, double times[MAX_METRICS])
{
    const UploadBench* bench = (const UploadBench*)state;
    const double start = os_seconds();
    TRY(!bench->fits[upload] || geometry_fill(ctx, &bench->geometries[upload], bench->meshes));
    times[0] = bench->fits[upload] ? 1e3 * (os_seconds() - start) : HUGE_VAL;
    return true;
}
