// Buffers and images: what memory they ask for, and where they may be bound.

#include "layer.h"

struct Buffer {
    VkBufferCreateInfo info;
    VkDeviceAddress tag;
    VkDeviceMemory memory;
    VkDeviceSize offset;
    VkDeviceAddress address;
    bool shaders_write;
};

static bool gpu_writes(const Buffer& buffer)
{
    return buffer.shaders_write || (buffer.info.usage & VK_BUFFER_USAGE_TRANSFER_DST_BIT);
}

static std::map<VkBuffer, Buffer> buffers;
static std::map<VkImage, VkImageCreateInfo> images;

static VkResult create_buffer(VkDevice device, const VkBufferCreateInfo* info,
                              const VkAllocationCallbacks* allocator, VkBuffer* buffer)
{
    const VkResult result = vkCreateBuffer(device, info, allocator, buffer);
    if (result == VK_SUCCESS)
        buffers[*buffer] = {*info, heap_address_tag(info->usage)};
    return result;
}
HOOK(vkCreateBuffer, create_buffer);

static void destroy_buffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks* allocator)
{
    const auto found = buffers.find(buffer);
    if (found != buffers.end() && gpu_writes(found->second) && memories.count(found->second.memory))
        forget_gpu_writes(memories.at(found->second.memory), found->second.offset,
                          found->second.info.size);
    in_flight_destroy(buffer);
    ownership_forget(buffer);
    heap_forget(buffer);
    for (auto& [handle, memory] : memories)
        std::erase_if(memory.bindings,
                      [&](const Binding& each) { return buffer && each.buffer == buffer; });
    buffers.erase(buffer);
    vkDestroyBuffer(device, buffer, allocator);
}
HOOK(vkDestroyBuffer, destroy_buffer);

static VkResult create_image(VkDevice device, const VkImageCreateInfo* info,
                             const VkAllocationCallbacks* allocator, VkImage* image)
{
    const VkResult result = vkCreateImage(device, info, allocator, image);
    if (result == VK_SUCCESS)
        images[*image] = *info;
    return result;
}
HOOK(vkCreateImage, create_image);

static void destroy_image(VkDevice device, VkImage image, const VkAllocationCallbacks* allocator)
{
    for (auto& [handle, memory] : memories)
        std::erase_if(memory.bindings,
                      [&](const Binding& each) { return image && each.image == image; });
    contents_discard(image); // a new image may get its handle
    vkDestroyImage(device, image, allocator);
}
HOOK(vkDestroyImage, destroy_image);

// Asks for more than lavapipe does, so that a program which goes by the buffer's size is caught.
static void demand_more(VkMemoryRequirements* needs, bool transient)
{
    needs->alignment = std::max<VkDeviceSize>(needs->alignment, setting_number("alignment", 1));
    needs->size += setting_number("padding", 0);
    needs->memoryTypeBits = 0;
    const VkPhysicalDeviceMemoryProperties memory = simulated_memory();
    for (uint32_t i = 0; i < memory.memoryTypeCount; i++)
        if (transient ||
            !(memory.memoryTypes[i].propertyFlags & VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT))
            needs->memoryTypeBits |= 1u << i;
}

static void buffer_needs(VkDevice device, VkBuffer buffer, VkMemoryRequirements* needs)
{
    vkGetBufferMemoryRequirements(device, buffer, needs);
    demand_more(needs, false);
}
HOOK(vkGetBufferMemoryRequirements, buffer_needs);

static void image_needs(VkDevice device, VkImage image, VkMemoryRequirements* needs)
{
    vkGetImageMemoryRequirements(device, image, needs);
    demand_more(needs, images[image].usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT);
}
HOOK(vkGetImageMemoryRequirements, image_needs);

static void place(Memory& memory, const Binding& binding)
{
    add_detail("memory", memory.type.propertyFlags);
    const VkFlags usage = binding.buffer ? buffers.at(binding.buffer).info.usage : 0;
    if (memory.addressable != bool(usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT))
        complain("memory must be addressable where its buffer is, and only there");
    for (const Binding& other : memory.bindings) {
        const VkDeviceSize page =
            !other.buffer == !binding.buffer ? 1 : setting_number("bufferImageGranularity", 1);
        if (other.start / page <= (binding.end - 1) / page &&
            binding.start / page <= (other.end - 1) / page)
            complain("two resources overlap, or a buffer and an image share a page");
    }
    memory.bindings.push_back(binding);
}

static VkResult bind_buffer(VkDevice device, VkBuffer handle, VkDeviceMemory memory,
                            VkDeviceSize offset)
{
    Buffer& buffer = buffers.at(handle);
    buffer.memory = memory;
    buffer.offset = offset;
    VkMemoryRequirements needs;
    buffer_needs(device, handle, &needs);
    add_detail("usage", buffer.info.usage);
    add_detail("size", buffer.info.size);
    place(memories.at(memory), {offset, offset + needs.size, handle});
    return vkBindBufferMemory(device, handle, memory, offset + memories.at(memory).skew);
}
HOOK(vkBindBufferMemory, bind_buffer);

