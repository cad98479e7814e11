#pragma once

#include "bench_rounds.h"
#include "options.h"

enum FrameMetric { TIME_ANIMATE, TIME_WRITE, TIME_RECORD, TIME_CPU, TIME_GPU, TIME_FRAME };

// One path, with its commands either recorded for each frame or reused.
struct FrameRow {
    const Route* route;
    bool reuse_commands;
    Frame frame;
    uint64_t draws;
};

struct SkippedPath {
    const char* name;
    const char* reason;
    const char* detail;
};

constexpr char NO_ROOM[] = "does not fit in memory";

struct FrameBench {
    Scene scene;
    double time;
    Route routes[MAX_CONTESTANTS];
    FrameRow rows[MAX_CONTESTANTS];
    uint32_t row_count;
    SkippedPath skipped[MAX_CONTESTANTS];
    uint32_t skipped_count;
    VkQueryPool timestamps;
    Commands stamps[2];      // each writes one of them, before and after the frame
    const char* no_gpu_time; // why, or null if there is GPU time
};

// Needs a headless renderer with one frame in flight. Destroy only after device_drain.
bool bench_frames_create(Context* ctx, FrameBench* bench, const Options* options);
void bench_frames_destroy(Context* ctx, FrameBench* bench);

// Records a row's commands once, untimed, and counts its draws.
bool bench_frames_rehearse(Context* ctx, const FrameBench* bench, FrameRow* row);

// A Contest's turn, with a FrameBench as its state and a FrameMetric for each time.
bool bench_frames_turn(Context* ctx, void* state, uint32_t index, double times[MAX_METRICS]);
