// Sharing allocations. Read this if you want to write an allocator.
//
// A device may allow only 4,096 allocations, so many resources share one, which we call a block.
// Each block lists its gaps by size, so finding one takes no longer when there are many resources.

#include "memory_blocks.h"
#include "log.h"

#include <stdlib.h>

bool blocks_need_flushes(Context* ctx, uint32_t type)
{
    const VkMemoryPropertyFlags flags = ctx->gpu.memory.memoryTypes[type].propertyFlags;
    return (flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) &&
           !(flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

// A linear resource must not share a page of bufferImageGranularity bytes with an image of optimal
// tiling. So such images keep to blocks of their own.
static bool suits(const MemoryBlock* block, uint32_t type, const MemoryRequest& request)
{
    return block->handle && block->type == type && block->holds_images == request.for_image &&
           block->addressable == request.addressable &&
           block->gpu_writes == request.gpu_writes; // capture tools need the CPU's writes apart
}

constexpr uint32_t GAP_CLASSES = 64;

struct MemoryGaps {
    MemoryRange first; // empty, so that a gap at the block's start follows a range too
    MemoryRange* lists[GAP_CLASSES]; // for each class of size, the ranges that such a gap follows
    uint64_t filled;                 // a bit for each list that is not empty
};

// There are two classes for each doubling of the size: from 64 to 95, from 96 to 127, and so on.
static uint32_t class_of(VkDeviceSize size)
{
    uint32_t doublings = 0;
    for (; size >= 4; size /= 2)
        doublings++;
    return AT_MOST(2 * doublings + (uint32_t)size, GAP_CLASSES - 1);
}

static VkDeviceSize gap_end(const MemoryBlock* block, const MemoryRange* range)
{
    return range->next ? range->next->start : block->size;
}

static void list_gap(MemoryBlock* block, MemoryRange* range)
{
    const VkDeviceSize size = gap_end(block, range) - range->end;
    if (size == 0)
        return;
    const uint32_t size_class = class_of(size);
    range->gap_link = &block->gaps->lists[size_class];
    range->next_gap = *range->gap_link;
    if (range->next_gap)
        range->next_gap->gap_link = &range->next_gap;
    *range->gap_link = range;
    block->gaps->filled |= 1ull << size_class;
}

// Call this before the gap's size changes.
static void unlist_gap(MemoryBlock* block, MemoryRange* range)
{
    if (!range->gap_link)
        return;
    *range->gap_link = range->next_gap;
    if (range->next_gap)
        range->next_gap->gap_link = range->gap_link;
    range->gap_link = nullptr;
    const uint32_t size_class = class_of(gap_end(block, range) - range->end);
    if (!block->gaps->lists[size_class])
        block->gaps->filled &= ~(1ull << size_class);
}

// Looks at the smallest gaps first. Some in a list may be too small, so it tries only a few of
// each.
static MemoryRange* find_gap(const MemoryBlock* block, VkMemoryRequirements needs, uint32_t least)
{
    for (uint32_t i = least; i < GAP_CLASSES && block->gaps->filled >> i; i++) {
        MemoryRange* range = block->gaps->lists[i];
        for (int tries = 0; range && tries < 4; tries++, range = range->next_gap)
            if (align_up(range->end, needs.alignment) + needs.size <= gap_end(block, range))
                return range;
    }
    return nullptr;
}

// Puts `range` into the gap after `previous`. It takes any sliver that its alignment would leave.
static void take_gap(MemoryBlock* block, MemoryRange* previous, VkMemoryRequirements needs,
                     MemoryRange* range)
{
    const VkDeviceSize start = align_up(previous->end, needs.alignment);
    const VkDeviceSize end = align_up(start + needs.size, needs.alignment);
    *range = {start, AT_MOST(end, gap_end(block, previous)), previous->next, previous};
    unlist_gap(block, previous);
    previous->next = range;
    if (range->next)
        range->next->previous = range;
    list_gap(block, previous);
    list_gap(block, range);
    block->used += range->end - range->start;
    block->allocation_count++;
}

// `held` is the size of all blocks of the same kind. A new block is at least an eighth of that, so
// a few blocks can hold any amount. It is then cut down to a whole number of resources of this
// size, because more like this one may follow.
static VkDeviceSize choose_block_size(VkMemoryRequirements needs, VkDeviceSize held,
                                      VkDeviceSize heap_size)
{
    const VkDeviceSize wanted = AT_MOST(AT_LEAST(held / 8, MEMORY_BLOCK_SIZE), heap_size);
    const VkDeviceSize stride = align_up(needs.size, needs.alignment);
    return AT_LEAST(wanted / stride * stride, needs.size);
}

static VkResult create_block(Context* ctx, uint32_t type, const MemoryRequest& request,
                             VkDeviceSize size, MemoryBlock* block)
{
    const VkMemoryAllocateFlagsInfo with_address = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    const VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = request.addressable ? &with_address : nullptr,
        .allocationSize = size,
        .memoryTypeIndex = type,
    };
    // A heap that has just refused a block would refuse again, and asking is slow.
    VkDeviceSize* refused = &ctx->refused_sizes[ctx->gpu.memory.memoryTypes[type].heapIndex];
    if (*refused && size >= *refused)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    MemoryGaps* gaps = (MemoryGaps*)calloc(1, sizeof(MemoryGaps));
    VkDeviceMemory handle = VK_NULL_HANDLE;
    const VkResult result = gaps ? vkAllocateMemory(ctx->device.handle, &info, nullptr, &handle)
                                 : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        *refused = result == VK_ERROR_OUT_OF_DEVICE_MEMORY ? size : *refused;
        free(gaps);
        return result;
    }
    *block = {
        .handle = handle,
        .type = type,
        .holds_images = request.for_image,
        .size = size,
        .gpu_writes = request.gpu_writes,
        .addressable = request.addressable,
        .taken = &gaps->first,
        .gaps = gaps,
        .created_in = ctx->frame_count,
    };
    list_gap(block, block->taken);
    return result;
}

