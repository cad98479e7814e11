// Device memory: choosing a memory type, mapping and flushing; and then sharing allocations.
//
// Host-visible memory need not be coherent, although every device has one type that is both. And
// device-local memory may or may not be host-visible. Ask for what you need, and handle what you
// get.

#include "device_memory.h"
#include "log.h"

#include <stdlib.h>

VkDeviceSize align_up(VkDeviceSize value, VkDeviceSize alignment)
{
    return (value + alignment - 1) / alignment * alignment;
}

static int count_bits(VkFlags flags)
{
    return flags ? 1 + count_bits(flags & (flags - 1)) : 0;
}

uint32_t memory_choose_type(const VkPhysicalDeviceMemoryProperties* memory,
                            const MemoryRequest& request)
{
    // Any other flag, such as PROTECTED, needs a feature that is not enabled.
    const VkMemoryPropertyFlags usable =
        VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
        VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT |
        VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT;
    uint32_t best = NO_MEMORY_TYPE;
    int best_score = -1;
    for (uint32_t i = 0; i < memory->memoryTypeCount; i++) {
        const VkMemoryType type = memory->memoryTypes[i];
        if (!(request.needs.memoryTypeBits >> i & 1) || (type.propertyFlags & ~usable) ||
            (type.propertyFlags & request.required) != request.required ||
            memory->memoryHeaps[type.heapIndex].size < request.needs.size)
            continue;
        const int score = 2 * count_bits(type.propertyFlags & request.preferred) +
                          !(type.propertyFlags & request.avoided);
        if (score > best_score) { // in a tie the first wins, since drivers list plainer types first
            best = i;
            best_score = score;
        }
    }
    return best;
}

bool memory_map_if_in_same_heap(const VkPhysicalDeviceMemoryProperties* memory,
                                MemoryRequest* request)
{
    const uint32_t usual = memory_choose_type(memory, *request);
    TRY(usual != NO_MEMORY_TYPE);
    const uint32_t heap = memory->memoryTypes[usual].heapIndex;
    MemoryRequest mapped = *request;
    mapped.required |= VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;

    // Rule out the GPU's other heaps. System memory stays, as a last resort if this heap is full.
    for (uint32_t i = 0; i < memory->memoryTypeCount; i++) {
        const VkMemoryType type = memory->memoryTypes[i];
        if (type.heapIndex != heap && (type.propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT))
            mapped.needs.memoryTypeBits &= ~(1u << i);
    }
    const uint32_t chosen = memory_choose_type(memory, mapped);
    TRY(chosen != NO_MEMORY_TYPE && memory->memoryTypes[chosen].heapIndex == heap);
    *request = mapped;
    return true;
}

void memory_keep_pages_apart(Context* ctx, MemoryRequest* request)
{
    if (ctx->gpu.is_captured) // no system has larger pages
        request->needs.alignment = AT_LEAST(request->needs.alignment, 64 << 10);
}

