// Notes what each command buffer reads, copies and orders, and replays that when it is submitted.

#include "layer.h"

static std::map<VkCommandBuffer, std::vector<Step>> steps;

void add_step(VkCommandBuffer commands, const Step& step)
{
    steps[commands].push_back(step);
}

void replay(VkCommandBuffer commands, const Submit& submit)
{
    for (const Step& step : steps[commands])
        step(submit);
}

void reads(VkCommandBuffer commands, VkDescriptorBufferInfo range, VkAccessFlags access)
{
    add_step(commands, [=](const Submit& submit) {
        in_flight_use(submit, range.buffer);
        ownership_read(&submit, range, access);
        const bool seen = in_flight_add(submit, range.buffer, range.offset, range.range);
        if (!seen && access == VK_ACCESS_INDIRECT_COMMAND_READ_BIT) {
            complain("stale indirect commands could draw for hours, so the program ends here");
            std::_Exit(1);
        }
    });
}

static void writes(VkCommandBuffer commands, VkDescriptorBufferInfo target)
{
    add_step(commands, [=](const Submit& submit) {
        in_flight_use(submit, target.buffer);
        note_gpu_write(target.buffer);
        ownership_copy(submit, target);
    });
}

// A shader that may write to a storage buffer may also not read it, so there is little to check.
static void uses_descriptor(VkCommandBuffer commands, VkPipelineBindPoint point,
                            VkDescriptorType type, VkDescriptorBufferInfo range)
{
    const bool storage = type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER ||
                         type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    if (!storage || (point == VK_PIPELINE_BIND_POINT_GRAPHICS && !graphics_shaders_store))
        return reads(commands, range, VK_ACCESS_UNIFORM_READ_BIT | VK_ACCESS_SHADER_READ_BIT);
    add_step(commands, [=](const Submit& submit) {
        in_flight_use(submit, range.buffer);
        in_flight_add(submit, range.buffer, range.offset, range.range); // checks the first flush
        shaders_write(range.buffer);
        ownership_shader_write(range);
    });
}

static VkResult begin(VkCommandBuffer commands, const VkCommandBufferBeginInfo* info)
{
    steps[commands].clear();
    heap_release(commands);
    return vkBeginCommandBuffer(commands, info);
}
HOOK(vkBeginCommandBuffer, begin);

static void execute(VkCommandBuffer commands, uint32_t count, const VkCommandBuffer* others)
{
    for (uint32_t i = 0; i < count; i++)
        add_step(commands, [other = others[i]](const Submit& s) { replay(other, s); });
    vkCmdExecuteCommands(commands, count, others);
}
HOOK(vkCmdExecuteCommands, execute);

// A set's buffer descriptors, in the order of their bindings, which is that of the dynamic offsets.
struct Descriptor {
    VkDescriptorBufferInfo range;
    VkDescriptorType type;
};
static std::map<VkDescriptorSet, std::map<std::pair<uint32_t, uint32_t>, Descriptor>> sets;

static uint32_t buffers_in(const VkWriteDescriptorSet& update)
{
    const bool of_buffers = update.descriptorType >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER &&
                            update.descriptorType <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    return of_buffers ? update.descriptorCount : 0;
}

static VkResult allocate_sets(VkDevice device, const VkDescriptorSetAllocateInfo* info,
                              VkDescriptorSet* made)
{
    const VkResult result = vkAllocateDescriptorSets(device, info, made);
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->descriptorSetCount; i++)
        sets.erase(made[i]); // a new set may have an old one's handle
    return result;
}
HOOK(vkAllocateDescriptorSets, allocate_sets);

static void update_sets(VkDevice device, uint32_t count, const VkWriteDescriptorSet* updates,
                        uint32_t copy_count, const VkCopyDescriptorSet* copies)
{
    for (const VkWriteDescriptorSet* update = updates; update < updates + count; update++)
        for (uint32_t i = 0; i < buffers_in(*update); i++)
            sets[update->dstSet][{update->dstBinding, update->dstArrayElement + i}] = {
                update->pBufferInfo[i], update->descriptorType};
    vkUpdateDescriptorSets(device, count, updates, copy_count, copies);
}
HOOK(vkUpdateDescriptorSets, update_sets);

