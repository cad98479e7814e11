// usage: offers [own-subset]
//
// Prints what a device offers, as lines of a name and a number, and then tries a comparison
// sampler. With own-subset, the program's own struct enables nothing of the portability subset.

#include "descriptors.h"
#include "gpu_features.h"
#include "image.h"
#include "log.h"

#include <initializer_list>
#include <stdio.h>

static Context ctx;
static Image shadow;
static VkSampler sampler;
static Descriptors descriptors;

static void try_image(const char* name, const ImageInfo& info)
{
    Image image = {};
    log_hooks.output = [](void*, const char*) {};
    printf("%s %d\n", name, image_create(&ctx, &image, info));
    log_hooks = {};
    image_destroy(&ctx, &image);
}

static bool run(bool has_own_subset)
{
    const Features nothing = {VkStructureType(1000163000)};
    TRY(context_create(
        &ctx, {.headless = true, .validate = true, .next = has_own_subset ? &nothing : nullptr}));
    const VkPhysicalDeviceLimits* limits = &ctx.gpu.properties.limits;
    printf("invocations %u\ndeep %u\nsamplers %u\noffset %d\n",
           limits->maxComputeWorkGroupInvocations, limits->maxComputeWorkGroupSize[2],
           limits->maxPerStageDescriptorSamplers, limits->minTexelOffset);
    for (const VkFormat format : {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT}) {
        VkFormatProperties can;
        vkGetPhysicalDeviceFormatProperties(ctx.gpu.handle, format, &can);
        printf("filters-%d %d\n", format,
               !!(can.optimalTilingFeatures & VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT));
    }
    VkPhysicalDeviceFeatures core;
    vkGetPhysicalDeviceFeatures(ctx.gpu.handle, &core);
    printf("robust %u\nBC %u\ncaptured %d\n", core.robustBufferAccess, core.textureCompressionBC,
           ctx.gpu.is_captured);
    const VkFlags depth = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    try_image("D32", {VK_FORMAT_D32_SFLOAT, {4, 4}, 1, depth});
    try_image("D24S8", {VK_FORMAT_D24_UNORM_S8_UINT, {4, 4}, 1, depth});
    try_image("R16_UNORM", {VK_FORMAT_R16_UNORM, {4, 4}});
    try_image("R32_UINT", {VK_FORMAT_R32_UINT, {4, 4}});
    try_image("256-layers", {.size = {1, 1}, .layers = 256});
    try_image("257-layers", {.size = {1, 1}, .layers = 257});

    const VkSamplerCreateInfo comparing = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                           .compareEnable = VK_TRUE};
    VK_CREATE(vkCreateSampler, ctx.device.handle, &comparing, nullptr, &sampler);
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1,
                                                  VK_SHADER_STAGE_FRAGMENT_BIT};
    TRY(image_create(&ctx, &shadow,
                     {VK_FORMAT_D16_UNORM, {4, 4}, 1, depth | VK_IMAGE_USAGE_SAMPLED_BIT}));
    return descriptors_create_sets(&ctx, &descriptors, {&binding, 1}) &&
           descriptors_write(&ctx, {.set = descriptors.sets[0],
                                    .type = binding.descriptorType,
                                    .view = shadow.view,
                                    .sampler = sampler});
}

int main(int argc, char**)
{
    const bool ok = run(argc > 1);
    descriptors_destroy(&ctx, &descriptors);
    image_destroy(&ctx, &shadow);
    if (sampler)
        vkDestroySampler(ctx.device.handle, sampler, nullptr);
    return context_destroy(&ctx, ok) ? 0 : 1;
}
