// Which copies staging records, and where their bytes land, over a driver made of vectors.

#include "staging.h"
#include "buffer.h"
#include "check.h"
#include "mesh.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <vector>

using Bytes = std::vector<uint8_t>;
constexpr size_t BATCH = STAGING_SIZE / STAGING_BATCHES;

struct FakeBuffer {
    VkDeviceSize size;
    uint8_t* bytes;
};

static size_t regions;

static void copy_now(VkCommandBuffer, VkBuffer from, VkBuffer to, uint32_t count,
                     const VkBufferCopy* copies)
{
    for (const VkBufferCopy* copy = copies; copy < copies + count; copy++, regions++) {
        CHECK(copy->size, >, 0u);
        CHECK(copy->srcOffset % 4, ==, copy->dstOffset % 4);
        CHECK(copy->dstOffset + copy->size, <=, ((FakeBuffer*)to)->size);
        memcpy(((FakeBuffer*)to)->bytes + copy->dstOffset,
               ((FakeBuffer*)from)->bytes + copy->srcOffset, copy->size);
    }
}

template <class... Args> static void succeed(VkResult (*&function)(Args...))
{
    function = [](Args...) { return VK_SUCCESS; };
}

template <class... Args> static void succeed(void (*&function)(Args...))
{
    function = [](Args...) {};
}

static void install_driver()
{
    [](auto&... each) {
        (succeed(each), ...);
    }(vkCreateCommandPool, vkAllocateCommandBuffers, vkCreateFence, vkWaitForFences,
      vkResetCommandPool, vkBeginCommandBuffer, vkEndCommandBuffer, vkResetFences, vkQueueSubmit,
      vkCmdPipelineBarrier, vkDestroySemaphore, vkDestroyFence, vkDestroyCommandPool);
    vkCmdCopyBuffer = copy_now;
    vkCreateBuffer = [](auto, auto info, auto, VkBuffer* buffer) {
        *buffer = (VkBuffer) new FakeBuffer{info->size};
        return VK_SUCCESS;
    };
    vkDestroyBuffer = [](auto, VkBuffer buffer, auto) { delete (FakeBuffer*)buffer; };
    vkGetBufferMemoryRequirements = [](auto, VkBuffer buffer, VkMemoryRequirements* needs) {
        *needs = {((FakeBuffer*)buffer)->size, 4, 1};
    };
    vkAllocateMemory = [](auto, auto info, auto, VkDeviceMemory* memory) {
        *memory = (VkDeviceMemory) new uint8_t[info->allocationSize]();
        return VK_SUCCESS;
    };
    vkFreeMemory = [](auto, VkDeviceMemory memory, auto) { delete[](uint8_t*) memory; };
    vkMapMemory = [](auto, VkDeviceMemory memory, auto, auto, auto, void** mapped) {
        *mapped = (void*)memory;
        return VK_SUCCESS;
    };
    vkBindBufferMemory = [](auto, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
        ((FakeBuffer*)buffer)->bytes = (uint8_t*)memory + offset;
        return VK_SUCCESS;
    };
}

static Context ctx;

static Bytes random_bytes(size_t size)
{
    Bytes bytes(size);
    std::generate(bytes.begin(), bytes.end(), [] { return uint8_t(1 + below(255)); });
    return bytes;
}

static bool holds(const Buffer& buffer, VkDeviceSize offset, const void* bytes, size_t size)
{
    return memcmp(((FakeBuffer*)buffer.handle)->bytes + offset, bytes, size) == 0;
}

static void meshes_travel_as_one_copy_for_each_batch()
{
    const Bytes bytes = random_bytes(8192);
    std::vector<MeshData> meshes(1 + below(1000));
    for (MeshData& mesh : meshes) {
        const uint32_t index_count = below(4) ? 1 + below(300) : 0; // odd as often as even
        mesh = {(const Vertex*)bytes.data() + below(100), 1 + below(100),
                index_count ? &bytes[below(4096)] : nullptr, index_count, 2u << below(2)};
    }
    Geometry geometry = {};
    regions = 0;
    CHECK(geometry_create(&ctx, &geometry, meshes.data(), uint32_t(meshes.size()), UPLOAD_STAGED),
          ==, true);
    CHECK(regions, ==, (geometry.buffer.size + BATCH - 1) / BATCH);
    for (size_t i = 0; i < meshes.size(); i++) {
        const MeshData& data = meshes[i];
        const Mesh& mesh = geometry.meshes[i];
        CHECK(mesh.vertex_offset % 4 + mesh.index_offset % 4, ==, 0u);
        CHECK(holds(geometry.buffer, mesh.vertex_offset, data.vertices,
                    data.vertex_count * sizeof(Vertex)),
              ==, true);
        if (data.indices)
            CHECK(holds(geometry.buffer, mesh.index_offset, data.indices,
                        size_t(data.index_count) * data.index_size),
                  ==, true);
    }
    geometry_destroy(&ctx, &geometry);
}

// Pieces of two buffers, with some left out: in order, so that a piece of one buffer begins where
// a piece of the other ended, or shuffled.
static void scattered_writes_land_and_leave_the_gaps_alone()
{
    const size_t piece = 1 + below(power_of_two(18)), count = 1 + below(12);
    const Bytes bytes = random_bytes(piece * count);
    Buffer targets[2] = {};
    Bytes expected[2] = {Bytes(bytes.size()), Bytes(bytes.size())};
    for (Buffer& target : targets) {
        CHECK(buffer_create(&ctx, &target, bytes.size(), VK_BUFFER_USAGE_TRANSFER_DST_BIT,
                            BUFFER_GPU_ONLY),
              ==, true);
        memset(((FakeBuffer*)target.handle)->bytes, 0, bytes.size());
    }
    std::vector<size_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    if (below(2))
        std::shuffle(order.begin(), order.end(), generator);
    for (const size_t i : order) {
        const size_t which = below(2), size = below(3) ? piece : below(piece);
        CHECK(staging_write(&ctx, &targets[which], i * piece, &bytes[i * piece], size), ==, true);
        memcpy(&expected[which][i * piece], &bytes[i * piece], size);
    }
    for (size_t i = 0; i < 2; i++) {
        CHECK(staging_finish(&ctx, &targets[i], 0, 0), ==, true);
        CHECK(holds(targets[i], 0, expected[i].data(), bytes.size()), ==, true);
        buffer_destroy(&ctx, &targets[i]);
    }
}

int main()
{
    install_driver();
    ctx.device.handle = (VkDevice)&ctx;
    const VkFlags unified = 7; // device-local, host-visible and coherent
    ctx.gpu.memory = {1, {{unified}}, 1, {{1 << 30}}};
    if (!staging_create(&ctx))
        return 1;
    repeat(meshes_travel_as_one_copy_for_each_batch, 100);
    repeat(scattered_writes_land_and_leave_the_gaps_alone, 300);
    staging_destroy(&ctx);
    return failures != 0;
}
