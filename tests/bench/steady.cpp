// Prints, as JSON, the wall time of steady loads beside the same work by hand, and how the time of
// crowded loads grows. By hand, each slot keeps one staging buffer, and the target is kept too.

#include "buffer.h"
#include "commands.h"
#include "device.h"
#include "frame.h"
#include "image.h"
#include "log.h"
#include "os.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <functional>
#include <vector>

constexpr VkFlags VERTICES = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
using Work = std::function<bool(const Frame*)>;

static Context ctx;
static const std::vector<uint8_t> BYTES(64 << 20, 1);
static Buffer staging[2], buffer, meshes[3];
static Image image;

static bool time_frames(const Work& work, int count, std::vector<double>* times)
{
    const double start = os_seconds();
    for (int i = 0; i < count; i++) {
        Frame* frame = nullptr;
        VkCommandBuffer commands = VK_NULL_HANDLE;
        TRY(frame_begin(&ctx, &frame, &commands) && work(frame) && frame_end(&ctx, frame));
    }
    TRY(device_drain(&ctx, true));
    times->push_back(os_seconds() - start);
    return true;
}

// The two take turns, and the ratio is that of their medians.
static bool compare(const char* name, int frames, const Work& first, const Work& second)
{
    std::vector<double> times[2];
    for (int round = 0; round < 11; round++)
        TRY(time_frames(first, frames, &times[0]) && time_frames(second, frames, &times[1]));
    for (std::vector<double>& each : times)
        std::sort(each.begin(), each.end());
    static const char* before = "{";
    printf("%s\"%s\": %f", before, name, times[0][5] / times[1][5]);
    before = ",\n";
    return true;
}

static bool stage(const Frame* frame, size_t size)
{
    memcpy(staging[frame->slot].mapped, BYTES.data(), size);
    return buffer_flush(&ctx, &staging[frame->slot]);
}

static Work copy_by_hand(size_t size)
{
    return [=](const Frame* frame) {
        const BarrierScope draws = {VK_PIPELINE_STAGE_VERTEX_INPUT_BIT,
                                    VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT};
        const VkBufferCopy all = {.size = size};
        commands_barrier(frame->commands.buffer, ANY_SCOPE, COPY_SCOPE);
        vkCmdCopyBuffer(frame->commands.buffer, staging[frame->slot].handle, buffer.handle, 1,
                        &all);
        commands_barrier(frame->commands.buffer, COPY_SCOPE, draws);
        return stage(frame, size);
    };
}

static bool paint_by_hand(const Frame* frame)
{
    const VkFlags all = ANY_SCOPE.stages, any = ANY_SCOPE.reads | ANY_SCOPE.writes;
    VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .srcAccessMask = any,
                                    .dstAccessMask = any,
                                    .oldLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                                    .newLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                    .image = image.handle,
                                    .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    const VkBufferImageCopy whole = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                     .imageExtent = {image.size.width, image.size.height, 1}};
    vkCmdPipelineBarrier(frame->commands.buffer, all, all, 0, 0, nullptr, 0, nullptr, 1, &barrier);
    vkCmdCopyBufferToImage(frame->commands.buffer, staging[frame->slot].handle, image.handle,
                           barrier.newLayout, 1, &whole);
    std::swap(barrier.oldLayout, barrier.newLayout);
    vkCmdPipelineBarrier(frame->commands.buffer, all, all, 0, 0, nullptr, 0, nullptr, 1, &barrier);
    return stage(frame, size_t(4) * image.size.width * image.size.height);
}

static bool new_image(VkExtent2D size)
{
    return image_retire(&ctx, &image) && image_create(&ctx, &image, {.size = size});
}

static Work write(size_t size)
{
    return [=](auto) { return buffer_write(&ctx, &buffer, 0, BYTES.data(), size); };
}

static bool replace_meshes(const Frame*)
{
    for (Buffer& mesh : meshes)
        TRY(buffer_retire(&ctx, &mesh) &&
            buffer_create_filled(&ctx, &mesh, BYTES.data(), 1300000, VERTICES));
    return true;
}

static Work strokes(uint32_t count, VkExtent2D size)
{
    return [=](auto) {
        for (uint32_t i = 0; i < count; i++)
            TRY(image_write(&ctx, &image, 0,
                            {{int32_t(i * 7919 % 241), int32_t(i * 31 % 97)}, size}, BYTES.data()));
        return true;
    };
}

static void retire_another(Context*, uint32_t* left)
{
    if (--*left > 0 && !RETIRE(&ctx, retire_another, left))
        abort();
}

static Work retire_nested(uint32_t count)
{
    return [=](auto) {
        for (uint32_t i = 0; i < count; i++) {
            uint32_t left = 2;
            TRY(RETIRE(&ctx, retire_another, &left));
        }
        return true;
    };
}

static bool run()
{
    TRY(context_create(&ctx, {.headless = true, .size = {8, 8}}));
    for (Buffer& each : staging)
        TRY(buffer_create(&ctx, &each, BYTES.size(), VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                          BUFFER_STAGING));
    TRY(buffer_create(&ctx, &buffer, BYTES.size(), VERTICES, BUFFER_GPU_ONLY));
    const Work paint = [](auto) { return image_write(&ctx, &image, {BYTES.data()}); };
    const Work replace = [&](const Frame* frame) { return new_image({1100, 900}) && paint(frame); };
    TRY(compare("three new meshes of 1.3 MB / by hand", 20, replace_meshes, copy_by_hand(3900000)));
    TRY(compare("a new texture of 1100x900 / by hand", 20, replace, paint_by_hand));
    TRY(compare("24 MiB of a buffer / by hand", 10, write(24 << 20), copy_by_hand(24 << 20)));
    TRY(compare("64 MiB of a buffer / by hand", 10, write(64 << 20), copy_by_hand(64 << 20)));
    TRY(new_image({3840, 2160}) &&
        compare("a frame of 4K video / by hand", 10, paint, paint_by_hand));
    TRY(compare("10,000 / 1,000 thin columns", 1, strokes(10000, {2, 256}),
                strokes(1000, {2, 256})));
    TRY(compare("10,000 / 1,000 brush strokes", 1, strokes(10000, {16, 16}),
                strokes(1000, {16, 16})));
    TRY(compare("20,000 / 2,000 objects that retire more", 1, retire_nested(20000),
                retire_nested(2000)));
    return puts("}") >= 0;
}

int main()
{
    const bool ok = device_drain(&ctx, run());
    for (Buffer* each : {&staging[0], &staging[1], &buffer, &meshes[0], &meshes[1], &meshes[2]})
        buffer_destroy(&ctx, each);
    image_destroy(&ctx, &image);
    return context_destroy(&ctx, ok) ? 0 : 1;
}
