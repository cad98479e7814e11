// Alignment, flush ranges, the choice of a memory type, and sharing blocks.

#include "check.h"
#include "device_memory.h"

#include <bit>
#include <vector>

constexpr VkFlags LOCAL = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
constexpr VkFlags VISIBLE = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
constexpr VkFlags COHERENT = VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;

static void align_up_gives_the_next_multiple()
{
    const VkDeviceSize value = generator() >> (8 + below(56)), alignment = power_of_two(17);
    const VkDeviceSize aligned = align_up(value, alignment);
    CHECK(aligned % alignment, ==, 0u);
    CHECK(aligned, >=, value);
    CHECK(aligned - value, <, alignment);
}

static void a_flush_is_the_fewest_whole_atoms_inside_the_block()
{
    const MemoryBlock block = {.size = 1 + generator() % power_of_two(34)};
    const VkDeviceSize atom = power_of_two(8), start = generator() % block.size;
    const VkDeviceSize end = start + 1 + generator() % (block.size - start);
    const VkMappedMemoryRange range = memory_whole_atoms(&block, start, end - start, atom);
    const VkDeviceSize range_end = range.offset + range.size;
    CHECK(range.offset % atom, ==, 0u);
    CHECK(start - range.offset, <, atom);
    CHECK(range_end - end, <, atom);
    CHECK(range_end, <=, block.size);
    CHECK(range_end == block.size ? 0 : range.size % atom, ==, 0u);
}

static void the_type_is_the_first_that_fits_with_the_most_preferred_flags()
{
    VkPhysicalDeviceMemoryProperties memory = {.memoryTypeCount = 1 + below(32)};
    for (VkMemoryHeap& heap : memory.memoryHeaps)
        heap.size = below(1000);
    for (VkMemoryType& type : memory.memoryTypes)
        type = {below(64), below(VK_MAX_MEMORY_HEAPS)};
    const MemoryRequest request = {
        {below(600), 1, below(1ull << 32)}, below(4), below(32), false, below(2)};

    const auto score = [&](uint32_t i) {
        const VkFlags flags = memory.memoryTypes[i].propertyFlags;
        const bool fits =
            (request.needs.memoryTypeBits & 1u << i) && !(request.required & ~flags) &&
            !(flags & VK_MEMORY_PROPERTY_PROTECTED_BIT) &&
            request.needs.size <= memory.memoryHeaps[memory.memoryTypes[i].heapIndex].size;
        return fits ? 1 + 2 * std::popcount(flags & request.preferred) + !(flags & request.avoided)
                    : 0;
    };
    const uint32_t chosen = memory_choose_type(&memory, request);
    if (chosen != NO_MEMORY_TYPE) {
        CHECK(chosen, <, memory.memoryTypeCount);
        CHECK(score(chosen), >, 0);
    }
    for (uint32_t i = 0; i < memory.memoryTypeCount; i++) {
        if (chosen == NO_MEMORY_TYPE)
            CHECK(score(i), ==, 0);
        else
            CHECK(score(i) + (i < chosen), <=, score(chosen));
    }
}

// volk calls through pointers, so these stand in for a driver.
static int live_blocks;
static uint8_t mapping;

static void install_driver()
{
    vkAllocateMemory = [](auto, auto, auto, VkDeviceMemory* memory) {
        *memory = (VkDeviceMemory)&mapping;
        live_blocks++;
        return VK_SUCCESS;
    };
    vkFreeMemory = [](auto, auto, auto) { live_blocks--; };
    vkMapMemory = [](auto, auto, auto, auto, auto, void** mapped) {
        *mapped = &mapping;
        return VK_SUCCESS;
    };
}

struct Held {
    MemoryRequest request;
    Allocation allocation;
};

static void check_apart(const Held& earlier, const Held& later, VkDeviceSize atom)
{
    if (earlier.allocation.block != later.allocation.block)
        return;
    CHECK(earlier.request.for_image, ==, later.request.for_image);
    CHECK(earlier.request.gpu_writes, ==, later.request.gpu_writes);
    CHECK(earlier.request.addressable, ==, later.request.addressable);
    const VkDeviceSize last_byte = earlier.allocation.offset + earlier.request.needs.size - 1;
    const VkDeviceSize grain = later.allocation.block->type == 1 ? atom : 1;
    CHECK(last_byte / grain, <, later.allocation.offset / grain);
}

static void allocations_are_aligned_apart_and_all_given_back()
{
    Context ctx = {};
    ctx.gpu.memory = {3, {{LOCAL}, {VISIBLE}, {VISIBLE | COHERENT}}, 1, {{1 << 30}}};
    const VkDeviceSize atom = ctx.gpu.properties.limits.nonCoherentAtomSize = power_of_two(8);
    std::vector<Held> held;
    for (int step = 0; step < 30; step++) {
        Held next = {{{1 + below(power_of_two(22)), power_of_two(12), 7},
                      below(2) * VISIBLE,
                      below(2) * COHERENT,
                      below(4) == 0}};
        next.request.gpu_writes = below(2);
        next.request.addressable = below(2);
        CHECK(memory_allocate(&ctx, next.request, &next.allocation), ==, true);
        CHECK(next.allocation.offset % next.request.needs.alignment, ==, 0u);
        CHECK(next.allocation.offset + next.request.needs.size, <=, next.allocation.block->size);
        for (const Held& other : held)
            check_apart(other, next, atom);
        held.push_back(next);
        if (below(3) == 0) {
            const auto victim = held.begin() + below(held.size());
            memory_free(&ctx, &victim->allocation);
            held.erase(victim);
        }
    }
    for (Held& each : held)
        memory_free(&ctx, &each.allocation);
    CHECK(live_blocks, ==, 0);
}

int main()
{
    install_driver();
    repeat(align_up_gives_the_next_multiple);
    repeat(a_flush_is_the_fewest_whole_atoms_inside_the_block);
    repeat(the_type_is_the_first_that_fits_with_the_most_preferred_flags);
    repeat(allocations_are_aligned_apart_and_all_given_back, 1000);
    return failures != 0;
}
