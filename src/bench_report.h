#pragma once

#include "bench_frames.h"
#include "mesh.h"

enum Group : uint8_t { SHARED_DRAWS, OWN_DRAWS_RECORDED, OWN_DRAWS_REUSED };

struct FrameResult {
    const char* path;
    bool reuse_commands;
    uint64_t draws;
    Group group;
};

struct UploadResult {
    uint32_t mesh_count;
    uint32_t mesh_size;
    bool fits[UPLOAD_COUNT];
    Standing standings[UPLOAD_COUNT];
};

struct BenchResults {
    uint32_t objects;
    uint32_t frames;         // of each row
    const char* no_gpu_time; // why, or null
    uint32_t row_count;
    FrameResult rows[MAX_CONTESTANTS];
    Standing standings[MAX_CONTESTANTS];
    SkippedPath skipped[MAX_CONTESTANTS];
    uint32_t skipped_count;
    UploadResult uploads[2];
};

void bench_print_table(Context* ctx, const BenchResults* results);
void bench_print_json(Context* ctx, const BenchResults* results);
