// What writes.cpp and steady.cpp share.
//
// volk calls through pointers, so the calls can be counted, and can be made to fail.
#pragma once

#include "../support/copy.h"
#include "../unit/check.h"
#include "buffer.h"
#include "commands.h"
#include "descriptors.h"
#include "device.h"
#include "frame.h"
#include "image.h"
#include "log.h"
#include "staging.h"
#include "target.h"
#include "write_list.h"
#include "writes.h"

#include <algorithm>
#include <cstring>
#include <list>
#include <numeric>
#include <utility>
#include <vector>

using Bytes = std::vector<uint8_t>;
constexpr size_t MIB = 1 << 20;
constexpr VkFlags SOURCE = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                  TARGET = VK_BUFFER_USAGE_TRANSFER_DST_BIT;

inline Context ctx;
inline std::list<Buffer> buffers;
inline Image image;

inline struct Counts {
    uint32_t barriers, regions, image_copies, image_commands, level_runs, submits, waits, begun,
        created, allocated, clears, destroyed_samplers, destroyed_buffers, misaligned, batches,
        first_batch_waits;
    VkFlags last_stages, last_access, awaited_stages, awaited_access;
} counts;
inline int fail_submit_in = -1;
inline bool no_memory, no_binding;

// Runs `before` ahead of each call. If that returns false, the call fails.
#define SPY(name, before)                                   \
    static const auto real_##name = name;                   \
    (name) = [](auto... arguments) {                        \
        using Result = decltype(real_##name(arguments...)); \
        if (!(before)(arguments...))                        \
            return Result(VK_ERROR_OUT_OF_HOST_MEMORY);     \
        return real_##name(arguments...);                   \
    }

inline void spy()
{
    SPY(vkCmdPipelineBarrier, ([](auto, VkFlags from, VkFlags to, auto, uint32_t count,
                                  const VkMemoryBarrier* barrier, auto...) {
            if (counts.barriers == 0) {
                counts.awaited_stages = from;
                counts.awaited_access = count ? barrier->srcAccessMask : 0;
            }
            counts.last_stages = to;
            counts.last_access = count ? barrier->dstAccessMask : 0;
            return ++counts.barriers;
        }));
    SPY(vkCmdCopyBuffer, ([](auto, auto, auto, uint32_t count, const VkBufferCopy* regions) {
            for (uint32_t i = 0; i < count; i++)
                counts.misaligned += regions[i].srcOffset % 4 != regions[i].dstOffset % 4;
            return counts.regions += count;
        }));
    SPY(vkCmdCopyBufferToImage,
        ([](auto, auto, auto, auto, uint32_t count, const VkBufferImageCopy* regions) {
            for (uint32_t i = 0; i < count; i++)
                counts.level_runs += i == 0 || regions[i].imageSubresource.mipLevel !=
                                                   regions[i - 1].imageSubresource.mipLevel;
            counts.image_commands++;
            return counts.image_copies += count;
        }));
    SPY(vkCmdClearColorImage, [](auto...) { return ++counts.clears; });
    SPY(vkQueueSubmit, ([](auto, uint32_t count, const VkSubmitInfo* batches, auto) {
            counts.batches = count;
            counts.first_batch_waits = batches->waitSemaphoreCount;
            return fail_submit_in-- != 0 && ++counts.submits;
        }));
    SPY(vkWaitForFences, [](auto...) { return ++counts.waits; });
    SPY(vkBeginCommandBuffer, [](auto...) { return ++counts.begun; });
    SPY(vkCreateBuffer, [](auto...) { return !no_memory && ++counts.created; });
    SPY(vkDestroyBuffer, ([](auto, VkBuffer buffer, auto) {
            counts.destroyed_buffers += buffer != VK_NULL_HANDLE;
            return true;
        }));
    SPY(vkBindBufferMemory, [](auto...) { return !no_binding; });
    SPY(vkAllocateMemory, [](auto...) { return ++counts.allocated; });
    SPY(vkDestroySampler, [](auto...) { return ++counts.destroyed_samplers; });
}

#define MUST(call) CHECK(bool(call), ==, true)

inline Bytes random_bytes(size_t size)
{
    Bytes bytes(size + 8);
    for (size_t i = 0; i < size; i += 8) {
        const uint64_t word = generator();
        memcpy(&bytes[i], &word, 8);
    }
    bytes.resize(size);
    return bytes;
}

inline Buffer* make(size_t size, VkFlags usage = SOURCE, BufferAccess access = BUFFER_GPU_ONLY)
{
    Buffer* buffer = &buffers.emplace_back();
    if (!buffer_create(&ctx, buffer, size, usage | TARGET, access))
        abort();
    return buffer;
}

template <class Work> bool frame(Work work)
{
    Frame* begun = nullptr;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    while (!begun)
        TRY(frame_begin(&ctx, &begun, &commands));
    TRY(work(begun));
    if (ctx.surface) { // a window's image must be drawn before it is presented
        target_begin_pass(&ctx, commands, begun->image, {});
        vkCmdEndRenderPass(commands);
    }
    return frame_end(&ctx, begun);
}

inline bool frames(uint32_t count = 1)
{
    return count == 0 || (frame([](auto) { return true; }) && frames(count - 1));
}

inline bool holds(const Buffer* buffer, const Bytes& bytes)
{
    const Buffer* copy = make(bytes.size(), 0, BUFFER_GPU_TO_CPU);
    return frame([&](const Frame* begun) {
               record_copy(begun->commands.buffer, buffer, copy, bytes.size());
               return true;
           }) &&
           device_drain(&ctx, true) && buffer_invalidate(&ctx, copy) &&
           memcmp(copy->mapped, bytes.data(), bytes.size()) == 0;
}

template <class Work> bool quietly(Work work)
{
    log_hooks.output = [](void*, const char*) {};
    const bool ok = work();
    log_hooks = {};
    return ok;
}

// In the blocks that the CPU writes, which here are only for staging. A driver adds a few bytes to
// each buffer, so this counts in whole chunks.
inline VkDeviceSize staging_in_use()
{
    VkDeviceSize used = 0;
    for (const MemoryBlock& block : ctx.blocks)
        used += block.holds_images || block.gpu_writes ? 0 : block.used;
    return (used - ctx.staging.buffer.size) / WRITE_CHUNK_SIZE * WRITE_CHUNK_SIZE;
}

inline Buffer* make_filled(const Bytes& bytes, VkFlags usage)
{
    Buffer* buffer = &buffers.emplace_back();
    if (!buffer_create_filled(&ctx, buffer, bytes.data(), bytes.size(), usage))
        abort();
    return buffer;
}

// With no `regions`, it reads the first level of the first layer. What is not read into stays 7.
inline bool image_holds(const Bytes& bytes, std::vector<VkBufferImageCopy> regions = {})
{
    const Buffer* copy = make_filled(Bytes(bytes.size(), 7), SOURCE | TARGET);
    const auto read = [&](const Frame* begun) {
        const VkFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                      any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
        VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        nullptr,
                                        any,
                                        any,
                                        VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                                        VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
                                        0,
                                        0,
                                        image.handle,
                                        {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, image.layers}};
        const VkMemoryBarrier copied = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, any, any};
        const VkBufferImageCopy whole = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                         .imageExtent = {image.size.width, image.size.height, 1}};
        regions.resize(AT_LEAST(regions.size(), 1), whole);
        vkCmdPipelineBarrier(begun->commands.buffer, all, all, 0, 0, nullptr, 0, nullptr, 1,
                             &barrier);
        vkCmdCopyImageToBuffer(begun->commands.buffer, image.handle, barrier.newLayout,
                               copy->handle, uint32_t(regions.size()), regions.data());
        std::swap(barrier.oldLayout, barrier.newLayout);
        vkCmdPipelineBarrier(begun->commands.buffer, all, all, 0, 1, &copied, 0, nullptr, 1,
                             &barrier);
        return true;
    };
    return frame(read) && holds(copy, bytes);
}

using Promise = std::pair<const char*, void (*)()>;
#define NAMED(test) \
    {               \
#test, test \
    }

// Checks the promise that is named, or lists them all.
template <size_t N> int run_one(const Promise (&promises)[N], int argc, char** argv)
{
    bool ok = argc == 1;
    for (const auto& [name, test] : promises) {
        if (argc == 1) {
            std::cout << name << "\n";
        } else if (strcmp(argv[1], name) == 0 &&
                   context_create(&ctx, {.headless = argc < 3, .validate = true, .size = {8, 8}})) {
            spy();
            test();
            ok = failures == 0;
        }
    }
    ok = device_drain(&ctx, ok);
    image_destroy(&ctx, &image);
    for (Buffer& buffer : buffers)
        buffer_destroy(&ctx, &buffer);
    return context_destroy(&ctx, ok) ? 0 : 1;
}
