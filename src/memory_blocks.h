// Internal: for device_memory.cpp, whose functions a program calls.
#pragma once

#include "context.h"

struct MemoryRequest {
    VkMemoryRequirements needs;      // as reported for the buffer or image
    VkMemoryPropertyFlags required;  // with HOST_VISIBLE, the block comes mapped
    VkMemoryPropertyFlags preferred; // flags to have, if there is a choice
    bool for_image; // of optimal tiling; a linear image must leave this false, as a buffer does
    VkMemoryPropertyFlags avoided; // flags to do without, if there is a choice
    bool gpu_writes;               // as opposed to the CPU
    bool addressable;              // for a buffer with SHADER_DEVICE_ADDRESS usage
    bool* ran_out;                 // if not null, a lack of memory is not logged, and sets this
};

// A range of a block that is in use. The gap between it and the next range is free.
struct MemoryRange {
    VkDeviceSize start, end;
    MemoryRange* next;
    MemoryRange* previous;
    MemoryRange* next_gap;  // the next range whose gap is of about the same size,
    MemoryRange** gap_link; // and the pointer to this range in that list; null if it has no gap
};

inline VkDeviceSize align_up(VkDeviceSize value, VkDeviceSize alignment)
{
    return (value + alignment - 1) / alignment * alignment;
}

// Finds room in a block of this memory type, or makes a block. It logs nothing.
constexpr VkResult TOO_MANY_BLOCKS = VK_INCOMPLETE;
VkResult blocks_take(Context* ctx, uint32_t type, const MemoryRequest& request,
                     Allocation* allocation);

// Zeros *allocation. The block stays, even if it is now empty.
void blocks_give_back(Allocation* allocation);
void blocks_destroy(Context* ctx, MemoryBlock* block);

bool blocks_need_flushes(Context* ctx, uint32_t type);
