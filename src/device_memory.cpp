// Device memory: choosing a type, sharing allocations, and flushing.
//
// Memory that the CPU can see need not be coherent, though one such type always is; and memory that
// is local to the GPU may or may not be visible. Ask for what you need and handle what you get.
//
// A device may allow only 4,096 allocations, so resources share blocks. A block is filled from
// front to back, and is freed with the last resource in it.

#include "device_memory.h"
#include "log.h"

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
        if (score > best_score) { // a tie goes to the first: drivers list the plainer types first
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

static bool take_from_block(Context* ctx, MemoryBlock* block, const MemoryRequest& request,
                            Allocation* allocation)
{
    // A flush covers whole atoms, so neighbours must not share one.
    VkDeviceSize offset = align_up(block->used, request.needs.alignment);
    if (needs_flushes(ctx, block->type))
        offset = align_up(offset, ctx->gpu.properties.limits.nonCoherentAtomSize);
    if (offset + request.needs.size > block->size)
        return false;
    block->used = offset + request.needs.size;
    block->allocation_count++;
    *allocation = {block, offset};
    return true;
}

// Buffers and images keep to separate blocks, so bufferImageGranularity never applies. So do what
// the CPU writes and what the GPU writes, because capture tools copy mapped memory by the page.
static bool suits(const MemoryBlock* block, const MemoryRequest& request)
{
    return block->holds_images == request.for_image && block->gpu_writes == request.gpu_writes &&
           block->addressable == request.addressable;
}

static VkResult take_from_type(Context* ctx, uint32_t type, const MemoryRequest& request,
                               Allocation* allocation)
{
    MemoryBlock* unused = nullptr;
    for (MemoryBlock& block : ctx->blocks) {
        if (!block.handle)
            unused = &block;
        else if (block.type == type && suits(&block, request) &&
                 take_from_block(ctx, &block, request, allocation))
            return VK_SUCCESS;
    }
    if (!unused)
        return VK_ERROR_TOO_MANY_OBJECTS; // raise MAX_MEMORY_BLOCKS

    const VkPhysicalDeviceMemoryProperties* memory = &ctx->gpu.memory;
    const VkDeviceSize heap_size = memory->memoryHeaps[memory->memoryTypes[type].heapIndex].size;
    const VkMemoryAllocateFlagsInfo with_address = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    const VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = request.addressable ? &with_address : nullptr,
        .allocationSize = AT_LEAST(request.needs.size, AT_MOST(MEMORY_BLOCK_SIZE, heap_size)),
        .memoryTypeIndex = type,
    };
    VkDeviceMemory handle = VK_NULL_HANDLE;
    const VkResult result = vkAllocateMemory(ctx->device.handle, &info, nullptr, &handle);
    if (result == VK_SUCCESS) {
        *unused = {
            .handle = handle,
            .type = type,
            .holds_images = request.for_image,
            .size = info.allocationSize,
            .used = request.needs.size,
            .allocation_count = 1,
            .gpu_writes = request.gpu_writes,
            .addressable = request.addressable,
        };
        *allocation = {unused, 0};
    }
    return result;
}

bool memory_allocate(Context* ctx, const MemoryRequest& request, Allocation* allocation)
{
    MemoryRequest rest = request;
    uint32_t type = memory_choose_type(&ctx->gpu.memory, rest);
    if (type == NO_MEMORY_TYPE)
        return log_trouble(TROUBLE_MEMORY, "no memory type can hold %llu bytes with flags 0x%x",
                           (unsigned long long)request.needs.size, request.required);

    // When a heap is full, the next best type may be in another.
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    while (result == VK_ERROR_OUT_OF_DEVICE_MEMORY && type != NO_MEMORY_TYPE) {
        result = take_from_type(ctx, type, request, allocation);
        rest.needs.memoryTypeBits &= ~(1u << type);
        type = memory_choose_type(&ctx->gpu.memory, rest);
    }
    TRY(VK_RESULT_OK(result, "vkAllocateMemory"));

    // Memory can have only one mapping at a time, so the whole block is mapped, and stays so.
    MemoryBlock* block = allocation->block;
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
    if (block && --block->allocation_count == 0) {
        vkFreeMemory(ctx->device.handle, block->handle, nullptr); // also unmaps
        *block = {};
    }
    *allocation = {};
}

// A range must start on an atom, and end on one or at the end of the memory.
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
    if (!needs_flushes(ctx, allocation->block->type))
        return true;
    const VkMappedMemoryRange range = range_of(ctx, allocation, offset, size);
    return VK_OK(vkFlushMappedMemoryRanges(ctx->device.handle, 1, &range));
}

bool memory_invalidate(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                       VkDeviceSize size)
{
    if (!needs_flushes(ctx, allocation->block->type))
        return true;
    const VkMappedMemoryRange range = range_of(ctx, allocation, offset, size);
    return VK_OK(vkInvalidateMappedMemoryRanges(ctx->device.handle, 1, &range));
}