// The smallest empty block that will do. A far larger one is left to be freed, because a small
// resource could keep it for ever.
static MemoryBlock* find_empty(Context* ctx, uint32_t type, const MemoryRequest& request,
                               VkDeviceSize most)
{
    MemoryBlock* best = nullptr;
    for (MemoryBlock& block : ctx->blocks)
        if (suits(&block, type, request) && block.allocation_count == 0 &&
            block.size >= request.needs.size && block.size <= (best ? best->size : most))
            best = &block;
    return best;
}

static VkResult add_block(Context* ctx, uint32_t type, const MemoryRequest& request,
                          VkDeviceSize held, MemoryBlock** added)
{
    const VkPhysicalDeviceMemoryProperties* memory = &ctx->gpu.memory;
    const VkDeviceSize heap_size = memory->memoryHeaps[memory->memoryTypes[type].heapIndex].size;
    const VkDeviceSize size = choose_block_size(request.needs, held, heap_size);
    const VkDeviceSize least = choose_block_size(request.needs, 0, heap_size);
    *added = find_empty(ctx, type, request, 2 * size);
    if (*added)
        return VK_SUCCESS;

    // Empty blocks that have seen no frame make way, so that they cannot pile up while none is
    // drawn.
    for (MemoryBlock& block : ctx->blocks) {
        if (block.handle && block.allocation_count == 0 && block.created_in == ctx->frame_count)
            blocks_destroy(ctx, &block);
        if (!block.handle && !*added)
            *added = &block;
    }
    if (!*added)
        return TOO_MANY_BLOCKS;
    const VkResult result = create_block(ctx, type, request, size, *added);
    return result == VK_ERROR_OUT_OF_DEVICE_MEMORY && least < size
               ? create_block(ctx, type, request, least, *added)
               : result;
}

VkResult blocks_take(Context* ctx, uint32_t type, const MemoryRequest& asked,
                     Allocation* allocation)
{
    // A flush covers whole units of nonCoherentAtomSize, so two resources must not share a unit.
    MemoryRequest request = asked;
    if (blocks_need_flushes(ctx, type))
        request.needs.alignment =
            AT_LEAST(request.needs.alignment, ctx->gpu.properties.limits.nonCoherentAtomSize);

    const uint32_t size_class = class_of(request.needs.size);
    VkDeviceSize held = 0;
    MemoryBlock* block = nullptr;
    MemoryRange* previous = nullptr;
    for (uint32_t i = 0; i < MAX_MEMORY_BLOCKS && !previous; i++) {
        block = &ctx->blocks[i];
        if (suits(block, type, request) && block->allocation_count > 0) {
            held += block->size;
            previous = find_gap(block, request.needs, size_class);
        }
    }
    MemoryRange* range = (MemoryRange*)calloc(1, sizeof(MemoryRange));
    const VkResult result = !range     ? VK_ERROR_OUT_OF_HOST_MEMORY
                            : previous ? VK_SUCCESS
                                       : add_block(ctx, type, request, held, &block);
    if (result != VK_SUCCESS) {
        free(range);
        return result;
    }
    take_gap(block, previous ? previous : block->taken, request.needs, range);
    *allocation = {block, range->start, range};
    return VK_SUCCESS;
}

void blocks_destroy(Context* ctx, MemoryBlock* block)
{
    vkFreeMemory(ctx->device.handle, block->handle, nullptr); // also unmaps
    while (MemoryRange* range = block->taken->next) {
        block->taken->next = range->next;
        free(range);
    }
    free(block->gaps);
    ctx->refused_sizes[ctx->gpu.memory.memoryTypes[block->type].heapIndex] = 0;
    *block = {};
}

// The range and the gap after it become part of the gap before it.
void blocks_give_back(Allocation* allocation)
{
    MemoryBlock* block = allocation->block;
    MemoryRange* range = allocation->range;
    *allocation = {};
    if (!range)
        return;
    unlist_gap(block, range->previous);
    unlist_gap(block, range);
    range->previous->next = range->next;
    if (range->next)
        range->next->previous = range->previous;
    list_gap(block, range->previous);
    block->used -= range->end - range->start;
    free(range);
    block->allocation_count--;
}
