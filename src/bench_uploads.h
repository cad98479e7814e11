#pragma once

#include "bench_rounds.h"
#include "mesh.h"

struct UploadBench {
    uint32_t mesh_count;
    uint32_t mesh_size; // bytes
    uint8_t* bytes;
    MeshData* meshes;
    Geometry geometries[UPLOAD_COUNT];
    bool fits[UPLOAD_COUNT]; // one that does not is given a time that cannot win
};

// Set the count and the size first. Destroy only after device_drain.
bool bench_uploads_create(Context* ctx, UploadBench* bench);
void bench_uploads_destroy(Context* ctx, UploadBench* bench);

// A Contest's turn, with an UploadBench as its state and an Upload for each contestant.
bool bench_uploads_turn(Context* ctx, void* state, uint32_t upload, double times[MAX_METRICS]);
