// A descriptor set layout, a pool of just the right size, and the sets.
//
// Only the pool limits how many sets there can be. maxDescriptorSetUniformBuffers, despite its
// name, limits what one pipeline layout can see at once.

#include "descriptors.h"
#include "log.h"

#include <stdlib.h>

bool descriptors_create(Context* ctx, Descriptors* descriptors,
                        const VkDescriptorSetLayoutBinding* binding, uint32_t set_count)
{
    const VkDevice device = ctx->device.handle;
    const VkDescriptorSetLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = 1,
        .pBindings = binding,
    };
    VK_CREATE(vkCreateDescriptorSetLayout, device, &layout, nullptr, &descriptors->layout);

    const VkDescriptorPoolSize size = {
        .type = binding->descriptorType, // left at zero, this would be a pool of samplers
        .descriptorCount = binding->descriptorCount * set_count,
    };
    const VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = set_count,
        .poolSizeCount = 1,
        .pPoolSizes = &size,
    };
    VK_CREATE(vkCreateDescriptorPool, device, &pool, nullptr, &descriptors->pool);

    descriptors->sets = NEW_ARRAY(VkDescriptorSet, set_count);
    TRY(descriptors->sets);
    const VkDescriptorSetAllocateInfo set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorPool = descriptors->pool,
        .descriptorSetCount = 1,
        .pSetLayouts = &descriptors->layout,
    };
    for (uint32_t i = 0; i < set_count; i++)
        VK_TRY(vkAllocateDescriptorSets(device, &set, &descriptors->sets[i]));
    return true;
}

void descriptors_destroy(Context* ctx, Descriptors* descriptors)
{
    vkDestroyDescriptorPool(ctx->device.handle, descriptors->pool, nullptr); // frees the sets
    vkDestroyDescriptorSetLayout(ctx->device.handle, descriptors->layout, nullptr);
    free(descriptors->sets);
    *descriptors = {};
}
