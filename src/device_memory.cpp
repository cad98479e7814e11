// Device memory: choosing a memory type, sharing allocations between resources, and flushing.
//
// Host-visible memory need not be coherent, although every device has one type that is both. And
// device-local memory may or may not be host-visible. Ask for what you need, and handle what you
// get.
//
// A device may allow only 4,096 allocations, so many resources share one, which we call a block.
// A resource takes the first gap that fits it, and a block is freed with its last resource.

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

static bool needs_flushes(Context* ctx, uint32_t type)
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

// Puts `range` in the block's first gap that is large enough, if there is one.
static bool take_from_block(MemoryBlock* block, VkMemoryRequirements needs, MemoryRange* range)
{
    if (needs.size > block->size - block->used)
        return false;
    VkDeviceSize start = 0;
    MemoryRange** link = &block->taken;
    for (; *link && start + needs.size > (*link)->start; link = &(*link)->next)
        start = align_up((*link)->end, needs.alignment);
    if (start + needs.size > block->size)
        return false;
    *range = {start, start + needs.size, *link};
    *link = range;
    block->used += needs.size;
    block->allocation_count++;
    return true;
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
    VkDeviceMemory handle = VK_NULL_HANDLE;
    const VkResult result = vkAllocateMemory(ctx->device.handle, &info, nullptr, &handle);
    if (result == VK_SUCCESS)
        *block = {
            .handle = handle,
            .type = type,
            .holds_images = request.for_image,
            .size = size,
            .gpu_writes = request.gpu_writes,
            .addressable = request.addressable,
        };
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

    VkDeviceSize held = 0;
    *chosen = nullptr;
    for (MemoryBlock& block : ctx->blocks) {
        if (!block.handle && !*chosen)
            *chosen = &block;
        if (!suits(&block, type, request))
            continue;
        held += block.size;
        if (take_from_block(&block, needs, range)) {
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
        take_from_block(*chosen, needs, range); // an empty block always has room
    return result;
}

// Returns the block that now holds `range`, or null after logging why none does.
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
    *allocation = {block, range->start};

    // Memory can have only one mapping at a time, so the whole block is mapped, and stays mapped.
    if ((request.required & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !block->mapped) {
        void* mapped = nullptr;
        VK_TRY(vkMapMemory(ctx->device.handle, block->handle, 0, VK_WHOLE_SIZE, 0, &mapped));
        block->mapped = (uint8_t*)mapped;
    }
    return true;
}

void memory_free(Context* ctx, Allocation* allocation)
{
    MemoryBlock* block = allocation->block;
    MemoryRange** link = block ? &block->taken : nullptr;
    while (link && *link && (*link)->start != allocation->offset)
        link = &(*link)->next;
    *allocation = {};
    if (!link || !*link)
        return;
    MemoryRange* range = *link;
    *link = range->next;
    block->used -= range->end - range->start;
    free(range);
    if (--block->allocation_count == 0) {
        vkFreeMemory(ctx->device.handle, block->handle, nullptr); // also unmaps
        *block = {};
    }
}

void memory_free_all(Context* ctx)
{
    for (MemoryBlock& block : ctx->blocks) {
        while (block.taken) {
            Allocation first = {&block, block.taken->start};
            memory_free(ctx, &first);
        }
    }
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
