// Alignment, flush ranges, the choice of a memory type, and sharing blocks.

#include "check.h"
#include "device_memory.h"
#include "log.h"

#include <bit>
#include <map>
#include <string>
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
static VkDeviceSize held_bytes, heap_room = UINT64_MAX;
static uint8_t mapping;

static void install_driver()
{
    vkAllocateMemory = [](auto, auto info, auto, VkDeviceMemory* memory) {
        if (info->allocationSize > heap_room - held_bytes)
            return VK_ERROR_OUT_OF_DEVICE_MEMORY;
        *memory = (VkDeviceMemory) new VkDeviceSize(info->allocationSize);
        held_bytes += info->allocationSize;
        return VK_SUCCESS;
    };
    vkFreeMemory = [](auto, VkDeviceMemory memory, auto) {
        held_bytes -= *(VkDeviceSize*)memory;
        delete (VkDeviceSize*)memory;
    };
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
    if (earlier.allocation.offset > later.allocation.offset)
        return check_apart(later, earlier, atom);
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
    for (int step = 0; step < 300; step++) {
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
        if (held.size() > 20 + below(20)) {
            const auto victim = held.begin() + below(held.size());
            memory_free(&ctx, &victim->allocation);
            held.erase(victim);
        }
    }
    for (Held& each : held)
        memory_free(&ctx, &each.allocation);
    CHECK(held_bytes, ==, 0u);
}

static Context one_heap()
{
    Context ctx = {};
    ctx.gpu.memory = {1, {{LOCAL}}, 1, {{1ull << 40}}};
    return ctx;
}

static void little_is_held_beyond_what_is_live(uint32_t count, uint32_t least, uint32_t most,
                                               uint32_t replacements)
{
    Context ctx = one_heap();
    std::vector<Held> held(count);
    VkDeviceSize live = 0, most_live = 0, most_held = 0;
    for (uint32_t step = 0; step < count + replacements; step++) {
        Held& each = held[step < count ? step : below(count)];
        memory_free(&ctx, &each.allocation);
        live -= each.request.needs.size;
        each.request.needs = {least + below(most - least + 1), 256, 1};
        CHECK(memory_allocate(&ctx, each.request, &each.allocation), ==, true);
        most_live = std::max(most_live, live += each.request.needs.size);
        most_held = std::max(most_held, held_bytes);
    }
    memory_free_all(&ctx);
    const double ratio = double(most_held) / double(most_live);
    std::cout << count << " buffers of " << least << " to " << most << " bytes: " << ratio << "\n";
    CHECK(ratio, <=, 1.35);
    CHECK(held_bytes, ==, 0u);
}

// The model is a map of the bytes in use. One resource stays in the first block, so that once the
// others are freed, all the rest of that block must be one gap again.
static void freed_neighbours_are_joined()
{
    Context ctx = one_heap();
    Allocation kept = {};
    CHECK(memory_allocate(&ctx, {{1, 1, 1}}, &kept), ==, true);
    std::map<std::pair<const MemoryBlock*, VkDeviceSize>, Held> model = {
        {{kept.block, 0}, {{{1}}, kept}}};
    std::vector<Allocation> live;
    for (int step = 0; step < 3000 || !live.empty(); step++) {
        if (step < 3000 && (live.empty() || below(5) < 3)) {
            Held next = {{{1 + below(power_of_two(15)), power_of_two(10), 1}}};
            CHECK(memory_allocate(&ctx, next.request, &next.allocation), ==, true);
            CHECK(next.allocation.offset % next.request.needs.alignment, ==, 0u);
            CHECK(next.allocation.offset + next.request.needs.size, <=,
                  next.allocation.block->size);
            const auto [at, is_new] =
                model.insert({{next.allocation.block, next.allocation.offset}, next});
            CHECK(is_new, ==, true);
            if (at != model.begin())
                check_apart(std::prev(at)->second, next, 1);
            if (std::next(at) != model.end())
                check_apart(next, std::next(at)->second, 1);
            live.push_back(next.allocation);
        } else {
            std::swap(live[below(live.size())], live.back());
            model.erase({live.back().block, live.back().offset});
            memory_free(&ctx, &live.back());
            live.pop_back();
        }
    }
    Allocation rest = {};
    CHECK(held_bytes, ==, kept.block->size);
    CHECK(kept.block->used, ==, 1u);
    CHECK(memory_allocate(&ctx, {{kept.block->size - 1, 1, 1}}, &rest), ==, true);
    CHECK(rest.block, ==, kept.block);
    memory_free_all(&ctx);
    CHECK(held_bytes, ==, 0u);
}

static std::string last_line;

static void a_heap_is_filled_to_its_end_and_our_own_limit_is_named_as_ours()
{
    log_hooks.output = [](void*, const char* line) { last_line = line; };
    Context ctx = one_heap();
    Allocation allocation = {};
    heap_room = 1000 << 20;
    while (memory_allocate(&ctx, {{1 << 20, 256, 1}}, &allocation))
        ;
    CHECK(held_bytes, >=, heap_room - MEMORY_BLOCK_SIZE);
    CHECK(last_line.find("vkAllocateMemory failed"), ==, 0u);
    memory_free_all(&ctx);

    heap_room = UINT64_MAX;
    for (VkDeviceSize size = 1 << 21; memory_allocate(&ctx, {{size, 256, 1}}, &allocation);)
        size += size / 12;
    CHECK(last_line.find("vkdata's own limit"), ==, 0u);
    memory_free_all(&ctx);
}

int main()
{
    install_driver();
    repeat(align_up_gives_the_next_multiple);
    repeat(a_flush_is_the_fewest_whole_atoms_inside_the_block);
    repeat(the_type_is_the_first_that_fits_with_the_most_preferred_flags);
    repeat(allocations_are_aligned_apart_and_all_given_back, 300);
    repeat(freed_neighbours_are_joined, 30);
    little_is_held_beyond_what_is_live(200, 1 << 10, 128 << 10, 50000);
    little_is_held_beyond_what_is_live(2000, 1 << 10, 128 << 10, 50000);
    little_is_held_beyond_what_is_live(500, 1153434, 1153434, 0);
    little_is_held_beyond_what_is_live(10, 1153434, 1153434, 0); // each is over half a block
    little_is_held_beyond_what_is_live(500, 700000, 700000, 0);
    a_heap_is_filled_to_its_end_and_our_own_limit_is_named_as_ours();
    return failures != 0;
}
