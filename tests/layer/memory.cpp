// The simulated memory types and heaps, all backed by lavapipe's one type.
//
// Memory that is not coherent has a shadow: the program maps that, and only a flush or an
// invalidate moves bytes between the two. Both start as rubbish.
//
//   lose_flushes = 1    a broken driver, for the self-test to find
//   address_skew = N    addressable memory starts N bytes past an aligned address

#include "layer.h"

#include <utility>

std::map<VkDeviceMemory, Memory> memories;
bool promised_to_host;
bool host_can_have_read;

static VkResult allocate(VkDevice device, const VkMemoryAllocateInfo* asked,
                         const VkAllocationCallbacks* allocator, VkDeviceMemory* handle)
{
    const VkPhysicalDeviceMemoryProperties properties = simulated_memory();
    Memory memory = {properties.memoryTypes[asked->memoryTypeIndex], asked->allocationSize};
    const auto* flags = (const VkMemoryAllocateFlagsInfo*)asked->pNext;
    memory.addressable = flags && (flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
    add_detail("type", asked->memoryTypeIndex);
    add_detail("size", memory.size);
    VkDeviceSize used = memory.size;
    for (const auto& [other_handle, other] : memories)
        used += other.type.heapIndex == memory.type.heapIndex ? other.size : 0;
    if (used > properties.memoryHeaps[memory.type.heapIndex].size)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    VkMemoryAllocateInfo info = *asked;
    info.memoryTypeIndex = 0;
    memory.skew = memory.addressable ? setting_number("address_skew", 0) : 0;
    info.allocationSize += memory.skew;
    VkResult result = vkAllocateMemory(device, &info, allocator, handle);
    if (result == VK_SUCCESS)
        result = vkMapMemory(device, *handle, 0, VK_WHOLE_SIZE, 0, (void**)&memory.real);
    if (result != VK_SUCCESS)
        return result;
    memory.real += memory.skew;
    memset(memory.real, RUBBISH, memory.size);
    if ((memory.type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) &&
        !(memory.type.propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT))
        memory.shadow.assign(memory.size, RUBBISH);
    memories[*handle] = std::move(memory);
    return VK_SUCCESS;
}
HOOK(vkAllocateMemory, allocate);

static void release(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* allocator)
{
    memories.erase(memory);
    vkFreeMemory(device, memory, allocator);
}
HOOK(vkFreeMemory, release);

uint8_t* as_the_cpu_sees(Memory& memory)
{
    return memory.shadow.empty() ? memory.real : memory.shadow.data();
}

static bool gpu_write_went_unseen;

void forget_gpu_writes(Memory& memory, VkDeviceSize offset, VkDeviceSize size)
{
    if (promised_to_host && !host_can_have_read && memory.mapped && !fault_was_injected() &&
        memcmp(as_the_cpu_sees(memory) + offset, memory.real + offset, size) != 0)
        gpu_write_went_unseen = true;
    memmove(as_the_cpu_sees(memory) + offset, memory.real + offset, size); // for the next buffer
}

// The CPU's reads cannot be seen. So this objects only to a program that made the GPU's writes
// available to the CPU and can have read none: it invalidated nothing, and none was coherent.
static void destroy_device(VkDevice device, const VkAllocationCallbacks* allocator)
{
    if (std::exchange(gpu_write_went_unseen, false) && !host_can_have_read)
        complain("the GPU wrote to non-coherent memory for the CPU, which did not invalidate it");
    vkDestroyDevice(device, allocator);
}
HOOK(vkDestroyDevice, destroy_device);

static VkResult map(VkDevice, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize, VkFlags,
                    void** bytes)
{
    Memory& memory = memories.at(handle);
    if (!(memory.type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
        return VK_ERROR_MEMORY_MAP_FAILED;
    *bytes = as_the_cpu_sees(memory) + offset;
    memory.mapped = true;
    return VK_SUCCESS;
}
HOOK(vkMapMemory, map);

static void unmap(VkDevice, VkDeviceMemory)
{
}
HOOK(vkUnmapMemory, unmap);

template <bool to_device>
static VkResult move_bytes(VkDevice, uint32_t count, const VkMappedMemoryRange* ranges)
{
    host_can_have_read |= !to_device;
    for (const VkMappedMemoryRange* range = ranges; range < ranges + count; range++) {
        Memory& memory = memories.at(range->memory);
        const VkDeviceSize size = std::min(range->size, memory.size - range->offset);
        uint8_t* cpu = as_the_cpu_sees(memory) + range->offset;
        uint8_t* gpu = memory.real + range->offset;
        if (!to_device || !setting_number("lose_flushes", 0))
            memmove(to_device ? gpu : cpu, to_device ? cpu : gpu, size);
        for (const Binding& each : memory.bindings)
            if (!to_device && each.start < range->offset + size && range->offset < each.end)
                ownership_read(nullptr, {each.buffer, 0, VK_WHOLE_SIZE}, VK_ACCESS_HOST_READ_BIT);
    }
    return VK_SUCCESS;
}
HOOK(vkFlushMappedMemoryRanges, move_bytes<true>);
HOOK(vkInvalidateMappedMemoryRanges, move_bytes<false>);