static void bind_sets(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                      uint32_t first, uint32_t count, const VkDescriptorSet* bound,
                      uint32_t offset_count, const uint32_t* offsets)
{
    for (uint32_t i = 0, used = 0; i < count; i++) {
        for (auto [place, descriptor] : sets[bound[i]]) {
            if (descriptor.type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC && used < offset_count)
                descriptor.range.offset += offsets[used++];
            uses_descriptor(commands, point, descriptor.type, descriptor.range);
        }
    }
    vkCmdBindDescriptorSets(commands, point, layout, first, count, bound, offset_count, offsets);
}
HOOK(vkCmdBindDescriptorSets, bind_sets);

static void push_set(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                     uint32_t set, uint32_t count, const VkWriteDescriptorSet* updates)
{
    for (const VkWriteDescriptorSet* update = updates; update < updates + count; update++)
        for (uint32_t i = 0; i < buffers_in(*update); i++)
            uses_descriptor(commands, point, update->descriptorType, update->pBufferInfo[i]);
    vkCmdPushDescriptorSetKHR(commands, point, layout, set, count, updates);
}
HOOK(vkCmdPushDescriptorSetKHR, push_set);

// Eight bytes that point into a buffer are taken to mean that the shader reads the 128 there.
static void push_constants(VkCommandBuffer commands, VkPipelineLayout layout,
                           VkShaderStageFlags stages, uint32_t offset, uint32_t size,
                           const void* values)
{
    for (uint32_t at = 0; at + 8 <= size; at += 8) {
        VkDeviceAddress address = 0;
        memcpy(&address, (const char*)values + at, 8);
        check_address(address);
        if (const VkDescriptorBufferInfo place = find_address(address); place.buffer)
            reads(commands, {place.buffer, place.offset, 128}, VK_ACCESS_SHADER_READ_BIT);
    }
    vkCmdPushConstants(commands, layout, stages, offset, size, values);
}
HOOK(vkCmdPushConstants, push_constants);

static void bind_vertices(VkCommandBuffer commands, uint32_t first, uint32_t count,
                          const VkBuffer* buffers, const VkDeviceSize* offsets)
{
    for (uint32_t i = 0; i < count; i++)
        reads(commands, {buffers[i], offsets[i], VK_WHOLE_SIZE},
              VK_ACCESS_VERTEX_ATTRIBUTE_READ_BIT);
    vkCmdBindVertexBuffers(commands, first, count, buffers, offsets);
}
HOOK(vkCmdBindVertexBuffers, bind_vertices);

static void bind_indices(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                         VkIndexType type)
{
    reads(commands, {buffer, offset, VK_WHOLE_SIZE}, VK_ACCESS_INDEX_READ_BIT);
    vkCmdBindIndexBuffer(commands, buffer, offset, type);
}
HOOK(vkCmdBindIndexBuffer, bind_indices);

template <class Command, PFN_vkCmdDrawIndirect* real>
static void draw_indirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                          uint32_t count, uint32_t stride)
{
    if (count > setting_number("maxDrawIndirectCount", UINT32_MAX))
        complain("an indirect draw has more draws than maxDrawIndirectCount");
    if (count > 0)
        reads(commands, {buffer, offset, VkDeviceSize(count - 1) * stride + sizeof(Command)},
              VK_ACCESS_INDIRECT_COMMAND_READ_BIT);
    add_detail("draws", count);
    (*real)(commands, buffer, offset, count, stride);
}
HOOK(vkCmdDrawIndirect, (draw_indirect<VkDrawIndirectCommand, &vkCmdDrawIndirect>));
HOOK(vkCmdDrawIndexedIndirect,
     (draw_indirect<VkDrawIndexedIndirectCommand, &vkCmdDrawIndexedIndirect>));

static void copy_buffer(VkCommandBuffer commands, VkBuffer source, VkBuffer target, uint32_t count,
                        const VkBufferCopy* regions)
{
    for (uint32_t i = 0; i < count; i++) {
        reads(commands, {source, regions[i].srcOffset, regions[i].size},
              VK_ACCESS_TRANSFER_READ_BIT);
        writes(commands, {target, regions[i].dstOffset, regions[i].size});
    }
    add_detail("regions", count);
    vkCmdCopyBuffer(commands, source, target, count, regions);
}
HOOK(vkCmdCopyBuffer, copy_buffer);

