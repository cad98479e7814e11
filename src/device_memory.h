#pragma once

#include "context.h"

// A range of a block that is in use. The gap between it and the next range is free.
struct MemoryRange {
    VkDeviceSize start, end;
    MemoryRange* next;
    MemoryRange* previous;
    MemoryRange* next_gap;  // the next range whose gap is of about the same size,
    MemoryRange** gap_link; // and the pointer to this range in that list; null if it has no gap
};

struct MemoryRequest {
    VkMemoryRequirements needs;      // as reported for the buffer or image
    VkMemoryPropertyFlags required;  // with HOST_VISIBLE, the block comes mapped
    VkMemoryPropertyFlags preferred; // flags to have, if there is a choice
    bool for_image; // of optimal tiling; a linear image must leave this false, as a buffer does
    VkMemoryPropertyFlags avoided; // flags to do without, if there is a choice
    bool gpu_writes;               // as opposed to the CPU
    bool addressable;              // for a buffer with SHADER_DEVICE_ADDRESS usage
};

bool memory_allocate(Context* ctx, const MemoryRequest& request, Allocation* allocation);
void memory_free(Context* ctx, Allocation* allocation);

// If the heap that a request would use has a type that can be mapped, this changes the request to
// ask for that, and returns true. A small PCIe BAR does not count, because it is a heap of its own.
bool memory_map_if_in_same_heap(const VkPhysicalDeviceMemoryProperties* memory,
                                MemoryRequest* request);

// For mapped memory that the GPU writes. A capture tool copies mapped memory by the page, so under
// such a tool, this changes the request to ask for pages of its own.
void memory_keep_pages_apart(Context* ctx, MemoryRequest* request);

// Frees whatever is left, before the device is destroyed.
void memory_free_all(Context* ctx);

// Flush after the CPU writes, invalidate before it reads. On coherent memory, which needs neither,
// both do nothing. `offset` counts from the start of the allocation.
bool memory_flush(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                  VkDeviceSize size);
bool memory_invalidate(Context* ctx, const Allocation* allocation, VkDeviceSize offset,
                       VkDeviceSize size);

// The arithmetic behind those functions. `atom` is the device's nonCoherentAtomSize.
VkDeviceSize align_up(VkDeviceSize value, VkDeviceSize alignment);
VkMappedMemoryRange memory_whole_atoms(const MemoryBlock* block, VkDeviceSize offset,
                                       VkDeviceSize size, VkDeviceSize atom);
constexpr uint32_t NO_MEMORY_TYPE = UINT32_MAX;
uint32_t memory_choose_type(const VkPhysicalDeviceMemoryProperties* memory,
                            const MemoryRequest& request);