static bool needs_flushes(Context* ctx, uint32_t type)
{
    const VkMemoryPropertyFlags flags = ctx->gpu.memory.memoryTypes[type].propertyFlags;
    return (flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) &&
           !(flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

// Finds room in a vkAllocateMemory allocation, or makes one. Returns null after logging why it
// cannot.
static MemoryBlock* take(Context* ctx, MemoryRequest request, MemoryRange* range);

bool memory_allocate(Context* ctx, const MemoryRequest& request, Allocation* allocation)
{
    if (request.needs.size == 0 || request.needs.alignment == 0)
        return log_error("a MemoryRequest needs a size and an alignment");
    MemoryRange* range = NEW_ARRAY(MemoryRange, 1);
    MemoryBlock* block = range ? take(ctx, request, range) : nullptr;
    if (!block) {
        free(range);
        return false;
    }
    *allocation = {block, range->start, range};

    // Memory can have only one mapping at a time, so the whole block is mapped, and stays mapped.
    if ((request.required & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !block->mapped) {
        void* mapped = nullptr;
        if (!VK_OK(vkMapMemory(ctx->device.handle, block->handle, 0, VK_WHOLE_SIZE, 0, &mapped))) {
            memory_free(ctx, allocation);
            return false;
        }
        block->mapped = (uint8_t*)mapped;
    }
    return true;
}

// A range must start at a multiple of nonCoherentAtomSize, and end at one or at the memory's end.
VkMappedMemoryRange memory_whole_atoms(const MemoryBlock* block, VkDeviceSize offset,
                                       VkDeviceSize size, VkDeviceSize atom)
{
    const VkDeviceSize start = offset / atom * atom;
    const VkDeviceSize end = align_up(offset + size, atom);
    return {
        .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE,
        .memory = block->handle,
        .offset = start,
        .size = AT_MOST(end, block->size) - start,
    };
}

static VkMappedMemoryRange range_of(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                                    VkDeviceSize size)
{
    return memory_whole_atoms(allocation->block, allocation->offset + offset, size,
                              ctx->gpu.properties.limits.nonCoherentAtomSize);
}

bool memory_flush(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                  VkDeviceSize size)
{
    if (!allocation->block)
        return log_error("cannot flush memory that has not been allocated");
    if (!needs_flushes(ctx, allocation->block->type) || size == 0)
        return true;
    const VkMappedMemoryRange range = range_of(ctx, allocation, offset, size);
    return VK_OK(vkFlushMappedMemoryRanges(ctx->device.handle, 1, &range));
}

bool memory_invalidate(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                       VkDeviceSize size)
{
    if (!allocation->block)
        return log_error("cannot invalidate memory that has not been allocated");
    if (!needs_flushes(ctx, allocation->block->type) || size == 0)
        return true;
    const VkMappedMemoryRange range = range_of(ctx, allocation, offset, size);
    return VK_OK(vkInvalidateMappedMemoryRanges(ctx->device.handle, 1, &range));
}

// ---- Sharing allocations. You may stop reading here, unless you want to write an allocator.
//
// A device may allow only 4,096 allocations, so many resources share one, which we call a block.
// Each block lists its gaps by size, so finding one takes no longer when there are many resources.
// A block is freed with its last resource.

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
    MemoryGaps* gaps = (MemoryGaps*)calloc(1, sizeof(MemoryGaps));
    VkDeviceMemory handle = VK_NULL_HANDLE;
    const VkResult result = gaps ? vkAllocateMemory(ctx->device.handle, &info, nullptr, &handle)
                                 : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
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
    };
    list_gap(block, block->taken);
    return result;
}

// Sets `*chosen` to the block that now holds `range`. If all MAX_MEMORY_BLOCKS are in use and none
// has room, it is null although the result is VK_SUCCESS.
static VkResult take_from_type(Context* ctx, uint32_t type, const MemoryRequest& request,
                               MemoryRange* range, MemoryBlock** chosen)
{
    // A flush covers whole units of nonCoherentAtomSize, so two resources must not share a unit.
    VkMemoryRequirements needs = request.needs;
    if (needs_flushes(ctx, type))
        needs.alignment = AT_LEAST(needs.alignment, ctx->gpu.properties.limits.nonCoherentAtomSize);

    const uint32_t size_class = class_of(needs.size);
    VkDeviceSize held = 0;
    *chosen = nullptr;
    for (MemoryBlock& block : ctx->blocks) {
        if (!block.handle && !*chosen)
            *chosen = &block;
        if (!suits(&block, type, request))
            continue;
        held += block.size;
        if (MemoryRange* previous = find_gap(&block, needs, size_class)) {
            take_gap(&block, previous, needs, range);
            *chosen = &block;
            return VK_SUCCESS;
        }
    }
    if (!*chosen)
        return VK_SUCCESS;

    const VkPhysicalDeviceMemoryProperties* memory = &ctx->gpu.memory;
    const VkDeviceSize heap_size = memory->memoryHeaps[memory->memoryTypes[type].heapIndex].size;
    const VkDeviceSize size = choose_block_size(needs, held, heap_size);
    const VkDeviceSize least = choose_block_size(needs, 0, heap_size);
    VkResult result = create_block(ctx, type, request, size, *chosen);
    if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY && least < size)
        result = create_block(ctx, type, request, least, *chosen);
    if (result == VK_SUCCESS)
        take_gap(*chosen, (*chosen)->taken, needs, range);
    return result;
}

static MemoryBlock* take(Context* ctx, MemoryRequest request, MemoryRange* range)
{
    uint32_t type = memory_choose_type(&ctx->gpu.memory, request);
    if (type == NO_MEMORY_TYPE) {
        log_trouble(TROUBLE_MEMORY, "no memory type can hold %llu bytes with flags 0x%x",
                    (unsigned long long)request.needs.size, (unsigned)request.required);
        return nullptr;
    }

    // When a heap is full, the next best type may be in another heap.
    MemoryBlock* block = nullptr;
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    while (result == VK_ERROR_OUT_OF_DEVICE_MEMORY && type != NO_MEMORY_TYPE) {
        result = take_from_type(ctx, type, request, range, &block);
        request.needs.memoryTypeBits &= ~(1u << type);
        type = memory_choose_type(&ctx->gpu.memory, request);
    }
    if (!block)
        log_trouble(TROUBLE_MEMORY,
                    "vkdata's own limit of %u memory blocks is reached; raise MAX_MEMORY_BLOCKS in "
                    "budgets.h",
                    MAX_MEMORY_BLOCKS);
    return VK_RESULT_OK(result, "vkAllocateMemory") ? block : nullptr;
}

static void destroy_block(Context* ctx, MemoryBlock* block)
{
    vkFreeMemory(ctx->device.handle, block->handle, nullptr); // also unmaps
    while (MemoryRange* range = block->taken->next) {
        block->taken->next = range->next;
        free(range);
    }
    free(block->gaps);
    *block = {};
}

// The range and the gap after it become part of the gap before it.
void memory_free(Context* ctx, Allocation* allocation)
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
    if (--block->allocation_count == 0)
        destroy_block(ctx, block);
}

void memory_free_all(Context* ctx)
{
    for (MemoryBlock& block : ctx->blocks)
        if (block.handle)
            destroy_block(ctx, &block);
}
