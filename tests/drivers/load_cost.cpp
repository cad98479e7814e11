// usage: load_cost [filled|written|mapped]
//
// Loads 200 meshes of 3,000 bytes and submits a frame. With no argument, the ways take turns, and
// it prints the CPU time of each as JSON. With one, only that way loads, once.

#include "buffer.h"
#include "device.h"
#include "frame.h"
#include "log.h"

#include <algorithm>
#include <stdio.h>
#include <string.h>
#include <time.h>

constexpr uint32_t MESHES = 200, MESH_SIZE = 3000, ROUNDS = 15;
constexpr VkFlags VERTICES = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;

static Context ctx;
static Buffer meshes[MESHES];
static uint8_t bytes[MESH_SIZE];

static uint32_t copies;
static PFN_vkCmdCopyBuffer real_copy;

static bool load_filled(VkCommandBuffer)
{
    for (Buffer& mesh : meshes)
        TRY(buffer_create_filled(&ctx, &mesh, bytes, MESH_SIZE, VERTICES));
    return true;
}

static bool load_written(VkCommandBuffer)
{
    for (Buffer& mesh : meshes)
        TRY(buffer_create(&ctx, &mesh, MESH_SIZE, VERTICES | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                          BUFFER_GPU_ONLY) &&
            buffer_write(&ctx, &mesh, 0, bytes, MESH_SIZE));
    return true;
}

static bool load_mapped(VkCommandBuffer)
{
    for (Buffer& mesh : meshes) {
        TRY(buffer_create(&ctx, &mesh, MESH_SIZE, VERTICES, BUFFER_CPU_TO_GPU));
        memcpy(mesh.mapped, bytes, MESH_SIZE);
        TRY(buffer_flush(&ctx, &mesh));
    }
    return true;
}

struct Way {
    const char* name;
    bool (*load)(VkCommandBuffer commands);
    double times[ROUNDS];
    uint32_t copies;
};
static Way ways[] = {{"mapped", load_mapped}, {"filled", load_filled}, {"written", load_written}};

static double cpu_ms() // of all threads, because the Pi's driver submits from one of its own
{
    timespec now = {};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return 1e3 * double(now.tv_sec) + double(now.tv_nsec) / 1e6;
}

static bool empty_frames()
{
    for (uint32_t i = 0; i < 2;
         i++) { // so that the next turn does not pay to free the last one's commands
        Frame* frame = nullptr;
        VkCommandBuffer commands = VK_NULL_HANDLE;
        TRY(frame_begin(&ctx, &frame, &commands) && frame_end(&ctx, frame));
    }
    return device_drain(&ctx, true);
}

static bool take_turn(Way* way, uint32_t round)
{
    Frame* frame = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    TRY(empty_frames());
    copies = 0;
    const double start = cpu_ms();
    TRY(frame_begin(&ctx, &frame, &commands) && way->load(commands) && frame_end(&ctx, frame));
    TRY(device_drain(&ctx, true));
    way->times[round] = cpu_ms() - start;
    way->copies = copies;
    for (Buffer& mesh : meshes)
        buffer_destroy(&ctx, &mesh);
    return true;
}

static bool run(const char* only)
{
    TRY(context_create(&ctx, {.headless = true, .size = {64, 64}, .frames_in_flight = 1}));
    real_copy = vkCmdCopyBuffer;
    vkCmdCopyBuffer = [](auto... arguments) {
        copies++;
        real_copy(arguments...);
    };
    const uint32_t rounds = only ? 1 : ROUNDS;
    const char* before = "{";
    for (uint32_t round = 0; round < rounds; round++)
        for (Way& way : ways)
            TRY((only && strcmp(only, way.name) != 0) || take_turn(&way, round));
    for (Way& way : ways) {
        std::sort(way.times, way.times + rounds);
        printf("%s\"%s\": {\"ms\": %f, \"copies\": %u}", before, way.name, way.times[rounds / 2],
               way.copies);
        before = ",\n";
    }
    return puts("}") >= 0;
}

int main(int argc, char** argv)
{
    return context_destroy(&ctx, run(argc > 1 ? argv[1] : nullptr)) ? 0 : 1;
}
