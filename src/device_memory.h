#pragma once

#include "memory_blocks.h"

bool memory_allocate(Context* ctx, const MemoryRequest& request, Allocation* allocation);
void memory_free(Context* ctx, Allocation* allocation);

// If the heap that a request would use has a type that can be mapped, this changes the request to
// ask for that, and returns true. A small PCIe BAR does not count, because it is a heap of its own.
bool memory_map_if_in_same_heap(const VkPhysicalDeviceMemoryProperties* memory,
                                MemoryRequest* request);

// For mapped memory that the GPU writes. A capture tool copies mapped memory by the page, so under
// such a tool, this changes the request to ask for pages of its own.
void memory_keep_pages_apart(Context* ctx, MemoryRequest* request);

// Frees the spare staging chunks and the empty blocks that have been idle for that many frames.
void memory_free_kept(Context* ctx, uint32_t chunk_frames, uint32_t block_frames);

// Frees whatever is left, before the device is destroyed.
void memory_free_all(Context* ctx);

// Flush after the CPU writes, invalidate before it reads. On coherent memory, which needs neither,
// both do nothing. `offset` counts from the start of the allocation.
bool memory_flush(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                  VkDeviceSize size);
bool memory_invalidate(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                       VkDeviceSize size);

// The arithmetic behind those functions. `atom` is the device's nonCoherentAtomSize.
VkMappedMemoryRange memory_whole_atoms(const MemoryBlock* block, VkDeviceSize offset,
                                       VkDeviceSize size, VkDeviceSize atom);
constexpr uint32_t NO_MEMORY_TYPE = UINT32_MAX;
uint32_t memory_choose_type(const VkPhysicalDeviceMemoryProperties* memory,
                            const MemoryRequest& request);
