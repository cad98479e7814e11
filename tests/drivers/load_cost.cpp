// usage: load_cost meshes|textures|glyphs|WAY
//
// Loads 200 meshes of 3,000 bytes, some textures or many glyphs, and submits a frame. A group's
// ways take turns, and it prints the CPU time of each as JSON. One way alone loads only once.

#include "buffer.h"
#include "device.h"
#include "frame.h"
#include "image.h"
#include "log.h"

#include <algorithm>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <utility>

constexpr uint32_t MESHES = 200, MESH_SIZE = 3000, ROUNDS = 15;
constexpr VkFlags VERTICES = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;

static Context ctx;
static Buffer meshes[MESHES];
static Image textures[40];
static Buffer staging;
static uint8_t bytes[4 << 20];

static uint32_t copies;
static PFN_vkCmdCopyBuffer real_copy;
static PFN_vkCmdCopyBufferToImage real_image_copy;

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

template <uint32_t count, uint32_t side> static bool load_textures(VkCommandBuffer)
{
    for (uint32_t i = 0; i < count; i++)
        TRY(image_create(&ctx, &textures[i], {.size = {side, side}}) &&
            image_write(&ctx, &textures[i], {bytes}));
    return true;
}

// One kept staging buffer, one pair of barriers, and one copy for each texture.
template <uint32_t count, uint32_t side> static bool load_by_hand(VkCommandBuffer commands)
{
    constexpr size_t SIZE = size_t(4) * side * side;
    TRY(staging.handle ||
        buffer_create(&ctx, &staging, 16 << 20, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, BUFFER_STAGING));
    VkImageMemoryBarrier barriers[count];
    for (uint32_t i = 0; i < count; i++) {
        const ImageInfo info = {
            VK_FORMAT_R8G8B8A8_SRGB, {side, side}, 1, TEXTURE_USAGE, VK_SAMPLE_COUNT_1_BIT};
        TRY(image_create_with_memory(&ctx, &textures[i], info) &&
            image_add_view(&ctx, &textures[i]));
        memcpy(staging.mapped + i * SIZE, bytes, SIZE);
        barriers[i] = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                       .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                       .newLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                       .image = textures[i].handle,
                       .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    }
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT,
                         VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 0, nullptr, count,
                         barriers);
    for (uint32_t i = 0; i < count; i++) {
        const VkBufferImageCopy copy = {
            i * SIZE, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {side, side, 1}};
        vkCmdCopyBufferToImage(commands, staging.handle, textures[i].handle, barriers[i].newLayout,
                               1, &copy);
        barriers[i].srcAccessMask =
            std::exchange(barriers[i].dstAccessMask, VK_ACCESS_SHADER_READ_BIT);
        barriers[i].oldLayout =
            std::exchange(barriers[i].newLayout, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    }
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                         VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, 0, 0, nullptr, 0, nullptr, count,
                         barriers);
    return buffer_flush(&ctx, &staging);
}

// Rectangles of 8x8, in a scattered order.
template <uint32_t count> static bool load_glyphs(VkCommandBuffer)
{
    TRY(image_create(&ctx, &textures[0], {VK_FORMAT_R8_UNORM, {2048, 2048}}));
    for (uint32_t i = 0; i < count; i++) {
        const int32_t place = int32_t(i * 7919 % count);
        TRY(image_write(&ctx, &textures[0], 0, {{place % 256 * 8, place / 256 * 8}, {8, 8}},
                        bytes));
    }
    return true;
}

// 50 tiles of 64x64, with five levels each.
static bool load_tiles(VkCommandBuffer)
{
    TRY(image_create(&ctx, &textures[0], {.size = {512, 512}, .levels = 5}));
    for (uint32_t tile = 0; tile < 50; tile++)
        for (uint32_t level = 0, side = 64; level < 5; level++, side /= 2)
            TRY(image_write(&ctx, &textures[0], level,
                            {{int32_t(tile % 8 * side), int32_t(tile / 8 * side)}, {side, side}},
                            bytes));
    return true;
}

static bool load_atlas(VkCommandBuffer)
{
    return image_create(&ctx, &textures[0], {.size = {512, 512}, .levels = 5});
}

struct Way {
    const char *group, *name;
    bool (*load)(VkCommandBuffer commands);
    double times[ROUNDS];
    uint32_t copies;
};
static Way ways[] = {
    {"meshes", "mapped", load_mapped},
    {"meshes", "filled", load_filled},
    {"meshes", "written", load_written},
    {"textures", "large", load_textures<1, 1024>},
    {"textures", "large by hand", load_by_hand<1, 1024>},
    {"textures", "many", load_textures<40, 300>},
    {"textures", "many by hand", load_by_hand<40, 300>},
    {"atlases", "tiles", load_tiles},
    {"atlases", "atlas", load_atlas},
    {"glyphs", "400", load_glyphs<400>},
    {"glyphs", "4000", load_glyphs<4000>},
    {"glyphs", "40000", load_glyphs<40000>},
};

static double cpu_ms() // of all threads, because the Pi's driver submits from one of its own
{
    timespec now = {};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return 1e3 * double(now.tv_sec) + double(now.tv_nsec) / 1e6;
}

// So that the next turn does not pay to free the last one's commands.
static bool empty_frames()
{
    for (uint32_t i = 0; i < 2; i++) {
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
    for (Image& texture : textures)
        image_destroy(&ctx, &texture);
    return true;
}

static bool run(const char* what)
{
    TRY(context_create(&ctx, {.headless = true, .size = {64, 64}, .frames_in_flight = 1}));
    real_copy = vkCmdCopyBuffer;
    vkCmdCopyBuffer = [](auto... arguments) {
        copies++;
        real_copy(arguments...);
    };
    real_image_copy = vkCmdCopyBufferToImage;
    vkCmdCopyBufferToImage = [](auto... arguments) {
        copies++;
        real_image_copy(arguments...);
    };
    memset(bytes, 1, sizeof(bytes));
    for (uint32_t round = 0; round < ROUNDS; round++)
        for (Way& way : ways)
            if (strcmp(what, way.group) == 0 || (strcmp(what, way.name) == 0 && round == 0))
                TRY(take_turn(&way, round));
    printf("{");
    for (Way& way : ways) {
        std::sort(way.times, way.times + ROUNDS);
        printf("%s\"%s\": {\"ms\": %f, \"copies\": %u}", &way == ways ? "" : ",\n", way.name,
               way.times[ROUNDS / 2], way.copies);
    }
    return puts("}") >= 0;
}

int main(int argc, char** argv)
{
    const bool ok = device_drain(&ctx, argc == 2 && run(argv[1]));
    buffer_destroy(&ctx, &staging);
    return context_destroy(&ctx, ok) ? 0 : 1;
}