static VkResult bind_image(VkDevice device, VkImage image, VkDeviceMemory memory,
                           VkDeviceSize offset)
{
    VkMemoryRequirements needs;
    image_needs(device, image, &needs);
    add_detail("format", uint32_t(images[image].format));
    place(memories.at(memory), {offset, offset + needs.size, VK_NULL_HANDLE, image});
    return vkBindImageMemory(device, image, memory, offset);
}
HOOK(vkBindImageMemory, bind_image);

template <PFN_vkGetBufferDeviceAddress* real>
static VkDeviceAddress get_address(VkDevice device, const VkBufferDeviceAddressInfo* info)
{
    Buffer& buffer = buffers.at(info->buffer);
    return buffer.address = buffer.tag + (*real)(device, info);
}
static const bool addresses_added =
    add_hook("vkGetBufferDeviceAddress",
             (PFN_vkVoidFunction)get_address<&vkGetBufferDeviceAddress>) &&
    add_hook("vkGetBufferDeviceAddressKHR",
             (PFN_vkVoidFunction)get_address<&vkGetBufferDeviceAddressKHR>);

VkDescriptorBufferInfo find_address(VkDeviceAddress address)
{
    for (const auto& [handle, buffer] : buffers)
        if (buffer.address && address - buffer.address < buffer.info.size)
            return {handle, address - buffer.address};
    return {};
}

// "address_reads = SIZE ALIGNMENT" says what the shader does with an address that is pushed.
void check_address(VkDeviceAddress address)
{
    const VkDescriptorBufferInfo place = find_address(address);
    for (const Words& read : setting_list("address_reads"))
        if (!place.buffer || address % to_number(read.at(1)) ||
            place.offset + to_number(read.at(0)) > buffers.at(place.buffer).info.size)
            complain(
                "a shader reads at an address that is misaligned, or past the end of its buffer");
}

uint8_t* as_the_gpu_sees(VkBuffer handle)
{
    return memories.at(buffers.at(handle).memory).real + buffers.at(handle).offset;
}

TexelBlock block_of(VkImage image)
{
    // The last format of each run of one block, from the start of VkFormat.
    const std::map<VkFormat, TexelBlock> blocks = {{VK_FORMAT_R4G4_UNORM_PACK8, {1}},
                                                   {VK_FORMAT_A1R5G5B5_UNORM_PACK16, {2}},
                                                   {VK_FORMAT_R8_SRGB, {1}},
                                                   {VK_FORMAT_R8G8_SRGB, {2}},
                                                   {VK_FORMAT_B8G8R8_SRGB, {3}},
                                                   {VK_FORMAT_A2B10G10R10_SINT_PACK32, {4}},
                                                   {VK_FORMAT_R16_SFLOAT, {2}},
                                                   {VK_FORMAT_R16G16_SFLOAT, {4}},
                                                   {VK_FORMAT_R16G16B16_SFLOAT, {6}},
                                                   {VK_FORMAT_R16G16B16A16_SFLOAT, {8}},
                                                   {VK_FORMAT_R32_SFLOAT, {4}},
                                                   {VK_FORMAT_R32G32_SFLOAT, {8}},
                                                   {VK_FORMAT_R32G32B32_SFLOAT, {12}},
                                                   {VK_FORMAT_R32G32B32A32_SFLOAT, {16}},
                                                   {VK_FORMAT_R64G64B64A64_SFLOAT, {0}},
                                                   {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, {4}},
                                                   {VK_FORMAT_D16_UNORM, {2}},
                                                   {VK_FORMAT_S8_UINT, {0}},
                                                   {VK_FORMAT_D16_UNORM_S8_UINT, {2}},
                                                   {VK_FORMAT_D32_SFLOAT_S8_UINT, {0}},
                                                   {VK_FORMAT_BC1_RGBA_SRGB_BLOCK, {8, 4, 4}},
                                                   {VK_FORMAT_BC3_SRGB_BLOCK, {16, 4, 4}},
                                                   {VK_FORMAT_BC4_SNORM_BLOCK, {8, 4, 4}},
                                                   {VK_FORMAT_BC7_SRGB_BLOCK, {16, 4, 4}}};
    const auto found =
        images.count(image) ? blocks.lower_bound(images[image].format) : blocks.end();
    return found == blocks.end() ? TexelBlock{} : found->second;
}

bool buffer_exists(VkBuffer handle)
{
    return buffers.count(handle);
}

void note_gpu_write(VkBuffer handle)
{
    const auto found =
        buffer_exists(handle) ? memories.find(buffers.at(handle).memory) : memories.end();
    host_can_have_read |=
        found != memories.end() && found->second.mapped && found->second.shadow.empty();
}

void shaders_write(VkBuffer handle)
{
    note_gpu_write(handle);
    if (buffer_exists(handle))
        buffers.at(handle).shaders_write = true;
    in_flight_forget(handle);
}

BufferView view_of(VkBuffer handle)
{
    const auto found = buffers.find(handle);
    if (found == buffers.end() || !memories.count(found->second.memory) ||
        gpu_writes(found->second))
        return {};
    const Buffer& buffer = found->second;
    return {as_the_cpu_sees(memories.at(buffer.memory)) + buffer.offset, buffer.info.size};
}
