// Descriptor sets: a layout, a pool of just the right size, the sets, and pointing them at data.
//
// Only the pool limits how many sets there can be. maxDescriptorSetUniformBuffers, despite its
// name, limits only the uniform buffers in one pipeline layout.

#include "descriptors.h"
#include "log.h"

#include <stdlib.h>

static bool create_pool(Context* ctx, Descriptors* descriptors, const DescriptorsInfo& info,
                        VkDescriptorPoolSize* sizes)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < info.binding_count; i++) { // sizes of the same type add up
        if (info.bindings[i].descriptorCount == 0)
            return log_error("binding %u needs a descriptorCount", info.bindings[i].binding);
        total += (uint64_t)info.bindings[i].descriptorCount * info.set_count;
        if (total > UINT32_MAX)
            return log_error("%u sets of these bindings are more descriptors than a pool can count",
                             info.set_count);
        sizes[i] = {
            .type = info.bindings[i].descriptorType, // left at zero, this would mean samplers
            .descriptorCount = info.bindings[i].descriptorCount * info.set_count,
        };
    }
    const VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = info.set_count,
        .poolSizeCount = info.binding_count,
        .pPoolSizes = sizes,
    };
    VK_CREATE(vkCreateDescriptorPool, ctx->device.handle, &pool, nullptr, &descriptors->pool);
    return true;
}

static bool create_sets(Context* ctx, Descriptors* descriptors, const DescriptorsInfo& info)
{
    const VkDevice device = ctx->device.handle;
    const VkDescriptorSetLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = info.binding_count,
        .pBindings = info.bindings,
    };
    VK_CREATE(vkCreateDescriptorSetLayout, device, &layout, nullptr, &descriptors->layout);

    descriptors->sets = NEW_ARRAY(VkDescriptorSet, info.set_count);
    TRY(descriptors->sets);
    const VkDescriptorSetAllocateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = descriptors->pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &descriptors->layout,
    };
    for (uint32_t i = 0; i < info.set_count; i++)
        VK_TRY(vkAllocateDescriptorSets(device, &set, &descriptors->sets[i]));
    return true;
}

bool descriptors_create_sets(Context* ctx, Descriptors* descriptors, const DescriptorsInfo& asked)
{
    if (!ctx->device.handle || !asked.bindings || asked.binding_count == 0)
        return log_error("descriptor sets need a device and at least one binding");
    const DescriptorsInfo info = {asked.bindings, asked.binding_count,
                                  AT_LEAST(asked.set_count, 1)};
    *descriptors = {};
    VkDescriptorPoolSize* sizes = NEW_ARRAY(VkDescriptorPoolSize, info.binding_count);
    const bool ok =
        sizes && create_pool(ctx, descriptors, info, sizes) && create_sets(ctx, descriptors, info);
    free(sizes);
    if (!ok)
        descriptors_destroy(ctx, descriptors);
    return ok;
}

static bool check_range(Context* ctx, VkDescriptorType type, VkBufferUsageFlags usage,
                        const VkDescriptorBufferInfo& bytes)
{
    const VkPhysicalDeviceLimits* limits = &ctx->gpu.properties.limits;
    const bool uniform = type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER ||
                         type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
    const char* kind = uniform ? "Uniform" : "Storage";
    const uint32_t most = uniform ? limits->maxUniformBufferRange : limits->maxStorageBufferRange;
    const VkDeviceSize alignment =
        uniform ? limits->minUniformBufferOffsetAlignment : limits->minStorageBufferOffsetAlignment;
    const VkFlags needed =
        uniform ? VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT : VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
    if (usage && !(usage & needed)) // a Buffer that was filled in by hand need not say
        return log_error("this descriptor needs a buffer with %s_BUFFER usage",
                         uniform ? "UNIFORM" : "STORAGE");
    if (bytes.range > most)
        return log_error("a descriptor of %llu bytes is over this GPU's max%sBufferRange of %u",
                         (unsigned long long)bytes.range, kind, most);
    if (bytes.offset & (alignment - 1)) // every alignment is a power of two
        return log_error("a descriptor's offset must be a multiple of min%sBufferOffsetAlignment",
                         kind);
    return true;
}

static bool describe_buffer(Context* ctx, const DescriptorWrite& write,
                            VkDescriptorBufferInfo* bytes)
{
    const Buffer* buffer = write.buffer;
    if (!buffer)
        return log_error("a buffer's descriptor needs a buffer");
    const bool to_the_end = write.range == VK_WHOLE_SIZE;
    const VkDeviceSize range = to_the_end ? buffer->size - write.offset : write.range;
    if (range == 0)
        return log_error(
            "a descriptor cannot be empty; for the rest of the buffer, leave `range` out");
    if (write.offset >= buffer->size || range > buffer->size - write.offset)
        return log_error("a descriptor would go past the end of its buffer");
    const bool is_dynamic = write.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
                            write.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
    if (to_the_end && is_dynamic)
        log_note("warning: a dynamic descriptor has no range, so its dynamic offset must be 0");
    *bytes = {buffer->handle, write.offset, range};
    return check_range(ctx, write.type, buffer->usage, *bytes);
}

static bool describe_image(const DescriptorWrite& write, VkDescriptorImageInfo* image)
{
    if (!write.view && write.type != VK_DESCRIPTOR_TYPE_SAMPLER)
        return log_error("an image's descriptor needs a view");
    if (!write.sampler && (write.type == VK_DESCRIPTOR_TYPE_SAMPLER ||
                           write.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER))
        return log_error(
            "this descriptor needs a sampler; for a buffer, give a uniform or storage type");
    // This is the layout that the image will have when a shader uses it.
    const VkImageLayout layout = write.type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE
                                     ? VK_IMAGE_LAYOUT_GENERAL
                                     : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
    *image = {write.sampler, write.view, layout};
    return true;
}

bool descriptors_write(Context* ctx, const DescriptorWrite& write)
{
    if (!write.set)
        return log_error("descriptors_write needs a set");
    VkDescriptorBufferInfo bytes = {};
    VkDescriptorImageInfo image = {};
    switch (write.type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        TRY(describe_buffer(ctx, write, &bytes));
        break;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        TRY(describe_image(write, &image));
        break;
    default:
        return log_error("descriptors_write needs the type of an image, a sampler, or a uniform or "
                         "storage buffer");
    }
    const VkWriteDescriptorSet update = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = write.set,
        .dstBinding = write.binding,
        .dstArrayElement = write.element,
        .descriptorCount = 1,
        .descriptorType = write.type,
        .pImageInfo = &image, // the type says which of these two is read
        .pBufferInfo = &bytes,
    };
    vkUpdateDescriptorSets(ctx->device.handle, 1, &update, 0, nullptr);
    return true;
}

void descriptors_destroy(Context* ctx, Descriptors* descriptors)
{
    if (ctx->device.handle) {
        vkDestroyDescriptorPool(ctx->device.handle, descriptors->pool, nullptr); // frees the sets
        vkDestroyDescriptorSetLayout(ctx->device.handle, descriptors->layout, nullptr);
    }
    free(descriptors->sets);
    *descriptors = {};
}