// The bytes of a buffer that a copy to or from an image touches. Rows that meet are joined.
static std::vector<VkDescriptorBufferInfo> rows_of(VkBuffer buffer, VkImage image, uint32_t count,
                                                   const VkBufferImageCopy* regions)
{
    const TexelBlock block = block_of(image);
    const auto blocks = [](VkDeviceSize texels, uint32_t each) {
        return (texels + each - 1) / each;
    };
    std::vector<VkDescriptorBufferInfo> rows;
    for (const VkBufferImageCopy* each = regions; each < regions + count; each++) {
        // A stencil has one byte. A format that is not in the table is taken to have four.
        const VkDeviceSize bytes = each->imageSubresource.aspectMask == VK_IMAGE_ASPECT_STENCIL_BIT
                                       ? 1
                                   : block.size ? block.size
                                                : 4;
        const VkExtent3D size = each->imageExtent;
        const VkDeviceSize row = bytes * blocks(size.width, block.width);
        const VkDeviceSize pitch =
            bytes * blocks(std::max(each->bufferRowLength, size.width), block.width);
        const VkDeviceSize height =
            blocks(std::max(each->bufferImageHeight, size.height), block.height);
        for (uint32_t layer = 0; layer < size.depth * each->imageSubresource.layerCount; layer++) {
            for (VkDeviceSize y = 0; y < blocks(size.height, block.height); y++) {
                const VkDeviceSize start = each->bufferOffset + (layer * height + y) * pitch;
                if (!rows.empty() && rows.back().offset + rows.back().range == start)
                    rows.back().range += row;
                else
                    rows.push_back({buffer, start, row});
            }
        }
    }
    return rows;
}

static void copy_to_image(VkCommandBuffer commands, VkBuffer source, VkImage target,
                          VkImageLayout layout, uint32_t count, const VkBufferImageCopy* regions)
{
    for (const VkDescriptorBufferInfo& row : rows_of(source, target, count, regions))
        reads(commands, row, VK_ACCESS_TRANSFER_READ_BIT);
    add_step(commands, [=](const Submit&) { contents_fill(target); });
    vkCmdCopyBufferToImage(commands, source, target, layout, count, regions);
}
HOOK(vkCmdCopyBufferToImage, copy_to_image);

static void copy_image(VkCommandBuffer commands, VkImage source, VkImageLayout layout,
                       VkBuffer target, uint32_t count, const VkBufferImageCopy* regions)
{
    const std::vector<VkDescriptorBufferInfo> rows = rows_of(target, source, count, regions);
    for (const VkDescriptorBufferInfo& row : rows)
        writes(commands, row);
    add_step(commands, [=](const Submit&) { contents_copy(source, target, rows); });
    vkCmdCopyImageToBuffer(commands, source, layout, target, count, regions);
}
HOOK(vkCmdCopyImageToBuffer, copy_image);

static void barrier(VkCommandBuffer commands, VkPipelineStageFlags from, VkPipelineStageFlags to,
                    VkDependencyFlags flags, uint32_t global_count, const VkMemoryBarrier* globals,
                    uint32_t buffer_count, const VkBufferMemoryBarrier* buffers,
                    uint32_t image_count, const VkImageMemoryBarrier* images)
{
    std::vector<VkBufferMemoryBarrier> real(buffers, buffers + buffer_count), noted = real;
    for (uint32_t i = 0; i < global_count; i++)
        noted.push_back({.srcAccessMask = globals[i].srcAccessMask,
                         .dstAccessMask = globals[i].dstAccessMask,
                         .size = VK_WHOLE_SIZE});
    for (const VkBufferMemoryBarrier& each : noted) {
        add_step(commands, [=](const Submit& s) { ownership_barrier(s, from, to, each); });
        promised_to_host |= bool(each.dstAccessMask & VK_ACCESS_HOST_READ_BIT);
        if (((from | to) & VK_PIPELINE_STAGE_HOST_BIT) &&
            each.srcQueueFamilyIndex != each.dstQueueFamilyIndex)
            complain("an ownership transfer names the host stage");
    }
    for (const VkImageMemoryBarrier* each = images; each < images + image_count; each++)
        if (each->oldLayout == VK_IMAGE_LAYOUT_UNDEFINED)
            add_step(commands, [image = each->image](const Submit&) { contents_discard(image); });

    for (VkBufferMemoryBarrier& each : real) // the real device has one family
        each.srcQueueFamilyIndex = each.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED;
    vkCmdPipelineBarrier(commands, from, to, flags, global_count, globals, buffer_count,
                         real.data(), image_count, images);
    for (uint32_t i = 0; i < image_count; i++)
        contents_spoil(commands, images[i]);
}
HOOK(vkCmdPipelineBarrier, barrier);
