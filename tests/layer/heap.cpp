// Descriptor heaps, with the worst limits that the extension allows, and what a draw reads from
// one. It follows the mappings of the pipeline that was created last.

#include "layer.h"

#ifdef VK_EXT_descriptor_heap

#define NEXT(name) ((PFN_##name)vkGetDeviceProcAddr(the_device, #name))

constexpr VkDeviceSize ALIGNMENT = 65536, DESCRIPTOR = 128, RESERVED = DESCRIPTOR << 15;

static std::vector<VkDescriptorSetAndBindingMappingEXT> mappings;
static std::map<const void*, VkDeviceAddressRangeEXT> descriptors; // by where the CPU sees them
static VkDescriptorBufferInfo heap;
static std::multimap<VkCommandBuffer, VkBuffer> reservations; // the heaps that each has bound

void heap_describe(VkBaseOutStructure* item)
{
    if (item->sType != VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT)
        return;
    auto* limits = (VkPhysicalDeviceDescriptorHeapPropertiesEXT*)item;
    limits->resourceHeapAlignment = ALIGNMENT;
    limits->bufferDescriptorSize = limits->bufferDescriptorAlignment = DESCRIPTOR;
    limits->imageDescriptorAlignment = setting_number("imageDescriptorAlignment", 64);
    limits->minResourceHeapReservedRange = RESERVED;
    limits->maxResourceHeapSize = DESCRIPTOR << 20;
    limits->maxPushDataSize = 256;
}

// A validation layer before 1.4.350 remembers the heap of a command buffer that has been freed, and
// reads that freed memory when a later heap has the same address. So no two heaps share an address
// here: each has its own number in the top bits, which lavapipe's addresses do not use.
constexpr VkDeviceAddress TAG = 1ull << 48;

VkDeviceAddress heap_address_tag(VkBufferUsageFlags usage)
{
    static uint64_t heaps;
    return usage & VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT ? TAG * ++heaps : 0;
}

void heap_release(VkCommandBuffer commands)
{
    reservations.erase(commands);
}

void heap_forget(VkBuffer buffer)
{
    if (std::erase_if(reservations, [&](const auto& each) { return each.second == buffer; }))
        complain("a heap is destroyed while a command buffer still holds its reserved range");
    const BufferView view = view_of(buffer);
    if (view.bytes)
        descriptors.erase(descriptors.lower_bound(view.bytes),
                          descriptors.lower_bound(view.bytes + view.size));
}

void heap_note_pipeline(const VkGraphicsPipelineCreateInfo* info)
{
    const auto* found =
        (const VkShaderDescriptorSetAndBindingMappingInfoEXT*)info->pStages[0].pNext;
    if (found &&
        found->sType == VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT)
        mappings.assign(found->pMappings, found->pMappings + found->mappingCount);
}

static VkResult write_descriptors(VkDevice device, uint32_t count,
                                  const VkResourceDescriptorInfoEXT* infos,
                                  const VkHostAddressRangeEXT* places)
{
    for (uint32_t i = 0; i < count; i++)
        if (infos[i].type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)
            descriptors[places[i].address] = *infos[i].data.pAddressRange;
    return NEXT(vkWriteResourceDescriptorsEXT)(device, count, infos, places);
}
HOOK(vkWriteResourceDescriptorsEXT, write_descriptors);

static void bind_heap(VkCommandBuffer commands, const VkBindHeapInfoEXT* info)
{
    heap = find_address(info->heapRange.address);
    const BufferView view = view_of(heap.buffer);
    if (!view.bytes || info->heapRange.address % ALIGNMENT ||
        heap.offset + info->heapRange.size > view.size) {
        complain("the heap is misaligned, or is not inside a mapped buffer");
        heap = {};
        return;
    }
    const uint8_t* reserved = view.bytes + heap.offset + info->reservedRangeOffset;
    const auto first = descriptors.lower_bound(reserved - DESCRIPTOR + 1);
    if (info->reservedRangeSize < RESERVED ||
        (first != descriptors.end() && first->first < reserved + RESERVED))
        complain("the heap's reserved range is too small, or has a descriptor in it");
    if (info->reservedRangeOffset % DESCRIPTOR ||
        info->reservedRangeOffset % setting_number("imageDescriptorAlignment", 64))
        complain("the heap's reserved range is not aligned for both kinds of descriptor");
    reservations.insert({commands, heap.buffer});
    add_detail("address", info->heapRange.address);
    VkBindHeapInfoEXT real = *info;
    real.heapRange.address %= TAG;
    NEXT(vkCmdBindResourceHeapEXT)(commands, &real);
}
HOOK(vkCmdBindResourceHeapEXT, bind_heap);

static void reads_at(VkCommandBuffer commands, VkDeviceAddressRangeEXT range)
{
    const VkDescriptorBufferInfo place = find_address(range.address);
    if (!place.buffer || range.address % setting_number("minUniformBufferOffsetAlignment", 1))
        return complain("a uniform buffer's address is misaligned, or is in no buffer");
    reads(commands, {place.buffer, place.offset, range.size}, VK_ACCESS_UNIFORM_READ_BIT);
}

static void push_data(VkCommandBuffer commands, const VkPushDataInfoEXT* info)
{
    uint64_t value = 0;
    memcpy(&value, info->data.address, std::min(info->data.size, sizeof(value)));
    for (const VkDescriptorSetAndBindingMappingEXT& mapping : mappings) {
        const VkDescriptorMappingSourcePushIndexEXT& index = mapping.sourceData.pushIndex;
        if (mapping.source == VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT &&
            mapping.sourceData.pushAddressOffset == info->offset) {
            reads_at(commands, {value, 128}); // the size is a guess, as for any pushed address
        } else if (mapping.source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT &&
                   index.pushOffset == info->offset && heap.buffer) {
            const VkDeviceSize at = heap.offset + index.heapOffset + value * index.heapIndexStride;
            reads(commands, {heap.buffer, at, DESCRIPTOR}, VK_ACCESS_UNIFORM_READ_BIT);
            reads_at(commands, descriptors[view_of(heap.buffer).bytes + at]);
        }
    }
    NEXT(vkCmdPushDataEXT)(commands, info);
}
HOOK(vkCmdPushDataEXT, push_data);

#else

void heap_describe(VkBaseOutStructure*)
{
}

VkDeviceAddress heap_address_tag(VkBufferUsageFlags)
{
    return 0;
}

void heap_release(VkCommandBuffer)
{
}

void heap_forget(VkBuffer)
{
}

void heap_note_pipeline(const VkGraphicsPipelineCreateInfo*)
{
}
#endif
