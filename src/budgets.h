// Every size and count that a port may want to change.
#pragma once

#include <stdint.h>

// Device memory
constexpr uint32_t STAGING_SIZE = 1 << 20;      // bytes; larger uploads go in chunks
constexpr uint32_t STAGING_BATCHES = 2;         // the CPU fills one while the GPU copies another
constexpr uint32_t MAX_STAGED_RANGES = 32;      // with more gaps than this, staging_write waits
constexpr uint32_t MEMORY_BLOCK_SIZE = 2 << 20; // bytes; blocks grow as more memory is in use
constexpr uint32_t MAX_MEMORY_BLOCKS = 128;     // live vkAllocateMemory allocations
constexpr uint32_t MEMORY_IDLE_FRAMES = 200;    // an empty block is kept for so long

// buffer_write and image_write. Past either of the first two, what is waiting is submitted early.
constexpr uint32_t WRITE_BUDGET = 64 << 20;      // bytes
constexpr uint32_t MAX_WAITING_WRITES = 1 << 17; // each may cost a tile-based GPU a job of its own
constexpr uint32_t WRITE_CHUNK_SIZE = 1 << 20;   // each kept staging buffer is a multiple of this
constexpr uint32_t WRITE_IDLE_FRAMES = 30;       // a chunk that is unused for so long is destroyed
static_assert(WRITE_CHUNK_SIZE <= WRITE_BUDGET && WRITE_BUDGET <= 1 << 30);

// Work
constexpr uint32_t MAX_FRAMES_IN_FLIGHT = 4;
constexpr uint32_t MAX_OBJECTS = 1000000;
constexpr uint32_t MAX_SCENE_MESHES = 16;
constexpr uint32_t MAX_WISHES = 16; // requests for more than Vulkan 1.0

// How long a hidden window or a busy swapchain may keep the program from noticing a signal.
constexpr double WAIT_SECONDS = 0.1;

// Lists from the driver are read up to these lengths.
constexpr uint32_t MAX_GPUS = 32;
constexpr uint32_t MAX_QUEUE_FAMILIES = 32;
constexpr uint32_t MAX_SURFACE_FORMATS = 256;
constexpr uint32_t MAX_PRESENT_MODES = 16;
constexpr uint32_t MAX_DISPLAYS = 32;
constexpr uint32_t MAX_DISPLAY_MODES = 256;
constexpr uint32_t MAX_DISPLAY_PLANES = 256;

// The uploads that are measured
constexpr uint32_t BENCH_SMALL_MESHES = 1000;
constexpr uint32_t BENCH_SMALL_MESH_SIZE = 1 << 10; // bytes
constexpr uint32_t BENCH_LARGE_MESH_SIZE = 64 << 20;
constexpr uint32_t BENCH_WRITE_RANGES = 50; // few, for each costs the Raspberry Pi half a MiB
