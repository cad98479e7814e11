// Device memory: choosing a memory type, mapping and flushing. memory_blocks.cpp lets
// many resources share one allocation.
//
// Host-visible memory need not be coherent, although every device has one type that is both. And
// device-local memory may or may not be host-visible. Ask for what you need, and handle what you
// get.

#include "device_memory.h"
#include "log.h"
#include "memory_blocks.h"

#include <stdlib.h>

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

// ---- Allocating. What is only kept for later gives way before anything fails.

static uint32_t heap_of(Context* ctx, uint32_t type)
{
    return ctx->gpu.memory.memoryTypes[type].heapIndex;
}

// Frees what has been idle for at least that many frames, in the heaps whose bits are set. Returns
// whether it has freed anything.
static bool free_kept(Context* ctx, uint32_t heaps, uint32_t chunk_frames, uint32_t block_frames)
{
    bool freed = false;
    for (StagingChunk** link = &ctx->writes.spare; *link;) {
        StagingChunk* chunk = *link;
        if (ctx->frame_count - chunk->last_needed < chunk_frames ||
            !(heaps >> heap_of(ctx, chunk->buffer.allocation.block->type) & 1)) {
            link = &chunk->next;
            continue;
        }
        *link = chunk->next;
        vkDestroyBuffer(ctx->device.handle, chunk->buffer.handle, nullptr);
        memory_free(ctx, &chunk->buffer.allocation);
        free(chunk);
        freed = true;
    }
    for (MemoryBlock& block : ctx->blocks) {
        if (block.handle && block.allocation_count == 0 && heaps >> heap_of(ctx, block.type) & 1 &&
            ctx->frame_count - block.emptied_in >= block_frames) {
            blocks_destroy(ctx, &block);
            freed = true;
        }
    }
    return freed;
}

void memory_free_kept(Context* ctx, uint32_t chunk_frames, uint32_t block_frames)
{
    free_kept(ctx, ~0u, chunk_frames, block_frames);
}

// When a heap is full, the next best type may be in another heap.
static VkResult try_each_type(Context* ctx, MemoryRequest request, uint32_t type,
                              Allocation* allocation)
{
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    while (result == VK_ERROR_OUT_OF_DEVICE_MEMORY && type != NO_MEMORY_TYPE) {
        request.needs.memoryTypeBits &= ~(1u << type);
        const uint32_t next = memory_choose_type(&ctx->gpu.memory, request);
        if (next == NO_MEMORY_TYPE) // a last resort is worth asking for again
            ctx->refused_sizes[heap_of(ctx, type)] = 0;
        result = blocks_take(ctx, type, request, allocation);
        if ((result == VK_ERROR_OUT_OF_DEVICE_MEMORY &&
             free_kept(ctx, 1u << heap_of(ctx, type), 0, 0)) ||
            (result == TOO_MANY_BLOCKS && free_kept(ctx, ~0u, 0, 0)))
            result = blocks_take(ctx, type, request, allocation);
        type = next;
    }
    return result;
}

bool memory_allocate(Context* ctx, const MemoryRequest& request, Allocation* allocation)
{
    if (request.needs.size == 0 || request.needs.alignment == 0)
        return log_error("a MemoryRequest needs a size and an alignment");
    const uint32_t type = memory_choose_type(&ctx->gpu.memory, request);
    const VkResult result = try_each_type(ctx, request, type, allocation);
    if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY && request.ran_out) {
        *request.ran_out = true;
        return false;
    }
    if (type == NO_MEMORY_TYPE)
        return log_trouble(TROUBLE_MEMORY, "no memory type can hold %llu bytes with flags 0x%x",
                           (unsigned long long)request.needs.size, (unsigned)request.required);
    if (result == TOO_MANY_BLOCKS)
        return log_trouble(TROUBLE_MEMORY,
                           "vkdata's own limit of %u memory blocks is reached; raise "
                           "MAX_MEMORY_BLOCKS in budgets.h",
                           MAX_MEMORY_BLOCKS);
    TRY(VK_RESULT_OK(result, "vkAllocateMemory"));
    MemoryBlock* block = allocation->block;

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

// An empty block is kept for the frames to come, unless the program has drawn none or is ending.
void memory_free(Context* ctx, Allocation* allocation)
{
    MemoryBlock* block = allocation->block;
    blocks_give_back(allocation);
    if (!block || block->allocation_count > 0)
        return;
    block->emptied_in = ctx->frame_count;
    if (ctx->frame_count == 0 || !ctx->writes.list)
        blocks_destroy(ctx, block);
}

void memory_free_all(Context* ctx)
{
    for (MemoryBlock& block : ctx->blocks)
        if (block.handle)
            blocks_destroy(ctx, &block);
}

// ---- Flushing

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
    if (!blocks_need_flushes(ctx, allocation->block->type) || size == 0)
        return true;
    const VkMappedMemoryRange range = range_of(ctx, allocation, offset, size);
    return VK_OK(vkFlushMappedMemoryRanges(ctx->device.handle, 1, &range));
}

bool memory_invalidate(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                       VkDeviceSize size)
{
    if (!allocation->block)
        return log_error("cannot invalidate memory that has not been allocated");
    if (!blocks_need_flushes(ctx, allocation->block->type) || size == 0)
        return true;
    const VkMappedMemoryRange range = range_of(ctx, allocation, offset, size);
    return VK_OK(vkInvalidateMappedMemoryRanges(ctx->device.handle, 1, &range));
}
